//! Reads that give up at a deadline. A caller that must not be held up tries one, and if it is
//! overdue runs the same read again elsewhere: a read changes nothing, so that is always safe.

use std::time::{Duration, Instant};

use super::Pager;
use crate::{Error, Result};

/// Looking at the clock costs about as much as finding two cached pages.
const PAGES_BETWEEN_LOOKS: u32 = 64;

impl Pager {
    /// Until this is given `None`, reads wait for no lock and fail with [`Error::Overdue`] once late.
    pub fn set_deadline(&mut self, deadline: Option<Instant>) {
        self.deadline = deadline;
    }

    /// Fails unless there is time for work that is expected to take this long.
    pub fn allow_time(&self, expected: Duration) -> Result<()> {
        match self.deadline {
            Some(deadline) if Instant::now() + expected >= deadline => Err(Error::Overdue),
            _ => Ok(()),
        }
    }

    /// Counts a step of work about the size of finding a page, and now and then looks at the clock.
    #[inline]
    pub fn tick(&self) -> Result<()> {
        self.ticks.set(self.ticks.get().wrapping_add(1));
        match self.ticks.get().is_multiple_of(PAGES_BETWEEN_LOOKS) {
            true => self.allow_time(Duration::ZERO),
            false => Ok(()),
        }
    }
}
