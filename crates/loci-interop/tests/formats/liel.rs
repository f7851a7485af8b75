use loci_core::{EdgeId, NodeId, Properties, Value};
use loci_interop::liel::blob::{Cursor, put_value};
use loci_interop::liel::{decode, encode};
use loci_interop::{EdgeRecord, Error, NodeRecord, Snapshot};
use proptest::prelude::*;
use proptest::sample::Index;

use crate::arbitrary;

const PAGE: usize = 4096;
const NODE_PAGE: usize = 4_198_400;
const EDGE_PAGE: usize = NODE_PAGE + (1 << 20);
const BLOB_PAGE: usize = EDGE_PAGE + (1 << 20);

/// Three nodes, the first with a text, and an edge from the first to the second.
fn sample(text: &str) -> Snapshot {
    let node = |id| NodeRecord { id: NodeId(id), labels: vec![], properties: Properties::new() };
    let mut nodes = vec![node(1), node(2), node(3)];
    nodes[0].properties.insert("a".into(), text.into());
    let (from, to, properties) = (NodeId(1), NodeId(2), Properties::new());
    let edges = vec![EdgeRecord { id: EdgeId(1), label: "R".into(), from, to, properties }];
    Snapshot { nodes, edges, next_node_id: 4, next_edge_id: 2 }
}

fn set_header_word(file: &mut [u8], at: usize, word: u64) {
    for (i, byte) in word.to_le_bytes().into_iter().enumerate() {
        file[104 + i] ^= std::mem::replace(&mut file[at + i], byte) ^ byte;
    }
}

fn log_entry(kind: u8, offset: usize, data: &[u8]) -> Vec<u8> {
    let length = |count: usize| (count as u32).to_le_bytes();
    let offset = (offset as u64).to_le_bytes();
    let body = [&length(data.len() + 21)[..], &[kind], &offset, &length(data.len()), data].concat();
    [&body[..], &crc32fast::hash(&body).to_le_bytes()].concat()
}

fn with_log(mut file: Vec<u8>, log: &[u8]) -> Vec<u8> {
    file[PAGE..][..log.len()].copy_from_slice(log);
    set_header_word(&mut file, 96, log.len() as u64);
    file
}

fn damage(file: &[u8]) -> String {
    match decode(file) {
        Err(Error::Damaged(message)) => message,
        other => panic!("expected damage, got {other:?}"),
    }
}

#[test]
fn a_log_counts_only_once_it_reaches_its_commit() {
    let (old, new) = (encode(&sample("old")).unwrap(), encode(&sample("new")).unwrap());
    let image = log_entry(1, BLOB_PAGE, &new[BLOB_PAGE..][..PAGE]);
    let mut log = [image, log_entry(2, 0, &[])].concat();
    assert_eq!(decode(&with_log(old.clone(), &log)).unwrap(), sample("new"));
    assert_eq!(decode(&with_log(old.clone(), &log[..log.len() - 1])).unwrap(), sample("old"));
    log[100] ^= 1;
    let mut torn = with_log(old, &log);
    assert_eq!(decode(&torn).unwrap(), sample("old"));
    set_header_word(&mut torn, 24, 4);
    assert!(damage(&torn).contains("the log at byte 4096 ends before its commit"));
}

#[test]
fn logged_pages_may_lie_past_the_end_of_the_file() {
    let whole = encode(&sample("text")).unwrap();
    let mut log: Vec<u8> = (whole.chunks(PAGE).enumerate().skip(1))
        .filter(|(_, page)| page.iter().any(|&byte| byte != 0))
        .flat_map(|(number, page)| log_entry(1, number * PAGE, page))
        .collect();
    log.extend(log_entry(2, 0, &[]));
    assert_eq!(decode(&with_log(whole[..NODE_PAGE].to_vec(), &log)).unwrap(), sample("text"));
}

