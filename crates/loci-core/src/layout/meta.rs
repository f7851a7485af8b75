use loci_storage::bytes::Field;
use loci_storage::{Heap, Pager, RecordRef, Region, Tree, layout};

use super::{EdgeSlot, NodeSlot};
use crate::{Error, Result};

layout! {
    #[derive(Clone, Copy, Debug, Default, PartialEq)]
    pub struct VectorMeta {
        /// 0 until the first vector.
        pub dimensions: u32,
        /// How many vector slots have been used, and how many of those are free again.
        pub slots: u32,
        pub free_slots: u32,
        pub centre_count: u32,
        pub exact: Region,
        pub coarse: Region,
        pub codes: Region,
        pub centres: Region,
    }
}

impl VectorMeta {
    pub fn regions(&self) -> [Region; 4] {
        [self.exact, self.coarse, self.codes, self.centres]
    }
}

layout! {
    #[derive(Clone, Copy, Debug, Default, PartialEq)]
    pub struct KeywordMeta {
        /// The version of the text analysis that made the postings.
        pub analysis: u32,
        /// Each segment's blob, under the least id that it may hold.
        pub segments: Tree,
        /// Memories from this id on are in no segment yet. The next two say when that is too many.
        pub tail_start: u32,
        pub tail_count: u32,
        pub tail_bytes: u32,
        /// The total length in words of the live memories.
        pub live_words: u64,
    }
}

layout! {
    /// What the root page holds. All zeros is an empty database.
    #[derive(Clone, Copy, Debug, Default, PartialEq)]
    pub struct Meta {
        /// The highest ids given out.
        pub node_slots: u32,
        pub edge_slots: u32,
        pub node_count: u32,
        pub edge_count: u32,
        pub nodes: Region,
        pub edges: Region,
        pub rows: Region,
        pub access: Region,
        pub heap: Heap,
        /// From a node's uid to its id, tombstones included.
        pub uids: Tree,
        /// The sets of ids, each under its facet.
        pub sets: Tree,
        /// Keys the facets' hash, so that nobody can choose names that collide.
        pub facet_key: [u8; 16],
        pub catalog: RecordRef,
        pub keywords: KeywordMeta,
        pub vectors: VectorMeta,
    }
}

impl Meta {
    /// Reads it, and makes sure that no count can ask for more memory or time than the file's size.
    pub fn read(pager: &Pager) -> Result<Meta> {
        let meta = Self::read_unchecked(pager)?;
        let sound = meta.regions().all(|region| region.page_count() < pager.end().0)
            && u64::from(meta.node_slots) <= meta.nodes.slot_count::<NodeSlot>()
            && u64::from(meta.edge_slots) <= meta.edges.slot_count::<EdgeSlot>()
            && meta.node_count <= meta.node_slots
            && meta.edge_count <= meta.edge_slots
            && meta.vectors.is_sound();
        match sound {
            true => Ok(meta),
            false => {
                Err(Error::corrupted(pager.first_data_page(), "its counts do not fit the file"))
            }
        }
    }

    pub fn read_unchecked(pager: &Pager) -> Result<Meta> {
        Ok(pager.read_root(Meta::decode)?)
    }

    pub fn regions(&self) -> impl Iterator<Item = Region> {
        [self.nodes, self.edges, self.rows, self.access].into_iter().chain(self.vectors.regions())
    }
}
