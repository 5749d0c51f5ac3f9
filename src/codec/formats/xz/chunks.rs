//! LZMA2: chunks that are stored or compressed, and that may each reset some of the state.

use super::model::{Model, Properties};
use super::range::Coder;
use super::tokens::{Pause, end_coder, read_tokens, start_coder};
use crate::codec::formats::framing::{self, Outcome};
use crate::codec::read::{Fact, FaultOutput, History, Parsed, Scanner, Scope, Sink, Stop};
use crate::codec::{BitOrder, BitPos, FaultCode, Flaw, Meaning, Role};
use crate::text::counted;

const END: u8 = 0;
const STORED_AFRESH: u8 = 1;
const STORED: u8 = 2;
const COMPRESSED: u8 = 0x80;
const RESETS_STATE: u8 = 0xa0;
const HAS_PROPERTIES: u8 = 0xc0;
const RESETS_WINDOW: u8 = 0xe0;
const MOST_LITERAL_BITS: u32 = 4;

#[derive(Clone)]
pub(super) struct Chunks {
    window: usize,
    /// `None` until the first chunk.
    history: Option<History>,
    /// `None` until properties come, which they must after the window is reset.
    model: Option<Box<Model>>,
    chunk: Option<Chunk>,
    /// Whether the model or the window is not as the encoder had it.
    is_out_of_step: bool,
    pub has_fault: bool,
    /// That of its xz block, from 1.
    block_number: u64,
}

#[derive(Clone, Copy)]
struct Chunk {
    coder: Coder,
    end: usize,
    output_end: usize,
}

impl Chunks {
    pub fn new(window: usize, block_number: u64) -> Self {
        Self {
            window,
            history: None,
            model: None,
            chunk: None,
            is_out_of_step: false,
            has_fault: false,
            block_number,
        }
    }

    pub fn page_items(&self) -> Option<u64> {
        self.model.as_ref().map(|model| model.page_items())
    }

    /// If the bytes start with a chunk that cannot hold another stream as its data: its stated size.
    pub fn size_of_next(&self, bytes: &[u8]) -> Option<usize> {
        let size_at =
            |at: usize| Some(1 + usize::from(u16::from_be_bytes(*bytes.get(at..)?.first_chunk()?)));
        match *bytes.first().filter(|_| self.chunk.is_none())? {
            COMPRESSED.. => Some(6 + size_at(3)?),
            // After a fault, this is likelier to be noise than a chunk.
            STORED_AFRESH | STORED if self.has_fault => Some(3 + size_at(1)?),
            _ => None,
        }
    }

    /// A flaw is one of a chunk's header, which is still the open item.
    pub fn advance<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed<Result<Outcome, Flaw>> {
        let (Some(mut chunk), Some(model), Some(history)) =
            (self.chunk, &mut self.model, self.history)
        else {
            return self.read_header(scan);
        };
        let read = in_chunk(scan, chunk.end, |scan| {
            let pause =
                read_tokens(scan, (model, &mut chunk.coder), history, (chunk.output_end, false))?;
            Ok(match pause {
                Pause::SinkIsFull => Ok(Outcome::Reading),
                Pause::AtSize if chunk.coder.next < chunk.end => {
                    let left = counted(chunk.end - chunk.coder.next, "byte");
                    Err(Flaw::new(
                        FaultCode::BadBlock,
                        format!("the chunk has made its size with {left} unread"),
                    ))
                }
                Pause::AtSize => end_coder(scan, chunk.coder).map(|()| Outcome::Finished),
                Pause::EndMark => {
                    Err(Flaw::new(FaultCode::BadSymbol, "a chunk may not have an end mark"))
                }
                Pause::Broken(flaw) => Err(flaw),
            })
        })?;
        self.chunk = Some(chunk).filter(|_| matches!(read, Ok(Outcome::Reading)));
        match read {
            Ok(Outcome::Finished) => scan.sink.attest(Fact::InStep),
            Ok(_) => {}
            Err(flaw) => self.give_up(scan, (chunk.end, chunk.output_end), flaw),
        }
        if self.chunk.is_none() {
            scan.sink.close(Scope::Block);
        }
        Ok(Ok(Outcome::Reading))
    }

