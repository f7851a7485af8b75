//! The calls that only read.

use loci_core::memory::{CandidateQuery, Filter, ListQuery, Memory, Place, SearchQuery};
use loci_core::{NodeId, NodeKind, Reader, Result as CoreResult};
use serde::Deserialize;

use super::{Answer, Message};
use crate::failure::Failure;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct GetRequest {
    ids: Vec<String>,
    scope: Option<String>,
    #[serde(default)]
    include_vectors: bool,
}

#[derive(Deserialize)]
struct PrefixRequest {
    prefix: String,
    kind: NodeKind,
    scope: Option<String>,
    limit: usize,
}

#[derive(Deserialize)]
struct KeyRequest {
    scope: String,
    key: String,
}

pub fn answer(reader: &Reader, name: &str, request: &Message) -> Result<Answer, Failure> {
    match name {
        "search" => {
            let vector = request.vectors()()?.pop().unwrap_or_default();
            Answer::of(&reader.search(&SearchQuery { vector, ..request.parse()? })?)
        }
        "candidates" => {
            let set = reader.candidates(&CandidateQuery {
                vectors: request.vectors()()?,
                ..request.parse()?
            })?;
            let mut answer =
                Answer::of(&(&set, set.columns.ids.len(), set.columns.thread_size.len()))?;
            answer.push_columns(&set.columns);
            Ok(answer)
        }
        "candidateTexts" => Answer::of(&reader.texts_at(&request.parse::<Vec<Place>>()?)?),
        "candidateMemories" => {
            let (places, vector) = (request.parse::<Vec<Place>>()?, request.vectors()()?.pop());
            Answer::of(&reader.memories_at(&places, vector.as_deref())?)
        }
        "get" => {
            let GetRequest { ids, scope, include_vectors } = request.parse()?;
            let get =
                |id: &String| id.parse().map_or(Ok(None), |uid| reader.get(uid, scope.as_deref()));
            let memories: Vec<_> = ids.iter().map(get).collect::<CoreResult<_>>()?;
            with_vectors(reader, Answer::of(&memories)?, memories.iter().flatten(), include_vectors)
        }
        "list" => {
            let (query, include_vectors): (ListQuery, bool) = request.parse()?;
            let page = reader.list(&query)?;
            with_vectors(reader, Answer::of(&page)?, page.items.iter(), include_vectors)
        }
        "findIds" => {
            let PrefixRequest { prefix, kind, scope, limit } = request.parse()?;
            Answer::of(&reader.find_ids(&prefix, kind, scope.as_deref(), limit)?)
        }
        "findKeys" => {
            let keys = request.parse::<Vec<KeyRequest>>()?.into_iter();
            Answer::of(
                &keys
                    .map(|key| reader.key_status(&key.scope, &key.key))
                    .collect::<CoreResult<Vec<_>>>()?,
            )
        }
        "authors" => {
            let (terms, filter): (Vec<String>, Filter) = request.parse()?;
            Answer::of(&reader.authors(&terms, &filter)?)
        }
        "summarize" => Answer::of(&reader.summarize(&request.parse()?)?),
        "similarPairs" => Answer::of(&reader.similar_pairs(&request.parse()?)?),
        "links" => Answer::of(&reader.links(&request.parse()?)?),
        "entries" => Answer::of(&reader.entries(&request.parse()?)?),
        "graphRecords" => Answer::of(&reader.graph_records(&request.parse()?)?),
        "tombstones" => Answer::of(&reader.tombstones(&request.parse()?)?),
        _ => panic!("the addon has no call named {name}"),
    }
}

fn with_vectors<'a>(
    reader: &Reader,
    mut answer: Answer,
    memories: impl Iterator<Item = &'a Memory>,
    wanted: bool,
) -> Result<Answer, Failure> {
    for memory in memories.filter(|_| wanted) {
        answer.push_vectors(&reader.vectors(NodeId(memory.sequence))?);
    }
    Ok(answer)
}
