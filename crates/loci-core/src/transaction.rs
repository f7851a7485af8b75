//! What a transaction works through. The methods that do the work are beside their subjects.

use std::cell::RefCell;
use std::ops::Deref;

use loci_search::analysis::Analyzer;
use loci_search::vector::Rotation;
use loci_storage::bytes::put;
use loci_storage::{Heap, Pager, RecordRef};
use rustc_hash::FxHashMap;
use siphasher::sip128::SipHasher13;

use crate::derived::Derived;
use crate::index::KeywordBatch;
use crate::layout::{Access, Catalog, Meta};
use crate::machine::Machine;
use crate::vectors::VectorBatch;
use crate::{EdgeId, Error, Result, Uid};

/// One unchanging state of the database.
pub struct Reader {
    pub(crate) pager: Pager,
    pub(crate) meta: Meta,
    pub(crate) catalog: Catalog,
    pub(crate) machine: Machine,
    pub(crate) analyzer: RefCell<Analyzer>,
    pub(crate) rotation: RefCell<Rotation>,
    /// Accesses that have been counted but not yet written.
    pub(crate) pending_access: FxHashMap<Uid, Access>,
    derived: Derived,
    /// The revision that `meta`, `catalog` and `derived` describe; none once a write has begun.
    revision: Option<u64>,
}

impl Reader {
    pub(crate) fn new(pager: Pager, machine: Machine) -> Reader {
        Reader {
            pager,
            machine,
            meta: Meta::default(),
            catalog: Catalog::default(),
            analyzer: RefCell::default(),
            rotation: RefCell::default(),
            pending_access: FxHashMap::default(),
            derived: Derived::default(),
            revision: None,
        }
    }

    /// Follows the pager to the state that its transaction sees.
    pub(crate) fn catch_up(&mut self) -> Result<()> {
        if self.revision == Some(self.pager.revision()) {
            return Ok(());
        }
        self.revision = None;
        self.meta = Meta::read(&self.pager)?;
        self.catalog = self.read_catalog()?;
        self.derived.follow(&mut self.pager, self.meta);
        self.revision = Some(self.pager.revision());
        Ok(())
    }

    pub(crate) fn read_catalog(&self) -> Result<Catalog> {
        match self.meta.catalog {
            record if record.is_none() => Ok(Catalog::default()),
            record => self.record(record, Catalog::decode),
        }
    }

    pub(crate) fn record<T>(
        &self,
        record: RecordRef,
        decode: impl FnOnce(&[u8]) -> Option<T>,
    ) -> Result<T> {
        Heap::read(&self.pager, record, decode)?
            .ok_or_else(|| Error::corrupted(record.page, "a record in it cannot be read"))
    }

    pub(crate) fn derived(&self) -> Result<&Derived> {
        match self.revision {
            Some(_) => Ok(&self.derived),
            None => Err(Error::Transaction("memories cannot be searched inside a write".into())),
        }
    }

    /// Differs after every commit, by any handle.
    pub fn revision(&self) -> u64 {
        self.pager.revision()
    }

    /// The file's size in bytes once its log has been checkpointed.
    pub fn size(&self) -> u64 {
        self.pager.end().offset()
    }

    pub fn kernel_name(&self) -> &'static str {
        self.machine.kernel.name()
    }

    pub fn settings(&self) -> &std::collections::BTreeMap<String, String> {
        &self.catalog.settings
    }
}

/// What a write transaction gathers, to finish all at once when it commits.
#[derive(Default)]
pub(crate) struct Batch {
    pub keywords: KeywordBatch,
    pub vectors: VectorBatch,
    /// Edges have no uid index, since only copying between files asks; one scan serves a transaction.
    pub edge_uids: Option<FxHashMap<Uid, EdgeId>>,
}

/// A write transaction. It reads its own writes, through [`Reader`].
pub struct Writer {
    pub(crate) reader: Reader,
    pub(crate) batch: Batch,
    pub(crate) now: i64,
    randomness: SipHasher13,
    numbers_drawn: u64,
    last_uid: u128,
}

impl Deref for Writer {
    type Target = Reader;

    fn deref(&self) -> &Reader {
        &self.reader
    }
}

impl Writer {
    pub(crate) fn new(reader: Reader, seed: [u8; 16]) -> Writer {
        let (randomness, batch) = (SipHasher13::new_with_key(&seed), Batch::default());
        let mut writer =
            Writer { reader, batch, now: 0, randomness, numbers_drawn: 0, last_uid: 0 };
        writer.last_uid = writer.random();
        writer
    }

    /// Sets the time that versions and deletions record, in place of the system's.
    pub fn set_time(&mut self, milliseconds: i64) {
        self.now = milliseconds;
    }

    pub(crate) fn version_after(&self, old: u64) -> u64 {
        old.saturating_add(1).max(self.now.max(0) as u64)
    }

    pub(crate) fn random(&mut self) -> u128 {
        self.numbers_drawn += 1;
        self.randomness.hash(&self.numbers_drawn.to_le_bytes()).as_u128()
    }

    /// A handle counts up from a random start. That collides no more often than random uids do,
    /// and its new nodes all go into one leaf of the index.
    pub(crate) fn new_uid(&mut self) -> Uid {
        self.last_uid = self.last_uid.wrapping_add(1);
        Uid(self.last_uid)
    }

    pub(crate) fn begin(&mut self) -> Result<()> {
        self.reader.pager.begin_write()?;
        self.reader.catch_up().inspect_err(|_| self.reader.pager.rollback())?;
        self.reader.revision = None;
        if self.meta.facet_key == [0; 16] {
            self.start_empty();
        }
        Ok(())
    }

    pub(crate) fn start_empty(&mut self) {
        self.batch = Batch::default();
        self.reader.catalog = Catalog::default();
        self.reader.meta = Meta { facet_key: self.random().to_le_bytes(), ..Meta::default() };
        self.reader.meta.keywords.analysis = loci_search::analysis::VERSION;
    }

    pub(crate) fn commit(&mut self) -> Result<()> {
        self.finish().inspect_err(|_| self.rollback())?;
        self.batch = Batch::default();
        Ok(self.reader.pager.commit()?)
    }

    fn finish(&mut self) -> Result<()> {
        if self.pager.edit_count() > 0 {
            self.finish_vectors()?;
            self.finish_keywords()?;
            let meta = self.meta;
            put(self.reader.pager.edit_root()?, 0, meta);
        }
        Ok(())
    }

    pub(crate) fn rollback(&mut self) {
        self.batch = Batch::default();
        self.reader.pager.rollback();
    }

    /// Replaces a record in the heap. Either side may be nothing.
    pub(crate) fn put_record(&mut self, old: RecordRef, new: Option<&[u8]>) -> Result<RecordRef> {
        let Reader { pager, meta, .. } = &mut self.reader;
        if !old.is_none() {
            meta.heap.remove(pager, old)?;
        }
        Ok(new.map_or(Ok(RecordRef::default()), |bytes| meta.heap.insert(pager, bytes))?)
    }

    pub(crate) fn edit_catalog(&mut self, edit: impl FnOnce(&mut Catalog)) -> Result<()> {
        edit(&mut self.reader.catalog);
        let bytes = (self.catalog != Catalog::default()).then(|| self.catalog.encode());
        self.reader.meta.catalog = self.put_record(self.meta.catalog, bytes.as_deref())?;
        Ok(())
    }

    /// Empties the database: every record, tombstone, index and setting. Ids start again from 1,
    /// and the commit shrinks the file.
    pub fn clear(&mut self) -> Result<()> {
        self.reader.pager.restart();
        self.start_empty();
        Ok(())
    }
}
