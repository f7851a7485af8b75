//! The heap, tree, blobs and regions against plain collections, with the pager's budgets so small
//! that eviction, spills, journals and checkpoints happen all the time.

use std::collections::BTreeMap;

use fastrand::Rng;
use loci_storage::bytes::{get, put};
use loci_storage::*;

layout! {
    #[derive(Clone, Copy, Default)]
    struct Roots {
        heap: Heap,
        tree: Tree,
        region: Region,
    }
}

#[derive(Clone, Default)]
struct Model {
    records: Vec<(RecordRef, Vec<u8>)>,
    entries: BTreeMap<u128, u64>,
    bytes: Vec<u8>,
}

fn open(disk: &SimulatedDisk, seed: u64) -> Pager {
    let config = Config { cache_pages: 16, dirty_pages: 12, log_pages: 16, ..Config::default() };
    Pager::open(Box::new(disk.clone()), config, seed).unwrap()
}

fn noise(rng: &mut Rng, length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    rng.fill(&mut bytes);
    bytes
}

fn change(pager: &mut Pager, roots: &mut Roots, model: &mut Model, rng: &mut Rng) {
    match rng.u8(..10) {
        0..3 => {
            let length =
                [rng.usize(..200), rng.usize(4060..4100), rng.usize(..20_000)][rng.usize(..3)];
            let bytes = noise(rng, length);
            model.records.push((roots.heap.insert(pager, &bytes).unwrap(), bytes));
        }
        3..5 if !model.records.is_empty() => {
            let (record, _) = model.records.swap_remove(rng.usize(..model.records.len()));
            roots.heap.remove(pager, record).unwrap();
        }
        5..8 => {
            let (start, removing) = (rng.u128(..60_000), rng.u8(..3) == 0);
            for key in (start..start + 900).step_by(if removing { 1 } else { rng.usize(1..9) }) {
                let value = (!removing).then(|| rng.u64(..));
                let expected = match value {
                    Some(value) => model.entries.insert(key, value),
                    None => model.entries.remove(&key),
                };
                let check = |old| {
                    assert_eq!(old, expected);
                    value
                };
                roots.tree.update(pager, key, check).unwrap();
            }
        }
        _ => {
            let (offset, length) = (rng.usize(..model.bytes.len() + 9_000), rng.usize(1..9_000));
            let bytes = noise(rng, length);
            roots.region.write(pager, offset as u64, &bytes).unwrap();
            model.bytes.resize(model.bytes.len().max(offset + length), 0);
            model.bytes[offset..offset + length].copy_from_slice(&bytes);
        }
    }
}

/// Returns how many pages are in use.
fn compare(pager: &mut Pager, model: &Model, rng: &mut Rng) -> u32 {
    pager.begin_read().unwrap();
    let roots: Roots = pager.read_root(|root| get(root, 0)).unwrap();
    for (record, bytes) in &model.records {
        assert!(Heap::read(pager, *record, |stored| stored == bytes).unwrap());
    }
    let (low, mut found) = (rng.u128(..60_000), Vec::new());
    let keys = low..=low + rng.u128(..20_000);
    let collect = |key, value| {
        found.push((key, value));
        Ok::<_, Error>(true)
    };
    roots.tree.scan(pager, keys.clone(), Order::Falling, collect).unwrap();
    assert!(found.into_iter().eq(model.entries.range(keys).rev().map(|(&k, &v)| (k, v))));
    assert_eq!(roots.tree.get(pager, low).unwrap(), model.entries.get(&low).copied());
    let mut bytes = vec![0; model.bytes.len()];
    roots.region.read_uncached(pager, 0, &mut bytes).unwrap();
    assert!(bytes == model.bytes);

    let mut census = Census::new(pager);
    let free = pager.audit(&mut census).unwrap();
    let records: Vec<_> = model.records.iter().map(|record| record.0).collect();
    roots.heap.audit(pager, &mut census, &records).unwrap();
    roots.tree.audit(pager, &mut census).unwrap();
    roots.region.audit(pager, &mut census).unwrap();
    census.finish().unwrap();
    pager.end_read();
    pager.end().0 - pager.first_data_page().0 - free
}

fn transact(pager: &mut Pager, work: impl FnOnce(&mut Pager, &mut Roots)) {
    pager.begin_write().unwrap();
    let mut roots = pager.read_root(|root| get(root, 0)).unwrap();
    work(pager, &mut roots);
    put(pager.edit_root().unwrap(), 0, roots);
}

#[test]
fn two_handles_agree_with_the_model_and_every_page_comes_back() {
    for seed in 0..6 {
        let (mut rng, disk) = (Rng::with_seed(seed), SimulatedDisk::default());
        let mut handles = [open(&disk, rng.u64(..)), open(&disk, rng.u64(..))];
        let mut model = Model::default();
        for _ in 0..150 {
            let (pager, mut next) = (&mut handles[rng.usize(..2)], model.clone());
            transact(pager, |pager, roots| {
                for _ in 0..[1, 2, 25][rng.usize(..3)] {
                    change(pager, roots, &mut next, &mut rng);
                }
            });
            if rng.u8(..6) == 0 {
                pager.rollback();
            } else {
                pager.commit().unwrap();
                model = next;
            }
            if rng.u8(..15) == 0 {
                handles[0] = open(&disk, rng.u64(..));
            }
            compare(&mut handles[rng.usize(..2)], &model, &mut rng);
        }
        let mut region_pages = 0;
        transact(&mut handles[0], |pager, roots| {
            model
                .records
                .drain(..)
                .for_each(|(record, _)| roots.heap.remove(pager, record).unwrap());
            for key in std::mem::take(&mut model.entries).into_keys() {
                roots.tree.update(pager, key, |_| None).unwrap();
            }
            region_pages = roots.region.page_count();
        });
        handles[0].commit().unwrap();
        let root_and_index = 2;
        assert_eq!(
            compare(&mut handles[1], &model, &mut rng),
            region_pages + root_and_index,
            "seed {seed}"
        );
    }
}

