//! Moving the selection through the three panes.

use super::choose::Chart;
use super::view::View;
use super::{Browse, choose};
use crate::codec::{BitPos, Kind};
use crate::text::grouped;
use crate::ui::document::{Document, Place};
use crate::ui::features::api::Context;
use crate::ui::platform::{Action, Direction, Focus, Motion, Target};
use crate::ui::widgets::Rows;

impl Browse {
    pub(super) fn move_selection(&mut self, motion: Motion, cx: &mut Context) {
        if motion == Motion::Edge(Direction::Forward) && cx.document.model().is_partial() {
            return cx.go_to(Place::Share(1.0));
        }
        let view = self.view(cx.document, cx.scene);
        let place = match (view.focus, motion) {
            (Focus::Stats, Motion::Row(direction)) => {
                self.options.chart = self.options.chart.next(direction, view.layer);
                None
            }
            (Focus::Stats, _) => self.options.chart.moved(motion, &view),
            (Focus::Plain, _) | (Focus::Tokens, Motion::Column(_)) => {
                Some(moved_in_plain(motion, &view))
            }
            (Focus::Stream, _) => Some(moved_in_stream(motion, &view)),
            (Focus::Tokens, _) => Some(moved_in_tokens(motion, &view)),
        };
        if let Some(place) = place {
            cx.document.select(place);
        }
    }

    pub(super) fn next_pane(&self, direction: Direction, document: &mut Document) {
        let mut panes = vec![Focus::Plain, Focus::Stream, Focus::Tokens, Focus::Stats];
        panes.retain(|&pane| self.options.hex.shows(pane));
        document.focus = direction.next_of(&panes, &document.focus);
    }

    pub(super) fn click(&mut self, target: Target, document: &mut Document) {
        let (focus, place) = match target {
            Target::Pane(pane) => (pane, None),
            Target::Cell(..) => return,
            Target::PlainByte(offset) => (Focus::Plain, Some(Place::Offset(offset))),
            Target::StreamByte(offset) => {
                (Focus::Stream, Some(Place::Bit(BitPos::of_byte(offset))))
            }
            Target::Item(number) => (Focus::Tokens, Some(Place::Item(number))),
            Target::Along(offset) => {
                self.options.chart = Chart::Along;
                (Focus::Stats, Some(Place::Offset(offset)))
            }
            Target::Bar(measure, bar) => {
                self.options.chart = Chart::Histogram(measure);
                (Focus::Stats, choose::next_in_bar(document, measure, bar))
            }
            Target::Row(index) => {
                self.options.chart = Chart::Sections;
                (Focus::Stats, choose::start_of_section(document.layer(), index))
            }
        };
        document.focus = focus;
        if let Some(place) = place {
            document.select(place);
        }
    }
}

fn moved_in_plain(motion: Motion, view: &View) -> Place {
    let height = view.layout.plain.height;
    Place::Offset(moved_in_rows(view.plain_rows(), view.selection.offset, motion, height))
}

fn moved_in_stream(motion: Motion, view: &View) -> Place {
    let (cursor, height) = (view.selection.bit.byte(), view.layout.stream.height);
    let byte = moved_in_rows(view.stream_rows(), cursor, motion, height);
    Place::Bit(BitPos::of_byte(byte.min(view.stream_len().saturating_sub(1))))
}

fn moved_in_tokens(motion: Motion, view: &View) -> Place {
    let (item, count) = (view.selection.item as usize, view.layer.item_count() as usize);
    Place::Item(motion.in_list(item, count, view.layout.list.height.into()) as u64)
}

fn moved_in_rows(rows: Rows, offset: usize, motion: Motion, height: u16) -> usize {
    match motion {
        Motion::Column(direction) => direction.moved(offset, 1, usize::MAX),
        Motion::Row(direction) => rows.moved(offset, direction, 1),
        Motion::Page(direction) => rows.moved(offset, direction, usize::from(height).max(1)),
        Motion::Edge(direction) => direction.moved(offset, usize::MAX, usize::MAX),
    }
}

/// Jumps to the byte that the selected one was copied from.
pub(super) fn follow(cx: &mut Context) {
    let Some(item) = cx.document.selected_item() else { return };
    let selection = cx.document.selection();
    match (cx.document.layer().source_of(&item), item.back_reference()) {
        (Some(source), _) => {
            let into = (selection.offset - item.offset).min(source.len() - 1);
            let distance = item.offset - source.start;
            cx.document.jump(selection.layer, Place::Offset(source.start + into % distance));
        }
        (None, Some(copy)) => {
            let distance = grouped(copy.distance());
            let place = match item.extras.preset {
                Some(preset) => format!("in {}", preset.description()),
                None => "among lost bytes".into(),
            };
            cx.tell(format!("The source, {distance} back, lies {place}."));
        }
        (None, None) if item.kind == Kind::Word => {
            cx.tell("This token takes its bytes from the format's list of words.")
        }
        (None, None) if item.kind.is_token() => {
            cx.tell("This token copies nothing: the stream spells its bytes out.")
        }
        (None, None) => cx.dispatch(Action::Inspect),
    }
}

pub(super) fn jump_back(cx: &mut Context) {
    if !cx.document.jump_back() {
        cx.tell("There is no jump to come back from.");
    }
}

pub(super) fn next_repeat(direction: Direction, cx: &mut Context) {
    if !cx.document.select_repeat(direction) {
        let side = if direction == Direction::Forward { "later" } else { "earlier" };
        cx.tell(format!("There is no {side} match or run."));
    }
}

pub(super) fn next_layer(cx: &mut Context) {
    if cx.document.model().layers().len() == 1 {
        cx.tell("This stream has one layer. A chain such as lz77+huffman has one for each stage.");
    } else {
        cx.document.select_next_layer();
    }
}
