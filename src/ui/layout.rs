//! Where everything goes. Both drawing and scrolling take their sizes from here.

use ratatui::layout::Rect;

use crate::ui::State;
use crate::ui::state::{Focus, HexView, Screen};
use crate::ui::widgets::canvas::{split_bottom, split_columns, split_rows};
use crate::ui::widgets::rows::Rows;

/// The least that the Tokens pane needs for all its columns.
const TOKENS_WIDTH: usize = 38;
/// With less room than this beside the Tokens pane, running text goes above it.
const TEXT_WIDTH: usize = 78;
const BYTES_PER_ROW: [usize; 6] = [32, 24, 16, 12, 8, 4];

pub(super) struct Layout {
    pub header: Rect,
    pub footer: Rect,
    /// All between those two, but for the banner.
    pub body: Rect,
    /// What a popup may cover: all but a lesson's caption.
    pub popup_room: Rect,
    /// A lesson's caption, or what is wrong with the stream.
    pub banner: Rect,
    pub tape: Rect,
    pub hex: Rect,
    pub tokens: Rect,
    pub stats: Rect,
    /// The rows of bytes inside the Hex pane, and the rule between them. Any can be empty.
    pub plain: Rect,
    pub hex_rule: Rect,
    pub stream: Rect,
    /// Inside the Tokens pane: the list under its heading, and the selected token's details.
    pub list: Rect,
    pub detail: Rect,
    pub offset_digits: usize,
    pub bytes_per_row: usize,
}

/// The width of a row of hex with its offset and its text column.
fn hex_row_width(offset_digits: usize, bytes: usize) -> usize {
    offset_digits + 1 + 3 * bytes + 2 + bytes
}

fn inside(frame: Rect) -> Rect {
    ratatui::widgets::Block::bordered().inner(frame)
}

impl Layout {
    pub fn of(state: &State) -> Self {
        let (header, rest) = split_rows(state.area, 1);
        let (rest, footer) = split_bottom(rest, 1);
        let is_stepping = matches!(state.screen, Screen::Step(_));
        let is_browsing = matches!(state.screen, Screen::Panes | Screen::Edit);
        let is_tall = rest.height >= 32;

        let banner_rows = match &state.lesson {
            Some(_) => 5 + usize::from(rest.width < 110),
            None if state.model.fault_count() > 0 && is_browsing && rest.height >= 16 => {
                5 + usize::from(is_tall)
            }
            None => 0,
        };
        let (body, banner) = split_bottom(rest, banner_rows);
        let popup_room = if state.lesson.is_some() { body } else { rest };
        let (tape, rest) =
            split_rows(body, if is_stepping { 8 + 2 * usize::from(is_tall) } else { 0 });
        let stats_rows = match rest.height {
            _ if is_stepping || state.hides_answer() => 0,
            42.. => 13,
            29.. => 10,
            20.. => 6,
            _ if state.focus == Focus::Stats => 6,
            17.. => 3,
            _ => 0,
        };
        let (main, stats) = split_bottom(rest, stats_rows);

        let layer = state.layer();
        let largest = layer.stream().len().max(layer.output().len()).saturating_sub(1);
        let offset_digits = format!("{largest:04x}").len();
        let width = usize::from(main.width);
        let room = width.saturating_sub(TOKENS_WIDTH.max(width * 34 / 100));
        // Long offsets take their columns from the Tokens pane, so that a row keeps its bytes.
        let fits = |&bytes: &usize| hex_row_width(offset_digits.min(5), bytes) + 2 <= room;
        let bytes_per_row = BYTES_PER_ROW.into_iter().find(fits).unwrap_or(4);
        let hex_width = hex_row_width(offset_digits, bytes_per_row) + 2;
        let (hex, tokens) = match state.view.as_text {
            true if room < TEXT_WIDTH => split_bottom(main, (usize::from(main.height) / 3).max(4)),
            true => split_columns(main, room),
            false => split_columns(main, hex_width),
        };

        let (plain, rest) =
            split_rows(inside(hex), plain_rows(state, inside(hex).height.into(), bytes_per_row));
        let (hex_rule, stream) = split_rows(rest, usize::from(plain.height > 0));

        let (_, below_heading) = split_rows(inside(tokens), 1);
        let detail_rows = match below_heading.height {
            26.. => 10,
            18.. => 8,
            12.. => 7,
            5.. => usize::from(below_heading.height).div_ceil(2),
            _ => 0,
        };
        let (list, detail) = split_bottom(below_heading, detail_rows);
        Self {
            header,
            footer,
            body,
            popup_room,
            banner,
            tape,
            hex,
            tokens,
            stats,
            plain,
            hex_rule,
            stream,
            list,
            detail,
            offset_digits,
            bytes_per_row,
        }
    }

    pub fn plain_rows<'a>(&self, state: &'a State) -> Rows<'a> {
        let bytes = state.layer().output();
        if state.view.as_text {
            Rows::Prose {
                width: usize::from(self.plain.width).saturating_sub(self.offset_digits + 1).max(1),
                bytes,
            }
        } else {
            Rows::Grid { width: self.bytes_per_row, len: bytes.len() }
        }
    }

    pub fn stream_rows(&self, state: &State) -> Rows<'static> {
        // An editor's cursor can stand after the last byte, to add more.
        Rows::Grid {
            width: self.bytes_per_row,
            len: state.layer().stream().len() + usize::from(state.is_editing()),
        }
    }

    /// The rows at the top of the plain bytes that show a source that is out of sight, with their rule.
    pub fn source_strip_rows(&self) -> usize {
        match self.plain.height {
            14.. => 4,
            7.. => 3,
            3.. => 2,
            _ => 0,
        }
    }
}

/// How many of the Hex pane's rows the plain bytes get.
fn plain_rows(state: &State, rows: usize, bytes_per_row: usize) -> usize {
    const LEAST_FOR_BOTH: usize = 7;
    let stream_rows = (rows * 35 / 100).max(2);
    match state.view.hex {
        HexView::Stream => 0,
        HexView::Both if rows < LEAST_FOR_BOTH && state.focus == Focus::Stream => 0,
        HexView::Both if rows < LEAST_FOR_BOTH => rows,
        HexView::Both if state.view.as_text && state.focus != Focus::Stream => rows,
        HexView::Both if state.view.as_text => rows - 1 - stream_rows,
        HexView::Both => (state.layer().output().len().div_ceil(bytes_per_row).max(2) + 1)
            .min(rows - 1 - stream_rows),
        HexView::Plain => rows,
    }
}
