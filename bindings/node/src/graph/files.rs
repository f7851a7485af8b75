//! Whole graphs in and out: liel's files, exports and manifests.

use std::path::Path;

use loci_core::Database;
use loci_interop::export::{self, Document};
use loci_interop::{Snapshot, liel};
use napi::bindgen_prelude::Buffer;
use napi_derive::napi;

use super::{GraphHandle, Result, reply};
use crate::failure::guarded;

#[napi]
pub fn is_liel_file(path: String) -> bool {
    liel::is_liel_file(Path::new(&path))
}

/// Loads the file into memory. `refusal` is the message for a write.
#[napi]
pub fn open_liel_file(path: String, refusal: String) -> Result<GraphHandle> {
    Ok(guarded(|| {
        let (snapshot, size) = liel::read_file(Path::new(&path))?;
        let mut database = Database::in_memory()?;
        database.write(|graph| snapshot.load(graph))?;
        database.make_read_only(refusal);
        Ok(GraphHandle::owning(database, Some(size)))
    })?)
}

#[napi]
impl GraphHandle {
    #[napi]
    pub fn import_json(&self, text: &[u8]) -> Result<String> {
        self.write(|graph| {
            let imported = export::read(text)?;
            imported.graph.load(graph)?;
            Ok(reply::object(|json| {
                json.key("nodes_imported").integer(graph.node_count());
                json.key("edges_imported").integer(graph.edge_count());
                reply::id_map(json.key("node_id_map"), imported.node_ids.into_iter().zip(1..));
                reply::id_map(json.key("edge_id_map"), imported.edge_ids.into_iter().zip(1..));
            }))
        })
    }

    #[napi]
    pub fn export_json(&self, manifest: bool) -> Result<Buffer> {
        let document = if manifest { Document::Manifest } else { Document::Export };
        self.with(|database| {
            Ok(export::write(database.read(Snapshot::of)?, document)?.into_bytes().into())
        })
    }

    #[napi]
    pub fn save_as_loci(&self, path: String) -> Result<()> {
        self.with(|database| Ok(database.backup(Path::new(&path))?))
    }

    #[napi]
    pub fn save_as_liel(&self, path: String) -> Result<()> {
        self.with(|database| Ok(liel::write_file(Path::new(&path), &database.read(Snapshot::of)?)?))
    }
}
