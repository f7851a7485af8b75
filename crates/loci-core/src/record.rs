//! Nodes and edges as callers see them, and their identifiers.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{Error, Properties};

macro_rules! record_id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    };
}

record_id!(
    /// A node's number in its file. Numbers rise from 1 and are never used again.
    NodeId
);
record_id!(
    /// An edge's number in its file. Numbers rise from 1 and are never used again.
    EdgeId
);

/// A record's identity across copies of a file, written as 32 hex digits. A memory's public id.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Uid(pub u128);

impl fmt::Display for Uid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // By hand because every hit prints an id, and the library's way with 128 bits is slow.
        let digit = |at: usize| b"0123456789abcdef"[(self.0 >> (124 - 4 * at)) as usize & 15];
        f.write_str(
            str::from_utf8(&std::array::from_fn::<u8, 32, _>(digit)).map_err(|_| fmt::Error)?,
        )
    }
}

impl FromStr for Uid {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let well_formed =
            text.len() == 32 && text.bytes().all(|b| matches!(b, b'0'..=b'9' | b'a'..=b'f'));
        match u128::from_str_radix(text, 16) {
            Ok(bits) if well_formed => Ok(Uid(bits)),
            _ => Err(Error::InvalidArgument(format!("{text:?} is not an id of 32 hex digits"))),
        }
    }
}

/// Which layer owns a node. The kind, not the label, decides: a plain node may be labelled `Memory`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum NodeKind {
    Plain,
    Memory,
    Persona,
    Trace,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    pub id: NodeId,
    pub uid: Uid,
    /// Rises with each change, and is never below the time of that change in milliseconds.
    pub version: u64,
    pub kind: NodeKind,
    pub labels: Vec<String>,
    pub properties: Properties,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Edge {
    pub id: EdgeId,
    pub uid: Uid,
    pub version: u64,
    pub label: String,
    pub from: NodeId,
    pub to: NodeId,
    pub properties: Properties,
}

/// One of a node's two edge lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Out,
    In,
}

impl Direction {
    pub const BOTH: [Direction; 2] = [Direction::Out, Direction::In];
}
