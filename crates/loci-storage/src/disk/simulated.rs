//! A disk that does the worst that a real one may: after a power cut each unsynced write is kept,
//! dropped or torn, whatever its order, and any call can fail. It is sparse and seeded.

use std::collections::BTreeMap;
use std::io::{self, ErrorKind};
use std::sync::{Arc, Mutex, MutexGuard};

use fastrand::Rng;

use super::{Barrier, Disk, Identity, Lock, LockMode};

const BLOCK: usize = 4096;

#[derive(Clone, Default)]
struct Image {
    blocks: BTreeMap<u64, Arc<[u8; BLOCK]>>,
    length: u64,
}

/// Splits a byte range at block bounds into (block, start within it, range within the whole).
fn pieces(
    offset: u64,
    length: usize,
) -> impl Iterator<Item = (u64, usize, std::ops::Range<usize>)> {
    let mut done = 0;
    std::iter::from_fn(move || {
        let at = offset + done as u64;
        let start = (at % BLOCK as u64) as usize;
        let range = done..length.min(done + BLOCK - start);
        done = range.end;
        (!range.is_empty()).then_some((at / BLOCK as u64, start, range))
    })
}

impl Image {
    fn read(&self, offset: u64, buffer: &mut [u8]) -> usize {
        let count = self.length.saturating_sub(offset).min(buffer.len() as u64) as usize;
        for (block, start, range) in pieces(offset, count) {
            let bytes = self.blocks.get(&block).map_or(&[0; BLOCK], |bytes| bytes);
            buffer[range.clone()].copy_from_slice(&bytes[start..start + range.len()]);
        }
        count
    }

    fn write(&mut self, offset: u64, bytes: &[u8]) {
        for (block, start, range) in pieces(offset, bytes.len()) {
            let block = self.blocks.entry(block).or_insert_with(|| Arc::new([0; BLOCK]));
            Arc::make_mut(block)[start..start + range.len()].copy_from_slice(&bytes[range]);
        }
        self.length = self.length.max(offset + bytes.len() as u64);
    }

    fn apply(&mut self, step: &Step) {
        match *step {
            Step::Write(offset, ref bytes) => self.write(offset, bytes),
            Step::Resize(length) => {
                self.blocks.split_off(&length.div_ceil(BLOCK as u64));
                if let Some(last) = self.blocks.get_mut(&(length / BLOCK as u64)) {
                    Arc::make_mut(last)[length as usize % BLOCK..].fill(0);
                }
                self.length = length;
            }
        }
    }

    /// Each sector gets the new bytes, keeps the old ones, or is filled with garbage.
    fn tear(&mut self, offset: u64, bytes: &[u8], sector: usize, rng: &mut Rng) {
        let mut garbage = vec![0; sector];
        for (index, new) in bytes.chunks(sector).enumerate() {
            let at = offset + (index * sector) as u64;
            match rng.u8(..4) {
                0 => {}
                1 => {
                    rng.fill(&mut garbage);
                    self.write(at, &garbage[..new.len()]);
                }
                _ => self.write(at, new),
            }
        }
    }
}

#[derive(Clone)]
enum Step {
    Write(u64, Arc<[u8]>),
    Resize(u64),
}

/// What the disk has promised, and what it has only been told, at one instant.
#[derive(Clone, Default)]
pub struct Moment {
    durable: Arc<Image>,
    unsynced: Vec<Step>,
    name_is_durable: bool,
}

impl Moment {
    /// One of the states in which a power cut at this instant could leave the disk.
    pub fn cut_power(&self, rng: &mut Rng) -> SimulatedDisk {
        if !self.name_is_durable && rng.bool() {
            return SimulatedDisk::default();
        }
        let sector = if rng.bool() { 512 } else { 4096 };
        let keep = [0.15, 0.5, 0.85][rng.usize(..3)];
        let mut image = Image::clone(&self.durable);
        let mut steps: Vec<&Step> = self.unsynced.iter().collect();
        if rng.u8(..4) == 0 {
            rng.shuffle(&mut steps);
        }
        for step in steps {
            match step {
                _ if rng.f64() < keep => image.apply(step),
                Step::Write(offset, bytes) if rng.bool() => image.tear(*offset, bytes, sector, rng),
                _ => {}
            }
        }
        SimulatedDisk::holding(image)
    }
}

/// Fails the call with this number, counting every read, write, resize and sync from 0.
#[derive(Clone, Copy, Debug)]
pub struct Fault {
    pub call: u64,
    /// Every later call fails as well.
    pub lasting: bool,
    pub kind: ErrorKind,
}

#[derive(Default)]
struct Shared {
    /// What reads see: the operating system's cache.
    cached: Image,
    now: Moment,
    moments: Option<Vec<Moment>>,
    calls: u64,
    fault: Option<Fault>,
    capacity: Option<usize>,
    skipped: Option<Barrier>,
    syncs: Vec<Barrier>,
    handles: u32,
    locks: Vec<(u32, Lock, LockMode)>,
}

impl Shared {
    fn count_call(&mut self) -> io::Result<()> {
        let call = self.calls;
        self.calls += 1;
        match self.fault {
            Some(fault) if call == fault.call || (fault.lasting && call > fault.call) => {
                Err(fault.kind.into())
            }
            _ => Ok(()),
        }
    }

    fn take(&mut self, step: Step) {
        self.cached.apply(&step);
        self.now.unsynced.push(step);
        self.note_moment();
    }