    fn read_header<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed<Result<Outcome, Flaw>> {
        const SIZE: (BitOrder, usize) = (BitOrder::HighFirst, 2);

        let control = *scan.rest().first().ok_or(Stop::CutShort("a chunk"))?;
        if control == END {
            scan.header_bytes(1, "end of chunks", |_| String::new())?;
            return Ok(Ok(Outcome::Finished));
        }
        let flaw = self.flaw_in(control);
        if flaw.is_none() {
            let kind = if control < COMPRESSED { "stored" } else { "LZMA" };
            scan.sink.open(Scope::Block, || format!("block {}, {kind}", self.block_number));
        }
        scan.field(8, Role::Structure, "control", || Meaning::Text(description(control).into()));
        if let Some(reason) = flaw {
            return Ok(Err(Flaw::new(FaultCode::BadBlock, reason)));
        }
        if control == STORED_AFRESH || control >= RESETS_WINDOW {
            self.history = Some(History::open(scan.sink, self.window, None));
            (self.model, self.is_out_of_step) = (None, false);
        }
        let size = 1 + scan.take_number(SIZE, "plain size")? as usize;
        if control < COMPRESSED {
            scan.structure("chunk header", || {
                format!("{}, {}", description(control), counted(size, "byte"))
            });
            // Later literals are coded against these bytes.
            let end = scan.at() + 8 * size as u64;
            self.is_out_of_step |= scan.stretch_ahead().is_some_and(|(span, _)| span.start < end);
            scan.stored(size)?;
            scan.sink.close(Scope::Block);
            return Ok(Ok(Outcome::Reading));
        }

        let size = size + (usize::from(control & 0x1f) << 16);
        let stream_size = 1 + scan.take_number(SIZE, "compressed size")? as usize;
        let mut properties = self.model.as_ref().map(|model| model.properties);
        if control >= HAS_PROPERTIES {
            let byte = scan.take_number((BitOrder::HighFirst, 1), "properties")? as u8;
            properties = Properties::of(byte).filter(|it| it.literal_bits() <= MOST_LITERAL_BITS);
        }
        let Some(properties) = properties else {
            return Ok(Err(Flaw::new(
                FaultCode::BadBlock,
                "the chunk needs valid properties, and has none",
            )));
        };
        if control >= RESETS_STATE {
            self.model = Some(Model::new(properties));
        }
        scan.structure("chunk header", || {
            format!(
                "{} in {}; {}; {properties}",
                counted(size, "byte"),
                stream_size,
                description(control)
            )
        });

        let (end, output_end) = (scan.at().byte() + stream_size, scan.sink.offset() + size);
        let started = if self.is_out_of_step {
            Err(Flaw::new(FaultCode::LostState, "the chunk builds on one that was lost"))
        } else {
            in_chunk(scan, end, start_coder)?
        };
        match started {
            Ok(coder) => self.chunk = Some(Chunk { coder, end, output_end }),
            Err(flaw) => self.give_up(scan, (end, output_end), flaw),
        }
        Ok(Ok(Outcome::Reading))
    }

    fn flaw_in(&self, control: u8) -> Option<String> {
        match control {
            STORED_AFRESH | RESETS_WINDOW.. => None,
            STORED | COMPRESSED.. if self.history.is_some() => None,
            STORED | COMPRESSED.. => {
                Some("the first chunk of a block must reset the window".into())
            }
            _ => Some(format!("the byte {control:02x} starts no chunk")),
        }
    }

    /// Ends the open item as a fault that takes the rest of the chunk. Its size is known all the same.
    fn give_up<S: Sink>(
        &mut self,
        scan: &mut Scanner<S>,
        (end, output_end): (usize, usize),
        flaw: Flaw,
    ) {
        scan.skip_damage(BitPos::of_byte(end).min(scan.end()));
        let output = FaultOutput::Unknown(output_end - scan.sink.offset());
        scan.fault((flaw.code, output), || flaw.reason);
        scan.sink.close(Scope::Block);
        (self.is_out_of_step, self.has_fault) = (true, true);
    }
}

/// Runs `read` as if the stream ended with the chunk, or at bytes that are marked as damaged.
fn in_chunk<S: Sink, T>(
    scan: &mut Scanner<S>,
    end: usize,
    read: impl FnOnce(&mut Scanner<S>) -> Parsed<Result<T, Flaw>>,
) -> Parsed<Result<T, Flaw>> {
    match scan.within(end, |scan| framing::before_mark(scan, read)) {
        Err(Stop::CutShort(what)) if end <= scan.stream.end() => {
            Ok(Err(Flaw::new(FaultCode::BadBlock, format!("the chunk ends inside {what}"))))
        }
        result => result,
    }
}

fn description(control: u8) -> &'static str {
    match control {
        STORED_AFRESH => "stored, with a new window",
        STORED => "stored",
        COMPRESSED..RESETS_STATE => "goes on as it was",
        RESETS_STATE..HAS_PROPERTIES => "new probabilities",
        HAS_PROPERTIES..RESETS_WINDOW => "new properties",
        RESETS_WINDOW.. => "all new",
        _ => "reserved",
    }
}
