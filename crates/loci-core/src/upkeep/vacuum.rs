//! Compacting in place: one transaction builds the file anew from its own committed state. So it is
//! as safe as any commit, other handles stay open, and it needs room for a second copy while it runs.

use super::SavedNode;
use crate::layout::{Meta, State};
use crate::{Database, EdgeId, NodeId, Reader, Result, Uid, Writer};

impl Database {
    /// Rewrites the file with no free space. Ids, uids, versions and tombstones stay as they are.
    pub fn vacuum(&mut self) -> Result<()> {
        self.refuse_in_transaction("vacuum")?;
        self.write(Writer::rebuild)
    }
}

impl Reader {
    fn save_node(&self, id: NodeId) -> Result<SavedNode> {
        let slot = self.node_slot(id)?;
        Ok(match slot.state {
            State::Vacant => SavedNode::Vacant,
            State::Removed => {
                SavedNode::Removed { uid: Uid(slot.uid), key_hash: self.tombstone_key(&slot)? }
            }
            _ => SavedNode::Live {
                uid: Uid(slot.uid),
                version: slot.version,
                body: self.with_access(id, self.body(id, &slot)?)?,
                vectors: self.vectors(id)?,
            },
        })
    }
}

impl Writer {
    fn rebuild(&mut self) -> Result<()> {
        let (old, catalog) = (self.meta, self.catalog.clone());
        self.clear()?;
        self.reader.meta.vectors.dimensions = old.vectors.dimensions;
        self.edit_catalog(|new| *new = catalog)?;
        for id in (1..=old.node_slots).map(NodeId) {
            let node = self.read_committed(old, |reader| reader.save_node(id))?;
            self.restore_node(node)?;
        }
        for id in (1..=old.edge_slots).map(EdgeId) {
            let edge =
                self.read_committed(old, |reader| reader.save_edge(id, &reader.edge_slot(id)?))?;
            self.restore_edge(edge)?;
        }
        Ok(())
    }

    fn read_committed<T>(&mut self, committed: Meta, read: impl FnOnce(&Reader) -> T) -> T {
        let (transaction, meta) =
            (self.reader.pager.suspend(), std::mem::replace(&mut self.reader.meta, committed));
        let result = read(self);
        self.reader.meta = meta;
        self.reader.pager.resume(transaction);
        result
    }
}
