//! The bytes of everything that the core stores. `docs/file-format.md` describes the same.

mod body;
mod catalog;
pub mod codec;
mod meta;
mod slots;

pub use body::{Body, EdgeBody, decode_key_hash, encode_key_hash};
pub use catalog::Catalog;
pub use meta::{Meta, VectorMeta};
pub use slots::{Access, EdgeEnd, EdgeSlot, NodeSlot, Row, Slot, SlotPageStamp, State};
