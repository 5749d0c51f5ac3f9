//! The places where damage shows, and the bytes before each that may hold it.

use std::ops::Range;

use crate::analysis::diagnose::case::DamagedStream;
use crate::analysis::diagnose::habits::{Habit, odd_matches};
use crate::codec::{BitPos, FaultCode, Span};

/// Odd matches are sought in so many bits before the suspect place, which takes under a second.
const SCANNED_BITS: u64 = 8 * (256 << 10);
/// More odd matches than this come from a shifted output, or from an encoder that writes them.
const MANY_ODD: usize = 64;
/// An odd match after so many bits without one may have a cause of its own. So many are followed.
const QUIET_BITS: u64 = 2048;
const MOST_ONSETS: usize = 4;
/// An odd match comes within a few tokens of the damage, and a short one within a few hundred.
const NEAR_BYTES: usize = 48;
pub(super) const FAR_BYTES: usize = 640;
/// Damage to a code table shows in the first tokens of its block, and few tables are longer.
pub(super) const BLOCK_START_BYTES: usize = 160;
/// The longest token, with the next one that makes it odd, and DEFLATE's largest code table.
const TOKEN_BYTES: usize = 8;
const TABLE_BYTES: usize = 290;

/// Bytes to try, with what a right edit to one of them does.
pub(super) struct Lead {
    pub bytes: Range<usize>,
    /// The tokens keep this habit from the edit until well after `sign`.
    pub habit: Habit,
    pub sign: BitPos,
}

impl Lead {
    /// From `back` bytes before a sign to `ahead` bytes after it, within the stream.
    fn around(
        damaged: &DamagedStream,
        sign: BitPos,
        [back, ahead]: [usize; 2],
        habit: Habit,
    ) -> Self {
        let end = (sign.byte() + ahead).min(damaged.model.stream().len());
        Self { bytes: sign.byte().saturating_sub(back)..end, habit, sign }
    }

    /// The last tokens before the first fault, and the fields after them.
    pub fn at_the_fault(damaged: &DamagedStream) -> Self {
        Self::around(damaged, damaged.first_fault.bit, [NEAR_BYTES, TOKEN_BYTES], Habit::None)
    }
}

pub(super) struct Signs {
    /// The first odd matches before the first fault.
    odd: Vec<BitPos>,
}

impl Signs {
    pub fn of(damaged: &DamagedStream) -> Self {
        let fault = damaged.first_fault.bit;
        let suspect = damaged.suspect_bit.map_or(fault, |bit| bit.min(fault));
        let start = suspect.back(SCANNED_BITS).max(damaged.member_start());
        let span = Span::between(start, fault.min(start + 2 * SCANNED_BITS));
        let odd = odd_matches(&damaged.model.layers()[0], span).take(MANY_ODD);
        Self { odd: odd.map(|item| item.bit).collect() }
    }

    pub fn first_odd(&self) -> Option<BitPos> {
        self.odd.first().copied()
    }

    pub fn are_many(&self) -> bool {
        self.odd.len() == MANY_ODD
    }

    /// The few bytes before each place where odd matches set in, and before a broken rule.
    pub fn near_leads(&self, damaged: &DamagedStream) -> Vec<Lead> {
        let lead = |sign, ahead| Lead::around(damaged, sign, [NEAR_BYTES, ahead], Habit::Nearest);
        let after_quiet = self.odd.windows(2).filter(|pair| pair[1] - pair[0] >= QUIET_BITS);
        let onsets = self.first_odd().into_iter().chain(after_quiet.map(|pair| pair[1]));
        let mut leads: Vec<Lead> =
            onsets.take(MOST_ONSETS).map(|onset| lead(onset, TOKEN_BYTES)).collect();
        let fault = &damaged.first_fault;
        if !fault.code.is_summary() {
            let ahead =
                if fault.code == FaultCode::BadCodeTable { TABLE_BYTES } else { TOKEN_BYTES };
            leads.push(lead(fault.bit, ahead));
        }
        leads
    }

    /// So many bytes before the first sign, and those that an encoder with fewer habits points at.
    pub fn far_leads(&self, damaged: &DamagedStream, back: usize) -> Vec<Lead> {
        let first_sign = self.first_odd().or(suspect_of(damaged));
        let nearest = first_sign.map(|sign| Lead::around(damaged, sign, [back, 0], Habit::Nearest));
        nearest.into_iter().chain(self.before_the_suspect(damaged, Habit::Longest)).collect()
    }

    /// The bytes before the suspect place, if odd matches came long before it and so mean nothing.
    pub fn before_the_suspect(&self, damaged: &DamagedStream, habit: Habit) -> Option<Lead> {
        let (odd, suspect) = (self.first_odd()?, suspect_of(damaged)?);
        let lead = Lead::around(damaged, suspect, [FAR_BYTES, TOKEN_BYTES], habit);
        (odd.byte() + BLOCK_START_BYTES < suspect.byte()).then_some(lead)
    }
}

fn suspect_of(damaged: &DamagedStream) -> Option<BitPos> {
    damaged.suspect_bit.filter(|&bit| bit <= damaged.first_fault.bit)
}
