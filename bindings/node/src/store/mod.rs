//! The calls of the `MemoryStore` contract, by name.

mod open;
mod reads;
mod wire;

use std::path::PathBuf;
use std::time::Duration;

use loci_core::memory::{AddMemory, Change};
use loci_core::{Database, FORMAT_VERSION};
use serde::Deserialize;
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
            "write" => write(database, request, staged),
            "saveAccess" => Answer::of(&database.save_access(Duration::ZERO)?),
            "check" => Answer::of(&database.check()?),
            "vacuum" => Answer::of(&database.vacuum()?),
            "backup" => Answer::of(&database.backup(&request.parse::<PathBuf>()?)?),
            "info" => info(database),
            _ => database.read(|reader| reads::answer(reader, name, request)),
        }),
    }
}

/// Each staged message is a list of changes, and gets one part of the answer.
fn write(
    database: &mut Database,
    request: &Message,
    staged: Vec<Message>,
) -> Result<Answer, Failure> {
    #[derive(Deserialize)]
    struct Context {
        now: f64,
        model: Option<String>,
    }
    let Context { now, model } = request.parse()?;
    database.write(|writer| {
        writer.set_time(now as i64);
        let mut answer = Answer::default();
        for message in staged {
            let (mut next_vectors, mut outcomes) = (message.vectors(), Vec::new());
            for mut change in message.parse::<Vec<Change>>()? {
                if let Change::Add(AddMemory { vectors, .. }) | Change::SetVectors { vectors, .. } =
                    &mut change
                {
                    *vectors = next_vectors()?;
                }
                outcomes.push(writer.apply(change, model.as_deref())?);
            }
            answer.parts.push(serde_json::to_string(&outcomes)?);
        }
        Ok(answer)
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
