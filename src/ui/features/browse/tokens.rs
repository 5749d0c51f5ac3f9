//! The Tokens pane: the list of items, and under it the selected one in detail.

use ratatui::layout::Rect;

use super::view::View;
use crate::analysis::describe::sentence;
use crate::analysis::explain::Candidate;
use crate::analysis::offset::Offset;
use crate::analysis::usage::table_uses;
use crate::model::DetailedItem;
use crate::text::grouped;
use crate::ui::features::api::Playback;
use crate::ui::platform::{Action, Focus, Paint, Target, key};
use crate::ui::widgets::{
    self, Canvas, Segment, cells, lines, padded, painted, split_rows, wrapped,
};

pub(super) fn draw(view: &View, canvas: &mut Canvas) {
    let layout = &view.layout;
    let (layer, layers) = (view.layer, view.document.model().layers().len());
    let title = match layers {
        1 => "Tokens".into(),
        _ => format!("Layer {} of {layers}: {}", view.selection.layer + 1, layer.format().name()),
    };
    let number = grouped((view.selection.item + 1).min(layer.item_count()));
    let more = if view.document.model().is_partial() { "+" } else { "" };
    let place = painted(format!("{number}/{}{more}", grouped(layer.item_count())), Paint::Plain);
    let is_focused = view.focus == Focus::Tokens && !view.scene.has_caption();
    let inside = canvas.frame(layout.tokens, &title, &[place], is_focused);
    canvas.target(layout.tokens, Target::Pane(Focus::Tokens));
    let Some(item) = view.document.selected_item() else {
        canvas.text(inside, (1, 0), "(no tokens: the stream is empty)", Paint::Label);
        return;
    };
    let heading = format!("{:>1$} {2}", "at", offset_text(view, 0).len() + 1, lines::TOKEN_HEADING);
    canvas.text(inside, (0, 0), &heading, Paint::Label);
    draw_list(view, canvas);

    let (rule, detail) = split_rows(layout.detail, 1);
    let detail = padded(detail);
    let (label, content) = match &view.scene.playback {
        Some(playback) if has_candidates(playback) => {
            (vec![painted("candidates", Paint::Label)], candidates(view, playback, detail))
        }
        _ if item.number() == view.items_written() => (Vec::new(), Vec::new()),
        _ => details(view, &item, detail),
    };
    canvas.rule(rule, &label);
    canvas.lines(detail, &content);
}

/// Stands in for the pane while the user is asked for a prediction.
pub(super) fn draw_cover(area: Rect, canvas: &mut Canvas) {
    let inside = padded(canvas.frame(area, "Tokens", &[], false));
    let text = "Covered until the next page: what do you expect?";
    canvas.lines(inside, &wrapped(text, inside.width.into(), Paint::Label));
}

fn offset_text(view: &View, offset: usize) -> String {
    // The items after the last token lie at the end of the output.
    Offset::Plain(offset).among(view.layer.output_len() + 1)
}

fn draw_list(view: &View, canvas: &mut Canvas) {
    let list = view.layout.list;
    let (selected, source) = (view.selection.item, view.highlights().source.unwrap_or_default());
    let width = usize::from(list.width).saturating_sub(offset_text(view, 0).len() + 2);
    let in_range = view.document.selected_items();
    let last = if view.is_stepping() { selected } else { u64::MAX };
    let items = view.layer.detailed_from(view.scroll.items).take(list.height.into());
    for (row, item) in items.take_while(|item| item.number() <= last).enumerate() {
        let is_source =
            item.length > 0 && item.offset < source.end && source.start < item.output().end;
        let (pointer, marked) = if item.number() == selected {
            ("▶", Some(Paint::Selected))
        } else if in_range.contains(&item.number()) {
            ("│", Some(Paint::Selected))
        } else {
            (" ", is_source.then_some(Paint::Source))
        };
        let offset = format!("{pointer}{} ", offset_text(view, item.offset));
        let column = canvas.text(list, (0, row), &offset, marked.unwrap_or(Paint::Label));
        let rest = if item.number() < view.items_written() {
            lines::token(view.layer, &item, width, marked)
        } else {
            vec![painted("choosing…", Paint::Label)]
        };
        canvas.line(list, (column, row), &rest);
        canvas.target(cells(list, (0, row), usize::MAX), Target::Item(item.number()));
    }
}

/// The label for the rule, and the item's sentence with as many of its fields or codes as fit.
fn details(view: &View, item: &DetailedItem, area: Rect) -> (Vec<Segment>, Vec<Vec<Segment>>) {
    let (layer, width, height) = (view.layer, usize::from(area.width), usize::from(area.height));
    let paint = if item.kind.is_fault() { Paint::Fault } else { Paint::Strong };
    // While stepping, the tape has the sentence.
    let mut content = if view.is_stepping() {
        Vec::new()
    } else {
        sentences(&sentence(layer, item), width, paint)
    };
    let room = height.saturating_sub(content.len());
    let (parts, is_cut) = match table_uses(layer, item).first() {
        Some(table) => {
            let most_used = &table.codes[..table.codes.len().min(room * (width / 16).max(1))];
            (lines::code_grid(most_used, width), true)
        }
        None => (lines::fields(layer, item, width, room), item.detail().fields.len() > room),
    };
    let is_cut =
        is_cut || content.len() > height || parts.iter().any(|line| widgets::width(line) > width);
    content.extend(parts.into_iter().take(room));
    let hint =
        vec![painted(key(Action::Inspect), Paint::Accent), painted(" shows all", Paint::Label)];
    (if is_cut { hint } else { Vec::new() }, content)
}

/// Breaks between sentences rather than within one, where that takes no more lines.
fn sentences(text: &str, width: usize, paint: Paint) -> Vec<Vec<Segment>> {
    let apart: Vec<_> = text
        .split_inclusive(". ")
        .flat_map(|part| wrapped(part.trim_end(), width, paint))
        .collect();
    [apart, wrapped(text, width, paint)].into_iter().min_by_key(Vec::len).unwrap_or_default()
}

fn has_candidates(playback: &Playback) -> bool {
    let explanation = playback.script.explanation.as_ref();
    explanation.is_some_and(|explanation| !explanation.candidates.is_empty())
}

/// The latest of the candidates tried so far, or at the end those around the winner.
fn candidates(view: &View, playback: &Playback, area: Rect) -> Vec<Vec<Segment>> {
    let (step, height) = (playback.step(view.document), usize::from(area.height));
    let Some(explanation) = &playback.script.explanation else { return Vec::new() };
    let shown = if step.is_final {
        explanation.notable_candidates(height)
    } else {
        (1..).zip(explanation.candidates.iter().copied()).take(step.tried).collect()
    };
    let line = |&(rank, candidate): &(usize, Candidate)| {
        let verdict = step.is_final.then_some(candidate.verdict);
        let mut line =
            lines::candidate(view.layer, explanation.item.offset, rank, candidate.copy, verdict);
        // The tape shows the bytes too, so their column goes if it would hold only an ellipsis.
        if widgets::width(&line[..line.len() - 1]) + 2 > area.width.into() {
            line.pop();
        }
        line
    };
    shown[shown.len().saturating_sub(height)..].iter().map(line).collect()
}
