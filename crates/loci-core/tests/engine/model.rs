//! What a database should hold, in plain collections, and the comparison with one that does.

use std::collections::{BTreeMap, BTreeSet};

use loci_core::memory::*;
use loci_core::*;

pub const SCOPES: [&str; 2] = ["home", "work"];
pub const WORDS: [&str; 6] = ["amber", "birch", "coral", "delta", "ember", "fjord"];
pub const LABELS: [&str; 2] = ["Task", "a label that is too long for the slot of an edge"];

#[derive(Clone, Debug, PartialEq)]
#[allow(clippy::large_enum_variant)]
pub enum Item {
    Plain(Vec<String>, Properties),
    Memory(Memory, Vec<Vec<f32>>),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Model {
    pub nodes: BTreeMap<u32, Item>,
    pub edges: BTreeMap<u32, (u32, String, u32, Properties)>,
    pub last_node: u32,
    pub last_edge: u32,
    pub node_tombstones: usize,
    pub has_index: bool,
}

pub fn cosine(a: &[f32], b: &[f32]) -> f64 {
    let dot = |a: &[f32], b: &[f32]| {
        a.iter().zip(b).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum::<f64>()
    };
    dot(a, b) / (dot(a, a) * dot(b, b)).sqrt()
}

impl Model {
    pub fn memories(&self) -> impl Iterator<Item = (&Memory, &Vec<Vec<f32>>)> {
        self.nodes.values().filter_map(|item| match item {
            Item::Memory(memory, vectors) => Some((memory, vectors)),
            Item::Plain(..) => None,
        })
    }

    /// Reads a database's records.
    pub fn observe(reader: &Reader) -> Result<Model> {
        let tombstones = reader.tombstones(&Paging::default())?.items;
        let mut model = Model {
            last_node: reader.next_node_id().0 - 1,
            last_edge: reader.next_edge_id().0 - 1,
            node_tombstones: tombstones
                .iter()
                .filter(|tombstone| tombstone.of == RecordKind::Node)
                .count(),
            has_index: !reader.indexes().is_empty(),
            ..Model::default()
        };
        for id in reader.node_ids() {
            let Some(node) = reader.node(id?)? else { continue };
            let item = match reader.get(node.uid, None)? {
                Some(memory) => {
                    Item::Memory(Memory { version: 0, ..memory }, reader.vectors(node.id)?)
                }
                None => Item::Plain(node.labels, node.properties),
            };
            model.nodes.insert(node.id.0, item);
        }
        for id in reader.edge_ids() {
            let Some(edge) = reader.edge(id?)? else { continue };
            model.edges.insert(edge.id.0, (edge.from.0, edge.label, edge.to.0, edge.properties));
        }
        Ok(model)
    }

    /// Puts a question to each kind of index, and names the first that answers otherwise than brute force.
    pub fn wrong_index(&self, reader: &Reader, turn: usize) -> Result<Option<&'static str>> {
        let (scope, word) = (SCOPES[turn % 2], WORDS[turn % 6]);
        let filter = Filter { scope: Some(scope.into()), ..Filter::default() };
        let live: Vec<_> =
            self.memories().filter(|(m, _)| m.scope == scope && m.deleted_at.is_none()).collect();
        let ids = |keep: &dyn Fn(&Memory) -> bool| {
            Vec::from_iter(live.iter().filter(|(m, _)| keep(m)).map(|(m, _)| m.id))
        };

        let tagged = Filter { entities: vec![word.into()], ..filter.clone() };
        let listed = reader.list(&ListQuery { filter: tagged, ..ListQuery::default() })?.items;
        if !listed
            .iter()
            .map(|memory| memory.id)
            .eq(ids(&|m| m.entities.iter().any(|tag| tag == word)))
        {
            return Ok(Some("tags"));
        }

        let picks = vec![Pick { by: PickBy::Keywords, limit: usize::MAX, within: None }];
        let query = CandidateQuery {
            filter: filter.clone(),
            terms: vec![word.into()],
            picks,
            ..Default::default()
        };
        let holding = ids(&|m| m.content.split(' ').any(|held| held == word));
        if reader.candidates(&query)?.columns.ids != holding {
            return Ok(Some("keywords"));
        }

        let vector: Vec<f32> =
            (0..crate::workload::DIMENSIONS).map(|at| ((at + turn) % 5) as f32 - 1.7).collect();
        let best =
            |vectors: &[Vec<f32>]| vectors.iter().map(|v| cosine(v, &vector)).reduce(f64::max);
        let mut expected: Vec<f64> = live.iter().filter_map(|(_, vectors)| best(vectors)).collect();
        expected.sort_by(|a, b| b.total_cmp(a));
        expected.truncate(5);
        let hits =
            reader.search(&SearchQuery { vector, filter, top_k: 5, ..SearchQuery::default() })?;
        if hits.len() != expected.len()
            || hits.iter().zip(expected).any(|(hit, e)| (hit.similarity - e).abs() > 1e-5)
        {
            return Ok(Some("vectors"));
        }
        self.wrong_graph_index(reader, turn)
    }

    fn wrong_graph_index(&self, reader: &Reader, turn: usize) -> Result<Option<&'static str>> {
        let value = Value::Int(turn as i64 % 3);
        let tasks = |keep: &dyn Fn(&Properties) -> bool| {
            let is_task = |item: &Item| matches!(item, Item::Plain(labels, p) if labels.contains(&"Task".into()) && keep(p));
            Vec::from_iter(
                self.nodes.iter().filter(|(_, item)| is_task(item)).map(|(&id, _)| NodeId(id)),
            )
        };
        if reader.nodes_labelled("Task")? != tasks(&|_| true) {
            return Ok(Some("labels"));
        }
        if reader.indexed_nodes("Task", "n", &value)?
            != self.has_index.then(|| tasks(&|p| p.get("n") == Some(&value)))
        {
            return Ok(Some("properties"));
        }
        for source in BTreeSet::from_iter(self.edges.values().map(|edge| edge.0)) {
            let walked = reader
                .adjacent(NodeId(source), Direction::Out)?
                .map(|a| a.map(|a| (a.edge.0, a.node.0)));
            let expected = self
                .edges
                .iter()
                .rev()
                .filter(|(_, edge)| edge.0 == source)
                .map(|(&id, edge)| (id, edge.2));
            if walked.collect::<Result<Vec<_>>>()? != Vec::from_iter(expected) {
                return Ok(Some("adjacency"));
            }
        }
        Ok(None)
    }
}

/// Which of the allowed states a database is in, with all its indexes right. The error says why none.
pub fn identify(database: &mut Database, allowed: &[Model], turn: usize) -> Result<usize, String> {
    let identified = database.read(|reader| -> Result<_> {
        let observed = Model::observe(reader)?;
        let Some(index) = allowed.iter().rposition(|model| *model == observed) else {
            return Ok(Err("its records are those of no allowed commit".into()));
        };
        Ok(observed
            .wrong_index(reader, turn)?
            .map_or(Ok(index), |index| Err(format!("wrong {index}"))))
    });
    identified.map_err(|error| error.to_string())?
}

/// As `identify`, after the integrity checker has passed.
pub fn verify(database: &mut Database, allowed: &[Model], turn: usize) -> Result<usize, String> {
    match database.check().map_err(|error| error.to_string())?.first() {
        Some(problem) => Err(problem.clone()),
        None => identify(database, allowed, turn),
    }
}
