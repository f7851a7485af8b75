//! Lays a snapshot out as a liel file: node extents, edge extents, blob extents, then index pages.

use std::fs::File;
use std::io::Write;
use std::path::Path;

use loci_core::Properties;

use super::blob;
use super::layout::*;
use crate::{Error, Result, Snapshot};

/// Writes and syncs a file that must not exist yet.
pub fn write_file(path: &Path, graph: &Snapshot) -> Result<()> {
    let bytes = encode(graph)?;
    File::create_new(path)
        .and_then(|mut file| file.write_all(&bytes).and_then(|()| file.sync_all()))
        .map_err(Error::io(path))
}

/// The bytes of a whole file, with the snapshot's ids and next ids.
pub fn encode(graph: &Snapshot) -> Result<Vec<u8>> {
    let lists = EdgeLists::of(graph)?;
    let mut out = Builder { file: vec![0; PAGE], blob_extents: Vec::new(), next_blob: 0 };
    let node_extents = out.extents(NODE.extents_for(graph.next_node_id));
    let edge_extents = out.extents(EDGE.extents_for(graph.next_edge_id));
    let mut labels = Vec::new();

    for (position, node) in graph.nodes.iter().enumerate() {
        labels.clear();
        if !node.labels.is_empty() {
            blob::put_texts(&mut labels, &node.labels);
        }
        let slot = out.record(&NODE, &node_extents, node.id.0, &labels, &node.properties)?;
        for side in 0..2 {
            put_u64(slot, NODE_FIRST_EDGE[side], lists.first[position][side]);
            put(slot, NODE_DEGREE[side], &lists.degree[position][side].to_le_bytes());
        }
    }
    for (edge, next) in graph.edges.iter().zip(&lists.next) {
        labels.clear();
        blob::put_text(&mut labels, &edge.label);
        let slot = out.record(&EDGE, &edge_extents, edge.id.0, &labels, &edge.properties)?;
        for (side, end) in [edge.from, edge.to].into_iter().enumerate() {
            put_u64(slot, EDGE_END[side], end.0);
            put_u64(slot, EDGE_NEXT[side], next[side]);
        }
    }

    let blob_extents = std::mem::take(&mut out.blob_extents);
    let mut table = |live: usize, next_id: u32, extents: &[usize]| Table {
        live: live as u64,
        next_id: next_id.into(),
        index_page: out.index_pages(extents),
    };
    let header = Header {
        nodes: table(graph.nodes.len(), graph.next_node_id, &node_extents),
        edges: table(graph.edges.len(), graph.next_edge_id, &edge_extents),
        blob_index_page: out.index_pages(&blob_extents),
        next_blob: out.next_blob as u64,
        log_length: 0,
    };
    header.encode(&mut out.file);
    Ok(out.file)
}

struct Builder {
    file: Vec<u8>,
    blob_extents: Vec<usize>,
    next_blob: usize,
}

impl Builder {
    fn allocate(&mut self, size: usize) -> usize {
        let offset = self.file.len().max(DATA_START);
        self.file.resize(offset + size, 0);
        offset
    }

    fn extents(&mut self, count: usize) -> Vec<usize> {
        (0..count).map(|_| self.allocate(EXTENT)).collect()
    }

    /// Writes the chain from its end, and returns its first page.
    fn index_pages(&mut self, extents: &[usize]) -> u64 {
        extents.chunks(EXTENTS_PER_INDEX_PAGE).rev().fold(0, |next, listed| {
            let page = self.allocate(PAGE);
            put_u64(&mut self.file, page, next);
            put_u64(&mut self.file, page + 8, listed.len() as u64);
            for (position, &extent) in listed.iter().enumerate() {
                put_u64(&mut self.file, page + 16 + position * 8, extent as u64);
            }
            page as u64
        })
    }

    /// Fills in what nodes and edges have in common, and returns the slot.
    fn record(
        &mut self,
        kind: &SlotKind,
        extents: &[usize],
        id: u32,
        labels: &[u8],
        properties: &Properties,
    ) -> Result<&mut [u8]> {
        let slot = kind.offset(extents, id);
        put_u64(&mut self.file, slot, id);
        let mut encoded = Vec::new();
        if !properties.is_empty() {
            blob::put_map(&mut encoded, properties);
        }
        for (field, bytes) in [(kind.labels, labels), (kind.properties, &encoded)] {
            if bytes.len() > MAX_BLOB {
                let (name, size) = (kind.name, bytes.len());
                return Err(loci_core::Error::LimitExceeded(format!(
                    "{name} {id} takes {size} bytes, and a .liel file allows {MAX_BLOB}; \
                     write a .loci file instead"
                ))
                .into());
            }
            if !bytes.is_empty() {
                let offset = self.append_blob(bytes);
                put_u64(&mut self.file, slot + field.0, offset as u64);
                put(&mut self.file, slot + field.0 + 8, &(bytes.len() as u32).to_le_bytes());
            }
        }
        Ok(&mut self.file[slot..slot + kind.size])
    }

    fn append_blob(&mut self, bytes: &[u8]) -> usize {
        let end = self.next_blob + bytes.len();
        if self.blob_extents.last().is_none_or(|extent| end > extent + EXTENT) {
            self.next_blob = self.allocate(EXTENT);
            self.blob_extents.push(self.next_blob);
        }
        let offset = self.next_blob;
        put(&mut self.file, offset, bytes);
        self.next_blob += bytes.len();
        offset
    }
}
