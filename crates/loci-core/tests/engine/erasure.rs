//! What an erasure leaves in the file's bytes, and what it gives back.

use fastrand::Rng;
use loci_core::memory::{AddMemory, Change, Memory, RecordKind, Tombstone};
use loci_core::{Config, Database, Uid};
use loci_search::postings::term_hash;
use loci_search::vector::{Rotation, inverse_length, scaled};
use loci_storage::SimulatedDisk;

use crate::{assert_sound, contains, open_with};

fn apply(database: &mut Database, changes: impl IntoIterator<Item = Change>) {
    database
        .write(|writer| {
            changes.into_iter().try_for_each(|change| writer.apply(change, None).map(drop))
        })
        .unwrap();
}

fn add(id: u128, scope: &str, content: String, vector: Vec<f32>) -> Change {
    let memory = Memory { id: Uid(id), scope: scope.into(), content, ..Memory::default() };
    Change::Add(AddMemory { memory, vectors: vec![vector], ..AddMemory::default() })
}

fn erase(id: u128) -> Change {
    Change::Erase(Tombstone { of: RecordKind::Node, id: Uid(id), key_hash: None })
}

fn random_vector(rng: &mut Rng) -> Vec<f32> {
    (0..48).map(|_| rng.f32() - 0.5).collect()
}

fn bytes_of(values: &[f32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

#[test]
fn no_text_term_or_vector_stays_wherever_the_memory_had_got_to() {
    // In the log and the tail; in a segment; in a merged segment, after checkpoints.
    for later_writes in [0, 80, 700] {
        let (disk, mut rng) = (SimulatedDisk::default(), Rng::with_seed(later_writes as u64));
        let mut database =
            open_with(&disk, Config { log_pages: 128, ..Config::default() }, 1).unwrap();
        let vector = random_vector(&mut rng);
        apply(
            &mut database,
            [add(1, "mine", "the xylograph is under the mat".into(), vector.clone())],
        );
        // An earlier version of its record.
        apply(&mut database, [Change::Forget { id: Uid(1) }]);
        for id in 0..later_writes {
            apply(
                &mut database,
                [add(2 + id, "other", format!("the mat number {id}"), random_vector(&mut rng))],
            );
        }
        let traces = [
            b"xylograph".to_vec(),
            bytes_of(&vector[8..12]),
            term_hash("xylograph").to_le_bytes().to_vec(),
        ];
        let present =
            |disk: &SimulatedDisk| traces.each_ref().map(|trace| contains(&disk.bytes(), trace));
        assert_eq!(present(&disk), [true, true, later_writes > 0]);
        apply(&mut database, [erase(1)]);
        assert_eq!(present(&disk), [false; 3]);
        assert_sound(&mut database);
    }
}

#[test]
fn a_centre_that_was_computed_from_erased_vectors_goes_too() {
    let (disk, mut rng) = (SimulatedDisk::default(), Rng::with_seed(1));
    let mut database = open_with(&disk, Config::default(), 1).unwrap();
    let vector = random_vector(&mut rng);
    // The mean of a block of copies is the vector itself, and the next block takes it as its centre.
    apply(&mut database, (1..=64).map(|id| add(id, "mine", "copy".into(), vector.clone())));
    apply(
        &mut database,
        (65..80).map(|id| add(id, "other", "kept".into(), random_vector(&mut rng))),
    );
    database.checkpoint().unwrap();
    let rotated = Rotation::new(48).apply(&scaled(&vector, inverse_length(&vector).unwrap()));
    let holds_centre = || {
        let floats = Vec::from_iter(
            disk.bytes().as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)),
        );
        floats
            .windows(8)
            .any(|window| window.iter().zip(&rotated).all(|(a, b)| (a - b).abs() < 1e-4))
    };
    assert!(holds_centre());
    apply(&mut database, [Change::EraseScope { scope: "mine".into() }]);
    assert!(!holds_centre());
    assert_sound(&mut database);
}

#[test]
fn erased_space_is_used_again_and_vacuum_gives_it_back() {
    let (disk, mut rng) = (SimulatedDisk::default(), Rng::with_seed(2));
    let mut database = open_with(&disk, Config { log_pages: 16, ..Config::default() }, 1).unwrap();
    let mut fill = |database: &mut Database| {
        let text = |id| format!("note {id} {}", "of some length ".repeat(40));
        apply(
            database,
            (0..3_000).map(|id| add(rng.u128(..), "all", text(id), random_vector(&mut rng))),
        );
        database.checkpoint().unwrap();
        disk.bytes().len()
    };
    let first = fill(&mut database);
    apply(&mut database, [Change::EraseScope { scope: "all".into() }]);
    assert_sound(&mut database);
    // The growth is the tombstones, and the columns' unused rows.
    let second = fill(&mut database);
    assert!(second < first * 5 / 4, "{first} bytes grew to {second}");
    apply(&mut database, [Change::EraseScope { scope: "all".into() }]);
    database.vacuum().unwrap();
    assert!(disk.bytes().len() < first / 4, "{} bytes are left of {first}", disk.bytes().len());
    assert_sound(&mut database);
}
