//! What crosses the boundary. Vectors travel beside the JSON as one run of floats: for each owner
//! in turn, how many vectors it has, and then each one's length and values.

use loci_core::memory::Columns;
use serde::{Deserialize, Serialize};

use crate::failure::Failure;

#[derive(Default)]
pub struct Message {
    pub json: String,
    pub floats: Vec<f32>,
}

impl Message {
    pub fn parse<'a, T: Deserialize<'a>>(&'a self) -> Result<T, Failure> {
        Ok(serde_json::from_str(&self.json)?)
    }

    /// Each call of the result gives the next owner's vectors.
    pub fn vectors(&self) -> impl FnMut() -> Result<Vec<Vec<f32>>, Failure> {
        let mut rest = &self.floats[..];
        move || {
            let mut take = |count: usize| rest.split_off(..count);
            let mut owner = || {
                let count = take(1)?[0] as usize;
                (0..count)
                    .map(|_| {
                        take(1).and_then(|length| take(length[0] as usize)).map(<[f32]>::to_vec)
                    })
                    .collect()
            };
            Option::ok_or_else(owner(), || {
                Failure::new("INTERNAL", "a call's vectors are cut short")
            })
        }
    }
}

#[derive(Default)]
pub struct Answer {
    pub parts: Vec<String>,
    pub bytes: Vec<u8>,
}

impl Answer {
    pub fn of(value: &impl Serialize) -> Result<Answer, Failure> {
        Ok(Answer { parts: vec![serde_json::to_string(value)?], bytes: Vec::new() })
    }

    fn push<T: Copy, const N: usize>(&mut self, values: &[T], bytes: fn(T) -> [u8; N]) {
        let start = self.bytes.len();
        self.bytes.resize(start + N * values.len(), 0);
        let places = self.bytes[start..].as_chunks_mut().0.iter_mut();
        places.zip(values).for_each(|(place, &value)| *place = bytes(value));
    }

    pub fn push_vectors(&mut self, vectors: &[Vec<f32>]) {
        self.push(&[vectors.len() as f32], f32::to_ne_bytes);
        for vector in vectors {
            self.push(&[vector.len() as f32], f32::to_ne_bytes);
            self.push(vector, f32::to_ne_bytes);
        }
    }

    /// Widest first, so that each column is aligned. `store/file/candidates.ts` reads them in this order.
    pub fn push_columns(&mut self, columns: &Columns) {
        self.push(&columns.ids, |id| id.0.to_be_bytes());
        for column in [&columns.occurred_at, &columns.importance] {
            self.push(column, f64::to_ne_bytes);
        }
        for column in [
            &columns.sequences,
            &columns.term_holders,
            &columns.thread_size,
            &columns.thread_term_holders,
            &columns.access_count,
            &columns.length,
            &columns.entity_matches,
            &columns.position,
        ] {
            self.push(column, u32::to_ne_bytes);
        }
        for column in [&columns.author, &columns.thread] {
            self.push(column, i32::to_ne_bytes);
        }
        self.push(&columns.cosines, f32::to_ne_bytes);
        self.bytes.extend(&columns.term_counts);
    }
}
