//! A scrolling text over the panes, some of whose lines are links of type `L`.

use std::ops::Range;

use ratatui::layout::Rect;

use super::{Canvas, Segment, cells, painted, split_bottom, wrapped};
use crate::text::grouped;
use crate::ui::platform::{Direction, Motion, Paint, Target};

/// Longer lines of prose are hard to read.
const WIDEST: usize = 100;
/// The columns that the frame, the margins and the pointer take.
const CHROME: usize = 5;

pub struct Sheet<L> {
    title: String,
    /// What the sheet may cover.
    room: Rect,
    lines: Vec<(Vec<Segment>, Option<L>)>,
    chosen: Option<usize>,
    top: usize,
}

/// Writing.
impl<L: Copy> Sheet<L> {
    pub fn new(room: Rect) -> Self {
        Self { title: String::new(), room, lines: Vec::new(), chosen: None, top: 0 }
    }

    /// The cells that a line may take.
    pub fn width(&self) -> usize {
        usize::from(self.room.width).min(WIDEST).saturating_sub(CHROME)
    }

    pub fn add_line(&mut self, line: Vec<Segment>) {
        self.lines.push((line, None));
    }

    pub fn add_lines(&mut self, lines: Vec<Vec<Segment>>) {
        self.lines.extend(lines.into_iter().map(|line| (line, None)));
    }

    pub fn add_link(&mut self, line: Vec<Segment>, link: L) {
        self.lines.push((line, Some(link)));
    }

    pub fn add_paragraph(&mut self, text: &str, paint: Paint) {
        self.add_lines(wrapped(text, self.width(), paint));
    }

    pub fn add_heading(&mut self, text: &str) {
        if !self.lines.is_empty() {
            self.add_line(Vec::new());
        }
        self.add_paragraph(text, Paint::Strong);
    }

    /// Says how much of a list was left out, if any was.
    pub fn add_remainder(&mut self, total: usize, shown: usize) {
        if total > shown {
            self.add_paragraph(&format!("and {} more", grouped(total - shown)), Paint::Label);
        }
    }

    pub fn choose_last_line(&mut self) {
        self.chosen = self.lines.len().checked_sub(1);
    }

    pub fn choose_first_link(&mut self) {
        self.chosen = self.lines.iter().position(|(_, link)| link.is_some());
    }

    /// Ends the writing, and scrolls to the chosen line.
    pub fn finish(&mut self, title: String) {
        self.title = title;
        if let Some(line) = self.chosen {
            self.choose(line);
        }
    }
}

/// Reading.
impl<L: Copy> Sheet<L> {
    /// The frame, low in the room so that the top of the panes stays in sight.
    fn area(&self) -> Rect {
        split_bottom(self.room, self.lines.len() + 2).1
    }

    fn height(&self) -> usize {
        usize::from(self.area().height).saturating_sub(2)
    }

    pub fn link(&self, line: usize) -> Option<L> {
        self.lines.get(line)?.1
    }

    pub fn chosen_link(&self) -> Option<L> {
        self.link(self.chosen?)
    }

    pub fn has_links(&self) -> bool {
        self.lines.iter().any(|(_, link)| link.is_some())
    }

    pub fn move_by(&mut self, motion: Motion) {
        match motion {
            Motion::Row(direction) => self.move_by_row(direction),
            _ => self.scroll(motion),
        }
    }

    /// Moves to the next link if that is in sight or nearly so, and else scrolls.
    fn move_by_row(&mut self, direction: Direction) {
        let height = self.height();
        let has_link = |&line: &usize| self.link(line).is_some();
        let next = match direction {
            Direction::Forward => {
                (self.chosen.map_or(self.top, |line| line + 1)..=self.top + height).find(has_link)
            }
            Direction::Backward => {
                (self.top.saturating_sub(1)..self.chosen.unwrap_or(0)).rfind(has_link)
            }
        };
        match next {
            Some(line) => self.choose(line),
            None => self.scroll(Motion::Row(direction)),
        }
    }

    fn choose(&mut self, line: usize) {
        self.chosen = Some(line);
        self.top = self.top.max((line + 1).saturating_sub(self.height())).min(line);
    }

    fn scroll(&mut self, motion: Motion) {
        let height = self.height();
        self.top = motion.in_list(self.top, self.lines.len().saturating_sub(height) + 1, height);
        let shown = self.top..self.top + height;
        let mut links = shown.clone().filter(|&line| self.link(line).is_some());
        self.chosen = match motion {
            Motion::Row(_) | Motion::Column(_) => self.chosen.filter(|line| shown.contains(line)),
            Motion::Edge(Direction::Forward) | Motion::Page(Direction::Forward) => {
                links.next_back()
            }
            Motion::Edge(Direction::Backward) | Motion::Page(Direction::Backward) => links.next(),
        };
    }

    pub fn draw(&self, canvas: &mut Canvas) {
        let shown = self.top..self.top + self.height();
        let more = more_rows(shown.clone(), self.lines.len());
        let inside = canvas.frame(self.area(), &self.title, &[painted(more, Paint::Strong)], true);
        for (index, (line, link)) in shown.zip(self.lines.iter().skip(self.top)) {
            let row = index - self.top;
            if Some(index) == self.chosen {
                let text: String = line.iter().map(|(text, _)| text.as_str()).collect();
                canvas.text(inside, (0, row), "▶", Paint::Marker);
                canvas.text(inside, (2, row), &text, Paint::Selected);
            } else {
                canvas.line(inside, (2, row), line);
            }
            if link.is_some() {
                canvas.target(cells(inside, (0, row), usize::MAX), Target::Row(index));
            }
        }
    }
}

/// Says on which sides of those `shown` a list of `count` rows goes on.
pub fn more_rows(shown: Range<usize>, count: usize) -> &'static str {
    match (shown.start > 0, shown.end < count) {
        (false, false) => "",
        (true, false) => "more ↑",
        (false, true) => "more ↓",
        (true, true) => "more ↑↓",
    }
}
