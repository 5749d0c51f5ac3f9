//! Marking a stretch as damaged, moving its ends, and taking the mark away.

use std::ops::Range;
use std::sync::Arc;

use super::Recover;
use crate::analysis::recover::{self, Reach};
use crate::codec::read::{Harm, Mending, Stretch};
use crate::ui::document::Document;
use crate::ui::features::api::Context;
use crate::ui::platform::{Action, Direction, key};

/// An end moves by so many bytes, which is about how long codes take to fall into step.
const STEP_BYTES: usize = 16;

/// Marks the range, or unmarks the selected stretch, or else looks for stretches.
pub(super) fn mark(is_guessing: bool, cx: &mut Context) {
    let mut stretches = stretches(cx.document);
    let recover = Recover { is_guessing, ..Recover::default() };
    if cx.document.range().is_some() {
        stretches.push(Stretch::new(cx.document.selected_in_stream(), Harm::Given));
        return bridge(stretches, recover, cx);
    }
    let selected = cx.document.selected_item().map_or(0..0, |item| item.span().bytes());
    let count = stretches.len();
    stretches.retain(|stretch| {
        stretch.bytes.end <= selected.start || selected.end <= stretch.bytes.start
    });
    if stretches.len() < count {
        let mending = Mending::of(stretches);
        recover.show(cx, |model, job| Ok(Some(recover::with_mending(model, mending, job)?.into())));
    } else {
        recover.show(cx, |model, job| Ok(recover::bridged(model, Reach::All, job)?.map(Arc::new)));
    }
}

/// Moves the start, or with `Forward` for `end` the end, of the stretch that is nearest to the cursor.
pub(super) fn move_end(end: Direction, direction: Direction, is_guessing: bool, cx: &mut Context) {
    let (mut stretches, cursor) = (stretches(cx.document), cx.document.selection().bit.byte());
    let distance = |bytes: &Range<usize>| cursor.abs_diff(cursor.clamp(bytes.start, bytes.end));
    let Some(nearest) = stretches.iter_mut().min_by_key(|stretch| distance(&stretch.bytes)) else {
        return cx.tell(format!(
            "There is no stretch. {} finds or marks one.",
            key(Action::MarkDamaged)
        ));
    };
    let (Range { start, end: after }, size) =
        (nearest.bytes.clone(), cx.document.model().stream_len());
    let bytes = match end {
        Direction::Backward => direction.moved(start, STEP_BYTES, after)..after,
        Direction::Forward => start..direction.moved(after, STEP_BYTES, size + 1).max(start + 1),
    };
    *nearest = Stretch::new(bytes, Harm::Given);
    bridge(stretches, Recover { is_guessing, ..Recover::default() }, cx);
}

fn bridge(stretches: Vec<Stretch>, recover: Recover, cx: &mut Context) {
    cx.document.forget_diagnosis();
    recover.show(cx, |model, job| {
        let marked = recover::with_mending(model, Mending::of(stretches), job)?;
        Ok(Some(recover::bridged(&marked, Reach::Stretches, job)?.unwrap_or(marked).into()))
    });
}

fn stretches(document: &Document) -> Vec<Stretch> {
    document.model().options().stretches().to_vec()
}
