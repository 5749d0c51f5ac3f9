//! Decoding a stream that is not held in memory.

use std::io::{BufWriter, Write};

use color_eyre::Result;

use super::map::MapWriter;
use super::{Args, NAMED, NOTHING_WRITTEN, conclude, reference, report};
use crate::analysis::assurance::Assurance;
use crate::analysis::contents::{Contents, Recovered};
use crate::analysis::diagnose::remarks;
use crate::analysis::large::{FirstPass, HEAD_BYTES};
use crate::analysis::salvage::Salvage;
use crate::cli::large::{Large, ensure_unchanged};
use crate::cli::output::{Destination, say};
use crate::cli::{Status, progress};
use crate::codec::large::LargeStream;
use crate::codec::read::OnFault;
use crate::codec::{Decoded, Fault, FaultCode};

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
    (contents, first): (Contents, &FirstPass),
    (destination, map): (&Destination, Option<&Destination>),
    args: &Args,
) -> Result<Status> {
    let (job, reference) = (&large.stream.options.job, reference(args, &large.stream.options)?);
    large.announce();
    let Recovered { contents, stream, gave_up } = progress::showing(job, || {
        contents.recovered(&large.stream, first, args.unknown.guess, reference.as_deref())
    })?;
    let Some(assurance) = &contents.assurance else { return Ok(Status::Damaged) };
    let (fill, mut result) = (args.unknown.fill(), None);
    let mut write = |map: &mut dyn Write| {
        destination.write_in_pieces(|out| {
            result = Some(write_all(&stream, assurance, fill, out, map)?);
            Ok(true)
        })
    };
    progress::showing(job, || match map {
        Some(map) => map.write_in_pieces(|map| write(map).map(|()| true)),
        None => write(&mut std::io::sink()),
    })?;

    let Some((decoded, salvage)) = result else { return Ok(Status::Damaged) };
    report(decoded.warnings.iter().take(NAMED), decoded.faults.iter().take(NAMED));

    if gave_up {
        say("there are too many suspect places to look into all, so later damage is not bridged");
    }
    Ok(conclude(&salvage, &contents, &stream.options, decoded.fault_count, args))
}

fn write_all(
    stream: &LargeStream,
    assurance: &Assurance,
    fill: u8,
    out: &mut dyn Write,
    map: &mut dyn Write,
) -> Result<(Decoded, Salvage)> {
    let mut reader = stream.reader(OnFault::ReadOn)?;
    let mut map = MapWriter::new(BufWriter::new(map), assurance.verdict, fill);
    stream.begin("salvaging");
    reader.pass_on(0..usize::MAX, |piece, decoder| {
        out.write_all(&decoder.filled(piece, fill))?;
        let mut marks = assurance.marks(decoder.doubtful(), piece.start..piece.end());
        Result::<()>::Ok(marks.try_for_each(|mark| map.add(mark))?)
    })?;
    Ok((reader.finish()?, map.finish()?))
}
