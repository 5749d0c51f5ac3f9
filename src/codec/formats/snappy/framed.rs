//! Snappy's own framing: chunks of a type and a size, whose data has a CRC-32C in front.

use memchr::memmem;

use super::CHUNK_BYTES;
use super::chunks::{Framing, Next};
use super::raw::Walk;
use crate::codec::bits::padded;
use crate::codec::formats::framing::{Outcome, find_believed, read_near_signature, resembles};
use crate::codec::read::{Fact, Parsed, Scanner, Scope, Sink};
use crate::codec::{BitOrder, Checksum, Claim, FaultCode, Kind, Meaning, Role, Span, Subject};
use crate::text::{counted, grouped};

pub(super) const IDENTIFIER: &[u8] = b"\xff\x06\0\0sNaPpY";
pub(super) const COMPRESSED: u8 = 0;
pub(super) const STORED: u8 = 1;
const FIRST_SKIPPABLE: u8 = 0x80;
const PADDING: u8 = 0xfe;
const SUM: Checksum = Checksum::MaskedCrc32c;
const HEADER_BYTES: usize = 4;
const SUM_BYTES: usize = 4;
/// The most that the reference encoder can make of a full chunk.
const MOST_COMPRESSED: usize = 32 + CHUNK_BYTES + CHUNK_BYTES / 6;

#[derive(Clone)]
pub(super) struct Framed;

#[derive(Clone)]
pub(super) struct Chunk {
    output_start: usize,
    sum: u64,
    sum_field: Span,
}

/// The type and the size of the chunk that the bytes start with.
fn header_of(bytes: &[u8]) -> (u8, usize) {
    let word = u32::from_le_bytes(padded(bytes, 0));
    (word as u8, word as usize >> 8)
}

fn is_data_header(kind: u8, size: usize) -> bool {
    let most = if kind == STORED { CHUNK_BYTES } else { MOST_COMPRESSED };
    kind <= STORED && (SUM_BYTES..=SUM_BYTES + most).contains(&size)
}

/// Whether some bytes are the data of a chunk of this type, and how many were read to tell.
fn judge_data(kind: u8, data: &[u8]) -> (bool, usize) {
    let Some((sum, body)) = data.split_first_chunk::<SUM_BYTES>() else { return (false, 0) };
    if kind == STORED {
        // Summing is far quicker than reading.
        return (!body.is_empty() && SUM.of(body).to_le_bytes() == *sum, body.len() / 16);
    }
    let walk = Walk::over(body);
    (walk.is_whole && body.len() > 2, walk.read.min(body.len()))
}

/// The first identifier that a chunk's header follows. Programs have the identifier alone in them.
pub(super) fn find_stream(bytes: &[u8]) -> Option<usize> {
    memmem::find_iter(bytes, IDENTIFIER).find(|&at| {
        let (kind, size) = header_of(&bytes[at + IDENTIFIER.len()..]);
        is_data_header(kind, size)
    })
}

impl Framing for Framed {
    type Chunk = Chunk;

    const NAME: &'static str = "snappy";

    fn may_go_on(&self, rest: &[u8]) -> bool {
        let (kind, size) = header_of(rest);
        is_data_header(kind, size)
            || rest.starts_with(IDENTIFIER)
            || kind == PADDING && HEADER_BYTES + size <= rest.len()
    }

    fn read_header<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed<Next<Chunk>> {
        let rest = scan.rest();
        let (kind, size) = header_of(rest);
        if scan.at().byte() == 0 || kind == IDENTIFIER[0] || resembles(rest, IDENTIFIER) {
            let rule = "the stream identifier is ff 06 00 00 and 'sNaPpY'";
            return Ok(
                match read_near_signature(scan, IDENTIFIER, "stream identifier", "sNaPpY", rule)? {
                    Ok(()) => Next::Header,
                    Err(flaw) => Next::Damage(flaw.code, flaw.reason),
                },
            );
        }
        scan.need(8 * HEADER_BYTES as u64, "a chunk header")?;
        let name = match kind {
            COMPRESSED => "compressed",
            STORED => "stored",
            PADDING => "padding",
            FIRST_SKIPPABLE.. => "skippable",
            _ => "reserved",
        };
        if is_data_header(kind, size) {
            scan.sink.open(Scope::Block, || name.into());
        }
        scan.field(8, Role::Structure, "chunk type", || Meaning::Text(name.into()));
        scan.number((BitOrder::LowFirst, 24), 0, Role::Structure, "size");
        let end = scan.at().byte() + size;
        if let Some(reason) = flaw(kind, size, scan.rest(), scan.stream.is_last) {
            return Ok(Next::Damage(FaultCode::BadBlock, reason));
        }
        scan.structure(Kind::BLOCK_HEADER, || format!("{name}, {}", counted(size, "byte")));
        if kind >= FIRST_SKIPPABLE {
            return Ok(Next::Skipped(end));
        }

        let sum = scan.take_number((BitOrder::LowFirst, SUM_BYTES), SUM.name())?;
        let chunk = Chunk { output_start: scan.sink.offset(), sum, sum_field: scan.span() };
        scan.structure("stated CRC-32C", || format!("{sum:08x}"));
        scan.sink.start_sum(Some(SUM));
        Ok(if kind == STORED { Next::Stored(end, chunk) } else { Next::Compressed(end, chunk) })
    }

    fn end_chunk<S: Sink>(&mut self, scan: &mut Scanner<S>, chunk: &Chunk, outcome: Outcome) {
        let output = chunk.output_start..scan.sink.offset();
        if outcome == Outcome::Broken {
            return;
        }
        if output.len() > CHUNK_BYTES {
            scan.fault(FaultCode::BadBlock, || {
                let (made, most) = (grouped(output.len()), grouped(CHUNK_BYTES));
                format!("the chunk makes {made} bytes; the most is {most}")
            });
        }

        let about = Subject::Output(SUM, output);
        scan.verify(Claim { about, stated: chunk.sum, field: chunk.sum_field });
        scan.sink.attest(Fact::Join);
    }

    fn find_header(bytes: &[u8]) -> Option<usize> {
        find_believed(bytes, |rest| {
            let (kind, size) = header_of(rest);
            match rest.get(HEADER_BYTES..HEADER_BYTES + size) {
                Some(data) if is_data_header(kind, size) => judge_data(kind, data),
                _ => (rest.starts_with(IDENTIFIER), 0),
            }
        })
    }
}

/// What is wrong with a chunk's header, given the bytes after it.
///
/// One wrong bit turns a chunk of data into one that every decoder skips, and no checksum notices.
fn flaw(kind: u8, size: usize, rest: &[u8], is_last: bool) -> Option<String> {
    let holds_data = |data: &[u8]| judge_data(kind & STORED, data).0;
    match kind {
        COMPRESSED | STORED if is_data_header(kind, size) => None,
        COMPRESSED | STORED => {
            Some(format!("a chunk of data cannot have {}", counted(size, "byte")))
        }
        FIRST_SKIPPABLE.. => match rest.get(..size) {
            Some(data) if is_data_header(kind ^ FIRST_SKIPPABLE, size) && holds_data(data) => {
                Some(format!("the chunk holds data, but its type {kind:02x} has decoders skip it"))
            }
            None if is_last && Framed::find_header(rest).is_some() => {
                Some(format!("a chunk of type {kind:02x} would skip more bytes than are left"))
            }
            _ => None,
        },
        _ => Some(format!("chunk type {kind:02x} is reserved, and may not be skipped")),
    }
}
