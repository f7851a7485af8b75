//! What a handle keeps in memory must never change an answer, whoever writes, and however often a
//! read gives up part-way.

use std::time::{Duration, Instant};

use fastrand::Rng;
use loci_core::memory::*;
use loci_core::{Config, Database, Durability, Error, Preparer, Reader, Result, StorageError, Uid};
use loci_storage::{Disk, Lock, LockMode, SimulatedDisk};

use crate::{assert_sound, open_with};

const SCOPES: u128 = 20;

fn config() -> Config {
    Config { durability: Durability::Normal, ..Config::default() }
}

/// Near one of three far centres, which take turns by the thousand, and on a plane through it, so
/// that no bound can rule a near row out.
fn vector(rng: &mut Rng, number: u128, dimensions: usize) -> Vec<f32> {
    let (mut axes, along) = (Rng::with_seed(number as u64 / 1_000 % 3), [rng.f32(), rng.f32()]);
    let mut value = || axes.f32() - 0.5;
    (0..dimensions).map(|_| value() + 0.3 * (along[0] * value() + along[1] * value())).collect()
}

fn add(rng: &mut Rng, number: u128, dimensions: usize) -> Change {
    let memory = Memory {
        id: Uid(number),
        content: format!("word{} {}", number % 7, "filler ".repeat(rng.usize(..5))),
        scope: format!("scope {}", number % SCOPES),
        occurred_at: number as i64,
        ..Memory::default()
    };
    Change::Add(AddMemory {
        memory,
        vectors: vec![vector(rng, number, dimensions)],
        ..AddMemory::default()
    })
}

fn write(database: &mut Database, changes: Vec<Change>) {
    let mut preparer = Preparer::default();
    let prepared = changes.into_iter().map(|mut change| {
        preparer.prepare(&mut change);
        Ok::<_, Error>(change)
    });
    database.write(|writer| writer.apply_all(prepared, None, drop)).unwrap();
}

/// Uses the codes, packed and not, both copies of the vectors, the times, the lengths and the tail.
fn ask(reader: &Reader, vector: &[f32]) -> Result<String> {
    let scoped = Filter { scope: Some("scope 3".into()), ..Filter::default() };
    let timed = Filter { occurred_from: Some(2_345.0), ..Filter::default() };
    let mut answers = String::new();
    for filter in [Filter::default(), scoped, timed] {
        let query = SearchQuery {
            vector: vector.into(),
            filter: filter.clone(),
            top_k: 5,
            ..Default::default()
        };
        let picks =
            [PickBy::Keywords, PickBy::Recency].map(|by| Pick { by, limit: 70, within: None });
        let gather = CandidateQuery {
            filter,
            vectors: vec![vector.into()],
            terms: vec!["word3".into()],
            picks: picks.into(),
            ..Default::default()
        };
        answers += &format!("{:?} {:?}", reader.search(&query)?, reader.candidates(&gather)?);
    }
    Ok(answers)
}

fn is_overdue<T>(result: &Result<T>) -> bool {
    matches!(result, Err(Error::Storage(StorageError::Overdue)))
}

#[test]
fn a_warm_handle_answers_as_a_new_one_does_after_any_write() {
    let (disk, mut rng, mut count) = (SimulatedDisk::default(), Rng::with_seed(1), 7_000);
    let [mut warm, mut other] = [1, 2].map(|seed| open_with(&disk, config(), seed).unwrap());
    write(&mut other, (0..count).map(|number| add(&mut rng, number, 64)).collect());
    for turn in 0..40 {
        let near = rng.u128(..count);
        let query = vector(&mut rng, near, 64);
        let nearest = SearchQuery { vector: query.clone(), top_k: 1, ..Default::default() };
        let id = warm.read(|reader| reader.search(&nearest)).unwrap()[0].id;
        let changes = match turn % 5 {
            0 => vec![Change::Erase(Tombstone { of: RecordKind::Node, id, key_hash: None })],
            1 => vec![Change::SetVectors { id, vectors: vec![vector(&mut rng, near + 1_000, 64)] }],
            2 => {
                let occurred_at = Some(rng.i64(0..20_000));
                vec![Change::Update {
                    id,
                    fields: MemoryPatch { occurred_at, ..Default::default() },
                    version: None,
                }]
            }
            3 => {
                other.touch(id, 5);
                other.save_access(Duration::ZERO).unwrap();
                Vec::new()
            }
            _ => {
                let first = count;
                count += [3, 900][rng.usize(..2)];
                (first..count).map(|number| add(&mut rng, number, 64)).collect()
            }
        };
        write(if rng.bool() { &mut warm } else { &mut other }, changes);
        // Each try gets further, since what it loads stays.
        let mut patience = Duration::ZERO;
        while is_overdue(&warm.read_before(Instant::now() + patience, |reader| ask(reader, &query)))
        {
            patience = 2 * patience + Duration::from_micros(20);
        }
        let expected =
            open_with(&disk, config(), 3).unwrap().read(|reader| ask(reader, &query)).unwrap();
        // By the third time, a scattered scope's codes are packed.
        for _ in 0..3 {
            assert!(warm.read(|reader| ask(reader, &query)).unwrap() == expected, "turn {turn}");
        }
    }
    assert_sound(&mut warm);
}

#[test]
fn a_scan_that_threads_share_finds_what_the_exact_one_does() {
    let (disk, mut rng) = (SimulatedDisk::default(), Rng::with_seed(2));
    let mut database = open_with(&disk, config(), 1).unwrap();
    // 2.5 MB of codes, and more floats than stay in memory.
    write(&mut database, (0..9_600).map(|number| add(&mut rng, number, 2_048)).collect());
    for number in (0..9_600).step_by(800) {
        let stored = database.read(|reader| reader.vectors(loci_core::NodeId(number + 1))).unwrap();
        let query = SearchQuery { vector: stored[0].clone(), top_k: 3, ..Default::default() };
        let [quick, exact] = [false, true].map(|exact| {
            let hits =
                database.read(|reader| reader.search(&SearchQuery { exact, ..query.clone() }));
            Vec::from_iter(hits.unwrap().into_iter().map(|hit| (hit.id, hit.similarity)))
        });
        assert!(quick == exact && quick[0].1 > 0.99999);
    }
}

#[test]
fn a_read_with_a_deadline_waits_for_no_lock() {
    let mut disk = SimulatedDisk::default();
    let patient = Config { busy_timeout: Duration::MAX, ..config() };
    let mut database = open_with(&disk, patient, 1).unwrap();
    let mut count = || {
        let tomorrow = Instant::now() + Duration::from_secs(86_400);
        database.read_before(tomorrow, |reader| Ok(reader.node_count()))
    };
    assert!(disk.try_lock(Lock::Readers, LockMode::Exclusive).unwrap());
    assert!(is_overdue(&count()));
    disk.unlock(Lock::Readers).unwrap();
    assert_eq!(count().unwrap(), 0);
}
