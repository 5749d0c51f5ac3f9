//! Where two parses of the same bytes differ, and what each difference gains or loses.

use std::iter::Peekable;
use std::ops::Range;

use crate::codec::search::common_prefix;
use crate::codec::{Error, Item, Job};
use crate::model::Model;

/// Past this many divergences, the last one takes in all the rest.
const MOST_DIVERGENCES: usize = 400_000;

/// Bytes that both parses start and end a token at, but cover with different tokens.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Divergence {
    pub output: Range<usize>,
    /// The bits that each side spends on it.
    pub bits: [u64; 2],
}

impl Divergence {
    /// The bits that the second side saves.
    pub fn gain(&self) -> i64 {
        gain(self.bits)
    }
}

pub(crate) fn gain([first, second]: [u64; 2]) -> i64 {
    first as i64 - second as i64
}

/// For each side, its divergences and the three counts below add up to the size of its file.
#[derive(Debug, Default)]
pub(crate) struct Difference {
    pub divergences: Vec<Divergence>,
    /// Tokens that both sides have. Their codes can still differ in length.
    pub shared_bits: [u64; 2],
    /// Headers, code tables, padding and trailers.
    pub structure_bits: [u64; 2],
    /// What the stages after the last layer's add to the size; negative if they shrink it.
    pub later_stage_bits: [i64; 2],
    /// The first offset at which the contents differ, if they do.
    pub contents_part_at: Option<usize>,
}

/// One side's tokens, with its structure counted on the way.
struct Side<I: Iterator<Item = Item>> {
    items: Peekable<I>,
    end: usize,
    structure_bits: u64,
}

impl<I: Iterator<Item = Item>> Side<I> {
    fn next_token(&mut self) -> Option<Item> {
        while let Some(structure) = self.items.next_if(|item| item.length == 0) {
            self.structure_bits += structure.bits;
        }
        self.items.next().inspect(|token| self.end = token.output().end)
    }
}

impl Difference {
    pub fn between(models: [&Model; 2], job: &Job) -> Result<Self, Error> {
        let plains = models.map(Model::plain);
        let mut sides = models.map(|model| Side {
            items: model.token_layer().items().peekable(),
            end: 0,
            structure_bits: 0,
        });
        let mut difference = Self::default();
        job.begin("comparing", plains[0].len().max(plains[1].len()));
        loop {
            let start = sides[0].end.max(sides[1].end);
            job.reach(start)?;
            let firsts = sides.each_mut().map(Side::next_token);
            let mut bits = firsts.map(|token| token.map_or(0, |token| token.bits));
            match firsts {
                [None, None] => break,
                [Some(first), Some(second)]
                    if are_alike(&first, &second)
                        && plains[0][first.output()] == plains[1][second.output()] =>
                {
                    difference.shared_bits = add(difference.shared_bits, bits);
                    continue;
                }
                _ => {}
            }
            while sides[0].end != sides[1].end {
                let behind = usize::from(sides[1].end < sides[0].end);
                // When one content is shorter, the rest of the other is one last divergence.
                let next = [behind, 1 - behind]
                    .into_iter()
                    .find_map(|side| Some((side, sides[side].next_token()?)));
                let Some((side, token)) = next else { break };
                bits[side] += token.bits;
            }
            difference
                .add_divergence(Divergence { output: start..sides[0].end.max(sides[1].end), bits });
        }
        let later_stages = |model: &Model| {
            8 * (model.stream().len() as i64 - model.token_layer().stream().len() as i64)
        };
        Ok(Self {
            structure_bits: sides.map(|side| side.structure_bits),
            later_stage_bits: models.map(later_stages),
            contents_part_at: (plains[0] != plains[1]).then(|| common_prefix(plains[0], plains[1])),
            ..difference
        })
    }

    fn add_divergence(&mut self, divergence: Divergence) {
        match &mut self.divergences[..] {
            [before @ .., last] if before.len() + 1 == MOST_DIVERGENCES => {
                *last = Divergence {
                    output: last.output.start..divergence.output.end,
                    bits: add(last.bits, divergence.bits),
                };
            }
            _ => self.divergences.push(divergence),
        }
    }

    pub fn divergence_bits(&self) -> [u64; 2] {
        self.divergences.iter().fold([0; 2], |sum, divergence| add(sum, divergence.bits))
    }

    /// The index of the first divergence that ends after this offset.
    pub fn divergence_from(&self, offset: usize) -> usize {
        self.divergences.partition_point(|divergence| divergence.output.end <= offset)
    }

    pub fn divergence_at(&self, offset: usize) -> Option<&Divergence> {
        self.divergences
            .get(self.divergence_from(offset))
            .filter(|divergence| divergence.output.contains(&offset))
    }
}

/// Whether two tokens say the same, even if their formats spell it differently.
fn are_alike(first: &Item, second: &Item) -> bool {
    (first.length, first.back_reference(), first.repeat_length())
        == (second.length, second.back_reference(), second.repeat_length())
}

fn add(left: [u64; 2], right: [u64; 2]) -> [u64; 2] {
    [left[0] + right[0], left[1] + right[1]]
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::codec::testing::{codec, inputs, seeded, setups};
    use crate::codec::{Parse, Settings};

    proptest! {
        #![proptest_config(seeded(120))]

        #[test]
        fn the_parts_add_up_to_the_size_of_each_file(plain in inputs(), other in proptest::option::weighted(0.2, inputs()), pair in [setups(), setups()]) {
            let contents = [plain.clone(), other.unwrap_or(plain)];
            let models = [0, 1].map(|side| Model::encode(contents[side].clone(), &pair[side].0, &pair[side].1.into()).unwrap());
            let difference = Difference::between(models.each_ref(), &Job::default()).unwrap();
            prop_assert_eq!(difference.contents_part_at.is_some(), contents[0] != contents[1]);
            for (side, model) in models.iter().enumerate() {
                let own = difference.divergence_bits()[side] + difference.shared_bits[side] + difference.structure_bits[side];
                prop_assert_eq!(own as i64 + difference.later_stage_bits[side], 8 * model.stream().len() as i64);
            }
        }
    }

    #[test]
    fn a_divergence_reaches_from_one_shared_boundary_to_the_next() {
        let models = [Parse::Greedy, Parse::Lazy].map(|parse| {
            let settings = Settings { parse: Some(parse), ..Settings::default() };
            Model::encode(b"abc1bcdef2abcdef!".to_vec(), &codec("lz77"), &settings.into()).unwrap()
        });
        let difference = Difference::between(models.each_ref(), &Job::default()).unwrap();
        assert_eq!(difference.divergences, [Divergence { output: 10..16, bits: [64, 48] }]);
    }
}
