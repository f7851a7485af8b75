//! Answers as tagged JSON, which `JSON.parse` turns into objects far faster than N-API can.

use loci_core::{Edge, Node};
use loci_interop::json::{Style, Writer as Json};

/// A list is cut into parts of about this size, since a JavaScript string has a greatest length.
const PART_SIZE: usize = 16 << 20;

/// One value.
pub fn value(write: impl FnOnce(&mut Json)) -> String {
    let mut json = Json::new(Style::Tagged);
    write(&mut json);
    json.finish()
}

/// One object, whose members `write` gives.
pub fn object(write: impl FnOnce(&mut Json)) -> String {
    value(|json| json.object(write))
}

pub fn node(json: &mut Json, node: &Node) {
    json.object(|json| {
        json.key("id").integer(node.id.0);
        json.key("labels").texts(&node.labels);
        json.key("properties").map(&node.properties);
    });
}

pub fn edge(json: &mut Json, edge: &Edge) {
    json.object(|json| {
        json.key("id").integer(edge.id.0);
        json.key("label").text(&edge.label);
        json.key("from").integer(edge.from.0);
        json.key("to").integer(edge.to.0);
        json.key("properties").map(&edge.properties);
    });
}

/// An object from the old ids, in decimal, to the new.
pub fn id_map(json: &mut Json, pairs: impl IntoIterator<Item = (i64, u32)>) {
    json.object(|json| {
        pairs.into_iter().for_each(|(old, new)| json.key(&old.to_string()).integer(new))
    });
}

/// A list of any length, as one or more arrays.
pub struct Rows {
    parts: Vec<String>,
    json: Json,
}

impl Rows {
    pub fn new() -> Rows {
        Rows { parts: Vec::new(), json: Self::start() }
    }

    /// Where to write the next row.
    pub fn row(&mut self) -> &mut Json {
        if self.json.size() > PART_SIZE {
            self.cut();
        }
        &mut self.json
    }

    pub fn finish(mut self) -> Vec<String> {
        self.cut();
        self.parts
    }

    fn start() -> Json {
        let mut json = Json::new(Style::Tagged);
        json.begin_array();
        json
    }

    fn cut(&mut self) {
        self.json.end_array();
        self.parts.push(std::mem::replace(&mut self.json, Self::start()).finish());
    }
}
