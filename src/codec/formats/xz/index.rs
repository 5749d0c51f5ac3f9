//! The index at the end of an xz stream, which lists the two sizes of each block again.

use super::block::read_number;
use crate::codec::formats::framing::Outcome;
use crate::codec::read::{Parsed, Scanner, Sink, WORD};
use crate::codec::{Checksum, Claim, FaultCode, Flaw, Subject, crc32_continued};
use crate::text::{counted, grouped};

/// A list of sizes in constant space.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Tally {
    pub blocks: u64,
    crc: u32,
}

impl Tally {
    pub fn add(&mut self, stream_bytes: u64, plain_bytes: u64) {
        let sizes = [stream_bytes, plain_bytes].map(u64::to_le_bytes);
        *self =
            Self { blocks: self.blocks + 1, crc: crc32_continued(self.crc, sizes.as_flattened()) };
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
        read: Option<Tally>,
    ) -> Parsed<Result<Outcome, Flaw>> {
        let (from, bytes) = (scan.at().byte(), scan.rest());
        let has_ended = self.count == Some(self.listed.blocks);
        let step = match self.count {
            None => self.read_count(scan, read)?,
            Some(_) if has_ended => read_padding(scan, self.start)?,
            Some(_) => self.read_record(scan)?,
        };
        self.crc = crc32_continued(self.crc, &bytes[..scan.at().byte() - from]);
        if step.is_err() || !has_ended {
            return Ok(step.map(|()| Outcome::Reading));
        }
        let about = Subject::Block(Checksum::Crc32, self.start..scan.at().byte());
        let stated = scan.take_number(WORD, "CRC-32")?;
        scan.verify_against(Claim { about, stated, field: scan.span() }, Some(self.crc.into()));
        if read.is_some_and(|read| read != self.listed) {
            scan.fault(FaultCode::BadHeader, || {
                "the index lists other sizes than the blocks have".into()
            });
        }
        Ok(Ok(Outcome::Finished))
    }

    fn read_count<S: Sink>(
        &mut self,
        scan: &mut Scanner<S>,
        read: Option<Tally>,
    ) -> Parsed<Result<(), Flaw>> {
        scan.take_bytes(1, "index")?;
        Ok(read_number(scan, "count of blocks")?.and_then(|count| {
            if count == 0 && read.is_none() || read.is_some_and(|read| read.blocks != count) {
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
