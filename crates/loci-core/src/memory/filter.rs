//! From a filter to the set of memories that pass it: first the indexed conditions, then the
//! columns of the rows that are left, and last, if need be, their records.

use std::cmp::Ordering;

use serde::Deserialize;

use crate::index::{Aspect, Facet, IdSet};
use crate::json::present;
use crate::layout::Row;
use crate::{Properties, Reader, Result, Value};

/// Tests on one top-level field of the metadata. An absent field counts as null.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default)]
pub struct Condition {
    pub field: String,
    #[serde(rename = "in")]
    pub among: Option<Vec<Value>>,
    #[serde(deserialize_with = "present")]
    pub ne: Option<Value>,
    pub gt: Option<Value>,
    pub gte: Option<Value>,
    pub lt: Option<Value>,
    pub lte: Option<Value>,
}

fn compare(left: &Value, right: &Value) -> Option<Ordering> {
    let number = |value: &Value| match *value {
        Value::Int(int) => Some(int as f64),
        Value::Float(float) => Some(float),
        _ => None,
    };
    match (left, right) {
        (Value::Text(left), Value::Text(right)) => Some(left.cmp(right)),
        _ => number(left)?.partial_cmp(&number(right)?),
    }
}

impl Condition {
    fn holds(&self, metadata: Option<&Properties>) -> bool {
        let value = metadata.and_then(|metadata| metadata.get(&self.field)).unwrap_or(&Value::Null);
        let ordered = |bound: &Option<Value>, wanted: fn(Ordering) -> bool| {
            bound.as_ref().is_none_or(|bound| compare(value, bound).is_some_and(wanted))
        };
        self.among.as_ref().is_none_or(|values| values.contains(value))
            && self.ne.as_ref() != Some(value)
            && ordered(&self.gt, Ordering::is_gt)
            && ordered(&self.gte, Ordering::is_ge)
            && ordered(&self.lt, Ordering::is_lt)
            && ordered(&self.lte, Ordering::is_le)
    }

    fn is_only_a_list(&self) -> bool {
        [&self.ne, &self.gt, &self.gte, &self.lt, &self.lte].iter().all(|test| test.is_none())
    }
}

/// The default passes every live memory.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Filter {
    pub scope: Option<String>,
    pub entities: Vec<String>,
    #[serde(rename = "type")]
    pub kind: Option<String>,
    pub author: Option<String>,
    pub thread: Option<String>,
    pub summary_level: Option<u32>,
    pub min_importance: Option<f64>,
    pub occurred_from: Option<f64>,
    pub occurred_before: Option<f64>,
    pub as_of: Option<f64>,
    pub include_deleted: bool,
    pub without_vector: bool,
    #[serde(rename = "where")]
    pub conditions: Vec<Condition>,
}

impl Filter {
    fn tests_rows(&self) -> bool {
        self.summary_level.is_some() || self.min_importance.is_some() || self.as_of.is_some()
    }

    fn passes(&self, row: &Row) -> bool {
        let existed = |at: f64| {
            row.timestamp as f64 <= at && (self.include_deleted || row.deleted_at as f64 > at)
        };
        self.summary_level.is_none_or(|level| row.summary_level == level)
            && self.min_importance.is_none_or(|least| row.importance >= least)
            && self.as_of.is_none_or(existed)
    }
}

impl Reader {
    /// The memories that pass a filter.
    pub(super) fn evaluate(&self, filter: &Filter) -> Result<IdSet> {
        let mut ids = self.narrow(None, filter)?;
        if !filter.include_deleted && filter.as_of.is_none() {
            self.subtract(&mut ids, Facet::FORGOTTEN)?;
        }
        Ok(ids)
    }

    /// The memories among `ids`, or among all, that pass every test but that of being live now.
    pub(crate) fn narrow(&self, ids: Option<&IdSet>, filter: &Filter) -> Result<IdSet> {
        // Each step is sets to be in one of. The likeliest to be small come first.
        let named = |aspect, name: &Option<String>| {
            name.as_ref().map(|name| vec![self.facet(aspect, &[name])])
        };
        let tag = |tag: &String| match &filter.scope {
            Some(scope) => self.facet(Aspect::ScopeAndTag, &[scope, tag]),
            None => self.facet(Aspect::Tag, &[tag]),
        };
        let mut steps = vec![
            match filter.entities.is_empty() {
                true => named(Aspect::Scope, &filter.scope),
                false => Some(filter.entities.iter().map(tag).collect()),
            },
            named(Aspect::Thread, &filter.thread),
            named(Aspect::Author, &filter.author),
            named(Aspect::Type, &filter.kind),
            filter.without_vector.then(|| vec![Facet::WITHOUT_VECTOR]),
        ];
        let mut unindexed = Vec::new();
        for condition in &filter.conditions {
            let facet = |value| self.metadata_facet(&condition.field, value);
            let step =
                condition.among.as_ref().and_then(|values| values.iter().map(facet).collect());
            unindexed.extend((step.is_none() || !condition.is_only_a_list()).then_some(condition));
            steps.push(step);
        }
        let mut narrowed: Option<IdSet> = None;
        for facets in steps.into_iter().flatten() {
            narrowed = Some(self.union(&facets, narrowed.as_ref().or(ids))?);
        }
        let mut ids = narrowed
            .or_else(|| ids.cloned())
            .map_or_else(|| self.union(&[Facet::MEMORIES], None), Ok)?;
        if filter.occurred_from.is_some() || filter.occurred_before.is_some() {
            let from = filter.occurred_from.unwrap_or(f64::NEG_INFINITY);
            ids =
                self.occurred_within(&ids, from, filter.occurred_before.unwrap_or(f64::INFINITY))?;
        }
        if filter.tests_rows() {
            let mut rows = self.rows();
            ids.try_retain(|id| rows(id).map(|row| filter.passes(&row)))?;
        }
        if !unindexed.is_empty() {
            ids.try_retain(|id| {
                let metadata = self.stored_memory(id).map(|memory| memory.metadata);
                metadata.map(|metadata| {
                    unindexed.iter().all(|condition| condition.holds(metadata.as_ref()))
                })
            })?;
        }
        Ok(ids)
    }
}
