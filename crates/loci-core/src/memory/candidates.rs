//! What hybrid ranking weighs, gathered in one call as columns. There is no policy here.

use loci_search::bm25;
use loci_search::postings::Posting;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::Filter;
use super::selection::Selection;
use crate::index::{Aspect, Facet, IdSet, ones};
use crate::layout::NodeSlot;
use crate::vectors::{Nearest, Searcher};
use crate::{Reader, Result, Uid};

const COSINE_SAMPLE: usize = 256;
/// Among more memories than this, most exact vectors are a read from the disk.
const MOST_WITHOUT_ESTIMATES: usize = 2_000;

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum PickBy {
    Cosine,
    Keywords,
    Recency,
}

#[derive(Clone, Debug, Deserialize)]
pub struct Pick {
    pub by: PickBy,
    pub limit: usize,
    pub within: Option<Filter>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct CandidateQuery {
    pub filter: Filter,
    #[serde(skip)]
    pub vectors: Vec<Vec<f32>>,
    pub model: Option<String>,
    pub terms: Vec<String>,
    pub picks: Vec<Pick>,
    pub neighbours: usize,
    pub authors: Vec<String>,
    pub entities: Vec<String>,
    pub allow_estimates: bool,
}

/// The columns cross to JavaScript as bytes, so they are left out of the JSON.
#[derive(Clone, Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct CandidateSet {
    pub total: usize,
    pub mean_length: f64,
    pub cosine_mean: f64,
    pub cosine_deviation: f64,
    /// The cosines are from the 8-bit copies.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub estimated: bool,
    #[serde(skip)]
    pub columns: Columns,
}

#[derive(Clone, Debug, Default)]
pub struct Columns {
    /// The candidates, in the order of writing.
    pub ids: Vec<Uid>,
    pub sequences: Vec<u32>,
    pub term_holders: Vec<u32>,
    pub occurred_at: Vec<f64>,
    pub importance: Vec<f64>,
    pub access_count: Vec<u32>,
    pub length: Vec<u32>,
    pub author: Vec<i32>,
    pub entity_matches: Vec<u32>,
    pub thread: Vec<i32>,
    pub position: Vec<u32>,
    pub cosines: Vec<f32>,
    pub term_counts: Vec<u8>,
    pub thread_size: Vec<u32>,
    pub thread_term_holders: Vec<u32>,
}

/// The members of each thread that pass the filter, rising, under its facet.
type Threads = FxHashMap<u128, Vec<u32>>;

