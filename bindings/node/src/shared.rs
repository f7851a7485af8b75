//! One database, shared by the JavaScript thread and the pool's threads, one call at a time.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use loci_core::{Database, Preparer, Uid};

use crate::failure::{Failure, guarded};

/// How long a call that was already on its way waits for a graph transaction that began after it.
const TRANSACTION_WAIT: Duration = Duration::from_secs(5);

#[derive(Default)]
pub struct Shared {
    /// Empty before opening, after closing, and after a panic, which may have left it half changed.
    database: Mutex<Option<Database>>,
    transaction_ended: Condvar,
    in_transaction: AtomicBool,
    /// Accesses wait here, so that counting one never waits for a call in progress.
    touches: Mutex<Vec<(Uid, i64)>>,
    /// Kept between writes for the sake of its cache of stems.
    pub preparer: Mutex<Preparer>,
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Shared {
    pub fn install(&self, database: Database) {
        *lock(&self.database) = Some(database);
    }

    pub fn in_transaction(&self) -> bool {
        self.in_transaction.load(Ordering::Relaxed)
    }

    pub fn touch(&self, touches: impl Iterator<Item = (Uid, i64)>) {
        lock(&self.touches).extend(touches);
    }

    /// Runs `work` now, inside the open transaction if there is one. It waits for a call in progress.
    pub fn with<T>(
        &self,
        work: impl FnOnce(&mut Database) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        self.run(lock(&self.database), work)
    }

    /// For the pool's threads: runs `work` outside any transaction of the graph API.
    pub fn between_transactions<T>(
        &self,
        work: impl FnOnce(&mut Database) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let is_open =
            |slot: &mut Option<Database>| slot.as_ref().is_some_and(Database::in_transaction);
        let waited = self.transaction_ended.wait_timeout_while(
            lock(&self.database),
            TRANSACTION_WAIT,
            is_open,
        );
        match waited.unwrap_or_else(PoisonError::into_inner) {
            (_, wait) if wait.timed_out() => Err(Self::inside_transaction()),
            (slot, _) => self.run(slot, work),
        }
    }

    /// Runs `work` only if that means no wait, and no transaction of the graph API is open.
    pub fn if_free<T>(
        &self,
        work: impl FnOnce(&mut Database) -> Result<Option<T>, Failure>,
    ) -> Result<Option<T>, Failure> {
        match self.database.try_lock() {
            Ok(slot) if !self.in_transaction() => self.run(slot, work),
            _ => Ok(None),
        }
    }

    pub fn inside_transaction() -> Failure {
        Failure::new(
            "TRANSACTION",
            "a graph transaction is open on this handle; commit or roll it back before calling a memory method",
        )
    }

    fn run<T>(
        &self,
        mut slot: MutexGuard<'_, Option<Database>>,
        work: impl FnOnce(&mut Database) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let database =
            slot.as_mut().ok_or_else(|| Failure::new("CLOSED", "the database is closed"))?;
        self.deliver_touches(database);
        let mut returned = false;
        let result = guarded(|| {
            let result = work(database);
            returned = true;
            result
        });
        if !returned {
            *slot = None;
        }
        self.note_transaction(slot.as_ref().is_some_and(Database::in_transaction));
        result
    }

    fn deliver_touches(&self, database: &mut Database) {
        lock(&self.touches).drain(..).for_each(|(memory, at)| database.touch(memory, at));
    }

    fn note_transaction(&self, open: bool) {
        if self.in_transaction.swap(open, Ordering::Relaxed) && !open {
            self.transaction_ended.notify_all();
        }
    }

    /// Closing again is harmless.
    pub fn close(&self) -> Result<(), Failure> {
        let Some(mut database) = lock(&self.database).take() else { return Ok(()) };
        self.note_transaction(false);
        self.deliver_touches(&mut database);
        guarded(|| Ok(database.close()?))
    }
}
