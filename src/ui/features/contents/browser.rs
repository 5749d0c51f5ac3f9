//! The screen that lists the files, streams and blocks, and what its keys do.

use std::sync::Arc;

use super::rows::{Order, Row, Rows};
use super::{Inside, KEYS, draw};
use crate::codec::{BitPos, Job};
use crate::model::Author;
use crate::ui::document::{Change, Document, Place, Selection};
use crate::ui::features::api::{
    Component, Context, Footer, MODEL, Notification, Request, Response, Scene,
};
use crate::ui::platform::{Action, Direction, KeyGroup, Motion, Target, key, row};
use crate::ui::widgets::{Canvas, Hint, KeyBar, LEFT_RIGHT, LineInput};

/// A file can hold itself, and each level is kept in memory.
const MOST_DEPTH: usize = 8;

#[rustfmt::skip]
static TYPING: KeyGroup = KeyGroup::exclusive(&[
    row(&[("Enter", Action::Accept), ("Esc", Action::Back), ("Ctrl-C", Action::Quit)], ""),
    row(&[("↑", Action::Move(Motion::Row(Direction::Backward))), ("↓", Action::Move(Motion::Row(Direction::Forward)))], ""),
]).or_else(|key| Some(Action::Type(key)));

pub(super) struct Browser {
    pub rows: Rows,
    pub chosen: usize,
    pub top: usize,
    /// The filter, while it is being typed.
    input: Option<LineInput>,
}

impl Browser {
    /// Starts on the selection. An `earlier` browser of the same contents lends its order and filter.
    pub fn new(document: &Document, earlier: Option<Self>) -> Self {
        let rows = earlier.map(|earlier| earlier.rows).filter(|rows| rows.is_of(document));
        let rows = rows.unwrap_or_else(|| Rows::new(document));
        Self { chosen: rows.row_of_selection(document), top: 0, input: None, rows }
    }

    pub fn is_empty(&self) -> bool {
        self.rows.shown.is_empty() && self.rows.filter.is_empty()
    }

    pub fn chosen_row(&self) -> Option<Row> {
        self.rows.shown.get(self.chosen).copied()
    }

    /// Changes the rows, and stays on the chosen one if it is still there.
    fn rearrange(&mut self, change: impl FnOnce(&mut Rows)) {
        let chosen = self.chosen_row();
        change(&mut self.rows);
        self.chosen = self.rows.shown.iter().position(|&row| Some(row) == chosen).unwrap_or(0);
    }

    fn set_filter(&mut self, filter: String) {
        self.rearrange(|rows| {
            rows.filter = filter;
            rows.update();
        });
    }

    fn fold(&mut self, direction: Direction, cx: &mut Context) {
        let Some(Row::Part(part) | Row::Block(_, Some(part))) = self.chosen_row() else { return };
        if direction == Direction::Backward {
            self.rows.unfolded.remove(&part);
        } else if self.rows.blocks_of(part).next().is_some() {
            self.rows.unfolded.insert(part);
            return self.rearrange(Rows::update);
        } else {
            return cx.tell("No blocks are listed for this.");
        }
        self.rows.update();
        self.chosen = self.rows.shown.iter().position(|&row| row == Row::Part(part)).unwrap_or(0);
    }

    fn accept(&self, cx: &mut Context) -> Response {
        let (model, parts) = (&self.rows.model, self.rows.parts());
        match self.chosen_row() {
            None => return Response::Handled,
            Some(Row::Part(index)) if parts[index].is_stream(model) => return self.open_chosen(cx),
            Some(Row::Part(index)) => {
                match parts[index].plain_range().filter(|it| !it.is_empty()) {
                    Some(bytes) => {
                        cx.document.jump(Selection::LAST_LAYER, Place::Offset(bytes.start))
                    }
                    // What has no bytes is found by its header.
                    None if model.author() == Author::Us => {
                        cx.document
                            .jump(Selection::LAST_LAYER, Place::Offset(parts[index].extent.start));
                    }
                    None => {
                        cx.document.jump(0, Place::Bit(BitPos::of_byte(parts[index].extent.start)))
                    }
                }
            }
            Some(Row::Block(index, _)) => {
                cx.document
                    .jump(self.rows.layer, Place::Item(self.rows.sections()[index].first_item));
            }
        }
        Response::Close
    }

