//! One token in slow motion, as the encoder chose it or as the decoder carries it out.

use std::ops::Range;

use super::characters::byte_name;
use super::describe::{self, sentence};
use super::explain::{Candidate, Explanation, Reason, explain};
use crate::codec::{Item, Kind, Match};
use crate::model::{DetailedItem, Layer, Model};
use crate::text::{counted, grouped, quoted_byte};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Encoder,
    Decoder,
}

/// The steps of one item.
pub(crate) struct Script {
    pub item: DetailedItem,
    /// Present on the encoder's side.
    pub explanation: Option<Explanation>,
}

/// What there is to see at one step.
pub(crate) struct Step {
    pub sentence: String,
    /// The encoder has written tokens, or the decoder bytes, up to this offset.
    pub done: usize,
    /// The bytes being written or compared, and how far back they are read from.
    pub target: Range<usize>,
    pub distance: Option<usize>,
    /// How many candidates have been tried, the last of them in this step unless it is `is_final`.
    pub tried: usize,
    pub is_final: bool,
}

impl Script {
    pub fn new(model: &Model, layer: &Layer, item: DetailedItem, side: Side) -> Self {
        let explanation =
            (side == Side::Encoder && item.length > 0).then(|| explain(model, layer, *item));
        Self { item, explanation }
    }

    pub fn len(&self) -> usize {
        match &self.explanation {
            Some(explanation) => explanation.candidates.len() + 2,
            None if self.item.repeat_length().is_some() => self.item.length + 1,
            None => 1,
        }
    }

    pub fn step(&self, layer: &Layer, index: usize) -> Step {
        let (item, is_final) = (*self.item, index + 1 == self.len());
        let quiet = |sentence| Step {
            sentence,
            done: item.offset,
            target: item.offset..item.offset,
            distance: None,
            tried: 0,
            is_final,
        };
        let Some(explanation) = &self.explanation else {
            return match index.checked_sub(1) {
                None if is_final => Step {
                    done: item.output().end,
                    target: item.output(),
                    ..quiet(sentence(layer, &self.item))
                },
                None => Step {
                    distance: item.back_reference().map(Match::distance),
                    ..quiet(format!("Read a token. {}", sentence(layer, &self.item)))
                },
                Some(byte) => {
                    let (sentence, distance) = byte_step(layer, &item, byte);
                    Step {
                        done: item.offset + byte + 1,
                        target: item.offset + byte..item.offset + byte + 1,
                        distance,
                        ..quiet(sentence)
                    }
                }
            };
        };
        let candidates = &explanation.candidates;
        if is_final {
            let sentence = format!("{} Write {}.", explanation.reason, token_name(layer, &item));
            let target =
                item.offset..item.offset + item.back_reference().map_or(item.length, Match::length);
            let distance = item.back_reference().map(Match::distance);
            return Step {
                done: item.output().end,
                target,
                distance,
                tried: candidates.len(),
                ..quiet(sentence)
            };
        }
        let Some(latest) = index.checked_sub(1) else { return quiet(opening(layer, explanation)) };
        let copy = candidates[latest].copy;
        let sentence = trial(copy, &candidates[..latest]);
        Step {
            target: item.offset..item.offset + copy.length(),
            distance: Some(copy.distance()),
            tried: index,
            ..quiet(sentence)
        }
    }
}

fn opening(layer: &Layer, explanation: &Explanation) -> String {
    let item = &explanation.item;
    let ahead = describe::produced(
        layer,
        &Item { length: explanation.lookahead.len().max(1), ..*item },
        12,
    );
    match explanation.reason {
        Reason::Run { .. }
        | Reason::RunCut { .. }
        | Reason::RunEnded
        | Reason::RunPassedOver { .. }
        | Reason::RunLeftOut { .. }
        | Reason::NoRun { .. } => "Count how often the byte at the position repeats.".into(),
        Reason::EndOfBlock(_) if explanation.lookahead.len() <= 1 => {
            format!("“{ahead}” comes next, near the end of the block.")
        }
        Reason::Coded { .. } => "Look the byte at the position up in the code table.".into(),
        Reason::Stored | Reason::Filtered | Reason::Damaged | Reason::NearDamage => {
            "No search takes place here.".into()
        }
        _ if explanation.window.is_empty() => {
            format!("“{ahead}” comes next, and the window is still empty.")
        }
        Reason::LastByte => format!("“{ahead}” is the last byte, so no match is looked for."),
        _ if explanation.candidates.is_empty() => format!(
            "“{ahead}” comes next. Its hash chain is empty: the window repeats too little of it."
        ),
        _ => format!(
            "“{ahead}” comes next. Follow its hash chain back through the window, newest first."
        ),
    }
}

