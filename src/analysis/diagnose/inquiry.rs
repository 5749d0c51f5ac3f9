//! The search through the mishaps, and through those that may have come before them.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::flip::{self, Flips};
use super::undo::{self, Undone};
use super::{Cause, CauseCode, Remedy, Repair, WayRound, newlines, suspect};
use crate::analysis::describe::flip_name;
use crate::codec::read::OnFault;
use crate::codec::{
    BitOrder, BitPos, Codec, Decoded, Error, Evidence, FaultCode, Format, Job, Options, detect,
};
use crate::model::{Bytes, Model};
use crate::text::counted;

/// So many mishaps in a row are undone.
const MOST_MISHAPS: usize = 5;
/// What a flush ends in: the lengths of an empty stored block.
const FLUSH_MARK: &[u8] = &[0, 0, 0xff, 0xff];
const EMPTY_LAST_BLOCK: &[u8] = &[3, 0];

pub(super) struct Finding {
    pub causes: Vec<Cause>,
    pub remedy: Remedy,
    pub suspect_bit: Option<BitPos>,
    /// Whether the causes lead to something that is a stream, if still a damaged one.
    is_stream: bool,
}

impl Finding {
    fn of(cause: Option<Cause>, remedy: Remedy) -> Self {
        Self { causes: Vec::from_iter(cause), remedy, suspect_bit: None, is_stream: true }
    }

    fn is_solved(&self) -> bool {
        matches!(self.remedy, Remedy::Repaired(_) | Remedy::ReadAs(_))
    }

    /// The same finding for the bytes as they were after one more mishap.
    fn after(mut self, cause: Cause) -> Self {
        if let Some(flip) = self.causes.first_mut().filter(|later| later.code == CauseCode::BitFlip)
        {
            flip.message += " (counting the bytes as they are once the above is undone)";
        }
        // Taking out every CR and putting some back is one repair.
        self.causes.insert(0, cause);
        self.causes
            .dedup_by(|later, earlier| [later.code, earlier.code] == [CauseCode::Newlines; 2]);
        Self { suspect_bit: None, ..self }
    }
}

pub(super) struct Inquiry<'a> {
    /// The format that was named, if one was.
    format: Option<&'a Codec>,
    /// For the many trial readings, which report no progress of their own.
    pub options: Options,
    pub job: &'a Job,
    started: Instant,
    patience: Duration,
}

impl<'a> Inquiry<'a> {
    pub fn new(format: Option<&'a Codec>, options: &'a Options, patience: Duration) -> Self {
        Self {
            format,
            options: options.for_job(&options.job.part()),
            job: &options.job,
            started: Instant::now(),
            patience,
        }
    }

    pub fn run(&self, bytes: Bytes) -> Result<Finding, Error> {
        self.job.begin("looking for the cause", 0);
        self.examine(&bytes, 0)
    }

    pub fn has_time(&self) -> bool {
        self.started.elapsed() < self.patience && self.job.proceed().is_ok()
    }

    /// Long shots get only a part of the time, to leave the rest for likelier causes.
    pub fn has_time_for_guesses(&self) -> bool {
        self.started.elapsed() < self.patience / 8 && self.has_time()
    }

    fn format_of(&self, bytes: &[u8]) -> Result<Option<Codec>, Error> {
        match self.format {
            Some(named) => Ok(Some(named.clone())),
            None => Ok(unless_refused(detect::guess(bytes, &self.options))?
                .flatten()
                .map(|guess| guess.format.into())),
        }
    }

    pub fn model_of(&self, bytes: Bytes) -> Result<Option<Model>, Error> {
        let Some(format) = self.format_of(&bytes)? else { return Ok(None) };
        unless_refused(Model::read_shared(bytes, &format, &self.options))
    }

    /// What the bytes decode to, if they have no fault.
    pub fn sound(&self, bytes: &[u8], format: &Codec) -> Result<Option<Decoded>, Error> {
        Ok(unless_refused(format.read(bytes, OnFault::Stop, &self.options))?
            .filter(Decoded::is_sound))
    }

