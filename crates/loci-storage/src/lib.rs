//! Checksummed pages, the write-ahead log, locks and on-disk structures.
