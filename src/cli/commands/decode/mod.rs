//! `lzscope decode`.

mod large;
mod map;
use std::path::{Path, PathBuf};

use color_eyre::Result;
use color_eyre::eyre::ensure;

use crate::analysis::assurance::Assurance;
use crate::analysis::contents::{Contents, Extractor, OpenedFile, Part, State};
use crate::analysis::diagnose::remarks;
use crate::analysis::large::FirstPass;
use crate::analysis::recover::{self, Reach};
use crate::analysis::resemblance::Resemblance;
use crate::analysis::salvage::{self, Salvage};
use crate::analysis::{Certainty, flags};
use crate::cli::args::{InputArgs, OutputArgs, UnknownArgs};
use crate::cli::entry::{self, Picked};
use crate::cli::input::Input;
use crate::cli::large::{Loaded, Purpose, load};
use crate::cli::loading::{announced, summary};
use crate::cli::output::{Destination, say};
use crate::cli::{Status, marks, progress};
use crate::codec::read::OnFault;
use crate::codec::{Codec, EntryKind, Error, Fault, Options};
use crate::model::{Loader, OpenError, Opened};
use map::MapWriter;

/// Of the faults and of the warnings, so many are named.
const NAMED: usize = 5;

const NOTHING_WRITTEN: &str =
    "nothing was written; lzscope check looks for the cause, and --salvage writes what survives";
const GUESS_HINT: &str =
    "--guess infers unknown bytes from their contexts, and lzscope check looks for a repair";

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    pub input: InputArgs,
    #[command(flatten)]
    output: OutputArgs,
    /// Read on after faults, and write all that can be recovered
    #[arg(long, help_heading = "Salvage")]
    salvage: bool,
    #[command(flatten)]
    unknown: UnknownArgs,
    /// Fill gaps from similar plain bytes, such as an older version
    #[arg(long, value_name = "FILE", requires = "salvage", help_heading = "Salvage")]
    reference: Option<PathBuf>,
    /// List the unknown, guessed and doubtful bytes in this file, as JSON lines
    #[arg(long, value_name = "OUT", requires = "salvage", help_heading = "Salvage")]
    map: Option<PathBuf>,
}

pub(super) fn run(args: &Args) -> Result<Status> {
    let (input, mut loader, destination) =
        (args.input.input()?, args.input.stream_loader()?, args.output.destination()?);
    let map = args
        .map
        .as_deref()
        .map(|path| Destination::new(Some(path), args.output.force))
        .transpose()?;
    ensure!(
        args.map.is_none()
            || args.map.as_deref() != args.output.output.as_deref().or(Some(Path::new("-"))),
        "--map needs a place of its own, apart from the bytes"
    );
    // Salvage wants all that there is, even from a slice.
    loader.options.is_carved &= !args.salvage;
    let job = loader.options.job.clone();
    let purpose = match loader.options.entry {
        Some(_) => Purpose::Listing { reads_twice: true },
        None => Purpose::Decoding { reads_twice: args.salvage || !destination.is_drafted() },
    };
    // What goes to a terminal is looked at as a whole first.
    let loaded = progress::showing(&job, || match destination.is_terminal() {
        true => input.read_with_start(&job, &mut |_| {}).map(Loaded::Whole),
        false => load(&input, &loader, purpose, &mut |_| {}),
    })?;
    input.say_remark();
    let mut large = match loaded {
        Loaded::Whole(stream) => return in_memory(stream, loader, (destination, map), args),
        Loaded::Large(large) => large,
    };
    progress::showing(&job, || large.drop_needless_marks())?;
    loader.options.mending.clone_from(&large.stream.options.mending);
    let name =
        loader.options.entry.clone().filter(|_| !large.stream.codec.innermost().is_archive());
    if name.is_none() && !args.salvage {
        if let Some(status) = large::strictly(&large, &destination, large.stream.can_resume())? {
            return Ok(status);
        }
        let first = progress::showing(&job, || FirstPass::of(&large.stream))?;
        return match large.whole_if_allowed(&first)? {
            Some(stream) => in_memory(stream, loader, (destination, map), args),
            None => Ok(large::strictly(&large, &destination, false)?.unwrap_or(Status::Damaged)),
        };
    }
    let (contents, first) = progress::showing(&job, || Contents::of_large(&large.stream))?;
    if let Some(stream) = large.whole_if_in_doubt(&first)? {
        return in_memory(stream, loader, (destination, map), args);
    }
    let Some(name) = name else {
        return large::salvaging(&large, (contents, &first), (&destination, map.as_ref()), args);
    };
    let opened = progress::showing(&job, || {
        OpenedFile::of_large(&large.stream, (contents, &first), args.unknown.guess)
    })?;
    write_file(&opened, opened.contents.named(&name)?, &destination, args)
}

