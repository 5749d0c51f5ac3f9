//! The Stats pane, in a line for each subject or, where there is room, a column.

use ratatui::layout::Rect;

use super::charts;
use super::choose::Chart;
use super::choose::selected_bar;
use super::view::View;
use crate::analysis::describe::{self, section_heading, section_row};
use crate::codec::Role;
use crate::model::{Measure, Stats, ratio};
use crate::text::{bar, clipped, counted, grouped, percent};
use crate::ui::platform::{Focus, Paint, Target};
use crate::ui::widgets::{
    Canvas, Segment, cells, padded, painted, part, split_bottom, split_columns, split_rows,
};

const MEASURES: [Measure; 2] = [Measure::Length, Measure::Distance];
/// The width of the labels at the start of the compact pane's lines.
const LABEL_WIDTH: usize = 8;

pub(super) fn draw(view: &View, canvas: &mut Canvas) {
    let area = view.layout.stats;
    if area.is_empty() {
        return;
    }
    let title = if view.document.model().is_partial() { "Stats (partial)" } else { "Stats" };
    let caption = [painted(caption(view), Paint::Plain)];
    let inside = padded(canvas.frame(area, title, &caption, view.focus == Focus::Stats));
    canvas.target(area, Target::Pane(Focus::Stats));
    if inside.height >= 8 && inside.width >= 96 {
        draw_columns(view, inside, canvas)
    } else {
        draw_lines(view, inside, canvas)
    }
}

fn label(view: &View, chart: Chart, text: &str) -> Segment {
    let is_chosen = view.focus == Focus::Stats && view.options.chart == chart;
    painted(text, if is_chosen { Paint::Selected } else { Paint::Label })
}

/// What the chosen bar or section is, or else the size after each stage.
fn caption(view: &View) -> String {
    let chosen = if view.focus == Focus::Stats { describe_choice(view) } else { None };
    chosen.or_else(|| describe::stages(view.document.model())).unwrap_or_default()
}

fn describe_choice(view: &View) -> Option<String> {
    let (layer, stats) = (view.layer, view.layer.stats());
    Some(match view.options.chart {
        Chart::Histogram(measure) => {
            let bar = selected_bar(view.document, measure)?;
            let count = counted(stats.histogram(measure).counts[bar], "token");
            format!("{} {}: {count}", measure.name(), layer.bar_name(measure, bar))
        }
        Chart::Sections => {
            let section = &stats.sections[layer.section_index(view.selection.item)?];
            let (scope, label) =
                (view.layer.format().section_noun(section.scope), clipped(&section.label, 24));
            let size = counted(section.bits.div_ceil(8), "byte");
            format!("{scope} {label}: {} → {size}", grouped(section.length))
        }
        Chart::Along => percent(ratio(view.selection.offset, layer.output_len())) + " along",
    })
}

fn token_counts(stats: &Stats) -> Vec<String> {
    let counts = [
        (stats.literals, "literal"),
        (stats.matches, "match"),
        (stats.runs, "run"),
        (stats.words, "word"),
        (stats.stored_bytes as u64, "stored byte"),
    ];
    counts
        .into_iter()
        .filter(|&(count, _)| count > 0)
        .map(|(count, name)| counted(count, name))
        .collect()
}

/// Each role with its share of the stream's bits, the largest first.
fn spending(stats: &Stats) -> Vec<(Role, f64)> {
    let total: u64 = stats.bits_by_role.iter().sum();
    let mut shares: Vec<_> =
        stats.spending().map(|(role, bits)| (role, bits as f64 / total as f64)).collect();
    shares.sort_by(|left, right| right.1.total_cmp(&left.1));
    shares
}

/// Counts the bits of the items, since a preview has not read all of its stream.
fn bits_per_byte(view: &View) -> f64 {
    let bits: u64 = view.layer.stats().bits_by_role.iter().sum();
    ratio(bits as usize, view.layer.output_len()).unwrap_or(0.0)
}

