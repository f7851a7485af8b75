//! Adding a memory: its key, the memory that it retires, and its automatic links.

use std::collections::{BTreeMap, BTreeSet};

use loci_storage::Order;
use serde::Deserialize;

use super::links::link_properties;
use super::{Memory, Outcome, Status, key_hash};
use crate::index::{Aspect, Facet};
use crate::layout::Body;
use crate::{NodeId, Prepared, Reader, Result, Uid, Writer};

#[derive(Clone, Debug, Deserialize)]
pub struct Relationship {
    pub entity: String,
    pub relationship: String,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct AddMemory {
    pub memory: Memory,
    #[serde(skip)]
    pub vectors: Vec<Vec<f32>>,
    /// From [`crate::Preparer`], after which the content and the vectors must not change.
    #[serde(skip)]
    pub prepared: Option<Prepared>,
    pub version: Option<u64>,
    pub respect_removals: bool,
    pub resolves: Option<Uid>,
    pub relationships: Vec<Relationship>,
    pub auto_link: usize,
}

impl Reader {
    /// The newest live memories in a set, newest first.
    pub(crate) fn newest_live(&self, facet: Facet, limit: usize) -> Result<Vec<u32>> {
        self.first_members(facet, Order::Falling, limit, |id| self.is_live_memory(id))
    }

    pub(crate) fn is_key_erased(&self, scope: &str, key: &str) -> Result<bool> {
        Ok(!self.members(Facet::erased_key(key_hash(scope, key)))?.is_empty())
    }

    /// The outcome if the memory's key means that it is not stored, or else the live holder of the key.
    fn judge_key(&self, add: &AddMemory) -> Result<Result<Option<NodeId>, Outcome>> {
        let Memory { scope, key: Some(key), content, deleted_at, .. } = &add.memory else {
            return Ok(Ok(None));
        };
        let holder = if deleted_at.is_none() { self.key_holder(scope, key)? } else { None };
        let earlier = match add.respect_removals {
            true => self.members(self.facet(Aspect::ScopeAndKey, &[scope, key]))?,
            false => Vec::new(),
        };
        for id in holder.map(|id| id.0).into_iter().chain(earlier.into_iter().rev()) {
            let other = self.stored_memory(id)?;
            if other.content == *content {
                return Ok(Err(Outcome::of(Status::Unchanged, other.id)));
            }
        }
        if add.respect_removals && self.is_key_erased(scope, key)? {
            return Ok(Err(Outcome::of(Status::Erased, add.memory.id)));
        }
        Ok(Ok(holder))
    }

    /// The links that a new memory asks for, as target, relationship and strength.
    fn planned_links<'a>(
        &self,
        memory: &Memory,
        named: &'a [Relationship],
        auto_link: usize,
    ) -> Result<Vec<(u32, &'a str, f64)>> {
        let tagged = |tag: &String, limit| {
            self.newest_live(self.facet(Aspect::ScopeAndTag, &[&memory.scope, tag]), limit)
        };
        let mut links = Vec::new();
        for Relationship { entity, relationship } in named {
            links.extend(tagged(entity, 1)?.pop().map(|id| (id, relationship.as_str(), 1.0)));
        }
        if auto_link > 0 && !memory.entities.is_empty() {
            // Whatever is among the newest overall is among the newest of each tag that it has.
            let (tags, mut shared) =
                (BTreeSet::from_iter(&memory.entities), BTreeMap::<u32, u32>::new());
            for tag in &tags {
                tagged(tag, auto_link)?
                    .into_iter()
                    .for_each(|id| *shared.entry(id).or_default() += 1);
            }
            let newest = shared.into_iter().rev().take(auto_link);
            links.extend(
                newest.map(|(id, count)| (id, "related_to", f64::from(count) / tags.len() as f64)),
            );
        }
        Ok(links)
    }
}

impl Writer {
    pub(crate) fn add_memory(&mut self, add: AddMemory, model: Option<&str>) -> Result<Outcome> {
        let (uid, timestamp) = (add.memory.id, add.memory.timestamp);
        if let Some(outcome) = self.outcome_if_known(uid)? {
            return Ok(outcome);
        }
        let resolved = add.resolves.map(|uid| self.require_memory(uid)).transpose()?;
        let holder = match self.judge_key(&add)? {
            Ok(holder) => holder.filter(|&holder| Some(holder) != resolved),
            Err(outcome) => return Ok(outcome),
        };
        match add.prepared {
            Some(_) => self.accept_finite_vectors(&add.vectors, model)?,
            None => self.accept_vectors(&add.vectors, model)?,
        }
        let retired = [resolved, holder].into_iter().flatten();
        retired.clone().try_for_each(|id| self.forget(id, timestamp).map(drop))?;

        let links = self.planned_links(&add.memory, &add.relationships, add.auto_link)?;
        let version = add.version.unwrap_or(self.version_after(0));
        let body = Body::Memory(add.memory);
        let id = match add.prepared {
            Some(prepared) => self.insert_prepared(uid, version, &body, prepared)?,
            None => self.insert_node(uid, version, &body, &add.vectors)?,
        };
        for (target, relationship, strength) in
            retired.map(|old| (old.0, "corrects", 1.0)).chain(links)
        {
            self.add_edge(id, relationship, NodeId(target), &link_properties(strength, timestamp))?;
        }
        Ok(Outcome { sequence: Some(id.0), ..Outcome::of(Status::Added, uid) })
    }
}
