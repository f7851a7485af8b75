//! The engine against a plain model, on a disk that loses power, fails and is damaged.

mod caches;
mod damage;
mod erasure;
mod faults;
mod model;
mod power_loss;
mod search;
mod transactions;
mod workload;

use std::time::Duration;

use loci_core::{Config, Database, Durability, Result};
use loci_storage::SimulatedDisk;

/// Budgets so small that a few operations evict, spill, overflow the log and checkpoint.
fn tiny(durability: Durability) -> Config {
    let busy_timeout = Duration::ZERO;
    Config {
        cache_pages: 64,
        dirty_pages: 24,
        log_pages: 16,
        durability,
        busy_timeout,
        ..Config::default()
    }
}

fn open_with(disk: &SimulatedDisk, config: Config, seed: u64) -> Result<Database> {
    Database::on_disk(
        Box::new(disk.clone()),
        config,
        (u128::from(seed) * 0x1_0000_0001).to_le_bytes(),
    )
}

fn open(disk: &SimulatedDisk, seed: u64) -> Result<Database> {
    open_with(disk, tiny(Durability::Full), seed)
}

#[track_caller]
fn assert_sound(database: &mut Database) {
    assert_eq!(database.check().unwrap(), Vec::<String>::new());
}

fn contains(haystack: &[u8], needle: &[u8]) -> bool {
    haystack.windows(needle.len()).any(|window| window[0] == needle[0] && window == needle)
}
