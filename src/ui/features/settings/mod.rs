//! Choosing the codec and its settings. Each change starts a new model at once.

mod draw;
mod form;

use crate::analysis::compare::Setup;
use crate::ui::document::Document;
use crate::ui::features::api::{Component, Context, Footer, Prompt, Purpose, Response, Scene};
use crate::ui::platform::{Action, Motion, Target};
use crate::ui::widgets::{Canvas, KeyBar, LEFT_RIGHT, UP_DOWN};
use form::Form;

#[derive(Default)]
pub struct ChangeSettings;

impl Component for ChangeSettings {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        match action {
            Action::Settings => cx.confirm_losing_edits("Change the settings", open),
            _ => return Response::Pass,
        }
        Response::Handled
    }
}

fn open(cx: &mut Context) {
    if cx.scene.is_editing {
        cx.close_screen();
    }
    cx.finish_editing();
    let model = cx.document.model();
    if model.fault_count() > 0 {
        return cx.tell_error(
            "the stream has faults, so its plain bytes are not known well enough to compress.",
        );
    }
    cx.open_popup(Form::new(Setup::of(model)));
}

impl Component for Form {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        match action {
            Action::Move(Motion::Column(direction)) => {
                let before = self.setup.clone();
                self.cycle(direction, cx.document.original().is_some());
                if self.setup != before {
                    cx.encode_as(self.setup.clone());
                }
            }
            Action::Move(motion) => {
                self.chosen = motion.in_list(self.chosen, self.rows().len(), usize::MAX)
            }
            Action::Click(Target::Row(row)) => self.chosen = row,
            Action::Accept => {
                let offer =
                    if self.setup.is_some() { self.value(self.row()) } else { String::new() };
                cx.open_popup(Prompt::new(NewValue(self.clone()), offer));
            }
            Action::Back => return Response::Close,
            _ => return Response::Pass,
        }
        Response::Handled
    }

    fn draw(&self, _: &Document, scene: &Scene, canvas: &mut Canvas) {
        draw::form(self, scene.regions().popup, canvas);
    }

    fn footer(&self, _: &Document) -> Footer<'_> {
        Footer::Keys(KeyBar {
            useful: vec![
                (UP_DOWN, "setting"),
                (LEFT_RIGHT, "change"),
                (&[Action::Accept], "type a value"),
            ],
            always: &[(&[Action::Back], "done")],
        })
    }
}

/// Asks for the value of a form's chosen row, and then goes back to the form.
struct NewValue(Form);

impl Purpose for NewValue {
    fn label(&self) -> String {
        format!("New {}", self.0.row().name())
    }

    fn submit(&mut self, typed: &str, cx: &mut Context) -> Result<(), String> {
        let mut form = self.0.clone();
        form.set(typed)?;
        cx.encode_as(form.setup.clone());
        cx.open_popup(form);
        Ok(())
    }

    fn cancel(&mut self, cx: &mut Context) {
        cx.open_popup(self.0.clone());
    }

    fn draw(&self, scene: &Scene, canvas: &mut Canvas) {
        draw::form(&self.0, scene.regions().popup, canvas);
    }
}