    /// The bytes as a repair, if they are sound. Without a checksum, nothing may be left over.
    fn as_repair(&self, stream: Bytes) -> Result<Option<Repair>, Error> {
        let Some(format) = self.format_of(&stream)? else { return Ok(None) };
        let Some(decoded) = self.sound(&stream, &format)? else { return Ok(None) };
        let is_verified = decoded.checksums_held > 0;
        let is_whole =
            !decoded.bytes.is_empty() && decoded.warning(FaultCode::TrailingData).is_none();
        Ok((is_verified || is_whole).then_some(Repair { stream, format, is_verified }))
    }

    /// The bytes as a repair, if a checksum proves them right.
    pub fn verified(&self, bytes: Vec<u8>) -> Result<Option<Repair>, Error> {
        Ok(self.as_repair(Arc::new(bytes))?.filter(|repair| repair.is_verified))
    }

    fn not_found(&self) -> Remedy {
        Remedy::NotFound { gave_up: !self.has_time() }
    }

    fn examine(&self, bytes: &Bytes, depth: usize) -> Result<Finding, Error> {
        self.job.proceed()?;
        if depth > 0
            && let Some(repair) = self.as_repair(Arc::clone(bytes))?
        {
            return Ok(Finding::of(None, Remedy::Repaired(repair)));
        }
        let is_stream = self.is_stream(bytes)?;
        if let Some(finding) = self.wrong_format(bytes, is_stream)? {
            return Ok(finding);
        }
        if !is_stream && let Some(finding) = self.flipped_signature(bytes)? {
            return Ok(finding);
        }
        let goes_deeper = depth < MOST_MISHAPS;
        let lead = if goes_deeper { self.undo_outer_mishap(bytes, depth)? } else { None };
        if let Some(lead) =
            lead.filter(|lead| lead.is_solved() || lead.causes.len() > 1 || !is_stream)
        {
            return Ok(lead);
        }
        if let Some(cause) = undo::replacement_characters(bytes) {
            return Ok(Finding::of(Some(cause), Remedy::NotFound { gave_up: false }));
        }

        let model = if is_stream || depth == 0 { self.model_of(Arc::clone(bytes))? } else { None };
        let starts_badly = !is_stream
            || model.iter().flat_map(Model::faults).take(1).any(|fault| fault.bit == BitPos(0));
        let inside = model.map(|model| self.examine_stream(&model)).transpose()?;
        let inside = inside.unwrap_or_else(|| Finding::of(None, self.not_found()));
        let later_start = if goes_deeper && starts_badly && !inside.is_solved() {
            self.skip_leading_data(bytes, depth)?
        } else {
            None
        };
        Ok(later_start.unwrap_or(Finding { is_stream: is_stream || inside.is_solved(), ..inside }))
    }

    fn is_stream(&self, bytes: &[u8]) -> Result<bool, Error> {
        Ok(self
            .format_of(bytes)?
            .is_some_and(|codec| detect::is_plausible(codec.outermost(), bytes, &self.options)))
    }

    fn undo_outer_mishap(&self, bytes: &[u8], depth: usize) -> Result<Option<Finding>, Error> {
        if let Some(Undone { cause, bytes }) = undo::utf16(bytes)
            && self.is_stream(&bytes)?
        {
            let repair = newlines::try_line_ends(self, &bytes)?;
            return Ok(Some(Finding::of(
                Some(cause),
                repair.map_or(self.not_found(), Remedy::Repaired),
            )));
        }
        let candidates = (undo::spelled(bytes, &self.options).into_iter())
            .chain(undo::utf8_encoded(bytes))
            .chain(undo::preamble(bytes))
            .chain(undo::added_returns(bytes));
        self.best_of(candidates, depth)
    }