#[test]
fn a_blob_with_several_index_pages_reads_from_any_offset() {
    let mut pager = Pager::open(Box::new(MemoryDisk::default()), Config::default(), 1).unwrap();
    let bytes = noise(&mut Rng::with_seed(1), 2_100 * PAYLOAD + 17);
    pager.begin_write().unwrap();
    let blob = Blob::create(&mut pager, &bytes).unwrap();
    let mut middle = Vec::new();
    blob.read(&pager, 1_020 * PAYLOAD - 5, 3 * PAYLOAD, &mut middle).unwrap();
    assert!(middle == bytes[1_020 * PAYLOAD - 5..][..3 * PAYLOAD]);
    assert!(blob.read_all(&pager).unwrap() == bytes);
    blob.free(&mut pager).unwrap();
    pager.commit().unwrap();
    assert_eq!(compare(&mut pager, &Model::default(), &mut Rng::with_seed(1)), 1);
}

#[test]
fn pages_past_4_gib_are_logged_spilled_and_read_back() {
    let (mut disk, mut rng) = (SimulatedDisk::default(), Rng::with_seed(7));
    let mut pager = open(&disk, 1);
    transact(&mut pager, |_, _| {});
    pager.commit().unwrap();
    pager.close().unwrap();
    // The disk is sparse, so moving the header's end is all that it takes to have a huge file.
    let (end, end_field) = (PageNo((1 << 20) - 3), 20);
    for copy in [PageNo(0), PageNo(1)] {
        let mut header = [0; PAGE_SIZE];
        disk.read_at(copy.offset(), &mut header).unwrap();
        put(&mut header, end_field, end);
        copy.reseal(&mut header);
        disk.write_at(copy.offset(), &header).unwrap();
    }
    disk.resize(end.offset()).unwrap();

    for length in [9_000, 300_000, 300_000] {
        let (mut pager, bytes) = (open(&disk, rng.u64(..)), noise(&mut rng, length));
        transact(&mut pager, |pager, roots| roots.region.write(pager, 0, &bytes).unwrap());
        pager.commit().unwrap();
        let (pager, mut read) = (open(&disk.now().cut_power(&mut rng), 2), vec![0; length]);
        let roots: Roots = pager.read_root(|root| get(root, 0)).unwrap();
        roots.region.read(&pager, 0, &mut read).unwrap();
        assert!(read == bytes && pager.end().offset() > 1 << 32);
    }
}

#[test]
fn whole_pages_written_straight_to_their_places_commit_whole_or_not_at_all() {
    let (disk, mut rng) = (SimulatedDisk::default(), Rng::with_seed(5));
    let (mut pager, bytes) = (open(&disk, 1), noise(&mut rng, 60 * PAYLOAD + 9));
    disk.take_moments();
    transact(&mut pager, |pager, roots| roots.region.write(pager, 0, &bytes).unwrap());
    pager.commit().unwrap();
    let kept = |disk: SimulatedDisk, rng: &mut Rng| {
        let mut pager = open(&disk, 2);
        let roots: Roots = pager.read_root(|root| get(root, 0)).unwrap();
        let kept = roots.region.page_count() > 0;
        let model =
            Model { bytes: if kept { bytes.clone() } else { Vec::new() }, ..Model::default() };
        compare(&mut pager, &model, rng);
        kept
    };
    for moment in disk.take_moments() {
        (0..8).for_each(|_| _ = kept(moment.cut_power(&mut rng), &mut rng));
    }
    assert!(kept(disk.now().cut_power(&mut rng), &mut rng));
}

#[test]
fn a_mirror_gives_the_regions_bytes_while_another_handle_changes_them() {
    // Smaller than the region, and large enough to grow.
    for most_pages in [4, 1_024] {
        let (disk, mut rng) = (SimulatedDisk::default(), Rng::with_seed(6));
        let (mut writing, mut reading) = (open(&disk, 1), open(&disk, 2));
        let (mut mirror, mut bytes) = (Mirror::new(most_pages), noise(&mut rng, 400 * PAYLOAD));
        let mut changed = 0..bytes.len();
        for _ in 0..40 {
            rng.fill(&mut bytes[changed.clone()]);
            transact(&mut writing, |pager, roots| {
                roots.region.write(pager, changed.start as u64, &bytes[changed.clone()]).unwrap();
            });
            writing.commit().unwrap();
            reading.begin_read().unwrap();
            mirror.follow(&reading.take_changes());
            let region = reading.read_root(|root| get::<Roots>(root, 0)).unwrap().region;
            for turn in 0..200 {
                let start =
                    if turn == 0 { changed.start } else { rng.usize(..bytes.len() - 20_000) };
                changed = start..start + rng.usize(1..20_000);
                for _ in 0..3 {
                    let read = mirror.read(&reading, region, start as u64, changed.len()).unwrap();
                    assert!(read == &bytes[changed.clone()]);
                }
            }
            reading.end_read();
        }
    }
}
