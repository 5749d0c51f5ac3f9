//! The commands to run after `check`, ready to be pasted.

use std::path::Path;

use crate::analysis::advice::{Advice, advice};
use crate::analysis::contents::Contents;
use crate::analysis::diagnose::Workaround;
use crate::analysis::{Diagnosis, flags};
use crate::cli::args::InputArgs;
use crate::cli::shell;
use crate::codec::Parameter;
use crate::model::Reading;

/// Each command, with what it is for. `commands` are the words that cannot stand for a file.
pub(super) fn next_steps(
    given: &InputArgs,
    diagnosis: &Diagnosis,
    contents: Option<&Contents>,
    commands: &[&str],
    may_be_text: bool,
) -> Vec<(String, String)> {
    let (args, avoided) = with_workarounds(given, diagnosis);
    let line = |name: &str, args: &InputArgs, more: &str| command(name, args, more, commands);
    let step =
        |name: &str, more: &str, purpose: &str| (line(name, &args, more), purpose.to_owned());
    let repair = |purpose: String| (line("repair", given, &output("repaired")), purpose);
    // Flags undo one spelling, so no command reads a damaged stream that lies within a second.
    let is_still_wrapped = diagnosis.causes[avoided..]
        .iter()
        .any(|cause| matches!(cause.workaround, Some(Workaround::Spelling(_))));
    let can_be_read = diagnosis.format.is_some() || avoided > 0 && !is_still_wrapped;
    let laid_out = |advice: Advice| {
        Some(match advice {
            Advice::Repair(found) => repair(format!("the result is {}", found.standing())),
            Advice::ListChanges(count) => repair(format!("to list {count} changes that each fit")),
            Advice::SearchLonger => repair("to search for longer".into()),
            Advice::DecodeAsItIs if avoided < diagnosis.causes.len() => return None,
            Advice::DecodeAsItIs => {
                step("decode", &output("plain"), "to get the plain bytes, with no repair")
            }
            Advice::ReadAs(format) if diagnosis.format.as_ref() == Some(format) => {
                step("check", "", "to read it with those settings")
            }
            Advice::ReadAs(_) => step("check", "", "to read it in that format"),
            Advice::GiveDictionary => {
                let mut without = args.clone();
                without.source.dictionary = None;
                (
                    line("check", &without, "--dictionary FILE"),
                    "with the bytes that came before the stream".into(),
                )
            }
            Advice::Salvage | Advice::Edit if !can_be_read => return None,
            Advice::NameFormat | Advice::NameSpelling if contents.is_some() => return None,
            Advice::Salvage | Advice::SalvageBlocks => step(
                "decode",
                &format!("--salvage {}", output("salvaged")),
                "to write all that survives",
            ),
            Advice::Edit => {
                // The explorer would take a stream with no signature for plain bytes.
                let is_named = args.names_format();
                // Only a stream in memory can be edited.
                let purpose = match diagnosis.not_searched {
                    Some(_) => "to see the damage",
                    None => "to see the damage, and edit the stream",
                };
                step("", if is_named { "" } else { "--from auto" }, purpose)
            }
            Advice::NameFormat => {
                step("check", "--from FORMAT", "if you know the format; lzscope --help lists them")
            }
            Advice::NameSpelling if given.source.is_spelled() || !may_be_text => return None,
            Advice::NameSpelling => step(
                "check",
                "--input-encoding hex",
                "or another encoding, if it is such text, to see which line is in the way",
            ),
            Advice::SkipTo(offset) => {
                let mut later = given.clone();
                add_flags(&mut later, &Workaround::Skip(offset));
                (later.source.from, later.codec.codec, later.source.entry) = (None, None, None);
                (line("check", &later, ""), "to read the stream that starts there".into())
            }
        })
    };
    let mut steps: Vec<_> = advice(diagnosis).into_iter().filter_map(laid_out).collect();
    if let Some(contents) = contents.filter(|_| diagnosis.repaired().is_none()) {
        let salvage = if contents.is_sound() { "" } else { "--salvage " };
        let extract = line("extract", given, &format!("{salvage}{}", output("extracted")));
        steps.insert(0, (extract, "to write each of them to a file".into()));
    }
    steps
}

/// The flag for an output file that does not exist yet.
fn output(name: &str) -> String {
    let numbered = (2..1000).map(|number| format!("{name}-{number}"));
    let free = [name.to_owned()]
        .into_iter()
        .chain(numbered)
        .find(|name| Path::new(name).symlink_metadata().is_err());
    format!("-o {}", free.as_deref().unwrap_or(name))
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
            if source.is_spelled() || source.skip.or(source.length).is_some() {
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
        Workaround::Settings(settings) => {
            (args.codec.window, args.codec.max_match) = (settings.window, settings.max_match);
        }
    }
    true
}

fn command(name: &str, args: &InputArgs, more: &str, commands: &[&str]) -> String {
    let (source, settings) = (&args.source, args.codec.settings());
    let format = match (&source.from, &args.codec.codec) {
        (Some(Reading::As(format)), _) | (_, Some(format)) => Some(format.to_string()),
        (Some(_), None) => name.is_empty().then(|| "auto".into()),
        (None, None) => None,
    };
    let number = |value: Option<usize>| value.map(|value| value.to_string().into_bytes());
    let given: [(&str, Option<Vec<u8>>); 12] = [
        ("--text", source.text.as_ref().map(|text| text.as_encoded_bytes().into())),
        ("--hex", source.hex.clone().map(Into::into)),
        ("--tokens", source.tokens.clone().map(Into::into)),
        ("--input-encoding", source.input_encoding.map(|spelling| spelling.name().into())),
        ("--skip", number(source.skip)),
        ("--length", number(source.length)),
        ("--from", format.map(Into::into)),
        ("--entry", source.entry.clone().map(Into::into)),
        (
            "--dictionary",
            source.dictionary.as_ref().map(|path| path.as_os_str().as_encoded_bytes().into()),
        ),
        (
            "--mapfile",
            source.mapfile.as_ref().map(|path| path.as_os_str().as_encoded_bytes().into()),
        ),
        ("--max-size", number(source.max_size)),
        ("--threads", number(source.threads.map(usize::from))),
    ];

    let mut words = vec!["lzscope".to_owned(), name.into()];
    match &args.file {
        Some(path) => words.push(shell::file(path, commands)),
        None if source.text.is_some() || source.hex.is_some() || source.tokens.is_some() => {}
        None => words.push("-".into()),
    }
    words.extend(given.iter().filter_map(|(flag, value)| Some(shell::flag(flag, value.as_ref()?))));
    words.extend(
        source
            .damaged
            .iter()
            .map(|bytes| format!("--damaged {:#x}..{:#x}", bytes.start, bytes.end)),
    );
    for parameter in Parameter::ALL {
        words.extend(
            parameter.of(settings).map(|value| format!("{} {value}", flags::flag(parameter))),
        );
    }
    words.push(more.into());
    words.retain(|word| !word.is_empty());
    words.join(" ")
}
