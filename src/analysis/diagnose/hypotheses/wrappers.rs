//! The bytes were spelled as text, put in a field, or cut into chunks.

use super::{Outcome, Undone};
use crate::analysis::diagnose::case::{Case, Finding};
use crate::analysis::diagnose::{Cause, CauseCode, Remedy, Workaround};
use crate::spelled::{self, Spelled, Spelling, SpellingError, holds_stream, is_plain_text};
use crate::text::counted;

/// A declaration or a log's prefix is no longer than this.
const LONGEST_LABEL: usize = 80;
/// A dump's `*` is believed up to this size, or to so many times that of the text. A few lines can claim any size.
const MOST_REPEATED_BYTES: usize = 4 << 20;
const MOST_GROWTH: usize = 16;
/// Fewer bytes than this can be readable text by chance.
const SHORTEST_PLAIN: usize = 12;

/// Each spelling that the bytes can be read in.
pub(super) fn spellings<'a>(case: &'a Case) -> impl Iterator<Item = Undone> + 'a {
    Spelling::ALL.into_iter().filter_map(|spelling| undone(case, spelling))
}

fn undone(case: &Case, spelling: Spelling) -> Option<Undone> {
    let spelled = read(case, spelling).ok().filter(|spelled| !spelled.bytes.is_empty())?;
    if needs_a_clear_stream(case, spelling, &spelled) && !holds_stream(&spelled.bytes) {
        return None;
    }
    let change = match spelling {
        Spelling::Json | Spelling::Url => "took out the field".into(),
        Spelling::Chunked => "joined the chunks".into(),
        _ => format!("decoded the {}", spelling.noun()),
    };
    let cause = Cause::new(code(spelling), message(spelling, &spelled), change);
    // What follows a chunked body is not mere text, and may be more data.
    let drops_data = spelling == Spelling::Chunked && spelled.unread_chars > 0;
    let undone = Undone::new(cause.avoided_by(Workaround::Spelling(spelling)), spelled.bytes);
    Some(if drops_data { undone.dropping_data() } else { undone })
}

/// Many a text has a few numbers in braces somewhere, a key in a field, or an escape.
fn needs_a_clear_stream(case: &Case, spelling: Spelling, spelled: &Spelled) -> bool {
    let is_small = spelled.bytes.len() < LONGEST_LABEL.max(case.bytes.len() / 8);
    match spelling {
        Spelling::Chunked => false,
        Spelling::Json | Spelling::Url | Spelling::Escaped if is_small => {
            case.trials.named.is_none()
        }
        _ => spelled.unread_chars > LONGEST_LABEL.max(spelled.bytes.len()),
    }
}

fn read(case: &Case, spelling: Spelling) -> Result<Spelled, SpellingError> {
    let believed = MOST_REPEATED_BYTES.max(case.bytes.len().saturating_mul(MOST_GROWTH));
    spelling.read(&case.bytes, believed.min(case.trials.options.max_size))
}

fn code(spelling: Spelling) -> CauseCode {
    match spelling {
        Spelling::Hex => CauseCode::HexText,
        Spelling::Base64 => CauseCode::Base64Text,
        Spelling::Decimal => CauseCode::DecimalText,
        Spelling::Dump => CauseCode::DumpText,
        Spelling::Escaped => CauseCode::EscapedText,
        Spelling::Percent => CauseCode::PercentEncoded,
        Spelling::Json => CauseCode::JsonField,
        Spelling::Url => CauseCode::UrlField,
        Spelling::Chunked => CauseCode::Chunked,
    }
}

fn message(spelling: Spelling, Spelled { bytes, notes, .. }: &Spelled) -> String {
    let size = counted(bytes.len(), "byte");
    let what = match spelling {
        Spelling::Json => format!("JSON with a field that holds {size}"),
        Spelling::Url => format!("a URL or a form with a field that holds {size}"),
        Spelling::Chunked => format!("an HTTP body in chunks that hold {size}"),
        _ => format!("{} that spells {size}", spelling.noun()),
    };
    if notes.is_empty() {
        return format!("the file is {what}");
    }
    format!("the file is {what} (reading it {})", notes.join(", and "))
}

/// Taking one stream out of several would be no repair of the file.
pub(super) fn several_fields(case: &Case) -> Outcome {
    if case.is_known_stream() {
        return Ok(None);
    }
    let mut fields = spelled::fields(&case.bytes);
    fields.retain(|field| holds_stream(&field.bytes));
    if fields.len() < 2 {
        return Ok(None);
    }
    let mut message = spelled::listed(fields.iter().map(|field| field.name.as_str()));
    if case.depth == 0 {
        message += "; lzscope list shows them, and --entry NAME chooses one";
    }
    let signatures = fields.iter().map(|field| case.trials.signature_of(&field.bytes));
    let proof =
        signatures.collect::<Result<Vec<_>, _>>()?.into_iter().reduce(Option::and).flatten();
    Ok(Some(Finding::new(
        Cause::new(CauseCode::SeveralStreams, message, "").proved_by(proof),
        Remedy::NONE,
    )))
}

/// The text spells something that is no stream, holds several without names, or is a dump that cannot be read.
pub(super) fn without_stream(case: &Case) -> Outcome {
    if case.depth > 0 || case.is_stream {
        return Ok(None);
    }
    let found = |spelling, message| {
        Ok(Some(Finding::new(Cause::new(code(spelling), message, ""), Remedy::NONE)))
    };
    for spelling in Spelling::ALL {
        let Ok(spelled) = read(case, spelling) else { continue };
        let is_plain = spelled.bytes.len() >= SHORTEST_PLAIN && is_plain_text(&spelled.bytes);
        // Text with a few escapes in it is just text.
        let is_respelled = !matches!(spelling, Spelling::Escaped | Spelling::Percent);
        if is_plain && is_respelled && !needs_a_clear_stream(case, spelling, &spelled) {
            let message = message(spelling, &spelled);
            return found(spelling, format!("{message}; those are plain text, and not compressed"));
        }
    }
    for spelling in [Spelling::Base64, Spelling::Escaped] {
        if let Err(error @ (SpellingError::SeveralWords(_) | SpellingError::SeveralChannels(..))) =
            read(case, spelling)
        {
            let cause = Cause::new(CauseCode::SeveralStreams, error.to_string(), "");
            return Ok(Some(Finding::new(cause, Remedy::NONE)));
        }
    }
    if !spelled::is_dump(&case.bytes) {
        return Ok(None);
    }
    match read(case, Spelling::Dump) {
        Ok(spelled) => {
            let message = message(Spelling::Dump, &spelled);
            found(
                Spelling::Dump,
                format!("{message}; those are in no known format, and may not be compressed"),
            )
        }
        Err(error) => {
            found(Spelling::Dump, format!("the file is a dump that cannot be read: {error}"))
        }
    }
}
