//! Access counts, in a column of their own: they change no record and no version.

use crate::layout::Access;
use crate::{NodeId, Reader, Result, Uid, Writer};

impl Reader {
    /// The column reaches only as far as the last memory that has been accessed.
    pub(crate) fn stored_accesses(&self) -> impl FnMut(u32) -> Result<Access> {
        let (mut read, held) =
            (self.meta.access.slots(&self.pager), self.meta.access.slot_count::<Access>());
        move |id| {
            Ok(if u64::from(id.wrapping_sub(1)) < held { read(id - 1)? } else { Access::default() })
        }
    }

    pub(crate) fn stored_access(&self, id: u32) -> Result<Access> {
        self.stored_accesses()(id)
    }

    /// A reader of counts with the accesses that are not yet written, quick for ids in order.
    pub(crate) fn accesses(&self) -> impl FnMut(u32, Uid) -> Result<Access> {
        let mut stored = self.stored_accesses();
        move |id, uid| {
            Ok(stored(id)?.plus(self.pending_access.get(&uid).copied().unwrap_or_default()))
        }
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
