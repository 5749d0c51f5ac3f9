//! The bytes under examination, and what a hypothesis can find about them.

use std::cell::OnceCell;
use std::sync::Arc;

use super::trials::Trials;
use super::{Cause, CauseCode, Proof, Remedy, Repair, suspect};
use crate::analysis::assurance::Verdict;
use crate::codec::{BitPos, Error, Fault, FaultCode};
use crate::model::{Bytes, Model};

/// The user's file, or what is left of it once some mishaps are undone.
pub(super) struct Case<'a> {
    pub trials: &'a Trials<'a>,
    pub bytes: Bytes,
    /// How many mishaps were undone to get these bytes.
    pub depth: usize,
    /// Whether the bytes pass for a stream as they are.
    pub is_stream: bool,
    /// Present if a signature or a checksum shows that they are one.
    pub signature: Option<Proof>,
    damaged: OnceCell<Option<DamagedStream>>,
}

/// The bytes read as a stream, which has a fault.
pub(super) struct DamagedStream {
    pub model: Model,
    pub first_fault: Fault,
    pub suspect_bit: Option<BitPos>,
}

impl DamagedStream {
    /// `None` for a model without a fault.
    pub fn of(model: Model) -> Option<Self> {
        let first_fault = model.faults().next()?.clone();
        Some(Self { suspect_bit: suspect::locate(&model), model, first_fault })
    }

    /// Whether the stream ends too soon, and nothing seems wrong before that.
    pub fn is_just_cut(&self) -> bool {
        self.first_fault.code == FaultCode::Truncated
            && self.suspect_bit == Some(self.first_fault.bit)
    }
    pub fn has_checksum(&self) -> bool {
        self.model.codec().outermost().has_checksum()
    }

    /// Whether a checksum holds that did not before. Without that, a change may only hide the damage.
    pub fn is_proved_by(&self, repair: &Repair) -> bool {
        repair.verdict.holds_more_than(Verdict::of_model(&self.model))
    }

    /// Where the member or entry with the first fault starts. All before it is sound.
    pub fn member_start(&self) -> BitPos {
        let Fault { layer, offset, bit, .. } = self.first_fault;
        let last_byte = offset.checked_sub(1).filter(|_| layer == 1);
        let member = last_byte.and_then(|last| self.model.layers()[0].member_at(last));
        member.map_or(BitPos(0), |member| member.bit.min(bit))
    }
}

impl<'a> Case<'a> {
    pub fn new(trials: &'a Trials, bytes: Bytes, depth: usize) -> Result<Self, Error> {
        let is_stream = trials.is_stream(&bytes)?;
        let signature = if is_stream { trials.signature_of(&bytes)? } else { None };
        Ok(Self { trials, bytes, depth, is_stream, signature, damaged: OnceCell::new() })
    }

    pub fn is_known_stream(&self) -> bool {
        self.signature.is_some()
    }

    /// The bytes as a stream. They are read on first use, since many cases are solved without.
    pub fn damaged(&self) -> Option<&DamagedStream> {
        let read = || {
            // The user's own file is read in the named format however little it looks like one.
            if !self.is_stream && self.depth > 0 {
                return None;
            }
            DamagedStream::of(self.trials.model_of(Arc::clone(&self.bytes)).ok()??)
        };
        self.damaged.get_or_init(read).as_ref()
    }
}

/// What happened to some bytes, and what can be done about it.
pub(super) struct Finding {
    /// In the order of undoing them.
    pub causes: Vec<Cause>,
    pub remedy: Remedy,
    pub suspect_bit: Option<BitPos>,
    /// Present if undoing the causes leads to what a signature or a checksum shows to be a stream.
    pub signature: Option<Proof>,
}

impl Finding {
    pub fn new(cause: Cause, remedy: Remedy) -> Self {
        Self { causes: vec![cause.proved_by(remedy.proof())], ..Self::without_cause(remedy) }
    }

    pub fn without_cause(remedy: Remedy) -> Self {
        Self { causes: Vec::new(), remedy, suspect_bit: None, signature: None }
    }

    pub fn at(self, suspect_bit: Option<BitPos>) -> Self {
        Self { suspect_bit, ..self }
    }

    pub fn is_solved(&self) -> bool {
        matches!(self.remedy, Remedy::Repaired(_) | Remedy::ReadAs(_))
    }

    /// The same finding for the bytes as they were after one more mishap.
    pub fn after(mut self, cause: Cause) -> Self {
        if let Some(later) = self.causes.first_mut()
            && later.code.names_a_place()
        {
            later.statement += " (counting the bytes as they are once the above is undone)";
        }
        self.causes.insert(0, cause.proved_by(self.remedy.proof()));
        // Taking out every CR and putting some back is one repair.
        self.causes
            .dedup_by(|later, earlier| [later.code, earlier.code] == [CauseCode::Newlines; 2]);
        self.at(None)
    }
}
