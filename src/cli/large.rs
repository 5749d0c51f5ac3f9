//! Whether an input is held in memory, or read as it is needed.

use std::sync::Arc;

use color_eyre::Result;
use color_eyre::eyre::ensure;

use super::input::{Input, Opened};
use super::marks::PAST_ANY_INPUT;
use super::output;
use super::source::{Keeping, PipeSource};
use crate::analysis::contents::starts_tar;
use crate::analysis::large::FirstPass;
use crate::analysis::{Certainty, flags};
use crate::codec::detect::{self, Detected};
use crate::codec::large::LargeStream;
use crate::codec::read::{Mending, OnFault};
use crate::codec::{Codec, Error, Format, Zeros};
use crate::model::{Loader, Reading};

const MIB: usize = 1 << 20;

/// A stream and its output.
#[derive(Clone, Copy)]
struct Sizes {
    stream: usize,
    output: usize,
}

/// A command holds a stream of up to this size in memory, where all analyses can be had.
const SMALL: Sizes = Sizes { stream: MIB, output: 8 * MIB };
/// It does so too once a stream of up to this size has shown damage.
const DAMAGED: Sizes = Sizes { stream: 32 * MIB, output: 128 * MIB };
/// The explorer does so for longer, since it can then edit and compare.
const EXPLORED: Sizes = Sizes { stream: 192 * MIB, output: 512 * MIB };
/// Of a longer file in no declared format, the start alone is used for a guess.
const GUESSED_WHOLE_BYTES: usize = 64 * MIB;
/// A mishap that strikes all of a file, such as changed line ends, breaks a rule within so many bytes.
const EARLY_BYTES: usize = 128 << 10;

/// What is to be done with a large stream.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// Finding what is wrong, and perhaps writing it repaired.
    Diagnosing {
        reads_twice: bool,
    },
    /// Writing its output, in one reading or in two.
    Decoding {
        reads_twice: bool,
    },
    /// Finding its parts, and perhaps writing them.
    Listing {
        reads_twice: bool,
    },
    /// Going through its items.
    Tracing,
    Exploring,
}

pub(super) enum Loaded {
    Whole(Vec<u8>),
    Large(Box<Large>),
}

pub(super) struct Large {
    pub stream: LargeStream,
    /// How its format was found, unless it was named.
    pub detected: Option<Detected>,
    input: Input,
    pipe: Option<Arc<PipeSource>>,
}

/// Opens the input, and hands its first part to `on_start` as soon as that is there.
pub(super) fn load(
    input: &Input,
    loader: &Loader,
    purpose: Purpose,
    on_start: &mut dyn FnMut(&[u8]),
) -> Result<Loaded> {
    let job = &loader.options.job;
    let Some(Opened { source, pipe, head }) = input.open(SMALL.stream, on_start)? else {
        return Ok(Loaded::Whole(input.read_with_start(job, on_start)?));
    };
    let whole = || Ok(Loaded::Whole(input.read_source(&*source, pipe.as_deref(), job)?));
    let Some((codec, detected)) = format_of(&head, source.size(), loader, purpose)? else {
        return whole();
    };
    // A mark with no end, as after a map's last block, must be cut to the size of the input.
    if let Some((pipe, last)) = pipe.as_ref().zip(loader.options.stretches().last())
        && last.bytes.end >= PAST_ANY_INPUT
    {
        input.spool(pipe, last.bytes.start, job)?;
    }
    let Some(stream) = LargeStream::new(source.clone(), &head, codec, loader.options.clone())
    else {
        return whole();
    };
    drop(head);
    let takes_chain = !matches!(purpose, Purpose::Tracing | Purpose::Exploring);
    let takes_entry =
        matches!(purpose, Purpose::Listing { .. }) || stream.codec.innermost().is_archive();
    if stream.is_chain() && !takes_chain || loader.options.entry.is_some() && !takes_entry {
        return whole();
    }
    if let Some(pipe) = &pipe {
        let reads_twice = matches!(
            purpose,
            Purpose::Exploring
                | Purpose::Diagnosing { reads_twice: true }
                | Purpose::Decoding { reads_twice: true }
                | Purpose::Listing { reads_twice: true }
        );
        if stream.format().needs_size() {
            input.spool(pipe, 0, job)?;
        } else if !reads_twice && stream.options.mending.is_none() {
            pipe.keep(Keeping::UpTo(DAMAGED.stream));
        }
    }
    if is_better_whole(&stream, purpose)? {
        return whole();
    }
    input.check_size(source.size(), loader.options.is_size_relative)?;
    Ok(Loaded::Large(Large { stream, detected, input: input.clone(), pipe }.into()))
}

