//! The screen as a picture, for slides and pages.

use std::fmt::Write;

use ratatui::buffer::{Buffer, Cell};
use ratatui::style::{Color, Modifier};
use unicode_width::UnicodeWidthStr;

const CELL_WIDTH: usize = 9;
const CELL_HEIGHT: usize = 18;
const MARGIN: usize = 10;
const INK: &str = "#d8dee4";
const PAPER: &str = "#16191d";

pub fn of_buffer(buffer: &Buffer) -> String {
    let (width, height) = (usize::from(buffer.area.width), usize::from(buffer.area.height));
    let mut drawing = Drawing::default();
    for (row, cells) in buffer.content.chunks(width.max(1)).enumerate() {
        let mut column = 0;
        for group in cells.chunk_by(go_together) {
            drawing.add(group, column * CELL_WIDTH, row * CELL_HEIGHT);
            column += group.len();
        }
    }
    let (width, height) = (width * CELL_WIDTH + 2 * MARGIN, height * CELL_HEIGHT + 2 * MARGIN);
    let Drawing { shapes, text } = drawing;
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n\
         <rect width=\"{width}\" height=\"{height}\" rx=\"6\" fill=\"{PAPER}\"/>\n\
         <g transform=\"translate({MARGIN} {MARGIN})\" font-family=\"'DejaVu Sans Mono',Menlo,Consolas,monospace\" font-size=\"15\">\n\
         <g shape-rendering=\"crispEdges\">\n{shapes}</g>\n{text}</g>\n</svg>\n"
    )
}

/// Only ASCII has the same width in every monospace font, so other characters are placed singly.
fn go_together(left: &Cell, right: &Cell) -> bool {
    let (first, second) = (left.symbol(), right.symbol());
    left.style() == right.style()
        && (first.is_ascii() && second.is_ascii() || [first, second] == ["─"; 2])
}

#[derive(Default)]
struct Drawing {
    shapes: String,
    text: String,
}

impl Drawing {
    /// Adds cells of one style. Writing to a string cannot fail, so those results are dropped.
    fn add(&mut self, cells: &[Cell], x: usize, y: usize) {
        let (ink, ground, modifier) =
            (colour(cells[0].fg).unwrap_or(INK), colour(cells[0].bg), cells[0].modifier);
        let content: String = cells.iter().map(Cell::symbol).collect();
        let width = content.width() * CELL_WIDTH;
        let faded = if modifier.contains(Modifier::DIM) { " opacity=\".6\"" } else { "" };
        let mut fill = |(left, top, width, height): Rectangle, colour: &str, faded: &str| {
            let (x, y) = (x + left, y + top);
            let _ = writeln!(
                self.shapes,
                "<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" fill=\"{colour}\"{faded}/>"
            );
        };
        if let Some(ground) = ground {
            fill((0, 0, width, CELL_HEIGHT), ground, "");
        }
        if modifier.contains(Modifier::UNDERLINED) {
            fill((0, CELL_HEIGHT - 2, width, 1), ink, "");
        }
        if let Some(rectangles) = content.chars().next().and_then(|first| rectangles(first, width))
        {
            for rectangle in rectangles {
                fill(rectangle, ink, faded);
            }
            return;
        }
        let shown = content.trim_matches(' ');
        if !shown.is_empty() {
            let x = x + (content.len() - content.trim_start_matches(' ').len()) * CELL_WIDTH;
            let weight =
                if modifier.contains(Modifier::BOLD) { " font-weight=\"bold\"" } else { "" };
            let escaped = shown.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
            let (baseline, length) = (y + CELL_HEIGHT - 4, shown.width() * CELL_WIDTH);
            let _ = writeln!(
                self.text,
                "<text x=\"{x}\" y=\"{baseline}\" textLength=\"{length}\" fill=\"{ink}\"{weight}{faded} xml:space=\"preserve\">{escaped}</text>"
            );
        }
    }
}

/// Left, top, width and height within a cell.
type Rectangle = (usize, usize, usize, usize);

/// Lines and bars as rectangles, because fonts leave gaps between them.
fn rectangles(character: char, width: usize) -> Option<Vec<Rectangle>> {
    let (middle_x, middle_y) = (CELL_WIDTH / 2, CELL_HEIGHT / 2);
    let left = (0, middle_y, middle_x + 1, 1);
    let right = (middle_x, middle_y, CELL_WIDTH - middle_x, 1);
    let up = (middle_x, 0, 1, middle_y + 1);
    let down = (middle_x, middle_y, 1, CELL_HEIGHT - middle_y);
    Some(match character {
        '─' => vec![(0, middle_y, width, 1)],
        '│' => vec![up, down],
        '┌' => vec![right, down],
        '┐' => vec![left, down],
        '└' => vec![right, up],
        '┘' => vec![left, up],
        '├' => vec![up, down, right],
        '┤' => vec![up, down, left],
        '▁'..='█' => {
            let height = (character as usize - '▁' as usize + 1) * CELL_HEIGHT / 8;
            vec![(0, CELL_HEIGHT - height, CELL_WIDTH, height)]
        }
        '▉'..='▏' => {
            vec![(0, 0, ('▏' as usize - character as usize + 1) * CELL_WIDTH / 8, CELL_HEIGHT)]
        }
        _ => return None,
    })
}

fn colour(colour: Color) -> Option<&'static str> {
    Some(match colour {
        Color::Black => "#101214",
        Color::Red => "#c93c37",
        Color::Green => "#4cc38a",
        Color::Yellow => "#e5c03c",
        Color::Blue => "#2f6fc4",
        Color::Magenta => "#b558c9",
        Color::Cyan => "#3cbcd8",
        Color::Gray => "#d0d4d8",
        Color::DarkGray => "#69717a",
        Color::LightRed => "#ff6b66",
        Color::LightGreen => "#7ee2a0",
        Color::LightYellow => "#f5e67a",
        Color::LightBlue => "#64a8ff",
        Color::LightMagenta => "#e08cf0",
        Color::LightCyan => "#7fdcf0",
        Color::White => "#ffffff",
        Color::Reset | Color::Rgb(..) | Color::Indexed(_) => return None,
    })
}