fn draw_lines(view: &View, area: Rect, canvas: &mut Canvas) {
    let stats = view.layer.stats();
    let chart_rows = usize::from(area.height).saturating_sub(2).div_ceil(2).max(1);
    let (upper, strip) = split_bottom(area, chart_rows);
    canvas.line(strip, (0, 0), &[label(view, Chart::Along, "cost")]);
    charts::along(view, split_columns(strip, LABEL_WIDTH).1, canvas);

    let averages = [
        format!("{:.2} bits a byte", bits_per_byte(view)),
        format!("entropy {:.2}", stats.entropy()),
    ];
    let figures =
        token_counts(stats).into_iter().chain(averages).map(|figure| painted(figure, Paint::Plain));
    draw_labelled(upper, (0, "tokens"), figures, canvas);
    let shares = spending(stats).into_iter().map(|(role, share)| {
        painted(format!("{} {:.0}%", role.name(), 100.0 * share), Paint::Field(role))
    });
    draw_labelled(upper, (1, "bits"), shares, canvas);

    let (_, mut rest) = split_rows(upper, 2);
    let bottom = usize::from(rest.height).saturating_sub(1);
    for measure in MEASURES {
        let bars = stats.histogram(measure).used_bars();
        if bars.is_empty() {
            continue;
        }
        let (least, most) = (
            *view.layer.bar_values(measure, bars.start).start(),
            *view.layer.bar_values(measure, bars.end - 1).end(),
        );
        let range = if least == most {
            format!(" {least} ")
        } else {
            format!(" {least}–{} ", short(most))
        };
        let name = label(view, Chart::Histogram(measure), measure.name());
        let start = canvas.line(rest, (0, bottom), &[name, painted(range, Paint::Faint)]);
        charts::histogram(view, measure, part(rest, (start, 0), (bars.len(), usize::MAX)), canvas);
        let end = start + bars.len();
        rest = split_columns(rest, end + 2).1;
    }
    let summary = stats.section_summary(view.layer.format());
    let summary = label(view, Chart::Sections, fitting(&summary, rest.width.into()));
    canvas.line(rest, (0, bottom), &[summary]);
}

/// A row with a label, and as many whole parts as fit after it. An ellipsis stands for the rest.
fn draw_labelled(
    area: Rect,
    (row, label): (usize, &str),
    parts: impl Iterator<Item = Segment>,
    canvas: &mut Canvas,
) {
    canvas.text(area, (0, row), label, Paint::Label);
    let mut column = LABEL_WIDTH;
    for (text, paint) in parts {
        if column + text.len() > area.width.into() {
            let last = usize::from(area.width).saturating_sub(1);
            canvas.text(area, ((column - 1).min(last), row), "…", Paint::Label);
            return;
        }
        column = canvas.text(area, (column, row), &text, paint) + 2;
    }
}

/// A list such as `1 member, 5 blocks`, or only its last part if all of it is too wide.
fn fitting(list: &str, width: usize) -> &str {
    if list.len() <= width { list } else { list.rsplit(", ").next().unwrap_or_default() }
}

/// A bar's limit, in units of 1024 where that is exact.
fn short(value: usize) -> String {
    if value >= 1024 && value.is_multiple_of(1024) {
        format!("{}k", value / 1024)
    } else {
        value.to_string()
    }
}