    fn skip_leading_data(&self, bytes: &[u8], depth: usize) -> Result<Option<Finding>, Error> {
        // Where nothing marks the start, only a stream that is sound from there on is believed.
        let is_believable = |undone: &Undone| {
            !undo::is_unmarked(self.format)
                || self
                    .as_repair(Arc::new(undone.bytes.clone()))
                    .is_ok_and(|repair| repair.is_some())
        };
        self.best_of(
            undo::leading_data(bytes, self.format, &self.options).filter(is_believable),
            depth,
        )
    }

    /// The first mishap whose undoing solves the case, or else the first that leads to a stream.
    fn best_of(
        &self,
        candidates: impl Iterator<Item = Undone>,
        depth: usize,
    ) -> Result<Option<Finding>, Error> {
        let mut lead = None;
        for Undone { cause, bytes } in candidates.take_while(|_| depth == 0 || self.has_time()) {
            let finding = self.examine(&Arc::new(bytes), depth + 1)?.after(cause);
            if finding.is_solved() {
                return Ok(Some(finding));
            }
            lead = lead.or(Some(finding).filter(|finding| finding.is_stream));
        }
        Ok(lead)
    }

    fn wrong_format(&self, bytes: &[u8], fits_named: bool) -> Result<Option<Finding>, Error> {
        let Some(named) = self.format else { return Ok(None) };
        let Some(guess) = unless_refused(detect::guess(bytes, &self.options))?.flatten() else {
            return Ok(None);
        };
        let actual = Codec::from(guess.format);
        let is_declared = detect::declared(bytes, &self.options) == Some(guess.format);
        let fits_better = !fits_named && guess.format.has_blocks();
        let is_sound = self.sound(bytes, &actual)?.is_some_and(|decoded| !decoded.bytes.is_empty());
        let is_telling = !fits_named || !matches!(guess.format.evidence(), Evidence::Weak);
        if named.outermost() == guess.format
            || !(is_sound && is_telling || is_declared || fits_better)
        {
            return Ok(None);
        }
        let cause = Cause::new(
            CauseCode::WrongFormat,
            format!("the data is {actual}, not {named}; read it with --from {actual}"),
            "",
        );
        Ok(Some(Finding::of(
            Some(cause.avoided_by(WayRound::Format(actual.clone()))),
            Remedy::ReadAs(actual),
        )))
    }

    /// A flipped bit among the first few hides what format the file is in.
    fn flipped_signature(&self, bytes: &[u8]) -> Result<Option<Finding>, Error> {
        let head = &bytes[..bytes.len().min(8)];
        for bit in (0..8 * head.len() as u64).map(BitPos) {
            let mut mended = head.to_vec();
            BitOrder::LowFirst.flip(&mut mended, bit);
            let now_passes = |format: &Format| {
                format.evidence().is_marked_in(&mended) && !format.evidence().is_marked_in(head)
            };
            let Some(format) = Format::all().find(now_passes) else { continue };
            if let Some(repair) = self.verified([&mended, &bytes[head.len()..]].concat())? {
                let order = format.bit_order();
                let bit = order.position(bit.byte(), BitOrder::LowFirst.mask(bit));
                return Ok(Some(Finding {
                    suspect_bit: Some(bit),
                    ..Finding::of(Some(flip::cause(bytes, order, bit)), Remedy::Repaired(repair))
                }));
            }
        }
        Ok(None)
    }

