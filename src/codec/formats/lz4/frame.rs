//! One LZ4 frame, standard or legacy.

use std::sync::Arc;

use super::block::Block;
use super::descriptor::{Descriptor, FrameKind, LEGACY_MAGIC, MAGIC, STORED_BIT};
use super::resync::{
    Sizes, block_sum_follows, find_block, find_block_or_frame, find_frame, looks_like_block,
};
use super::{LZ4, WINDOW};
use crate::codec::bits::padded;
use crate::codec::formats::frames;
use crate::codec::formats::framing::{self, BlockEnd, Landing, Outcome, resembles};
use crate::codec::formats::outline;
use crate::codec::formats::sequel::Sequel;
use crate::codec::formats::skippable;
use crate::codec::read::{Fact, History, Parsed, Scanner, Scope, Sink, Stop, WORD};
use crate::codec::{
    BitOrder, Checksum, Claim, FaultCode, Kind, Meaning, Role, RunningSum, Subject,
};
use crate::text::{counted, grouped, spaced_hex};

const SUM: Checksum = Checksum::XxHash32;

pub(super) fn starts_frame(bytes: &[u8]) -> bool {
    bytes.starts_with(&MAGIC) || bytes.starts_with(&LEGACY_MAGIC)
}

fn starts_any_frame(bytes: &[u8]) -> bool {
    resembles(bytes, &MAGIC) || starts_frame(bytes) || skippable::starts_frame(bytes)
}

#[derive(Clone)]
pub(super) struct Setup {
    pub dictionary: Option<Arc<[u8]>>,
    pub is_carved: bool,
}

#[derive(Clone)]
pub(super) struct Frame {
    descriptor: Descriptor,
    /// That of the whole frame. It has a gap once any block has.
    history: History,
    phase: Phase,
}

#[derive(Clone)]
enum Phase {
    BlockSize,
    InBlock(Box<OpenBlock>),
    /// After damage, with no block found yet.
    Lost,
}

#[derive(Clone)]
struct OpenBlock {
    /// `None` if it is stored.
    sequences: Option<Block>,
    bytes: std::ops::Range<usize>,
    output_start: usize,
    /// Whether its type or its dictionary may be wrong, which its own checksum would not show.
    is_in_doubt: bool,
    /// Over its bytes so far.
    sum: Option<RunningSum>,
}

impl frames::Frame for Frame {
    type Setup = Setup;

    const HAS_SKIPPABLE: bool = true;
    const SEQUEL: Sequel = Sequel {
        noun: "frame",
        signatures: &[&MAGIC, &LEGACY_MAGIC],
        find: find_frame,
        ends_like_one: |_| false,
        holds_blocks: |bytes| find_block(bytes, true).is_some(),
    };

    fn may_start(bytes: &[u8]) -> bool {
        starts_any_frame(bytes)
    }

    fn open<S: Sink>(scan: &mut Scanner<S>, setup: &Setup) -> Parsed<Option<Self>> {
        let header = scan.rest();
        let is_legacy = header.starts_with(&LEGACY_MAGIC);
        framing::open_member(scan, LZ4.name, if is_legacy { "legacy frame" } else { "frame" });
        let mut frame = Self {
            descriptor: Descriptor::HEADLESS,
            history: History::open(scan.sink, WINDOW, setup.dictionary.as_ref()),
            phase: Phase::BlockSize,
        };

        let magic = scan.take_bytes(MAGIC.len(), "LZ4 signature")?;
        let why = || format!("an LZ4 frame starts with 04 22 4d 18, not {}", spaced_hex(magic));
        if starts_frame(header) {
            let kind = if is_legacy { "the legacy frame" } else { "a frame" };
            scan.structure("LZ4 signature", || kind.into());
        } else if resembles(header, &MAGIC) {
            scan.fault(FaultCode::BadHeader, why);
        } else {
            let has_ended = frame.recover(scan, FaultCode::BadHeader, why);
            return Ok((!has_ended).then_some(frame));
        }
        frame.descriptor =
            if is_legacy { Descriptor::LEGACY } else { Descriptor::read(scan, header)? };
        scan.sink.start_sum(frame.descriptor.has_content_sum.then_some(SUM));
        Ok(Some(frame))
    }

