//! A tar that is read as its stream is decoded.

use std::collections::VecDeque;
use std::ops::Range;

use super::plain::{LOOK_BACK, Plain, View};
use crate::analysis::large::Pass;
use crate::codec::{Error, Item};

/// A batch makes less output than this, so tokens are looked at only this near to what is wanted.
const NEAR_BYTES: usize = 3 << 20;
/// A place in the stream is kept for each so many bytes of output. Headers start at multiples of it.
const SAMPLE_BYTES: usize = 64;

pub(crate) struct Streamed<'a> {
    pass: &'a mut Pass,
    /// Absent if only the walk itself is of interest.
    notes: Option<Notes>,
    /// An error ends the bytes, and is reported after the walk.
    error: Option<Error>,
}

/// What must be remembered of the offsets that a walk notes, since the bytes go by only once.
#[derive(Default)]
pub(crate) struct Notes {
    /// Each offset with the place in the file that it is decoded from.
    places: Vec<(usize, usize)>,
    /// The same for the output at hand, at some intervals.
    samples: VecDeque<(usize, usize)>,
    /// For each offset, the first unknown byte from there on.
    pub unknown: Vec<usize>,
    /// How far the search for that has come.
    watched: Option<usize>,
}

impl Notes {
    /// Where in the file an offset is decoded from. It is exact for those that were noted.
    pub fn file_offset(&self, offset: usize) -> usize {
        let next = self.places.partition_point(|&(noted, _)| noted < offset);
        self.places.get(next).or(self.places.last()).map_or(0, |&(_, place)| place)
    }
}

impl<'a> Streamed<'a> {
    /// Nothing but the first bytes may have been read.
    pub fn new(pass: &'a mut Pass, takes_notes: bool) -> Self {
        Self { pass, notes: takes_notes.then(Notes::default), error: None }
    }

    pub fn finish(mut self) -> Result<Notes, Error> {
        self.note(self.pass.reader.offset());
        let mut notes = self.notes.unwrap_or_default();
        notes.places.sort_unstable();
        notes.unknown.sort_unstable();
        self.error.map_or(Ok(notes), Err)
    }

    /// Decodes a batch on the way to an offset, and says whether there was one.
    fn advance_to(&mut self, wanted: usize, hold_from: usize) -> bool {
        self.pass.reader.hold_from = hold_from.saturating_sub(LOOK_BACK);
        let traces = self.notes.is_some() && self.pass.reader.offset() + NEAR_BYTES > wanted;
        let has_read = self.error.is_none()
            && self.pass.advance(traces).unwrap_or_else(|error| {
                self.error = Some(error);
                false
            });
        if has_read {
            self.sample(traces);
            self.watch();
        }
        has_read
    }

    fn sample(&mut self, has_traced: bool) {
        let (Some(Notes { samples, .. }), reader) = (&mut self.notes, &self.pass.reader) else {
            return;
        };
        while samples.get(1).is_some_and(|&(offset, _)| offset < reader.output().start) {
            samples.pop_front();
        }
        if has_traced && !reader.has_outer_layer() {
            let crosses =
                |item: &&Item| item.offset.next_multiple_of(SAMPLE_BYTES) < item.output().end;
            for item in reader.tracer.items.iter().filter(crosses) {
                samples.extend([
                    (item.offset, item.bit.byte()),
                    (item.output().end, item.span().end().byte()),
                ]);
            }
        }
        samples.push_back((reader.offset(), reader.file_offset()));
    }

    fn watch(&mut self) {
        let (Some(notes), reader) = (&mut self.notes, &self.pass.reader) else { return };
        let Some(from) = notes.watched.filter(|&from| from < reader.offset()) else { return };
        let first = reader.decoder().doubtful().0.ranges_in(from..reader.offset()).next();
        notes.watched = first.is_none().then(|| reader.offset());
        notes.unknown.extend(first.map(|range| range.start));
    }
}

impl Plain for Streamed<'_> {
    fn view(&mut self, start: usize, wanted: usize) -> View<'_> {
        while self.pass.reader.offset() < start + wanted && self.advance_to(start, start) {}
        let reader = &self.pass.reader;
        View { bytes: reader.output().after(start), start, unknown: reader.decoder().doubtful().0 }
    }

    fn size_up_to(&mut self, limit: usize) -> usize {
        while self.pass.reader.offset() < limit && self.advance_to(limit, limit) {}
        self.pass.reader.offset().min(limit)
    }

    fn first_break(&mut self, range: Range<usize>) -> Option<usize> {
        loop {
            let faults = &self.pass.reader.decoder().findings().faults;
            let later = &faults[faults.partition_point(|fault| fault.offset < range.start)..];
            if let Some(fault) = later.iter().find(|fault| !fault.code.is_summary()) {
                return Some(fault.offset).filter(|&offset| offset < range.end);
            }
            if self.pass.reader.offset() >= range.end || !self.advance_to(range.end, range.end) {
                return None;
            }
        }
    }

    fn note(&mut self, offset: usize) {
        let Some(notes) = &mut self.notes else { return };
        let next = notes.samples.partition_point(|&(sampled, _)| sampled <= offset);
        let (start, start_place) = next.checked_sub(1).map_or((0, 0), |last| notes.samples[last]);
        let (end, end_place) = notes.samples.get(next).copied().unwrap_or((start, start_place));
        let share = (offset - start) as f64 / (end - start).max(1) as f64;
        notes.places.push((
            offset,
            start_place + (share * end_place.saturating_sub(start_place) as f64) as usize,
        ));
        notes.watched = Some(offset);
        self.watch();
    }
}