    /// Mishaps inside something that is a stream of a known format.
    fn examine_stream(&self, model: &Model) -> Result<Finding, Error> {
        let Some(first) = model.faults().next() else {
            return Ok(Finding::of(None, self.not_found()));
        };
        let suspect_bit = suspect::locate(model);
        let found = |cause, remedy| Ok(Finding { suspect_bit, ..Finding::of(cause, remedy) });
        if matches!(first.code, FaultCode::NeedsDictionary | FaultCode::Unsupported)
            && model.fault_count() == 1
        {
            return found(None, Remedy::NotFound { gave_up: false });
        }
        if first.code == FaultCode::BeyondWindow
            && let Some(Undone { cause, bytes }) = undo::small_window(model.stream())
        {
            return Ok(Finding {
                suspect_bit: Some(BitPos(0)),
                ..self.examine(&Arc::new(bytes), MOST_MISHAPS)?.after(cause)
            });
        }
        if first.code == FaultCode::Truncated
            && let Some(repair) = self.closed(model)?
        {
            let message = "the stream was flushed but has no last block, like a WebSocket message or a log still being written";
            return found(
                Some(Cause::new(CauseCode::SyncFlush, message, "closed the stream")),
                Remedy::Repaired(repair),
            );
        }
        let may_have_lost_returns = model.codec().outermost().has_checksum()
            && memchr::memmem::find(model.stream(), b"\r\n").is_none();
        let flips = flip::Hunt::new(self, model, first, suspect_bit);
        let mut outcome = flips.nearby()?;
        if outcome.is_none()
            && may_have_lost_returns
            && let Some((repair, count)) = newlines::restore_returns(self, model.stream())?
        {
            let message =
                format!("a text-mode transfer changed CRLF to LF in {}", counted(count, "place"));
            return found(
                Some(Cause::new(CauseCode::Newlines, message, "put the lost CR bytes back")),
                Remedy::Repaired(repair),
            );
        }
        if outcome.is_none() {
            outcome = flips.everywhere()?;
        }
        match outcome {
            Some(Flips::One(bit, repair)) => {
                let cause =
                    flip::cause(model.stream(), model.layers()[0].format().bit_order(), bit);
                Ok(Finding {
                    suspect_bit: Some(bit),
                    ..Finding::of(Some(cause), Remedy::Repaired(repair))
                })
            }
            Some(Flips::Several(bits)) => {
                let named = |bit| {
                    (bit, flip_name(model.stream(), model.layers()[0].format().bit_order(), bit))
                };
                found(None, Remedy::Ambiguous(bits.into_iter().map(named).collect()))
            }
            None if first.code == FaultCode::Truncated => {
                let message = format!(
                    "the end of the stream is missing; what is there decodes to {}",
                    counted(model.plain().len(), "byte")
                );
                let cause = Cause::new(CauseCode::CutOff, message, "");
                Ok(Finding {
                    suspect_bit: Some(model.file_position(first)),
                    ..Finding::of(Some(cause), Remedy::NotFound { gave_up: false })
                })
            }
            None => found(None, self.not_found()),
        }
    }

    /// The stream with a last block added, if it ends in a flush or in one that lost its mark.
    fn closed(&self, model: &Model) -> Result<Option<Repair>, Error> {
        let layer = &model.layers()[0];
        let Some(trailer) = layer.format().trailer(&layer.output()[layer.findings().last_member..])
        else {
            return Ok(None);
        };
        let mark = if model.stream().ends_with(FLUSH_MARK) { &[] } else { FLUSH_MARK };
        let stream = [model.stream(), mark, EMPTY_LAST_BLOCK, &trailer].concat();
        let adds_nothing = |decoded: Decoded| {
            decoded.warning(FaultCode::TrailingData).is_none() && decoded.bytes == model.plain()
        };
        let is_closed = !model.plain().is_empty()
            && self.sound(&stream, model.codec())?.is_some_and(adds_nothing);
        // The trailer is new, so its checksum proves nothing.
        Ok(is_closed.then(|| Repair {
            stream: Arc::new(stream),
            format: model.codec().clone(),
            is_verified: false,
        }))
    }
}

/// A trial reading that passes a limit is just a wrong turn. Only cancellation ends the inquiry.
fn unless_refused<T>(result: Result<T, Error>) -> Result<Option<T>, Error> {
    match result {
        Err(Error::Cancelled) => Err(Error::Cancelled),
        result => Ok(result.ok()),
    }
}