    fn note_moment(&mut self) {
        if let Some(moments) = &mut self.moments {
            moments.push(self.now.clone());
        }
    }

    /// How much of a write fits before the disk has no block left to give.
    fn room_for(&self, offset: u64, length: usize) -> usize {
        let Some(capacity) = self.capacity else { return length };
        let spare = capacity.saturating_sub(self.cached.blocks.len());
        pieces(offset, length)
            .filter(|(block, ..)| !self.cached.blocks.contains_key(block))
            .nth(spare)
            .map_or(length, |(.., range)| range.start)
    }
}

/// One handle on a simulated file. A clone is another handle on the same file, with its own locks.
#[derive(Default)]
pub struct SimulatedDisk {
    shared: Arc<Mutex<Shared>>,
    handle: u32,
}

impl SimulatedDisk {
    fn holding(image: Image) -> Self {
        let now =
            Moment { durable: Arc::new(image.clone()), unsynced: vec![], name_is_durable: true };
        let shared = Shared { cached: image, now, ..Shared::default() };
        SimulatedDisk { shared: Arc::new(Mutex::new(shared)), handle: 0 }
    }

    pub fn from_bytes(bytes: &[u8]) -> Self {
        let mut image = Image::default();
        image.write(0, bytes);
        Self::holding(image)
    }

    fn shared(&self) -> MutexGuard<'_, Shared> {
        self.shared.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
    }

    /// The file as reads see it.
    pub fn bytes(&self) -> Vec<u8> {
        let shared = self.shared();
        let mut bytes = vec![0; shared.cached.length as usize];
        shared.cached.read(0, &mut bytes);
        bytes
    }

    pub fn now(&self) -> Moment {
        self.shared().now.clone()
    }

    /// The moment after each write, resize and sync since the last call; the first starts recording.
    pub fn take_moments(&self) -> Vec<Moment> {
        self.shared().moments.replace(Vec::new()).unwrap_or_default()
    }

    /// The syncs since the last call.
    pub fn take_syncs(&self) -> Vec<Barrier> {
        std::mem::take(&mut self.shared().syncs)
    }

    pub fn calls(&self) -> u64 {
        self.shared().calls
    }

    pub fn set_fault(&self, fault: Option<Fault>) {
        self.shared().fault = fault;
    }

    /// Lets the file take only this many more blocks, or with `None` any number.
    pub fn set_spare_blocks(&self, spare: Option<usize>) {
        let mut shared = self.shared();
        shared.capacity = spare.map(|spare| shared.cached.blocks.len() + spare);
    }

    /// Turns one kind of sync into a call that does nothing.
    pub fn skip(&self, barrier: Option<Barrier>) {
        self.shared().skipped = barrier;
    }
}

impl Clone for SimulatedDisk {
    fn clone(&self) -> Self {
        let mut shared = self.shared();
        shared.handles += 1;
        SimulatedDisk { shared: self.shared.clone(), handle: shared.handles }
    }
}

impl Drop for SimulatedDisk {
    fn drop(&mut self) {
        self.shared().locks.retain(|(holder, ..)| *holder != self.handle);
    }
}

impl Disk for SimulatedDisk {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let mut shared = self.shared();
        shared.count_call()?;
        Ok(shared.cached.read(offset, buffer))
    }

    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        let mut shared = self.shared();
        // A failing write may have got part of the way.
        let (count, result) = match (shared.count_call(), shared.room_for(offset, bytes.len())) {
            (Err(error), room) => (room / 1024 * 512, Err(error)),
            (Ok(()), room) if room < bytes.len() => (room, Err(ErrorKind::StorageFull.into())),
            (Ok(()), room) => (room, Ok(())),
        };
        if count > 0 {
            shared.take(Step::Write(offset, bytes[..count].into()));
        }
        result
    }

    fn resize(&mut self, length: u64) -> io::Result<()> {
        let mut shared = self.shared();
        shared.count_call()?;
        shared.take(Step::Resize(length));
        Ok(())
    }

    fn sync(&mut self, barrier: Barrier) -> io::Result<()> {
        let shared = &mut *self.shared();
        shared.syncs.push(barrier);
        if let Err(error) = shared.count_call() {
            // As on Linux: the writes still read back, but no later sync will carry them.
            shared.now.unsynced.retain(|step| matches!(step, Step::Resize(_)));
            return Err(error);
        }
        if shared.skipped == Some(barrier) {
            return Ok(());
        }
        if barrier == Barrier::Name {
            shared.now.name_is_durable = true;
        } else {
            let durable = Arc::make_mut(&mut shared.now.durable);
            shared.now.unsynced.drain(..).for_each(|step| durable.apply(&step));
        }
        shared.note_moment();
        Ok(())
    }

    fn try_lock(&mut self, lock: Lock, mode: LockMode) -> io::Result<bool> {
        let mut shared = self.shared();
        let taken = shared.locks.iter().any(|&(holder, held, held_mode)| {
            holder != self.handle
                && held == lock
                && (mode == LockMode::Exclusive || held_mode == LockMode::Exclusive)
        });
        if !taken {
            shared.locks.push((self.handle, lock, mode));
        }
        Ok(!taken)
    }

    fn unlock(&mut self, lock: Lock) -> io::Result<()> {
        self.shared().locks.retain(|&(holder, held, _)| (holder, held) != (self.handle, lock));
        Ok(())
    }

    fn identify(&self) -> io::Result<Identity> {
        Ok(Identity::Same { length: self.shared().cached.length })
    }
}
