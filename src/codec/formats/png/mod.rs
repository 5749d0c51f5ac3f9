//! `png`: chunks, of which the IDAT ones hold a zlib stream between them.
//!
//! The chunks may cut that stream anywhere. So it is put together first and read as one, and a sink
//! in between moves each item back to its place in the file.

mod attachments;
mod chunk;
mod header;
mod order;
mod raster;
mod seams;

#[cfg(test)]
mod tests;

use std::sync::Arc;

use memchr::memmem;

use super::deflate::{DEFLATE, Raw};
use super::zlib::{self, Zlib};
use super::{Evidence, Spec, Streaming, Widened, framing};
use crate::codec::read::{Cursor, Fact, Parsed, Parser, Scanner, Sink, Stop};
use crate::codec::{BitPos, FaultCode, joined};
use crate::text::{counted, grouped, spaced_hex};
use chunk::{Chunk, END};
use header::{Header, LAST_FILTER};
use order::Order;
pub(crate) use raster::{Pixel, Raster, Spot};
use seams::{ImageData, Seams};

pub(super) const PNG: Spec = Spec {
    name: "png",
    summary: "the zlib stream in a PNG's IDAT chunks, still filtered (read only)",
    evidence: Evidence::Signature(|bytes| bytes.starts_with(&SIGNATURE[..4])),
    find_start: |bytes| {
        memmem::find_iter(bytes, SIGNATURE).find(|&at| {
            Chunk::at(bytes, at + SIGNATURE.len()).is_some_and(|first| first.crc_holds(bytes))
        })
    },
    find_header: |bytes| memmem::find(bytes, SIGNATURE),
    is_container: true,
    attachments: attachments::attachments,
    has_its_end: |file, _| file.ends_with(END_CHUNK),
    has_checksum: true,
    // Its image data is joined before it is read, and its rows are checked afterwards.
    streaming: Streaming::Never,
    takes_dictionary: false,
    write: None,
    open: |stream, _| {
        let image = Arc::new(ImageData::gather(stream)?);
        Ok(Cursor::new(Png { image, phase: Phase::Signature, order: Order::default() }))
    },
    close: None,
    raster: Some(Raster::of),
    stated_size: |file| Raster::of(file)?.data_bytes(),
    widen_window,
    ..DEFLATE
};

const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";
const END_CHUNK: &[u8] = b"IEND\xae\x42\x60\x82";

/// A chunk's CRC is written anew only if it held, so that no damage is covered up.
fn widen_window(file: &[u8]) -> Option<Widened> {
    let image = ImageData::gather(file).ok()?;
    let header = zlib::widen_window(image.bytes.get(..2)?)?;
    let mut stream = joined(&[file]).ok()?;
    for (offset, &byte) in header.stream.iter().enumerate() {
        let at = BitPos::of_byte(offset);
        let chunk = image.chunk_at(file, at).filter(|chunk| chunk.crc_holds(file))?;
        stream[image.file_position(at).byte()] = byte;
        let crc = chunk.actual_crc(&stream)?;
        stream[chunk.data.end..chunk.end()].copy_from_slice(&crc);
    }
    Some(Widened { stream, header_at: image.file_position(BitPos(0)).byte(), ..header })
}

#[derive(Clone)]
struct Png {
    image: Arc<ImageData>,
    phase: Phase,
    order: Order,
}

#[derive(Clone)]
enum Phase {
    Signature,
    Chunks,
    /// Inside the image data, at this position in it.
    Image(Body, BitPos),
}

#[derive(Clone)]
enum Body {
    Zlib(Zlib),
    /// Apple's CgBI files leave out zlib's header and checksum.
    Raw(Raw),
}

impl Parser for Png {
    fn advance<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        match &mut self.phase {
            Phase::Signature => {
                self.phase = Phase::Chunks;
                let rule = format!("a PNG starts with {}", spaced_hex(SIGNATURE));
                framing::read_signature(scan, SIGNATURE, "PNG signature", "", &rule)
            }
            Phase::Chunks => self.read_chunk(scan),
            Phase::Image(body, at) => {
                let mut seams = Seams::new(&self.image, scan.stream.bytes, *at, scan.sink);
                let inner = Scanner::new(&self.image.bytes, *at, &mut seams);
                let ((next, stop), is_whole) = match body {
                    Body::Zlib(zlib) => (inner.run(zlib), zlib.checksum_held),
                    Body::Raw(raw) => (inner.run(raw), raw.is_whole()),
                };
                *at = next;
                scan.continue_at(self.image.file_position(next));
                if stop.is_some() { self.finish_image(scan, is_whole) } else { Ok(()) }
            }
        }
    }

    fn compact(&mut self) {
        match &mut self.phase {
            Phase::Image(Body::Zlib(zlib), _) => zlib.compact(),
            Phase::Image(Body::Raw(raw), _) => raw.compact(),
            Phase::Signature | Phase::Chunks => {}
        }
    }
}

impl Png {
    fn read_chunk<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        if scan.rest().is_empty() {
            return Err(Stop::CutShort("the IEND chunk"));
        }
        let Some(chunk) = Chunk::read_head(scan)? else {
            self.order.lose_track();
            return Ok(());
        };
        if self.image.starts_at(chunk.data.start) {
            self.order.admit(scan, &chunk);
            let body = if self.order.is_apple {
                Body::Raw(Raw::new(0))
            } else {
                Body::Zlib(Zlib::alone())
            };
            self.phase = Phase::Image(body, BitPos(0));
            return Ok(());
        }
        chunk.read_data(scan)?;
        if !chunk.read_crc(scan)? {
            self.order.lose_track();
        }
        self.order.admit(scan, &chunk);
        if chunk.kind != END {
            return Ok(());
        }
        if self.image.bytes.is_empty() {
            scan.fault(FaultCode::BadHeader, || "the PNG has no image data".into());
        }
        // The chunks' CRCs cover image data that has no Adler-32, as an iPhone writes it.
        scan.sink.attest(Fact::AllCovered);
        scan.finish()
    }

    /// Damaged data has its faults already, and is not held against the header too.
    fn finish_image<S: Sink>(&mut self, scan: &mut Scanner<S>, is_whole: bool) -> Parsed {
        self.phase = Phase::Chunks;
        let crc_holds = self.image.finish_last_chunk(scan)?;
        if let Some(header) = self.order.header.filter(|_| is_whole && crc_holds) {
            check_rows(scan, header);
        }
        Ok(())
    }
}

fn check_rows<S: Sink>(scan: &mut Scanner<S>, header: Header) {
    const NONE: u64 = u64::MAX;

    let (wanted, found) = (header.data_bytes(), scan.sink.offset());
    if wanted != found as u128 {
        return scan.fault(FaultCode::BadImage, || {
            format!(
                "an image of {} takes {}, but the data gives {}",
                header.size_name(),
                counted(wanted, "byte"),
                grouped(found)
            )
        });
    }
    let first_bad = |data: &[u8]| {
        let bad = (1..).zip(header.filters(data)).find(|&(_, filter)| filter > LAST_FILTER);
        bad.map_or(NONE, |(row, filter): (u64, u8)| row << 8 | u64::from(filter))
    };
    if let Some(bad) = scan.inspect(first_bad).filter(|&bad| bad != NONE) {
        let (row, filter) = (bad >> 8, bad as u8);
        scan.fault(FaultCode::BadImage, || {
            format!(
                "row {} of the data has filter type {filter}; the types are 0 to {LAST_FILTER}",
                grouped(row)
            )
        });
    }
}