fn in_memory(
    stream: Vec<u8>,
    mut loader: Loader,
    (destination, map): (Destination, Option<Destination>),
    args: &Args,
) -> Result<Status> {
    let job = loader.options.job.clone();
    progress::showing(&job, || marks::drop_needless(&stream, &mut loader));
    let stream = match progress::showing(&job, || {
        entry::pick(stream, &mut loader, args.unknown.guess)
    })? {
        Picked::Stream(stream) => stream,
        Picked::File { opened, part, .. } => return write_file(&opened, &part, &destination, args),
    };
    let format = format_of(&stream, &mut loader, args)?;

    let strict = progress::showing(&job, || format.read(&stream, OnFault::Stop, &loader.options));
    let remarked = strict.as_ref().ok().filter(|decoded| decoded.is_sound() || !args.salvage);
    let remarks = remarked
        .map(|decoded| remarks::on_stream(&stream, &format, decoded, &loader.options))
        .unwrap_or_default();
    let decoded = match strict {
        // Without a checksum, a tar in it may still show damage.
        Ok(decoded) if Certainty::of(&decoded).has_checksum() || !args.salvage => decoded,
        Err(error) if !args.salvage => return Err(error.into()),
        strict => {
            drop(strict);
            return salvaging(stream, &format, &loader.options, &remarks, (destination, map), args);
        }
    };

    report(decoded.warnings.iter().take(NAMED).chain(&remarks), decoded.faults.iter().take(1));
    if !decoded.is_sound() {
        say(NOTHING_WRITTEN);
        return Ok(Status::Damaged);
    }
    destination.write(&decoded.bytes)?;
    map.map_or(Ok(()), |map| map.write(b""))?;
    Ok(Status::Done)
}

/// Says what was salvaged, and what might get more.
fn conclude(
    summary: &Salvage,
    contents: &Contents,
    options: &Options,
    fault_count: u64,
    args: &Args,
) -> Status {
    if fault_count > 0 || summary.has_doubtful() {
        let has_measured_gap =
            options.stretches().iter().any(|it| it.length.is_some_and(|length| length > 0));
        if contents.is_repairable {
            say("lzscope repair restores the stream");
        } else if has_measured_gap && !args.unknown.guess && summary.has_unknown() {
            say(GUESS_HINT);
        }
        summary.lines(fault_count).into_iter().for_each(say);
    }
    Status::of_stream(fault_count == 0)
}

fn reference(args: &Args, options: &Options) -> Result<Option<Vec<u8>>> {
    args.reference
        .as_ref()
        .map(|path| Input::whole_file(path, options.max_size).read(&options.job))
        .transpose()
}

