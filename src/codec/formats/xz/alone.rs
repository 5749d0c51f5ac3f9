//! The `.lzma` file: properties, a window, a size, and one run of the range coder.

use super::model::{Model, Properties};
use super::range::Coder;
use super::tokens::{Pause, end_coder, read_tokens, start_coder};
use crate::codec::formats::framing::{self, Landing, Outcome};
use crate::codec::read::{History, Parsed, Parser, Scanner, Sink, WORD};
use crate::codec::{BitOrder, FaultCode, Flaw};
use crate::text::{counted, grouped};

const UNKNOWN_SIZE: u64 = u64::MAX;
const SMALLEST_WINDOW: usize = 4096;

/// The header has no signature. But encoders write only round windows, and files are not of terabytes.
pub(super) fn has_usual_header(bytes: &[u8]) -> bool {
    const LARGEST_SIZE: u64 = 1 << 38;

    let Some(&[properties, a, b, c, d, ref size @ .., 0]) = bytes.first_chunk::<14>() else {
        return false;
    };
    let (window, size) = (u32::from_le_bytes([a, b, c, d]), u64::from_le_bytes(*size));
    let is_round =
        window >= 4096 && (window >> window.trailing_zeros() <= 3 || window % (1 << 20) == 0);
    Properties::of(properties).is_some_and(|it| it.literal_bits() <= 4)
        && is_round
        && (size == UNKNOWN_SIZE || (1..LARGEST_SIZE).contains(&size))
}

#[derive(Clone)]
pub(super) enum Alone {
    Header,
    Tokens(Body),
    /// After a fault. Nothing in the stream says where to go on.
    Lost,
}

#[derive(Clone)]
pub(super) struct Body {
    model: Box<Model>,
    coder: Coder,
    history: History,
    size: Option<usize>,
}

impl Parser for Alone {
    fn advance<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        let read = match self {
            Self::Header => read_header(scan)?.map(|body| {
                *self = body.map_or(Self::Lost, Self::Tokens);
                Outcome::Reading
            }),
            Self::Tokens(body) => framing::before_mark(scan, |scan| body.advance(scan))?,
            Self::Lost if framing::search_on(scan, |_, _| None) == Landing::Horizon => {
                return Ok(());
            }
            Self::Lost => return scan.finish(),
        };
        if matches!(read, Ok(Outcome::Finished)) {
            return scan.finish();
        }
        if let Err(flaw) = read {
            framing::recover(scan, |_, _| None, flaw.code, || flaw.reason);
            scan.sink.lose_window();
            *self = Self::Lost;
        }
        Ok(())
    }

    fn page_items(&self) -> Option<u64> {
        if let Self::Tokens(body) = self { Some(body.model.page_items()) } else { None }
    }
}

/// There is no body if the window is refused.
fn read_header<S: Sink>(scan: &mut Scanner<S>) -> Parsed<Result<Option<Body>, Flaw>> {
    let byte = scan.take_number((BitOrder::LowFirst, 1), "properties")? as u8;
    let Some(properties) = Properties::of(byte) else {
        let reason = format!("the byte of properties is at most e0, not {byte:02x}");
        return Ok(Err(Flaw::new(FaultCode::BadHeader, reason)));
    };
    scan.structure("properties", || properties.to_string());
    let window = scan.header_number(WORD, "window", |size| counted(size, "byte"))?;
    let size = scan.header_number((BitOrder::LowFirst, 8), "plain size", |size| match size {
        UNKNOWN_SIZE => "not stated".into(),
        _ => counted(size, "byte"),
    })?;
    let size = (size != UNKNOWN_SIZE).then(|| usize::try_from(size).unwrap_or(usize::MAX));
    let window = (window as usize).min(size.unwrap_or(usize::MAX)).max(SMALLEST_WINDOW);
    if framing::refuse_window(scan, window) {
        return Ok(Ok(None));
    }
    let history = History::open(scan.sink, window, None);
    Ok(start_coder(scan)?
        .map(|coder| Some(Body { model: Model::new(properties), coder, history, size })))
}

impl Body {
    fn advance<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed<Result<Outcome, Flaw>> {
        // At its size, a stream ends if its coder does, and else must have an end mark too.
        let wants_mark = self.size == Some(scan.sink.offset()) && self.coder.code != 0;
        let end = (self.size.unwrap_or(usize::MAX), wants_mark);
        match read_tokens(scan, (&mut self.model, &mut self.coder), self.history, end)? {
            Pause::SinkIsFull => return Ok(Ok(Outcome::Reading)),
            Pause::AtSize if self.coder.code != 0 => return Ok(Ok(Outcome::Reading)),
            Pause::AtSize => {}
            Pause::Broken(flaw) => return Ok(Err(flaw)),
            Pause::EndMark => {
                if let Some(size) = self.size.filter(|&size| size != scan.sink.offset()) {
                    let reason =
                        format!("the end mark comes before the stated size of {}", grouped(size));
                    return Ok(Err(Flaw::new(FaultCode::BadBlock, reason)));
                }
                scan.structure("end mark", String::new);
            }
        }
        Ok(end_coder(scan, self.coder).map(|()| Outcome::Finished))
    }
}
