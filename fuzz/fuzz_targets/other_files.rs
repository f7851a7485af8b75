//! The readers of other programs' files: JSON, liel's export, and a `.liel` file with bytes changed.

#![no_main]

use std::cell::RefCell;

use loci_interop::json::{self, Style};
use loci_interop::{export, liel};

const EXPORT: &str = r#"{"export_version": 1,
  "nodes": [{"id": 1, "labels": ["A", "B"], "properties": {"n": [1, 2.5, null, true, {"k": "text"}]}},
            {"id": 2, "labels": [], "properties": {}}],
  "edges": [{"id": 1, "from_node": 1, "to_node": 2, "label": "E", "properties": {"w": 1}},
            {"id": 2, "from_node": 1, "to_node": 1, "label": "", "properties": {}}]}"#;
const LIEL_CHECKSUM: usize = 104;

thread_local! {
    /// A file, and the offsets worth changing. It is megabytes long, so changes are undone and not copied.
    static SAMPLE: (RefCell<Vec<u8>>, Vec<usize>) = {
        let bytes = liel::encode(&export::read(EXPORT.as_bytes()).unwrap().graph).unwrap();
        let near_use = |&at: &usize| at < 4096 + 48 && at % 4096 < 128 || bytes[at.saturating_sub(7)..=at].iter().any(|&byte| byte != 0);
        let offsets = (0..bytes.len()).filter(near_use).collect();
        (RefCell::new(bytes), offsets)
    };
}

fn changed_liel_file(edits: &[u8]) {
    SAMPLE.with(|(bytes, offsets)| {
        let mut bytes = bytes.borrow_mut();
        let mut undo = Vec::new();
        for &[low, high, value] in edits.as_chunks().0 {
            let at = offsets[usize::from(u16::from_le_bytes([low, high])) % offsets.len()];
            undo.push((at, std::mem::replace(&mut bytes[at], value)));
        }
        let words = bytes[..LIEL_CHECKSUM].as_chunks().0.iter();
        let checksum = words.fold(0, |sum, &word| sum ^ u64::from_le_bytes(word));
        bytes[LIEL_CHECKSUM..][..8].copy_from_slice(&checksum.to_le_bytes());
        let _ = liel::decode(&bytes);
        undo.into_iter().rev().for_each(|(at, old)| bytes[at] = old);
    });
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((choice, bytes)) = input.split_first() else { return };
    match choice % 4 {
        0 => {
            if let Ok(value) = json::parse(bytes) {
                let text = json::to_string(&value, Style::Report);
                assert!(
                    json::parse(text.as_bytes())
                        .is_ok_and(|again| json::to_string(&again, Style::Report) == text)
                );
            }
        }
        1 => {
            let at = bytes.first().map_or(0, |&at| usize::from(at) * EXPORT.len() / 256);
            let _ = export::read(
                &[
                    &EXPORT.as_bytes()[..at],
                    bytes.get(1..).unwrap_or_default(),
                    &EXPORT.as_bytes()[at..],
                ]
                .concat(),
            );
        }
        2 => drop(liel::decode(bytes)),
        _ => changed_liel_file(bytes),
    }
});
