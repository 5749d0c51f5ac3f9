//! The list of words that every decoder has, and the transforms of a word (section 8).

use brotli_decompressor::dictionary::{
    kBrotliDictionary as WORDS, kBrotliDictionaryOffsetsByLength as FIRST_BY_LENGTH,
    kBrotliDictionarySizeBitsByLength as INDEX_BITS_BY_LENGTH,
};
use brotli_decompressor::transform::TransformDictionaryWord;

use crate::codec::{FaultCode, Flaw};
use crate::text::excerpt;

const LENGTHS: std::ops::RangeInclusive<usize> = 4..=24;
const TRANSFORMS: usize = 121;
/// The longest word with the longest affixes, and room to spare.
pub(super) const MOST_BYTES: usize = 48;

#[derive(Clone, Copy)]
pub(super) struct Word {
    pub text: &'static [u8],
    pub transform: usize,
}

impl Word {
    /// The word that a match names whose distance lies so far beyond the window.
    pub fn named(length: usize, beyond: usize) -> Result<Self, Flaw> {
        let flaw = |why: String| {
            Flaw::new(
                FaultCode::BeforeStart,
                format!("the distance lies beyond the output and so names a word, but {why}"),
            )
        };
        if !LENGTHS.contains(&length) {
            return Err(flaw(format!("no word has the length {length}")));
        }
        let index_bits = INDEX_BITS_BY_LENGTH[length];
        let (index, transform) = (beyond & ((1 << index_bits) - 1), beyond >> index_bits);
        if transform >= TRANSFORMS {
            return Err(flaw(format!("transform {transform} does not exist")));
        }
        let start = FIRST_BY_LENGTH[length] as usize + index * length;
        Ok(Self { text: &WORDS[start..start + length], transform })
    }

    pub fn bytes(self, room: &mut [u8; MOST_BYTES]) -> &[u8] {
        let size =
            TransformDictionaryWord(room, self.text, self.text.len() as i32, self.transform as i32);
        &room[..size as usize]
    }

    /// Such as `“time”, by transform 9: with a capital`.
    pub fn description(self) -> String {
        let (text, changes) = (excerpt(self.text), self.changes());
        match changes.is_empty() {
            true => format!("“{text}”, as it is"),
            false => format!("“{text}”, by transform {}: {}", self.transform, changes.join(", ")),
        }
    }

    /// What the transform does shows on a word of characters that no affix has.
    fn changes(self) -> Vec<String> {
        const PROBE: &[u8] = b"q0123456789j";

        let mut room = [0; MOST_BYTES];
        let made = Self { text: PROBE, ..self }.bytes(&mut room);
        let place = |byte: &u8| PROBE.iter().position(|own| own.eq_ignore_ascii_case(byte));
        let start = made.iter().position(|byte| place(byte).is_some()).unwrap_or(0);
        let end = made.iter().rposition(|byte| place(byte).is_some()).unwrap_or(0);
        let (first, last) = (place(&made[start]).unwrap_or(0), place(&made[end]).unwrap_or(0));
        let changes = [
            (first > 0).then(|| format!("without its first {first}")),
            (last + 1 < PROBE.len())
                .then(|| format!("without its last {}", PROBE.len() - 1 - last)),
            (made[end] == b'J').then(|| "in capitals".into()),
            (made[start] == b'Q' && made[end] != b'J').then(|| "with a capital".into()),
            (start > 0).then(|| format!("“{}” before it", excerpt(&made[..start]))),
            (end + 1 < made.len()).then(|| format!("“{}” after it", excerpt(&made[end + 1..]))),
        ];
        changes.into_iter().flatten().collect()
    }
}
