//! How much of the processor a handle uses.

use std::sync::LazyLock;

use loci_search::kernel::Kernel;

use crate::{Error, Result};

/// A few cores draw all that memory gives.
const MOST_SCAN_THREADS: usize = 4;

#[derive(Clone, Copy)]
pub(crate) struct Machine {
    pub kernel: Kernel,
    pub scan_threads: usize,
}

fn setting(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

impl Machine {
    /// The best that there is, unless `LOCI_SIMD` or `LOCI_SCAN_THREADS` says otherwise.
    pub fn chosen() -> Result<Machine> {
        static CORES: LazyLock<usize> =
            LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
        let name = setting("LOCI_SIMD");
        let kernel = Kernel::choose(name.as_deref()).map_err(|names| {
            let (name, names) = (name.unwrap_or_default(), names.join(", "));
            Error::InvalidArgument(format!(
                "LOCI_SIMD is {name:?}, but this processor runs only: {names}"
            ))
        })?;
        let scan_threads = match setting("LOCI_SCAN_THREADS") {
            None => MOST_SCAN_THREADS.min(*CORES),
            Some(text) => {
                text.parse().ok().filter(|count| (1..=64).contains(count)).ok_or_else(|| {
                    Error::InvalidArgument(format!(
                        "LOCI_SCAN_THREADS must be a whole number from 1 to 64, not {text:?}"
                    ))
                })?
            }
        };
        Ok(Machine { kernel, scan_threads })
    }
}
