//! One xz stream: a header, blocks, the index, a footer, and padding.

use memchr::memmem;

use super::XZ;
use super::block::{BlockHeader, starts_block};
use super::chunks::Chunks;
use super::filters::FilteredBlock;
use super::index::{BlocksRead, Index, read_padding};
use crate::codec::formats::frames::Frame;
use crate::codec::formats::framing::{self, Landing, Outcome, resembles};
use crate::codec::formats::sequel::Sequel;
use crate::codec::read::{Fact, Parsed, Scanner, Scope, Sink, Stop, WORD};
use crate::codec::{BitOrder, Checksum, Claim, FaultCode, Flaw, Subject};
use crate::text::counted;

pub(super) const MAGIC: &[u8] = b"\xfd7zXZ\0";
const FOOTER_MAGIC: &[u8] = b"YZ";
/// Of the header, and of the footer.
const END_BYTES: usize = 12;
/// A header, an empty index and a footer.
const SHORTEST_STREAM: usize = 32;

#[derive(Clone, Copy)]
pub(super) struct Setup {
    /// Filters are undone in a second layer, which needs all of the first.
    pub is_in_memory: bool,
}

#[derive(Clone)]
pub(super) struct Stream {
    /// The low byte of the flags, which names the check. `None` if the header is destroyed.
    check: Option<u8>,
    /// `None` once a block is damaged.
    read: Option<BlocksRead>,
    blocks: u64,
    output_start: usize,
    phase: Phase,
}

#[derive(Clone)]
enum Phase {
    BlockOrIndex,
    InBlock(Box<Block>),
    InIndex(Index),
    /// It has the size of the index, unless that was passed over.
    Footer(Option<usize>),
    Padding,
    /// After damage, with nothing to read found yet.
    Lost,
}

#[derive(Clone)]
struct Block {
    header: BlockHeader,
    /// Where its header starts, and its data.
    start: usize,
    data_start: usize,
    output_start: usize,
    chunks: Chunks,
}

/// The checksum with this ID if it is a known one, and its size.
fn check_of(id: u8) -> (Option<Checksum>, usize) {
    let checksum = match id {
        1 => Some(Checksum::Crc32),
        4 => Some(Checksum::Crc64),
        10 => Some(Checksum::Sha256),
        _ => None,
    };
    (checksum, if id == 0 { 0 } else { 4 << ((id - 1) / 3) })
}

fn starts_stream(bytes: &[u8]) -> bool {
    let Some(&[0, check @ 0..16, ref crc @ ..]) =
        bytes.strip_prefix(MAGIC).and_then(<[u8]>::first_chunk::<6>)
    else {
        return false;
    };
    Checksum::Crc32.of(&[0, check]).to_le_bytes() == *crc
}

fn starts_footer(bytes: &[u8]) -> bool {
    bytes.first_chunk::<END_BYTES>().is_some_and(|footer| {
        footer.ends_with(FOOTER_MAGIC)
            && Checksum::Crc32.of(&footer[4..10]).to_le_bytes() == footer[..4]
    })
}

pub(super) fn ends_in_footer(file: &[u8]) -> bool {
    file.last_chunk::<END_BYTES>().is_some_and(|footer| starts_footer(footer))
}

pub(super) fn find_stream(bytes: &[u8]) -> Option<usize> {
    memmem::find_iter(bytes, MAGIC).find(|&at| starts_stream(&bytes[at..]))
}

pub(super) fn starts_with_filter(file: &[u8]) -> bool {
    matches!(file.get(END_BYTES..), Some(&[1..=u8::MAX, flags, ..]) if flags & 3 != 0)
}

/// Each of the three has a CRC.
fn find_landmark(bytes: &[u8], _: bool) -> Option<usize> {
    (0..bytes.len()).find(|&at| {
        [starts_block, starts_footer, starts_stream].iter().any(|starts| starts(&bytes[at..]))
    })
}

impl Frame for Stream {
    type Setup = Setup;

    const HAS_SKIPPABLE: bool = false;
    const SEQUEL: Sequel = Sequel {
        noun: "stream",
        signatures: &[MAGIC],
        find: find_stream,
        ends_like_one: ends_in_footer,
        holds_blocks: |bytes| (0..bytes.len()).any(|at| starts_block(&bytes[at..])),
    };

    fn may_start(bytes: &[u8]) -> bool {
        resembles(bytes, MAGIC)
    }

    fn open<S: Sink>(scan: &mut Scanner<S>, _: &Setup) -> Parsed<Option<Self>> {
        framing::open_member(scan, XZ.name, "stream");
        let mut stream = Self {
            check: None,
            read: Some(BlocksRead::default()),
            blocks: 0,
            output_start: scan.sink.offset(),
            phase: Phase::BlockOrIndex,
        };
        let rule = "an xz stream starts with fd '7zXZ' 00";
        if let Err(flaw) = framing::read_near_signature(scan, MAGIC, "xz signature", "7zXZ", rule)?
        {
            let has_ended = stream.recover(scan, flaw);
            return Ok((!has_ended).then_some(stream));
        }
        let start = scan.at().byte();
        stream.check = read_flags(scan)?;
        scan.verify_next(WORD, Subject::Stream(start..scan.at().byte()))?;
        Ok(Some(stream))
    }

