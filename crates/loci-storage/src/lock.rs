//! Waiting for locks, fairly and for a bounded time. The system's blocking calls have no timeout,
//! so this polls. Each contested lock has a gate in front of it: whoever waits holds the gate, and
//! so cannot be overtaken for ever.

use std::time::{Duration, Instant};

use crate::LockMode::{Exclusive, Shared};
use crate::{Disk, Error, Lock, LockMode, Result};

pub fn enter_reader(disk: &mut dyn Disk, patience: Duration) -> Result<()> {
    through_gate(disk, Lock::Pending, Lock::Readers, Shared, patience)
}

pub fn enter_writer(disk: &mut dyn Disk, patience: Duration) -> Result<()> {
    through_gate(disk, Lock::Queue, Lock::Writer, Exclusive, patience)
}

/// For the writer only. Unlocking [`Lock::Readers`] lets them in again.
pub fn exclude_readers(disk: &mut dyn Disk, patience: Duration) -> Result<()> {
    through_gate(disk, Lock::Pending, Lock::Readers, Exclusive, patience)
}

fn through_gate(
    disk: &mut dyn Disk,
    gate: Lock,
    lock: Lock,
    mode: LockMode,
    patience: Duration,
) -> Result<()> {
    let started = Instant::now();
    let wait = |disk: &mut dyn Disk, lock, longest_nap| {
        while !disk.try_lock(lock, mode)? {
            let waited = started.elapsed();
            if waited >= patience {
                return Err(Error::Busy);
            }
            // Naps at the gate stay short, so that a long wait does not lose to every newcomer.
            let nap = (waited / 8).clamp(Duration::from_micros(50), longest_nap);
            std::thread::sleep(nap.mul_f32(0.5 + fastrand::f32()));
        }
        Ok(())
    };
    wait(disk, gate, Duration::from_micros(400))?;
    let entered = wait(disk, lock, Duration::from_millis(2));
    if let Err(error) = disk.unlock(gate) {
        let _ = disk.unlock(lock);
        return Err(error.into());
    }
    entered
}
