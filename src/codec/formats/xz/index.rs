//! The index at the end of an xz stream, which lists the two sizes of each block again.

use super::block::read_number;
use crate::codec::formats::framing::Outcome;
use crate::codec::read::{Fact, Parsed, Scanner, Sink, WORD};
use crate::codec::{Checksum, Claim, FaultCode, Flaw, Subject, crc32_continued};
use crate::text::{counted, grouped};

/// A list of sizes in constant space.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Tally {
    blocks: u64,
    crc: u32,
}

impl Tally {
    fn add(&mut self, stream_bytes: u64, plain_bytes: u64) {
        let sizes = [stream_bytes, plain_bytes].map(u64::to_le_bytes);
        *self =
            Self { blocks: self.blocks + 1, crc: crc32_continued(self.crc, sizes.as_flattened()) };
    }
}

/// The blocks as they were found, to hold the index against.
#[derive(Clone, Copy, Default)]
pub(super) struct BlocksRead {
    tally: Tally,
    /// The sizes of the last one, and a hash of its check.
    last: ([u64; 2], u32),
    /// Whether two neighbours differ but have the same sizes, so that the index would not show a swap.
    has_twins: bool,
}

impl BlocksRead {
    pub fn add_block(&mut self, sizes: [u64; 2], check: &[u8]) {
        let check = Checksum::Crc32.of(check);
        self.has_twins |= sizes == self.last.0 && check != self.last.1;
        self.last = (sizes, check);
        self.tally.add(sizes[0], sizes[1]);
    }
}

#[derive(Clone)]
pub(super) struct Index {
    pub start: usize,
    /// `None` until it is read.
    count: Option<u64>,
    listed: Tally,
    /// Of its bytes so far.
    crc: u32,
}

impl Index {
    pub fn at(start: usize) -> Self {
        Self { start, count: None, listed: Tally::default(), crc: 0 }
    }

    /// `read` is what the blocks were found to be, unless some are damaged. A flaw leaves the item open.
    pub fn advance<S: Sink>(
        &mut self,
        scan: &mut Scanner<S>,
        read: Option<BlocksRead>,
        output_start: usize,
    ) -> Parsed<Result<Outcome, Flaw>> {
        let (from, bytes) = (scan.at().byte(), scan.rest());
        let has_ended = self.count == Some(self.listed.blocks);
        let step = match self.count {
            None => self.read_count(scan, read, output_start)?,
            Some(_) if has_ended => read_padding(scan, self.start)?,
            Some(_) => self.read_record(scan)?,
        };
        self.crc = crc32_continued(self.crc, &bytes[..scan.at().byte() - from]);
        if step.is_err() || !has_ended {
            return Ok(step.map(|()| Outcome::Reading));
        }
        let about = Subject::Block(Checksum::Crc32, self.start..scan.at().byte());
        let stated = scan.take_number(WORD, "CRC-32")?;
        let claim = Claim { about, stated, field: scan.span() };
        let is_intact = scan.verify_against(claim, Some(self.crc.into()));
        if read.is_some_and(|read| read.tally != self.listed) {
            if is_intact {
                scan.sink.attest(Fact::Disordered(output_start));
            }
            scan.fault(FaultCode::BadHeader, || {
                "the index lists other sizes than the blocks have".into()
            });
        } else if read.is_some_and(|read| !read.has_twins) {
            scan.sink.attest(Fact::Ordered(output_start..scan.sink.offset()));
        }
        Ok(Ok(Outcome::Finished))
    }

    fn read_count<S: Sink>(
        &mut self,
        scan: &mut Scanner<S>,
        read: Option<BlocksRead>,
        output_start: usize,
    ) -> Parsed<Result<(), Flaw>> {
        /// A count that is still higher is taken for noise, and costs no search for the end of its index.
        const MOST_LOST: u64 = 1024;

        let index = scan.rest();
        scan.take_bytes(1, "index")?;
        Ok(read_number(scan, "count of blocks")?.and_then(|count| {
            if count == 0 && read.is_none() || read.is_some_and(|read| read.tally.blocks != count) {
                let is_near = |read: BlocksRead| count <= 2 * read.tally.blocks + MOST_LOST;
                if read.is_some_and(is_near) && is_intact(index, count as usize) {
                    scan.sink.attest(Fact::Disordered(output_start));
                }
                let reason = format!(
                    "the index lists {}, which is not how many there are",
                    counted(count, "block")
                );
                return Err(Flaw::new(FaultCode::BadHeader, reason));
            }
            scan.structure("index", || counted(count, "block"));
            self.count = Some(count);
            Ok(())
        }))
    }

    fn read_record<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed<Result<(), Flaw>> {
        const SMALLEST_BLOCK: u64 = 5;

        let sizes = (read_number(scan, "block's size")?, read_number(scan, "plain size")?);
        let (Ok(stream_bytes @ SMALLEST_BLOCK..), Ok(plain_bytes)) = sizes else {
            return Ok(Err(Flaw::new(
                FaultCode::BadHeader,
                "the index has sizes that no block can have",
            )));
        };
        self.listed.add(stream_bytes, plain_bytes);
        scan.structure("index record", || {
            format!("{} in {}", counted(plain_bytes, "byte"), grouped(stream_bytes))
        });
        Ok(Ok(()))
    }
}

/// Whether the bytes start with an index of so many records, and its CRC holds.
fn is_intact(bytes: &[u8], records: usize) -> bool {
    // The first byte reads as a number too, and so does the count.
    let numbers = bytes.split_inclusive(|byte| byte & 0x80 == 0).take(2 + 2 * records);
    let size = numbers.map(<[u8]>::len).sum::<usize>().next_multiple_of(4);
    bytes
        .split_at_checked(size)
        .is_some_and(|(index, rest)| rest.starts_with(&Checksum::Crc32.of(index).to_le_bytes()))
}

/// Reads zeros up to a multiple of four bytes from `start`.
pub(super) fn read_padding<S: Sink>(
    scan: &mut Scanner<S>,
    start: usize,
) -> Parsed<Result<(), Flaw>> {
    let size = scan.at().byte() - start;
    let padding = scan.take_bytes(size.next_multiple_of(4) - size, "padding")?;
    if padding.iter().any(|&byte| byte != 0) {
        return Ok(Err(Flaw::new(FaultCode::BadHeader, "the padding is not zeros")));
    }
    if !padding.is_empty() {
        scan.structure("padding", || counted(padding.len(), "byte"));
    }
    Ok(Ok(()))
}