    fn advance<S: Sink>(&mut self, scan: &mut Scanner<S>, setup: &Setup) -> Parsed<bool> {
        let step = match &mut self.phase {
            Phase::BlockOrIndex if scan.rest().starts_with(&[0]) => {
                self.phase = Phase::InIndex(Index::at(scan.at().byte()));
                Ok(())
            }
            Phase::BlockOrIndex => self.open_block(scan, *setup)?,
            Phase::InBlock(block) => match block.chunks.advance(scan)? {
                Ok(Outcome::Finished) => self.end_block(scan)?,
                step => step.map(drop),
            },
            Phase::InIndex(index) => {
                let (step, start) =
                    (index.advance(scan, self.read, self.output_start)?, index.start);
                if matches!(step, Ok(Outcome::Finished)) {
                    self.phase = Phase::Footer(Some(scan.at().byte() - start));
                }
                step.map(drop)
            }
            &mut Phase::Footer(index_bytes) => {
                self.read_footer(scan, index_bytes)?;
                self.phase = Phase::Padding;
                Ok(())
            }
            Phase::Padding => return read_stream_padding(scan),
            Phase::Lost => {
                let landing = framing::search_on(scan, find_landmark);
                return Ok(self.go_on(scan, landing));
            }
        };
        Ok(step.is_err_and(|flaw| self.recover(scan, flaw)))
    }

    fn interruption(&self, bytes: &[u8]) -> Option<usize> {
        let size = match &self.phase {
            Phase::BlockOrIndex => 1,
            Phase::InBlock(block) => block.chunks.size_of_next(bytes)?,
            _ => return None,
        };
        find_stream(&bytes[..bytes.len().min(size + END_BYTES - 1)])
    }

    fn page_items(&self) -> Option<u64> {
        if let Phase::InBlock(block) = &self.phase { block.chunks.page_items() } else { None }
    }
}

/// Returns the ID of the check, unless the flags are wrong.
fn read_flags<S: Sink>(scan: &mut Scanner<S>) -> Parsed<Option<u8>> {
    let flags = scan.take_number((BitOrder::HighFirst, 2), "stream flags")?;
    let Ok(id @ ..16) = u8::try_from(flags) else {
        scan.fault(FaultCode::BadHeader, || format!("the flags {flags:04x} set a reserved bit"));
        return Ok(None);
    };
    let name = check_of(id).0.map(Checksum::name);
    if name.is_none() && id != 0 {
        scan.warn(FaultCode::Unsupported, || {
            format!("check {id} is not known, and cannot be tested")
        });
    }
    scan.structure("stream flags", || {
        format!("check: {}", name.unwrap_or(if id == 0 { "none" } else { "unknown" }))
    });
    Ok(Some(id))
}

/// Zeros may follow a stream, four at a time. Returns whether they have ended.
fn read_stream_padding<S: Sink>(scan: &mut Scanner<S>) -> Parsed<bool> {
    let in_reach = &scan.rest()[..scan.reachable(scan.rest().len())];
    let zeros = in_reach.iter().take_while(|&&byte| byte == 0).count();
    let has_ended = zeros < in_reach.len() || scan.stream.is_last;
    let count = if has_ended { zeros } else { zeros / 4 * 4 };
    scan.take_bytes(count, "stream padding")?;
    if !count.is_multiple_of(4) {
        scan.fault(FaultCode::StrayData, || {
            "the zeros after a stream must be a multiple of 4".into()
        });
    } else if count > 0 {
        if count >= SHORTEST_STREAM {
            scan.warn(FaultCode::StrayData, || {
                format!(
                    "{} of zeros, which may be padding or a stream that was overwritten",
                    counted(count, "byte")
                )
            });
        }
        scan.structure("stream padding", || counted(count, "byte"));
    }
    Ok(has_ended)
}

impl Stream {
    fn open_block<S: Sink>(
        &mut self,
        scan: &mut Scanner<S>,
        setup: Setup,
    ) -> Parsed<Result<(), Flaw>> {
        let (start, output_start) = (scan.at().byte(), scan.sink.offset());
        if scan.rest().is_empty() {
            return Err(Stop::CutShort("the index"));
        }
        self.blocks += 1;
        let header = match BlockHeader::read(scan)? {
            Ok(header) => header,
            Err(flaw) => return Ok(Err(flaw)),
        };
        let stated = header.plain_size.as_ref().and_then(|size| usize::try_from(size.stated).ok());
        let window = header.window.min(stated.unwrap_or(usize::MAX));
        if framing::refuse_window(scan, window) {
            (self.read, self.phase) = (None, Phase::Lost);
            return Ok(Ok(()));
        }
        if !header.filters.is_empty() {
            if !setup.is_in_memory {
                let reason =
                    "the block has a filter, which a large stream may only have from its start";
                return Ok(Err(Flaw::new(FaultCode::Unsupported, reason)));
            }
            let (output, filters) = (output_start..usize::MAX, header.filters.clone());
            scan.sink
                .filtered(|blocks| blocks.push(FilteredBlock { output, filters, check: None }));
        }
        scan.sink.start_sum(self.check.and_then(|id| check_of(id).0));
        let (chunks, data_start) = (Chunks::new(window, self.blocks), scan.at().byte());
        self.phase =
            Phase::InBlock(Block { header, start, data_start, output_start, chunks }.into());
        Ok(Ok(()))
    }