#[test]
fn damage_is_reported_with_its_place() {
    let whole = encode(&sample("text")).unwrap();
    let node_index = BLOB_PAGE + (1 << 20);
    for (at, bytes, expected) in [
        (24, &[9][..], "the header at byte 0 fails its checksum"),
        (NODE_PAGE + 8, &[7], "node 1 at byte 4198408 holds the id 7"),
        (NODE_PAGE + 8 + 60, &[1], "the header counts 3 nodes, but the node slots hold 2"),
        (NODE_PAGE + 8 + 31, &[0xff], "not inside a blob extent"),
        (NODE_PAGE + 8 + 32, &[0], "its length is 0"),
        (EDGE_PAGE + 8 + 16, &[9], "edge 1 ends at node 9"),
        (EDGE_PAGE + 8 + 16, &[3], "node 2 at byte 4198472 has an edge list"),
        (EDGE_PAGE + 8 + 24, &[1], "edge 1 at byte 5246984 has an edge list"),
        (BLOB_PAGE + 15, &[0xff], "node 1 at byte 4198408 has bad data at byte 6295552"),
        (node_index, &(node_index as u64).to_le_bytes(), "met twice"),
        (node_index + 9, &[2], "lists more extents than it can hold"),
    ] {
        let mut file = whole.clone();
        file[at..][..bytes.len()].copy_from_slice(bytes);
        assert!(damage(&file).contains(expected), "{}", damage(&file));
    }
    assert!(damage(&whole[..whole.len() - 1]).contains("past the file's end"));
    assert!(damage(&whole[..100]).contains("cut short"));
}

#[test]
fn another_version_is_told_from_damage() {
    let mut file = encode(&sample("")).unwrap();
    set_header_word(&mut file, 16, 2 | 4096 << 32);
    assert!(matches!(decode(&file), Err(Error::UnsupportedVersion(_))));
}

#[test]
fn the_largest_record_fits_and_a_larger_one_is_named() {
    let largest = sample(&"x".repeat(1_048_568 - 15));
    assert_eq!(decode(&encode(&largest).unwrap()).unwrap(), largest);
    let error = encode(&sample(&"x".repeat(1_048_568 - 14))).unwrap_err();
    assert!(error.to_string().contains("node 1 takes 1048569 bytes"), "{error}");
}

#[test]
fn nesting_is_capped() {
    let nested = |levels| [[5, 1, 0, 0, 0].repeat(levels), vec![0]].concat();
    assert!(matches!(Cursor::new(&nested(32)).value(32), Ok(Value::List(_))));
    assert!(Cursor::new(&nested(33)).value(32).is_err());
}

proptest! {
    #[test]
    fn a_value_reads_back_and_no_part_of_it_does(value in arbitrary::value(), cut: Index) {
        let mut bytes = Vec::new();
        put_value(&mut bytes, &value);
        prop_assert_eq!(Cursor::new(&bytes).value(32).unwrap(), value);
        prop_assert!(Cursor::new(&bytes[..cut.index(bytes.len())]).value(32).is_err());
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(48))]

    #[test]
    fn a_file_reads_back_and_a_changed_byte_never_changes_its_shape(
        graph in arbitrary::graph(),
        changes in prop::collection::vec(any::<(Index, u8)>(), 16),
    ) {
        let mut file = encode(&graph).unwrap();
        prop_assert_eq!(&decode(&file).unwrap(), &graph);
        let shape = |graph: &Snapshot| {
            let nodes: Vec<_> = graph.nodes.iter().map(|node| node.id).collect();
            (nodes, graph.edges.iter().map(|edge| (edge.id, edge.from, edge.to)).collect::<Vec<_>>())
        };
        let used: Vec<usize> =
            (0..file.len()).step_by(8).filter(|&at| file[at..at + 8] != [0; 8]).collect();
        for (word, byte) in changes {
            let at = word.get(&used) + usize::from(byte % 8);
            let before = std::mem::replace(&mut file[at], byte);
            if let Ok(read) = decode(&file) {
                prop_assert_eq!(shape(&read), shape(&graph));
            }
            file[at] = before;
        }
    }
}
