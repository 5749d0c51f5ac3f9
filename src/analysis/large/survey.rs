//! Going along the faulty members of a large stream, and bridging each damaged stretch in turn.

use std::collections::VecDeque;
use std::sync::Arc;

use super::FirstPass;
use super::excerpt::Excerpt;
use super::pass::TRACED_ITEMS;
use super::signs::{Sign, Signs};
use crate::analysis::recover::{MOST_RATIO, Reach, TRAILER_BYTES};
use crate::codec::large::{LargeStream, Reader, Snapshot};
use crate::codec::read::{Harm, Mending, OnFault, Stretch};
use crate::codec::{BitPos, Error, FaultCode};

/// Snapshots are so much output apart, and so many are kept. The oldest is well before any sign.
const SPACING: usize = 1 << 20;
const RECENT: usize = 4;
/// Each sign takes a few tenths of a second to look into.
const MOST_SIGNS: usize = 2000;
const MOST_FALSE_ALARMS: usize = 40;
/// After a false alarm, the search goes on so much later.
const LOOKED_AT_BITS: u64 = 8 * (16 << 10);
/// Guessing takes about a second for each place.
const MOST_GUESSED: usize = 16;

/// How far a survey goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    FirstDamage,
    All,
}

pub(crate) struct Survey<'a> {
    first: &'a FirstPass,
    /// The stream, under the stretches that are known so far.
    pub stream: LargeStream,
    /// The signs that led to a stretch or a broken rule, in order.
    places: Vec<Sign>,
    first_alarm: Option<Sign>,
    signs: Signs,
    /// Signs before this place have been looked into.
    searched: BitPos,
    /// Whether there were too many to look into all.
    pub gave_up: bool,
}

impl<'a> Survey<'a> {
    pub fn of(
        stream: &LargeStream,
        first: &'a FirstPass,
        reach: Reach,
        extent: Extent,
    ) -> Result<Self, Error> {
        let mut survey = Self {
            first,
            stream: stream.clone(),
            places: Vec::new(),
            first_alarm: None,
            signs: Signs::default(),
            searched: BitPos(0),
            gave_up: false,
        };
        let start = first
            .faulty
            .first()
            .filter(|_| stream.can_resume() && stream.format().on_damage().bridges_stretches());
        let mut from =
            start.and_then(|member| first.snapshot_before(BitPos::of_byte(member.start)));
        stream.begin("locating the damage");
        let mut false_alarms = 0;
        while let Some(snapshot) = from.take()
            && let Some(sign) = survey.next_sign(snapshot)?
        {
            if survey.look_into(&sign, reach)? {
                survey.places.push(sign.clone());
            } else {
                survey.first_alarm.get_or_insert(sign.clone());
                false_alarms += 1;
            }
            survey.gave_up = false_alarms > MOST_FALSE_ALARMS || survey.places.len() > MOST_SIGNS;
            let is_done =
                survey.gave_up || extent == Extent::FirstDamage && !survey.places.is_empty();
            from = (!is_done).then_some(sign.from);
        }
        Ok(survey)
    }

    pub fn stretches(&self) -> &[Stretch] {
        self.stream.options.stretches()
    }

    /// Where the damage most likely starts.
    pub fn best_sign(&self) -> Option<&Sign> {
        let suggestive = self.signs.strongest.as_ref().map(|(sign, _)| sign);
        self.places.first().or(self.first_alarm.as_ref()).or(suggestive)
    }

    /// The first convincing sign, if no stretch was found there or anywhere.
    pub fn unexplained_sign(&self) -> Option<&Sign> {
        self.first_alarm.as_ref().filter(|_| self.stretches().is_empty())
    }

    /// Whether the best sign is more than a hint.
    pub fn has_located_damage(&self) -> bool {
        !self.places.is_empty()
    }

    /// The stream with values for the unknown bytes of the first stretches.
    pub fn filled(&self, guesses: bool, reference: Option<&[u8]>) -> Result<LargeStream, Error> {
        let mut mending = Mending::of(self.stretches().iter().cloned());
        let places =
            self.places.iter().take(MOST_GUESSED).filter(|_| guesses || reference.is_some());
        self.stream.options.job.begin("guessing unknown bytes", 0);
        for sign in places {
            if let Some(excerpt) = Excerpt::around(&self.stream, sign, self.member_end(sign))? {
                mending.values.append(&mut excerpt.values(&self.stream, guesses, reference)?);
            }
        }
        Ok(self.stream.with_mending(mending))
    }

