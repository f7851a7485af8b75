//! The indexes that are not vectors. Labels, properties, scopes, tags, keys and the like are all one
//! structure: a set of node ids under a hashed name, its facet. Words have postings.

mod facets;
mod id_set;
mod keywords;
mod row_cache;
mod sets;

pub use facets::{Aspect, Facet};
pub use id_set::{IdSet, ones};
pub use keywords::{KeywordBatch, Tail};
pub use row_cache::RowCache;
