//! What a reader is told about a damaged stream: which bytes not to believe, and what they held.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::UnknownBytes;
use crate::codec::{BitPos, Options, Span};
use crate::text::counted;

/// It applies to the file's own bits, and to the output of those.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Mending {
    /// In order, and apart from each other.
    stretches: Vec<Stretch>,
    /// Guesses at unknown bytes that are no copies of others, by their offsets. Copies inherit them.
    pub values: BTreeMap<usize, u8>,
}

/// Bytes of a stream that make no data.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Stretch {
    pub bytes: Range<usize>,
    pub harm: Harm,
    /// How many bytes of output are missing for it. Without that, no copy can reach across.
    pub length: Option<usize>,
}

/// Why a stretch is not believed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Harm {
    /// The user says so.
    Given,
    /// Every byte has this value.
    Blanked(u8),
    /// Its tokens do not fit what comes before.
    Overwritten,
    /// The output slips somewhere in it, as it does when a bit is flipped or bytes are lost.
    Slipped,
    /// The stream does not begin as one does.
    LostStart,
}

impl Stretch {
    pub fn new(bytes: Range<usize>, harm: Harm) -> Self {
        Self { bytes, harm, length: None }
    }

    pub fn span(&self) -> Span {
        Span::of_bytes(self.bytes.clone())
    }

    /// What is wrong with it, in words.
    pub fn reason(&self) -> String {
        let Range { start, end } = self.bytes;
        let place = format!("{} at {start:#x}..{end:#x}", counted(end - start, "byte"));
        match self.harm {
            Harm::Given => format!("marked as damaged: {place}"),
            Harm::Blanked(0) => format!("zeroed: {place}"),
            Harm::Blanked(value) => format!("filled with {value:02x}: {place}"),
            Harm::Overwritten => format!("it seems overwritten within the {place}"),
            Harm::Slipped => format!("something seems wrong or lost within the {place}"),
            Harm::LostStart => "the start of the stream is lost".into(),
        }
    }
}

impl Options {
    pub(crate) fn stretches(&self) -> &[Stretch] {
        self.mending.as_deref().map_or(&[], Mending::stretches)
    }
}

impl Mending {
    pub fn of(stretches: impl IntoIterator<Item = Stretch>) -> Self {
        let mut sorted: Vec<Stretch> =
            stretches.into_iter().filter(|stretch| !stretch.bytes.is_empty()).collect();
        sorted.sort_by_key(|stretch| stretch.bytes.start);
        sorted.dedup_by(|later, earlier| {
            let touches = later.bytes.start <= earlier.bytes.end;
            if touches && later.bytes.end > earlier.bytes.end {
                (earlier.bytes.end, earlier.length) = (later.bytes.end, None);
            }
            touches
        });
        Self { stretches: sorted, values: BTreeMap::new() }
    }

    pub fn stretches(&self) -> &[Stretch] {
        &self.stretches
    }

    /// The stretches that end after this place.
    pub fn ahead_of(&self, at: BitPos) -> &[Stretch] {
        &self.stretches[self.stretches.partition_point(|stretch| stretch.span().end() <= at)..]
    }

    /// The stretches that have a bit in this span.
    pub fn within(&self, span: Span) -> impl Iterator<Item = &Stretch> {
        self.ahead_of(span.start)
            .iter()
            .take_while(move |stretch| stretch.span().start < span.end())
    }

    /// What is left of it in a stream of this size, if anything.
    pub fn clipped(self: &Arc<Self>, size: usize) -> Option<Arc<Self>> {
        if self.stretches.last().is_none_or(|last| last.bytes.end <= size) {
            return Some(Arc::clone(self));
        }
        let clip = |stretch: &Stretch| Stretch {
            bytes: stretch.bytes.start..stretch.bytes.end.min(size),
            ..*stretch
        };
        let clipped =
            Self { values: self.values.clone(), ..Self::of(self.stretches.iter().map(clip)) };
        (clipped != Self::default()).then(|| clipped.into())
    }

    /// The stretches in a part of the stream, counted from the start of that part.
    pub fn cut_to(&self, part: &Range<usize>) -> Option<Arc<Self>> {
        let moved = |offset: usize| offset.clamp(part.start, part.end) - part.start;
        let cut = |stretch: &Stretch| {
            let bytes = moved(stretch.bytes.start)..moved(stretch.bytes.end);
            Stretch {
                length: stretch.length.filter(|_| bytes.len() == stretch.bytes.len()),
                bytes,
                harm: stretch.harm,
            }
        };
        let inside = Self::of(self.stretches.iter().map(cut));
        (!inside.stretches.is_empty()).then(|| inside.into())
    }

    /// The bytes of the stretches. `None` if there is no memory for that.
    pub fn as_unknown(&self) -> Option<UnknownBytes> {
        let mut unknown = UnknownBytes::default();
        self.stretches
            .iter()
            .all(|stretch| unknown.insert(stretch.bytes.clone()))
            .then_some(unknown)
    }
}
