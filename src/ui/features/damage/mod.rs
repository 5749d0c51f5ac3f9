//! Finding out what is wrong with the stream on the screen, and repairing it.

mod advice;
mod banner;
mod faults;
mod repair;

use std::sync::Arc;

use crate::analysis::Diagnosis;
use crate::analysis::diagnose::{Effort, diagnose, suspect_bit};
use crate::analysis::large::{Extent, FirstPass};
use crate::codec::read::{Harm, Mending};
use crate::codec::{Error, Job};
use crate::model::Model;
use crate::ui::document::{Change, Document, Place, Selection};
use crate::ui::features::api::{Component, Context, Notification, Response, Scene};
use crate::ui::platform::{Action, TaskKind};
use crate::ui::widgets::Canvas;

pub const DIAGNOSE: TaskKind = TaskKind("diagnose");
const REPAIR: TaskKind = TaskKind("repair");

/// Up to this much output, the suspect place is worked out before the first frame.
const INSTANT_BYTES: usize = 2 << 20;
/// With fewer rows than this, the panes need them all.
const LEAST_HEIGHT_FOR_BANNER: usize = 16;

#[derive(Default)]
pub struct Damage;

impl Component for Damage {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        match action {
            Action::NextFault(direction) => faults::select_next(direction, cx),
            Action::Diagnose => faults::open_sheet(cx),
            Action::Repair => repair::start(cx),
            Action::Back if cx.tasks.cancel(REPAIR) => {
                cx.tell("Cancelled.");
                // The search may have taken the place of the quick diagnosis.
                if cx.document.diagnosis().is_none() {
                    start_diagnosis(cx);
                }
            }
            _ => return Response::Pass,
        }
        Response::Handled
    }

    fn notify(&mut self, notification: Notification, cx: &mut Context) {
        if matches!(notification, Notification::Changed(Change::Model | Change::Stream)) {
            cx.tasks.cancel(REPAIR);
            cx.tasks.cancel(DIAGNOSE);
        }
        let is_due =
            matches!(notification, Notification::Changed(Change::Model) | Notification::Resumed);
        if is_due && cx.document.model().fault_count() > 0 && cx.document.diagnosis().is_none() {
            start_diagnosis(cx);
        }
    }

    fn arrange(&self, document: &Document, scene: &mut Scene) {
        if document.model().fault_count() > 0 && scene.height() >= LEAST_HEIGHT_FOR_BANNER {
            scene.banner_rows = if scene.is_tall() { 6 } else { 5 };
        }
    }

    fn draw(&self, document: &Document, scene: &Scene, canvas: &mut Canvas) {
        let area = scene.regions().banner;
        if !area.is_empty() {
            banner::draw(document, area, canvas);
        }
    }
}

fn examine(model: &Model, job: &Job, effort: Effort) -> Result<Diagnosis, Error> {
    let options = model.options().for_job(job);
    if let Some(stream) = model.large() {
        // The stretches that were found are found again. Only those that were marked are given.
        let stretches = options.stretches().iter();
        let marked = Mending::of(stretches.filter(|it| it.harm == Harm::Given).cloned());
        let stream = stream.with_options(options).with_mending(marked);
        return Ok(Diagnosis::of_large(
            &stream,
            &FirstPass::of(&stream)?,
            None,
            (effort, Extent::FirstDamage),
        )?
        .0);
    }
    diagnose(model.stream(), Some(model.codec()), &options, effort.time(&options))
}

/// The layer and place of the first fault, or where the damage seems to start if only a checksum
/// shows it.
pub fn first_trouble(model: &Model) -> Option<(usize, Place)> {
    let fault = model.faults().next()?;
    let is_quick = fault.code.is_summary()
        && model.large().is_none()
        && model.layers()[0].output_len() <= INSTANT_BYTES;
    if is_quick && let Some(bit) = suspect_bit(model) {
        return Some((0, Place::Bit(bit)));
    }
    Some((fault.layer - 1, Place::Item(fault.item)))
}

/// Where the explorer opened, if no fault has a place of its own.
fn guessed_selection(model: &Model) -> Option<Selection> {
    let (layer, place) = first_trouble(model)?;
    model.faults().all(|fault| fault.code.is_summary()).then(|| Selection::at(model, layer, place))
}

/// Looks for the likely cause behind the scenes.
fn start_diagnosis(cx: &mut Context) {
    let model = Arc::clone(cx.document.model());
    let work = move |job: &Job| {
        let diagnosis = examine(&model, job, Effort::Quick).ok()?;
        Some((diagnosis, guessed_selection(&model)))
    };
    cx.spawn(DIAGNOSE, work, |result, cx| {
        let Some((diagnosis, guessed)) = result else { return };
        // A user who still looks at the place that was guessed is taken to the one now known.
        let is_at_guess = cx.document.edits().is_none() && guessed == Some(cx.document.selection());
        if is_at_guess && let Some(bit) = diagnosis.suspect_bit {
            cx.document.select_in(0, Place::Bit(bit));
        }
        cx.document.set_diagnosis(Arc::new(diagnosis));
    });
}
