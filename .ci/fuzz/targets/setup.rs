//! What the targets are run with.

use std::sync::LazyLock;

use lzscope::codec::{Codec, Options};

/// The format in `FORMAT`, so that each gets a run and a corpus of its own.
pub static FORMAT: LazyLock<Option<Codec>> =
    LazyLock::new(|| std::env::var("FORMAT").ok().map(|name| name.parse().expect("a known format")));

pub fn options() -> Options {
    let mut options = Options::default();
    options.max_size = 1 << 18;
    options
}
