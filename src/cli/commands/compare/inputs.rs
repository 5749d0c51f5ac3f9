//! The inputs of a comparison. One that cannot be read is reported, and the others go on.

use std::path::PathBuf;
use std::vec;

use color_eyre::Result;
use color_eyre::eyre::{WrapErr, eyre};

use crate::analysis::compare::Sample;
use crate::analysis::flags;
use crate::cli::args::SourceArgs;
use crate::cli::input::{Input, Origin};
use crate::cli::unused::{self, Need};
use crate::cli::{Status, entry, output};
use crate::codec::{Job, Options, detect};
use crate::files::{Found, files_under, shown};
use crate::model::{Loader, Opened, Reading};

/// Files are kept in memory up to this total, and beyond it are read again for each row.
const HELD_BYTES: usize = 256 << 20;
/// Past this many, the files that are compressed already are only counted.
const MOST_REMARKS: usize = 3;

pub(super) struct Inputs {
    pending: vec::IntoIter<Result<Input>>,
    loader: Loader,
    is_single: bool,
    is_format_named: bool,
    compressed_files: usize,
    status: Status,
}

impl Inputs {
    pub fn list(paths: &[PathBuf], source: &SourceArgs, options: &Options) -> Result<Self> {
        let mut source = source.clone();
        if source.entry.is_none() && matches!(source.from, None | Some(Reading::Plain)) {
            unused::lacks(
                Need::MarkedReading,
                "the input is compared as it is; --from reads it as a stream",
            );
            // So that nothing is said of the bytes that a map leaves out.
            source.unmapped = Default::default();
        }
        let mut inputs = Vec::new();
        if paths.is_empty() {
            let input = source.input(None);
            inputs.push(Ok(input.ok_or_else(|| eyre!("no input: name some files or a folder"))?));
        }
        for path in paths {
            if !path.is_dir() {
                inputs.extend(source.input(Some(path)).map(Ok));
                continue;
            }
            let before = inputs.len();
            for found in files_under(path) {
                match found {
                    Found::File(file) => inputs.push(Ok(source.input_from(Origin::File(file)))),
                    Found::PassedOver(reason) => output::say(reason),
                    Found::Unreadable(reason) => inputs.push(Err(eyre!(reason))),
                }
            }
            if inputs.len() == before {
                inputs.push(Err(eyre!("{} has no files", shown(path))));
            }
        }
        Ok(Self {
            is_single: inputs.len() == 1,
            pending: inputs.into_iter(),
            loader: Loader {
                reading: source.from.clone().unwrap_or(Reading::Plain),
                codec: None,
                options: options.quiet(),
            },
            is_format_named: source.from.is_some(),
            compressed_files: 0,
            status: Status::Done,
        })
    }

    /// How many are still to be read.
    pub fn len(&self) -> usize {
        self.pending.len()
    }

    /// The worst that has happened to any of them.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The next input that can be read, with its plain bytes.
    pub fn read_next(&mut self) -> Option<(Input, Vec<u8>)> {
        while let Some(input) = self.pending.next() {
            match input.and_then(|input| Ok((plain_bytes(&input, &self.loader)?, input))) {
                Ok((Opened { value: plain, left_out_bytes, .. }, input)) => {
                    input.say_remark();
                    if let Some(left_out) = flags::left_out(left_out_bytes) {
                        output::say(format_args!("{}: {left_out}", input.name()));
                    }
                    self.remark_if_compressed(&input, &plain);
                    return Some((input, plain));
                }
                Err(error) => {
                    output::report(&error);
                    self.status = self.status.max(Status::of_error(&error));
                }
            }
        }
        if self.compressed_files > MOST_REMARKS {
            output::say(format_args!(
                "{} files in all have a compressor's signature",
                self.compressed_files
            ));
        }
        None
    }

    fn remark_if_compressed(&mut self, input: &Input, plain: &[u8]) {
        let Some(format) = detect::by_signature(plain).filter(|_| !self.is_format_named) else {
            return;
        };
        self.compressed_files += 1;
        if self.compressed_files <= MOST_REMARKS {
            // With that flag, every file must be a stream.
            let advice = if self.is_single { "; --from auto compares its contents" } else { "" };
            output::say(format_args!(
                "{} is {}, and is compared as it is{advice}",
                input.name(),
                format.name()
            ));
        }
    }

    /// Reads all of them once.
    pub fn samples(&mut self, job: &Job) -> Vec<Sample> {
        let (mut samples, mut bytes_so_far) = (Vec::new(), 0);
        job.begin("reading", 0);
        while let Some((input, plain)) = self.read_next() {
            bytes_so_far += plain.len();
            let can_be_read_again = matches!(&input.origin, Origin::File(path) if path.is_file());

            samples.push(if can_be_read_again && !self.is_single && bytes_so_far > HELD_BYTES {
                let loader = self.loader.clone();
                Sample::read_anew(input.name(), plain.len(), move || {
                    let plain = plain_bytes(&input, &loader).map(|opened| opened.value);
                    plain.map_err(|error| output::one_line(&error))
                })
            } else {
                Sample::held(input.name(), plain.into())
            });
        }
        samples
    }
}

fn plain_bytes(input: &Input, loader: &Loader) -> Result<Opened<Vec<u8>>> {
    let mut loader = loader.clone();
    let bytes = input.read_with_start(&loader.options.job, &mut |_| {})?;
    let bytes = entry::taken_out(bytes, &mut loader)?;
    loader.plain(bytes).wrap_err_with(|| input.name())
}
