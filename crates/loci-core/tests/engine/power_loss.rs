//! Cuts the power after every write, resize and sync of random work, and again during recovery.

use std::collections::BTreeSet;

use fastrand::Rng;
use loci_core::memory::Change;
use loci_core::{Database, Durability};
use loci_storage::{Barrier, Moment, SimulatedDisk};

use crate::model::{Model, verify};
use crate::workload::{Step, secret_of};
use crate::{contains, open, open_with, tiny};

const STEPS: std::ops::RangeInclusive<usize> = 4..=14;

#[derive(Debug, Default)]
struct Tally {
    states: usize,
    during_recovery: usize,
    syncs: Vec<Barrier>,
}

struct Run<'a> {
    rng: Rng,
    skipped: Option<Barrier>,
    tally: &'a mut Tally,
}

/// Fails if the bytes hold the text of a memory that `before` had and `after` has not.
fn require_erased(disk: &SimulatedDisk, before: &Model, after: &Model) -> Result<(), String> {
    let kept = BTreeSet::from_iter(after.memories().map(|(memory, _)| memory.id));
    let mut erased = before.memories().filter(|(memory, _)| !kept.contains(&memory.id)).peekable();
    let bytes = if erased.peek().is_some() { disk.bytes() } else { Vec::new() };
    match erased.step_by(4).any(|(memory, _)| contains(&bytes, secret_of(memory).as_bytes())) {
        true => Err("erased text is still in the file".into()),
        false => Ok(()),
    }
}

impl Run<'_> {
    fn open(&mut self, disk: &SimulatedDisk, durability: Durability) -> Result<Database, String> {
        open_with(disk, tiny(durability), self.rng.u64(..))
            .map_err(|error| format!("opening: {error}"))
    }

    /// One power cut. The file must open, be sound, be in an allowed state, and take a write.
    fn cut(&mut self, moment: &Moment, allowed: &[Model], again: bool) -> Result<(), String> {
        self.tally.states += 1;
        let disk = moment.cut_power(&mut self.rng);
        disk.skip(self.skipped);
        if again {
            disk.take_moments();
        }
        let mut database = self.open(&disk, Durability::Full)?;
        let found = verify(&mut database, allowed, self.tally.states)?;
        require_erased(&disk, &allowed[0], &allowed[found])?;
        let further =
            Change::Setting { name: "further".into(), value: Some(self.rng.u64(..).to_string()) };
        database
            .write(|writer| writer.apply(further, None))
            .map_err(|error| format!("writing: {error}"))?;
        if again {
            // What recovery has once shown must not go back on a second cut.
            for moment in disk.take_moments() {
                self.tally.during_recovery += 1;
                self.cut(&moment, &allowed[found..=found], false)?;
            }
        }
        Ok(())
    }

    fn cut_each(&mut self, moments: Vec<Moment>, allowed: &[Model]) -> Result<(), String> {
        moments.iter().try_for_each(|moment| {
            let again = self.rng.u8(..25) == 0;
            self.cut(moment, allowed, again)
        })
    }

    fn work(&mut self, durability: Durability) -> Result<(), String> {
        let disk = SimulatedDisk::default();
        disk.skip(self.skipped);
        disk.take_moments();
        let mut handles = [self.open(&disk, durability)?, self.open(&disk, durability)?];
        // The commits from the last that is known to be durable.
        let mut allowed = vec![Model::default()];
        // Creation has few steps and happens once, so each is cut several ways.
        let creation = disk.take_moments();
        (0..4).try_for_each(|_| self.cut_each(creation.clone(), &allowed))?;
        for _ in 0..self.rng.usize(STEPS) {
            let (before, mut model) =
                (allowed[allowed.len() - 1].clone(), allowed[allowed.len() - 1].clone());
            let (step, turn) = (model.step(&mut self.rng), self.rng.usize(..2));
            step.run(&mut handles[turn]).map_err(|error| format!("{error}"))?;
            verify(&mut handles[1 - turn], std::slice::from_ref(&model), turn)?;
            allowed.push(model.clone());
            self.cut_each(disk.take_moments(), &allowed)?;

            if durability == Durability::Full || matches!(step, Step::Checkpoint | Step::Vacuum) {
                allowed = vec![model.clone()];
            }
            (0..4).try_for_each(|_| {
                require_erased(&disk.now().cut_power(&mut self.rng), &before, &model)
            })?;
            self.cut(&disk.now(), &allowed, false)?;
            if self.rng.u8(..6) == 0 {
                let old = std::mem::replace(&mut handles[turn], self.open(&disk, durability)?);
                // A handle either closes or is killed.
                if self.rng.bool() {
                    old.close().map_err(|error| format!("closing: {error}"))?;
                }
                self.cut_each(disk.take_moments(), &allowed)?;
            }
        }
        self.tally.syncs.extend(disk.take_syncs());
        self.back_up(&mut handles[0], &allowed[allowed.len() - 1..])
    }

    fn back_up(&mut self, database: &mut Database, latest: &[Model]) -> Result<(), String> {
        let mut copy = SimulatedDisk::from_bytes(&[]);
        copy.skip(self.skipped);
        database.backup_to(&mut copy).map_err(|error| error.to_string())?;
        self.tally.syncs.extend(copy.take_syncs());
        self.cut(&copy.now(), latest, false)
    }
}

