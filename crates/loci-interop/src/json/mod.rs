//! JSON that keeps what `serde_json` and JavaScript lose: the difference between `1` and `1.0`,
//! every digit of an Int64, and Python's layout byte for byte.

mod read;
mod write;

pub use read::{Parser, parse};
pub use write::{Style, Writer, to_string};
