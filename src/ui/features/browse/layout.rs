//! Where the parts of the panes go. Both drawing and scrolling take their sizes from here.

use ratatui::layout::Rect;

use super::view::{HexView, ViewOptions};
use crate::analysis::offset::Offset;
use crate::ui::document::Document;
use crate::ui::features::api::Scene;
use crate::ui::platform::Focus;
use crate::ui::widgets::{split_bottom, split_columns, split_rows};

/// The least that the Tokens pane needs for all its columns.
const TOKENS_WIDTH: usize = 38;
/// With less room than this beside the Tokens pane, running text goes above it.
const TEXT_WIDTH: usize = 78;
const BYTES_PER_ROW: [usize; 7] = [32, 24, 16, 12, 8, 6, 4];

pub(super) struct PaneLayout {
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
    pub offset_width: usize,
    pub bytes_per_row: usize,
}

impl PaneLayout {
    pub fn of(document: &Document, scene: &Scene, options: ViewOptions) -> Self {
        let (area, layer) = (scene.regions().main, document.layer());
        let (upper, stats) = split_bottom(area, stats_rows(area.height, document.focus, scene));

        let [plain_offset, stream_offset] = [
            Offset::Plain(0).among(layer.output_len()),
            Offset::Stream(0).among(layer.stream_len()),
        ];
        let offset_width = plain_offset.len().max(stream_offset.len());
        let width = usize::from(upper.width);
        let room = width.saturating_sub(TOKENS_WIDTH.max(width * 34 / 100));
        let bytes_per_row = bytes_per_row(offset_width, room);
        let (hex, tokens) = match options.as_text {
            true if room < TEXT_WIDTH => {
                split_bottom(upper, (usize::from(upper.height) / 3).max(4))
            }
            true => split_columns(upper, room),
            false => split_columns(upper, hex_pane_width(offset_width, bytes_per_row)),
        };

        let needed = layer.output_len().div_ceil(bytes_per_row);
        let plain_rows = plain_rows(inside(hex).height.into(), needed, options, document.focus);
        let (plain, rest) = split_rows(inside(hex), plain_rows);
        let (hex_rule, stream) = split_rows(rest, usize::from(plain.height > 0));

        let (_, below_heading) = split_rows(inside(tokens), 1);
        let (list, detail) = split_bottom(below_heading, detail_rows(below_heading.height));
        Self {
            hex,
            tokens,
            stats,
            plain,
            hex_rule,
            stream,
            list,
            detail,
            offset_width,
            bytes_per_row,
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

fn inside(frame: Rect) -> Rect {
    ratatui::widgets::Block::bordered().inner(frame)
}

fn stats_rows(height: u16, focus: Focus, scene: &Scene) -> usize {
    match height {
        _ if scene.playback.is_some() || scene.hides_answer => 0,
        42.. => 13,
        29.. => 10,
        20.. => 6,
        _ if focus == Focus::Stats => 6,
        17.. => 3,
        _ => 0,
    }
}

fn detail_rows(height: u16) -> usize {
    match height {
        26.. => 10,
        18.. => 8,
        12.. => 7,
        5.. => usize::from(height).div_ceil(2),
        _ => 0,
    }
}

/// The offset, the hex, the text column and the frame.
fn hex_pane_width(offset_width: usize, bytes_per_row: usize) -> usize {
    (offset_width + 1) + (3 * bytes_per_row + 2) + bytes_per_row + 2
}

fn bytes_per_row(offset_width: usize, room: usize) -> usize {
    // Offsets take some columns from the Tokens pane, so that a row keeps its bytes.
    let fits = |&bytes: &usize| hex_pane_width(offset_width - 2, bytes) <= room;
    BYTES_PER_ROW.into_iter().find(fits).unwrap_or(4)
}

/// How many of the Hex pane's `rows` the plain bytes get, when as hex they fill `needed`.
fn plain_rows(rows: usize, needed: usize, options: ViewOptions, focus: Focus) -> usize {
    const LEAST_FOR_BOTH: usize = 7;

    let stream_rows = (rows * 35 / 100).max(2);
    let above_stream = rows.saturating_sub(stream_rows + 1);
    match (options.hex, focus) {
        (HexView::Plain, _) => rows,
        (HexView::Stream, _) => 0,
        (HexView::Both, Focus::Stream) if rows < LEAST_FOR_BOTH => 0,
        (HexView::Both, Focus::Stream) if options.as_text => above_stream,
        (HexView::Both, _) if rows < LEAST_FOR_BOTH || options.as_text => rows,
        (HexView::Both, _) => above_stream.min(needed.max(2) + 1),
    }
}
