//! The Node.js addon: converts values, calls the core and maps errors.

mod allocator;
mod failure;
pub mod graph;
pub mod handle;
mod shared;
mod store;
pub mod text;

use napi_derive::napi;

/// The version that the addon was built as, which the loader compares with the package's.
#[napi]
pub fn version() -> &'static str {
    env!("CARGO_PKG_VERSION")
}
