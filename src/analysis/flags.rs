//! What `codec` and `model` report, in the words of the command line. Those two know no flags.

use std::error::Error as StdError;

use super::compare::GridError;
use super::resemblance::Resemblance;
use crate::codec::detect::Detected;
use crate::codec::{Codec, Error, Format, Parameter, Settings};
use crate::model::{OpenError, Remark};
use crate::text::{counted, grouped, listed};

pub(crate) fn flag(parameter: Parameter) -> String {
    format!("--{}", parameter.name())
}

/// The flags without which a stream written with these settings would not read back.
pub(crate) fn to_read(codec: &Codec, settings: Settings) -> Option<String> {
    let needed = codec
        .settings_to_read(settings)
        .map(|(parameter, value)| format!("{} {value}", flag(parameter)));
    Some(needed.collect::<Vec<_>>().join(" ")).filter(|flags| !flags.is_empty())
}

/// The message of any error, with the flags that bear on it.
pub(crate) fn error(error: &(dyn StdError + 'static)) -> String {
    if let Some(OpenError::Codec(inner)) = error.downcast_ref() {
        return self::error(inner);
    }
    if let Some(GridError::Setting(inner)) = error.downcast_ref() {
        return self::error(inner);
    }
    if let Some(OpenError::Blank(_)) = error.downcast_ref() {
        return format!("{error}; if it is a stream all the same, --from names its format");
    }
    if let Some(OpenError::UnknownFormat) = error.downcast_ref() {
        return format!("{error}; --from names one, and lzscope check looks for the cause");
    }
    match error.downcast_ref() {
        Some(&Error::OutOfRange { flag, value: bits @ 3..16, format: "heatshrink", .. })
            if flag != "--level" =>
        {
            format!("--{error}; for a field of {bits} bits, give {flag} {}", 1 << bits)
        }
        // Their own programs take the window as a number of bits.
        Some(&Error::OutOfRange {
            flag: "--window",
            value: bits @ 10..=31,
            format: "zstd" | "brotli",
            ..
        }) => {
            format!("--{error}; for a window of {bits} bits, give --window {}", 1u64 << bits)
        }
        Some(Error::OutOfRange { .. } | Error::NoPowerOfTwo { .. }) => format!("--{error}"),
        Some(Error::CrossedMatchLengths(min, max)) => {
            format!("--min-match {min} is above --max-match {max}")
        }
        Some(Error::MatchFillsWindow(format, window)) => {
            format!("in {format}, --max-match must be below --window, which is {window}")
        }
        Some(Error::OutputTooLarge(limit)) => {
            format!("the decoded output passes --max-size ({} bytes)", grouped(limit))
        }
        Some(Error::EndlessInput(limit)) => {
            format!("the input is larger than --max-size ({} bytes)", grouped(limit))
        }
        Some(Error::OutOfMemory(_)) => {
            format!("{error}; --max-size or --length can bound the work")
        }
        _ => error.to_string(),
    }
}

pub(crate) fn remark(remark: &Remark) -> String {
    match remark {
        Remark::Unread(name) => {
            format!("{}; its bytes are taken as plain", OpenError::UnreadFormat(name))
        }
        Remark::Detected(found) => detected(found),
    }
}

/// `None` for no bytes.
pub(crate) fn left_out(bytes: u64) -> Option<String> {
    let size = counted(bytes, "byte");
    (bytes > 0).then(|| format!("left out: {size} outside the streams; lzscope check says where"))
}

pub(crate) fn resemblance(found: &Resemblance) -> String {
    format!("the input is taken as plain bytes, but {}", likeness(found))
}

/// What some bytes look like and the flags for that, as the end of a sentence.
pub(crate) fn likeness(found: &Resemblance) -> String {
    let spelling = found.spelling.map(|spelling| format!("--input-encoding {} ", spelling.name()));
    format!(
        "looks like {}; {}--from {} reads it so",
        found.description(),
        spelling.unwrap_or_default(),
        found.format.name()
    )
}

pub(crate) fn detected(found: &Detected) -> String {
    let names = |formats: &[Format]| {
        listed(&formats.iter().map(|format| format.name()).collect::<Vec<_>>())
    };
    let mut text = format!("read as {}", found.format.name());
    if found.is_guess {
        text += ", a guess";
    }
    if !found.twins.is_empty() {
        text += &format!("; it also fits {}, with the same result", names(&found.twins));
    }
    if !found.rivals.is_empty() {
        text += &format!(
            "; it also fits {}, with a different result: choose with --from",
            names(&found.rivals)
        );
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::testing::codec;

    #[test]
    fn a_library_error_gains_its_flags() {
        let refusal =
            codec("packed").check(Parameter::Window.set(Settings::default(), 9000)).unwrap_err();
        assert_eq!(refusal.to_string(), "window 9000 is out of range: packed takes 1 to 4095");
        assert!(matches!(refusal, Error::OutOfRange { flag: "--window", .. }));
        assert_eq!(
            error(&OpenError::Codec(refusal)),
            "--window 9000 is out of range: packed takes 1 to 4095"
        );
    }
}
