//! The rules for distances, which all LZ formats share.

use std::sync::Arc;

use super::{FaultOutput, Parsed, Scanner, Sink};
use crate::codec::{BitOrder, FaultCode, Flaw, Match, Preset, Subject, Token};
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
        sink.state_window(window);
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

    /// Reads and checks a checksum or a size of the output. With bytes missing, it cannot hold.
    pub fn verify_trailer<S: Sink>(
        &self,
        scan: &mut Scanner<S>,
        layout: (BitOrder, usize),
        about: Subject,
    ) -> Parsed<bool> {
        if !self.has_gap {
            return scan.verify_next(layout, about);
        }
        scan.header_number(layout, about.name(), |_| {
            "not checked, since bytes are missing".into()
        })?;
        Ok(false)
    }

    /// The rule that a copy at this offset breaks, if any.
    #[inline(always)]
    pub fn flaw(&self, distance: usize, offset: usize) -> Option<Flaw> {
        let code = (!self.allows(distance, offset)).then(|| self.broken_rule(distance))?;
        Some(Flaw::new(code, self.reason(code, distance, offset)))
    }

    fn broken_rule(&self, distance: usize) -> FaultCode {
        match distance {
            0 => FaultCode::ZeroDistance,
            _ if distance > self.window => FaultCode::BeyondWindow,
            _ => FaultCode::BeforeStart,
        }
    }

    #[cold]
    fn reason(&self, code: FaultCode, distance: usize, offset: usize) -> String {
        let (available, window) = (self.available(offset), self.window);
        let (decoded, verb) =
            (counted(available, "byte"), if available == 1 { "is" } else { "are" });
        match code {
            FaultCode::ZeroDistance => "distance 0 points at no byte; the nearest is 1 back".into(),
            FaultCode::BeyondWindow => {
                format!("distance {distance} is beyond the window of {window} bytes")
            }
            _ => format!(
                "distance {distance} reaches before the start; only {decoded} {verb} decoded"
            ),
        }
    }

    #[cold]
    fn refuse<S: Sink>(&self, scan: &mut Scanner<S>, distance: usize, token: Token) {
        let (offset, code) = (scan.sink.offset(), self.broken_rule(distance));
        let output = match token {
            _ if code == FaultCode::BeyondWindow && self.has_source(distance, offset) => {
                FaultOutput::Token(token)
            }
            Token::Triple(copy, value) => FaultOutput::UnknownThen(copy.length(), value),
            _ => FaultOutput::Unknown(token.length()),
        };
        scan.fault((code, output), || self.reason(code, distance, offset));
    }
}