    fn interruption(&self, bytes: &[u8]) -> Option<usize> {
        let Descriptor { kind, has_block_sums, has_content_sum, .. } = self.descriptor;
        // A legacy frame has no end mark, and ends wherever the next one starts.
        let is_at_block = matches!(self.phase, Phase::BlockSize) && kind != FrameKind::Legacy;
        let sizes = Sizes { has_block_sums, has_content_sum };
        is_at_block.then(|| outline::interruption(sizes, bytes, find_frame))?
    }

    fn state_key(&self) -> Option<u64> {
        let Phase::InBlock(block) = &self.phase else { return None };
        Some(block.sequences.as_ref()?.state_key() ^ block.bytes.end as u64)
    }

    fn advance<S: Sink>(&mut self, scan: &mut Scanner<S>, setup: &Setup) -> Parsed<bool> {
        let (dictionary, is_carved) = (setup.dictionary.as_ref(), setup.is_carved);
        match &mut self.phase {
            Phase::BlockSize if self.descriptor.kind == FrameKind::Legacy => {
                if self.read_legacy_end(scan, is_carved)? {
                    return Ok(true);
                }
                self.read_block_size(scan, dictionary)
            }
            Phase::BlockSize if scan.rest().starts_with(&[0; 4]) => self.read_end(scan),
            Phase::BlockSize => self.read_block_size(scan, dictionary),
            Phase::InBlock(block) => {
                let start = scan.at().byte();
                let outcome = match &mut block.sequences {
                    Some(sequences) => sequences.advance(scan)?,
                    None => framing::read_stored(scan, block.bytes.end)?,
                };
                if let Some(sum) = &mut block.sum {
                    sum.add(scan.stream.get(start..scan.at().byte()).unwrap_or_default());
                }
                if outcome != Outcome::Reading {
                    let block = OpenBlock::clone(block);
                    self.end_block(scan, block, outcome)?;
                }
                Ok(false)
            }
            Phase::Lost => {
                let landing = framing::search_on(scan, find_block_or_frame);
                Ok(self.go_on(scan, landing))
            }
        }
    }
}

impl Frame {
    fn read_block_size<S: Sink>(
        &mut self,
        scan: &mut Scanner<S>,
        dictionary: Option<&Arc<[u8]>>,
    ) -> Parsed<bool> {
        if scan.bits_left() < 32 {
            return Err(Stop::CutShort("the frame's end mark"));
        }
        let word = u32::from_le_bytes(padded(scan.rest(), 0));
        let is_stored = word & STORED_BIT != 0 && self.descriptor.kind != FrameKind::Legacy;
        let size = if is_stored { word & !STORED_BIT } else { word } as usize;
        let most = self.descriptor.most_block_bytes();
        if size > most {
            scan.take_bytes(4, "block size")?;
            let (size, most) = (grouped(size), grouped(most));
            let why =
                || format!("a block of {size} bytes is stated; this frame's have {most} or less");
            return Ok(self.recover(scan, FaultCode::BadBlock, why));
        }
        if self.descriptor.kind == FrameKind::Headless {
            self.descriptor.has_block_sums |= block_sum_follows(scan.rest());
        }

        let kind = if is_stored { "stored" } else { "compressed" };
        scan.sink.open(Scope::Block, || kind.into());
        scan.number((BitOrder::LowFirst, 31), 0, Role::Structure, "size");
        scan.field(1, Role::Structure, "block type", || Meaning::Text(kind.into()));
        let is_in_doubt =
            is_stored && !self.descriptor.has_content_sum && warn_if_compressed(scan, size)
                || dictionary.is_some();
        scan.structure(Kind::BLOCK_HEADER, || format!("{kind}, {}", counted(size, "byte")));

        let history = match self.descriptor.is_independent {
            true => History::open(scan.sink, WINDOW, dictionary),
            false => self.history,
        };
        scan.sink.attest(Fact::InStep);
        let bytes = scan.at().byte()..scan.at().byte() + size;
        self.phase = Phase::InBlock(Box::new(OpenBlock {
            sequences: (!is_stored).then(|| Block::new(history, BlockEnd::At(bytes.end))),
            bytes,
            output_start: scan.sink.offset(),
            is_in_doubt,
            sum: self.descriptor.has_block_sums.then(|| SUM.start()),
        }));
        Ok(false)
    }

