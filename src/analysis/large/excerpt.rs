//! The blocks around a sign, as a small stream of their own.

use std::collections::BTreeMap;
use std::ops::Range;

use super::signs::Sign;
use crate::analysis::recover::{self, Reach};
use crate::codec::large::LargeStream;
use crate::codec::read::{Harm, OnFault, Stretch};
use crate::codec::{BitPos, Error, Format, Kind, Options, usual};
use crate::model::Model;

/// So much output before the damage is enough to learn what the data is like.
const LEARNED_BYTES: usize = 256 << 10;
/// So much of the stream after a sign holds the end of its block, and the next ones.
const AFTER_BYTES: usize = 1 << 20;
/// A stretch that starts this near the cut is left for the next excerpt.
const EDGE_BYTES: usize = AFTER_BYTES / 2;
/// Zeros can make a thousand times their size.
const MOST_OUTPUT_BYTES: usize = 96 << 20;
const WINDOW: usize = Format::DEFLATE_WINDOW;

pub(super) struct Excerpt {
    model: Model,
    /// Where it lies in the stream.
    bytes: Range<usize>,
    /// Where its output starts in the stream's.
    offset: usize,
    /// Whether its member goes on after it.
    is_cut: bool,
}

/// The start of a block, with the window before it.
struct BlockStart {
    bit: BitPos,
    offset: usize,
    window: Vec<u8>,
}

impl Excerpt {
    /// `None` if no block starts in the megabytes before the sign, or if there is too much output.
    pub fn around(
        stream: &LargeStream,
        sign: &Sign,
        member_end: usize,
    ) -> Result<Option<Self>, Error> {
        let Some(BlockStart { bit, offset, window }) = block_before(stream, sign)? else {
            return Ok(None);
        };
        let bytes = bit.byte()..member_end.min(sign.bit.byte() + AFTER_BYTES).max(bit.byte());
        let options = Options {
            dictionary: Some(window.into()),
            excerpt_start: Some(BitPos(bit.within_byte().into())),
            mending: stream.options.mending.as_ref().and_then(|mending| mending.cut_to(&bytes)),
            max_size: MOST_OUTPUT_BYTES,
            ..Options::default().for_job(&stream.options.job.part())
        };
        let blocks = stream.source.read(bytes.clone())?.bytes;
        match recover::read(blocks.into(), &usual::headless(&[]).into(), &options) {
            Err(Error::OutputTooLarge(_)) => Ok(None),
            model => {
                Ok(Some(Self { model: model?, offset, is_cut: bytes.end < member_end, bytes }))
            }
        }
    }

    /// Its damaged stretches, at their places in the stream.
    pub fn stretches(&self, stream: &LargeStream, reach: Reach) -> Result<Vec<Stretch>, Error> {
        let bridged = match recover::bridged(&self.model, reach, &stream.options.job.part()) {
            Err(Error::OutputTooLarge(_)) => None,
            bridged => bridged?,
        };
        let mending = bridged.and_then(|model| model.options().mending.clone()).unwrap_or_default();
        let (Range { start, end }, mut stretches) = (self.bytes.clone(), Vec::new());
        for local in mending.stretches().iter().filter(|stretch| stretch.harm != Harm::LostStart) {
            let mut stretch =
                Stretch { bytes: start + local.bytes.start..start + local.bytes.end, ..*local };
            if self.is_cut && stretch.bytes.start + EDGE_BYTES > end {
                break;
            }
            if self.is_cut && stretch.bytes.end >= end {
                stretch.length = None;
                if let Harm::Blanked(value) = stretch.harm {
                    stretch.bytes.end = end_of_run(stream, end, value)?;
                }
            }
            stretches.push(stretch);
        }
        Ok(stretches)
    }

    /// Values for its unknown bytes, by their offsets in the stream's output.
    pub fn values(
        &self,
        stream: &LargeStream,
        guesses: bool,
        reference: Option<&[u8]>,
    ) -> Result<BTreeMap<usize, u8>, Error> {
        let job = stream.options.job.part();
        let given =
            reference.map(|reference| recover::values_from(&self.model.layers()[0], reference));
        let mut model = recover::with_values(&self.model, given.unwrap_or_default(), &job)?;
        if guesses {
            model = recover::guessed(&model, &job)?.unwrap_or(model);
        }
        let values = model.options().mending.iter().flat_map(|mending| &mending.values);
        Ok(values.map(|(&offset, &value)| (self.offset + offset, value)).collect())
    }
}

/// The last block of the sign's member that leaves enough to learn from, or else its first in sight.
fn block_before(stream: &LargeStream, sign: &Sign) -> Result<Option<BlockStart>, Error> {
    /// Few, so that a batch seldom goes on into another member.
    const ITEMS: u64 = 16;

    let quiet = stream.with_options(stream.options.quiet());
    let (mut reader, mut chosen) = (quiet.resume(&sign.from, OnFault::ReadOn), None::<BlockStart>);
    while reader.position() <= sign.bit {
        reader.hold_from = reader.offset().saturating_sub(WINDOW);
        let Some(items) = reader.trace(ITEMS)? else { break };
        let is_header = Kind::Structure { name: Kind::BLOCK_HEADER };
        let header =
            items.iter().rfind(|item| item.kind == is_header && item.bit <= sign.bit).copied();
        let member_start = reader.decoder().member_start();
        if member_start <= sign.offset {
            chosen.take_if(|chosen| chosen.offset < member_start);
        }
        if let Some(header) = header.filter(|header| header.offset >= member_start)
            && (chosen.is_none() || header.offset + LEARNED_BYTES <= sign.offset)
        {
            let window = reader
                .output()
                .get(header.offset.saturating_sub(WINDOW).max(member_start)..header.offset);
            chosen = Some(BlockStart {
                bit: header.bit,
                offset: header.offset,
                window: window.unwrap_or_default().into(),
            });
        }
    }
    Ok(chosen)
}

/// Where a run of one value ends that has come as far as `from`.
fn end_of_run(stream: &LargeStream, mut from: usize, value: u8) -> Result<usize, Error> {
    loop {
        stream.options.job.reach(from)?;
        let next = stream.source.read(from..from + AFTER_BYTES)?;
        let run = next.bytes.iter().take_while(|&&byte| byte == value).count();
        from += run;
        if run < next.bytes.len() || next.is_last {
            return Ok(from);
        }
    }
}
