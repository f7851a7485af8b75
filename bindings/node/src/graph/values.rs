//! Single values as liel's JSON and as Python shows them.

use loci_core::graph::repr;
use loci_interop::json::{self, Style};
use loci_interop::liel::blob::Cursor;
use napi_derive::napi;

use super::Result;
use crate::failure::guarded;

/// A report puts a few levels of its own around values that are as deep as they may be.
const LEVELS: usize = 64;

#[napi]
pub fn parse_exact_json(text: &[u8]) -> Result<String> {
    Ok(guarded(|| Ok(json::to_string(&json::parse(text)?, Style::Tagged)))?)
}

#[napi]
pub fn format_exact_json(value: &[u8], indented: bool) -> Result<String> {
    let style = if indented { Style::Document } else { Style::Report };
    Ok(guarded(|| Ok(json::to_string(&Cursor::new(value).value(LEVELS)?, style)))?)
}

#[napi]
pub fn repr(value: &[u8]) -> Result<String> {
    Ok(guarded(|| Ok(repr::repr(&Cursor::new(value).value(LEVELS)?)))?)
}
