//! Reads a liel file into a snapshot, and never writes to it or beside it.

use std::cell::Cell;
use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use loci_core::{EdgeId, NodeId};

use super::blob::Cursor;
use super::image::{Image, data_page};
use super::layout::*;
use crate::{EdgeRecord, Error, NodeRecord, Result, Snapshot};

const READ_ATTEMPTS: usize = 50;

/// Whether the file can be opened and begins as liel's do.
pub fn is_liel_file(path: &Path) -> bool {
    let mut start = [0; 4];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && MAGIC.starts_with(&start)
}

/// Reads the file as of its last commit, even while liel has it open. Also gives its size.
///
/// liel's lock would shut out every other reader, so this does without. Bytes that read the same
/// twice in a row stood together on disk, and liel's log makes any such state readable.
pub fn read_file(path: &Path) -> Result<(Snapshot, u64)> {
    for _ in 0..READ_ATTEMPTS {
        let bytes = fs::read(path).map_err(Error::io(path))?;
        if still_holds(path, &bytes).map_err(Error::io(path))? {
            return decode(&bytes).map(|graph| (graph, bytes.len() as u64)).map_err(|error| {
                match error {
                    Error::Damaged(what) => {
                        Error::Damaged(format!("{} is damaged: {what}", path.display()))
                    }
                    other => other,
                }
            });
        }
    }
    let reason = "the file keeps changing; try again when liel is not writing to it";
    Err(Error::io(path)(io::Error::new(io::ErrorKind::ResourceBusy, reason)))
}

fn still_holds(path: &Path, mut expected: &[u8]) -> io::Result<bool> {
    let mut file = File::open(path)?;
    let mut buffer = vec![0; 1 << 16];
    loop {
        let count = file.read(&mut buffer)?;
        match expected.strip_prefix(&buffer[..count]) {
            Some(rest) if count > 0 => expected = rest,
            _ => return Ok(count == 0 && expected.is_empty()),
        }
    }
}

/// Reads the bytes of a whole file.
pub fn decode(file: &[u8]) -> Result<Snapshot> {
    let header = Header::decode(file)?;
    let image = Image::new(file, header.log_length)?;
    decode_pages(&header, &image).map_err(|error| match error {
        Error::Damaged(what) if image.log_is_torn => {
            Error::Damaged(format!("the log at byte {PAGE} ends before its commit, and {what}"))
        }
        other => other,
    })
}

fn decode_pages(header: &Header, image: &Image) -> Result<Snapshot> {
    let mut claimed = HashSet::new();
    let (nodes, next_node_id) = live_slots(image, &NODE, header.nodes, &mut claimed)?;
    let (edges, next_edge_id) = live_slots(image, &EDGE, header.edges, &mut claimed)?;
    let mut extents = extents(image, "blob", header.blob_index_page, &mut claimed)?;
    extents.sort_unstable();
    let blobs = Blobs { image, extents, unread: Cell::new(image.size()) };

    let node = |slot: &Slot| {
        Ok(NodeRecord {
            id: NodeId(slot.id),
            labels: blobs.read(slot, NODE.labels, |cursor| cursor.texts())?,
            properties: blobs.read(slot, NODE.properties, |cursor| cursor.properties())?,
        })
    };
    let edge = |slot: &Slot| {
        let [from, to] = EDGE_END.map(|at| {
            let end = u64_at(slot.bytes, at);
            u32::try_from(end).map_err(|_| slot.damaged(&format!("ends at the unknown node {end}")))
        });
        Ok(EdgeRecord {
            id: EdgeId(slot.id),
            label: blobs.read(slot, EDGE.labels, |cursor| cursor.text().map(str::to_owned))?,
            from: NodeId(from?),
            to: NodeId(to?),
            properties: blobs.read(slot, EDGE.properties, |cursor| cursor.properties())?,
        })
    };
    let graph = Snapshot {
        nodes: nodes.iter().map(node).collect::<Result<_>>()?,
        edges: edges.iter().map(edge).collect::<Result<_>>()?,
        next_node_id,
        next_edge_id,
    };
    check_edge_lists(&EdgeLists::of(&graph)?, &nodes, &edges)?;
    Ok(graph)
}

struct Slot<'a> {
    kind: &'static SlotKind,
    id: u32,
    offset: usize,
    bytes: &'a [u8],
}

impl Slot<'_> {
    fn damaged(&self, what: &str) -> Error {
        Error::Damaged(format!("{} {} at byte {} {what}", self.kind.name, self.id, self.offset))
    }
}

