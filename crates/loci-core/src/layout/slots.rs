//! The fixed-size records. Id `n` is slot `n - 1` of its region, and an id of 0 means "none".

use loci_storage::bytes::Field;
use loci_storage::{PAYLOAD, RecordRef, layout};

use crate::Direction;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum State {
    /// An id that was skipped.
    #[default]
    Vacant,
    Live,
    /// A tombstone: the slot keeps its uid.
    Removed,
    /// A live node that is a memory.
    Memory,
    Persona,
    Trace,
    Invalid,
}

impl State {
    pub fn is_live(self) -> bool {
        !matches!(self, State::Vacant | State::Removed | State::Invalid)
    }
}

impl Field for State {
    const SIZE: usize = 1;

    fn decode(bytes: &[u8]) -> Self {
        use State::*;
        let states = [Vacant, Live, Removed, Memory, Persona, Trace];
        states.get(usize::from(bytes[0])).copied().unwrap_or(Invalid)
    }

    fn encode(&self, bytes: &mut [u8]) {
        bytes[0] = *self as u8;
    }
}

/// What node and edge slots have in common.
pub trait Slot: Field + Copy + Default {
    /// Marks the pages that hold them.
    const MARK: [u8; 4];
    const PER_PAGE: u32 = (PAYLOAD / Self::SIZE) as u32;
}

layout! {
    /// The last bytes of a page of slots. With it, repair finds the page when its index is lost.
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub struct SlotPageStamp {
        pub mark: [u8; 4],
        /// Which of the region's pages it is.
        pub index: u32,
    }
}

impl SlotPageStamp {
    pub const OFFSET: usize = PAYLOAD - Self::SIZE;
}

layout! {
    #[derive(Clone, Copy, Debug, Default, PartialEq)]
    pub struct EdgeList {
        pub newest: u32,
        pub length: u32,
    }
}

layout! {
    #[derive(Clone, Copy, Debug, Default, PartialEq)]
    pub struct NodeSlot {
        pub state: State,
        pub uid: u128,
        pub version: u64,
        pub outgoing: EdgeList,
        pub incoming: EdgeList,
        /// For a tombstone, the hash of its key, if it had one.
        pub body: RecordRef,
        pub first_vector: u32,
        pub vector_count: u32,
        pub reserved: [u8; 9],
    }
}

impl Slot for NodeSlot {
    const MARK: [u8; 4] = *b"\xffnod";
}

impl NodeSlot {
    pub fn list(&mut self, direction: Direction) -> &mut EdgeList {
        match direction {
            Direction::Out => &mut self.outgoing,
            Direction::In => &mut self.incoming,
        }
    }
}

layout! {
    /// An edge's place in one node's list.
    #[derive(Clone, Copy, Debug, Default, PartialEq)]
    pub struct EdgeEnd {
        pub node: u32,
        pub older: u32,
        pub newer: u32,
    }
}

layout! {
    #[derive(Clone, Copy, Debug, Default, PartialEq)]
    pub struct EdgeSlot {
        pub state: State,
        pub uid: u128,
        pub version: u64,
        pub from: EdgeEnd,
        pub to: EdgeEnd,
        /// None if the label is in the slot and there are no properties.
        pub body: RecordRef,
        /// The label's byte count; more than the slot holds means that it is in the body.
        pub label_length: u8,
        pub label: [u8; 24],
    }
}

impl Slot for EdgeSlot {
    const MARK: [u8; 4] = *b"\xffedg";
}

impl EdgeSlot {
    /// The end whose list in this direction holds the edge.
    pub fn end(&mut self, direction: Direction) -> &mut EdgeEnd {
        match direction {
            Direction::Out => &mut self.from,
            Direction::In => &mut self.to,
        }
    }

    pub fn inline_label(&self) -> Option<&[u8]> {
        self.label.get(..usize::from(self.label_length))
    }
}

layout! {
    /// What filters and orderings need of a memory or an entry, so that they read no record.
    #[derive(Clone, Copy, Debug, Default, PartialEq)]
    pub struct Row {
        pub timestamp: i64,
        pub occurred_at: i64,
        /// The largest value while it is live.
        pub deleted_at: i64,
        pub importance: f64,
        /// The facet of its scope and thread, or 0.
        pub conversation: u128,
        /// In words.
        pub length: u32,
        pub summary_level: u32,
    }
}

layout! {
    #[derive(Clone, Copy, Debug, Default, PartialEq)]
    pub struct Access {
        pub count: u32,
        /// 1 if `last` holds a time.
        pub has_last: u32,
        pub last: i64,
    }
}

impl Access {
    pub fn new(count: u32, last: Option<i64>) -> Access {
        Access { count, has_last: last.is_some().into(), last: last.unwrap_or(0) }
    }

    pub fn last(&self) -> Option<i64> {
        (self.has_last == 1).then_some(self.last)
    }

    pub fn plus(self, more: Access) -> Access {
        Access::new(self.count.saturating_add(more.count), self.last().max(more.last()))
    }
}

const _: () = assert!(NodeSlot::SIZE == 64 && EdgeSlot::SIZE == 80);
const _: () = assert!(EdgeSlot::PER_PAGE as usize * EdgeSlot::SIZE <= SlotPageStamp::OFFSET);