fn draw_columns(view: &View, area: Rect, canvas: &mut Canvas) {
    let stats = view.layer.stats();
    let (upper, strip) = split_bottom(area, if area.height >= 11 { 3 } else { 2 });
    let (strip_label, strip) = split_columns(strip, 22);
    let highest = charts::along(view, strip, canvas);
    canvas.line(strip_label, (0, 0), &[label(view, Chart::Along, "cost along the file")]);
    canvas.text(strip_label, (0, 1), &format!("0 to {highest:.1} bits"), Paint::Faint);

    let (figures, rest) = split_columns(upper, 22);
    canvas.lines(figures, &figure_lines(view));
    let (roles, rest) = split_columns(rest, 25);
    canvas.lines(roles, &spending_lines(stats));

    let sections_width = match (stats.sections.is_empty(), usize::from(rest.width)) {
        (false, width @ 69..) => (width - 32).min(48),
        _ => 0,
    };
    let (histograms, sections) = split_columns(rest, usize::from(rest.width) - sections_width);
    let lengths = stats.lengths.used_bars().len() + 2;
    let share =
        usize::from(histograms.width) * lengths / (lengths + stats.distances.used_bars().len() + 2);
    let (left, right) = split_columns(histograms, share);
    for (measure, area) in MEASURES.into_iter().zip([left, right]) {
        let (area, _gap) = split_columns(area, usize::from(area.width).saturating_sub(1));
        draw_histogram(view, measure, area, canvas);
    }
    draw_sections(view, sections, canvas);
}

fn figure_lines(view: &View) -> Vec<Vec<Segment>> {
    let stats = view.layer.stats();
    let mut figures = token_counts(stats);
    figures.extend([
        format!("{} from repeats", percent(ratio(stats.repeated_bytes, view.layer.output_len()))),
        format!("{:.2} bits a byte", bits_per_byte(view)),
        format!("{:.2} entropy", stats.entropy()),
    ]);
    let mut lines = vec![vec![painted("tokens", Paint::Label)]];
    lines.extend(figures.into_iter().map(|figure| vec![painted(figure, Paint::Plain)]));
    lines
}

fn spending_lines(stats: &Stats) -> Vec<Vec<Segment>> {
    let mut lines = vec![vec![painted("where the bits go", Paint::Label)]];
    for (role, share) in spending(stats) {
        let text = format!("{:<9}{:>4.0}% {}", role.name(), 100.0 * share, bar(share, 9));
        lines.push(vec![painted(text, Paint::Field(role))]);
    }
    lines
}

fn draw_histogram(view: &View, measure: Measure, area: Rect, canvas: &mut Canvas) {
    let bars = view.layer.stats().histogram(measure).used_bars();
    if bars.is_empty() {
        return;
    }
    let (title, rest) = split_rows(area, 1);
    let (chart, axis) = split_bottom(rest, 1);
    let name = format!("{}s", measure.name());
    canvas.line(title, (0, 0), &[label(view, Chart::Histogram(measure), &name)]);
    let pitch = charts::histogram(view, measure, chart, canvas);
    let mut free = 0;
    for (index, bar) in bars.enumerate() {
        let limit = short(*view.layer.bar_values(measure, bar).end());
        if index * pitch >= free && index * pitch + limit.len() <= axis.width.into() {
            free = canvas.text(axis, (index * pitch, 0), &limit, Paint::Faint) + 1;
        }
    }
}

fn draw_sections(view: &View, area: Rect, canvas: &mut Canvas) {
    let (stats, width) = (view.layer.stats(), usize::from(area.width));
    let (heading, list) = split_rows(area, 1);
    canvas.text(heading, (0, 0), &section_heading(width), Paint::Label);
    let summary = stats.section_summary(view.layer.format());
    let summary = fitting(&summary, width.saturating_sub(24));
    canvas.line(heading, (0, 0), &[label(view, Chart::Sections, summary)]);
    let (current, height) =
        (view.layer.section_index(view.selection.item), usize::from(list.height));
    let last_page = stats.sections.len().saturating_sub(height);
    let top = current.unwrap_or(0).saturating_sub(height / 2).min(last_page);
    for (row, section) in stats.sections[top..].iter().take(height).enumerate() {
        let paint = if Some(top + row) == current { Paint::Marker } else { Paint::Plain };
        canvas.text(list, (0, row), &section_row(section, view.layer.format(), width), paint);
        canvas.target(cells(list, (0, row), width), Target::Row(top + row));
    }
}
