//! `lzscope encode`.

use color_eyre::Result;
use color_eyre::eyre::ensure;

use crate::analysis::flags;
use crate::cli::args::{InputArgs, OutputArgs};
use crate::cli::loading::announced;
use crate::cli::{Status, entry, output, progress};
use crate::model::Reading;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    pub input: InputArgs,
    #[command(flatten)]
    output: OutputArgs,
}

pub(super) fn run(args: &Args) -> Result<Status> {
    let (input, destination) = (args.input.input()?, args.output.destination()?);
    let mut loader = args.input.loader(Reading::Plain)?;
    // Tokens that were typed are written as they are, unless a codec is named for their bytes.
    let typed_format = match &loader.reading {
        Reading::As(format) if args.input.source.tokens.is_some() && loader.codec.is_none() => {
            Some(format.clone())
        }
        _ => None,
    };
    let codec = loader.codec.insert(typed_format.clone().unwrap_or(loader.target())).clone();
    let job = &loader.options.job.clone();
    ensure!(
        !destination.is_terminal(),
        "the stream is binary, and standard output is a terminal; use -o OUT or a pipe"
    );

    let bytes = progress::showing(job, || entry::taken_out(input.read(job)?, &mut loader))?;
    let options = &loader.options;
    let typed = typed_format.map(|_| bytes.clone());
    let plain = announced(progress::showing(job, || loader.plain(bytes))?);
    destination.write(&match typed {
        Some(stream) => stream,
        None => progress::showing(job, || codec.encode(&plain, options))?,
    })?;

    if let Some(flags) = flags::to_read(&codec, options.settings) {
        output::say(format_args!(
            "this stream is outside the standard format; read it with --from {codec} {flags}"
        ));
    }
    Ok(Status::Done)
}
