//! Seeded random work, applied to the model when it is drawn and to a database when it is run.

use fastrand::Rng;
use loci_core::memory::*;
use loci_core::*;

use crate::model::{Item, LABELS, Model, SCOPES, WORDS};

pub const DIMENSIONS: usize = 12;
const NOW: i64 = 1_000;

#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant)]
pub enum Operation {
    Change(Change),
    AddNode(Vec<String>, Properties),
    SetNode(u32, Vec<String>, Properties),
    DeleteNode(u32),
    AddEdge(u32, String, u32, Properties),
    DeleteEdge(u32),
    CreateIndex,
}

#[derive(Clone, Debug)]
pub enum Step {
    Commit(Vec<Operation>),
    RollBack(Vec<Operation>),
    Checkpoint,
    Vacuum,
}

impl Step {
    pub fn run(&self, database: &mut Database) -> Result<()> {
        let apply = |operations: &[Operation], writer: &mut Writer| {
            writer.set_time(NOW);
            let both_changes = |a: &Operation, b: &Operation| a.change().and(b.change()).is_some();
            operations.chunk_by(both_changes).try_for_each(|run| match run {
                [only] => only.clone().run(writer),
                _ => apply_together(run, writer),
            })
        };
        match self {
            Step::Commit(operations) => database.write(|writer| apply(operations, writer)),
            Step::RollBack(operations) => {
                database.begin()?;
                let applied = database.write(|writer| apply(operations, writer));
                database.rollback().and(applied)
            }
            Step::Checkpoint => database.checkpoint(),
            Step::Vacuum => database.vacuum(),
        }
    }
}

/// The way that a large write takes.
fn apply_together(operations: &[Operation], writer: &mut Writer) -> Result<()> {
    let mut preparer = Preparer::default();
    let changes = operations.iter().filter_map(Operation::change).cloned().map(|mut change| {
        preparer.prepare(&mut change);
        Ok(change)
    });
    writer.apply_all(changes, Some("test"), drop)
}

impl Operation {
    fn change(&self) -> Option<&Change> {
        if let Operation::Change(change) = self { Some(change) } else { None }
    }

    fn run(self, writer: &mut Writer) -> Result<()> {
        match self {
            Operation::Change(change) => writer.apply(change, Some("test")).map(drop),
            Operation::AddNode(labels, properties) => writer.add_node(labels, properties).map(drop),
            Operation::SetNode(id, labels, properties) => {
                writer.set_node(NodeId(id), labels, properties)
            }
            Operation::DeleteNode(id) => writer.delete_node(NodeId(id)),
            Operation::AddEdge(from, label, to, properties) => {
                writer.add_edge(NodeId(from), &label, NodeId(to), &properties).map(drop)
            }
            Operation::DeleteEdge(id) => writer.delete_edge(EdgeId(id)),
            Operation::CreateIndex => writer.create_index("Task", "n").map(drop),
        }
    }
}

/// A word that only this memory holds.
pub fn secret_of(memory: &Memory) -> String {
    format!("zq{:012x}", memory.id.0 as u64 >> 16)
}

fn pick<T: Clone>(rng: &mut Rng, items: impl Iterator<Item = T>) -> Option<T> {
    rng.choice(Vec::from_iter(items))
}

fn properties(rng: &mut Rng) -> Properties {
    let filler = "x".repeat([0, 30, 30, 5_000][rng.usize(..4)]);
    [("n".into(), Value::Int(rng.i64(0..3))), ("filler".into(), Value::Text(filler))].into()
}

fn vectors(rng: &mut Rng) -> Vec<Vec<f32>> {
    // The shared part makes full blocks choose a centre.
    let count = [0, 1, 1, 1, 1, 3][rng.usize(..6)];
    (0..count).map(|_| (0..DIMENSIONS).map(|_| 0.5 + rng.f32()).collect()).collect()
}

impl Model {
    /// Draws a step and applies it to the model.
    pub fn step(&mut self, rng: &mut Rng) -> Step {
        match rng.u8(..20) {
            0 => Step::Checkpoint,
            1 => Step::Vacuum,
            2 => Step::RollBack(self.clone().operations(rng, 25)),
            5 if rng.bool() => {
                *self = Model::default();
                Step::Commit(vec![Operation::Change(Change::Clear {})])
            }
            // Far more than the log holds, and than a transaction keeps in memory.
            3 | 4 => Step::Commit(self.operations(rng, 50)),
            _ => {
                let count = rng.usize(1..4);
                Step::Commit(self.operations(rng, count))
            }
        }
    }

    pub fn operations(&mut self, rng: &mut Rng, count: usize) -> Vec<Operation> {
        // Half of the transactions erase nothing, since one that does takes another path.
        let erasing = rng.bool();
        std::iter::repeat_with(|| self.operation(rng, erasing)).flatten().take(count).collect()
    }

