//! `--tokens`: a stream that is typed in the notation of textbooks.

use color_eyre::Result;
use color_eyre::eyre::bail;

use super::args::SourceArgs;
use crate::analysis::textbook::{self, TypedStream};
use crate::codec::{Codec, Format, Notation, Settings};
use crate::model::Reading;

/// What to say of tokens that were read, but perhaps not as they were meant.
pub(super) fn remark(text: &str, format: Format, has_doubtful_space: bool) -> Option<&'static str> {
    if format.notation() == Some(Notation::Pairs) && has_counts_after_letters(text) {
        Some("each character is read as a literal; a run is written with its count first, as in 3A")
    } else if has_doubtful_space {
        Some("spaces between tokens are passed over; type ␣ or ' ' for a space that is a byte")
    } else {
        None
    }
}

/// Such as `A3B2C`, which is how some books write runs.
fn has_counts_after_letters(text: &str) -> bool {
    let mut marks = text.chars().filter(|&mark| !mark.is_whitespace() && mark != ',');
    marks.clone().all(char::is_alphanumeric) && marks.any(|mark| mark.is_ascii_digit())
}

impl SourceArgs {
    /// Makes `--from` name the format of the tokens, so that they are read like any other stream.
    /// A `codec` that has a notation is taken for that name, unless `--from` gives one.
    pub fn name_typed_format(&mut self, codec: &mut Option<Codec>) -> Result<()> {
        let Some(text) = &self.tokens else { return Ok(()) };
        let format = match &self.from {
            Some(Reading::As(named)) if with_notation(named).is_some() => named.clone(),
            None | Some(Reading::Auto) => codec
                .take_if(|codec| with_notation(codec).is_some())
                .unwrap_or_else(|| textbook::format_of(text).into()),
            Some(_) => bail!("with --tokens, --from takes one of {}", textbook::format_names()),
        };
        self.from = Some(Reading::As(format));
        Ok(())
    }

    /// The stream that the tokens make, held to the `rules`.
    pub fn typed(&self, rules: Settings) -> Option<TypedStream> {
        let Some(Reading::As(format)) = &self.from else { return None };
        TypedStream::new(self.tokens.as_ref()?, with_notation(format)?, rules)
    }
}

/// The codec's one format, if textbooks have a notation for it.
pub(super) fn with_notation(codec: &Codec) -> Option<Format> {
    match codec.stages() {
        [format] if format.notation().is_some() => Some(*format),
        _ => None,
    }
}
