//! Making up short texts that show one thing each.

use crate::codec::Token;

/// SplitMix64. It is spelled out so that a printed sheet and its seed stay in step for good.
pub(super) struct Dice(u64);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    fn between(&mut self, least: usize, most: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        least + ((mixed ^ mixed >> 31) % (most - least + 1) as u64) as usize
    }

    /// With few letters, repeats also turn up where nobody put them.
    fn letters(&mut self, least: usize, most: usize) -> Vec<u8> {
        (0..self.between(least, most)).map(|_| b"abcd"[self.between(0, 3)]).collect()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Topic {
    Runs,
    LongRuns,
    Repeats,
    Overlaps,
    Window,
}

impl Topic {
    pub fn name(self) -> &'static str {
        match self {
            Self::Runs => "runs",
            Self::LongRuns => "long runs",
            Self::Repeats => "repeats",
            Self::Overlaps => "overlaps",
            Self::Window => "a small window",
        }
    }

    pub fn text(self, dice: &mut Dice) -> Vec<u8> {
        let runs = |dice: &mut Dice, count, longest| -> Vec<u8> {
            (0..count).flat_map(|_| dice.letters(1, 1).repeat(dice.between(1, longest))).collect()
        };
        let word = dice.letters(3, 4);
        match self {
            Self::Runs => runs(dice, 4, 5),
            Self::LongRuns => runs(dice, 4, 11).into_iter().take(26).collect(),
            Self::Repeats => {
                let mut text = [word, dice.letters(1, 2)].concat();
                for _ in 0..2 {
                    let length = dice.between(3, 4);
                    let start = dice.between(0, text.len() - length);
                    text.extend_from_within(start..start + length);
                    text.extend(dice.letters(1, 1));
                }
                text
            }
            Self::Overlaps => {
                let repeated =
                    dice.letters(2, 3).into_iter().cycle().take(dice.between(7, 10)).collect();
                [dice.letters(0, 2), repeated, dice.letters(1, 2)].concat()
            }
            Self::Window => {
                [word.clone(), dice.letters(1, 2).repeat(3), word, dice.letters(0, 1)].concat()
            }
        }
    }

    /// `unhindered` are the tokens that a large window gives.
    pub fn is_shown_by(self, tokens: &[Token], unhindered: &[Token]) -> bool {
        let mut copies = tokens.iter().filter_map(|token| token.copy());
        let is_run = |token: &&Token| {
            matches!(token, Token::Run { .. })
                || token.copy().is_some_and(|copy| copy.distance() == 1 && copy.length() > 1)
        };
        match self {
            Self::Runs => {
                tokens.iter().filter(is_run).count() >= 2
                    && tokens.iter().any(|token| token.length() == 1)
            }
            Self::LongRuns => tokens.len() >= 4 && tokens.iter().any(|token| token.length() > 9),
            Self::Repeats => {
                copies.clone().count() >= 2 && copies.all(|copy| copy.length() <= copy.distance())
            }
            Self::Overlaps => {
                copies.any(|copy| copy.distance() > 1 && copy.length() > copy.distance() + 1)
            }
            Self::Window => tokens != unhindered && copies.next().is_some(),
        }
    }
}
