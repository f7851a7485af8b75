use std::collections::BTreeMap;

use super::codec::{Decoder, Encoder};

/// The few named things that a database keeps about itself, in one record.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Catalog {
    /// The model that made the vectors, if one was named.
    pub model: Option<String>,
    /// The property indexes, as label and property.
    pub indexes: Vec<(String, String)>,
    pub settings: BTreeMap<String, String>,
}

impl Catalog {
    pub fn encode(&self) -> Vec<u8> {
        let pair = |out: &mut Encoder, &(first, second): &(&String, &String)| {
            out.text(first);
            out.text(second);
        };
        let mut out = Encoder::default();
        // Every record starts with the node that owns it.
        out.count(0);
        out.option(self.model.as_deref(), Encoder::text);
        out.list(&Vec::from_iter(self.indexes.iter().map(|(a, b)| (a, b))), pair);
        out.list(&Vec::from_iter(&self.settings), pair);
        out.0
    }

    pub fn decode(bytes: &[u8]) -> Option<Catalog> {
        let pair = |input: &mut Decoder| Some((input.text()?, input.text()?));
        Decoder::whole(bytes, |input| {
            input.count().filter(|&owner| owner == 0)?;
            let model = input.option(Decoder::text)?;
            Some(Catalog { model, indexes: input.list(pair)?, settings: input.list(pair)? })
        })
    }
}
