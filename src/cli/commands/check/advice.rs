//! The commands to run after `check`, ready to be pasted.

use crate::analysis::advice::{Advice, advice};
use crate::analysis::diagnose::Workaround;
use crate::analysis::{Diagnosis, flags};
use crate::cli::args::InputArgs;
use crate::codec::Parameter;
use crate::files::shown;
use crate::model::Reading;
use crate::text::printable;

/// Each command, with what it is for.
pub(super) fn next_steps(given: &InputArgs, diagnosis: &Diagnosis) -> Vec<(String, String)> {
    let (args, avoided) = with_workarounds(given, diagnosis);
    let step =
        |name: &str, more: &str, purpose: &str| (command(name, &args, more), purpose.to_owned());
    let repair = |purpose: String| (command("repair", given, "-o repaired"), purpose);
    let laid_out = |advice: Advice| {
        Some(match advice {
            Advice::Repair(found) => repair(format!("the result is {}", found.assurance())),
            Advice::ListFlips(count) => repair(format!("to list {count} flips that each fit")),
            Advice::SearchLonger => repair("to search for longer".into()),
            Advice::DecodeAsItIs if avoided < diagnosis.causes.len() => return None,
            Advice::DecodeAsItIs => step("decode", "-o plain", "to decode it as it is"),
            Advice::ReadAs(_) => step("check", "", "to read it in that format"),
            Advice::GiveDictionary => {
                step("check", "--dictionary FILE", "with the bytes that the writer was given")
            }
            Advice::Salvage | Advice::Edit if diagnosis.format.is_none() && avoided == 0 => {
                return None;
            }
            Advice::Salvage => {
                step("decode", "--salvage -o salvaged", "to write all that survives")
            }
            Advice::Edit => {
                // The explorer would take a stream with no signature for plain bytes.
                let is_named = args.source.from.is_some() || args.codec.codec.is_some();
                step(
                    "",
                    if is_named { "" } else { "--from auto" },
                    "to see the damage, and edit the stream",
                )
            }
            Advice::NameFormat => {
                step("check", "--from FORMAT", "if you know the format; lzscope --help lists them")
            }
            Advice::NameSpelling => step(
                "check",
                "--input-encoding hex",
                "or base64 or decimal, if it is such text, to see which line is in the way",
            ),
        })
    };
    advice(diagnosis).into_iter().filter_map(laid_out).collect()
}

/// The flags that get past as many of the causes as flags can, and how many those are.
fn with_workarounds(given: &InputArgs, diagnosis: &Diagnosis) -> (InputArgs, usize) {
    let mut args = given.clone();
    let workarounds = diagnosis.causes.iter().map_while(|cause| cause.workaround.as_ref());
    let avoided = workarounds.take_while(|workaround| add_flags(&mut args, workaround)).count();
    (args, avoided)
}

/// Says whether flags can express the workaround, on top of those that are there.
fn add_flags(args: &mut InputArgs, workaround: &Workaround) -> bool {
    let source = &mut args.source;
    match workaround {
        Workaround::Spelling(spelling) => {
            // Text is decoded once, and before any slice is taken.
            let is_spelled = source.input_encoding.is_some() || source.hex.is_some();
            if is_spelled || source.skip.or(source.length).is_some() {
                return false;
            }
            source.input_encoding = Some(*spelling);
        }
        Workaround::Skip(skip) => {
            *source.skip.get_or_insert(0) += skip;
            source.length = source.length.map(|length| length.saturating_sub(*skip));
        }
        Workaround::Format(format) => {
            (source.from, args.codec.codec) = (Some(Reading::As(format.clone())), None);
        }
    }
    true
}

fn command(name: &str, args: &InputArgs, more: &str) -> String {
    let (source, settings) = (&args.source, args.codec.settings());
    let format = match (&source.from, &args.codec.codec) {
        (Some(Reading::As(format)), _) | (_, Some(format)) => Some(format.to_string()),
        (Some(_), None) => name.is_empty().then(|| "auto".into()),
        (None, None) => None,
    };
    let given = [
        ("--text", source.text.as_ref().map(|text| printable(text.as_encoded_bytes()))),
        ("--hex", source.hex.as_ref().map(printable)),
        ("--input-encoding", source.input_encoding.map(|spelling| spelling.name().into())),
        ("--skip", source.skip.map(|skip| skip.to_string())),
        ("--length", source.length.map(|length| length.to_string())),
        ("--from", format),
        ("--entry", source.entry.as_ref().map(printable)),
        ("--dictionary", source.dictionary.as_deref().map(shown)),
    ];
    let parameters = Parameter::ALL.map(|parameter| {
        (flags::flag(parameter), parameter.of(settings).map(|value| value.to_string()))
    });
    let flags = given
        .map(|(flag, value)| (flag.to_owned(), value))
        .into_iter()
        .chain(parameters)
        .filter_map(|(flag, value)| Some(format!("{flag} {}", quoted(&value?))));
    let piped = (source.text.is_none() && source.hex.is_none()).then(|| "-".into());
    let file = args.file.as_deref().map(|path| quoted(&shown(path))).or(piped);
    let words =
        ["lzscope".into(), name.into()].into_iter().chain(file).chain(flags).chain([more.into()]);
    words.filter(|word: &String| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// A word as a shell would need it.
fn quoted(word: &str) -> String {
    let is_bare = !word.is_empty()
        && word
            .chars()
            .all(|character| character.is_alphanumeric() || "+-_./:".contains(character));
    if is_bare { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}
