//! A write. Its changes come in staged slices, and a second thread reads and prepares later slices
//! while the writer stores earlier ones.

use std::fmt::Write;
use std::sync::{Mutex, mpsc};

use loci_core::memory::{AddMemory, Change, Memory, MemoryPatch, Outcome, Status};
use loci_core::{Database, Preparer, Uid, Writer};
use serde::Deserialize;

use super::{Answer, Message};
use crate::failure::Failure;
use crate::shared::lock;

/// How many prepared slices may wait for the writer.
const SLICES_AHEAD: usize = 4;
const OUTCOMES_PER_PART: usize = 4_096;

#[derive(Deserialize)]
struct Context {
    now: f64,
    model: Option<String>,
}

/// A change as it crosses. Most adds are much like the one before them, and say only how they differ.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[allow(clippy::large_enum_variant, reason = "each is turned into the large one at once")]
enum Step {
    Whole(Change),
    Like(Uid, String, MemoryPatch),
}

type Slice = Result<Vec<Change>, Failure>;

fn read_slice(message: Message) -> Slice {
    let steps = message.parse::<Vec<Step>>()?;
    let (mut changes, mut next_vectors) = (Vec::with_capacity(steps.len()), message.vectors());
    for step in steps {
        let mut change = match (step, changes.last()) {
            (Step::Whole(change), _) => change,
            (Step::Like(id, content, patch), Some(Change::Add(last))) => {
                let AddMemory { respect_removals, auto_link, .. } = *last;
                let memory = patch.apply(Memory { id, content, ..last.memory.without_content() });
                Change::Add(AddMemory {
                    memory,
                    respect_removals,
                    auto_link,
                    ..AddMemory::default()
                })
            }
            _ => return Err(Failure::new("INTERNAL", "an add is like one that is not there")),
        };
        if let Change::Add(AddMemory { vectors, .. }) | Change::SetVectors { vectors, .. } =
            &mut change
        {
            *vectors = next_vectors()?;
        }
        changes.push(change);
    }
    Ok(changes)
}

/// Gives the outcomes in parts. That of an added memory is just its sequence, since its id is known.
fn apply(
    writer: &mut Writer,
    slices: impl Iterator<Item = Slice>,
    model: Option<&str>,
) -> Result<Answer, Failure> {
    let changes = slices.flat_map(|slice| match slice {
        Ok(changes) => changes.into_iter().map(Ok).chain(None),
        Err(failure) => Vec::new().into_iter().map(Ok).chain(Some(Err(failure))),
    });
    let mut outcomes = Vec::new();
    writer.apply_all(changes, model, |outcome| outcomes.push(outcome))?;
    let part = |outcomes: &[Outcome]| {
        let mut json = String::from("[");
        for outcome in outcomes {
            match (outcome.status, outcome.sequence) {
                (Status::Added, Some(sequence)) => drop(write!(json, "{sequence},")),
                _ => json.extend([&serde_json::to_string(outcome)?, ","]),
            }
        }
        json.pop();
        Ok::<_, Failure>(json + "]")
    };
    let parts = outcomes.chunks(OUTCOMES_PER_PART).map(part).collect::<Result<_, _>>()?;
    Ok(Answer { parts, bytes: Vec::new() })
}

pub fn write(
    database: &mut Database,
    preparer: &Mutex<Preparer>,
    request: &Message,
    staged: Vec<Message>,
) -> Result<Answer, Failure> {
    let Context { now, model } = request.parse()?;
    let (several, staged) = (staged.len() > 1, Mutex::new(staged.into_iter()));
    let slices = || std::iter::from_fn(|| lock(&staged).next()).map(read_slice);
    database.write(|writer| {
        writer.set_time(now as i64);
        std::thread::scope(|scope| {
            let (sender, prepared) = mpsc::sync_channel(SLICES_AHEAD);
            let prepare = move || {
                let mut preparer = lock(preparer);
                for mut slice in slices() {
                    slice.iter_mut().flatten().for_each(|change| preparer.prepare(change));
                    if sender.send(slice).is_err() {
                        break;
                    }
                }
            };
            match several && std::thread::Builder::new().spawn_scoped(scope, prepare).is_ok() {
                true => apply(writer, prepared.into_iter(), model.as_deref()),
                false => apply(writer, slices(), model.as_deref()),
            }
        })
    })
}
