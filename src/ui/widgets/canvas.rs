//! What the panes draw on. It clips all drawing, marks any text that this cuts, and remembers
//! what a click at each place means.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::widgets::{Block, BorderType, Clear, Widget};
use unicode_width::UnicodeWidthStr;

use super::{Segment, cells, painted, spaced, width};
use crate::text::{cell_count, clipped};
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
        let (end, area) = (column + cell_count(text), area.intersection(self.buffer.area));
        let place = cells(area, (column, row), end - column);
        if !place.is_empty() {
            self.buffer.set_stringn(
                place.x,
                place.y,
                text,
                place.width.into(),
                Style::reset().patch(style),
            );
        }
        if end > area.width.into() {
            let words = text.trim_end_matches(is_filler);
            if !words.is_empty() && column + cell_count(words) > area.width.into() {
                self.mark_cut(cells(area, (0, row), usize::MAX));
            }
        }
        end
    }

    /// Ends a row with an ellipsis, in the style of the text that it replaces.
    fn mark_cut(&mut self, row: Rect) {
        if row.is_empty() {
            return;
        }
        let last = row.right() - 1;
        // A wide character goes whole.
        let reaches_last =
            |&x: &u16| usize::from(last - x) < self.buffer[(x, row.y)].symbol().width();
        let first = (row.x..last).find(reaches_last).unwrap_or(last);
        let style = self.buffer[(first, row.y)].style();
        self.buffer[(first, row.y)].set_symbol(" ");
        self.buffer[(last, row.y)].set_symbol("…").set_style(style);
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

    /// If there are too many, the last one that fits ends in an ellipsis.
    pub fn lines(&mut self, area: Rect, lines: &[Vec<Segment>]) {
        let (shown, cut) = lines.split_at(lines.len().min(area.height.into()));
        for (row, line) in shown.iter().enumerate() {
            let end = self.line(area, (0, row), line);
            if row + 1 == shown.len() && cut.iter().any(|line| width(line) > 0) {
                self.text(area, (end, row), "…", Paint::Label);
            }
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

/// Spaces, lines and blocks, which can end anywhere without misleading.
fn is_filler(character: char) -> bool {
    matches!(character, ' ' | '─'..='▟')
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What is drawn in an area of one row, with the cell after it.
    fn drawn(columns: u16, draw: impl Fn(&mut Canvas, Rect)) -> String {
        let mut buffer = Buffer::with_lines(["#".repeat(usize::from(columns) + 1)]);
        draw(&mut Canvas::new(&mut buffer, Theme::Colour), Rect::new(0, 0, columns, 1));
        buffer.content.iter().map(|cell| cell.symbol()).collect()
    }

    fn line(columns: u16, parts: &[&str]) -> String {
        let segments: Vec<_> = parts.iter().map(|&part| painted(part, Paint::Plain)).collect();
        drawn(columns, |canvas, area| _ = canvas.line(area, (0, 0), &segments))
    }

    #[test]
    fn cut_text_ends_in_an_ellipsis_wherever_the_cut_falls() {
        assert_eq!(
            [0, 1, 2, 3, 4, 5, 6, 7].map(|columns| line(columns, &["ab", "世界", "c"])),
            ["#", "…#", "a…#", "ab…#", "ab …#", "ab世 …#", "ab世  …#", "ab世 界 c#"]
        );
    }

    #[test]
    fn spaces_lines_and_bars_are_cut_without_one() {
        assert_eq!(line(2, &["ab  ", " "]), "ab#");
        assert_eq!(line(4, &["a ", "███▌", "──"]), "a ██#");
    }

    #[test]
    fn lines_that_are_left_out_are_marked() {
        let lines = ["one", "two"].map(|text| vec![painted(text, Paint::Plain)]);
        assert_eq!(drawn(4, |canvas, area| canvas.lines(area, &lines)), "one…#");
        assert_eq!(drawn(3, |canvas, area| canvas.lines(area, &lines)), "on…#");
    }
}
