//! Joining damaged copies of one stream.
//!
//! The copies differ in a few stretches (`align`), and in each of those one is usually right. Which
//! one is first estimated from the start on: by the majority, or by the faults and odd matches that
//! each version leads to. Then the choices are varied, the least certain first, until the checksum
//! holds, but never so often that it could hold by chance.

mod align;

#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::sync::Arc;
use std::time::Duration;

use super::habits::odd_matches;
use super::trials::Trials;
use super::{Repair, odds};
use crate::analysis::Certainty;
use crate::analysis::assurance::Verdict;
use crate::codec::{BitPos, Checksum, Codec, Error, Options, Span, joined};
use crate::model::Model;
use align::{Aligned, Stretch};

/// Copies of one stream share at least one byte in so many. Other streams share a header at most.
const SHARED_PART: usize = 8;
/// A wrong version shows within so many bytes after it, if it does at all.
const JUDGED_BYTES: usize = 256;
/// A broken rule counts as so many odd matches, and so does each copy that votes otherwise.
const WEIGHT_OF_PROOF: usize = 100;
/// So many combinations are tried: all there are for 16 doubtful stretches.
const MOST_TRIED: u64 = 1 << 16;
/// Two versions often differ in one bit, which Adler-32 tells apart even worse than other changes.
const MOST_TRIED_WITH_ADLER: u64 = 1 << 10;

/// What came of joining copies.
pub(crate) enum Merge {
    /// With the number of stretches in which they differ.
    Joined(Repair, usize),
    /// The copies with these indices have the same bytes.
    Identical(usize, usize),
    /// The copies with these indices have next to nothing in common.
    Unrelated(usize, usize),
    /// No copy is in a format whose checksum could tell which is right.
    NoChecksum,
    /// Several combinations fit, each with other content.
    Ambiguous,
    NotFound {
        stretches: usize,
        tried_all: bool,
    },
}

/// Looks for the combination of the copies whose checksum holds, for about as long as `time_limit`.
pub(crate) fn merge(
    copies: &[Vec<u8>],
    format: Option<&Codec>,
    options: &Options,
    time_limit: Duration,
) -> Result<Merge, Error> {
    for (later, copy) in copies.iter().enumerate() {
        if let Some(earlier) = copies[..later].iter().position(|other| other == copy) {
            return Ok(Merge::Identical(earlier, later));
        }
    }
    let trials = Trials::new(format, options, time_limit);
    let longest = (0..copies.len()).min_by_key(|&index| Reverse(copies[index].len()));
    let Some(longest) = longest else { return Ok(Merge::NoChecksum) };
    let base = &copies[longest];
    let aligned: Vec<Aligned> = copies.iter().map(|copy| Aligned::new(base, copy)).collect();
    let is_unrelated =
        |&index: &usize| aligned[index].shared_bytes() <= copies[index].len() / SHARED_PART;
    if let Some(stranger) = (0..copies.len()).find(is_unrelated) {
        return Ok(Merge::Unrelated(stranger.min(longest), stranger.max(longest)));
    }
    let Some(codec) = checked_format(&trials, copies)? else { return Ok(Merge::NoChecksum) };

    options.job.begin("joining the copies", 0);
    let joiner = Joiner { trials, codec, base, stretches: align::stretches(base, &aligned) };
    for (copy, _) in copies.iter().zip(&aligned).filter(|(_, copy)| !copy.is_cut_short(base)) {
        if let Some((repair, _)) = joiner.checked(joined(&[copy])?)?
            && repair.verdict.certainty == Certainty::Verified
        {
            return Ok(Merge::Joined(repair, joiner.stretches.len()));
        }
    }
    joiner.search()
}

/// The format that was named or that some copy shows, if it has a checksum.
fn checked_format(trials: &Trials, copies: &[Vec<u8>]) -> Result<Option<Codec>, Error> {
    for copy in copies {
        let format = trials.format_of(copy)?;
        if format.as_ref().is_some_and(|codec| codec.outermost().has_checksum()) {
            return Ok(format);
        }
    }
    Ok(None)
}

struct Joiner<'a> {
    trials: Trials<'a>,
    codec: Codec,
    base: &'a [u8],
    stretches: Vec<Stretch>,
}

