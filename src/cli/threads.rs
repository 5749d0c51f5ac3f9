//! The threads that all work shares.

use std::num::NonZeroUsize;

use color_eyre::Result;
use color_eyre::eyre::eyre;

/// Starts one for each core, or `most`. It is called once, before a command runs.
pub(super) fn start(most: Option<NonZeroUsize>) -> Result<()> {
    let cores = std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
    let threads = most.map_or(cores, |most| most.min(cores));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.get());
    pool.build_global().map_err(|error| eyre!("cannot start threads: {error}"))
}
