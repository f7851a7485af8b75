//! Flipped bytes, cuts, and wrong bytes under right checksums.

use fastrand::Rng;
use loci_core::{Config, Database, Durability, Error, RepairReport, Result, StorageError};
use loci_storage::{PAGE_SIZE, PageNo, SimulatedDisk};

use crate::model::{Item, Model, verify};
use crate::workload::{Step, sample_file, secret_of};
use crate::{assert_sound, contains, open, open_with, tiny};

const FIRST_DATA_PAGE: usize = 18;

fn damaged_page<T: std::fmt::Debug>(result: Result<T>) -> Option<usize> {
    match result {
        Ok(_) => None,
        Err(Error::Storage(StorageError::Corrupted { page, .. })) => Some(page.0 as usize),
        Err(error) => panic!("damage gave another error: {error:?}"),
    }
}

/// Reads everything. Whatever does not fail must be right.
fn read_all(bytes: &[u8], model: &Model) -> Result<Vec<String>> {
    let mut database = open(&SimulatedDisk::from_bytes(bytes), 1)?;
    database.read(|reader| -> Result<()> {
        assert!(Model::observe(reader)? == *model);
        assert_eq!(model.wrong_index(reader, bytes.len())?, None);
        Ok(())
    })?;
    database.check()
}

#[test]
fn a_flipped_byte_gives_right_data_or_names_its_page() {
    let ((clean, model), mut rng) = (sample_file(1), Rng::with_seed(1));
    let in_each_page = (0..clean.len())
        .step_by(PAGE_SIZE)
        .flat_map(|start| [0, 1 + rng.usize(..4086), 4095].map(|at| start + at));
    let offsets = Vec::from_iter(in_each_page.chain(0..64).chain(PAGE_SIZE..PAGE_SIZE + 64));
    for &offset in &offsets {
        let (mut bytes, page) = (clean.clone(), offset / PAGE_SIZE);
        bytes[offset] ^= 1 << (offset % 8);
        match read_all(&bytes, &model) {
            Ok(problems) if page < FIRST_DATA_PAGE => assert!(problems.is_empty()),
            Ok(problems) => assert_eq!(
                problems,
                [format!("page {page} is damaged: its checksum does not match")]
            ),
            failed => {
                assert_eq!(damaged_page(failed), Some(page).filter(|&page| page >= FIRST_DATA_PAGE))
            }
        }
    }
    println!("{} flips in {} pages", offsets.len(), clean.len() / PAGE_SIZE);
}

#[test]
fn a_cut_names_the_first_missing_page_and_an_addition_is_ignored() {
    let (clean, model) = sample_file(2);
    let pages = (PAGE_SIZE..clean.len()).step_by(PAGE_SIZE).flat_map(|end| [end, end + 77]);
    for length in [1, 5, 12, 100, PAGE_SIZE - 1, clean.len() - 1].into_iter().chain(pages) {
        assert_eq!(damaged_page(read_all(&clean[..length], &model)), Some(length / PAGE_SIZE));
    }
    assert!(read_all(&[&clean[..], &[7; 9_000]].concat(), &model).unwrap().is_empty());
}

#[test]
fn a_page_in_another_place_is_damage() {
    let (mut bytes, model) = sample_file(3);
    bytes.copy_within(30 * PAGE_SIZE..31 * PAGE_SIZE, FIRST_DATA_PAGE * PAGE_SIZE);
    assert_eq!(damaged_page(read_all(&bytes, &model)), Some(FIRST_DATA_PAGE));
}

fn salvage(bytes: &[u8]) -> Result<(Database, RepairReport)> {
    let mut target = open(&SimulatedDisk::default(), 5)?;
    let report =
        target.salvage_from(Box::new(SimulatedDisk::from_bytes(bytes)), tiny(Durability::Full))?;
    assert_sound(&mut target);
    Ok((target, report))
}

