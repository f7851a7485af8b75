//! A whole file with some bytes changed under right checksums, which is what reaches the decoders
//! of trees, slots, extents and vectors. Every call may fail, but none may panic or hang, and what
//! repair makes of the file must be sound.

#![no_main]

use std::sync::LazyLock;

use loci_core::memory::*;
use loci_core::*;
use loci_storage::{PAGE_SIZE, PageNo, SimulatedDisk};

const LOG_PAGES: u32 = 4;

fn config() -> Config {
    Config { log_pages: LOG_PAGES, ..Config::default() }
}

fn open(disk: SimulatedDisk) -> Result<Database> {
    Database::on_disk(Box::new(disk), config(), [1; 16])
}

fn add(number: u32) -> Change {
    let memory = Memory {
        id: Uid(u128::from(number) << 100),
        content: format!("word{} shared", number % 9),
        entities: vec![format!("tag{}", number % 40)],
        scope: format!("scope{}", number % 2),
        thread: Some("thread".into()),
        key: Some(number.to_string()),
        access_count: number % 2,
        ..Memory::default()
    };
    let vectors = vec![vec![9.0, 9.0, number as f32 / 50.0]; 1 + usize::from(number % 10 == 0)];
    Change::Add(AddMemory {
        memory,
        vectors,
        auto_link: usize::from(number > 60),
        ..AddMemory::default()
    })
}

fn erase(number: u32) -> Change {
    Change::Erase(Tombstone {
        of: RecordKind::Node,
        id: Uid(u128::from(number) << 100),
        key_hash: None,
    })
}

/// The file, and the offsets worth changing: those at or beside a byte that is in use.
static SAMPLE: LazyLock<(Vec<u8>, Vec<usize>)> = LazyLock::new(|| {
    let disk = SimulatedDisk::default();
    let mut database = open(disk.clone()).unwrap();
    let fill = |writer: &mut Writer| {
        (1..68)
            .map(add)
            .chain([erase(66)])
            .try_for_each(|change| writer.apply(change, Some("model")).map(drop))?;
        writer.add_node(
            vec!["Long".into()],
            [("text".into(), Value::Text("\0".repeat(9_000)))].into(),
        )?;
        writer.create_index("Long", "number")
    };
    database.write(fill).unwrap();
    database.close().unwrap();
    let bytes = disk.bytes();
    let near_use =
        |&at: &usize| at % PAGE_SIZE < PAGE_SIZE - 8 && bytes[at.saturating_sub(2)..=at] != [0; 3];
    let offsets = (0..bytes.len()).filter(near_use).collect();
    (bytes, offsets)
});

fn read_everything(reader: &Reader) -> Result<()> {
    let (vector, everything) = (vec![1.0, 2.0, 3.0], Paging::default());
    let picks =
        [PickBy::Cosine, PickBy::Keywords].map(|by| Pick { by, limit: 3, within: None }).into();
    let (terms, vectors) = (vec!["word1".into()], vec![vector.clone()]);
    let _ = reader.candidates(&CandidateQuery {
        terms,
        vectors,
        picks,
        neighbours: 1,
        ..Default::default()
    });
    let _ = reader.search(&SearchQuery { vector, top_k: 3, exact: true, ..SearchQuery::default() });
    let _ = reader.list(&ListQuery { order_by: OrderBy::Timestamp, ..ListQuery::default() });
    let _ = reader.summarize(&SummaryQuery { count_links: true, ..SummaryQuery::default() });
    let _ = reader.links(&LinkQuery::default());
    let _ = reader.graph_records(&everything);
    reader.tombstones(&everything).map(drop)
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((action, edits)) = input.split_first() else { return };
    let (mut bytes, offsets) = (SAMPLE.0.clone(), &SAMPLE.1);
    for &[low, high, value] in edits.as_chunks().0 {
        let at = offsets[usize::from(u16::from_le_bytes([low, high])) % offsets.len()];
        bytes[at] = value;
        PageNo((at / PAGE_SIZE) as u32)
            .reseal(&mut bytes[at / PAGE_SIZE * PAGE_SIZE..][..PAGE_SIZE]);
    }
    let disk = SimulatedDisk::from_bytes(&bytes);
    if action % 5 == 0 {
        let mut repaired = open(SimulatedDisk::default()).unwrap();
        if repaired.salvage_from(Box::new(disk), config()).is_ok() {
            assert_eq!(repaired.check().unwrap(), Vec::<String>::new());
        }
        return;
    }
    let Ok(mut database) = open(disk) else { return };
    let changes =
        [add(100), erase(u32::from(*action) / 4), Change::EraseScope { scope: "scope1".into() }];
    let _ = match action % 5 {
        1 => database.check().map(drop),
        2 => database.read(read_everything),
        3 => database.vacuum(),
        _ => database.write(|writer| {
            changes.into_iter().try_for_each(|change| writer.apply(change, None).map(drop))
        }),
    };
});
