//! One frame: a header, blocks, and perhaps a checksum.

use std::sync::Arc;

use super::ZSTD;
use super::block::{Block, Carried};
use super::dictionary::Dictionary;
use super::header::{BlockHeader, BlockType, FrameHeader, MAGIC};
use super::resync::{Sizes, find_block, find_block_or_frame, find_frame, starts_chain};
use crate::codec::formats::frames;
use crate::codec::formats::framing::{self, Landing, Outcome, resembles};
use crate::codec::formats::outline;
use crate::codec::formats::sequel::Sequel;
use crate::codec::formats::skippable;
use crate::codec::read::{Fact, History, Parsed, Scanner, Scope, Sink, Stop, WORD};
use crate::codec::{BitOrder, BitPos, Checksum, FaultCode, Kind, Meaning, Role, Subject, Token};
use crate::text::counted;

const SUM: Checksum = Checksum::XxHash64;

#[derive(Clone)]
pub(super) struct Frame {
    header: FrameHeader,
    history: History,
    carried: Carried,
    is_last_block: bool,
    phase: Phase,
}

#[derive(Clone)]
enum Phase {
    BlockHeader,
    InBlock(Box<Block>),
    End,
    /// After damage, with no block found yet.
    Lost,
    /// In a frame that is not read, with no other found yet.
    Refused,
}

impl frames::Frame for Frame {
    type Setup = Option<Result<Dictionary, Arc<str>>>;

    const HAS_SKIPPABLE: bool = true;
    const SEQUEL: Sequel = Sequel {
        noun: "frame",
        signatures: &[&MAGIC],
        find: find_frame,
        ends_like_one: |_| false,
        holds_blocks: |bytes| find_block(bytes, true).is_some(),
    };

    fn may_start(bytes: &[u8]) -> bool {
        resembles(bytes, &MAGIC)
    }

    fn open<S: Sink>(scan: &mut Scanner<S>, dictionary: &Self::Setup) -> Parsed<Option<Self>> {
        framing::open_member(scan, ZSTD.name, "frame");
        let rule = "a zstd frame starts with 28 b5 2f fd";
        if let Err(flaw) =
            framing::read_near_signature(scan, &MAGIC, "zstd signature", "a frame", rule)?
        {
            let mut frame = Self::new(scan, FrameHeader::DESTROYED, None);
            let has_ended = frame.recover(scan, flaw.code, || flaw.reason);
            return Ok((!has_ended).then_some(frame));
        }

        let header = FrameHeader::read(scan)?;
        let usable = dictionary.as_ref().and_then(|dictionary| dictionary.as_ref().ok());
        let mut frame = Self::new(scan, header, usable);
        if framing::refuse_window(scan, frame.header.window) {
            frame.phase = Phase::Refused;
        } else if let Some(reason) = lack_of_dictionary(frame.header.dictionary_id, dictionary) {
            scan.fault(FaultCode::NeedsDictionary, || reason);
            frame.lose(scan);
        }
        Ok(Some(frame))
    }

    fn advance<S: Sink>(&mut self, scan: &mut Scanner<S>, _: &Self::Setup) -> Parsed<bool> {
        match &mut self.phase {
            Phase::BlockHeader => return self.read_block(scan),
            Phase::InBlock(block) => match block.advance(scan, self.history, &mut self.carried) {
                Outcome::Reading => {}
                outcome => self.end_block(scan, outcome),
            },
            Phase::End => return self.read_end(scan).map(|()| true),
            Phase::Lost => {
                let landing = framing::search_on(scan, find_block_or_frame);
                return Ok(self.go_on(scan, landing));
            }
            Phase::Refused => {
                return Ok(
                    framing::search_on(scan, |bytes, _| find_frame(bytes)) != Landing::Horizon
                );
            }
        }
        Ok(false)
    }

    fn interruption(&self, bytes: &[u8]) -> Option<usize> {
        let sizes = Sizes { has_checksum: self.header.has_checksum == Some(true) };
        matches!(self.phase, Phase::BlockHeader)
            .then(|| outline::interruption(sizes, bytes, find_frame))?
    }

    fn compact(&mut self) {
        if let Phase::InBlock(block) = &mut self.phase {
            block.compact();
        }
    }

    fn state_key(&self) -> Option<u64> {
        if let Phase::InBlock(block) = &self.phase { Some(block.state_key()) } else { None }
    }
}

fn lack_of_dictionary(id: u64, given: &Option<Result<Dictionary, Arc<str>>>) -> Option<String> {
    match given {
        Some(Err(reason)) => Some(format!("the dictionary is damaged: {reason}")),
        _ if id == 0 => None,
        None => Some(format!("the frame was written with the dictionary {id}")),
        Some(Ok(given)) if given.id == id => None,
        Some(Ok(_)) => {
            Some(format!("the frame was written with the dictionary {id}, which is another one"))
        }
    }
}

