use std::path::Path;
use std::time::Duration;

use loci_core::{Config, Database, Durability, Options};
use serde::Deserialize;

use crate::failure::Failure;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct OpenRequest {
    pub path: String,
    read_only: bool,
    exclusive: bool,
    create: bool,
    busy_timeout_ms: f64,
    durability: String,
}

impl OpenRequest {
    pub fn open(&self) -> Result<Database, Failure> {
        if self.path == ":memory:" {
            let mut database = Database::in_memory()?;
            if self.read_only {
                database.make_read_only("the database was opened read-only".into());
            }
            return Ok(database);
        }
        let storage = Config {
            read_only: self.read_only,
            exclusive: self.exclusive,
            busy_timeout: Duration::from_millis(self.busy_timeout_ms as u64),
            durability: if self.durability == "normal" {
                Durability::Normal
            } else {
                Durability::Full
            },
            ..Config::default()
        };
        Ok(Database::open(Path::new(&self.path), &Options { storage, create: self.create })?)
    }
}
