//! A few threads that help with a scan. Starting a thread takes as long as a fifth of one, so they
//! sleep between scans. Nobody waits for one that has not woken: it just finds the job gone.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, TryLockError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// Longer than a helper needs for its last piece, and shorter than going to sleep and waking.
const SPIN: Duration = Duration::from_micros(50);

type Job<'a> = &'a (dyn Fn(usize) + Sync);

/// A helper holds the lock for as long as it runs a job.
#[derive(Default)]
struct Post {
    job: Option<Job<'static>>,
    dismissed: bool,
}

struct Helper {
    post: Arc<Mutex<Post>>,
    thread: JoinHandle<()>,
}

impl Helper {
    fn start(number: usize) -> std::io::Result<Helper> {
        let post = Arc::<Mutex<Post>>::default();
        let own = post.clone();
        let serve = move || {
            while let Ok(mut post) = own.lock()
                && !post.dismissed
            {
                post.job.take().into_iter().for_each(|job| job(number));
                drop(post);
                thread::park();
            }
        };
        Ok(Helper { post, thread: thread::Builder::new().name("loci-scan".into()).spawn(serve)? })
    }

    fn post(&self) -> MutexGuard<'_, Post> {
        let start = Instant::now();
        while start.elapsed() < SPIN {
            match self.post.try_lock() {
                Ok(post) => return post,
                Err(TryLockError::WouldBlock) => std::hint::spin_loop(),
                Err(TryLockError::Poisoned(_)) => break,
            }
        }
        self.post.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Takes the job back from those that have not started it, and waits for those that have.
struct Recall<'a>(&'a [Helper]);

impl Drop for Recall<'_> {
    fn drop(&mut self) {
        self.0.iter().for_each(|helper| helper.post().job = None);
    }
}

#[derive(Default)]
pub struct Crew {
    helpers: Vec<Helper>,
}

impl Crew {
    /// Runs `job(0)` here, and offers `job(1)` up to `job(threads - 1)` to helpers. Any of those may
    /// never run, so each call must be able to do all of the work.
    pub fn run(&mut self, threads: usize, job: Job) {
        while self.helpers.len() + 1 < threads
            && let Ok(helper) = Helper::start(self.helpers.len() + 1)
        {
            self.helpers.push(helper);
        }
        let helpers = &self.helpers[..self.helpers.len().min(threads - 1)];
        let recall = Recall(helpers);
        // SAFETY: only the lifetime changes. A helper uses the job only under its post's lock, and
        // `recall` empties each post under that lock before this function returns or unwinds.
        let shared = unsafe { std::mem::transmute::<Job<'_>, Job<'static>>(job) };
        for helper in helpers {
            helper.post().job = Some(shared);
            helper.thread.thread().unpark();
        }
        job(0);
        drop(recall);
        assert!(
            !helpers.iter().any(|helper| helper.post.is_poisoned()),
            "a scan's helper panicked"
        );
    }
}

impl Drop for Crew {
    /// No thread may outlive its handle, since the addon can then be unloaded.
    fn drop(&mut self) {
        for helper in self.helpers.drain(..) {
            helper.post().dismissed = true;
            helper.thread.thread().unpark();
            let _ = helper.thread.join();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    use super::*;

    #[test]
    fn work_that_a_helper_began_is_finished_when_run_returns() {
        let mut crew = Crew::default();
        for round in 0..2_000 {
            let (next, done) = (AtomicUsize::new(0), AtomicUsize::new(0));
            crew.run(1 + round % 4, &|_| {
                while next.fetch_add(1, Relaxed) < 50 {
                    thread::yield_now();
                    done.fetch_add(1, Relaxed);
                }
            });
            assert_eq!(done.into_inner(), 50);
        }
    }

    #[test]
    #[should_panic(expected = "a scan's helper panicked")]
    fn a_helpers_panic_reaches_the_caller() {
        let both = Barrier::new(2);
        Crew::default().run(2, &|number| {
            both.wait();
            assert_eq!(number, 0);
        });
    }
}
