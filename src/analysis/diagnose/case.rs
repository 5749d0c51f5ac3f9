//! The bytes under examination, and what a hypothesis can find about them.

use std::cell::OnceCell;
use std::sync::Arc;

use super::trials::Trials;
use super::{Cause, CauseCode, Remedy, suspect};
use crate::codec::{BitPos, Error, Fault};
use crate::model::{Bytes, Model};

/// The user's file, or what is left of it once some mishaps are undone.
pub(super) struct Case<'a> {
    pub trials: &'a Trials<'a>,
    pub bytes: Bytes,
    /// How many mishaps were undone to get these bytes.
    pub depth: usize,
    /// Whether the bytes pass for a stream as they are.
    pub is_stream: bool,
    damaged: OnceCell<Option<DamagedStream>>,
}

/// The bytes read as a stream, which has a fault.
pub(super) struct DamagedStream {
    pub model: Model,
    pub first_fault: Fault,
    pub suspect_bit: Option<BitPos>,
}

impl<'a> Case<'a> {
    pub fn new(trials: &'a Trials, bytes: Bytes, depth: usize) -> Result<Self, Error> {
        let is_stream = trials.is_stream(&bytes)?;
        Ok(Self { trials, bytes, depth, is_stream, damaged: OnceCell::new() })
    }

    /// The bytes as a stream. They are read on first use, since many cases are solved without.
    pub fn damaged(&self) -> Option<&DamagedStream> {
        let read = || {
            // The user's own file is read in the named format however little it looks like one.
            if !self.is_stream && self.depth > 0 {
                return None;
            }
            let model = self.trials.model_of(Arc::clone(&self.bytes)).ok()??;
            let first_fault = model.faults().next()?.clone();
            Some(DamagedStream { suspect_bit: suspect::locate(&model), model, first_fault })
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
}

impl Finding {
    pub fn new(cause: Cause, remedy: Remedy) -> Self {
        Self { causes: vec![cause], remedy, suspect_bit: None }
    }

    pub fn without_cause(remedy: Remedy) -> Self {
        Self { causes: Vec::new(), remedy, suspect_bit: None }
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
            && later.code == CauseCode::BitFlip
        {
            later.message += " (counting the bytes as they are once the above is undone)";
        }
        self.causes.insert(0, cause);
        // Taking out every CR and putting some back is one repair.
        self.causes
            .dedup_by(|later, earlier| [later.code, earlier.code] == [CauseCode::Newlines; 2]);
        self.at(None)
    }
}
