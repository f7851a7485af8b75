//! What handles see of each other, and what a transaction that fails leaves behind.

use fastrand::Rng;
use loci_core::{Config, Durability, Error, NodeId, Properties, Result, StorageError};
use loci_storage::{Disk, SimulatedDisk};

use crate::model::{Model, identify, verify};
use crate::workload::{Step, sample_file};
use crate::{assert_sound, open, open_with, tiny};

fn is_busy<T>(result: Result<T>) -> bool {
    matches!(result, Err(Error::Storage(StorageError::Busy)))
}

#[test]
fn three_handles_follow_long_random_work() {
    for seed in 0..4 {
        let (disk, mut rng, mut model) =
            (SimulatedDisk::default(), Rng::with_seed(seed), Model::default());
        let mut handles = [1, 2, 3].map(|seed| open(&disk, seed).unwrap());
        for turn in 0..400 {
            model.step(&mut rng).run(&mut handles[rng.usize(..2)]).unwrap();
            // The third looks only now and then, with caches that are several generations old.
            let looking = &mut handles[if rng.u8(..5) == 0 { 2 } else { turn % 2 }];
            identify(looking, std::slice::from_ref(&model), turn)
                .unwrap_or_else(|fault| panic!("seed {seed}: {fault}"));
        }
        verify(&mut handles[2], &[model], 0).unwrap();
    }
}

#[test]
fn a_long_reader_sees_one_state_and_holds_up_only_checkpoints() {
    let (disk, mut rng, mut model) =
        (SimulatedDisk::default(), Rng::with_seed(1), Model::default());
    // The log must hold several commits, or the first would need a checkpoint already.
    let config = Config { log_pages: 128, dirty_pages: 500, ..tiny(Durability::Full) };
    let mut writing = open_with(&disk, config, 2).unwrap();
    Step::Commit(model.operations(&mut rng, 100)).run(&mut writing).unwrap();
    writing.checkpoint().unwrap();
    let (mut reading, before) = (open(&disk, 1).unwrap(), model.clone());
    let note = |model: &mut Model, rng: &mut Rng| Step::Commit(vec![model.add_memory(rng)]);
    let refused = reading.read(|reader| -> Result<_> {
        loop {
            let mut next = model.clone();
            let step = note(&mut next, &mut rng);
            let result = step.run(&mut writing);
            assert!(Model::observe(reader)? == before && before.wrong_index(reader, 0)?.is_none());
            if result.is_err() {
                assert!(is_busy(result) && model != before);
                return Ok((step, next));
            }
            model = next;
        }
    });
    verify(&mut reading, &[model], 0).unwrap();
    let (step, model) = refused.unwrap();
    step.run(&mut writing).unwrap();
    verify(&mut reading, &[model], 0).unwrap();
}

#[test]
fn an_open_transaction_keeps_writers_out_and_is_hidden_from_readers() {
    let (disk, mut rng, mut model) =
        (SimulatedDisk::default(), Rng::with_seed(2), Model::default());
    let (mut first, mut second) = (open(&disk, 1).unwrap(), open(&disk, 2).unwrap());
    first.begin().unwrap();
    Step::Commit(model.operations(&mut rng, 120)).run(&mut first).unwrap();
    assert!(first.read(Model::observe).unwrap() == model);
    assert!(is_busy(second.begin()) && matches!(first.begin(), Err(Error::Transaction(_))));
    verify(&mut second, &[Model::default()], 0).unwrap();
    first.commit().unwrap();
    verify(&mut second, &[model], 0).unwrap();
}

#[test]
fn a_failure_dooms_a_transaction_only_once_it_has_changed_something() {
    let mut database = open(&SimulatedDisk::default(), 1).unwrap();
    let add = |writer: &mut loci_core::Writer| writer.add_node(vec![], Properties::new());
    database.begin().unwrap();
    database.write(add).unwrap();
    assert!(matches!(
        database.write(|writer| writer.delete_node(NodeId(9))),
        Err(Error::NodeNotFound(_))
    ));
    database.commit().unwrap();

    database.begin().unwrap();
    database.write(add).unwrap();
    assert!(
        database.write(|writer| add(writer).and_then(|_| writer.delete_node(NodeId(9)))).is_err()
    );
    assert!(matches!(database.write(add), Err(Error::Transaction(_))));
    assert!(matches!(database.commit(), Err(Error::Transaction(_))));
    assert_eq!(database.write(add).unwrap(), NodeId(2));
    assert_sound(&mut database);
}

#[test]
fn another_version_copied_over_the_open_file_is_noticed() {
    let (bytes, base) = sample_file(2);
    let diverge = |seed| {
        let (disk, mut model) = (SimulatedDisk::from_bytes(&bytes), base.clone());
        let mut database =
            open_with(&disk, Config { dirty_pages: 500, ..tiny(Durability::Full) }, seed).unwrap();
        Step::Commit(vec![model.add_memory(&mut Rng::with_seed(seed))]).run(&mut database).unwrap();
        (disk, database, model)
    };
    let (mut disk, mut database, ours) = diverge(11);
    identify(&mut database, &[ours], 0).unwrap();
    // The same generation with another log, then another file altogether.
    let (sibling, _, theirs) = diverge(12);
    for (bytes, model) in [(sibling.bytes(), theirs), sample_file(3)] {
        disk.resize(0).and_then(|()| disk.write_at(0, &bytes)).unwrap();
        identify(&mut database, &[model], 0).unwrap();
    }
    assert_sound(&mut database);
}

#[test]
fn catching_up_after_a_checkpoint_reads_little() {
    let (bytes, mut model) = sample_file(4);
    let (disk, config) =
        (SimulatedDisk::from_bytes(&bytes), Config { log_pages: 16, ..Config::default() });
    let mut reader = open_with(&disk, config.clone(), 1).unwrap();
    let mut reads_to_see = |model: &Model| {
        let before = disk.calls();
        identify(&mut reader, std::slice::from_ref(model), 0).unwrap();
        disk.calls() - before
    };
    let (cold, warm) = (reads_to_see(&model), reads_to_see(&model));
    let mut writer = open_with(&disk, config, 2).unwrap();
    Step::Commit(vec![model.add_memory(&mut Rng::with_seed(1))]).run(&mut writer).unwrap();
    writer.close().unwrap();
    let after = reads_to_see(&model);
    assert!(
        warm == 2 && after < cold / 3,
        "{cold} reads cold, {warm} warm, {after} after a checkpoint"
    );
}