fn trial(copy: Match, earlier: &[Candidate]) -> String {
    let best = earlier.iter().map(|candidate| candidate.copy.length()).max().unwrap_or(0);
    let outcome = match copy.length() {
        0 => "other bytes that only hash alike".into(),
        length if length > best => {
            format!("it matches for {}, the best so far", counted(length, "byte"))
        }
        length if length == best => {
            format!("it matches for {} too, but is farther", counted(length, "byte"))
        }
        length => format!("it matches for {}, short of the best {best}", counted(length, "byte")),
    };
    format!("Try {} back: {outcome}.", grouped(copy.distance()))
}

fn token_name(layer: &Layer, item: &Item) -> String {
    match (item.kind, item.back_reference()) {
        (Kind::Triple { value, .. }, copy) => {
            let (distance, length) = copy.map_or((0, 0), |copy| (copy.distance(), copy.length()));
            format!(
                "the triple ({distance}, {length}, {})",
                byte_name(layer, item.offset + length, value)
            )
        }
        (_, Some(copy)) => {
            format!("a match: distance {}, length {}", grouped(copy.distance()), copy.length())
        }
        (Kind::Run { value }, _) => format!("a run of {} × {}", item.length, quoted_byte(value)),
        (Kind::Literal { value }, _) => {
            format!("the literal {}", byte_name(layer, item.offset, value))
        }
        (Kind::Word, _) => format!("a word of {}", counted(item.length, "byte")),
        _ => counted(item.length, "byte"),
    }
}

/// The sentence for writing one byte of a repeat, and the distance it is read from.
fn byte_step(layer: &Layer, item: &Item, byte: usize) -> (String, Option<usize>) {
    let offset = item.offset + byte;
    let value = layer
        .known_byte(offset)
        .map_or("an unknown byte".into(), |value| byte_name(layer, offset, value));
    let progress = |total| format!("Byte {} of {total}", byte + 1);
    match item.back_reference() {
        None => (format!("{}: write {value}.", progress(item.length)), None),
        Some(copy) if byte == copy.length() => {
            (format!("The copy is done: write the triple's literal, {value}."), None)
        }
        Some(copy) => {
            let preset = item.extras.preset.filter(|_| layer.copies_preset(item, offset));
            let own = match preset {
                Some(preset) => format!(" That lies in {}.", preset.description()),
                None if byte >= copy.distance() => " This same copy has just written it.".into(),
                None => String::new(),
            };
            let sentence = format!(
                "{}: copy {value} from {} back.{own}",
                progress(copy.length()),
                grouped(copy.distance())
            );
            (sentence, Some(copy.distance()))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::Options;
    use crate::codec::testing::codec;

    fn sentences(name: &str, plain: &str, offset: usize, side: Side) -> Vec<String> {
        let model = Model::encode(plain.into(), &codec(name), &Options::default()).unwrap();
        let layer = model.last_layer();
        let script = Script::new(&model, layer, layer.detailed_at_offset(offset).unwrap(), side);
        (0..script.len()).map(|index| script.step(layer, index).sentence).collect()
    }

    #[test]
    fn the_encoder_tries_each_candidate() {
        assert_eq!(
            sentences("lz77", "abcd1abc2abcd3", 9, Side::Encoder),
            [
                "“abcd3” comes next. Follow its hash chain back through the window, newest first.",
                "Try 4 back: it matches for 3 bytes, the best so far.",
                "Try 9 back: it matches for 4 bytes, the best so far.",
                "At 4 bytes, it is the longest of 2 candidates. Write a match: distance 9, length 4.",
            ]
        );
    }

    #[test]
    fn the_decoder_feeds_an_overlapping_copy_on_itself() {
        assert_eq!(
            sentences("triples", "ababa!", 2, Side::Decoder)[1..],
            [
                "Byte 1 of 3: copy 'a' from 2 back.",
                "Byte 2 of 3: copy 'b' from 2 back.",
                "Byte 3 of 3: copy 'a' from 2 back. This same copy has just written it.",
                "The copy is done: write the triple's literal, '!'.",
            ]
        );
        assert_eq!(sentences("rle", "aaa", 0, Side::Decoder).len(), 4);
    }
}
