//! The Tokens pane: the list of items, and under it the selected one in detail.

use ratatui::layout::Rect;

use crate::analysis::describe::sentence;
use crate::analysis::explain::Candidate;
use crate::analysis::usage::table_uses;
use crate::model::Entry;
use crate::text::{clipped, grouped};
use crate::ui::State;
use crate::ui::highlights::Highlights;
use crate::ui::layout::Layout;
use crate::ui::modes::step::Stepper;
use crate::ui::platform::action::{Action, Target};
use crate::ui::platform::keymap::key;
use crate::ui::platform::theme::Paint;
use crate::ui::state::Focus;
use crate::ui::widgets::canvas::{Canvas, Segment, cells, padded, painted, split_rows, wrapped};
use crate::ui::widgets::lines;

pub(super) fn draw(state: &State, layout: &Layout, canvas: &mut Canvas) {
    let (layer, layers) = (state.layer(), state.model.layers().len());
    let title = match layers {
        1 => "Tokens".into(),
        _ => format!("Layer {} of {layers}: {}", state.selection.layer + 1, layer.format().name()),
    };
    let number = grouped((state.selection.item + 1).min(layer.item_count()));
    let place = format!(
        "{number}/{}{}",
        grouped(layer.item_count()),
        if state.model.is_partial() { "+" } else { "" }
    );
    let inside = canvas.frame(
        layout.tokens,
        &title,
        &[painted(place, Paint::Plain)],
        state.focus == Focus::Tokens && state.lesson.is_none(),
    );
    canvas.target(layout.tokens, Target::Pane(Focus::Tokens));
    let Some(entry) = state.selected_item() else {
        canvas.text(inside, (1, 0), "(no tokens: the stream is empty)", Paint::Label);
        return;
    };
    canvas.text(
        inside,
        (0, 0),
        &format!("{:>1$} {2}", "at", layout.offset_digits + 1, lines::TOKEN_HEADING),
        Paint::Label,
    );
    draw_list(state, layout, canvas);

    let (rule, detail) = split_rows(layout.detail, 1);
    let (detail, trying) =
        (padded(detail), state.stepper().filter(|stepper| stepper.has_candidates()));
    let (label, content) = match trying {
        Some(stepper) => {
            (vec![painted("candidates", Paint::Label)], candidates(state, stepper, detail))
        }
        None if state
            .stepper()
            .is_some_and(|stepper| stepper.tokens_in_stream(state) == entry.number()) =>
        {
            (Vec::new(), Vec::new())
        }
        None => details(state, &entry, detail),
    };
    canvas.rule(rule, &label);
    canvas.lines(detail, &content);
}

fn draw_list(state: &State, layout: &Layout, canvas: &mut Canvas) {
    let (layer, source) = (state.layer(), Highlights::of(state).source.unwrap_or_default());
    let written = state.stepper().map_or(u64::MAX, |stepper| stepper.tokens_in_stream(state));
    let width = usize::from(layout.list.width).saturating_sub(layout.offset_digits + 2);
    let last = state.stepper().map_or(u64::MAX, |_| state.selection.item);
    for (row, entry) in layer
        .entries_from(state.scroll.items)
        .take(layout.list.height.into())
        .enumerate()
        .take_while(|(_, entry)| entry.number() <= last)
    {
        let is_source =
            entry.length > 0 && entry.offset < source.end && source.start < entry.output().end;
        let is_selected = entry.number() == state.selection.item;
        let marked = is_selected.then_some(Paint::Selected).or(is_source.then_some(Paint::Source));
        let offset = format!(
            "{}{:02$x} ",
            if is_selected { "▶" } else { " " },
            entry.offset,
            layout.offset_digits
        );
        let column = canvas.text(layout.list, (0, row), &offset, marked.unwrap_or(Paint::Label));
        let rest = if entry.number() < written {
            lines::token(layer, &entry, width, marked)
        } else {
            vec![painted("choosing…", Paint::Label)]
        };
        canvas.line(layout.list, (column, row), &rest);
        canvas.target(cells(layout.list, (0, row), usize::MAX), Target::Item(entry.number()));
    }
}

/// The label for the rule, and the item's sentence with as many of its fields or codes as fit.
fn details(state: &State, entry: &Entry, area: Rect) -> (Vec<Segment>, Vec<Vec<Segment>>) {
    let (layer, width, height) = (state.layer(), usize::from(area.width), usize::from(area.height));
    let paint = if entry.kind.is_fault() { Paint::Fault } else { Paint::Strong };
    // While stepping, the tape has the sentence.
    let mut content = if state.stepper().is_some() {
        Vec::new()
    } else {
        sentences(&sentence(layer, entry), width, paint)
    };
    let room = height.saturating_sub(content.len());
    let (parts, is_cut) = match table_uses(layer, entry).first() {
        Some(table) => {
            let most_used = &table.codes[..table.codes.len().min(room * (width / 16).max(1))];
            (lines::code_grid(most_used, width), true)
        }
        None => (lines::fields(layer, entry, room), entry.detail().fields.len() > room),
    };
    let is_cut = is_cut || content.len() > height;
    content.extend(parts);
    let label = is_cut.then(|| {
        [
            painted(key(Action::Inspect), Paint::Accent),
            painted(clipped(" shows all", width), Paint::Label),
        ]
    });
    (label.into_iter().flatten().collect(), content)
}

/// Breaks between sentences rather than within one, where that takes no more lines.
fn sentences(text: &str, width: usize, paint: Paint) -> Vec<Vec<Segment>> {
    let apart: Vec<_> = text
        .split_inclusive(". ")
        .flat_map(|part| wrapped(part.trim_end(), width, paint))
        .collect();
    [apart, wrapped(text, width, paint)].into_iter().min_by_key(Vec::len).unwrap_or_default()
}

/// The latest of the candidates tried so far, or at the end those around the winner.
fn candidates(state: &State, stepper: &Stepper, area: Rect) -> Vec<Vec<Segment>> {
    let (step, height) = (stepper.step(state), usize::from(area.height));
    let Some(explanation) = &stepper.script.explanation else { return Vec::new() };
    let shown = match explanation.notable_candidates(height) {
        _ if !step.is_final => {
            (1..).zip(explanation.candidates.iter().copied()).take(step.tried).collect()
        }
        notable => notable,
    };
    let line = |&(rank, candidate): &(usize, Candidate)| {
        lines::candidate(
            state.layer(),
            explanation.item.offset,
            rank,
            candidate.copy,
            step.is_final.then_some(candidate.verdict),
        )
    };
    shown[shown.len().saturating_sub(height)..].iter().map(line).collect()
}