/// Follows a chain of index pages. `claimed` holds the offsets that are already in use.
fn extents(
    image: &Image,
    name: &str,
    mut next: u64,
    claimed: &mut HashSet<usize>,
) -> Result<Vec<usize>> {
    let mut extents = Vec::new();
    let mut claim = |offset| data_page(offset).filter(|&page| claimed.insert(page));
    while next != 0 {
        let damaged = |what| Error::Damaged(format!("the {name} index page at byte {next} {what}"));
        let offset = claim(next).ok_or_else(|| damaged("is misplaced or met twice"))?;
        let page = image.rest_of_page(offset).ok_or_else(|| damaged("is past the file's end"))?;
        let count = u32_at(page, 8) as usize;
        if count > EXTENTS_PER_INDEX_PAGE {
            return Err(damaged("lists more extents than it can hold"));
        }
        for position in 0..count {
            let extent = claim(u64_at(page, 16 + position * 8));
            extents.push(extent.ok_or_else(|| damaged("lists a misplaced extent"))?);
        }
        next = u64_at(page, 0);
    }
    Ok(extents)
}

/// The live slots of one kind by rising id, and the next id.
fn live_slots<'a>(
    image: &Image<'a>,
    kind: &'static SlotKind,
    table: Table,
    claimed: &mut HashSet<usize>,
) -> Result<(Vec<Slot<'a>>, u32)> {
    let Table { live, next_id, index_page } = table;
    let name = kind.name;
    let extents = extents(image, name, index_page, claimed)?;
    let next_id = u32::try_from(next_id)
        .ok()
        .filter(|&id| id > 0 && kind.extents_for(id) <= extents.len())
        .ok_or_else(|| {
            Error::Damaged(format!(
                "the header's next {name} id, {next_id}, is outside the extents"
            ))
        })?;
    let mut slots = Vec::new();
    for id in 1..next_id {
        let offset = kind.offset(&extents, id);
        // A file may end before slots that were never written; the count exposes any others.
        let Some(bytes) = image.rest_of_page(offset) else { continue };
        let slot = Slot { kind, id, offset, bytes };
        match u64_at(bytes, 0) {
            0 => {}
            stored if stored != u64::from(id) => {
                return Err(slot.damaged(&format!("holds the id {stored}")));
            }
            _ if bytes[kind.flags] & 1 == 0 => slots.push(slot),
            _ => {}
        }
    }
    if slots.len() as u64 != live {
        let found = slots.len();
        return Err(Error::Damaged(format!(
            "the header counts {live} {name}s, but the {name} slots hold {found}"
        )));
    }
    Ok((slots, next_id))
}

struct Blobs<'a> {
    image: &'a Image<'a>,
    /// Sorted.
    extents: Vec<usize>,
    /// Blobs are never shared, so together they cannot be larger than the file.
    unread: Cell<usize>,
}

impl Blobs<'_> {
    fn read<T: Default>(
        &self,
        slot: &Slot,
        field: BlobField,
        parse: impl FnOnce(&mut Cursor) -> Result<T>,
    ) -> Result<T> {
        let offset = usize::try_from(u64_at(slot.bytes, field.0)).unwrap_or(usize::MAX);
        let length = u32_at(slot.bytes, field.0 + 8) as usize;
        let damaged = |what: &str| slot.damaged(&format!("has bad data at byte {offset}: {what}"));
        if length == 0 {
            let may_be_empty = offset == 0 || field.0 == EDGE.labels.0;
            return if may_be_empty { Ok(T::default()) } else { Err(damaged("its length is 0")) };
        }
        let extent = self.extents[..self.extents.partition_point(|&start| start <= offset)].last();
        if extent.is_none_or(|start| offset.saturating_add(length) > start + EXTENT) {
            return Err(damaged("it is not inside a blob extent"));
        }
        let bytes = (self.image.bytes(offset, length))
            .ok_or_else(|| damaged("the file ends before it does"))?;
        let unread = self.unread.get().checked_sub(length);
        self.unread.set(unread.ok_or_else(|| damaged("it overlaps other records"))?);
        let mut cursor = Cursor::new(&bytes);
        let value = parse(&mut cursor).map_err(|error| damaged(&error.to_string()))?;
        if cursor.is_empty() { Ok(value) } else { Err(damaged("bytes are left after its value")) }
    }
}

/// The lists repeat what the edges' ends say, which is how a changed end comes to light.
fn check_edge_lists(lists: &EdgeLists, nodes: &[Slot], edges: &[Slot]) -> Result<()> {
    const WRONG: &str = "has an edge list that disagrees with the edges' ends; if the ends are right, \
                         liel's repair_adjacency rebuilds the lists";
    let holds = |slot: &Slot, fields: [usize; 2], ids: [u32; 2]| {
        fields.map(|at| u64_at(slot.bytes, at)) == ids.map(u64::from)
    };
    for ((slot, &first), &degree) in nodes.iter().zip(&lists.first).zip(&lists.degree) {
        let degrees = NODE_DEGREE.map(|at| u32_at(slot.bytes, at));
        if !holds(slot, NODE_FIRST_EDGE, first) || degrees != degree {
            return Err(slot.damaged(WRONG));
        }
    }
    let broken = edges.iter().zip(&lists.next).find(|(slot, next)| !holds(slot, EDGE_NEXT, **next));
    broken.map_or(Ok(()), |(slot, _)| Err(slot.damaged(WRONG)))
}