/// The format that the flags or the first bytes name. `None` if all of the input is needed to tell.
fn format_of(
    head: &[u8],
    size: Option<usize>,
    loader: &Loader,
    purpose: Purpose,
) -> Result<Option<(Codec, Option<Detected>)>> {
    let options = loader.options.for_other_stream();
    let is_tar = matches!(purpose, Purpose::Listing { .. }) && starts_tar(head);
    let declared = detect::by_start(head, &options).map(Detected::known);
    let detected = match &loader.reading {
        _ if loader.codec.is_some() => None,
        Reading::As(codec) => return Ok(Some((codec.clone(), None))),
        Reading::Plain | Reading::Auto if is_tar && declared.is_none() => {
            return Ok(Some((Format::STORED.into(), None)));
        }
        Reading::Plain => None,
        Reading::Declared => return Ok(declared.map(|found| (found.format.into(), None))),
        Reading::Auto
            if declared.is_none() && size.is_some_and(|size| size > GUESSED_WHOLE_BYTES) =>
        {
            let is_telling = |found: &Detected| {
                !found.format.evidence().is_weak() && !found.format.is_container()
            };
            detect::detect(head, &options).ok().flatten().filter(is_telling)
        }
        Reading::Auto => declared,
    };
    Ok(detected.map(|found| (found.format.into(), Some(found))))
}

/// Reads the start of a stream to see whether it is small after all, or damaged all over.
fn is_better_whole(stream: &LargeStream, purpose: Purpose) -> Result<bool, Error> {
    let (size, options) = (stream.source.size(), &stream.options);
    let most = match purpose {
        Purpose::Exploring if !options.is_size_relative => {
            Sizes { stream: options.max_size, output: options.max_size }
        }
        Purpose::Exploring => EXPLORED,
        _ => SMALL,
    };
    let may_be_small = size.map_or(purpose == Purpose::Exploring, |size| size <= most.stream);
    let checks_start = matches!(purpose, Purpose::Diagnosing { .. })
        && size.is_none_or(|size| size <= options.max_size);
    if !may_be_small && !checks_start {
        return Ok(false);
    }
    stream.begin("loading");
    let mut reader = stream.reader(OnFault::ReadOn)?;
    let end = if may_be_small { most.stream } else { EARLY_BYTES };
    while reader.file_offset() <= end && reader.offset() <= most.output {
        // What passes a limit here may yet have a fault before that, which is the thing to report.
        if !reader.decode().or_else(|error| {
            if may_be_small && error != Error::Cancelled { Ok(false) } else { Err(error) }
        })? {
            return Ok(true);
        }
        let first_fault = reader.decoder().findings().faults.first();
        if checks_start && first_fault.is_some_and(|fault| fault.bit.byte() < EARLY_BYTES) {
            return Ok(true);
        }
    }
    Ok(false)
}

impl Large {
    /// Tells the user how the format was found, unless it was named.
    pub fn announce(&self) {
        self.detected.iter().map(flags::detected).for_each(output::say);
    }

    /// Says what a map leaves out, and takes the marks away if a checksum shows that the bytes are
    /// right after all.
    pub fn drop_needless_marks(&mut self) -> Result<()> {
        self.input.say_remark();
        if self.stream.options.mending.is_none() || !self.stream.format().has_checksum() {
            return Ok(());
        }
        let unmarked = self.stream.with_mending(Mending::default());
        unmarked.begin("reading");
        if Certainty::of(&unmarked.reader(OnFault::Stop)?.finish()?) == Certainty::Verified {
            output::say(super::marks::NEEDLESS);
            self.stream = unmarked;
        }
        Ok(())
    }

    /// All of its bytes, if a first pass has left questions and they are few enough to look closer.
    pub fn whole_if_in_doubt(&self, first: &FirstPass) -> Result<Option<Vec<u8>>> {
        // In these, zeros are suspect only near a fault, so a closer look would find no more.
        let is_strict = self.stream.format().on_damage().zeros == Zeros::AnyTokens;
        let is_clear = Certainty::of(&first.decoded) == Certainty::Verified
            || is_strict && first.decoded.is_sound() && first.decoded.warnings.is_empty()
            || self.stream.format() == Format::STORED;
        if is_clear { Ok(None) } else { self.whole_within(DAMAGED, first) }
    }

    /// All of its bytes, if neither they nor their output pass the limit on sizes.
    pub fn whole_if_allowed(&self, first: &FirstPass) -> Result<Option<Vec<u8>>> {
        let most = self.stream.options.max_size;
        self.whole_within(Sizes { stream: most, output: most }, first)
    }

    fn whole_within(&self, most: Sizes, first: &FirstPass) -> Result<Option<Vec<u8>>> {
        let source = &*self.stream.source;
        let fits = source.size().is_some_and(|size| size <= most.stream)
            && first.decoded.size <= most.output;
        if !fits || !source.can_rewind() {
            return Ok(None);
        }
        let bytes =
            self.input.read_source(source, self.pipe.as_deref(), &self.stream.options.job)?;
        // These were made when the input was first opened.
        self.input.take_remarks();
        Ok(Some(bytes))
    }
}

/// Fails if a second reading has not found what the first did.
pub(super) fn ensure_unchanged(is_same: bool) -> Result<()> {
    ensure!(is_same, "the input has changed while it was being read");
    Ok(())
}
