//! Each decoder reads back what its encoder wrote, and survives any other bytes.

mod arbitrary;
mod export;
mod json;
mod liel;
