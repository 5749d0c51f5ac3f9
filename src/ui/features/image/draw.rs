//! The two maps, and the lines about the selected pixel under them.

use ratatui::layout::Rect;
use ratatui::style::{Color, Style};

use super::grid::Grid;
use crate::analysis::describe::sentence;
use crate::analysis::picture::{Patch, Thumbnail};
use crate::codec::{Raster, Spot};
use crate::text::{clipped, grouped};
use crate::ui::document::Document;
use crate::ui::features::api::Scene;
use crate::ui::platform::{Heat, Paint, Target, Theme};
use crate::ui::widgets::{
    Canvas, Segment, cells, heat_legend, padded, painted, part, split_bottom, split_columns,
};

const FACT_ROWS: usize = 4;
const SHADES: [char; 5] = [' ', '░', '▒', '▓', '█'];

/// How one of the maps shows a patch: as a colour, or without colours as a shade.
struct Look {
    colour: fn(Theme, Patch) -> Option<Color>,
    shade: fn(Patch) -> char,
}

const PICTURE: Look = Look {
    colour: |theme, patch| theme.rgb(patch.colour),
    shade: |patch| {
        let brightness: usize = patch.colour.into_iter().map(usize::from).sum();
        SHADES[brightness * SHADES.len() / (3 * 256)]
    },
};
const COST: Look = Look {
    colour: |theme, patch| theme.heat_colour(patch.bits_per_byte),
    shade: |patch| Heat::of(patch.bits_per_byte).shade(),
};

/// The frames of the picture and of the cost map, and the lines under them.
fn areas(scene: &Scene) -> [Rect; 3] {
    let (maps, facts) = split_bottom(scene.regions().main, FACT_ROWS);
    let (left, right) = split_columns(maps, usize::from(maps.width) / 2);
    [left, right, padded(facts)]
}

pub(super) fn grid(raster: &Raster, scene: &Scene) -> Grid {
    let [frame, ..] = areas(scene);
    Grid::fitting(raster.size(), (frame.width.saturating_sub(2), frame.height.saturating_sub(2)))
}

pub(super) fn draw(thumbnail: &Thumbnail, document: &Document, scene: &Scene, canvas: &mut Canvas) {
    let ([left, right, below], raster) = (areas(scene), &thumbnail.raster);
    let (grid, spot) = (grid(raster, scene), raster.spot_of(document.selection().offset));
    let (width, height) = raster.size();
    let size = [painted(format!("{} × {}", grouped(width), grouped(height)), Paint::Plain)];
    let is_damaged = document.model().fault_count() > 0;
    let title = if is_damaged { "Image, from a damaged stream" } else { "Image" };

    for (frame, title, right, look) in
        [(left, title, &size[..], PICTURE), (right, "Cost", &[], COST)]
    {
        let inside = canvas.frame(frame, title, right, false);
        let (columns, rows) = grid.size();
        let margin = |room: u16, used: usize| usize::from(room).saturating_sub(used) / 2;
        let map =
            part(inside, (margin(inside.width, columns), margin(inside.height, rows)), grid.size());
        draw_map(thumbnail, grid, &look, map, canvas);
        if let Some(spot) = spot {
            let cell = (grid.across.dot_of(spot.column), grid.down.dot_of(spot.row) / 2);
            canvas.text(map, cell, "+", Paint::Source);
        }
    }

    let room = usize::from(below.width);
    let line = |text: String, paint| vec![painted(clipped(&text, room), paint)];
    let token = document.selected_item().map(|item| sentence(document.layer(), &item));
    let facts: [Vec<Segment>; FACT_ROWS] = [
        heat_legend(scene.theme),
        line(costliest(thumbnail).unwrap_or_default(), Paint::Plain),
        line(whereabouts(spot, document), Paint::Strong),
        line(token.unwrap_or_default(), Paint::Plain),
    ];
    canvas.line_right(below, 0, &facts[0]);
    canvas.lines(part(below, (0, 1), (room, FACT_ROWS)), &facts[1..]);
}

fn draw_map(thumbnail: &Thumbnail, grid: Grid, look: &Look, area: Rect, canvas: &mut Canvas) {
    let theme = canvas.theme;
    for row in 0..usize::from(area.height) {
        for column in 0..usize::from(area.width) {
            let columns = grid.across.pixels_of(column);
            let [upper, lower] = [2 * row, 2 * row + 1].map(|dot| {
                let rows = (dot < grid.down.dots).then(|| grid.down.pixels_of(dot))?;
                thumbnail.patch(columns.clone(), rows)
            });
            let colour = |patch: Option<Patch>| (look.colour)(theme, patch?);
            let (symbol, style) = match (upper, colour(upper)) {
                (None, _) => ('?', theme.style(Paint::Faint)),
                (Some(patch), None) => ((look.shade)(patch), Style::new()),
                (_, fg) => ('▀', Style { fg, bg: colour(lower), ..Style::new() }),
            };
            canvas.styled(area, (column, row), symbol.encode_utf8(&mut [0; 4]), style);
            let pixel = Target::Cell(columns.start, grid.down.pixels_of(2 * row).start);
            canvas.target(cells(area, (column, row), 1), pixel);
        }
    }
}

fn costliest(thumbnail: &Thumbnail) -> Option<String> {
    let (columns, rows, cost) = thumbnail.costliest()?;
    let (width, height) = thumbnail.raster.size();
    let mean = thumbnail.patch(0..width, 0..height)?.bits_per_byte;
    Some(format!(
        "Costliest: columns {}–{}, rows {}–{}, at {cost:.2} bits a byte (mean {mean:.2}).",
        columns.start,
        columns.end - 1,
        rows.start,
        rows.end - 1
    ))
}

fn whereabouts(spot: Option<Spot>, document: &Document) -> String {
    let Some(Spot { column, row, pass, filter_at }) = spot else {
        return "The selection lies after the last pixel.".into();
    };
    let filter = match document.layer().known_byte(filter_at) {
        Some(filter) => format!("{} ({filter})", Raster::filter_name(filter)),
        None => "unknown".into(),
    };
    let pass = pass.map(|pass| format!(" · pass {pass}")).unwrap_or_default();
    format!("Row {row}, column {column}{pass} · the row's filter is {filter}")
}