/// Runs seeds in turn until this many crash states have been checked.
fn sweep(
    seeds: impl Iterator<Item = u64>,
    states: usize,
    skipped: Option<Barrier>,
) -> Result<Tally, String> {
    let mut tally = Tally::default();
    for seed in seeds {
        let durability = if seed % 3 == 1 { Durability::Normal } else { Durability::Full };
        let mut run = Run { rng: Rng::with_seed(seed), skipped, tally: &mut tally };
        run.work(durability).map_err(|fault| format!("seed {seed}: {fault}"))?;
        if tally.states >= states {
            break;
        }
    }
    Ok(tally)
}

fn report(tally: &Tally) {
    println!("{} crash states, {} of them during recovery", tally.states, tally.during_recovery);
}

const BARRIERS: [Barrier; 11] = {
    use Barrier::*;
    [Length, Name, NewPages, Commit, Log, Checkpoint, Journal, Applied, Header, Trimmed, Backup]
};

#[test]
fn ten_thousand_crash_states() {
    let tally = sweep(0.., 10_000, None).unwrap();
    report(&tally);
    assert!(tally.during_recovery > 500);
    assert!(
        tally.syncs.iter().all(|sync| BARRIERS.contains(sync)),
        "a new sync must be added to BARRIERS"
    );
    assert!(
        BARRIERS.iter().all(|barrier| tally.syncs.contains(barrier)),
        "the work must reach every sync"
    );
}

#[test]
#[ignore = "takes over 20 minutes of processor time"]
fn a_million_crash_states() {
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let share = move |first: usize| {
        sweep((1_000 + first as u64..).step_by(threads), 1_000_000usize.div_ceil(threads), None)
    };
    let workers =
        Vec::from_iter((0..threads).map(|first| std::thread::spawn(move || share(first))));
    workers.into_iter().for_each(|worker| report(&worker.join().unwrap().unwrap()));
}

#[test]
fn taking_out_any_one_sync_fails_the_suite() {
    for barrier in BARRIERS {
        let fault =
            sweep(0.., 10_000, Some(barrier)).expect_err(&format!("{barrier:?} was not missed"));
        println!("without {barrier:?}: {fault}");
    }
}

#[test]
fn a_small_commit_is_one_write_and_one_sync() {
    let (disk, mut model, mut rng) =
        (SimulatedDisk::default(), Model::default(), Rng::with_seed(4));
    let mut database = open_with(&disk, loci_core::Config::default(), 1).unwrap();
    for _ in 0..200 {
        disk.take_moments();
        disk.take_syncs();
        Step::Commit(vec![model.add_memory(&mut rng)]).run(&mut database).unwrap();
        assert_eq!((disk.take_moments().len(), disk.take_syncs()), (2, vec![Barrier::Commit]));
    }
    verify(&mut database, &[model], 0).unwrap();
}

#[test]
fn records_left_in_the_log_by_an_earlier_generation_never_replay() {
    let (disk, mut model, mut rng) =
        (SimulatedDisk::default(), Model::default(), Rng::with_seed(5));
    let mut database = open(&disk, 1).unwrap();
    let set = |value: u32| Change::Setting { name: "turn".into(), value: Some(value.to_string()) };
    Step::Commit(model.operations(&mut rng, 5)).run(&mut database).unwrap();
    // One-page records wrap the 16-page log several times, each landing just before an old, whole one.
    for turn in 0..70 {
        database.write(|writer| writer.apply(set(turn), None)).unwrap();
        let mut reopened = open(&disk.now().cut_power(&mut rng), 2).unwrap();
        let seen =
            reopened.read(|reader| loci_core::Result::<_>::Ok(reader.settings()["turn"].clone()));
        assert_eq!(seen.unwrap(), turn.to_string());
    }
    verify(&mut database, &[model], 0).unwrap();
}
