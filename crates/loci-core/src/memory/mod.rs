//! The store behind the memory layer: whatever touches every row, and the steps that must be atomic
//! across processes. These types mirror the TypeScript `MemoryStore` contract, which documents them.

mod access;
mod add;
mod candidates;
mod changes;
mod copies;
mod filter;
mod links;
mod listing;
mod lookup;
mod record;
mod search;
mod selection;
mod summary;

pub use add::{AddMemory, Relationship};
pub use candidates::{CandidateQuery, CandidateSet, Columns, Pick, PickBy};
pub use changes::{Change, MemoryPatch, Outcome, Status};
pub use copies::{GraphRecord, RecordKind, Tombstone};
pub use filter::{Condition, Filter};
pub use links::{Link, LinkQuery};
pub use listing::{EntryQuery, KeyStatus, ListQuery, OrderBy, Page, Paging};
pub use lookup::{Found, Place};
pub(crate) use record::key_hash;
pub use record::{Entry, Memory};
pub use search::{Blend, PairQuery, SearchHit, SearchQuery, SimilarPair};
pub(crate) use selection::Selections;
pub use summary::{Summary, SummaryQuery};
