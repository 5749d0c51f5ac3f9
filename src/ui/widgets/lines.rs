//! Lines of text that more than one pane or sheet shows.

use unicode_width::UnicodeWidthStr;

use super::{Segment, painted, wrapped};
use crate::analysis::describe;
use crate::analysis::explain::Verdict;
use crate::analysis::usage::CodeUse;
use crate::codec::{Cost, Item, Kind, Listing, Match, Role};
use crate::model::{DetailedItem, Layer};
use crate::text::{clipped, fitted, grouped};
use crate::ui::platform::Paint;

/// The heading over [`token`].
pub const TOKEN_HEADING: &str = "kind    dist  len bits bytes";
/// The columns of a token before its bytes.
const TOKEN_COLUMNS: usize = 23;

/// An item as a row of a list. `marked` is its paint if it is the selection or a source.
pub fn token(
    layer: &Layer,
    item: &DetailedItem,
    width: usize,
    marked: Option<Paint>,
) -> Vec<Segment> {
    let (room, is_selected) =
        (width.saturating_sub(TOKEN_COLUMNS), marked == Some(Paint::Selected));
    let cell =
        |text: String, paint| painted(text, if is_selected { Paint::Selected } else { paint });
    let number = |value: Option<String>, cells: usize, role| match value {
        Some(value) if is_selected => {
            painted(format!("{value:>cells$}"), Paint::SelectedField(role))
        }
        Some(value) => painted(format!("{value:>cells$}"), Paint::Field(role)),
        None => cell(" ".repeat(cells), Paint::Plain),
    };
    let bits = match item.extras.cost.map(Cost::bits) {
        Some(cost @ ..99.9) => format!("{cost:.1}"),
        _ => shortened(item.bits, 4),
    };
    let bytes = || describe::produced(layer, item, room);
    let (mut row, rest, paint) = match item.kind {
        Kind::Structure { name } => (
            vec![cell(fitted(name, 17), Paint::Label)],
            clipped(&item.detail().note, room),
            Paint::Label,
        ),
        Kind::Fault { code } => {
            (vec![cell(fitted(&format!("✗ {code}"), 17), Paint::Fault)], bytes(), Paint::Fault)
        }
        kind => {
            let (distance, length) = match kind {
                Kind::Triple { distance, .. } => (Some(distance), Some(item.length - 1)),
                Kind::Word => (None, Some(item.length)),
                _ => (item.back_reference().map(Match::distance), item.repeat_length()),
            };
            let paint = if item.repeat_length().is_some() { Paint::Repeat } else { Paint::Plain };
            let name =
                if item.literal().is_some() { "lit".into() } else { describe::kind_name(item) };
            (
                vec![
                    cell(fitted(&name, 6), paint),
                    number(distance.map(|it| shortened(it as u64, 6)), 6, Role::Distance),
                    number(length.map(|it| shortened(it as u64, 4)), 5, Role::Length),
                ],
                bytes(),
                paint,
            )
        }
    };
    row.extend([
        cell(format!("{bits:>5} "), Paint::Label),
        painted(if is_selected { fitted(&rest, room) } else { rest }, marked.unwrap_or(paint)),
    ]);
    row
}

/// A number in thousands or millions, if it has more digits than there are cells.
fn shortened(number: u64, cells: u32) -> String {
    match number {
        _ if number < 10u64.pow(cells) => number.to_string(),
        _ if number / 1000 < 10u64.pow(cells - 1) => format!("{}k", number / 1000),
        _ => format!("{}M", number / 1_000_000),
    }
}

