//! Choosing in the Stats pane. The chosen bar, section or place is always that of the selection.

use super::view::View;
use crate::model::{Layer, Mark, Measure};
use crate::ui::document::{Document, Place};
use crate::ui::features::api::Context;
use crate::ui::platform::{Action, Direction, Focus, Motion};

/// The parts of the Stats pane that can be chosen from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Chart {
    Histogram(Measure),
    Sections,
    #[default]
    Along,
}

impl Chart {
    const ALL: [Self; 4] = [
        Self::Histogram(Measure::Length),
        Self::Histogram(Measure::Distance),
        Self::Sections,
        Self::Along,
    ];

    /// The next chart that has anything in it.
    pub fn next(self, direction: Direction, layer: &Layer) -> Self {
        let has_content = |chart: &Self| match *chart {
            Self::Histogram(measure) => !layer.stats().histogram(measure).used_bars().is_empty(),
            Self::Sections => !layer.stats().sections.is_empty(),
            Self::Along => true,
        };
        let charts: Vec<Self> = Self::ALL.into_iter().filter(has_content).collect();
        direction.next_of(&charts, &self)
    }

    /// Where a motion along this chart leads.
    pub fn moved(self, motion: Motion, view: &View) -> Option<Place> {
        let (direction, steps) = match motion {
            Motion::Row(_) => return None,
            Motion::Column(direction) => (direction, 1),
            Motion::Page(direction) => (direction, 10),
            Motion::Edge(direction) => (direction, usize::MAX),
        };
        let (layer, selection) = (view.layer, view.selection);
        match self {
            Self::Along => {
                let len = layer.output_len();
                let stride = len.div_ceil(usize::from(view.layout.stats.width).max(1));
                Some(Place::Offset(direction.moved(
                    selection.offset,
                    stride.saturating_mul(steps),
                    len,
                )))
            }
            Self::Sections => {
                let current = layer.section_index(selection.item).unwrap_or(0);
                start_of_section(
                    layer,
                    direction.moved(current, steps, layer.stats().sections.len()),
                )
            }
            Self::Histogram(measure) => {
                let histogram = layer.stats().histogram(measure);
                let bars: Vec<usize> =
                    histogram.used_bars().filter(|&bar| histogram.counts[bar] > 0).collect();
                let current = selected_bar(view.document, measure);
                let index = match bars.iter().position(|&bar| Some(bar) == current) {
                    Some(index) => direction.moved(index, steps, bars.len()),
                    None => 0,
                };
                next_in_bar(view.document, measure, *bars.get(index)?)
            }
        }
    }

    /// Goes to the next token of the chosen bar, or opens what was chosen.
    pub fn accept(self, cx: &mut Context) {
        match self {
            Self::Histogram(measure) => {
                let first = cx.document.layer().stats().histogram(measure).used_bars().start;
                let bar = selected_bar(cx.document, measure).unwrap_or(first);
                if let Some(place) = next_in_bar(cx.document, measure, bar) {
                    cx.document.select(place);
                }
            }
            Self::Sections => cx.dispatch(Action::Sections),
            Self::Along => cx.document.focus = Focus::Tokens,
        }
    }
}

/// The next token that counts towards a bar, going round at the end.
pub(super) fn next_in_bar(document: &Document, measure: Measure, bar: usize) -> Option<Place> {
    let next_from = |number| document.layer().next_marked(number, Mark::Bar(measure, bar));
    let item = next_from(document.selection().item + 1).or_else(|| next_from(0))?;
    Some(Place::Item(item.number()))
}

pub(super) fn start_of_section(layer: &Layer, index: usize) -> Option<Place> {
    Some(Place::Item(layer.stats().sections.get(index)?.first_item))
}

pub(super) fn selected_bar(document: &Document, measure: Measure) -> Option<usize> {
    measure.bar_of(&*document.selected_item()?)
}
