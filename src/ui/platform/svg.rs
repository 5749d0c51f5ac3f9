//! The screen as a picture, for slides and pages.

use std::fmt::Write;

use ratatui::buffer::{Buffer, Cell};
use ratatui::style::{Color, Modifier};
use unicode_width::UnicodeWidthStr;

use super::Palette;
use super::colour::Rgb;

const CELL_WIDTH: usize = 9;
const CELL_HEIGHT: usize = 18;
const MARGIN: usize = 10;

pub fn of_buffer(buffer: &Buffer, palette: Palette) -> String {
    let (width, height) = (usize::from(buffer.area.width), usize::from(buffer.area.height));
    let mut drawing = Drawing { palette, shapes: String::new(), text: String::new() };
    let has_pixels = |column: usize, row: usize| {
        column < width && buffer.content.get(row * width + column).is_some_and(is_pixel_pair)
    };
    for (row, cells) in buffer.content.chunks(width.max(1)).enumerate() {
        let mut column = 0;
        for group in cells.chunk_by(go_together) {
            let (at, end) = ((column * CELL_WIDTH, row * CELL_HEIGHT), column + group.len());
            if is_pixel_pair(&group[0]) {
                let goes_on_below = (column..end).all(|column| has_pixels(column, row + 1));
                drawing.add_pixels(group, at, (has_pixels(end, row).into(), goes_on_below.into()));
            } else {
                drawing.add(group, at);
            }
            column = end;
        }
    }
    let (width, height) = (width * CELL_WIDTH + 2 * MARGIN, height * CELL_HEIGHT + 2 * MARGIN);
    let (Drawing { shapes, text, .. }, paper) = (drawing, hex::encode(palette.paper()));
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n\
         <rect width=\"{width}\" height=\"{height}\" rx=\"6\" fill=\"#{paper}\"/>\n\
         <g transform=\"translate({MARGIN} {MARGIN})\" font-family=\"'DejaVu Sans Mono',Menlo,Consolas,monospace\" font-size=\"15\">\n\
         <g shape-rendering=\"crispEdges\">\n{shapes}</g>\n{text}</g>\n</svg>\n"
    )
}

/// Only ASCII has the same width in every monospace font, so other characters are placed singly.
fn go_together(left: &Cell, right: &Cell) -> bool {
    let (first, second) = (left.symbol(), right.symbol());
    let is_one_shape = first == second && matches!(first, "─" | "▀");
    left.style() == right.style() && (first.is_ascii() && second.is_ascii() || is_one_shape)
}

/// Whether a cell is two pixels of an image: its ink above its ground.
fn is_pixel_pair(cell: &Cell) -> bool {
    cell.symbol() == "▀" && cell.bg != Color::Reset
}

/// Writing to a string cannot fail, so those results are dropped.
struct Drawing {
    palette: Palette,
    shapes: String,
    text: String,
}

impl Drawing {
    fn ink_and_ground(&self, cell: &Cell) -> (Rgb, Option<Rgb>) {
        let (ink, ground) = (self.palette.ink(cell.fg), self.palette.ground(cell.bg));
        if cell.modifier.contains(Modifier::REVERSED) {
            (ground.unwrap_or(self.palette.paper()), Some(ink))
        } else {
            (ink, ground)
        }
    }

    fn fill(&mut self, (x, y): (usize, usize), rectangle: Rectangle, colour: Rgb, faded: &str) {
        let (left, top, width, height) = rectangle;
        let (x, y, colour) = (x + left, y + top, hex::encode(colour));
        let _ = writeln!(
            self.shapes,
            "<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" fill=\"#{colour}\"{faded}/>"
        );
    }

    /// Pixels reach under those that are drawn after them, by `overlap` to the right and down.
    /// Otherwise a viewer that smooths edges lets the paper show between them.
    fn add_pixels(&mut self, cells: &[Cell], at: (usize, usize), overlap: (usize, usize)) {
        let (upper, lower) = self.ink_and_ground(&cells[0]);
        let (width, half) = (cells.len() * CELL_WIDTH + overlap.0, CELL_HEIGHT / 2);
        self.fill(at, (0, 0, width, half + 1), upper, "");
        self.fill(at, (0, half, width, half + overlap.1), lower.unwrap_or(upper), "");
    }

