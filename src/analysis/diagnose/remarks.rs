//! What is worth a warning about a file, though it breaks no rule: more streams in it, around it or
//! in its output, and zeros or repeats that only a checksum could have told from data.

use super::{repeats, zeros};
use crate::analysis::Certainty;
use crate::analysis::contents::flaw_in_tar;
use crate::analysis::resemblance::Resemblance;
use crate::codec::{
    Codec, Decoded, Fault, FaultCode, Options, Parameter, Shows, Span, detect, joined,
};
use crate::model::Model;
use crate::text::counted;

/// Further streams are looked for in so many bytes, which takes a fraction of a second.
const SEARCHED_BYTES: usize = 32 << 20;

/// Looking for repeats takes longer than decoding, so it is done for streams of up to this size.
const JUDGED_BYTES: usize = 4 << 20;

/// The remarks on a stream that was read in this format.
pub(crate) fn on_stream(
    stream: &[u8],
    codec: &Codec,
    decoded: &Decoded,
    options: &Options,
) -> Vec<Fault> {
    let is_unread = |warning: &&Fault| {
        warning.layer == 1
            && matches!(warning.code, FaultCode::TrailingData | FaultCode::LeadingData)
    };
    let unread = decoded.warnings.iter().filter(is_unread).map(|warning| warning.span().bytes());
    let mut remarks: Vec<Fault> = unread
        .filter_map(|part| other_stream(&stream[..part.end.min(stream.len())], part.start, options))
        .collect();
    // The output of several entries is no one file.
    if decoded.is_sound() && decoded.entries <= 1 {
        remarks.extend(nested_stream(codec, &decoded.bytes, options));
    }
    if decoded.is_sound() && decoded.entries == 0 {
        remarks.extend(flaw_in_tar(decoded, &options.job));
    }
    if Certainty::of(decoded) == Certainty::WellFormed && options.slips.is_none() {
        remarks.extend(maybe_other_format(stream, codec, options));
        remarks.extend(maybe_zeroed(stream, codec, options));
        remarks.extend(maybe_repeated(stream, codec, options));
    }
    remarks
}

/// The first stream that starts in a file from this offset on.
pub(super) fn other_stream(file: &[u8], from: usize, options: &Options) -> Option<Fault> {
    let searched = file.get(from..file.len().min(from + SEARCHED_BYTES))?;
    let (at, format) = detect::find_stream(searched)?;
    let reason = format!(
        "{} {} stream starts at byte {:#x}, and was not read; --skip {} goes there",
        // These names are spelled out, and so start with a vowel.
        if format.name().starts_with(['l', 'x']) { "an" } else { "a" },
        format.name(),
        from + at,
        options.skipped_bytes + from + at
    );
    Some(Fault::about_file(
        FaultCode::ExtraStream,
        Span::of_bytes(from + at..from + at + 2),
        reason,
    ))
}

pub(crate) fn nested_stream(codec: &Codec, output: &[u8], options: &Options) -> Option<Fault> {
    let reason = match (detect::unread_format(output), detect::declared(output, options)) {
        (Some(name), _) => {
            format!("the output is itself {name} data, which lzscope does not read yet")
        }
        (None, inner) => {
            let inner = inner?.name();
            format!(
                "the output is itself {inner} data, which is not checked; --from {inner}+{codec} reads both"
            )
        }
    };
    Some(Fault::about_file(FaultCode::NestedStream, Span::default(), reason))
}

fn maybe_other_format(stream: &[u8], codec: &Codec, options: &Options) -> Option<Fault> {
    let format = codec.outermost();
    if format.on_damage().shows != Shows::Hardly || format.evidence().is_marked_in(stream) {
        return None;
    }
    let other = Resemblance::of(stream, options)
        .filter(|other| other.format != format && !other.is_format_guessed)?;
    let reason = format!(
        "nearly any bytes read as {}, and these look like {}",
        format.name(),
        other.description()
    );
    Some(Fault::about_file(FaultCode::MaybeOtherFormat, Span::default(), reason))
}

/// The file's own layer, for a closer look at a place.
fn outer_model(stream: &[u8], codec: &Codec, options: &Options) -> Option<Model> {
    Model::read(joined(&[stream]).ok()?, &codec.outermost().into(), options).ok()
}

fn maybe_repeated(stream: &[u8], codec: &Codec, options: &Options) -> Option<Fault> {
    // Without matches, the stream repeats wherever the data does.
    if codec.outermost().allowed(Parameter::Window).is_none() || stream.len() > JUDGED_BYTES {
        return None;
    }
    let repeat = repeats::find(stream, || true)
        .into_iter()
        .find(|repeat| repeat.is_long_and_varied(stream))?;
    repeat.is_telling(&outer_model(stream, codec, options)?.layers()[0]).then(|| {
        let reason = format!(
            "the {} from {:#x} on come twice; unless the data repeats so too, a transfer started again or overlapped",
            counted(repeat.size, "byte"), repeat.start
        );
        Fault::about_file(FaultCode::MaybeRepeated, Span::of_bytes(repeat.seam()..repeat.seam() + repeat.size), reason)
    })
}

fn maybe_zeroed(stream: &[u8], codec: &Codec, options: &Options) -> Option<Fault> {
    zeros::runs(stream).next()?;
    let model = outer_model(stream, codec, options)?;
    let stretch = zeros::suspect_stretches(&model.layers()[0]).into_iter().next()?;
    let reason = format!(
        "the {} at {:#x}..{:#x} are all zero, which an encoder would hardly write; they may have been overwritten",
        counted(stretch.len(), "byte"),
        stretch.start,
        stretch.end
    );
    Some(Fault::about_file(FaultCode::MaybeZeroed, Span::of_bytes(stretch), reason))
}
