//! What hybrid ranking weighs, gathered in one call as columns. There is no policy here.

use loci_search::bm25;
use loci_search::postings::Posting;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::Filter;
use super::filter::Selection;
use crate::index::{Aspect, Facet, IdSet, ones};
use crate::vectors::Nearest;
use crate::{NodeId, Reader, Result};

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
    /// The candidates' uids run together, in the order of writing.
    pub ids: String,
    #[serde(skip)]
    pub columns: Columns,
}

#[derive(Clone, Debug, Default)]
pub struct Columns {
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

fn find(list: &[Posting], id: u32) -> Option<&Posting> {
    list.binary_search_by_key(&id, |posting| posting.document).ok().map(|at| &list[at])
}

/// How many of a thread's members hold a term, by looking up whichever side is shorter in the other.
fn holders(members: &[u32], list: &[Posting]) -> usize {
    let (Some(&first), Some(&last)) = (members.first(), members.last()) else { return 0 };
    let list = &list[list.partition_point(|p| p.document < first)..];
    let list = &list[..list.partition_point(|p| p.document <= last)];
    match list.len() < members.len() {
        true => {
            list.iter().filter(|posting| members.binary_search(&posting.document).is_ok()).count()
        }
        false => members.iter().filter(|&&id| find(list, id).is_some()).count(),
    }
}

impl Reader {
    pub fn candidates(&self, query: &CandidateQuery) -> Result<CandidateSet> {
        let unit = |vector: &Vec<f32>| self.unit_query(vector, query.model.as_deref());
        let vectors: Vec<Vec<f32>> = query.vectors.iter().map(unit).collect::<Result<_>>()?;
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
            ids.extend(self.pick(pick, &among, vectors.first(), &scores)?);
        }
        let threads = self.add_neighbours(&mut ids, &selection.ids, query.neighbours)?;
        if let Some(vector) = vectors.first() {
            (set.cosine_mean, set.cosine_deviation) = self.cosine_spread(vector, &selection)?;
        }
        set.columns.term_holders = lists.iter().map(|list| list.len() as u32).collect();
        self.fill_rows(&mut set, &ids, &threads, &lists)?;
        self.fill_names(&mut set.columns, &ids, query)?;
        for &id in &ids {
            for vector in &vectors {
                set.columns
                    .cosines
                    .push(self.cosine(vector, NodeId(id), !set.estimated)?.unwrap_or(f32::NAN));
            }
        }
        Ok(set)
    }

    fn pick(
        &self,
        pick: &Pick,
        among: &Selection,
        vector: Option<&Vec<f32>>,
        scores: &[(u32, f32)],
    ) -> Result<Vec<u32>> {
        Ok(match (pick.by, vector) {
            (PickBy::Cosine, None) => Vec::new(),
            (PickBy::Cosine, Some(vector)) => {
                let hits = self.nearest(among.masks(self)?, &Nearest::new(vector, pick.limit))?;
                hits.into_iter().map(|hit| hit.id).collect()
            }
            (PickBy::Keywords, _) => {
                let passing = scores.iter().filter(|&&(id, _)| among.ids.contains(id));
                highest(passing.map(|&(id, score)| (id, score.into())).collect(), pick.limit)
            }
            (PickBy::Recency, _) => {
                let mut rows = self.rows();
                let times = among.ids.iter().map(|id| Ok((id, rows(id)?.occurred_at as f64)));
                highest(times.collect::<Result<_>>()?, pick.limit)
            }
        })
    }

    /// Leaves `ids` rising and distinct.
    fn add_neighbours(&self, ids: &mut Vec<u32>, passing: &IdSet, reach: usize) -> Result<Threads> {
        let (mut threads, mut neighbours) = (Threads::default(), Vec::<u32>::new());
        for &id in ids.iter() {
            let conversation @ 1.. = self.row(id)?.conversation else { continue };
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
        set: &mut CandidateSet,
        ids: &[u32],
        threads: &Threads,
        lists: &[Vec<Posting>],
    ) -> Result<()> {
        let (columns, mut numbers) = (&mut set.columns, FxHashMap::<u128, i32>::default());
        for &id in ids {
            let (row, uid) = (self.row(id)?, self.uid_of(id)?);
            set.ids.push_str(&uid.to_string());
            columns.occurred_at.push(row.occurred_at as f64);
            columns.importance.push(row.importance);
            columns.access_count.push(self.access(id, uid)?.count);
            columns.length.push(row.length);
            columns.term_counts.extend(
                lists.iter().map(|list| find(list, id).map_or(0, |p| p.count.min(255) as u8)),
            );
            let members = threads.get(&row.conversation);
            columns.position.push(
                members.map_or(0, |members| members.partition_point(|&other| other < id) as u32),
            );
            columns.thread.push(members.map_or(-1, |members| {
                *numbers.entry(row.conversation).or_insert_with(|| {
                    columns.thread_size.push(members.len() as u32);
                    columns
                        .thread_term_holders
                        .extend(lists.iter().map(|list| holders(members, list) as u32));
                    columns.thread_size.len() as i32 - 1
                })
            }));
        }
        Ok(())
    }

    fn fill_names(&self, columns: &mut Columns, ids: &[u32], query: &CandidateQuery) -> Result<()> {
        (columns.author, columns.entity_matches) = (vec![-1; ids.len()], vec![0; ids.len()]);
        if query.authors.is_empty() && query.entities.is_empty() {
            return Ok(());
        }
        let mut candidates = IdSet::default();
        ids.iter().for_each(|&id| candidates.insert(id));
        let rows_in = |aspect, name: &String| -> Result<Vec<usize>> {
            let members = self.union(&[self.facet(aspect, &[name])], Some(&candidates))?;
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
    fn cosine_spread(&self, vector: &[f32], selection: &Selection) -> Result<(f64, f64)> {
        let sample = selection.sample(self, COSINE_SAMPLE)?;
        // Over a full sample, the 8-bit copy's errors average out.
        let exact = sample.len() < COSINE_SAMPLE;
        let (mut sum, mut squares) = (0.0, 0.0);
        for &id in sample {
            let cosine = f64::from(self.cosine(vector, NodeId(id), exact)?.unwrap_or(0.0));
            sum += cosine;
            squares += cosine * cosine;
        }
        let count = sample.len().max(1) as f64;
        Ok((sum / count, (squares / count - (sum / count).powi(2)).max(0.0).sqrt()))
    }
}
