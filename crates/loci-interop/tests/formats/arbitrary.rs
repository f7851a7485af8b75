use loci_core::{EdgeId, NodeId, Properties, Value};
use loci_interop::{EdgeRecord, NodeRecord, Snapshot};
use proptest::collection::{btree_map, btree_set, vec};
use proptest::prelude::*;
use proptest::sample::Index;

pub fn text() -> impl Strategy<Value = String> {
    vec(any::<char>(), 0..6).prop_map(String::from_iter)
}

/// Its floats are finite, so that equal values compare equal.
pub fn value() -> impl Strategy<Value = Value> {
    let leaf = prop_oneof![
        Just(Value::Null),
        any::<bool>().prop_map(Value::Bool),
        any::<i64>().prop_map(Value::Int),
        any::<f64>().prop_map(Value::Float),
        any::<i8>().prop_map(|whole| Value::Float(whole.into())),
        text().prop_map(Value::Text),
    ];
    leaf.prop_recursive(4, 12, 3, |inner| {
        prop_oneof![
            vec(inner.clone(), 0..3).prop_map(Value::List),
            btree_map(text(), inner, 0..3).prop_map(Value::Map),
        ]
    })
}

fn properties() -> impl Strategy<Value = Properties> {
    btree_map(text(), value(), 0..3)
}

/// Its ids have gaps, and reach into a second extent.
pub fn graph() -> impl Strategy<Value = Snapshot> {
    let ids = || btree_set(1..20_000u32, 1..8);
    let nodes = vec((vec(text(), 0..3), properties()), 1..8);
    let edges = vec((text(), any::<[Index; 2]>(), properties()), 0..8);
    (ids(), nodes, ids(), edges).prop_map(|(node_ids, nodes, edge_ids, edges)| {
        let nodes: Vec<_> = (node_ids.into_iter().zip(nodes))
            .map(|(id, (labels, properties))| NodeRecord { id: NodeId(id), labels, properties })
            .collect();
        let edges = (edge_ids.into_iter().zip(edges))
            .map(|(id, (label, ends, properties))| {
                let [from, to] = ends.map(|end| end.get(&nodes).id);
                EdgeRecord { id: EdgeId(id), label, from, to, properties }
            })
            .collect();
        Snapshot { nodes, edges, next_node_id: 20_000, next_edge_id: 20_001 }
    })
}
