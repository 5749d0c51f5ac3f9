//! Frames of one format, one after another, with whatever may lie between and after them.

use std::ops::Range;

use super::framing;
use super::sequel::{self, Sequel};
use super::skippable;
use crate::codec::read::{Parsed, Parser, Scanner, Sink, Stop};
use crate::codec::{BitPos, FaultCode, Options};

pub(super) trait Frame: Clone + Send + Sync + 'static {
    /// What all frames are read with.
    type Setup: Clone + Send + Sync;

    const HAS_SKIPPABLE: bool;
    const SEQUEL: Sequel;

    /// Whether the bytes are meant to be a frame, even one with a bit wrong in its signature.
    fn may_start(bytes: &[u8]) -> bool;

    /// Opens a member and reads its header. `None` if that is all there is to read of it.
    fn open<S: Sink>(scan: &mut Scanner<S>, setup: &Self::Setup) -> Parsed<Option<Self>>;

    /// Reads some of the frame. Returns whether that was all of it.
    fn advance<S: Sink>(&mut self, scan: &mut Scanner<S>, setup: &Self::Setup) -> Parsed<bool>;

    /// Where another frame starts in these bytes, if they start with a block that it cuts short.
    fn interruption(&self, _: &[u8]) -> Option<usize> {
        None
    }

    fn compact(&mut self) {}

    fn state_key(&self) -> Option<u64> {
        None
    }

    fn page_items(&self) -> Option<u64> {
        None
    }
}

#[derive(Clone)]
pub(super) struct Frames<F: Frame> {
    setup: F::Setup,
    is_carved: bool,
    place: Place<F>,
    /// What there is of the present block, if the next frame starts before its end.
    cut_block: Option<Range<usize>>,
}

#[derive(Clone)]
enum Place<F> {
    Header,
    InFrame(F),
    InSkippable {
        end: usize,
    },
    /// After a frame. It has where the other data started that is being passed over.
    Between(Option<BitPos>),
}

impl<F: Frame> Frames<F> {
    pub fn new(setup: F::Setup, options: &Options) -> Self {
        Self { setup, is_carved: options.is_carved, place: Place::Header, cut_block: None }
    }

    fn is_skippable(bytes: &[u8]) -> bool {
        F::HAS_SKIPPABLE && skippable::starts_frame(bytes)
    }

    fn end_frame<S: Sink>(&mut self, scan: &mut Scanner<S>) {
        framing::close_member(scan);
        (self.place, self.cut_block) = (Place::Between(None), None);
    }
}

/// Reads some of a frame that the next one interrupts. Returns whether that was all of it.
fn advance_in_cut_block<F: Frame, S: Sink>(
    frame: &mut F,
    scan: &mut Scanner<S>,
    setup: &F::Setup,
    block: &Range<usize>,
) -> Parsed<bool> {
    match scan.within(block.end, |scan| frame.advance(scan, setup)) {
        Err(Stop::CutShort(what)) => {
            scan.skip_damage(BitPos::of_byte(block.end));
            // Bytes may be missing anywhere in the block, and not just at its end.
            let code = if block.is_empty() { FaultCode::Truncated } else { FaultCode::BadBlock };
            scan.fault(code, || format!("another frame starts before the end of {what}"));
            scan.sink.lose_window();
            Ok(true)
        }
        result => result,
    }
}

impl<F: Frame> Parser for Frames<F> {
    fn advance<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        match &mut self.place {
            Place::Header if Self::is_skippable(scan.rest()) => {
                self.place = Place::InSkippable { end: skippable::read_header(scan)? };
            }
            Place::Header => match F::open(scan, &self.setup)? {
                Some(frame) => self.place = Place::InFrame(frame),
                None => self.end_frame(scan),
            },
            Place::InFrame(frame) => {
                if self.cut_block.is_none() {
                    let at = scan.at().byte();
                    self.cut_block = frame.interruption(scan.rest()).map(|size| at..at + size);
                }
                let has_ended = match &self.cut_block {
                    Some(block) => advance_in_cut_block(frame, scan, &self.setup, block)?,
                    None => frame.advance(scan, &self.setup)?,
                };
                if has_ended {
                    self.end_frame(scan);
                }
            }
            &mut Place::InSkippable { end } => {
                if framing::pass_over(scan, end, "skipped data")? {
                    self.place = Place::Between(None);
                }
            }
            Place::Between(None)
                if F::may_start(scan.rest()) || Self::is_skippable(scan.rest()) =>
            {
                self.place = Place::Header;
            }
            Place::Between(_) if self.is_carved => return scan.finish(),
            Place::Between(None)
                if F::HAS_SKIPPABLE && skippable::is_cut_signature(scan.rest()) =>
            {
                return Err(Stop::CutShort("the next signature"));
            }
            Place::Between(other_data) => {
                sequel::go_on(scan, F::SEQUEL, other_data)?;
                if other_data.is_none() {
                    self.place = Place::Header;
                }
            }
        }
        Ok(())
    }

    fn compact(&mut self) {
        if let Place::InFrame(frame) = &mut self.place {
            frame.compact();
        }
    }

    fn state_key(&self) -> Option<u64> {
        if let Place::InFrame(frame) = &self.place { frame.state_key() } else { None }
    }

    fn page_items(&self) -> Option<u64> {
        if let Place::InFrame(frame) = &self.place { frame.page_items() } else { None }
    }
}
