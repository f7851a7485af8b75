//! Recall against brute force, on vectors that defeat a plain sign code.

use fastrand::Rng;
use loci_core::memory::*;
use loci_core::{Config, Database, Durability, Result, Uid};
use loci_storage::MemoryDisk;

use crate::assert_sound;

const QUERIES: usize = 60;

fn gaussian(rng: &mut Rng, dimensions: usize) -> Vec<f32> {
    let mut one =
        || (-2.0 * (1.0 - rng.f32()).ln()).sqrt() * (std::f32::consts::TAU * rng.f32()).cos();
    (0..dimensions).map(|_| one()).collect()
}

fn plus(a: &[f32], scale: f32, b: &[f32]) -> Vec<f32> {
    a.iter().zip(b).map(|(a, b)| a + scale * b).collect()
}

fn unit(vector: &[f32]) -> Vec<f64> {
    let length = vector.iter().map(|&value| f64::from(value).powi(2)).sum::<f64>().sqrt();
    vector.iter().map(|&value| f64::from(value) / length).collect()
}

fn store(rows: &[Vec<f32>], batch: usize) -> Database {
    let config = Config { durability: Durability::Normal, ..Config::default() };
    let mut database = Database::on_disk(Box::new(MemoryDisk::default()), config, [1; 16]).unwrap();
    for (first, rows) in (0..).step_by(batch).zip(rows.chunks(batch)) {
        let add = |(id, row): (u128, &Vec<f32>)| {
            let memory =
                Memory { id: Uid(id), scope: format!("scope {}", id % 50), ..Memory::default() };
            Change::Add(AddMemory { memory, vectors: vec![row.clone()], ..AddMemory::default() })
        };
        let mut changes = (first..).zip(rows).map(add);
        database
            .write(|writer| changes.try_for_each(|change| writer.apply(change, None).map(drop)))
            .unwrap();
    }
    database
}

fn search(database: &mut Database, query: SearchQuery) -> Vec<SearchHit> {
    database.read(|reader| reader.search(&SearchQuery { top_k: 10, ..query })).unwrap()
}

/// Stores `count` draws, and queries with more. A hit is right if it is as near as the true tenth,
/// to within the rounding of a 32-bit sum.
fn assert_recall(
    name: &str,
    count: usize,
    batch: usize,
    mut draw: impl FnMut(&mut Rng, usize) -> Vec<f32>,
) {
    let mut rng = Rng::with_seed(count as u64);
    let rows = Vec::from_iter((0..count).map(|index| draw(&mut rng, index)));
    let (mut database, units, mut right) =
        (store(&rows, batch), Vec::from_iter(rows.iter().map(|row| unit(row))), 0);
    for turn in 0..QUERIES {
        let vector = draw(&mut rng, turn * count / QUERIES);
        let query = unit(&vector);
        let cosines = Vec::from_iter(
            units.iter().map(|row| row.iter().zip(&query).map(|(a, b)| a * b).sum::<f64>()),
        );
        let tenth = *cosines.clone().select_nth_unstable_by(9, |a, b| b.total_cmp(a)).1;
        for hit in search(&mut database, SearchQuery { vector, ..SearchQuery::default() }) {
            assert!((hit.similarity - cosines[hit.id.0 as usize]).abs() < 2e-6);
            right += usize::from(cosines[hit.id.0 as usize] >= tenth - 3e-7);
        }
    }
    let recall = right as f64 / (10 * QUERIES) as f64;
    println!("{name}: recall {recall:.4}");
    assert!(recall >= 0.99, "{name}: recall {recall}");
    assert_sound(&mut database);
}

#[test]
fn vectors_with_no_structure_in_any_number_of_dimensions() {
    for (dimensions, count) in [(8, 10_000), (37, 10_000), (384, 10_000), (1_536, 3_000)] {
        assert_recall(&format!("{dimensions} dimensions"), count, count, |rng, _| {
            gaussian(rng, dimensions)
        });
    }
}

#[test]
fn a_large_shared_component_in_one_batch_or_one_write_at_a_time() {
    let shared = gaussian(&mut Rng::with_seed(1), 200);
    for (noise, batch) in [(0.3, 8_000), (0.03, 8_000), (0.3, 1)] {
        let name = format!("shared component, noise {noise}, batches of {batch}");
        assert_recall(&name, 8_000, batch, |rng, _| plus(&shared, noise, &gaussian(rng, 200)));
    }
}

