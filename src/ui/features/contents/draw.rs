//! The browser's table. Only the rows in sight are built.

use super::browser::Browser;
use super::rows::{Order, Row, Rows};
use crate::analysis::contents::{Part, State};
use crate::analysis::describe::capitalised;
use crate::analysis::describe::section_name;
use crate::model::ratio;
use crate::text::{clipped, counted, fitted, grouped, percent, printable, shortened};
use crate::ui::features::api::Scene;
use crate::ui::platform::{Paint, Target};
use crate::ui::widgets::{
    Canvas, Segment, cells, padded, painted, spaced, split_bottom, split_rows,
};

/// The cells of the pointer, the state and the fold mark.
const MARKS_WIDTH: usize = 5;
const SIZE_WIDTH: usize = 12;
const RATIO_WIDTH: usize = 7;
const LEGEND: &str = "✓ verified  · unverified  ✗ damaged  ? unsupported  › opens";

/// The frame, the headings and the line about the chosen row take the others.
pub(super) fn list_height(scene: &Scene) -> usize {
    usize::from(scene.regions().main.height).saturating_sub(4)
}

pub(super) fn draw(browser: &Browser, scene: &Scene, canvas: &mut Canvas) {
    let (rows, area) = (&browser.rows, scene.regions().main);
    let title = rows.contents().map_or_else(
        || rows.layer().stats().section_summary(rows.layer().format()),
        |it| it.summary(),
    );
    let filter = if rows.filter.is_empty() {
        String::new()
    } else {
        format!("“{}” · ", clipped(&rows.filter, 16))
    };
    let place = format!(
        "{filter}{}/{}",
        grouped((browser.chosen + 1).min(rows.shown.len())),
        grouped(rows.shown.len())
    );
    let title = clipped(&title, usize::from(area.width).saturating_sub(place.len() + 7));
    let inside = canvas.frame(area, &title, &[painted(place, Paint::Label)], true);
    if rows.contents().is_some() {
        canvas.line(split_bottom(area, 1).1, (1, 0), &spaced(&[painted(LEGEND, Paint::Label)]));
    }

    let name_width =
        usize::from(inside.width).saturating_sub(MARKS_WIDTH + 2 * SIZE_WIDTH + RATIO_WIDTH + 1);
    canvas.line(inside, (0, 0), &headings(rows.order, name_width));
    let (list, last_line) = split_bottom(split_rows(inside, 1).1, 1);
    let visible = rows.shown.iter().enumerate().skip(browser.top).take(list.height.into());
    for (line, (index, &row)) in visible.enumerate() {
        canvas.line(list, (0, line), &table_row(rows, row, index == browser.chosen, name_width));
        canvas.target(cells(list, (0, line), usize::MAX), Target::Row(index));
    }
    let (text, paint) = about(rows, browser.chosen_row());
    canvas.text(padded(last_line), (0, 0), &text, paint);
}

fn headings(sorted_by: Order, name_width: usize) -> Vec<Segment> {
    let heading = |order, text: &str, lay_out: &dyn Fn(String) -> String| {
        let (arrow, paint) =
            if order == sorted_by { ("↓", Paint::Strong) } else { ("", Paint::Label) };
        painted(lay_out(format!("{arrow}{text}")), paint)
    };
    vec![
        heading(Order::State, "", &|text| fitted(&format!(" {text}"), MARKS_WIDTH)),
        heading(Order::Name, "name", &|text| fitted(&text, name_width)),
        heading(Order::Plain, "plain", &|text| format!("{text:>SIZE_WIDTH$}")),
        heading(Order::Stream, "stream", &|text| format!("{text:>SIZE_WIDTH$}")),
        heading(Order::Ratio, "ratio", &|text| format!("{text:>RATIO_WIDTH$}")),
    ]
}

fn table_row(rows: &Rows, row: Row, is_chosen: bool, name_width: usize) -> Vec<Segment> {
    let (mark, fold, name, sizes, paint) = match row {
        Row::Part(index) => {
            let part = &rows.parts()[index];
            let fold = match rows.blocks_of(index).next() {
                Some(_) if rows.unfolded.contains(&index) => "▾",
                Some(_) => "▸",
                None => " ",
            };
            let opens = if part.shows_as_stream(&rows.model) { " ›" } else { "" };
            let name = shortened(
                &name_with_target(part),
                name_width.saturating_sub(opens.chars().count()),
            ) + opens;
            let paint = if part.state.is_damaged() { Paint::Fault } else { Paint::Plain };
            (mark(&part.state), fold, name, (part.plain_bytes, part.stream_bytes), paint)
        }
        Row::Block(index, under) => {
            let section = &rows.sections()[index];
            let name = format!(
                "{}{}",
                if under.is_some() { "  " } else { "" },
                section_name(section, rows.layer().format())
            );
            let sizes = (section.length, section.bits.div_ceil(8) as usize);
            let paint = if rows.parts().is_empty() { Paint::Plain } else { Paint::Label };
            (painted(" ", paint), " ", name, sizes, paint)
        }
    };
    let (plain, stream, share) =
        (grouped(sizes.0), grouped(sizes.1), percent(ratio(sizes.1, sizes.0)));
    let text = format!(
        "{}{plain:>SIZE_WIDTH$}{stream:>SIZE_WIDTH$}{share:>RATIO_WIDTH$}",
        fitted(&name, name_width)
    );
    vec![
        painted(if is_chosen { "▶" } else { " " }, Paint::Marker),
        mark,
        painted(format!(" {fold} "), Paint::Label),
        painted(text, if is_chosen { Paint::Selected } else { paint }),
    ]
}

fn mark(state: &State) -> Segment {
    match state {
        State::Verified => painted("✓", Paint::Good),
        State::Unverified(_) => painted("·", Paint::Plain),
        State::Damaged(_) => painted("✗", Paint::Fault),
        State::Unsupported(_) => painted("?", Paint::Strong),
    }
}

fn name_with_target(part: &Part) -> String {
    part.shown_name()
        + &part.target().map(|target| format!(" → {}", printable(target))).unwrap_or_default()
}

/// A line on the chosen row.
fn about(rows: &Rows, row: Option<Row>) -> Segment {
    match row {
        None => painted("No name or state fits the filter.", Paint::Strong),
        Some(Row::Block(index, _)) => {
            let section = &rows.sections()[index];
            let tables = counted(section.table_bits.div_ceil(8), "byte");
            painted(
                format!("At stream byte {:#x}; its code tables take {tables}.", section.bit.byte()),
                Paint::Label,
            )
        }
        Some(Row::Part(index)) => {
            let part = &rows.parts()[index];
            let proof = match part.state {
                State::Unverified(why) => why.words(),
                _ => "a checksum covers it, and holds",
            };
            let text = format!(
                "{}: {}.",
                capitalised(part.state.name()),
                part.state.trouble().unwrap_or(proof)
            );
            painted(text, if part.state.trouble().is_some() { Paint::Fault } else { Paint::Label })
        }
    }
}
