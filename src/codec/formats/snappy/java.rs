//! The framings of snappy-java and of Hadoop: big-endian sizes before raw streams, and no checksum.

use memchr::memmem;

use super::chunks::{Framing, Next};
use super::raw::{Walk, stated_size};
use crate::codec::formats::framing::{
    Outcome, find_believed, read_near_signature, read_plain_size, resembles,
};
use crate::codec::read::{Parsed, Scanner, Scope, Sink};
use crate::codec::{BitOrder, Claim, FaultCode, Kind, Subject};
use crate::text::{counted, grouped};

pub(super) const XERIAL_MAGIC: &[u8] = b"\x82SNAPPY\0";
const XERIAL_HEADER_BYTES: usize = 16;
const SIZE_BYTES: usize = 4;
const SIZE: (BitOrder, usize) = (BitOrder::HighFirst, SIZE_BYTES);

fn split_size(bytes: &[u8]) -> Option<(usize, &[u8])> {
    let (size, rest) = bytes.split_first_chunk()?;
    Some((u32::from_be_bytes(*size) as usize, rest))
}

/// The plain size of the chunk that the bytes start with, if that goes with its own size.
///
/// Three bytes make 64 at the most, and no encoder adds more than a sixth.
fn plain_size(chunk: &[u8]) -> Option<usize> {
    let (size, raw) = split_size(chunk)?;
    let (plain, width) = stated_size(raw)?;
    (width + plain / 22..=32 + plain + plain / 6).contains(&size).then_some(plain)
}

/// Whether the bytes start with a whole, sound chunk, and how many were read to tell.
fn judge_chunk(chunk: &[u8]) -> (bool, usize) {
    /// Shorter ones lie in tables of small numbers by chance.
    const SHORTEST: usize = 8;

    let raw = split_size(chunk).and_then(|(size, rest)| rest.get(..size));
    let Some(raw) = raw.filter(|raw| raw.len() >= SHORTEST && plain_size(chunk).is_some()) else {
        return (false, 0);
    };
    let walk = Walk::over(raw);
    (walk.is_whole, walk.read.min(raw.len()))
}

/// Reads the size of a chunk. One that is cut off is read as far as it goes.
fn read_chunk_size<S: Sink>(scan: &mut Scanner<S>) -> Parsed<Next<()>> {
    const LONGEST_SIZES: usize = SIZE_BYTES + 5;

    let rest = scan.rest();
    let stated = split_size(rest).map_or(0, |(size, _)| size);
    // With either size wrong, the place of the next chunk tells which.
    let is_believed = plain_size(rest).is_some()
        || rest.len() < LONGEST_SIZES && stated > 0
        || stated > 0 && rest.get(SIZE_BYTES + stated..).is_some_and(<[u8]>::is_empty);
    if !is_believed {
        scan.take_bytes(SIZE_BYTES, "chunk size")?;
        let reason = format!(
            "a chunk of {} cannot hold the plain size that it states",
            counted(stated, "byte")
        );
        return Ok(Next::Damage(FaultCode::BadBlock, reason));
    }
    scan.sink.open(Scope::Block, || "compressed".into());
    scan.header_number(SIZE, Kind::BLOCK_HEADER, |size| counted(size, "byte"))?;
    Ok(Next::Compressed(scan.at().byte() + stated, ()))
}

/// A header, which may come again, and chunks.
#[derive(Clone)]
pub(super) struct Xerial;

pub(super) fn find_xerial(bytes: &[u8]) -> Option<usize> {
    let has_chunk =
        |&at: &usize| bytes.get(at + XERIAL_HEADER_BYTES..).and_then(plain_size).is_some();
    memmem::find_iter(bytes, XERIAL_MAGIC).find(has_chunk)
}

impl Framing for Xerial {
    type Chunk = ();

    const NAME: &'static str = "snappy-xerial";

    fn may_go_on(&self, rest: &[u8]) -> bool {
        rest.starts_with(XERIAL_MAGIC) || plain_size(rest).is_some()
    }

    fn read_header<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed<Next<()>> {
        if !resembles(scan.rest(), XERIAL_MAGIC) && scan.at().byte() > 0 {
            return read_chunk_size(scan);
        }
        let rule = "the header starts with 82 'SNAPPY' 00";
        if let Err(flaw) = read_near_signature(scan, XERIAL_MAGIC, "signature", "SNAPPY", rule)? {
            return Ok(Next::Damage(flaw.code, flaw.reason));
        }
        // Some writers have these in the other byte order, and readers take no notice.
        scan.header_number(SIZE, "version", grouped)?;
        scan.header_number(SIZE, "oldest version to read it", grouped)?;
        Ok(Next::Header)
    }

    fn end_chunk<S: Sink>(&mut self, _: &mut Scanner<S>, (): &(), _: Outcome) {}

    fn find_header(bytes: &[u8]) -> Option<usize> {
        find_believed(bytes, |rest| match rest.starts_with(XERIAL_MAGIC) {
            true => (true, 0),
            false => judge_chunk(rest),
        })
    }
}

/// Blocks, each of a plain size and as many chunks as make that.
#[derive(Clone, Default)]
pub(super) struct Hadoop {
    /// That of the open block, until its chunks have made it.
    block_size: Option<Claim>,
    /// After damage it is not known how much of a block is left.
    is_adrift: bool,
}

pub(super) fn starts_hadoop_block(bytes: &[u8]) -> bool {
    split_size(bytes).is_some_and(|(size, chunk)| {
        plain_size(chunk).is_some_and(|plain| (1..=size).contains(&plain))
    })
}

impl Framing for Hadoop {
    type Chunk = ();

    const NAME: &'static str = "snappy-hadoop";

    fn may_end(&self) -> bool {
        self.block_size.is_none()
    }

    fn may_go_on(&self, rest: &[u8]) -> bool {
        starts_hadoop_block(rest) || rest == [0; SIZE_BYTES]
    }

    fn read_header<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed<Next<()>> {
        const EMPTY_CHUNK: &[u8] = &[0, 0, 0, 1, 0];

        if self.block_size.is_some() || self.is_adrift && !starts_hadoop_block(scan.rest()) {
            return read_chunk_size(scan);
        }
        let size = read_plain_size(scan, SIZE, "plain size of a block")?;
        // An empty block has a chunk or none, depending on the writer.
        if size.stated > 0 || scan.rest().starts_with(EMPTY_CHUNK) {
            self.block_size = Some(size);
        }
        self.is_adrift = false;
        Ok(Next::Header)
    }

    fn end_chunk<S: Sink>(&mut self, scan: &mut Scanner<S>, (): &(), outcome: Outcome) {
        if outcome == Outcome::Broken {
            return self.start_afresh();
        }
        let is_made = |size: &mut Claim| match size.about {
            Subject::SizeSince(start) => (scan.sink.offset() - start) as u64 >= size.stated,
            _ => true,
        };
        if let Some(size) = self.block_size.take_if(is_made) {
            scan.verify(size);
        }
    }

    fn find_header(bytes: &[u8]) -> Option<usize> {
        find_believed(bytes, judge_chunk)
    }

    fn start_afresh(&mut self) {
        *self = Self { block_size: None, is_adrift: true };
    }
}