impl Frame {
    fn new<S: Sink>(
        scan: &mut Scanner<S>,
        header: FrameHeader,
        dictionary: Option<&Dictionary>,
    ) -> Self {
        let content = dictionary.map(|dictionary| &dictionary.content);
        // All of a dictionary can be copied from, however small the window is.
        let reach = header.window.saturating_add(content.map_or(0, |content| content.len()));
        scan.sink.start_sum((header.has_checksum == Some(true)).then_some(SUM));
        Self {
            header,
            history: History::open(scan.sink, reach, content),
            carried: dictionary.map_or(Carried::FIRST, |dictionary| dictionary.carried.clone()),
            is_last_block: false,
            phase: Phase::BlockHeader,
        }
    }

    /// Returns whether the frame has ended.
    fn read_block<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed<bool> {
        let header = BlockHeader::of(scan.rest()).ok_or(Stop::CutShort("a block header"))?;
        // After damage, three bytes that merely pass for a header would make noise pass for data.
        let is_doubted = self.history.has_gap && !starts_chain(scan.rest(), scan.stream.is_last);
        let flaw = header.flaw(self.header.largest_block());
        let flaw =
            flaw.or_else(|| is_doubted.then(|| "no block starts where the last one ends".into()));
        let rank = if header.is_last { "last" } else { "not last" };
        if flaw.is_none() {
            scan.sink.open(Scope::Block, || header.name().into());
        }
        scan.field(1, Role::Structure, "final flag", || Meaning::Text(rank.into()));
        scan.field(2, Role::Structure, "block type", || Meaning::Text(header.name().into()));
        scan.number((BitOrder::LowFirst, 21), 0, Role::Structure, "size");
        if let Some(reason) = flaw {
            return Ok(self.recover(scan, FaultCode::BadBlock, || reason));
        }
        scan.structure(Kind::BLOCK_HEADER, || {
            format!("{}, {}, {rank}", header.name(), counted(header.size, "byte"))
        });
        // Other sizes are no sign: one place in twenty passes for a header.
        if header.kind != BlockType::Compressed && header.size == self.header.largest_block() {
            scan.sink.attest(Fact::InStep);
        }
        self.is_last_block = header.is_last;

        let end = scan.at().byte() + header.body_bytes();
        match header.kind {
            BlockType::Raw => scan.stored(header.size)?,
            BlockType::Run => read_run(scan, header.size)?,
            BlockType::Compressed | BlockType::Reserved => {
                scan.need(8 * header.size as u64, "a block")?;
                let is_marked = framing::pass_if_marked(scan, BitPos::of_byte(end));
                let most = self.header.largest_block();
                match (!is_marked)
                    .then(|| Block::open(scan, end, most, &mut self.carried))
                    .flatten()
                {
                    Some(block) => self.phase = Phase::InBlock(block.into()),
                    None => self.end_block(scan, Outcome::Broken),
                }
                return Ok(false);
            }
        }
        self.end_block(scan, Outcome::Finished);
        Ok(false)
    }

    fn end_block<S: Sink>(&mut self, scan: &mut Scanner<S>, outcome: Outcome) {
        scan.sink.close(Scope::Block);
        if outcome == Outcome::Broken {
            self.lose(scan);
        }
        self.phase = if self.is_last_block { Phase::End } else { Phase::BlockHeader };
    }

    fn read_end<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        let rest = scan.rest();
        let has_room =
            rest.len() >= 4 && !rest.starts_with(&MAGIC) && !skippable::starts_frame(rest);
        let output = self.history.start..scan.sink.offset();
        let made = output.len() as u64;
        if self.header.has_checksum.unwrap_or(has_room) {
            self.history.verify_trailer(scan, WORD, Subject::Output(SUM, output))?;
        }
        if let Some(size) = self.header.size.clone().filter(|_| !self.history.has_gap) {
            scan.verify_against(size, Some(made));
        }
        Ok(())
    }

    fn lose<S: Sink>(&mut self, scan: &mut Scanner<S>) {
        self.history.lose(scan.sink);
        self.carried = Carried::LOST;
    }

    /// Returns whether the frame has ended.
    fn recover<S: Sink>(
        &mut self,
        scan: &mut Scanner<S>,
        code: FaultCode,
        why: impl FnOnce() -> String,
    ) -> bool {
        let landing = framing::recover(scan, find_block_or_frame, code, why);
        self.lose(scan);
        self.go_on(scan, landing)
    }

    fn go_on<S: Sink>(&mut self, scan: &Scanner<S>, landing: Landing) -> bool {
        self.phase = if landing == Landing::Horizon { Phase::Lost } else { Phase::BlockHeader };
        landing == Landing::EndOfStream
            || landing == Landing::Found && scan.rest().starts_with(&MAGIC)
    }
}

fn read_run<S: Sink>(scan: &mut Scanner<S>, count: usize) -> Parsed {
    scan.need(8, "a run")?;
    let value = scan.literal_byte();
    match count {
        0 => scan.structure("unused byte", String::new),
        _ => scan.token(Token::Run { value, count }),
    }
    Ok(())
}
