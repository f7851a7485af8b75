//! What a handle keeps in memory about the committed state. Each part is built on demand, and a
//! commit drops only what it changed.

use std::cell::RefCell;

use loci_search::kernel::prefetch;
use loci_storage::bytes::Field;
use loci_storage::{Changes, Mirror, Pager, Region};

use crate::index::{RowCache, Tail};
use crate::layout::{Meta, NodeSlot, Row};
use crate::memory::Selections;
use crate::vectors::VectorCache;
use crate::{NodeId, Reader, Result};

/// 8 MiB each.
const SLOT_PAGES: usize = 2_048;
const SLOTS_AHEAD: usize = 12;

pub(crate) struct SlotMirrors {
    nodes: Mirror,
    rows: Mirror,
}

impl Default for SlotMirrors {
    fn default() -> Self {
        SlotMirrors { nodes: Mirror::new(SLOT_PAGES), rows: Mirror::new(SLOT_PAGES) }
    }
}

#[derive(Default)]
pub(crate) struct Derived {
    pub vectors: RefCell<VectorCache>,
    pub selections: RefCell<Selections>,
    pub rows: RefCell<RowCache>,
    pub tail: RefCell<Tail>,
    pub slots: RefCell<SlotMirrors>,
    /// Of the state that they describe.
    meta: Meta,
}

impl Derived {
    /// Moves to the pager's present state, of which `meta` is the root.
    pub fn follow(&mut self, pager: &mut Pager, meta: Meta) {
        let (changes, old) = (pager.take_changes(), std::mem::replace(&mut self.meta, meta));
        let Changes::Pages(pages) = &changes else {
            return *self = Derived { meta, ..Derived::default() };
        };
        // Recalls write access counts all the time, and those change only their column and the root.
        if old == meta {
            let counted = meta.access.changed_bytes(pager, &changes).map_or(0, |pages| pages.len());
            if counted + usize::from(pages.contains(&pager.first_data_page())) == pages.len() {
                return;
            }
        }
        self.selections.take();
        let SlotMirrors { nodes, rows } = self.slots.get_mut();
        [nodes, rows].into_iter().for_each(|mirror| mirror.follow(&changes));
        self.rows.get_mut().follow(pager, &meta, old.node_slots, &changes);
        self.vectors.get_mut().follow(pager, &meta.vectors, &changes);
    }
}

/// The slots of ids that lie anywhere. Each is asked for early, so that the waits for memory overlap.
fn gather<F: Field>(
    mirror: &mut Mirror,
    pager: &Pager,
    region: Region,
    ids: &[u32],
) -> Result<Vec<F>> {
    let expect = |mirror: &Mirror, id: &u32| prefetch(mirror.guess_slot::<F>(id.wrapping_sub(1)));
    ids.iter().take(SLOTS_AHEAD).for_each(|id| expect(mirror, id));
    let mut slots = Vec::with_capacity(ids.len());
    for (at, id) in ids.iter().enumerate() {
        pager.tick()?;
        ids.get(at + SLOTS_AHEAD).into_iter().for_each(|id| expect(mirror, id));
        slots.push(mirror.slot(pager, region, id.wrapping_sub(1))?);
    }
    Ok(slots)
}

impl Reader {
    /// For ids that an index gave.
    pub(crate) fn live_nodes(&self, ids: &[u32]) -> Result<Vec<NodeSlot>> {
        let mirror = &mut self.derived()?.slots.borrow_mut().nodes;
        let nodes: Vec<NodeSlot> = gather(mirror, &self.pager, self.meta.nodes, ids)?;
        match nodes.iter().position(|node| !node.state.is_live()) {
            Some(at) => {
                Err(self.damaged_node(NodeId(ids[at]), "is gone, but something points to it"))
            }
            None => Ok(nodes),
        }
    }

    pub(crate) fn rows_of(&self, ids: &[u32]) -> Result<Vec<Row>> {
        gather(&mut self.derived()?.slots.borrow_mut().rows, &self.pager, self.meta.rows, ids)
    }
}
