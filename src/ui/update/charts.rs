//! Choosing in the Stats pane. The chosen bar, section or place is always that of the selection.

use crate::model::{Mark, Measure};
use crate::ui::State;
use crate::ui::document::selection::Place;
use crate::ui::layout::Layout;
use crate::ui::modes::sheet::{self, Topic};
use crate::ui::platform::action::{Direction, Motion};
use crate::ui::state::{Chart, Focus};

pub(super) fn move_in(state: &mut State, motion: Motion, layout: &Layout) {
    let (direction, steps) = match motion {
        Motion::Row(direction) => return next_chart(state, direction),
        Motion::Column(direction) => (direction, 1),
        Motion::Page(direction) => (direction, 10),
        Motion::Edge(direction) => (direction, usize::MAX),
    };
    let (layer, stats) = (state.layer(), state.layer().stats());
    match state.view.chart {
        Chart::Along => {
            let stride = layer.output().len().div_ceil(usize::from(layout.stats.width).max(1));
            state.select(Place::Offset(direction.moved(
                state.selection.offset,
                stride.saturating_mul(steps),
                layer.output().len(),
            )));
        }
        Chart::Sections => {
            let index = direction.moved(
                layer.section_index(state.selection.item).unwrap_or(0),
                steps,
                stats.sections.len(),
            );
            let first_item = stats.sections.get(index).map(|section| section.first_item);
            first_item.into_iter().for_each(|number| state.select(Place::Item(number)));
        }
        Chart::Histogram(measure) => {
            let histogram = stats.histogram(measure);
            let bars: Vec<usize> =
                histogram.used_bars().filter(|&bar| histogram.counts[bar] > 0).collect();
            let current = bars.iter().position(|&bar| Some(bar) == current_bar(state, measure));
            if let Some(&bar) =
                bars.get(current.map_or(0, |index| direction.moved(index, steps, bars.len())))
            {
                go_to_bar(state, measure, bar);
            }
        }
    }
}

/// Goes to the next token of the chosen bar, or opens what was chosen.
pub(super) fn accept(state: &mut State) {
    match state.view.chart {
        Chart::Histogram(measure) => {
            let first = state.layer().stats().histogram(measure).used_bars().start;
            go_to_bar(state, measure, current_bar(state, measure).unwrap_or(first));
        }
        Chart::Sections => sheet::open(state, Topic::Sections),
        Chart::Along => state.focus = Focus::Tokens,
    }
}

/// Selects the next token that counts towards a bar, going round at the end.
pub(super) fn go_to_bar(state: &mut State, measure: Measure, bar: usize) {
    let next_from = |number| state.layer().next_marked(number, Mark::Bar(measure, bar));
    if let Some(entry) = next_from(state.selection.item + 1).or_else(|| next_from(0)) {
        state.select(Place::Item(entry.number()));
    }
}

fn current_bar(state: &State, measure: Measure) -> Option<usize> {
    measure.bar_of(&*state.selected_item()?)
}

fn next_chart(state: &mut State, direction: Direction) {
    let stats = state.layer().stats();
    let has_content = |chart: &Chart| match *chart {
        Chart::Histogram(measure) => !stats.histogram(measure).used_bars().is_empty(),
        Chart::Sections => !stats.sections.is_empty(),
        Chart::Along => true,
    };
    let charts = [
        Chart::Histogram(Measure::Length),
        Chart::Histogram(Measure::Distance),
        Chart::Sections,
        Chart::Along,
    ];
    state.view.chart = direction
        .next_of(&charts.into_iter().filter(has_content).collect::<Vec<_>>(), &state.view.chart);
}