/// The first fields of an item: the bits as they lie in the stream, and their meaning.
/// Each takes a line, or more if it is wider than `width` and `most` lines leave room for that.
pub fn fields(layer: &Layer, item: &DetailedItem, width: usize, most: usize) -> Vec<Vec<Segment>> {
    const INDENT: &str = "  ";

    let shown = item.detail().fields.iter().take(most);
    let raw: Vec<String> = shown.clone().map(|field| describe::raw(layer, field)).collect();
    let widest = raw.iter().map(|raw| raw.width()).max().unwrap_or(0);
    let (mut lines, mut spare) = (Vec::new(), most - raw.len());
    for (field, raw) in shown.zip(&raw) {
        let (bits_paint, meaning_paint) = match field.role {
            role @ (Role::Distance | Role::Length | Role::Damage) => {
                (Paint::Field(role), Paint::Field(role))
            }
            _ => (Paint::Plain, Paint::Label),
        };
        let meaning = describe::meaning(field);
        // A long meaning moves out of its column, towards the bits.
        let column = width.saturating_sub(meaning.width()).clamp(raw.width() + 1, widest + 1);
        let bits = painted(fitted(raw, column), bits_paint);
        let below = wrapped(&meaning, width.saturating_sub(INDENT.len()), meaning_paint);
        if column + meaning.width() <= width || below.len() > spare {
            lines.push(vec![bits, painted(meaning, meaning_paint)]);
        } else {
            spare -= below.len();
            lines.push(vec![bits]);
            lines.extend(
                below.into_iter().map(|line| [vec![painted(INDENT, Paint::Plain)], line].concat()),
            );
        }
    }
    lines
}

/// The entries of a listing, in as many columns as fit.
pub fn listing_grid(listing: &Listing, width: usize) -> Vec<Vec<Segment>> {
    const GAP: usize = 2;

    let widest =
        |cell: usize| listing.entries.iter().map(|entry| entry[cell].width()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..listing.entries.first().map_or(0, Vec::len)).map(widest).collect();
    let columns = (width / (widths.iter().sum::<usize>() + widths.len() + GAP)).max(1);
    let laid_out = |entry: &Vec<String>| {
        let paint = |index| if index == 0 { Paint::Label } else { Paint::Plain };
        let cells = entry.iter().zip(&widths).enumerate();
        let cells =
            cells.map(|(index, (text, width))| painted(fitted(text, width + 1), paint(index)));
        cells.chain([painted(" ".repeat(GAP), Paint::Plain)]).collect::<Vec<_>>()
    };
    listing.entries.chunks(columns).map(|row| row.iter().flat_map(laid_out).collect()).collect()
}

/// Symbols with their codes and uses, in as many columns as fit.
pub fn code_grid(codes: &[CodeUse], width: usize) -> Vec<Vec<Segment>> {
    const LONGEST_CODE_SHOWN: usize = 32;

    let widest = |cells: fn(&CodeUse) -> usize| codes.iter().map(cells).max().unwrap_or(0);
    let label = widest(|code| code.label.width());
    let code = widest(|code| code.code.len()).min(LONGEST_CODE_SHOWN);
    let uses = widest(|code| grouped(code.uses).len());
    let cell = |item: &CodeUse| {
        let count = format!("{:>uses$}×  ", grouped(item.uses));
        [
            painted(fitted(&item.label, label + 1), Paint::Plain),
            painted(fitted(&item.code, code) + " ", Paint::Repeat),
            painted(count, Paint::Label),
        ]
    };
    let columns = ((width + 2) / (label + code + uses + 5)).max(1);
    codes.chunks(columns).map(|row| row.iter().flat_map(cell).collect()).collect()
}

/// A candidate for the match at `offset`, with its verdict once that is known.
pub fn candidate(
    layer: &Layer,
    offset: usize,
    rank: usize,
    copy: Match,
    verdict: Option<Verdict>,
) -> Vec<Segment> {
    let matched = layer.detailed_at_offset(offset).map(|item| Item {
        offset,
        length: copy.length(),
        ..*item
    });
    let paint = if verdict == Some(Verdict::Chosen) { Paint::Good } else { Paint::Label };
    let verdict = verdict.map(|verdict| format!("{:<12}", verdict.name().replace('-', " ")));
    let bytes = matched.map(|item| describe::produced(layer, &item, 32));
    vec![
        painted(format!("{rank:>3}."), Paint::Label),
        painted(format!("{:>6} back", copy.distance()), Paint::Field(Role::Distance)),
        painted(format!("{:>4} long ", copy.length()), Paint::Field(Role::Length)),
        painted(verdict.unwrap_or_default(), paint),
        painted(bytes.unwrap_or_default(), Paint::Plain),
    ]
}
