//! Records in the heap. Each starts with the id of the node that owns it, or 0, so that a wrong
//! pointer is noticed and repair can place a record whose slot is lost.

use super::State;
use super::codec::{Decoder, Encoder, check_depth};
use crate::memory::{Entry, Memory};
use crate::{Error, NodeId, NodeKind, Properties, Result, Uid};

const LARGEST_RECORD: usize = 64 << 20;

fn within_limit(out: Encoder) -> Result<Vec<u8>> {
    match out.0.len() {
        size if size <= LARGEST_RECORD => Ok(out.0),
        size => Err(Error::LimitExceeded(format!(
            "a record may take 64 MiB, and this one takes {size} bytes; split it"
        ))),
    }
}

/// A node's content.
#[derive(Clone, Debug, PartialEq)]
pub enum Body {
    Plain { labels: Vec<String>, properties: Properties },
    Memory(Memory),
    Entry(Entry),
}

impl Body {
    pub fn state(&self) -> State {
        match self {
            Body::Plain { .. } => State::Live,
            Body::Memory(_) => State::Memory,
            Body::Entry(entry) if entry.kind == NodeKind::Persona => State::Persona,
            Body::Entry(_) => State::Trace,
        }
    }

    /// Fails, before anything has been written, if the body is past a limit.
    pub fn encode(&self, owner: NodeId) -> Result<Vec<u8>> {
        let mut out = Encoder(Vec::with_capacity(256));
        out.count(owner.0.into());
        out.fixed(self.state());
        match self {
            Body::Plain { labels, properties } => {
                check_depth(properties, 0)?;
                out.texts(labels);
                out.properties(properties);
            }
            Body::Memory(memory) => {
                memory.metadata.as_ref().map_or(Ok(()), |metadata| check_depth(metadata, 0))?;
                out.text(&memory.content);
                out.texts(&memory.entities);
                out.text(&memory.scope);
                out.text(&memory.kind);
                out.fixed(memory.importance);
                out.int(memory.timestamp);
                out.int(memory.occurred_at.wrapping_sub(memory.timestamp));
                out.option(memory.deleted_at, Encoder::int);
                out.count(memory.summary_level.into());
                for text in [&memory.author, &memory.thread, &memory.key] {
                    out.option(text.as_deref(), Encoder::text);
                }
                out.option(memory.metadata.as_ref(), Encoder::properties);
            }
            Body::Entry(entry) => {
                check_depth(&entry.data, 2)?;
                out.option(entry.scope.as_deref(), Encoder::text);
                out.option(entry.key.as_deref(), Encoder::text);
                out.int(entry.timestamp);
                out.list(&entry.memory_ids, |out, id| out.fixed(id.0));
                out.properties(&entry.data);
            }
        }
        within_limit(out)
    }

    /// The owner and the body. What lives in the slot, the uid among it, is left at its default.
    pub fn decode(bytes: &[u8]) -> Option<(NodeId, Body)> {
        Decoder::whole(bytes, |input| {
            let owner = NodeId(u32::try_from(input.count()?).ok().filter(|&id| id > 0)?);
            let body = match input.fixed()? {
                State::Live => Body::Plain {
                    labels: input.list(Decoder::text)?,
                    properties: input.properties()?,
                },
                State::Memory => Body::Memory(decode_memory(input)?),
                State::Persona => Body::Entry(decode_entry(input, NodeKind::Persona)?),
                State::Trace => Body::Entry(decode_entry(input, NodeKind::Trace)?),
                _ => return None,
            };
            Some((owner, body))
        })
    }
}

fn decode_memory(input: &mut Decoder) -> Option<Memory> {
    let (content, entities) = (input.text()?, input.list(Decoder::text)?);
    let (scope, kind) = (input.text()?, input.text()?);
    let (importance, timestamp) =
        (input.fixed::<f64>().filter(|value| value.is_finite())?, input.int()?);
    Some(Memory {
        content,
        entities,
        scope,
        kind,
        importance,
        timestamp,
        occurred_at: timestamp.wrapping_add(input.int()?),
        deleted_at: input.option(Decoder::int)?,
        summary_level: input.count()?.try_into().ok()?,
        author: input.option(Decoder::text)?,
        thread: input.option(Decoder::text)?,
        key: input.option(Decoder::text)?,
        metadata: input.option(Decoder::properties)?,
        ..Memory::default()
    })
}

fn decode_entry(input: &mut Decoder, kind: NodeKind) -> Option<Entry> {
    Some(Entry {
        id: Uid::default(),
        kind,
        scope: input.option(Decoder::text)?,
        key: input.option(Decoder::text)?,
        timestamp: input.int()?,
        memory_ids: input.list(|input| input.fixed().map(Uid))?,
        data: input.properties()?,
    })
}

/// What does not fit in an edge's slot.
#[derive(Default)]
pub struct EdgeBody {
    pub long_label: Option<String>,
    pub properties: Properties,
}

impl EdgeBody {
    /// `None` if there is nothing to store.
    pub fn encode(long_label: Option<&str>, properties: &Properties) -> Result<Option<Vec<u8>>> {
        if long_label.is_none() && properties.is_empty() {
            return Ok(None);
        }
        check_depth(properties, 0)?;
        let mut out = Encoder::default();
        out.count(0);
        out.option(long_label, Encoder::text);
        out.properties(properties);
        within_limit(out).map(Some)
    }

    pub fn decode(bytes: &[u8]) -> Option<EdgeBody> {
        Decoder::whole(bytes, |input| {
            input.count().filter(|&owner| owner == 0)?;
            Some(EdgeBody {
                long_label: input.option(Decoder::text)?,
                properties: input.properties()?,
            })
        })
    }
}

pub fn encode_key_hash(hash: Uid) -> Vec<u8> {
    [&[0][..], &hash.0.to_le_bytes()].concat()
}

pub fn decode_key_hash(bytes: &[u8]) -> Option<Uid> {
    Some(Uid(u128::from_le_bytes(bytes.strip_prefix(&[0])?.try_into().ok()?)))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::layout::Catalog;

    proptest! {
        #[test]
        fn memories_round_trip_and_damage_never_panics(
            texts in any::<(String, Vec<String>, Option<String>, Option<String>)>(),
            times in any::<(i64, i64, Option<i64>)>(),
            (at, flip) in any::<(prop::sample::Index, u8)>(),
        ) {
            let ((content, entities, author, key), (timestamp, occurred_at, deleted_at)) = (texts, times);
            let memory = Memory { content, entities, author, key, timestamp, occurred_at, deleted_at, ..Memory::default() };
            let body = Body::Memory(memory);
            let mut bytes = body.encode(NodeId(7)).unwrap();
            prop_assert_eq!(Body::decode(&bytes), Some((NodeId(7), body)));
            *at.get_mut(&mut bytes) ^= flip;
            prop_assert!(Body::decode(&bytes).is_none_or(|(owner, body)| body.encode(owner).is_ok()));
        }

        #[test]
        fn a_record_decodes_as_a_node_or_as_something_else_but_not_both(bytes in prop::collection::vec(0..6u8, 0..20)) {
            let other = EdgeBody::decode(&bytes).is_some() | Catalog::decode(&bytes).is_some() | decode_key_hash(&bytes).is_some();
            prop_assert!(!(other && Body::decode(&bytes).is_some()));
        }
    }
}
