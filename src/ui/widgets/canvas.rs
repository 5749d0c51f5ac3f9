//! What the panes draw on. It clips all drawing, and remembers what a click at each place means.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::widgets::{Block, BorderType, Clear, Widget};
use unicode_width::UnicodeWidthStr;

use super::{Segment, cells, painted, spaced, width};
use crate::text::clipped;
use crate::ui::platform::{Action, Focus, Paint, Target, Theme};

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
        self.at(position).find_map(|action| match action {
            Action::Click(Target::Pane(pane)) => Some(pane),
            _ => None,
        })
    }
}

pub struct Canvas<'a> {
    buffer: &'a mut Buffer,
    pub theme: Theme,
    pub hotspots: Hotspots,
    /// Where the terminal's own cursor goes, if anywhere.
    pub caret: Option<Position>,
    /// All text as it was handed in. The buffer cannot show this, since ratatui drops controls.
    #[cfg(test)]
    pub transcript: String,
}

impl<'a> Canvas<'a> {
    pub fn new(buffer: &'a mut Buffer, theme: Theme) -> Self {
        Self {
            buffer,
            theme,
            hotspots: Hotspots::default(),
            caret: None,
            #[cfg(test)]
            transcript: String::new(),
        }
    }

    /// Writes at a column and row of an area, and returns the column after the text.
    pub fn styled(
        &mut self,
        area: Rect,
        (column, row): (usize, usize),
        text: &str,
        style: Style,
    ) -> usize {
        #[cfg(test)]
        self.transcript.push_str(text);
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
        let title = clipped(title, usize::from(top.width).saturating_sub(2));
        let used = self.line(top, (0, 0), &spaced(&[painted(title, title_paint)]));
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