    fn operation(&mut self, rng: &mut Rng, erasing: bool) -> Option<Operation> {
        let memory = pick(rng, self.memories().map(|(memory, _)| memory)).cloned();
        let plain = pick(
            rng,
            self.nodes
                .iter()
                .filter(|(_, item)| matches!(item, Item::Plain(..)))
                .map(|(&id, _)| id),
        );
        let label = LABELS[rng.usize(..2)].to_owned();
        Some(match rng.u16(..300) {
            0..130 => self.add_memory(rng),
            130..145 => {
                self.forget(memory.as_ref()?.sequence);
                Operation::Change(Change::Forget { id: memory?.id })
            }
            145..155 => {
                let (memory, vectors) = (memory?, vectors(rng));
                self.nodes.insert(memory.sequence, Item::Memory(memory.clone(), vectors.clone()));
                Operation::Change(Change::SetVectors { id: memory.id, vectors })
            }
            155..190 if erasing => {
                self.remove(memory.as_ref()?.sequence);
                Operation::Change(Change::Erase(Tombstone {
                    of: RecordKind::Node,
                    id: memory?.id,
                    key_hash: None,
                }))
            }
            190 | 191 if erasing => self.erase_scope(&memory?.scope),
            192 | 193 if erasing => {
                *self = Model::default();
                Operation::Change(Change::Clear {})
            }
            194..220 => {
                let properties = properties(rng);
                self.add_node(Item::Plain(vec![label.clone()], properties.clone()));
                Operation::AddNode(vec![label], properties)
            }
            220..232 => {
                let properties = properties(rng);
                self.nodes.insert(plain?, Item::Plain(vec![label.clone()], properties.clone()));
                Operation::SetNode(plain?, vec![label], properties)
            }
            232..242 => {
                self.remove(plain?);
                Operation::DeleteNode(plain?)
            }
            242..282 => {
                let (from, to) = (
                    pick(rng, self.nodes.keys().copied())?,
                    pick(rng, self.nodes.keys().copied())?,
                );
                let properties = if rng.bool() { properties(rng) } else { Properties::new() };
                self.add_edge(from, &label, to, properties.clone());
                Operation::AddEdge(from, label, to, properties)
            }
            282..296 => {
                let id = pick(rng, self.edges.keys().copied())?;
                self.edges.remove(&id);
                Operation::DeleteEdge(id)
            }
            296.. => {
                self.has_index = true;
                Operation::CreateIndex
            }
            _ => return None,
        })
    }

    pub fn add_memory(&mut self, rng: &mut Rng) -> Operation {
        let mut memory = Memory {
            id: Uid(rng.u128(..)),
            sequence: self.last_node + 1,
            scope: SCOPES[rng.usize(..2)].into(),
            entities: vec![WORDS[rng.usize(..6)].into()],
            key: (rng.u8(..5) == 0).then(|| format!("key {}", rng.u8(..3))),
            timestamp: NOW,
            ..Memory::default()
        };
        // Long metadata makes a record overflow its page, and a long text makes a segment of the tail.
        let filler = Value::Text("x".repeat([0, 0, 0, 0, 300, 9_000][rng.usize(..6)]));
        memory.metadata = Some([("filler".into(), Value::List(vec![filler]))].into());
        let padding = " ".repeat(if rng.u8(..60) == 0 { 16 << 10 } else { 0 });
        let words = [WORDS[rng.usize(..6)], WORDS[rng.usize(..6)]].join(" ");
        memory.content = format!("{} {words}{padding}", secret_of(&memory));
        let holds_key = |other: &Memory| {
            other.deleted_at.is_none() && (&other.scope, &other.key) == (&memory.scope, &memory.key)
        };
        let holder = self
            .memories()
            .find(|(other, _)| memory.key.is_some() && holds_key(other))
            .map(|(m, _)| m.sequence);
        let vectors = vectors(rng);
        self.add_node(Item::Memory(memory.clone(), vectors.clone()));
        if let Some(holder) = holder {
            self.forget(holder);
            let properties =
                [("strength".into(), Value::Float(1.0)), ("timestamp".into(), Value::Int(NOW))];
            self.add_edge(memory.sequence, "corrects", holder, properties.into());
        }
        Operation::Change(Change::Add(AddMemory { memory, vectors, ..AddMemory::default() }))
    }

    pub fn erase_scope(&mut self, scope: &str) -> Operation {
        let doomed = Vec::from_iter(
            self.memories().filter(|(m, _)| m.scope == scope).map(|(m, _)| m.sequence),
        );
        doomed.into_iter().for_each(|id| self.remove(id));
        Operation::Change(Change::EraseScope { scope: scope.into() })
    }

    fn add_node(&mut self, item: Item) {
        self.last_node += 1;
        self.nodes.insert(self.last_node, item);
    }

    fn add_edge(&mut self, from: u32, label: &str, to: u32, properties: Properties) {
        self.last_edge += 1;
        self.edges.insert(self.last_edge, (from, label.into(), to, properties));
    }

    fn forget(&mut self, id: u32) {
        if let Some(Item::Memory(memory, _)) = self.nodes.get_mut(&id) {
            memory.deleted_at = Some(NOW);
        }
    }

    fn remove(&mut self, id: u32) {
        self.nodes.remove(&id);
        self.edges.retain(|_, edge| edge.0 != id && edge.2 != id);
        self.node_tombstones += 1;
    }
}

/// A cleanly closed file that uses every structure, and its model.
pub fn sample_file(seed: u64) -> (Vec<u8>, Model) {
    let (mut rng, disk, mut model) =
        (Rng::with_seed(seed), loci_storage::SimulatedDisk::default(), Model::default());
    let mut database = crate::open(&disk, seed).unwrap();
    while model.memories().count() < 90 || !model.has_index || model.node_tombstones == 0 {
        Step::Commit(model.operations(&mut rng, 20)).run(&mut database).unwrap();
    }
    database.close().unwrap();
    (disk.bytes(), model)
}
