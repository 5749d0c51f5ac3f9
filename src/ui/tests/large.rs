//! Exploring a stream that is not held in memory.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::*;
use crate::codec::Error;
use crate::codec::large::{LargeStream, Source};
use crate::codec::testing::{codec, encoded, prose};
use crate::model::Keeping;

/// Some bytes, and how often they were read.
struct Counted(Vec<u8>, AtomicUsize);

impl Source for Counted {
    fn read_at(&self, offset: usize, buffer: &mut [u8]) -> Result<usize, Error> {
        self.1.fetch_add(1, Ordering::Relaxed);
        self.0.read_at(offset, buffer)
    }

    fn size(&self) -> Option<usize> {
        Some(self.0.len())
    }
}

#[test]
fn a_step_decodes_nothing_again() {
    // More segments than are kept at hand.
    let bytes = encoded("gzip", &prose(1, 1 << 20)).repeat(16);
    let source = Arc::new(Counted(bytes.clone(), AtomicUsize::new(0)));
    let stream = LargeStream::new(source.clone(), &bytes, codec("gzip"), Options::default());
    let mut explorer = Explorer::of(Model::read_large(&stream.unwrap(), Keeping::Index).unwrap());
    for (columns, rows) in [(80, 24), (160, 48)] {
        explorer.resize(columns, rows).press("G Up Up Up Up Up Up Up Up").shows("Tokens");
        let reads = source.1.load(Ordering::Relaxed);
        for key in "Up M m H Up H t Up t i Esc v Up v v".split(' ') {
            assert!(!explorer.press(key).text().trim().is_empty());
            assert_eq!(source.1.load(Ordering::Relaxed), reads, "{key} at {columns}×{rows}");
        }
    }
}
