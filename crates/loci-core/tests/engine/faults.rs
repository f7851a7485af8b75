//! Fails each read, write, resize and sync in turn, and fills the disk at every point.

use std::io::ErrorKind;

use fastrand::Rng;
use loci_core::{Config, Database, Durability, Error, StorageError};
use loci_storage::{Fault, SimulatedDisk};

use crate::model::{Model, identify, verify};
use crate::workload::Step;
use crate::{open, open_with, tiny};

/// Small commits, a checkpoint, a transaction larger than the log, an erasure and a vacuum.
fn script(model: &mut Model, rng: &mut Rng, index: usize) -> Option<Step> {
    Some(match index {
        0 | 1 | 4 | 7 => Step::Commit(vec![model.add_memory(rng)]),
        2 => Step::Checkpoint,
        3 => Step::Commit((0..110).map(|_| model.add_memory(rng)).collect()),
        5 => Step::Commit(vec![model.erase_scope("home")]),
        6 => Step::Vacuum,
        _ => return None,
    })
}

fn is_outcome_unknown(error: &Error) -> bool {
    matches!(error, Error::Storage(StorageError::OutcomeUnknown(_)))
}

/// Runs the script through one fault, which clears once it has been reported. Returns the calls made.
fn run_through(fault: Option<Fault>) -> Result<u64, String> {
    let (disk, mut rng, mut model) =
        (SimulatedDisk::default(), Rng::with_seed(9), Model::default());
    let reopen = |seed| {
        disk.set_fault(None);
        open(&disk, seed).map_err(|error| format!("reopening: {error}"))
    };
    disk.set_fault(fault);
    let mut database = open(&disk, 1).or_else(|_| reopen(2))?;
    for index in 0.. {
        let mut next = model.clone();
        let Some(step) = script(&mut next, &mut rng, index) else { break };
        let Err(error) = step.run(&mut database) else {
            model = next;
            continue;
        };
        disk.set_fault(None);
        let mut allowed = vec![model];
        if is_outcome_unknown(&error) {
            allowed.push(next);
            let refusal = Step::Checkpoint.run(&mut database);
            assert!(matches!(refusal, Err(Error::Storage(StorageError::Poisoned))), "{refusal:?}");
        }
        // Any other failure leaves the handle usable, and the data as it was.
        if is_outcome_unknown(&error) || matches!(error, Error::Storage(StorageError::Poisoned)) {
            database.close().map_err(|error| error.to_string())?;
            database = reopen(3 + index as u64)?;
        }
        let found = identify(&mut database, &allowed, index)
            .map_err(|fault| format!("{error}: {fault}"))?;
        model = allowed.swap_remove(found);
    }
    let _ = database.close();
    let calls = disk.calls();

    // Writes that a failed sync dropped still read back, so only a power cut shows what was built on them.
    let mut database = reopen(20)?;
    Step::Commit(vec![model.add_memory(&mut rng)])
        .run(&mut database)
        .map_err(|error| error.to_string())?;
    let mut recovered =
        open(&disk.now().cut_power(&mut rng), 21).map_err(|error| error.to_string())?;
    verify(&mut recovered, &[model], 0).map(|_| calls)
}

#[test]
fn every_call_fails_once_and_then_for_good() {
    let calls = run_through(None).unwrap();
    for call in 0..calls {
        for (lasting, kind) in
            [(false, ErrorKind::Other), (true, ErrorKind::Other), (true, ErrorKind::StorageFull)]
        {
            let fault = Fault { call, lasting, kind };
            run_through(Some(fault)).unwrap_or_else(|failure| panic!("{fault:?}: {failure}"));
        }
    }
    println!("{calls} calls, each failed in three ways");
    assert!(calls > 200);
}

#[test]
fn every_call_of_recovery_fails() {
    let (disk, mut rng, mut model) =
        (SimulatedDisk::default(), Rng::with_seed(9), Model::default());
    let mut database = open(&disk, 1).unwrap();
    (0..5)
        .for_each(|index| script(&mut model, &mut rng, index).unwrap().run(&mut database).unwrap());
    let mut allowed = vec![model.clone(), model];
    disk.take_moments();
    script(&mut allowed[1], &mut rng, 5).unwrap().run(&mut database).unwrap();
    for (seed, moment) in (0..).zip(disk.take_moments()) {
        for call in 0.. {
            let crashed = moment.cut_power(&mut Rng::with_seed(seed));
            crashed.set_fault(Some(Fault { call, lasting: false, kind: ErrorKind::Other }));
            let _ = open(&crashed, 2).and_then(|mut database| database.checkpoint());
            let reached = crashed.calls() > call;
            crashed.set_fault(None);
            open(&crashed, 3).unwrap().checkpoint().unwrap();
            verify(&mut open(&crashed.now().cut_power(&mut rng), 4).unwrap(), &allowed, 0).unwrap();
            if !reached {
                break;
            }
        }
    }
}

#[test]
fn a_full_disk_keeps_old_data_and_writes_resume_on_the_same_handle() {
    let mut refusals = [0; 8];
    for spare in 0..130 {
        let (disk, mut rng, mut model) =
            (SimulatedDisk::default(), Rng::with_seed(9), Model::default());
        let mut database: Database = open_with(
            &disk,
            Config { log_pages: 96, dirty_pages: 30, ..tiny(Durability::Full) },
            1,
        )
        .unwrap();
        for (index, refusals) in refusals.iter_mut().enumerate() {
            let before = model.clone();
            let step = script(&mut model, &mut rng, index).unwrap();
            disk.set_spare_blocks(Some(spare));
            if let Err(error) = step.run(&mut database) {
                assert!(
                    matches!(error, Error::Storage(StorageError::DiskFull(_))),
                    "{spare}, {index}: {error}"
                );
                *refusals += 1;
                verify(&mut database, &[before], index).unwrap();
                disk.set_spare_blocks(None);
                step.run(&mut database).unwrap();
            }
        }
        verify(&mut database, &[model], 0).unwrap();
    }
    let [_, _, checkpoint, large, _, erasure, vacuum, _] = refusals;
    assert!([checkpoint, large, erasure, vacuum].iter().all(|&count| count > 0), "{refusals:?}");
}