    fn end_block<S: Sink>(
        &mut self,
        scan: &mut Scanner<S>,
        block: OpenBlock,
        outcome: Outcome,
    ) -> Parsed {
        let (made, most) = (scan.sink.offset() - block.output_start, self.descriptor.largest_block);
        if outcome == Outcome::Finished && made > most {
            let (made, most) = (grouped(made), grouped(most));
            scan.fault(FaultCode::BadBlock, || {
                format!("the block makes {made} bytes; this frame's make {most} or less")
            });
        }
        let has_gap = block.sequences.is_some_and(|sequences| sequences.history.has_gap);
        if outcome == Outcome::Broken || made > most {
            self.history.lose(scan.sink);
        }
        self.history.has_gap |= has_gap;

        self.phase = Phase::BlockSize;

        if let Some(sum) = block.sum {
            let stated = scan.take_number(WORD, SUM.name())?;
            let claim =
                Claim { about: Subject::Block(SUM, block.bytes), stated, field: scan.span() };
            let is_sound = scan.verify_against(claim, Some(sum.value()))
                && outcome == Outcome::Finished
                && !block.is_in_doubt
                && !has_gap;
            // The output of a linked block is right only if the right blocks came before it.
            let stands_alone =
                self.descriptor.is_independent || block.output_start == self.history.start;
            if is_sound && stands_alone {
                scan.sink.attest(Fact::Covered(block.output_start..scan.sink.offset()));
            }
            scan.sink.attest(Fact::Join);
        }
        scan.sink.close(Scope::Block);
        Ok(())
    }

    fn read_end<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed<bool> {
        let Descriptor { kind, has_content_sum, size, .. } = &self.descriptor;
        let after = &scan.rest()[4..];
        let has_sum = match kind {
            FrameKind::Headless => after.len() >= 4 && !starts_any_frame(after),
            FrameKind::Standard | FrameKind::Legacy => *has_content_sum,
        };
        if are_wiped(after, has_sum) {
            scan.take_bytes(4, "end mark")?;
            let why = || "zeros lie where a block's size should, and go on".into();
            return Ok(self.recover(scan, FaultCode::BadBlock, why));
        }

        scan.header_bytes(4, "end mark", |_| String::new())?;
        let output = self.history.start..scan.sink.offset();
        if has_sum {
            self.history.verify_trailer(scan, WORD, Subject::Output(SUM, output))?;
        }
        if let Some(size) = size.clone().filter(|_| !self.history.has_gap) {
            scan.verify(size);
        }
        Ok(true)
    }

    /// A legacy frame ends with the stream or at another frame. Linux adds its size to it.
    fn read_legacy_end<S: Sink>(&self, scan: &mut Scanner<S>, is_carved: bool) -> Parsed<bool> {
        let (rest, made) = (scan.rest(), scan.sink.offset() - self.history.start);
        let word = u32::from_le_bytes(padded(rest, 0));
        let may_end = is_carved || rest.len() == 4;
        if may_end && rest.len() >= 4 && made > 0 && word == made as u32 {
            scan.verify_next(WORD, Subject::SizeSince(self.history.start))?;
            return Ok(true);
        }
        let is_no_size = word == 0 || word as usize > self.descriptor.most_block_bytes();
        Ok(word == 0 && rest.len() != 1 || starts_any_frame(rest) || is_carved && is_no_size)
    }

    /// Returns whether the frame has ended.
    fn recover<S: Sink>(
        &mut self,
        scan: &mut Scanner<S>,
        code: FaultCode,
        why: impl FnOnce() -> String,
    ) -> bool {
        let landing = framing::recover(scan, find_block_or_frame, code, why);
        self.history.lose(scan.sink);
        self.go_on(scan, landing)
    }

    fn go_on<S: Sink>(&mut self, scan: &Scanner<S>, landing: Landing) -> bool {
        self.phase = if landing == Landing::Horizon { Phase::Lost } else { Phase::BlockSize };
        landing == Landing::EndOfStream || landing == Landing::Found && starts_frame(scan.rest())
    }
}

/// One wrong bit has a compressed block pass for a stored one. Says whether the next may be such.
fn warn_if_compressed<S: Sink>(scan: &mut Scanner<S>, size: usize) -> bool {
    let is_compressed = looks_like_block(&scan.rest()[..size.min(scan.rest().len())]);
    if is_compressed {
        scan.warn(FaultCode::BadBlock, || {
            "the block is marked as stored, but its bytes read as a compressed one".into()
        });
    }
    is_compressed
}

/// Whether the zeros of an end mark go on over the checksum and further.
fn are_wiped(after_mark: &[u8], has_sum: bool) -> bool {
    has_sum && after_mark.starts_with(&[0; 8])
}
