//! Decoding a stream that is not held in memory.

use std::io::{BufWriter, Write};

use color_eyre::Result;

use super::{Args, GUESS_HINT, NAMED, NOTHING_WRITTEN, map_line, reference, report};
use crate::analysis::diagnose::remarks;
use crate::analysis::large::{Extent, FirstPass, HEAD_BYTES, Survey};
use crate::analysis::recover::Reach;
use crate::analysis::salvage::{Doubtful, Salvage};
use crate::cli::large::{Large, ensure_unchanged};
use crate::cli::output::{Destination, say};
use crate::cli::{Status, progress};
use crate::codec::large::LargeStream;
use crate::codec::read::OnFault;
use crate::codec::{Decoded, Error, Fault, FaultCode};

/// Writes nothing if there is a fault. Where bytes cannot be taken back, that takes a reading before.
/// `None`, with nothing written or reported, if it `may_defer` to memory and met what only that can read.
pub(super) fn strictly(
    large: &Large,
    destination: &Destination,
    may_defer: bool,
) -> Result<Option<Status>> {
    let (stream, job) = (&large.stream, &large.stream.options.job);
    let (mut decoded, mut head) = (Decoded::default(), Vec::new());
    if !destination.is_drafted() {
        stream.begin("checking");
        decoded = progress::showing(job, || stream.reader(OnFault::Stop)?.finish())?;
    }
    if decoded.is_sound() {
        stream.begin("decoding");
        let write = |out: &mut dyn Write| {
            let mut reader = stream.reader(OnFault::Stop)?;
            reader.pass_on(0..usize::MAX, |piece, _| {
                head.extend(piece.until(HEAD_BYTES).bytes);
                Result::<()>::Ok(out.write_all(piece.bytes)?)
            })?;
            let written = reader.finish()?;
            ensure_unchanged(
                destination.is_drafted() || written.is_sound() && written.size == decoded.size,
            )?;
            decoded = written;
            Ok(decoded.is_sound())
        };
        progress::showing(job, || destination.write_in_pieces(write))?;
    }
    let needs_memory =
        |fault: &Fault| fault.code == FaultCode::Unsupported && stream.format().is_range_coded();
    if may_defer && decoded.faults.first().is_some_and(needs_memory) {
        return Ok(None);
    }
    large.announce();
    let nested = remarks::nested_stream(&stream.codec, &head, &stream.options);
    let nested = nested.filter(|_| decoded.is_sound() && decoded.entries <= 1);
    report(decoded.warnings.iter().take(NAMED).chain(&nested), decoded.faults.iter().take(1));
    if !decoded.is_sound() {
        say(NOTHING_WRITTEN);
    }
    Ok(Some(Status::of_stream(decoded.is_sound())))
}

pub(super) fn salvaging(
    large: &Large,
    first: &FirstPass,
    (destination, map): (&Destination, Option<&Destination>),
    args: &Args,
) -> Result<Status> {
    let (job, reference) = (&large.stream.options.job, reference(args, &large.stream.options)?);
    large.announce();
    let (stream, gave_up) = progress::showing(job, || {
        let survey = Survey::of(&large.stream, first, Reach::All, Extent::All)?;
        Ok::<_, Error>((survey.filled(args.unknown.guess, reference.as_deref())?, survey.gave_up))
    })?;

    let (fill, mut result) = (args.unknown.fill(), None);
    let mut write = |map: &mut dyn Write| {
        destination.write_in_pieces(|out| {
            let mut map = BufWriter::new(map);
            result = Some(write_all(&stream, fill, out, &mut map)?);
            Ok(map.flush().map(|()| true)?)
        })
    };
    progress::showing(job, || match map {
        Some(map) => map.write_in_pieces(|map| write(map).map(|()| true)),
        None => write(&mut std::io::sink()),
    })?;

    let Some((decoded, salvage)) = result else { return Ok(Status::Damaged) };
    report(decoded.warnings.iter().take(NAMED), decoded.faults.iter().take(NAMED));
    if decoded.is_sound() {
        return Ok(Status::Done);
    }
    let mending = stream.options.mending.clone().unwrap_or_default();
    if gave_up {
        say("there are too many suspect places to look into all, so later damage is not bridged");
    }
    if mending.stretches().iter().any(|it| it.length.is_some())
        && !args.unknown.guess
        && salvage.has_unknown()
    {
        say(GUESS_HINT);
    }
    salvage.after(&decoded).lines().into_iter().for_each(say);
    Ok(Status::Damaged)
}

fn write_all(
    stream: &LargeStream,
    fill: u8,
    out: &mut dyn Write,
    map: &mut impl Write,
) -> Result<(Decoded, Salvage)> {
    let (mut reader, mut salvage) = (stream.reader(OnFault::ReadOn)?, Salvage::new(fill));
    let mut list = |stretch: Doubtful| {
        salvage.add(stretch.clone());
        map.write_all(map_line(stretch).as_bytes())
    };
    // A stretch may go on in the next piece.
    let mut open: Option<Doubtful> = None;
    stream.begin("salvaging");
    reader.pass_on(0..usize::MAX, |piece, decoder| {
        out.write_all(&decoder.filled(piece, fill))?;
        for stretch in Doubtful::among(decoder.doubtful(), piece.start..piece.end()) {
            match &mut open {
                Some(last)
                    if (last.bytes.end, last.is_guessed)
                        == (stretch.bytes.start, stretch.is_guessed) =>
                {
                    last.bytes.end = stretch.bytes.end;
                }
                _ => open.replace(stretch).map_or(Ok(()), &mut list)?,
            }
        }
        Result::<()>::Ok(())
    })?;
    open.map_or(Ok(()), list)?;
    Ok((reader.finish()?, salvage))
}
