//! Fetching and listing memories and entries.

use loci_storage::Order;
use serde::{Deserialize, Serialize};

use super::{Entry, Filter, Memory};
use crate::index::{Aspect, Facet, IdSet};
use crate::json::present;
use crate::layout::Body;
use crate::{Error, NodeId, NodeKind, Reader, Result, Uid};

/// A place in an ordering: its key, and the id that breaks ties. A cursor is the last one given.
type Position = (i64, u32);

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Paging {
    pub limit: Option<usize>,
    pub cursor: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Page<T> {
    pub items: Vec<T>,
    pub cursor: Option<String>,
}

pub(super) fn cursor_at((key, id): Position) -> String {
    format!("{key}.{id}")
}

impl Paging {
    pub(super) fn position(&self) -> Result<Option<Position>> {
        let parse = |cursor: &String| {
            let position =
                cursor.split_once('.').and_then(|(key, id)| key.parse().ok().zip(id.parse().ok()));
            position.ok_or_else(|| {
                Error::InvalidArgument("the cursor is not one that this listing gave".into())
            })
        };
        self.cursor.as_ref().map(parse).transpose()
    }

    /// The first page of items that are in order and past the cursor.
    pub(super) fn take<T>(
        &self,
        mut items: impl Iterator<Item = Result<(Position, T)>>,
    ) -> Result<Page<T>> {
        let taken: Vec<_> =
            items.by_ref().take(self.limit.unwrap_or(usize::MAX)).collect::<Result<_>>()?;
        let more = self.limit == Some(taken.len()) && items.next().transpose()?.is_some();
        let cursor = taken.last().filter(|_| more).map(|&(position, _)| cursor_at(position));
        Ok(Page { items: taken.into_iter().map(|(_, item)| item).collect(), cursor })
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum OrderBy {
    #[default]
    Sequence,
    Timestamp,
    OccurredAt,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct ListQuery {
    pub filter: Filter,
    pub order_by: OrderBy,
    pub descending: bool,
    #[serde(flatten)]
    pub paging: Paging,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct EntryQuery {
    pub kind: NodeKind,
    #[serde(default, deserialize_with = "present")]
    pub scope: Option<Option<String>>,
    pub ids: Option<Vec<Uid>>,
    pub using_any: Option<Vec<Uid>>,
    #[serde(flatten)]
    pub paging: Paging,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct KeyHolder {
    pub id: Uid,
    pub content: String,
    pub deleted_at: Option<i64>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct KeyStatus {
    pub memories: Vec<KeyHolder>,
    pub erased: bool,
}

impl Reader {
    /// Forgotten memories too. A `scope` hides every other scope.
    pub fn get(&self, uid: Uid, scope: Option<&str>) -> Result<Option<Memory>> {
        let memory = self.find_memory(uid)?.map(|(id, _)| self.memory(id.0)).transpose()?;
        Ok(memory.filter(|memory| scope.is_none_or(|scope| scope == memory.scope)))
    }

    /// One page of `ids` in the order of a column. It reads that column for all, and records for the page.
    fn page_in_order<T>(
        &self,
        ids: &IdSet,
        (order_by, descending): (OrderBy, bool),
        paging: &Paging,
        fetch: impl Fn(u32) -> Result<T>,
    ) -> Result<Page<T>> {
        let directed = |(key, id): Position| if descending { (!key, !id) } else { (key, id) };
        let after = paging.position()?.map(directed);
        let wanted = paging.limit.map_or(usize::MAX, |limit| limit.saturating_add(1));
        let (mut rows, mut positions) = (self.rows(), Vec::new());
        for id in ids.iter() {
            let key = match order_by {
                OrderBy::Sequence => 0,
                OrderBy::Timestamp => rows(id)?.timestamp,
                OrderBy::OccurredAt => rows(id)?.occurred_at,
            };
            positions.extend(Some(directed((key, id))).filter(|&position| Some(position) > after));
            if order_by == OrderBy::Sequence && !descending && positions.len() == wanted {
                break;
            }
        }
        if positions.len() > wanted {
            positions.select_nth_unstable(wanted);
            positions.truncate(wanted);
        }
        positions.sort_unstable();
        paging.take(
            positions.into_iter().map(directed).map(|position| Ok((position, fetch(position.1)?))),
        )
    }

    pub fn list(&self, query: &ListQuery) -> Result<Page<Memory>> {
        let order = (query.order_by, query.descending);
        self.page_in_order(&self.select(&query.filter)?.ids, order, &query.paging, |id| {
            self.memory(id)
        })
    }

    pub fn entries(&self, query: &EntryQuery) -> Result<Page<Entry>> {
        let mut ids: Option<IdSet> = None;
        if let Some(uids) = &query.ids {
            let named = ids.insert(IdSet::default());
            for &uid in uids {
                self.node_by_uid(uid)?.into_iter().for_each(|id| named.insert(id.0));
            }
        }
        if let Some(memories) = &query.using_any {
            let facets: Vec<_> = memories.iter().map(|&uid| self.entry_source_facet(uid)).collect();
            ids = Some(self.union(&facets, ids.as_ref())?);
        }
        let of_kind = match &query.scope {
            Some(scope) => self.entry_scope_facet(query.kind, scope.as_deref()),
            None => Facet::of_kind(query.kind),
        };
        let ids = self.union(&[of_kind], ids.as_ref())?;
        self.page_in_order(&ids, (OrderBy::Timestamp, true), &query.paging, |id| self.entry(id))
    }

    /// The first uids of a kind that start with these hex digits, rising.
    pub fn find_ids(
        &self,
        prefix: &str,
        kind: NodeKind,
        scope: Option<&str>,
        limit: usize,
    ) -> Result<Vec<Uid>> {
        let (Ok(Uid(low)), Ok(Uid(high))) =
            (format!("{prefix:0<32}").parse(), format!("{prefix:f<32}").parse())
        else {
            return Ok(Vec::new());
        };
        let mut found = Vec::new();
        self.meta.uids.scan(&self.pager, low..=high, Order::Rising, |uid, id| {
            let (id, slot) = (NodeId(id as u32), self.node_slot(NodeId(id as u32))?);
            let in_scope = |scope: &str| match self.body(id, &slot)? {
                Body::Memory(memory) => Ok::<_, Error>(memory.scope == scope),
                Body::Entry(entry) => Ok(entry.scope.as_deref() == Some(scope)),
                Body::Plain { .. } => Ok(false),
            };
            if found.len() < limit
                && slot.state.kind() == Some(kind)
                && scope.map_or(Ok(true), in_scope)?
            {
                found.push(Uid(uid));
            }
            Ok::<_, Error>(found.len() < limit)
        })?;
        Ok(found)
    }

    pub fn key_status(&self, scope: &str, key: &str) -> Result<KeyStatus> {
        let holder = |id| {
            self.stored_memory(id).map(|Memory { id, content, deleted_at, .. }| KeyHolder {
                id,
                content,
                deleted_at,
            })
        };
        let ids = self.members(self.facet(Aspect::ScopeAndKey, &[scope, key]))?;
        let memories = ids.into_iter().map(holder).collect::<Result<_>>()?;
        Ok(KeyStatus { memories, erased: self.is_key_erased(scope, key)? })
    }
}