    /// Adds cells of one style.
    fn add(&mut self, cells: &[Cell], at: (usize, usize)) {
        let ((ink, ground), modifier) = (self.ink_and_ground(&cells[0]), cells[0].modifier);
        let content: String = cells.iter().map(Cell::symbol).collect();
        let width = content.width() * CELL_WIDTH;
        let faded = if modifier.contains(Modifier::DIM) {
            format!(" opacity=\".{}\"", self.palette.dim_tenths())
        } else {
            String::new()
        };
        if let Some(ground) = ground {
            self.fill(at, (0, 0, width, CELL_HEIGHT), ground, "");
        }
        if modifier.contains(Modifier::UNDERLINED) {
            self.fill(at, (0, CELL_HEIGHT - 2, width, 1), ink, "");
        }
        if let Some(rectangles) = content.chars().next().and_then(|first| rectangles(first, width))
        {
            for rectangle in rectangles {
                self.fill(at, rectangle, ink, &faded);
            }
        } else {
            let weight =
                if modifier.contains(Modifier::BOLD) { " font-weight=\"bold\"" } else { "" };
            self.write(&content, at, &format!("fill=\"#{}\"{weight}{faded}", hex::encode(ink)));
        }
    }

    fn write(&mut self, content: &str, (x, y): (usize, usize), look: &str) {
        let shown = content.trim_matches(' ');
        if shown.is_empty() {
            return;
        }
        let x = x + (content.len() - content.trim_start_matches(' ').len()) * CELL_WIDTH;
        let (baseline, length) = (y + CELL_HEIGHT - 4, shown.width() * CELL_WIDTH);
        // A wide character is narrower than its two cells, and spacing would part a mark from its letter.
        let place = if !shown.is_ascii() && (shown.width() > 1 || shown.chars().count() > 1) {
            format!("x=\"{}\" y=\"{baseline}\" text-anchor=\"middle\"", x + length / 2)
        } else {
            format!("x=\"{x}\" y=\"{baseline}\" textLength=\"{length}\"")
        };
        let escaped = shown.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        let _ = writeln!(self.text, "<text {place} {look} xml:space=\"preserve\">{escaped}</text>");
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
        '┬' => vec![left, right, down],
        '┴' => vec![left, right, up],
        '┼' => vec![left, right, up, down],
        '▀' => vec![(0, 0, width, middle_y)],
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

#[cfg(test)]
mod tests {
    use ratatui::layout::Rect;
    use ratatui::style::Style;

    use super::*;

    fn elements(rows: &[(&str, Style)]) -> Vec<String> {
        let mut buffer = Buffer::empty(Rect::new(0, 0, 4, 2));
        for (row, (text, style)) in (0..).zip(rows) {
            buffer.set_string(0, row, text, *style);
        }
        let picture = of_buffer(&buffer, Palette::Light);
        picture.lines().filter(|line| line.contains(" x=")).map(String::from).collect()
    }

    #[test]
    fn half_blocks_overlap_inside_an_image_but_not_at_its_edge() {
        let style = Style::new().fg(Color::Rgb(1, 2, 3)).bg(Color::Indexed(196));
        assert_eq!(
            elements(&[("▀▀", style), ("▀▀", style)]),
            [
                r##"<rect x="0" y="0" width="18" height="10" fill="#010203"/>"##,
                r##"<rect x="0" y="9" width="18" height="10" fill="#ff0000"/>"##,
                r##"<rect x="0" y="18" width="18" height="10" fill="#010203"/>"##,
                r##"<rect x="0" y="27" width="18" height="9" fill="#ff0000"/>"##,
            ]
        );
    }

    #[test]
    fn a_wide_character_takes_two_cells() {
        assert_eq!(
            elements(&[("世a", Style::new().bg(Color::Indexed(3)))]),
            [
                r##"<rect x="0" y="0" width="18" height="18" fill="#ffd84d"/>"##,
                r##"<rect x="18" y="0" width="9" height="18" fill="#ffd84d"/>"##,
                r##"<text x="9" y="14" text-anchor="middle" fill="#1f2328" xml:space="preserve">世</text>"##,
                r##"<text x="18" y="14" textLength="9" fill="#1f2328" xml:space="preserve">a</text>"##,
            ]
        );
    }
}
