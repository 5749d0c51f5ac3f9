//! `png`: chunks, of which the IDAT ones hold a zlib stream between them.
//!
//! The chunks may cut that stream anywhere. So it is put together first and read as one, and a sink
//! in between moves each item back to its place in the file.

mod chunk;
mod seams;

#[cfg(test)]
mod tests;

use std::sync::Arc;

use super::deflate::DEFLATE;
use super::zlib::Zlib;
use super::{Evidence, Spec};
use crate::codec::read::{Cursor, Parsed, Parser, Scanner, Sink, Stop};
use crate::codec::{BitPos, FaultCode};
use crate::text::spaced_hex;
use chunk::{Chunk, END};
use seams::{ImageData, Seams};

pub(super) const PNG: Spec = Spec {
    name: "png",
    summary: "the zlib stream in a PNG's IDAT chunks, still filtered (read only)",
    evidence: Evidence::Signature(|bytes| bytes.starts_with(&SIGNATURE[..4])),
    has_checksum: true,
    takes_dictionary: false,
    write: None,
    open: |stream, _| {
        Ok(Cursor::new(Png {
            image: Arc::new(ImageData::gather(stream)?),
            phase: Phase::Signature,
        }))
    },
    close: None,
    ..DEFLATE
};

const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";

#[derive(Clone)]
struct Png {
    image: Arc<ImageData>,
    phase: Phase,
}

#[derive(Clone)]
enum Phase {
    Signature,
    Chunks,
    /// Inside the zlib stream, at this position in it.
    Image(Zlib, BitPos),
}

impl Parser for Png {
    fn advance<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        match &mut self.phase {
            Phase::Signature => {
                let signature = scan.take_bytes(SIGNATURE.len(), "PNG signature")?;
                if signature == SIGNATURE {
                    scan.structure("PNG signature", String::new);
                } else {
                    let (found, wanted) = (spaced_hex(signature), spaced_hex(SIGNATURE));
                    scan.fault(FaultCode::BadHeader, || {
                        format!("a PNG starts with {wanted}, not {found}")
                    });
                }
                self.phase = Phase::Chunks;
                Ok(())
            }
            Phase::Chunks => self.read_chunk(scan),
            Phase::Image(zlib, at) => {
                let mut seams = Seams::new(&self.image, scan.stream, *at, scan.sink);
                let finished;
                (*at, finished) = Scanner::new(&self.image.bytes, *at, &mut seams).run(zlib);
                scan.continue_at(self.image.file_position(*at));
                if finished {
                    self.phase = Phase::Chunks;
                    return self.image.finish_last_chunk(scan);
                }
                Ok(())
            }
        }
    }

    fn compact(&mut self) {
        if let Phase::Image(zlib, _) = &mut self.phase {
            zlib.compact();
        }
    }
}

impl Png {
    fn read_chunk<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        if scan.rest().is_empty() {
            return Err(Stop::CutShort("the IEND chunk"));
        }
        let Some(chunk) = Chunk::read_head(scan)? else { return Ok(()) };
        if self.image.starts_at(chunk.data.start) {
            self.phase = Phase::Image(Zlib::new(None), BitPos(0));
            return Ok(());
        }
        chunk.read_data(scan)?;
        chunk.read_crc(scan)?;
        if chunk.kind != END {
            return Ok(());
        }
        if self.image.bytes.is_empty() {
            scan.fault(FaultCode::BadHeader, || "the PNG has no image data".into());
        }
        scan.finish()
    }
}
