//! Algorithms over the stored graph: walks, matching, and comparing or combining two graphs.

pub mod diff;
pub mod edit;
pub(crate) mod equality;
mod identity;
pub mod merge;
mod pack;
mod query;
pub mod records;
pub mod repr;
mod route;
pub mod walk;

pub use identity::{Identity, Unidentified};
pub use pack::pack;
pub use query::Query;
pub use route::Route;
