//! One block that reaches to the end of the stream: by itself, or after Firefox's header.

use std::sync::Arc;

use super::WINDOW;
use super::block::Block;
use crate::codec::Claim;
use crate::codec::formats::framing::{self, BlockEnd, Outcome};
use crate::codec::read::{History, Parsed, Parser, Scanner, Sink, Stop, WORD};

pub(super) const MOZILLA_MAGIC: &[u8] = b"mozLz40\0";

#[derive(Clone, Default)]
pub(super) struct Bare {
    has_header: bool,
    dictionary: Option<Arc<[u8]>>,
    size: Option<Claim>,
    block: Option<Block>,
}

impl Bare {
    pub fn new(dictionary: Option<Arc<[u8]>>) -> Self {
        Self { dictionary, ..Self::default() }
    }

    pub fn mozilla() -> Self {
        Self { has_header: true, ..Self::default() }
    }

    fn start<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        if self.has_header {
            let rule = "a mozlz4 file starts with 'mozLz40'";
            framing::read_signature(scan, MOZILLA_MAGIC, "signature", "mozLz40", rule)?;
            self.size = Some(framing::read_plain_size(scan, WORD, "plain size")?);
        }
        let history = History::open(scan.sink, WINDOW, self.dictionary.as_ref());
        self.block = Some(Block::new(history, BlockEnd::WithStream));
        Ok(())
    }
}

impl Parser for Bare {
    fn advance<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        let Some(block) = &mut self.block else { return self.start(scan) };
        if block.advance(scan)? == Outcome::Reading {
            return Ok(());
        }
        let made = scan.sink.offset() as u64;
        match self.size.take() {
            Some(size) if made < size.stated => framing::ends_short(scan, made, size.stated),
            Some(size) => _ = scan.verify(size),
            None => {}
        }
        Err(Stop::End)
    }
}
