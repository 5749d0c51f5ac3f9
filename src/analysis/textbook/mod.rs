//! Tokens as textbooks write them: `12W1B`, `AB(2,6)X` and `(0,0,a)(1,1,c)`.

mod parse;
mod write;

#[cfg(test)]
mod tests;

pub(crate) use parse::{parse, parse_bytes};
pub(crate) use write::{of_layer, written};

use crate::codec::{FaultCode, Format, Notation, Parameter, Settings, Slip, Token};
use crate::text::{clipped, printable};

/// What stands in the stream for a token that has no bytes. It starts no token of `rle` or `lz77`, and
/// is as long as a triple.
const STAND_IN: [u8; 5] = [0xff; 5];

/// The stream that some typed tokens make.
pub(crate) struct TypedStream {
    pub format: Format,
    pub bytes: Vec<u8>,
    pub slips: Vec<Slip>,
    /// The given settings. Those that were not given are as wide as the tokens need.
    pub settings: Settings,
    /// Whether a space was passed over that may have been meant as a byte.
    pub has_doubtful_space: bool,
}

/// The format whose notation the text is in.
pub(crate) fn format_of(text: &str) -> Format {
    format_with(parse::notation_of(text))
}

pub(super) fn format_with(notation: Notation) -> Format {
    Format::all().find(|format| format.notation() == Some(notation)).unwrap_or(Format::DEFAULT)
}

/// The formats that have a notation, for a message.
pub(crate) fn format_names() -> String {
    let names: Vec<_> =
        Format::all().filter(|format| format.notation().is_some()).map(Format::name).collect();
    names.join(", ")
}

impl TypedStream {
    /// `None` if the format has no notation. A token must keep to the settings that were `given`.
    pub fn new(text: &str, format: Format, given: Settings) -> Option<Self> {
        let notation = format.notation()?;
        let parsed = parse(text, notation);
        let has_doubtful_space = parsed.has_doubtful_space;
        let mut stream = Self {
            format,
            bytes: Vec::new(),
            slips: Vec::new(),
            settings: given,
            has_doubtful_space,
        };
        for (spelling, token) in parsed.tokens {
            match token.and_then(|token| Ok((token, format.token_bytes(token)?))) {
                Ok((token, bytes)) => stream.add(token, bytes, given),
                Err(why) => {
                    let reason =
                        format!("“{}” is no token: {why}", clipped(&printable(spelling), 24));
                    stream.add_slip(STAND_IN.into(), FaultCode::BadToken, reason, 0);
                }
            }
        }
        if notation == Notation::Runs {
            stream.settings.min_run.get_or_insert(1);
        }
        Some(stream)
    }

    fn add(&mut self, token: Token, bytes: Vec<u8>, given: Settings) {
        let Some(copy) = token.copy() else { return self.bytes.extend(bytes) };
        let (distance, length) = (copy.distance(), copy.length());
        let (code, reason) = match given {
            Settings { window: Some(window), .. } if distance > window => (
                FaultCode::BeyondWindow,
                format!("distance {distance} is beyond the window of {window} bytes"),
            ),
            Settings { max_match: Some(most), .. } if length > most => (
                FaultCode::BadToken,
                format!("length {length} is above the maximum match of {most}"),
            ),
            Settings { min_match: Some(least), .. } if length < least => (
                FaultCode::ShortMatch,
                format!("length {length} is below the minimum match of {least}"),
            ),
            _ => {
                self.make_room_for(distance, length);
                return self.bytes.extend(bytes);
            }
        };
        self.add_slip(bytes, code, reason, token.length());
    }

    /// Textbooks differ on the shortest match, so the format's own default is no rule here.
    fn make_room_for(&mut self, distance: usize, length: usize) {
        let now = |parameter: Parameter| {
            parameter
                .of(self.settings)
                .or(self.format.allowed(parameter).map(|allowed| allowed.default))
        };
        let (window, least) = (now(Parameter::Window), now(Parameter::MinMatch));
        if window.is_some_and(|window| distance > window) {
            self.settings.window = Some(distance);
        }
        if least.is_some_and(|least| (1..least).contains(&length)) {
            self.settings.min_match = Some(length);
        }
    }

    fn add_slip(&mut self, bytes: Vec<u8>, code: FaultCode, reason: String, length: usize) {
        let offset = self.bytes.len();
        self.bytes.extend(&bytes);
        self.slips.push(Slip { offset, bytes, code, reason, length });
    }
}