#[test]
fn values_that_are_all_positive_or_mostly_zero() {
    assert_recall("positive", 10_000, 1_000, |rng, _| (0..128).map(|_| rng.f32()).collect());
    let sparse = |rng: &mut Rng| if rng.u8(..20) == 0 { rng.f32() } else { 0.0 };
    assert_recall("sparse", 10_000, 1_000, |rng, _| (0..300).map(|_| sparse(rng)).collect());
}

#[test]
fn clusters_of_near_copies_together_or_scattered() {
    let centres = Vec::from_iter((0..20).map(|seed| gaussian(&mut Rng::with_seed(seed), 128)));
    assert_recall("copies together", 10_000, 777, |rng, index| {
        plus(&centres[index / 500], 0.02, &gaussian(rng, 128))
    });
    assert_recall("copies scattered", 10_000, 777, |rng, index| {
        plus(&centres[index % 20], 0.02, &gaussian(rng, 128))
    });
}

#[test]
fn near_copies_with_few_distinct_values() {
    assert_recall("few values", 3_000, 3_000, |rng, _| {
        let mut values = Vec::from_iter((0..384).map(|at| (at % 2 * 4) as f32));
        (0..4).for_each(|_| values[rng.usize(..384)] += 0.5 * f32::from(rng.u8(1..5)));
        values
    });
}

#[test]
fn a_store_that_drifts() {
    let [start, end] = [1, 2].map(|seed| gaussian(&mut Rng::with_seed(seed), 96));
    assert_recall("drift", 10_000, 100, |rng, index| {
        plus(&plus(&start, index as f32 / 2_500.0 - 2.0, &end), 0.2, &gaussian(rng, 96))
    });
}

#[test]
fn lengths_do_not_matter_and_zeros_score_nothing() {
    let direction = gaussian(&mut Rng::with_seed(1), 16);
    let mut database =
        store(&[1e-30, 1.0, 1e37, 0.0].map(|scale| plus(&[0.0; 16], scale, &direction)), 4);
    for (exact, scale) in [(false, 1e-35), (true, 1e37)] {
        let hits = search(
            &mut database,
            SearchQuery {
                vector: plus(&[0.0; 16], scale, &direction),
                exact,
                ..Default::default()
            },
        );
        assert!(hits[..3].iter().all(|hit| (hit.similarity - 1.0).abs() < 1e-6));
        assert_eq!((hits[3].id, hits[3].similarity), (Uid(3), 0.0));
    }
    assert_sound(&mut database);
}

#[test]
fn a_filter_and_a_floor_apply_before_the_top_k() {
    let mut rng = Rng::with_seed(3);
    let mut database = store(&Vec::from_iter((0..20_000).map(|_| gaussian(&mut rng, 24))), 20_000);
    for turn in 0..50 {
        let filter = Filter { scope: Some(format!("scope {turn}")), ..Filter::default() };
        let query =
            SearchQuery { vector: gaussian(&mut rng, 24), filter, ..SearchQuery::default() };
        let exact = search(&mut database, SearchQuery { exact: true, ..query.clone() });
        assert!(exact.len() == 10 && exact.iter().all(|hit| hit.id.0 % 50 == turn));
        let floored = search(
            &mut database,
            SearchQuery { min_similarity: Some(exact[3].similarity), ..query },
        );
        assert!(floored.iter().map(|hit| hit.id).eq(exact[..4].iter().map(|hit| hit.id)));
    }
    assert_sound(&mut database);
}

#[test]
fn dropping_the_vectors_lets_another_dimension_in() {
    let mut database = store(&vec![vec![1.0; 40]; 200], 200);
    search(&mut database, SearchQuery { vector: vec![1.0; 40], ..SearchQuery::default() });
    let replace = |writer: &mut loci_core::Writer| -> Result<_> {
        writer.apply(Change::DropVectors {}, None)?;
        writer
            .apply(Change::SetVectors { id: Uid(7), vectors: vec![vec![2.0; 100]] }, Some("wider"))
    };
    database.write(replace).unwrap();
    let hits =
        search(&mut database, SearchQuery { vector: vec![1.0; 100], ..SearchQuery::default() });
    assert_eq!(Vec::from_iter(hits.iter().map(|hit| hit.id)), [Uid(7)]);
    assert_sound(&mut database);
}

#[test]
fn a_search_before_the_first_vector_fixes_no_dimension() {
    let mut database = store(&[], 1);
    let query = SearchQuery { vector: vec![1.0; 100], ..SearchQuery::default() };
    assert!(search(&mut database, query.clone()).is_empty());
    let add = AddMemory { vectors: vec![vec![2.0; 100]], ..AddMemory::default() };
    database.write(|writer| writer.apply(Change::Add(add), None)).unwrap();
    assert_eq!(search(&mut database, query).len(), 1);
    assert_sound(&mut database);
}
