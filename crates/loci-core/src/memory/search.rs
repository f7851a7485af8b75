//! Search by cosine, alone or blended with what is known of each memory.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::listing::cursor_at;
use super::selection::Selection;
use super::{Filter, Memory, Page, Paging};
use crate::index::{Aspect, IdSet};
use crate::layout::NodeSlot;
use crate::vectors::{Hit, Nearest, Prior};
use crate::{NodeId, Reader, Result, Uid};

const DAY_MS: f64 = 86_400_000.0;

/// The weights of a score that is more than the cosine. The memory layer chooses them.
#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Blend {
    pub similarity: f64,
    pub recency: f64,
    pub decay_per_day: f64,
    pub now: f64,
    pub entity: f64,
    pub entities: Vec<String>,
    pub usage: f64,
    pub usage_saturation: f64,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct SearchQuery {
    #[serde(skip)]
    pub vector: Vec<f32>,
    pub model: Option<String>,
    pub filter: Filter,
    pub top_k: usize,
    pub exact: bool,
    pub min_similarity: Option<f64>,
    pub blend: Option<Blend>,
    pub include_memories: bool,
}

#[derive(Clone, Debug, Serialize)]
pub struct SearchHit {
    pub id: Uid,
    pub similarity: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub memory: Option<Memory>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct PairQuery {
    pub filter: Filter,
    pub min_similarity: f64,
    /// The most pairs for each later memory.
    pub neighbours: Option<usize>,
    #[serde(flatten)]
    pub paging: Paging,
}

#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct SimilarPair {
    pub later_id: Uid,
    pub earlier_id: Uid,
    pub similarity: f64,
}

impl Reader {
    pub fn search(&self, query: &SearchQuery) -> Result<Vec<SearchHit>> {
        let mut searcher = self.searcher(&query.vector, query.model.as_deref())?;
        let selection = self.select(&query.filter)?;
        let prior =
            query.blend.as_ref().map(|blend| self.prior(blend, &selection.ids)).transpose()?;
        let wanted = Nearest {
            min_cosine: query.min_similarity.map_or(f32::NEG_INFINITY, |least| least as f32),
            prior: prior.as_ref(),
            ..Nearest::new(query.top_k)
        };
        let hits = match query.exact {
            true => searcher.nearest_exactly(selection.masks(self)?, &wanted)?,
            false => searcher.nearest(selection.masks(self)?, &wanted)?,
        };
        let nodes = self.live_nodes(&Vec::from_iter(hits.iter().map(|hit| hit.id)))?;
        let found = |(Hit { id, cosine, .. }, node): (Hit, NodeSlot)| {
            let memory = query.include_memories.then(|| self.memory(id)).transpose()?;
            Ok(SearchHit { id: Uid(node.uid), similarity: cosine.into(), memory })
        };
        hits.into_iter().zip(nodes).map(found).collect()
    }

    /// What the blend adds to each memory's cosine.
    fn prior(&self, blend: &Blend, ids: &IdSet) -> Result<Prior> {
        let (first_id, mut rows) = (64 * ids.span().start, self.rows());
        let mut bonuses = vec![0.0; 64 * ids.span().len()];
        let mut accesses = self.stored_accesses();
        let pending = BTreeMap::from_iter(self.pending_access_by_id()?);
        for id in ids.iter() {
            let age_days = ((blend.now - rows(id)?.occurred_at as f64) / DAY_MS).max(0.0);
            let access = accesses(id)?.plus(pending.get(&NodeId(id)).copied().unwrap_or_default());
            bonuses[(id - first_id) as usize] = blend.recency
                * (-blend.decay_per_day * age_days).exp()
                + blend.usage * (f64::from(access.count) / blend.usage_saturation).min(1.0);
        }
        for tag in BTreeSet::from_iter(&blend.entities) {
            for id in self.union(&[self.facet(Aspect::Tag, &[tag])], Some(ids))?.iter() {
                bonuses[(id - first_id) as usize] += blend.entity / blend.entities.len() as f64;
            }
        }
        Ok(Prior { weight: blend.similarity, bonuses, first_id })
    }

    /// For each of a page of memories, the earlier ones of its scope that are at least this similar.
    pub fn similar_pairs(&self, query: &PairQuery) -> Result<Page<SimilarPair>> {
        let selection = self.select(&query.filter)?;
        let after = query.paging.position()?.map_or(0, |(_, id)| id);
        let mut rest = selection.ids.iter().filter(|&id| id > after);
        let page: Vec<u32> = rest.by_ref().take(query.paging.limit.unwrap_or(usize::MAX)).collect();
        let cursor = page.last().filter(|_| rest.next().is_some()).map(|&id| cursor_at((0, id)));

        let mut by_scope = BTreeMap::<String, Vec<u32>>::new();
        for id in page {
            by_scope.entry(self.stored_memory(id)?.scope).or_default().push(id);
        }
        let mut pairs = Vec::new();
        for (scope, ids) in by_scope {
            let mut peers =
                self.union(&[self.facet(Aspect::Scope, &[scope])], Some(&selection.ids))?;
            peers.truncate(ids[ids.len() - 1]);
            let peers = Selection::new(peers);
            for id in ids {
                let hits = self.similar_earlier(id, &peers, query)?;
                pairs.extend(hits.into_iter().map(|hit| (id, hit)));
            }
        }
        pairs.sort_by_key(|&(later, _)| later);
        let pair = |(later, Hit { id, cosine, .. })| {
            Ok(SimilarPair {
                later_id: self.uid_of(later)?,
                earlier_id: self.uid_of(id)?,
                similarity: cosine.into(),
            })
        };
        Ok(Page { items: pairs.into_iter().map(pair).collect::<Result<_>>()?, cursor })
    }

    /// Most similar first. Two memories are as similar as their closest vectors.
    fn similar_earlier(&self, id: u32, peers: &Selection, query: &PairQuery) -> Result<Vec<Hit>> {
        let min_cosine = query.min_similarity as f32;
        let limit = query.neighbours.unwrap_or(usize::MAX);
        let mut hits = Vec::new();
        for vector in self.vectors(NodeId(id))? {
            let wanted = Nearest { min_cosine, before: id, ..Nearest::new(limit) };
            hits.extend(self.searcher(&vector, None)?.nearest(peers.masks(self)?, &wanted)?);
        }
        Ok(Hit::best_of(hits, limit))
    }
}
