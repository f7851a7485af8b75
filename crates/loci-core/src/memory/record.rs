use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::index::Aspect;
use crate::layout::{Body, NodeSlot, State};
use crate::{Error, NodeId, NodeKind, Properties, Reader, Result, Uid};

/// Times are milliseconds since the epoch.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Memory {
    pub id: Uid,
    pub content: String,
    pub entities: Vec<String>,
    pub scope: String,
    #[serde(rename = "type")]
    pub kind: String,
    pub importance: f64,
    pub timestamp: i64,
    pub occurred_at: i64,
    pub author: Option<String>,
    pub thread: Option<String>,
    pub key: Option<String>,
    pub metadata: Option<Properties>,
    pub summary_level: u32,
    pub access_count: u32,
    pub last_accessed: Option<i64>,
    pub deleted_at: Option<i64>,
    /// Its node's id.
    #[serde(skip_deserializing)]
    pub sequence: u32,
    #[serde(skip_deserializing)]
    pub version: u64,
}

impl Memory {
    /// A copy of all but its text.
    pub fn without_content(&self) -> Memory {
        Memory {
            content: String::new(),
            entities: self.entities.clone(),
            scope: self.scope.clone(),
            kind: self.kind.clone(),
            author: self.author.clone(),
            thread: self.thread.clone(),
            key: self.key.clone(),
            metadata: self.metadata.clone(),
            ..*self
        }
    }
}

/// A persona value or a trace.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Entry {
    pub id: Uid,
    pub kind: NodeKind,
    pub scope: Option<String>,
    pub key: Option<String>,
    pub timestamp: i64,
    pub memory_ids: Vec<Uid>,
    pub data: Properties,
}

/// What a tombstone keeps of a key. It is the same in every file, unlike a facet.
pub(crate) fn key_hash(scope: &str, key: &str) -> Uid {
    let length = (scope.len() as u32).to_le_bytes();
    let digest =
        Sha256::new().chain_update(length).chain_update(scope).chain_update(key).finalize();
    Uid(digest[..16].iter().fold(0, |bits, &byte| bits << 8 | u128::from(byte)))
}

impl Reader {
    /// For an id that an index gave. The access counts are left at 0.
    pub(crate) fn stored_memory(&self, id: u32) -> Result<Memory> {
        self.memory_in(id, &self.node_slot(NodeId(id))?)
    }

    pub(crate) fn memory_in(&self, id: u32, slot: &NodeSlot) -> Result<Memory> {
        match self.body(NodeId(id), slot)? {
            Body::Memory(memory) => Ok(memory),
            _ => Err(self.damaged_node(NodeId(id), "is indexed as a memory, but is not one")),
        }
    }

    pub(crate) fn memory(&self, id: u32) -> Result<Memory> {
        let memory = self.stored_memory(id)?;
        let access = self.accesses()(id, memory.id)?;
        Ok(Memory { access_count: access.count, last_accessed: access.last(), ..memory })
    }

    pub(crate) fn entry(&self, id: u32) -> Result<Entry> {
        match self.body(NodeId(id), &self.node_slot(NodeId(id))?)? {
            Body::Entry(entry) => Ok(entry),
            _ => Err(self.damaged_node(NodeId(id), "is indexed as an entry, but is not one")),
        }
    }

    pub(crate) fn uid_of(&self, id: u32) -> Result<Uid> {
        match self.node_slot(NodeId(id))? {
            slot if slot.state.is_live() => Ok(Uid(slot.uid)),
            _ => Err(self.damaged_node(NodeId(id), "is gone, but something points to it")),
        }
    }

    pub(crate) fn find_memory(&self, uid: Uid) -> Result<Option<(NodeId, NodeSlot)>> {
        Ok(self.find_uid(uid)?.filter(|(_, slot)| slot.state == State::Memory))
    }

    pub(crate) fn require_memory(&self, uid: Uid) -> Result<NodeId> {
        Ok(self.find_memory(uid)?.ok_or(Error::MemoryNotFound(uid))?.0)
    }

    pub(crate) fn is_live_memory(&self, id: u32) -> Result<bool> {
        Ok(self.row(id)?.deleted_at == i64::MAX)
    }

    /// The live memory of a scope that has this key.
    pub fn key_holder(&self, scope: &str, key: &str) -> Result<Option<NodeId>> {
        Ok(self.newest_live(self.facet(Aspect::ScopeAndKey, &[scope, key]), 1)?.pop().map(NodeId))
    }

    /// Fails if `memory` is live and another live memory of its scope has its key.
    pub(crate) fn require_free_key(&self, memory: &Memory, own_id: Option<NodeId>) -> Result<()> {
        let Some(key) = memory.key.as_ref().filter(|_| memory.deleted_at.is_none()) else {
            return Ok(());
        };
        match self.key_holder(&memory.scope, key)?.filter(|&holder| Some(holder) != own_id) {
            Some(holder) => Err(Error::InvalidArgument(format!(
                "the key {key:?} now belongs to the memory {}; forget that one first",
                self.uid_of(holder.0)?
            ))),
            None => Ok(()),
        }
    }
}
