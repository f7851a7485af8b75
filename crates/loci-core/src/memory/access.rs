//! Access counts, in a column of their own: they change no record and no version.

use crate::layout::Access;
use crate::{NodeId, Reader, Result, Uid, Writer};

impl Reader {
    /// The column reaches only as far as the last memory that has been accessed.
    pub(crate) fn stored_access(&self, id: u32) -> Result<Access> {
        match u64::from(id.wrapping_sub(1)) < self.meta.access.slot_count::<Access>() {
            true => Ok(self.meta.access.slot(&self.pager, id - 1)?),
            false => Ok(Access::default()),
        }
    }

    /// With the accesses that are not yet written.
    pub(crate) fn access(&self, id: u32, uid: Uid) -> Result<Access> {
        Ok(self.stored_access(id)?.plus(self.pending_access.get(&uid).copied().unwrap_or_default()))
    }

    /// The pending accesses of the memories that are still there, by rising id.
    pub(crate) fn pending_access_by_id(&self) -> Result<Vec<(NodeId, Access)>> {
        let mut pending = Vec::with_capacity(self.pending_access.len());
        for (&uid, &access) in &self.pending_access {
            pending.extend(self.find_memory(uid)?.map(|(id, _)| (id, access)));
        }
        pending.sort_unstable_by_key(|&(id, _)| id);
        Ok(pending)
    }
}

impl Writer {
    pub(crate) fn set_access(&mut self, id: NodeId, access: Access) -> Result<()> {
        if access != self.stored_access(id.0)? {
            let Reader { pager, meta, .. } = &mut self.reader;
            meta.access.set_slot(pager, id.0 - 1, access)?;
        }
        Ok(())
    }

    pub(crate) fn write_pending_access(&mut self) -> Result<()> {
        for (id, pending) in self.pending_access_by_id()? {
            self.set_access(id, self.stored_access(id.0)?.plus(pending))?;
        }
        Ok(())
    }
}
