//! The calls of the `MemoryStore` contract, by name.

mod open;
mod reads;
mod wire;
mod write;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use loci_core::{Database, FORMAT_VERSION};
use serde_json::json;

pub use open::OpenRequest;
pub use wire::{Answer, Message};

use crate::failure::Failure;
use crate::shared::Shared;

pub fn answer(
    shared: &Shared,
    name: &str,
    request: &Message,
    staged: Vec<Message>,
) -> Result<Answer, Failure> {
    match name {
        "open" => Answer::of(&shared.install(request.parse::<OpenRequest>()?.open()?)),
        "close" => Answer::of(&shared.close()?),
        "repair" => {
            let (input, output): (PathBuf, PathBuf) = request.parse()?;
            Answer::of(&loci_core::repair(&input, &output)?)
        }
        _ => shared.between_transactions(|database| match name {
            "write" => write::write(database, &shared.preparer, request, staged),
            "saveAccess" => Answer::of(&database.save_access(Duration::ZERO)?),
            "check" => Answer::of(&database.check()?),
            "vacuum" => Answer::of(&database.vacuum()?),
            "backup" => Answer::of(&database.backup(&request.parse::<PathBuf>()?)?),
            "info" => info(database),
            _ => database.read(|reader| reads::answer(reader, name, request)),
        }),
    }
}

/// Gives nothing if the read has to wait, or is overdue.
pub fn answer_before(
    shared: &Shared,
    deadline: Instant,
    name: &str,
    request: &Message,
) -> Result<Option<Answer>, Failure> {
    shared.if_free(|database| {
        match database.read_before(deadline, |reader| reads::answer(reader, name, request)) {
            Err(Failure { code: "BUSY", .. }) => Ok(None),
            answer => answer.map(Some),
        }
    })
}

fn info(database: &mut Database) -> Result<Answer, Failure> {
    let location = database.path().map_or(":memory:".into(), |path| path.display().to_string());
    database.read(|reader| {
        Answer::of(&json!({
            "location": location,
            "formatVersion": FORMAT_VERSION,
            "sizeBytes": reader.size(),
            "model": reader.model(),
            "dimensions": reader.dimensions(),
            "kernel": reader.kernel_name(),
            "revision": format!("{:016x}", reader.revision()),
            "settings": reader.settings(),
        }))
    })
}