impl Joiner<'_> {
    fn search(&self) -> Result<Merge, Error> {
        let (likeliest, by_doubt) = self.estimate()?;
        let (mut found, mut most_tried, mut tried_all) = (None::<(Repair, u32)>, MOST_TRIED, false);
        for attempt in 0.. {
            let Some(choices) = self.varied(&likeliest, &by_doubt, attempt) else {
                tried_all = true;
                break;
            };
            if attempt as u64 >= most_tried || !self.trials.has_time() {
                break;
            }
            let Some((repair, content)) = self.checked(self.stream(&choices)?)? else { continue };
            if found.as_ref().is_some_and(|(_, first)| *first != content) {
                return Ok(Merge::Ambiguous);
            }
            if self.checksum_of(&repair)? == Checksum::Crc32 {
                return Ok(Merge::Joined(repair, self.stretches.len()));
            }
            // With the weak checksum the search goes on, to see whether the fit has rivals.
            most_tried = MOST_TRIED_WITH_ADLER;
            if (attempt as u64) < most_tried {
                found = found.or(Some((repair, content)));
            }
        }
        self.trials.job.check_cancelled()?;
        let stretches = self.stretches.len();
        Ok(match found {
            Some((repair, _)) => Merge::Joined(repair, stretches),
            None => Merge::NotFound { stretches, tried_all },
        })
    }

    /// The likeliest version of each stretch, and the stretches from the least certain on.
    fn estimate(&self) -> Result<(Vec<usize>, Vec<usize>), Error> {
        let (mut choices, mut margins) =
            (vec![0; self.stretches.len()], vec![0; self.stretches.len()]);
        let (mut start, mut passed) = (0, 0);
        for (index, Stretch { range, versions }) in self.stretches.iter().enumerate() {
            start += range.start - passed;
            let most_votes = versions.iter().map(|&(_, votes)| votes).max().unwrap_or(0);
            let mut penalties = Vec::new();
            for (choice, (bytes, votes)) in versions.iter().enumerate() {
                choices[index] = choice;
                // Where most copies agree, reading would add nothing.
                let penalty = match most_votes {
                    2.. => WEIGHT_OF_PROOF * (most_votes - votes),
                    _ => self.trouble(
                        &choices,
                        Span::of_bytes(start..start + bytes.len() + JUDGED_BYTES),
                    )?,
                };
                penalties.push((penalty, choice));
            }
            penalties.sort_unstable();
            choices[index] = penalties[0].1;
            margins[index] = penalties.get(1).map_or(usize::MAX, |next| next.0 - penalties[0].0);
            (start, passed) = (start + versions[choices[index]].0.len(), range.end);
        }
        let mut by_doubt: Vec<usize> = (0..choices.len()).collect();
        by_doubt.sort_by_key(|&index| margins[index]);
        Ok((choices, by_doubt))
    }

    /// How much goes wrong in a span of the stream that these choices give.
    fn trouble(&self, choices: &[usize], span: Span) -> Result<usize, Error> {
        if !self.trials.has_time() {
            return Ok(0);
        }
        let Some(model) = self.trials.model_in(Arc::new(self.stream(choices)?), &self.codec)?
        else {
            return Ok(WEIGHT_OF_PROOF);
        };
        // The token that holds the first byte starts a little before it.
        let (layer, span) = (&model.layers()[0], Span::between(span.start.back(64), span.end()));
        let mut faults = layer.findings().faults.iter().filter(|fault| !fault.code.is_summary());
        let is_broken = faults.any(|fault| span.contains(fault.bit));
        let within = span.overlap(Span::between(BitPos(0), BitPos::of_byte(layer.stream().len())));
        Ok(odd_matches(layer, within).count() + if is_broken { WEIGHT_OF_PROOF } else { 0 })
    }

    /// The combination with this number, whose lowest digit is the most doubtful stretch.
    fn varied(&self, likeliest: &[usize], by_doubt: &[usize], number: usize) -> Option<Vec<usize>> {
        let (mut choices, mut rest) = (likeliest.to_vec(), number);
        for &index in by_doubt {
            let versions = self.stretches[index].versions.len();
            choices[index] = (choices[index] + rest) % versions;
            rest /= versions;
        }
        (rest == 0).then_some(choices)
    }

    fn stream(&self, choices: &[usize]) -> Result<Vec<u8>, Error> {
        let (mut parts, mut passed) = (Vec::new(), 0);
        for (Stretch { range, versions }, &choice) in self.stretches.iter().zip(choices) {
            parts.extend([&self.base[passed..range.start], &versions[choice].0[..]]);
            passed = range.end;
        }
        parts.push(&self.base[passed..]);
        joined(&parts)
    }

    /// The stream as a repair with a CRC-32 of its content, if a stored checksum holds.
    fn checked(&self, stream: Vec<u8>) -> Result<Option<(Repair, u32)>, Error> {
        let Some(decoded) = self.trials.sound(&stream, &self.codec)? else { return Ok(None) };
        let repair = Repair::new(Arc::new(stream), self.codec.clone(), Verdict::of(&decoded));
        Ok(repair
            .verdict
            .certainty
            .has_checksum()
            .then(|| (repair, Checksum::Crc32.of(&decoded.bytes))))
    }

    fn checksum_of(&self, repair: &Repair) -> Result<Checksum, Error> {
        let model =
            Model::read_shared(Arc::clone(&repair.stream), &self.codec, &self.trials.options)?;
        Ok(odds::checksum_of(&model.layers()[0]))
    }
}
