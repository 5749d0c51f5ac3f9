//! A broken rule on its way to the reader that knows how far its damage reaches.

use super::FaultCode;
use super::read::{Parsed, Stop};

#[derive(Debug)]
pub(crate) struct Flaw {
    pub code: FaultCode,
    pub reason: String,
    /// Present if the bytes ran out.
    cut: Option<Stop>,
}

impl Flaw {
    #[cold]
    pub fn new(code: FaultCode, reason: impl Into<String>) -> Self {
        Self { code, reason: reason.into(), cut: None }
    }

    /// For bytes that end with the stream, where running out is no fault of a block.
    pub fn apart_from_cuts<T>(result: Result<T, Self>) -> Parsed<Result<T, Self>> {
        match result {
            Err(Self { cut: Some(stop), .. }) => Err(stop),
            result => Ok(result),
        }
    }
}

impl From<Stop> for Flaw {
    #[cold]
    fn from(stop: Stop) -> Self {
        let what = if let Stop::CutShort(what) = stop { what } else { "an item" };
        Self {
            cut: Some(stop),
            ..Self::new(FaultCode::BadBlock, format!("the block ends inside {what}"))
        }
    }
}
