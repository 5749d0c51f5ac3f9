//! Painted text. Unlike ratatui's `Span` it has no style yet, so it can be drawn in any theme.

use crate::text::cell_count;
use crate::ui::platform::Paint;

/// Text in one paint.
pub type Segment = (String, Paint);

pub fn painted(text: impl Into<String>, paint: Paint) -> Segment {
    (text.into(), paint)
}

pub fn width(segments: &[Segment]) -> usize {
    segments.iter().map(|(text, _)| cell_count(text)).sum()
}

/// A sentence broken into lines of at most `width` cells.
pub fn wrapped(text: &str, width: usize, paint: Paint) -> Vec<Vec<Segment>> {
    textwrap::wrap(text, width.max(1)).into_iter().map(|line| vec![painted(line, paint)]).collect()
}

/// A line with a space on either side.
pub fn spaced(segments: &[Segment]) -> Vec<Segment> {
    [&[painted(" ", Paint::Plain)], segments, &[painted(" ", Paint::Plain)]].concat()
}