    fn member_end(&self, sign: &Sign) -> usize {
        let member = self.first.faulty.iter().find(|member| member.end > sign.bit.byte());
        member.map_or(self.first.stream_bytes, |member| member.end)
    }

    /// Bridges what lies at a sign, and says whether it was damage.
    fn look_into(&mut self, sign: &Sign, reach: Reach) -> Result<bool, Error> {
        self.searched = if sign.is_fault { sign.bit + 1 } else { sign.bit + LOOKED_AT_BITS };
        let Some(excerpt) = Excerpt::around(&self.stream, sign, self.member_end(sign))? else {
            return Ok(sign.is_fault);
        };
        let found = excerpt.stretches(&self.stream, reach)?;
        let (Some(first), Some(last)) = (found.first(), found.last()) else {
            return Ok(sign.is_fault);
        };
        let (covered, end) = (first.bytes.start..last.bytes.end, last.span().end());
        let is_replaced =
            |old: &Stretch| covered.start <= old.bytes.start && old.bytes.end <= covered.end;
        let kept = self.stretches().iter().filter(|old| !is_replaced(old)).cloned();
        self.stream = self.stream.with_mending(Mending::of(kept.chain(found)));
        self.searched = self.searched.max(end);
        Ok(sign.is_fault || end + LOOKED_AT_BITS > sign.bit)
    }

    fn next_sign(&mut self, from: Arc<Snapshot>) -> Result<Option<Sign>, Error> {
        let mut reader = self.stream.resume(&from, OnFault::ReadOn);
        let mut recent = VecDeque::from([from]);
        let mut members = self.first.faulty.iter().peekable();
        self.signs.start_anew();
        loop {
            let at = reader.position();
            while members.next_if(|member| member.end <= at.byte()).is_some() {}
            let Some(member) = members.peek() else { break };
            if recent.back().is_some_and(|last| reader.offset() >= last.offset() + SPACING) {
                recent.drain(..recent.len().saturating_sub(RECENT - 1));
                recent.push_back(reader.snapshot().into());
            }
            let watched = BitPos::of_byte(member.start).max(self.searched);
            if at.byte() + SPACING < watched.byte() {
                if !reader.decode()? {
                    break;
                }
                continue;
            }
            if reader.trace(TRACED_ITEMS)?.is_none() {
                break;
            }
            let items = &reader.tracer.items;
            let items = &items[items.partition_point(|item| item.bit < watched)..];
            if let Some(sign) =
                self.signs.watch(items, reader.output(), reader.decoder().doubtful().0, &recent[0])
            {
                return Ok(Some(sign));
            }
        }
        self.use_stated_size(&reader)?;
        Ok(None)
    }

    /// The length of a lone stretch that could not be measured is what the stated size leaves for it.
    fn use_stated_size(&mut self, reader: &Reader) -> Result<(), Error> {
        /// The rest of a block may be lost with a stretch.
        const BLOCK_BYTES: usize = 64 << 10;

        let ([stretch], [member]) = (self.stretches(), &self.first.faulty[..]) else {
            return Ok(());
        };
        let has_only_it =
            reader.decoder().findings().faults.iter().all(|fault| fault.code == FaultCode::Stretch);
        let is_lone =
            has_only_it && member.end == self.first.stream_bytes && self.places.len() == 1;
        if !is_lone
            || stretch.length.is_some()
            || stretch.bytes.end + TRAILER_BYTES > member.end
            || !matches!(stretch.harm, Harm::Given | Harm::Blanked(_))
        {
            return Ok(());
        }
        let trailer = self.stream.source.read(member.end - TRAILER_BYTES..member.end)?.bytes;
        let made = reader.offset() - reader.decoder().member_start();
        let length = self
            .stream
            .format()
            .stated_size(&trailer)
            .map(|stated| stated.wrapping_sub(made) as u32 as usize);
        let length =
            length.filter(|&length| length <= MOST_RATIO * (stretch.bytes.len() + BLOCK_BYTES));
        self.stream =
            self.stream.with_mending(Mending::of([Stretch { length, ..stretch.clone() }]));
        Ok(())
    }
}