/// The ids with the highest keys; ties go to the one written first.
fn highest(mut scored: Vec<(u32, f64)>, limit: usize) -> Vec<u32> {
    if scored.len() > limit {
        scored.select_nth_unstable_by(limit, |a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
    }
    scored.into_iter().take(limit).map(|(id, _)| id).collect()
}

/// How often each candidate holds each term, candidate by candidate.
fn term_counts(ids: &[u32], candidates: &IdSet, lists: &[Vec<Posting>]) -> Vec<u8> {
    let mut counts = vec![0; ids.len() * lists.len()];
    for (term, list) in lists.iter().enumerate() {
        for posting in list.iter().filter(|posting| candidates.contains(posting.document)) {
            let row = ids.partition_point(|&id| id < posting.document);
            counts[row * lists.len() + term] = posting.count.min(255) as u8;
        }
    }
    counts
}

/// How many postings are before a document's. It gallops from `near`, where the last answer was.
fn place_in(list: &[Posting], near: usize, document: u32) -> usize {
    let is_before = |posting: &Posting| posting.document < document;
    if near > 0 && !is_before(&list[near - 1]) {
        return list[..near].partition_point(is_before);
    }
    let (mut start, mut step) = (near, 1);
    while list.get(start + step - 1).is_some_and(is_before) {
        (start, step) = (start + step, 2 * step);
    }
    start + list[start..list.len().min(start + step - 1)].partition_point(is_before)
}

/// How many of a thread's members hold a term. Threads mostly come in order, so `near` is kept
/// from one to the next.
fn holders_among(members: &[u32], list: &[Posting], near: &mut usize) -> u32 {
    let (Some(&first), Some(&last)) = (members.first(), members.last()) else { return 0 };
    *near = place_in(list, *near, first);
    let list = &list[*near..place_in(list, *near, last.saturating_add(1))];
    // Whichever side is shorter is looked up in the other.
    let holders = match list.len() < members.len() {
        true => list.iter().filter(|it| members.binary_search(&it.document).is_ok()).count(),
        false => members
            .iter()
            .filter(|id| list.binary_search_by_key(*id, |it| it.document).is_ok())
            .count(),
    };
    holders as u32
}

impl Reader {
    pub fn candidates(&self, query: &CandidateQuery) -> Result<CandidateSet> {
        let searcher = |vector: &Vec<f32>| self.searcher(vector, query.model.as_deref());
        let mut searchers: Vec<_> = query.vectors.iter().map(searcher).collect::<Result<_>>()?;
        let selection = self.select(&query.filter)?;
        let lists = self.postings(&query.terms, &selection.ids)?;
        let mut set = CandidateSet {
            total: selection.count,
            mean_length: selection.mean_length(self)?,
            estimated: query.allow_estimates && selection.count > MOST_WITHOUT_ESTIMATES,
            ..CandidateSet::default()
        };
        let scores = bm25::score(&lists, set.total, set.mean_length as f32);
        let mut ids = Vec::new();
        for pick in &query.picks {
            let among = self.select_within(&query.filter, pick.within.as_ref())?;
            ids.extend(self.pick(pick, &among, searchers.first_mut(), set.estimated, &scores)?);
        }
        let threads = self.add_neighbours(&mut ids, &selection.ids, query.neighbours)?;
        if let Some(searcher) = searchers.first() {
            (set.cosine_mean, set.cosine_deviation) = self.cosine_spread(searcher, &selection)?;
        }
        set.columns.term_holders = lists.iter().map(|list| list.len() as u32).collect();
        let candidates = IdSet::of_rising(&ids);
        let nodes = self.live_nodes(&ids)?;
        self.fill_rows(&mut set.columns, (&ids, &nodes), &threads, &lists)?;
        self.fill_names(&mut set.columns, (&ids, &candidates), query)?;
        set.columns.term_counts = term_counts(&ids, &candidates, &lists);
        set.columns.cosines = vec![0.0; ids.len() * searchers.len()];
        for (at, searcher) in searchers.iter().enumerate() {
            let column = set.columns.cosines.iter_mut().skip(at).step_by(searchers.len());
            column.zip(searcher.cosines(&nodes, set.estimated)?).for_each(|(cell, it)| *cell = it);
        }
        set.columns.sequences = ids;
        Ok(set)
    }

    fn pick(
        &self,
        pick: &Pick,
        among: &Selection,
        searcher: Option<&mut Searcher>,
        estimated: bool,
        scores: &[(u32, f32)],
    ) -> Result<Vec<u32>> {
        Ok(match (pick.by, searcher) {
            (PickBy::Cosine, None) => Vec::new(),
            (PickBy::Cosine, Some(searcher)) => {
                let wanted = Nearest { estimated, ..Nearest::new(pick.limit) };
                searcher
                    .nearest(among.masks(self)?, &wanted)?
                    .into_iter()
                    .map(|hit| hit.id)
                    .collect()
            }
            (PickBy::Keywords, _) => {
                let passing = scores.iter().filter(|&&(id, _)| among.ids.contains(id));
                highest(passing.map(|&(id, score)| (id, score.into())).collect(), pick.limit)
            }
            (PickBy::Recency, _) => highest(self.times_of(&among.ids)?, pick.limit),
        })
    }

    /// Leaves `ids` rising and distinct.
    fn add_neighbours(&self, ids: &mut Vec<u32>, passing: &IdSet, reach: usize) -> Result<Threads> {
        let (mut threads, mut neighbours) = (Threads::default(), Vec::<u32>::new());
        ids.sort_unstable();
        ids.dedup();
        for (&id, row) in ids.iter().zip(self.rows_of(ids)?) {
            let conversation @ 1.. = row.conversation else { continue };
            let members = threads.entry(conversation).or_default();
            if members.is_empty() {
                self.each_word(Facet(conversation), passing.span(), |index, bits| {
                    members.extend(ones(bits & passing.word(index)).map(|bit| 64 * index + bit));
                })?;
            }
            let at = members.partition_point(|&member| member < id);
            neighbours.extend(
                &members[at.saturating_sub(reach)..members.len().min(at.saturating_add(reach) + 1)],
            );
        }
        ids.extend(neighbours);
        ids.sort_unstable();
        ids.dedup();
        Ok(threads)
    }

    fn fill_rows(
        &self,
        columns: &mut Columns,
        (ids, nodes): (&[u32], &[NodeSlot]),
        threads: &Threads,
        lists: &[Vec<Posting>],
    ) -> Result<()> {
        let mut numbers = FxHashMap::<u128, i32>::default();
        let (mut accesses, mut passed) = (self.accesses(), vec![0; lists.len()]);
        for ((&id, node), row) in ids.iter().zip(nodes).zip(self.rows_of(ids)?) {
            let uid = Uid(node.uid);
            columns.ids.push(uid);
            columns.occurred_at.push(row.occurred_at as f64);
            columns.importance.push(row.importance);
            columns.access_count.push(accesses(id, uid)?.count);
            columns.length.push(row.length);
            let members = threads.get(&row.conversation);
            columns.position.push(
                members.map_or(0, |members| members.partition_point(|&other| other < id) as u32),
            );
            columns.thread.push(members.map_or(-1, |members| {
                *numbers.entry(row.conversation).or_insert_with(|| {
                    columns.thread_size.push(members.len() as u32);
                    let holders = lists.iter().zip(&mut passed);
                    let holders =
                        holders.map(|(list, passed)| holders_among(members, list, passed));
                    columns.thread_term_holders.extend(holders);
                    columns.thread_size.len() as i32 - 1
                })
            }));
        }
        Ok(())
    }

    fn fill_names(
        &self,
        columns: &mut Columns,
        (ids, candidates): (&[u32], &IdSet),
        query: &CandidateQuery,
    ) -> Result<()> {
        (columns.author, columns.entity_matches) = (vec![-1; ids.len()], vec![0; ids.len()]);
        let rows_in = |aspect, name: &String| -> Result<Vec<usize>> {
            let members = self.union(&[self.facet(aspect, &[name])], Some(candidates))?;
            Ok(members.iter().filter_map(|id| ids.binary_search(&id).ok()).collect())
        };
        for (index, author) in query.authors.iter().enumerate().rev() {
            rows_in(Aspect::Author, author)?
                .into_iter()
                .for_each(|row| columns.author[row] = index as i32);
        }
        for tag in &query.entities {
            rows_in(Aspect::Tag, tag)?.into_iter().for_each(|row| columns.entity_matches[row] += 1);
        }
        Ok(())
    }

    /// The mean and deviation of the cosine, over an even sample of the memories that have a vector.
    fn cosine_spread(&self, searcher: &Searcher, selection: &Selection) -> Result<(f64, f64)> {
        let sample = selection.sample(self, COSINE_SAMPLE)?;
        let (mut sum, mut squares) = (0.0, 0.0);
        // Over a full sample, the 8-bit copy's errors average out.
        for cosine in searcher.cosines(sample, sample.len() == COSINE_SAMPLE)? {
            sum += f64::from(cosine);
            squares += f64::from(cosine).powi(2);
        }
        let count = sample.len().max(1) as f64;
        Ok((sum / count, (squares / count - (sum / count).powi(2)).max(0.0).sqrt()))
    }
}
