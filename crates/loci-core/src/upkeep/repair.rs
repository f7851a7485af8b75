//! Saving what a damaged file still holds, into a new one with fresh indexes and the same ids.
//!
//! Repair trusts no pointer that it can do without. It finds pages of slots by their stamps when
//! their index is lost, and records by the id that each starts with when their slots are.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use loci_storage::bytes::get;
use loci_storage::{
    Access, Config, Disk, FileDisk, Heap, Order, Page, PageNo, Pager, RecordRef, Region,
};
use serde::Serialize;

use super::copy::Draft;
use super::{SavedEdge, SavedNode};
use crate::database::naming;
use crate::layout::{Body, EdgeSlot, Meta, NodeSlot, Slot, SlotPageStamp, State};
use crate::machine::Machine;
use crate::{Database, EdgeId, Error, NodeId, Options, Reader, Result, Uid, Writer};

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct RepairReport {
    pub damaged_pages: Vec<u32>,
    /// Nodes of every kind, memories among them.
    pub nodes_saved: u32,
    pub memories_saved: u32,
    pub edges_saved: u32,
    /// The uids of the nodes whose content could not be read.
    pub nodes_lost: Vec<Uid>,
    /// Ids whose slots and content are both gone, and which may have held a node or a tombstone.
    pub nodes_unknown: u32,
    /// Edges that could not be read or whose ends were lost, and ids that may have held an edge.
    pub edges_lost: u32,
    /// The memories that were saved without their vectors.
    pub vectors_lost: Vec<Uid>,
    /// Whether the model's name and the list of property indexes were lost.
    pub settings_lost: bool,
}

/// Turns damage into `None`, and passes any other failure on.
fn readable<T>(result: Result<T, impl Into<Error>>) -> Result<Option<T>> {
    match result.map_err(Into::into) {
        Err(error) if error.is_damage() => Ok(None),
        result => result.map(Some),
    }
}

/// Writes all that can be read of `input` to `output`, which is replaced only on success.
pub fn repair(input: &Path, output: &Path) -> Result<RepairReport> {
    let source = FileDisk::open(input, Access::Read).map_err(naming(input))?;
    let draft = Draft::new(output, Some(input))?;
    let mut target = Database::open(&draft.path, &Options::default())?;
    let report = target.salvage_from(Box::new(source), Config::default())?;
    target.close()?;
    draft.publish().map(|()| report)
}

impl Database {
    /// Fills this empty database from a damaged disk.
    pub fn salvage_from(&mut self, disk: Box<dyn Disk>, config: Config) -> Result<RepairReport> {
        let mut pager = Pager::open(disk, Config { read_only: true, salvage: true, ..config }, 0)?;
        pager.begin_read()?;
        let mut source = Salvage::survey(Reader::new(pager, Machine::chosen()?))?;
        self.write(|writer| source.copy_into(writer))?;
        Ok(source.report)
    }
}

struct Salvage {
    reader: Reader,
    has_root: bool,
    /// Every intact page of slots that carries a stamp, by mark and index.
    stamped: BTreeMap<([u8; 4], u32), PageNo>,
    /// Every readable node record, by its owner.
    bodies: BTreeMap<u32, RecordRef>,
    uids: BTreeMap<u32, Uid>,
    report: RepairReport,
}

impl Salvage {
    fn survey(mut reader: Reader) -> Result<Salvage> {
        let meta = readable(Meta::read_unchecked(&reader.pager))?;
        reader.meta = meta.filter(|meta| meta.vectors.is_sound()).unwrap_or_default();
        let catalog = readable(reader.read_catalog())?.filter(|_| meta.is_some());
        let report = RepairReport { settings_lost: catalog.is_none(), ..RepairReport::default() };
        reader.catalog = catalog.unwrap_or_default();
        let (stamped, bodies, uids) = Default::default();
        let mut salvage =
            Salvage { reader, has_root: meta.is_some(), stamped, bodies, uids, report };
        let pager = &salvage.reader.pager;
        for number in (pager.first_data_page().0..pager.end().0).map(PageNo) {
            let Some(page) = readable(pager.page(number))? else {
                salvage.report.damaged_pages.push(number.0);
                continue;
            };
            let stamp: SlotPageStamp = get(&*page, SlotPageStamp::OFFSET);
            if [NodeSlot::MARK, EdgeSlot::MARK].contains(&stamp.mark) && stamp.index < pager.end().0
            {
                salvage.stamped.insert((stamp.mark, stamp.index), number);
            }
            for record in Heap::records_in(number, &page).unwrap_or_default() {
                let owner = readable(Heap::read(pager, record, Body::decode))?
                    .flatten()
                    .map(|(owner, _)| owner.0);
                salvage.bodies.extend(
                    owner
                        .filter(|owner| owner / NodeSlot::PER_PAGE < pager.end().0)
                        .zip(Some(record)),
                );
            }
        }
        readable(salvage.reader.meta.uids.scan(pager, 0..=u128::MAX, Order::Rising, |uid, id| {
            salvage.uids.insert(id as u32, Uid(uid));
            Ok::<_, Error>(true)
        }))?;
        Ok(salvage)
    }

