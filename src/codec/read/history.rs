//! The rules for distances, which all LZ formats share.

use super::{FaultOutput, Scanner, Sink};
use crate::codec::{FaultCode, Match, Token};
use crate::text::counted;

/// The output that a copy may reach back into.
#[derive(Clone, Copy, Debug)]
pub(crate) struct History {
    /// Where the output of this stream, member or entry starts.
    pub start: usize,
    pub window: usize,
    /// How many dictionary bytes precede the start.
    preset: usize,
    /// Whether an unknown number of bytes is missing, so that no distance is known to be too far.
    pub has_gap: bool,
}

impl History {
    pub fn new(start: usize, window: usize) -> Self {
        Self { start, window, preset: 0, has_gap: false }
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
        let allowed = self.allows(copy.distance(), scan.sink.offset());
        if allowed {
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
