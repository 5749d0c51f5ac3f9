//! The commands to run after `check`, ready to be pasted.

use crate::analysis::Diagnosis;
use crate::analysis::diagnose::{Remedy, Workaround};
use crate::cli::args::InputArgs;
use crate::codec::{FaultCode, Knob};
use crate::files::shown;
use crate::model::Reading;
use crate::text::printable;

/// Each command, with what it is for.
pub(super) fn next_steps(given: &InputArgs, diagnosis: &Diagnosis) -> Vec<(String, String)> {
    let (args, avoided) = round_the_causes(given, diagnosis);
    let step =
        |name: &str, more: &str, purpose: &str| (command(name, &args, more), purpose.to_owned());
    let repair = |purpose: String| (command("repair", given, "-o repaired"), purpose);
    let salvage = step("decode", "--salvage -o salvaged", "to write all that survives");
    // The explorer would take a stream with no signature for plain bytes.
    let from =
        if args.source.from.is_none() && args.codec.codec.is_none() { "--from auto" } else { "" };
    let explore = step("", from, "to see the damage, and edit the stream");
    let has_fault = |code| diagnosis.faults.iter().any(|fault| fault.code == code);
    match &diagnosis.remedy {
        Remedy::Repaired(found) => {
            let as_it_is = (avoided == diagnosis.causes.len())
                .then(|| step("decode", "-o plain", "to decode it as it is"));
            [repair(format!("the result is {}", found.assurance()))]
                .into_iter()
                .chain(as_it_is)
                .collect()
        }
        Remedy::ReadAs(_) => vec![step("check", "", "to read it in that format")],
        Remedy::Ambiguous(flips) => {
            vec![repair(format!("to list {} flips that each fit", flips.len())), explore]
        }
        _ if has_fault(FaultCode::NeedsDictionary) && args.source.dictionary.is_none() => {
            vec![step("check", "--dictionary FILE", "with the bytes that the writer was given")]
        }
        _ if diagnosis.format.is_some() || avoided > 0 => {
            let gave_up = matches!(diagnosis.remedy, Remedy::NotFound { gave_up: true });
            gave_up
                .then(|| repair("to search for longer".into()))
                .into_iter()
                .chain([salvage, explore])
                .collect()
        }
        _ if has_fault(FaultCode::Unsupported) || !diagnosis.causes.is_empty() => Vec::new(),
        _ => vec![
            step("check", "--from FORMAT", "if you know the format; lzscope --help lists them"),
            step(
                "check",
                "--input-encoding hex",
                "or base64 or decimal, if it is such text, to see which line is in the way",
            ),
        ],
    }
}

/// The flags that get past as many of the causes as flags can, and how many those are.
fn round_the_causes(given: &InputArgs, diagnosis: &Diagnosis) -> (InputArgs, usize) {
    let mut args = given.clone();
    let source = &mut args.source;
    let mut avoid = |workaround: &Workaround| {
        match workaround {
            // Text is decoded once, and before any slice is taken.
            Workaround::Spelling(_)
                if source.input_encoding.is_some()
                    || source.hex.is_some()
                    || source.skip.or(source.length).is_some() =>
            {
                return None;
            }
            Workaround::Spelling(spelling) => source.input_encoding = Some(*spelling),
            Workaround::Skip(skip) => {
                *source.skip.get_or_insert(0) += skip;
                source.length = source.length.map(|length| length.saturating_sub(*skip));
            }
            Workaround::Format(format) => {
                (source.from, args.codec.codec) = (Some(Reading::As(format.clone())), None)
            }
        }
        Some(())
    };
    let avoided =
        diagnosis.causes.iter().map_while(|cause| avoid(cause.workaround.as_ref()?)).count();
    (args, avoided)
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
    let knobs =
        Knob::ALL.map(|knob| (knob.flag(), knob.of(settings).map(|value| value.to_string())));
    let flags = given
        .into_iter()
        .chain(knobs)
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
