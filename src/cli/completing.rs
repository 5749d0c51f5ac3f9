//! Values that the shell can complete.

use std::ffi::OsStr;

use clap::builder::{PossibleValue, TypedValueParser};

/// Parses as `parser` does, and offers `names` for completion. Unlike clap's closed lists it leaves
/// room for what people also type: chains of formats, other letter case, and spaces after commas.
#[derive(Clone)]
pub(super) struct Completing<P> {
    parser: P,
    names: Vec<PossibleValue>,
}

pub(super) fn completing<P: TypedValueParser>(
    parser: P,
    names: impl IntoIterator<Item = impl Into<PossibleValue>>,
) -> Completing<P> {
    Completing { parser, names: names.into_iter().map(Into::into).collect() }
}

impl<P: TypedValueParser> TypedValueParser for Completing<P> {
    type Value = P::Value;

    fn parse_ref(
        &self,
        command: &clap::Command,
        flag: Option<&clap::Arg>,
        typed: &OsStr,
    ) -> Result<Self::Value, clap::Error> {
        self.parser.parse_ref(command, flag, typed)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(self.names.iter().cloned()))
    }
}
