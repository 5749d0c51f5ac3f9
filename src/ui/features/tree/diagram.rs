//! Drawing an outline, with the codes and the counts in columns beside it.

use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use super::outline::{Row, Stroke, Subject};
use crate::analysis::code_tree::CodeTree;
use crate::text::{clipped, grouped};
use crate::ui::platform::{Paint, Target};
use crate::ui::widgets::{Canvas, Segment, cells, more_rows, painted, split_rows, width};

/// The cells after the last level for a label, and at most for the contents of a folded branch.
const LABEL_CELLS: usize = 17;
const FOLD_CELLS: usize = 26;

/// Which codes stand beside the leaves.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Codes {
    /// None, since the tree is not finished.
    Hidden,
    Stream,
    /// Those of the drawn tree, and the stream's.
    Compared,
}

pub struct Diagram<'a> {
    pub tree: &'a CodeTree,
    pub subject: Subject<'a>,
    pub codes: Codes,
}

/// How the width is shared out, in cells.
struct Columns {
    count: usize,
    /// The drawn tree's codes and the stream's, each 0 where they are not shown.
    built: usize,
    stream: usize,
    level: usize,
    /// How many levels have room, and how many are left out from the root on.
    levels: usize,
    skipped: usize,
    /// Where the counts and the codes start.
    figures_at: usize,
}

