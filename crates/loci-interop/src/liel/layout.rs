//! Where things are in a liel file. Integers are little-endian, and 0 means no id or no offset.

use crate::{Error, Result, Snapshot};

pub const MAGIC: &[u8; 16] = b"LIEL\0\0\0\0\0\0\0\0\0\0\0\0";
pub const PAGE: usize = 4096;
pub const LOG_SIZE: usize = 4 << 20;
pub const DATA_START: usize = PAGE + LOG_SIZE;
pub const EXTENT: usize = 1 << 20;
pub const EXTENTS_PER_INDEX_PAGE: usize = 510;
pub const MAX_BLOB: usize = 1_048_568;
const HEADER_SIZE: usize = 128;
const SLOT_PAGE_PREFIX: usize = 8;

/// A reference to a blob: a u64 offset at `.0`, and a u32 length right after it.
#[derive(Clone, Copy)]
pub struct BlobField(pub usize);

/// The shape of one kind of slot. Each begins with its id.
pub struct SlotKind {
    pub name: &'static str,
    pub size: usize,
    pub properties: BlobField,
    pub labels: BlobField,
    /// Bit 0 of this byte marks a deleted record.
    pub flags: usize,
}

pub const NODE: SlotKind = SlotKind {
    name: "node",
    size: 64,
    properties: BlobField(24),
    labels: BlobField(48),
    flags: 60,
};
pub const EDGE: SlotKind = SlotKind {
    name: "edge",
    size: 80,
    properties: BlobField(40),
    labels: BlobField(56),
    flags: 68,
};

// Pairs of fields, for the outgoing list and then the incoming one.
pub const NODE_FIRST_EDGE: [usize; 2] = [8, 16];
pub const NODE_DEGREE: [usize; 2] = [40, 44];
pub const EDGE_END: [usize; 2] = [8, 16];
pub const EDGE_NEXT: [usize; 2] = [24, 32];

impl SlotKind {
    fn per_page(&self) -> usize {
        (PAGE - SLOT_PAGE_PREFIX) / self.size
    }

    fn per_extent(&self) -> usize {
        self.per_page() * (EXTENT / PAGE)
    }

    /// How many extents hold every id below `next_id`.
    pub fn extents_for(&self, next_id: u32) -> usize {
        (next_id as usize - 1).div_ceil(self.per_extent())
    }

    pub fn offset(&self, extents: &[usize], id: u32) -> usize {
        let index = id as usize - 1;
        let within = index % self.per_extent();
        let page = extents[index / self.per_extent()] + within / self.per_page() * PAGE;
        page + SLOT_PAGE_PREFIX + within % self.per_page() * self.size
    }
}

/// The header's fields for the nodes or for the edges.
#[derive(Clone, Copy)]
pub struct Table {
    pub live: u64,
    pub next_id: u64,
    pub index_page: u64,
}

pub struct Header {
    pub nodes: Table,
    pub edges: Table,
    pub blob_index_page: u64,
    pub next_blob: u64,
    pub log_length: u64,
}

impl Header {
    pub fn decode(file: &[u8]) -> Result<Self> {
        let damaged = |what: &str| Err(Error::Damaged(format!("the header at byte 0 {what}")));
        if file.len() < HEADER_SIZE {
            return damaged("is cut short");
        }
        if !file.starts_with(MAGIC) {
            return damaged("does not begin with LIEL");
        }
        if u64_at(file, 104) != checksum(file) {
            return damaged("fails its checksum");
        }
        let version = u32_at(file, 16);
        if version != 1 {
            let (major, minor) = (version & 0xffff, version >> 16);
            return Err(Error::UnsupportedVersion(format!(
                "the file is in liel's format {major}.{minor}, and only 1.0 can be read"
            )));
        }
        if u32_at(file, 20) as usize != PAGE || u64_at(file, 88) != PAGE as u64 {
            return damaged("gives a page size or a log offset other than 4096");
        }
        let table = |at| Table {
            live: u64_at(file, at),
            next_id: u64_at(file, at + 16),
            index_page: u64_at(file, at + 32),
        };
        Ok(Header {
            nodes: table(24),
            edges: table(32),
            blob_index_page: u64_at(file, 72),
            next_blob: u64_at(file, 80),
            log_length: u64_at(file, 96),
        })
    }

    pub fn encode(&self, file: &mut [u8]) {
        put(file, 0, MAGIC);
        put(file, 16, &1u32.to_le_bytes());
        put(file, 20, &(PAGE as u32).to_le_bytes());
        for (at, table) in [(24, self.nodes), (32, self.edges)] {
            put_u64(file, at, table.live);
            put_u64(file, at + 16, table.next_id);
            put_u64(file, at + 32, table.index_page);
        }
        put_u64(file, 72, self.blob_index_page);
        put_u64(file, 80, self.next_blob);
        put_u64(file, 88, PAGE as u64);
        put_u64(file, 96, self.log_length);
        put_u64(file, 104, checksum(file));
    }
}

fn checksum(header: &[u8]) -> u64 {
    (0..104).step_by(8).fold(0, |sum, at| sum ^ u64_at(header, at))
}

/// The edge lists that a graph's edges imply, by position in the snapshot: outgoing, then incoming.
pub struct EdgeLists {
    pub first: Vec<[u32; 2]>,
    pub degree: Vec<[u32; 2]>,
    pub next: Vec<[u32; 2]>,
}

impl EdgeLists {
    pub fn of(graph: &Snapshot) -> Result<Self> {
        let mut first = vec![[0; 2]; graph.nodes.len()];
        let mut degree = first.clone();
        let mut next = vec![[0; 2]; graph.edges.len()];
        for (edge, next) in graph.edges.iter().zip(&mut next) {
            for (side, end) in [edge.from, edge.to].into_iter().enumerate() {
                let node = graph.position(end).ok_or_else(|| {
                    Error::Damaged(format!("edge {} ends at node {end}, which is gone", edge.id))
                })?;
                next[side] = std::mem::replace(&mut first[node][side], edge.id.0);
                degree[node][side] += 1;
            }
        }
        Ok(EdgeLists { first, degree, next })
    }
}

pub fn u32_at(bytes: &[u8], at: usize) -> u32 {
    u32::from_le_bytes(std::array::from_fn(|i| bytes[at + i]))
}

pub fn u64_at(bytes: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(std::array::from_fn(|i| bytes[at + i]))
}

pub fn put(bytes: &mut [u8], at: usize, field: &[u8]) {
    bytes[at..at + field.len()].copy_from_slice(field);
}

pub fn put_u64(bytes: &mut [u8], at: usize, field: impl Into<u64>) {
    put(bytes, at, &field.into().to_le_bytes());
}
