//! Counts and distinct values over the memories that pass a filter.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::{Filter, Memory};
use crate::index::{Aspect, IdSet, ones};
use crate::{Direction, Reader, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Field {
    Scope,
    Entity,
    Type,
    Author,
    Thread,
}

impl Field {
    fn of(self, memory: &Memory) -> (Aspect, &[String]) {
        match self {
            Field::Scope => (Aspect::Scope, std::slice::from_ref(&memory.scope)),
            Field::Entity => (Aspect::Tag, &memory.entities),
            Field::Type => (Aspect::Type, std::slice::from_ref(&memory.kind)),
            Field::Author => (Aspect::Author, memory.author.as_slice()),
            Field::Thread => (Aspect::Thread, memory.thread.as_slice()),
        }
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct SummaryQuery {
    pub filter: Filter,
    pub facets: Vec<Field>,
    pub count_links: bool,
    pub bucket_ms: Option<i64>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct ValueCount {
    pub value: String,
    pub count: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Bucket {
    pub start: i64,
    pub count: usize,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Summary {
    pub count: usize,
    pub mean_importance: f64,
    pub mean_occurred_at: f64,
    pub facets: BTreeMap<Field, Vec<ValueCount>>,
    pub link_count: usize,
    pub buckets: Vec<Bucket>,
}

impl Reader {
    pub fn summarize(&self, query: &SummaryQuery) -> Result<Summary> {
        let selection = self.select(&query.filter)?;
        let (ids, mut rows) = (&selection.ids, self.rows());
        let (mut importance, mut occurred_at, mut buckets) =
            (0.0, 0i128, BTreeMap::<i64, usize>::new());
        for id in ids.iter() {
            let row = rows(id)?;
            importance += row.importance;
            occurred_at += i128::from(row.occurred_at);
            if let Some(width) = query.bucket_ms.filter(|&width| width > 0) {
                *buckets
                    .entry(row.occurred_at.div_euclid(width).saturating_mul(width))
                    .or_default() += 1;
            }
        }
        let mut facets = BTreeMap::new();
        for &field in &query.facets {
            let counts = self.distinct(ids.clone(), field)?.into_iter();
            facets
                .insert(field, counts.map(|(value, count)| ValueCount { value, count }).collect());
        }
        let counts_links = query.count_links && self.edge_count() > 0;
        let links =
            counts_links.then(|| self.edges_of(ids, Direction::Out, |end| ids.contains(end)));
        Ok(Summary {
            count: selection.count,
            mean_importance: importance / selection.count.max(1) as f64,
            mean_occurred_at: occurred_at as f64 / selection.count.max(1) as f64,
            facets,
            link_count: links.transpose()?.map_or(0, |links| links.len()),
            buckets: buckets.into_iter().map(|(start, count)| Bucket { start, count }).collect(),
        })
    }

    /// Counts a field's values. Where a memory has only one, the first to show it stands for all.
    fn distinct(&self, ids: IdSet, field: Field) -> Result<BTreeMap<String, usize>> {
        let (mut unseen, mut counts) = (ids.clone(), BTreeMap::new());
        for index in ids.span() {
            while let Some(bit) = ones(unseen.word(index)).next() {
                let memory = self.stored_memory(64 * index + bit)?;
                let (aspect, values) = field.of(&memory);
                for value in BTreeSet::from_iter(values) {
                    *counts.entry(value.clone()).or_default() += match field {
                        Field::Entity => 1,
                        _ => self.subtract(&mut unseen, self.facet(aspect, &[value]))?,
                    };
                }
                unseen.remove_word(index, 1 << bit);
            }
        }
        Ok(counts)
    }

    /// The distinct authors, among memories that pass, whose analysed name has one of the terms.
    pub fn authors(&self, terms: &[String], filter: &Filter) -> Result<Vec<String>> {
        let facets: Vec<_> =
            terms.iter().map(|term| self.facet(Aspect::AuthorTerm, &[term])).collect();
        let named = self.union(&facets, Some(&self.select(filter)?.ids))?;
        Ok(self.distinct(named, Field::Author)?.into_keys().collect())
    }
}