/// Writes one file of a tar.
fn write_file(
    opened: &OpenedFile,
    part: &Part,
    destination: &Destination,
    args: &Args,
) -> Result<Status> {
    ensure!(
        args.map.is_none() && args.reference.is_none(),
        "--map and --reference apply to a whole stream, and not to one file of a tar"
    );
    ensure!(
        part.header.kind == EntryKind::File,
        "'{}' is a {}, and has no bytes",
        part.shown_name(),
        part.header.kind.name()
    );
    let fault = entry::fault_of(part);
    fault.iter().map(summary).for_each(say);
    if fault.is_none() || args.salvage && part.state.is_damaged() {
        let mut extractor = opened.extractor(args.unknown.fill());
        if destination.is_terminal() {
            destination.write(&extractor.bytes_of(part)?)?;
        } else {
            extractor.begin();
            let write = |out: &mut dyn std::io::Write| {
                Extractor::reading_error(extractor.write(part, out))??;
                Ok(extractor.finish().map(|()| true)?)
            };
            progress::showing(opened.job(), || destination.write_in_pieces(write))?;
        }
    } else if part.state.is_damaged() {
        say("nothing was written; --salvage writes what survives");
    }
    if let State::Unverified(why) = part.state {
        say(format_args!("the file is unverified: {}", why.words()));
    }
    Ok(Status::of_stream(fault.is_none()))
}

/// The format that the flags or the bytes name. Salvage also takes blocks that have lost their start.
fn format_of(stream: &[u8], loader: &mut Loader, args: &Args) -> Result<Codec> {
    let found = progress::showing(&loader.options.job, || loader.input_format(stream));
    let is_open = matches!(found, Err(OpenError::UnknownFormat))
        || found.as_ref().is_ok_and(Opened::is_format_guessed);
    if args.salvage
        && is_open
        && let Some(format) = recover::without_start(stream, &mut loader.options)
    {
        say(format_args!(
            "the start is lost, but later blocks are sound; read as {format}, which is a guess"
        ));
        return Ok(format);
    }
    if matches!(found, Err(OpenError::UnknownFormat))
        && args.input.source.is_whole_text()
        && let Some(found) = Resemblance::of(stream, &loader.options)
    {
        say(format_args!("the input {}", flags::likeness(&found)));
    }
    Ok(announced(found?).ok_or(OpenError::UnknownFormat)?)
}

fn report<'a>(warnings: impl Iterator<Item = &'a Fault>, faults: impl Iterator<Item = &'a Fault>) {
    warnings.for_each(|warning| say(format_args!("warning: {}", summary(warning))));
    faults.map(summary).for_each(say);
}

/// Bridges the damaged stretches, and fills them as far as the flags allow.
fn salvaging(
    stream: Vec<u8>,
    format: &Codec,
    options: &Options,
    remarks: &[Fault],
    (destination, map): (Destination, Option<Destination>),
    args: &Args,
) -> Result<Status> {
    let (job, reference) = (&options.job, reference(args, options)?);
    let mut model = progress::showing(job, || {
        let model = recover::read(stream.into(), format, options)?;
        Ok::<_, Error>(recover::bridged(&model, Reach::All, job)?.unwrap_or(model))
    })?;

    if let Some(reference) = reference {
        let values = recover::values_from(&model.layers()[0], &reference);
        if !values.is_empty() {
            model = progress::showing(job, || recover::with_values(&model, values, job))?;
        }
    }
    if args.unknown.guess {
        model = progress::showing(job, || recover::guessed(&model, job))?.unwrap_or(model);
    }
    report(model.warnings().take(NAMED).chain(remarks), model.faults().take(NAMED));
    let contents = progress::showing(job, || Contents::examined(&model, job))?;
    let assurance = contents.assurance.clone().unwrap_or_else(|| Assurance::of_model(&model));

    let (fill, mut lines) = (args.unknown.fill(), Vec::new());
    let out: &mut dyn std::io::Write =
        if map.is_some() { &mut lines } else { &mut std::io::sink() };
    let mut writer = MapWriter::new(out, assurance.verdict, fill);
    salvage::marks(&model, &assurance).try_for_each(|mark| writer.add(mark))?;
    let summary = writer.finish()?;
    destination.write(&salvage::filled(&model, fill))?;
    map.map_or(Ok(()), |map| map.write(&lines))?;
    Ok(conclude(&summary, &contents, model.options(), model.fault_count(), args))
}
