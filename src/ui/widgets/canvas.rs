//! What the panes draw on. It clips all drawing, and remembers what a click at each place means.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::widgets::{Block, BorderType, Clear, Widget};
use unicode_width::UnicodeWidthStr;

use crate::text::clipped;
use crate::ui::platform::action::{Action, Target};
use crate::ui::platform::theme::{Paint, Theme};
use crate::ui::state::Focus;

/// Text in one paint.
pub type Segment = (String, Paint);

pub fn painted(text: impl Into<String>, paint: Paint) -> Segment {
    (text.into(), paint)
}

pub fn width(segments: &[Segment]) -> usize {
    segments.iter().map(|(text, _)| text.width()).sum()
}

/// A sentence broken into lines of at most `width` cells.
pub fn wrapped(text: &str, width: usize, paint: Paint) -> Vec<Vec<Segment>> {
    textwrap::wrap(text, width.max(1)).into_iter().map(|line| vec![painted(line, paint)]).collect()
}

/// The places that react to the mouse. Later ones lie on top.
#[derive(Default)]
pub struct Hotspots(Vec<(Rect, Action)>);

impl Hotspots {
    fn at(&self, position: Position) -> impl Iterator<Item = Action> {
        self.0
            .iter()
            .rev()
            .filter(move |(area, _)| area.contains(position))
            .map(|&(_, action)| action)
    }

    pub fn action_at(&self, position: Position) -> Option<Action> {
        self.at(position).next()
    }

    pub fn pane_at(&self, position: Position) -> Option<Focus> {
        self.at(position).find_map(|action| {
            if let Action::Click(Target::Pane(pane)) = action { Some(pane) } else { None }
        })
    }
}

pub struct Canvas<'a> {
    buffer: &'a mut Buffer,
    pub theme: Theme,
    pub hotspots: Hotspots,
    /// Where the terminal's own cursor goes, if anywhere.
    pub caret: Option<Position>,
}

impl<'a> Canvas<'a> {
    pub fn new(buffer: &'a mut Buffer, theme: Theme) -> Self {
        Self { buffer, theme, hotspots: Hotspots::default(), caret: None }
    }

    /// Writes at a column and row of an area, and returns the column after the text.
    pub fn styled(
        &mut self,
        area: Rect,
        (column, row): (usize, usize),
        text: &str,
        style: Style,
    ) -> usize {
        let place = cells(area, (column, row), text.width()).intersection(self.buffer.area);
        if !place.is_empty() {
            self.buffer.set_stringn(
                place.x,
                place.y,
                text,
                place.width.into(),
                Style::reset().patch(style),
            );
        }
        column + text.width()
    }

    pub fn text(&mut self, area: Rect, at: (usize, usize), text: &str, paint: Paint) -> usize {
        self.styled(area, at, text, self.theme.style(paint))
    }

    pub fn line(
        &mut self,
        area: Rect,
        (column, row): (usize, usize),
        segments: &[Segment],
    ) -> usize {
        segments
            .iter()
            .fold(column, |column, (text, paint)| self.text(area, (column, row), text, *paint))
    }

    pub fn line_right(&mut self, area: Rect, row: usize, segments: &[Segment]) {
        self.line(area, (usize::from(area.width).saturating_sub(width(segments)), row), segments);
    }

    pub fn lines(&mut self, area: Rect, lines: &[Vec<Segment>]) {
        for (row, line) in lines.iter().enumerate().take(area.height.into()) {
            self.line(area, (0, row), line);
        }
    }

    /// A thin line across the first row of an area, with a label near its start.
    pub fn rule(&mut self, area: Rect, label: &[Segment]) {
        self.text(area, (0, 0), &"─".repeat(area.width.into()), Paint::Faint);
        if !label.is_empty() {
            self.line(area, (0, 0), &spaced(label));
        }
    }

    /// Draws a border with a title on the left and more on the right, and returns the inside.
    pub fn frame(&mut self, area: Rect, title: &str, right: &[Segment], is_focused: bool) -> Rect {
        let (border, title_paint) =
            if is_focused { (Paint::Accent, Paint::Accent) } else { (Paint::Faint, Paint::Strong) };
        let kind = if is_focused && self.theme == Theme::Monochrome {
            BorderType::Thick
        } else {
            BorderType::Plain
        };
        let block =
            Block::bordered().border_type(kind).border_style(self.theme.style(border).not_bold());
        let (area, inner) = (area.intersection(self.buffer.area), block.inner(area));
        Clear.render(area, self.buffer);
        block.render(area, self.buffer);
        let top = Rect { x: inner.x, width: inner.width, ..area };
        let used = self.line(
            top,
            (0, 0),
            &spaced(&[painted(
                clipped(title, usize::from(top.width).saturating_sub(2)),
                title_paint,
            )]),
        );
        if width(right) > 0 && used + width(right) + 2 <= top.width.into() {
            self.line_right(top, 0, &spaced(right));
        }
        inner
    }

    pub fn on_click(&mut self, area: Rect, action: Action) {
        self.hotspots.0.push((area, action));
    }

    pub fn target(&mut self, area: Rect, target: Target) {
        self.on_click(area, Action::Click(target));
    }

    /// Makes all that was drawn so far deaf to the mouse, as when a popup covers it.
    pub fn forget_hotspots(&mut self) {
        self.hotspots.0.clear();
    }
}

pub fn spaced(segments: &[Segment]) -> Vec<Segment> {
    [&[painted(" ", Paint::Plain)], segments, &[painted(" ", Paint::Plain)]].concat()
}

/// So many cells of one row of an area, as far as they lie inside it.
pub fn cells(area: Rect, at: (usize, usize), count: usize) -> Rect {
    part(area, at, (count, 1))
}

/// A part of an area, as far as it lies inside it.
pub fn part(area: Rect, (column, row): (usize, usize), (width, height): (usize, usize)) -> Rect {
    let fit = |value: usize, most: u16| value.min(most.into()) as u16;
    let (column, row) = (fit(column, area.width), fit(row, area.height));
    Rect::new(
        area.x + column,
        area.y + row,
        fit(width, area.width - column),
        fit(height, area.height - row),
    )
}

/// The first `rows` of an area, and the rest.
pub fn split_rows(area: Rect, rows: usize) -> (Rect, Rect) {
    (part(area, (0, 0), (usize::MAX, rows)), part(area, (0, rows), (usize::MAX, usize::MAX)))
}

/// All but the last `rows` of an area, and those.
pub fn split_bottom(area: Rect, rows: usize) -> (Rect, Rect) {
    split_rows(area, usize::from(area.height).saturating_sub(rows))
}

/// The first `columns` of an area, and the rest.
pub fn split_columns(area: Rect, columns: usize) -> (Rect, Rect) {
    (part(area, (0, 0), (columns, usize::MAX)), part(area, (columns, 0), (usize::MAX, usize::MAX)))
}

/// An area less a column on either side.
pub fn padded(area: Rect) -> Rect {
    part(area, (1, 0), (usize::from(area.width).saturating_sub(2), usize::MAX))
}
