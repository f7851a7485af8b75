//! Each decoder of our own format, and text analysis, on raw bytes. The first byte chooses which.

#![no_main]

use loci_search::analysis::Analyzer;
use loci_search::postings;

fn segment(bytes: &[u8]) {
    let _ = postings::decode(bytes, &mut Vec::new());
    let hash = bytes.last_chunk().map_or(0, |last| u64::from_le_bytes(*last));
    let read = |at: usize, out: &mut [u8]| {
        bytes.get(at..at + out.len()).map(|held| out.copy_from_slice(held)).ok_or(())
    };
    if let Some(list) = postings::find_list(hash, read).ok().and_then(|range| bytes.get(range)) {
        postings::decode_list(list, |_| {});
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((choice, bytes)) = input.split_first() else { return };
    match choice % 6 {
        0 => loci_storage::fuzzing::header(bytes),
        1 => loci_storage::fuzzing::log_record(bytes),
        2 => loci_storage::fuzzing::heap_page(bytes),
        3 => loci_core::fuzzing::record(bytes),
        4 => segment(bytes),
        _ => drop(
            Analyzer::default()
                .analyze(&String::from_utf8_lossy(bytes), |term| assert!(!term.is_empty())),
        ),
    }
});