impl Diagram<'_> {
    pub fn draw(&self, area: Rect, canvas: &mut Canvas) {
        let (heading, area) = split_rows(area, 1);
        let height = usize::from(area.height);
        let mut columns = self.columns(area.width.into());
        let rows = self.subject.rows(height, columns.skipped + columns.levels);
        if rows.iter().all(|row| row.end.is_none_or(|node| self.subject.shape.is_leaf(node))) {
            // With nothing folded the figures can stand nearer to their leaves.
            let needed = rows.iter().map(|row| width(&self.branches(row, &columns)) + 2).max();
            columns.figures_at = columns.figures_at.min(needed.unwrap_or(0).max(LABEL_CELLS));
        }
        let top = self.row_in_sight(&rows).saturating_sub(height / 2);
        let top = top.min(rows.len().saturating_sub(height));
        canvas.text(heading, (0, 0), more_rows(top..top + height, rows.len()), Paint::Strong);
        canvas.text(heading, (columns.figures_at, 0), &self.heading(&columns), Paint::Label);
        for (line, row) in rows.iter().skip(top).take(height).enumerate() {
            canvas.line(area, (0, line), &self.branches(row, &columns));
            let Some(node) = row.end else { continue };
            canvas.line(area, (columns.figures_at, line), &self.figures(node, &columns));
            if let Some(&leaf) = self.subject.shape.leaves_under(node).first() {
                canvas.target(cells(area, (0, line), usize::MAX), Target::Row(leaf));
            }
        }
    }

    fn row_in_sight(&self, rows: &[Row]) -> usize {
        let is_wanted = |row: &Row| match self.subject.lit {
            Some(leaf) => row.end == Some(leaf),
            None => row.root.is_some() && row.root == self.subject.joined,
        };
        rows.iter().position(is_wanted).unwrap_or(0)
    }

    /// The levels narrow first, then the stream's codes go unless they are the point, and then levels.
    fn columns(&self, width: usize) -> Columns {
        let Subject { shape, roots, .. } = self.subject;
        let leaves = roots.iter().flat_map(|&root| shape.leaves_under(root));
        let depth = leaves.map(|leaf| shape.path(leaf).len() - 1).max().unwrap_or(1);
        let longest = self.tree.leaves.iter().map(|leaf| leaf.code.len()).max().unwrap_or(0);
        let count = grouped(self.tree.shape.weight(self.tree.root)).len().max(4) + 1;
        let (mut built, mut stream) = match self.codes {
            Codes::Hidden => (0, 0),
            Codes::Stream => (0, longest.max(4) + 2),
            Codes::Compared => (depth.max(5) + 2, longest.max(6) + 4),
        };
        let root = if self.codes == Codes::Hidden { count + 1 } else { 1 };
        let room = |codes: usize| width.saturating_sub(root + LABEL_CELLS + count + codes);
        let level = if 3 * depth <= room(built + stream) { 3 } else { 2 };
        if level * depth > room(built + stream) {
            // The drawn tree spells its own codes along its branches.
            built = 0;
            stream = if self.codes == Codes::Compared { stream.min(width / 3) } else { 0 };
        }
        let levels = (room(built + stream) / level).max(1);
        let skipped = self.subject.lit_path().len().saturating_sub(levels + 1);
        let figures_at =
            (root + level * depth + FOLD_CELLS).min(width.saturating_sub(count + built + stream));
        Columns { count, built, stream, level, levels, skipped, figures_at }
    }

    fn heading(&self, &Columns { count, built, stream, .. }: &Columns) -> String {
        let built = if built > 0 { format!("{:built$}", "  built") } else { String::new() };
        let stream = match self.codes {
            _ if stream == 0 => "",
            Codes::Compared => "    stream",
            _ => "  code",
        };
        format!("{:>count$}{built}{stream}", "uses")
    }

    /// The lines of a row and what they lead to.
    fn branches(&self, row: &Row, columns: &Columns) -> Vec<Segment> {
        let mut line = vec![self.root(row, columns)];
        for &stroke in row.strokes.iter().skip(columns.skipped) {
            line.extend(strokes(stroke, columns.level));
        }
        line.push(painted(" ", Paint::Plain));
        let (label, paint) = self.label(row.end);
        let room = columns.figures_at.saturating_sub(width(&line) + 1);
        line.push(painted(clipped(&label, room), paint));
        line
    }

    /// While there are several trees, each starts with its weight.
    fn root(&self, row: &Row, &Columns { count, skipped, .. }: &Columns) -> Segment {
        let cut = if skipped > 0 { "…" } else { " " };
        match row.root {
            _ if self.codes != Codes::Hidden => painted(cut, Paint::Label),
            None => painted(format!("{:count$}{cut}", ""), Paint::Label),
            Some(root) => {
                let paint =
                    if row.root == self.subject.joined { Paint::Marker } else { Paint::Strong };
                painted(format!("{:>count$}{cut}", grouped(self.subject.shape.weight(root))), paint)
            }
        }
    }

    fn label(&self, end: Option<usize>) -> Segment {
        let Some(node) = end else { return painted("no code", Paint::Faint) };
        if let Some(leaf) = self.tree.leaves.get(node) {
            let paint = match leaf.uses {
                _ if end == self.subject.lit => Paint::Selected,
                0 => Paint::Label,
                _ => Paint::Plain,
            };
            return painted(&leaf.label, paint);
        }
        let mut leaves = self.subject.shape.leaves_under(node);
        leaves.sort_by_key(|&leaf| std::cmp::Reverse(self.tree.leaves[leaf].uses));
        let labels: Vec<&str> = leaves.iter().map(|&leaf| &*self.tree.leaves[leaf].label).collect();
        painted(format!("▸ {}: {}", labels.len(), labels.join(" ")), Paint::Label)
    }

    fn figures(
        &self,
        node: usize,
        &Columns { count, built, stream, .. }: &Columns,
    ) -> Vec<Segment> {
        let shape = self.subject.shape;
        let mut line =
            vec![painted(format!("{:>count$}", grouped(shape.weight(node))), Paint::Label)];
        let Some(leaf) = self.tree.leaves.get(node) else { return line };
        let paint = if Some(node) == self.subject.lit { Paint::Marker } else { Paint::Plain };
        let own = shape.code(node);
        if built > 0 {
            line.push(painted(format!("{:built$}", format!("  {own}")), paint));
        }
        let mark = match self.codes {
            Codes::Compared if own == leaf.code => "  = ",
            Codes::Compared => "  ≠ ",
            _ => "  ",
        };
        if stream > 0 {
            line.push(painted(mark, Paint::Strong));
            line.push(painted(clipped(&leaf.code, stream.saturating_sub(mark.width())), paint));
        }
        line
    }
}

/// One level of one row, in two or three cells.
fn strokes(stroke: Stroke, cells: usize) -> [Segment; 3] {
    let ink = |is_lit| if is_lit { Paint::Marker } else { Paint::Faint };
    let edge = |corner, is_reached, digit, is_lit| {
        [
            painted(corner, ink(is_reached)),
            painted(digit, if is_lit { Paint::Selected } else { Paint::Label }),
            painted("─".repeat(cells - 2), ink(is_lit)),
        ]
    };
    let gap = |line, is_lit| {
        let space = |cells| painted(" ".repeat(cells), Paint::Plain);
        [painted(line, ink(is_lit)), space(1), space(cells - 2)]
    };
    match stroke {
        Stroke::Fork { is_reached, is_lit } => edge("┬", is_reached, "0", is_lit),
        Stroke::Turn { is_lit } => edge("└", is_lit, "1", is_lit),
        Stroke::Down { is_lit } => gap("│", is_lit),
        Stroke::Blank => gap(" ", false),
    }
}