    /// Leaves the block, and tells the second layer where it ends if it has filters.
    fn take_block<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Option<Box<Block>> {
        let Phase::InBlock(block) = std::mem::replace(&mut self.phase, Phase::BlockOrIndex) else {
            return None;
        };
        let end = scan.sink.offset();
        if !block.header.filters.is_empty() {
            scan.sink.filtered(|blocks| {
                blocks.last_mut().into_iter().for_each(|last| last.output.end = end)
            });
        }
        Some(block)
    }

    fn end_block<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed<Result<(), Flaw>> {
        let Some(block) = self.take_block(scan) else { return Ok(Ok(())) };
        let (data_end, output) = (scan.at().byte(), block.output_start..scan.sink.offset());
        let Some((checksum, check_bytes)) = self.check.map(check_of) else {
            // The size of the check is not known, so the next block must be looked for.

            self.phase = Phase::Lost;
            return Ok(Ok(()));
        };
        if let Err(flaw) = read_padding(scan, block.start)? {
            return Ok(Err(flaw));
        }
        let stored = scan.take_bytes(check_bytes, "check")?;
        let is_sound = !block.chunks.has_fault;
        match checksum.map(|checksum| (checksum, checksum.stored_value(stored))) {
            Some((checksum, stated)) if is_sound && block.header.filters.is_empty() => {
                let about = Subject::Output(checksum, output.clone());
                scan.verify(Claim { about, stated, field: scan.span() });
            }
            Some(check) if is_sound => {
                scan.sink.filtered(|blocks| {
                    blocks.last_mut().into_iter().for_each(|last| last.check = Some(check))
                });
                scan.structure(check.0.name(), || "checked once the filters are undone".into());
            }
            _ if check_bytes > 0 => scan.structure("check", || "not checked".into()),
            _ => {}
        }

        self.read = self.read.filter(|_| is_sound);
        if let Some(read) = &mut self.read {
            read.add_block(
                [(data_end - block.start + check_bytes) as u64, output.len() as u64],
                stored,
            );
        }
        scan.sink.attest(Fact::Join);
        let sizes = [
            (block.header.compressed_size, data_end - block.data_start),
            (block.header.plain_size, output.len()),
        ];
        for (claim, actual) in sizes {
            if let Some(claim) = claim.filter(|_| is_sound) {
                scan.verify_against(claim, Some(actual as u64));
            }
        }
        Ok(Ok(()))
    }

    fn read_footer<S: Sink>(&self, scan: &mut Scanner<S>, index_bytes: Option<usize>) -> Parsed {
        scan.need(8 * END_BYTES as u64, "the footer")?;
        let start = scan.at().byte();
        scan.verify_next(WORD, Subject::Stream(start + 4..start + 10))?;
        let stated = 4 * (1 + scan.take_number(WORD, "size of the index")?);
        match index_bytes.filter(|&actual| actual as u64 != stated) {
            Some(actual) => scan.fault(FaultCode::BadHeader, || {
                format!(
                    "the footer gives the index {}, but it has {actual}",
                    counted(stated, "byte")
                )
            }),
            None => scan.structure("size of the index", || counted(stated, "byte")),
        }
        let flags = scan.take_number((BitOrder::HighFirst, 2), "stream flags")?;
        if self.check.is_some_and(|check| u64::from(check) != flags) {
            scan.fault(FaultCode::BadHeader, || {
                "the footer has other flags than the header".into()
            });
        } else {
            scan.structure("stream flags", || "again".into());
        }
        let rule = "a stream ends in 'YZ'";
        framing::read_signature(scan, FOOTER_MAGIC, "footer signature", "YZ", rule)
    }

    /// Returns whether the stream has ended.
    fn recover<S: Sink>(&mut self, scan: &mut Scanner<S>, flaw: Flaw) -> bool {
        self.take_block(scan);
        let landing = framing::recover(scan, find_landmark, flaw.code, || flaw.reason);
        scan.sink.close(Scope::Block);
        scan.sink.lose_window();
        self.read = None;
        self.go_on(scan, landing)
    }

    fn go_on<S: Sink>(&mut self, scan: &Scanner<S>, landing: Landing) -> bool {
        self.phase = match landing {
            Landing::Horizon => Phase::Lost,
            _ if starts_footer(scan.rest()) => Phase::Footer(None),
            _ => Phase::BlockOrIndex,
        };
        landing == Landing::EndOfStream || landing == Landing::Found && starts_stream(scan.rest())
    }
}
