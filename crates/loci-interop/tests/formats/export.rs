use loci_interop::Error;
use loci_interop::export::{Document, read, write};
use proptest::prelude::*;
use proptest::sample::Index;

use crate::arbitrary;

#[test]
fn a_wrong_shape_names_the_record() {
    const NODE: &str = r#"{"id": 4, "labels": [], "properties": {}}"#;
    let edge = r#"{"id": 1, "label": "", "from_node": 4, "to_node": 5, "properties": {}}"#;
    for (nodes, edges, expected) in [
        (format!("{NODE}, 7"), "", "nodes[1] must be an object"),
        (NODE.replace("[]", "[1]"), "", "nodes[0] needs \"labels\""),
        (NODE.replace('4', "4.0"), "", "nodes[0] needs \"id\""),
        (format!("{NODE}, {NODE}"), "", "two of the nodes have the id 4"),
        (NODE.to_owned(), edge, "edge 1 names node 5"),
    ] {
        let text = format!(r#"{{"export_version": 1, "nodes": [{nodes}], "edges": [{edges}]}}"#);
        let error = read(text.as_bytes()).unwrap_err();
        assert!(matches!(&error, Error::Shape(message) if message.contains(expected)), "{error}");
        assert!(matches!(read(&text.as_bytes()[..text.len() - 1]), Err(Error::Syntax(_))));
    }
}

proptest! {
    #[test]
    fn an_export_reads_back_renumbered(graph in arbitrary::graph()) {
        let imported = read(write(graph.clone(), Document::Export).unwrap().as_bytes()).unwrap();
        let old_id = |id: u32| imported.node_ids[id as usize - 1] as u32;
        let mut restored = imported.graph.clone();
        restored.nodes.iter_mut().for_each(|node| node.id.0 = old_id(node.id.0));
        for (edge, &id) in restored.edges.iter_mut().zip(&imported.edge_ids) {
            (edge.id.0, edge.from.0, edge.to.0) = (id as u32, old_id(edge.from.0), old_id(edge.to.0));
        }
        let mut nodes = graph.nodes;
        nodes.iter_mut().for_each(|node| node.labels.sort());
        prop_assert_eq!((restored.nodes, restored.edges), (nodes, graph.edges));
    }

    #[test]
    fn a_changed_export_is_refused_or_has_no_loose_edge(
        graph in arbitrary::graph(),
        at: Index,
        byte in 0x20..0x7fu8,
    ) {
        let mut text = write(graph, Document::Export).unwrap().into_bytes();
        *at.get_mut(&mut text) = byte;
        if let Ok(imported) = read(&text) {
            let ends = imported.graph.edges.iter().flat_map(|edge| [edge.from.0, edge.to.0]);
            prop_assert!(ends.max().unwrap_or(0) as usize <= imported.graph.nodes.len());
        }
    }
}
