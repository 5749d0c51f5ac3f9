//! The rules for distances, which all LZ formats share.

use std::sync::Arc;

use super::{FaultOutput, Scanner, Sink};
use crate::codec::{FaultCode, Match, Preset, Token};
use crate::text::counted;

/// The output that a copy may reach back into.
#[derive(Clone, Copy, Debug)]
pub(crate) struct History {
    /// Where the output of this stream, member or entry starts.
    pub start: usize,
    pub window: usize,
    /// How many bytes precede the start, and what they are.
    preset: usize,
    preset_kind: Preset,
    /// Whether an unknown number of bytes is missing, so that no distance is known to be too far.
    pub has_gap: bool,
}

impl History {
    pub fn new(start: usize, window: usize) -> Self {
        Self { start, window, preset: 0, preset_kind: Preset::Dictionary, has_gap: false }
    }

    /// Starts a window at the sink's offset, after a dictionary if there is one.
    pub fn open(sink: &mut impl Sink, window: usize, dictionary: Option<&Arc<[u8]>>) -> Self {
        sink.start_window(window, dictionary);
        Self::new(sink.offset(), window).with_preset(dictionary.map_or(0, |bytes| bytes.len()))
    }

    /// The same for a ring that starts out full of these bytes, the oldest first.
    pub fn open_ring(sink: &mut impl Sink, contents: &Arc<[u8]>) -> Self {
        Self { preset_kind: Preset::Ring, ..Self::open(sink, contents.len(), Some(contents)) }
    }

    pub fn with_preset(self, bytes: usize) -> Self {
        Self { preset: bytes.min(self.window), ..self }
    }

    pub fn lose(&mut self, sink: &mut impl Sink) {
        self.has_gap = true;
        sink.lose_window();
    }

    #[inline(always)]
    fn available(&self, offset: usize) -> usize {
        offset - self.start + self.preset
    }

    #[inline(always)]
    pub fn has_source(&self, distance: usize, offset: usize) -> bool {
        distance <= self.available(offset)
    }

    #[inline(always)]
    pub fn allows(&self, distance: usize, offset: usize) -> bool {
        let in_window = distance.wrapping_sub(1) < self.window;
        in_window && (self.has_source(distance, offset) || self.has_gap)
    }

    /// Ends the open item as `token`, or as a fault if its copy breaks a rule. Says which.
    #[inline(always)]
    pub fn admit<S: Sink>(&self, scan: &mut Scanner<S>, copy: Match, token: Token) -> bool {
        let offset = scan.sink.offset();
        let allowed = self.allows(copy.distance(), offset);
        if allowed {
            if copy.distance() > offset - self.start && !self.has_gap {
                scan.sink.annotate(|extras| extras.preset = Some(self.preset_kind));
            }
            scan.token(token);
        } else {
            scan.within(usize::MAX, |scan| self.refuse(scan, copy.distance(), token));
        }
        allowed
    }

    #[cold]
    fn refuse<S: Sink>(&self, scan: &mut Scanner<S>, distance: usize, token: Token) {
        let available = self.available(scan.sink.offset());
        let unknown = match token {
            Token::Triple(copy, value) => FaultOutput::UnknownThen(copy.length(), value),
            _ => FaultOutput::Unknown(token.length()),
        };
        let window = self.window;
        if distance == 0 {
            let why = || "distance 0 points at no byte; the nearest is 1 back".into();
            scan.fault((FaultCode::ZeroDistance, unknown), why);
        } else if distance > window {
            let output = if distance <= available { FaultOutput::Token(token) } else { unknown };
            let why = || format!("distance {distance} is beyond the window of {window} bytes");
            scan.fault((FaultCode::BeyondWindow, output), why);
        } else {
            scan.fault((FaultCode::BeforeStart, unknown), || {
                let verb = if available == 1 { "is" } else { "are" };
                let decoded = counted(available, "byte");
                format!(
                    "distance {distance} reaches before the start; only {decoded} {verb} decoded"
                )
            });
        }
    }
}