    /// `None` if the slot's page is lost.
    fn slot<S: Slot>(&self, region: Region, id: u32) -> Result<Option<S>> {
        let (pager, index) = (&self.reader.pager, (id - 1) / S::PER_PAGE);
        let number =
            readable(region.locate(pager, index))?.or(self.stamped.get(&(S::MARK, index)).copied());
        let page: Option<Page> =
            number.map(|number| readable(pager.page(number))).transpose()?.flatten();
        Ok(page.map(|page| get(&*page, ((id - 1) % S::PER_PAGE) as usize * S::SIZE)))
    }

    /// The highest id that was given out: from the root, or else the highest that shows any sign of use.
    fn highest_id<S: Slot + PartialEq>(&self, recorded: u32, at_least: u32) -> Result<u32> {
        if self.has_root {
            return Ok(recorded.min(self.reader.pager.end().0.saturating_mul(S::PER_PAGE)));
        }
        let last_page = self.stamped.range((S::MARK, 0)..=(S::MARK, u32::MAX)).next_back();
        let mut id =
            last_page.map_or(0, |(&(_, index), _)| (index + 1).saturating_mul(S::PER_PAGE));
        while id > at_least
            && self.slot::<S>(Region::default(), id)?.is_none_or(|slot| slot == S::default())
        {
            id -= 1;
        }
        Ok(id.max(at_least))
    }

    fn copy_into(&mut self, writer: &mut Writer) -> Result<()> {
        let meta = self.reader.meta;
        writer.reader.meta.vectors.dimensions = meta.vectors.dimensions;
        writer.edit_catalog(|catalog| *catalog = self.reader.catalog.clone())?;
        let last_body = self.bodies.last_key_value().map_or(0, |(&id, _)| id);
        for id in (1..=self.highest_id::<NodeSlot>(meta.node_slots, last_body)?).map(NodeId) {
            let node = self.node(id, writer)?;
            writer.restore_node(node)?;
        }
        let mut seen = BTreeSet::new();
        for id in (1..=self.highest_id::<EdgeSlot>(meta.edge_slots, 0)?).map(EdgeId) {
            let slot = self.slot::<EdgeSlot>(meta.edges, id.0)?;
            let edge = match slot
                .map(|slot| readable(self.reader.save_edge(id, &slot)))
                .transpose()?
                .flatten()
            {
                Some(SavedEdge::Live(edge)) => {
                    let whole = writer.has_node(edge.from)?
                        && writer.has_node(edge.to)?
                        && seen.insert(edge.uid);
                    whole.then_some(SavedEdge::Live(edge))
                }
                other => other,
            };
            self.report.edges_lost += u32::from(edge.is_none());
            writer.restore_edge(edge.unwrap_or(SavedEdge::Vacant))?;
        }
        (self.report.nodes_saved, self.report.edges_saved) =
            (writer.node_count(), writer.edge_count());
        Ok(())
    }

    /// A node that is lost leaves a vacant id and no tombstone, so that a sync can bring it back.
    fn node(&mut self, id: NodeId, writer: &mut Writer) -> Result<SavedNode> {
        let slot = self.slot::<NodeSlot>(self.reader.meta.nodes, id.0)?;
        let uid = slot.map(|slot| Uid(slot.uid)).or(self.uids.get(&id.0).copied());
        let is_repeat = uid.map(|uid| writer.find_uid(uid)).transpose()?.flatten().is_some();
        let record = self.bodies.get(&id.0).map(|&record| self.reader.record(record, Body::decode));
        match (slot, record.transpose()?) {
            (Some(slot), _) if slot.state == State::Vacant => Ok(SavedNode::Vacant),
            (Some(slot), _) if slot.state == State::Removed && !is_repeat => {
                let key_hash = readable(self.reader.tombstone_key(&slot))?.flatten();
                Ok(SavedNode::Removed { uid: Uid(slot.uid), key_hash })
            }
            (_, Some((_, body))) => {
                let uid = uid.filter(|_| !is_repeat).unwrap_or_else(|| writer.new_uid());
                self.live_node(id, uid, slot, body, writer)
            }
            (Some(slot), None) => {
                self.report.nodes_lost.push(Uid(slot.uid));
                Ok(SavedNode::Vacant)
            }
            (None, None) => {
                self.report.nodes_unknown += 1;
                Ok(SavedNode::Vacant)
            }
        }
    }

    fn live_node(
        &mut self,
        id: NodeId,
        uid: Uid,
        slot: Option<NodeSlot>,
        body: Body,
        writer: &Writer,
    ) -> Result<SavedNode> {
        let mut body = readable(self.reader.with_access(id, body.clone()))?.unwrap_or(body);
        let mut vectors = Some(Vec::new());
        if let Body::Memory(memory) = &mut body {
            self.report.memories_saved += 1;
            if writer.require_free_key(memory, None).is_err() {
                memory.key = None;
            }
            let read = |slot| {
                self.reader
                    .vector_slots(&slot)
                    .map(|at| self.reader.vector_in(at?))
                    .collect::<Result<_>>()
            };
            vectors = slot.map(|slot| readable(read(slot))).transpose()?.flatten();
            self.report.vectors_lost.extend(vectors.is_none().then_some(uid));
        }
        Ok(SavedNode::Live {
            uid,
            version: slot.map_or(1, |slot| slot.version),
            body,
            vectors: vectors.unwrap_or_default(),
        })
    }
}
