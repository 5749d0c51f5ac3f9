//! The explorer without a terminal: keys go in, and the screen is read from a buffer.

mod browsing;
mod claims;
mod comparing;
mod contents;
mod cuts;
mod damage;
mod files;
mod habits;
mod image;
mod imports;
mod keys;
mod large;
mod lessons;
mod practice;
mod quizzes;
mod random;
mod recovery;
mod screens;
mod scripts;
mod tree;

use std::path::Path;
use std::time::Duration;

use crossterm::event::{Event, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::Rect;
use ratatui::style::{Color, Modifier};

use super::app::App;
use super::document::Document;
use super::platform::Theme;
use super::widgets::Hotspots;
use super::{Opening, parse_keys};
use crate::codec::Options;
use crate::codec::testing::codec;
use crate::model::Model;

const MAT: &[u8] = b"the cat sat on the mat";

struct Explorer(App);

impl Explorer {
    fn of(model: Model) -> Self {
        let document = Document::new("test".into(), model);
        let mut app = App::new(document, Rect::new(0, 0, 80, 24), Theme::Colour);
        app.call(|cx| Opening::default().apply(None, cx));
        app.finish_tasks();
        Self(app)
    }

    fn encoding(name: &str, plain: &[u8]) -> Self {
        Self::of(Model::encode(plain.to_vec(), &codec(name), &Options::default()).unwrap())
    }

    fn reading(name: &str, stream: &[u8]) -> Self {
        Self::searching_for(Duration::MAX, name, stream)
    }

    fn searching_for(time: Duration, name: &str, stream: &[u8]) -> Self {
        let options = Options { search_time: Some(time), ..Options::default() };
        Self::of(Model::read(stream.to_vec(), &codec(name), &options).unwrap())
    }

    fn resize(&mut self, columns: u16, rows: u16) -> &mut Self {
        self.0.resize(Rect::new(0, 0, columns, rows));
        self
    }

    fn press(&mut self, keys: &str) -> &mut Self {
        self.0.press_all(&parse_keys(keys));
        self.0.finish_tasks();
        self
    }

    /// Presses keys faster than any task can finish.
    fn press_quickly(&mut self, keys: &str) -> &mut Self {
        for key in parse_keys(keys) {
            self.0.handle(&Event::Key(key), &Hotspots::default());
        }
        self
    }

    fn mouse(&mut self, kind: MouseEventKind, column: u16, row: u16) -> &mut Self {
        let hotspots = self.0.draw(self.0.theme, &mut Buffer::empty(self.0.scene().area)).hotspots;
        self.0.handle(
            &Event::Mouse(MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE }),
            &hotspots,
        );
        self
    }

    fn click(&mut self, text: &str) -> &mut Self {
        let (column, row) = self.place_of(text);
        self.mouse(MouseEventKind::Down(MouseButton::Left), column, row)
    }

    /// A name is pasted, since it could be taken for keys.
    fn paste(&mut self, path: &Path) -> &mut Self {
        self.0.handle(&Event::Paste(path.to_str().unwrap().into()), &Hotspots::default());
        self
    }

    fn answer_with(&mut self, path: &Path) -> &mut Self {
        self.paste(path).press_quickly("Enter")
    }

    /// The first column and row where the screen shows this text.
    fn place_of(&self, text: &str) -> (u16, u16) {
        let screen = self.text();
        let found = (0..)
            .zip(screen.lines())
            .find_map(|(row, line)| Some((line[..line.find(text)?].chars().count() as u16, row)));
        found.unwrap_or_else(|| panic!("no {text} on the screen:\n{screen}"))
    }

    fn rows(&self, show: impl Fn(&Cell) -> String) -> Vec<String> {
        let mut buffer = Buffer::empty(self.0.scene().area);
        self.0.draw(self.0.theme, &mut buffer);
        let row =
            |cells: &[Cell]| cells.iter().map(&show).collect::<String>().trim_end().to_owned();
        buffer.content.chunks(usize::from(buffer.area.width).max(1)).map(row).collect()
    }

    fn text(&self) -> String {
        self.rows(|cell| cell.symbol().into()).join("\n")
    }

    /// All text that drawing hands to ratatui, before that drops any of it.
    fn transcript(&self) -> String {
        self.0.draw(self.0.theme, &mut Buffer::empty(self.0.scene().area)).transcript
    }

    /// The screen, and under each row that has highlights a row of letters that stand for them.
    fn picture(&self) -> String {
        let rows = self
            .rows(|cell| cell.symbol().into())
            .into_iter()
            .zip(self.rows(|cell| highlight(cell).into()));
        rows.flat_map(|(text, marks)| [text, marks])
            .filter(|row| !row.is_empty())
            .collect::<Vec<_>>()
            .join("\n")
    }

    #[track_caller]
    fn shows(&mut self, text: &str) -> &mut Self {
        assert!(self.text().contains(text), "no {text} on the screen:\n{}", self.text());
        self
    }

    fn model(&self) -> &Model {
        self.0.document.model()
    }

    fn offset(&self) -> usize {
        self.0.document.selection().offset
    }
}

/// `T` the token, `s` its source, `o` their overlap, `D` a distance, `L` a length, `!` damage,
/// `_` a change or a cursor, and a digit for heat, where `!` stands for 2.
fn highlight(cell: &Cell) -> &'static str {
    match (
        cell.bg,
        cell.modifier.contains(Modifier::REVERSED),
        cell.modifier.contains(Modifier::UNDERLINED),
    ) {
        (Color::Yellow, ..) | (_, true, false) => "T",
        (Color::Cyan, ..) => "s",
        (Color::LightGreen, ..) | (_, true, true) => "o",
        (Color::LightMagenta, ..) => "D",
        (Color::LightBlue, ..) => "L",
        (Color::LightRed, ..) => "!",
        (Color::White, ..) => "0",
        (Color::LightYellow, ..) => "1",
        (Color::Red, ..) => "3",
        (.., true) => "_",
        _ => " ",
    }
}