#[test]
fn wrong_bytes_under_a_right_checksum_never_hang_or_panic() {
    let ((clean, model), mut noticed) = (sample_file(4), 0);
    let used = Vec::from_iter(
        (FIRST_DATA_PAGE * PAGE_SIZE..clean.len())
            .filter(|&at| ![0, b' ', b'x'].contains(&clean[at])),
    );
    for seed in 0..1_500 {
        let (mut bytes, mut rng) = (clean.clone(), Rng::with_seed(seed));
        // The root and the starts of pages hold most of the pointers and counts.
        let at = match seed % 3 {
            0 => FIRST_DATA_PAGE * PAGE_SIZE + rng.usize(..160),
            1 => rng.usize(FIRST_DATA_PAGE..clean.len() / PAGE_SIZE) * PAGE_SIZE + rng.usize(..64),
            _ => used[rng.usize(..used.len())],
        };
        bytes[at] = [0, 1, 0xff, rng.u8(18..140), rng.u8(..)][rng.usize(..5)];
        PageNo((at / PAGE_SIZE) as u32)
            .reseal(&mut bytes[at / PAGE_SIZE * PAGE_SIZE..][..PAGE_SIZE]);

        let mut database = open(&SimulatedDisk::from_bytes(&bytes), 1).unwrap();
        noticed += usize::from(!database.check().unwrap().is_empty());
        let _ = database.read(Model::observe);
        let _ = database.read(|reader| model.wrong_index(reader, at));
        let _ = Step::Commit(model.clone().operations(&mut rng, 12)).run(&mut database);
        if seed % 8 == 0 {
            let _ = database.vacuum();
            salvage(&bytes).unwrap();
        }
    }
    // The rest changed nothing, or changed a value that no index repeats.
    assert!(noticed > 900, "the checker noticed only {noticed}");
}

#[test]
fn repair_loses_only_what_was_in_the_damaged_page() {
    let (clean, model) = sample_file(5);
    assert_eq!(verify(&mut salvage(&clean).unwrap().0, std::slice::from_ref(&model), 0), Ok(0));
    for page in FIRST_DATA_PAGE..clean.len() / PAGE_SIZE {
        let mut bytes = clean.clone();
        bytes[page * PAGE_SIZE + 100] ^= 1;
        let (mut target, report) = salvage(&bytes).unwrap();
        assert_eq!(report.damaged_pages, [page as u32]);
        let saved = target.read(Model::observe).unwrap();
        let lost = Vec::from_iter(model.nodes.keys().filter(|id| !saved.nodes.contains_key(id)));
        assert!(
            lost.len() <= report.nodes_lost.len() + report.nodes_unknown as usize,
            "page {page}"
        );
        assert!(model.edges.len() - saved.edges.len() <= report.edges_lost as usize, "page {page}");
        assert!(saved.edges.iter().all(|(id, edge)| model.edges[id] == *edge));
        for (memory, vectors) in model.memories() {
            match saved.nodes.get(&memory.sequence) {
                Some(Item::Memory(kept, kept_vectors)) => {
                    assert_eq!(kept, memory, "page {page}");
                    assert!(
                        kept_vectors == vectors || report.vectors_lost.contains(&memory.id),
                        "page {page}"
                    );
                }
                // A long record also has pages of its own, and one that lists them.
                _ => assert!(
                    format!("{memory:?}").len() > PAGE_SIZE
                        || contains(
                            &clean[page * PAGE_SIZE..][..PAGE_SIZE],
                            secret_of(memory).as_bytes()
                        ),
                    "page {page} took a memory that was not in it"
                ),
            }
        }
    }
}

#[test]
fn repair_reads_a_file_that_is_cut_or_has_no_header() {
    let (clean, model) = sample_file(6);
    let mut headless = clean.clone();
    headless[..2 * PAGE_SIZE].fill(0x55);
    assert_eq!(verify(&mut salvage(&headless).unwrap().0, std::slice::from_ref(&model), 0), Ok(0));

    let (_, report) = salvage(&clean[..clean.len() * 2 / 3]).unwrap();
    assert!(!report.damaged_pages.is_empty());
    assert!((1..model.memories().count()).contains(&(report.memories_saved as usize)));
}

#[test]
fn a_file_that_is_not_ours_is_refused_and_left_alone() {
    let log_end = FIRST_DATA_PAGE * PAGE_SIZE;
    let almost_blank = [vec![0; log_end - 1], vec![1]].concat();
    for bytes in [
        b"hello".to_vec(),
        vec![0; 100],
        vec![0; log_end + 1],
        almost_blank,
        b"SQLite format 3\0".repeat(600),
    ] {
        let disk = SimulatedDisk::from_bytes(&bytes);
        for read_only in [false, true] {
            let opened = open_with(&disk, Config { read_only, ..tiny(Durability::Full) }, 1);
            assert!(matches!(opened.err(), Some(Error::Storage(StorageError::Foreign(_)))));
        }
        assert!(matches!(salvage(&bytes).err(), Some(Error::Storage(StorageError::Foreign(_)))));
        assert!(disk.bytes() == bytes);
    }
}