    fn open_chosen(&self, cx: &mut Context) -> Response {
        match self.chosen_row() {
            _ if cx.document.outer_names().len() >= MOST_DEPTH => {
                cx.tell(format!("Files are opened at most {MOST_DEPTH} deep."));
            }
            _ if cx.document.has_unsaved_edits() => cx.tell("Write or undo the edits first."),
            _ if cx.document.is_scratch() => cx.tell("A lesson stays on its own file."),
            Some(Row::Part(index)) => {
                let (part, outer) =
                    (self.rows.parts()[index].clone(), Arc::clone(&self.rows.model));
                let name = part.shown_name();
                let open = move |job: &Job| part.open(&outer, &outer.options().for_job(job));
                cx.try_spawn(MODEL, open, move |model, cx| {
                    let back =
                        format!("{} goes back to {}.", key(Action::Leave), cx.document.file_name());
                    cx.request(Request::Enter(cx.document.inner(name, model).into()));
                    cx.tell(back);
                });
            }
            _ => cx.tell("Only a file or a stream opens as a document."),
        }
        Response::Handled
    }

    fn type_filter(&mut self, action: Action) -> Response {
        match (action, &mut self.input) {
            (Action::Type(key), Some(input)) => {
                input.press(key);
                let typed = input.text().into();
                self.set_filter(typed);
            }
            (Action::Accept, _) => self.input = None,
            (Action::Back, _) => {
                self.input = None;
                self.set_filter(String::new());
            }
            _ => return Response::Pass,
        }
        Response::Handled
    }
}

impl Component for Browser {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        if self.input.is_some() && self.type_filter(action) == Response::Handled {
            return Response::Handled;
        }
        let (count, has_parts) = (self.rows.shown.len(), self.rows.contents().is_some());
        match action {
            Action::Move(Motion::Column(direction)) => self.fold(direction, cx),
            Action::Move(motion) => {
                self.chosen = motion.in_list(self.chosen, count, draw::list_height(cx.scene))
            }
            Action::Click(Target::Row(index)) if index == self.chosen => return self.accept(cx),
            Action::Click(Target::Row(index)) => self.chosen = index.min(count.saturating_sub(1)),
            Action::Sort | Action::Filter if !has_parts => {
                cx.tell("Blocks stay in the order of the stream.")
            }
            Action::Sort => {
                self.rows.sort(Direction::Forward.next_of(&Order::ALL, &self.rows.order));
                self.chosen = 0;
            }
            Action::Filter => self.input = Some(LineInput::holding(self.rows.filter.clone())),
            Action::Accept => return self.accept(cx),
            Action::Reopen => return self.open_chosen(cx),
            Action::Back if !self.rows.filter.is_empty() => self.set_filter(String::new()),
            Action::Back => return Response::Close,
            _ => return Response::Pass,
        }
        Response::Handled
    }

    fn paste(&mut self, text: &str) {
        if let Some(input) = &mut self.input {
            input.paste(text);
            let typed = input.text().into();
            self.set_filter(typed);
        }
    }

    fn notify(&mut self, notification: Notification, cx: &mut Context) {
        match notification {
            Notification::Changed(Change::Model) => cx.close_screen(),
            Notification::Changed(Change::Contents) => *self = Self::new(cx.document, None),
            Notification::Settled => {
                let height = draw::list_height(cx.scene).max(1);
                let last_page = self.rows.shown.len().saturating_sub(height);
                self.top = self
                    .top
                    .min(last_page)
                    .clamp((self.chosen + 1).saturating_sub(height), self.chosen);
            }
            _ => {}
        }
    }

    fn close(self: Box<Self>, cx: &mut Context) {
        if self.rows.is_of(cx.document) {
            cx.send(|inside: &mut Inside, _| inside.kept = Some(*self));
        }
    }

    fn keys(&self) -> Option<&'static KeyGroup> {
        Some(if self.input.is_some() { &TYPING } else { &KEYS })
    }

    fn arrange(&self, _: &Document, scene: &mut Scene) {
        scene.covers_panes = true;
    }

    fn draw(&self, _: &Document, scene: &Scene, canvas: &mut Canvas) {
        draw::draw(self, scene, canvas);
    }

    fn footer(&self, document: &Document) -> Footer<'_> {
        if let Some(input) = &self.input {
            return Footer::Input("Filter".into(), input);
        }
        let mut hints: Vec<Hint> = vec![(&[Action::Accept], "go there")];
        if let Some(Row::Part(index)) = self.chosen_row() {
            if self.rows.parts()[index].shows_as_stream(&self.rows.model) {
                hints[0].1 = "open";
            }
            hints.extend(self.rows.blocks_of(index).next().map(|_| (LEFT_RIGHT, "blocks")));
        }
        if self.rows.parts().len() > 1 {
            hints.extend([(&[Action::Filter][..], "filter"), (&[Action::Sort], "sort")]);
        }
        if !document.outer_names().is_empty() {
            hints.push((&[Action::Leave], "leave"));
        }
        Footer::Keys(KeyBar::of_screen(&hints))
    }
}
