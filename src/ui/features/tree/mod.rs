//! The tree of a Huffman code with the selected token's path lit, and building it merge by merge.

mod build;
mod diagram;
mod draw;
mod layers;
mod outline;

use std::time::Instant;

use crate::analysis::code_tree::{self, Merges, definition};
use crate::text::grouped;
use crate::ui::document::{Change, Document, Place, Selection};
use crate::ui::features::api::{Component, Context, Footer, Notification, Response, Scene};
use crate::ui::platform::Direction::{Backward, Forward};
use crate::ui::platform::{Action, Direction, KeyGroup, Motion, Target, row};
use crate::ui::widgets::{Canvas, Hint, KeyBar, LEFT_RIGHT, UP_DOWN};
use build::Build;

#[rustfmt::skip]
pub static KEYS: KeyGroup = KeyGroup::new("The code tree (↑ ↓ a token, ← → a leaf, Enter its next use)", &[
    row(&[("Tab", Action::SwitchSide)], "the block's other code"),
    row(&[("m", Action::NextRepeat(Forward)), ("M", Action::NextRepeat(Backward))], "the next, the previous match"),
    row(&[("s", Action::StepThrough)], "build it from the counts (← → a merge, ↑ ↓ a leaf)"),
    row(&[("p Space", Action::Play)], "play or pause the merges"),
    row(&[("+ =", Action::Speed(Forward)), ("-", Action::Speed(Backward))], "faster, slower"),
    row(&[("C", Action::Tree)], "back to the panes"),
]);

const HINTS: &[Hint] = &[(UP_DOWN, "token"), (&[Action::StepThrough], "build")];
const OTHER_CODE: Hint = (&[Action::SwitchSide], "other code");
const LEAF_HINTS: &[Hint] = &[(LEFT_RIGHT, "leaf"), (&[Action::Accept], "next use")];
const BUILD_HINTS: &[Hint] = &[
    (LEFT_RIGHT, "merge"),
    (&[Action::Play], "play"),
    (UP_DOWN, "leaf"),
    (&[Action::Speed(Backward), Action::Speed(Forward)], "speed"),
];

const TOKENS_IN_A_PAGE: usize = 20;

#[derive(Default)]
pub struct CodeTree;

impl Component for CodeTree {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        match action {
            Action::Tree => open(cx),
            _ => return Response::Pass,
        }
        Response::Handled
    }
}

fn open(cx: &mut Context) {
    let Some(layer) = layers::with_codes(cx.document) else {
        return cx.tell("This stream has no Huffman code. Try huffman, jpack, huf-lz77 or gzip.");
    };
    let home = cx.document.selection().layer;
    layers::go_to(layer, cx.document);
    let mut screen = TreeScreen {
        home,
        shown: cx.document.selection(),
        defined_at: None,
        trees: Ok(Vec::new()),
        chosen: 0,
        visited: None,
        build: None,
    };
    screen.catch_up(cx.document);
    cx.open_screen(screen);
}

struct TreeScreen {
    /// The layer that was selected before, which need not be the one with the codes.
    home: usize,
    /// The selection that the rest was worked out for.
    shown: Selection,
    /// The layer and the item that define the trees.
    defined_at: Option<(usize, u64)>,
    trees: Result<Vec<code_tree::CodeTree>, String>,
    chosen: usize,
    /// A leaf that the user has walked to, which is lit in place of the token's.
    visited: Option<usize>,
    build: Option<Build>,
}

impl TreeScreen {
    fn tree(&self) -> Result<&code_tree::CodeTree, &str> {
        let trees = self.trees.as_ref().map_err(String::as_str)?;
        trees.get(self.chosen).or(trees.first()).ok_or("There is no code here.")
    }

    fn tree_count(&self) -> usize {
        self.trees.as_ref().map_or(0, Vec::len)
    }

    /// The merges light their own branch, so the token's path waits for the finished tree.
    fn lit_leaf(&self, document: &Document) -> Option<usize> {
        if self.visited.is_some() || self.build.as_ref().is_some_and(|build| !build.is_finished()) {
            return self.visited;
        }
        self.tree().ok()?.leaf_of(document.layer(), &document.selected_item()?)
    }

    /// Follows the selection. The trees are made anew only when it has left their block.
    fn catch_up(&mut self, document: &Document) {
        self.shown = document.selection();
        self.visited = None;
        let layer = document.layer();
        let source = document.selected_item().and_then(|item| definition(layer, &item));
        let defined_at = source.as_ref().map(|item| (self.shown.layer, item.number()));
        if defined_at.is_some() && defined_at == self.defined_at {
            return;
        }
        self.defined_at = defined_at;
        self.build = None;
        self.trees = match source {
            Some(item) => code_tree::CodeTree::all_of(document.model(), layer, &item),
            None => Err(format!(
                "No Huffman code was found for token {}. ↑ and ↓ go to other tokens.",
                grouped(self.shown.item + 1)
            )),
        };
    }

    fn move_by(&mut self, motion: Motion, document: &mut Document) {
        match (&mut self.build, motion) {
            (Some(_), Motion::Row(direction)) | (None, Motion::Column(direction)) => {
                self.visit_neighbour(direction, document);
            }
            (Some(build), _) => {
                build.move_by(motion);
                self.visited = None;
            }
            (None, _) => {
                let (item, count) = (document.selection().item, document.layer().item_count());
                let item = motion.in_list(item as usize, count as usize, TOKENS_IN_A_PAGE);
                document.select(Place::Item(item as u64));
                self.visited = None;
            }
        }
    }

    fn visit_neighbour(&mut self, direction: Direction, document: &Document) {
        let Ok(tree) = self.tree() else { return };
        let leaves = match &self.build {
            Some(build) => build.merges.leaves(build.step),
            None => (0..tree.leaves.len()).collect(),
        };
        let lit = self.lit_leaf(document);
        let place = leaves.iter().position(|&leaf| Some(leaf) == lit);
        let next = place.map_or(0, |place| direction.cycle(place, leaves.len()));
        self.visited = leaves.get(next).copied();
    }

    fn go_to_next_use(&mut self, cx: &mut Context) {
        let (Ok(tree), Some(leaf)) = (self.tree(), self.lit_leaf(cx.document)) else { return };
        match tree.next_use(cx.document.layer(), leaf, self.shown.item) {
            Some(item) => {
                cx.document.select(Place::Item(item));
                self.visited = None;
            }
            None => cx.tell(format!("No use of {} was found.", tree.leaves[leaf].label)),
        }
    }

    fn switch_code(&mut self, cx: &mut Context) {
        if self.tree_count() < 2 {
            return cx.tell("There is no other code here.");
        }
        self.chosen = Forward.cycle(self.chosen, self.tree_count());
        self.visited = None;
        if self.build.take().is_some() {
            self.start_building(cx);
        }
    }

    fn start_building(&mut self, cx: &mut Context) {
        self.visited = None;
        self.build = self.tree().ok().and_then(Merges::of).map(Build::new);
        if self.build.is_none() {
            cx.tell("Fewer than two symbols are used, so there is nothing to merge.");
        }
    }
}

fn go_to_match(direction: Direction, cx: &mut Context) {
    if !cx.document.select_repeat(direction) {
        cx.tell("This layer has no match in that direction.");
    }
}

impl Component for TreeScreen {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        match (action, &mut self.build) {
            (Action::Move(motion), _) => self.move_by(motion, cx.document),
            (Action::Accept, _) => self.go_to_next_use(cx),
            (Action::NextRepeat(direction), _) => go_to_match(direction, cx),
            (Action::SwitchSide, _) => self.switch_code(cx),
            (Action::Click(Target::Item(item)), _) => cx.document.select(Place::Item(item)),
            (Action::Click(Target::Row(leaf)), _) => {
                // The click was on the last frame, which may have shown another tree.
                let is_there = self.tree().is_ok_and(|tree| leaf < tree.leaves.len());
                self.visited = is_there.then_some(leaf);
            }
            (Action::StepThrough | Action::Back, Some(_)) => {
                self.build = None;
                self.visited = None;
            }
            (Action::StepThrough, None) => self.start_building(cx),
            (Action::Play, Some(build)) => build.play_or_pause(),
            (Action::Play, None) => {
                self.start_building(cx);
                self.build.iter_mut().for_each(Build::play_or_pause);
            }
            (Action::Speed(direction), Some(build)) => build.change_speed(direction),
            (Action::Tree, _) => return Response::Close,
            _ => return Response::Pass,
        }
        Response::Handled
    }

    fn notify(&mut self, notification: Notification, cx: &mut Context) {
        match (notification, &mut self.build) {
            (Notification::Changed(Change::Model), _) => {
                if let Some(layer) = layers::with_codes(cx.document) {
                    layers::go_to(layer, cx.document);
                }
                self.defined_at = None;
                self.catch_up(cx.document);
            }
            (Notification::Updated, _) if self.shown != cx.document.selection() => {
                self.catch_up(cx.document);
            }
            (Notification::Tick, Some(build)) => {
                build.tick();
                self.visited = None;
            }
            _ => {}
        }
    }

    fn close(self: Box<Self>, cx: &mut Context) {
        layers::go_to(self.home, cx.document);
    }

    fn keys(&self) -> Option<&'static KeyGroup> {
        Some(&KEYS)
    }

    fn next_tick(&self) -> Option<Instant> {
        self.build.as_ref()?.due
    }

    fn arrange(&self, _: &Document, scene: &mut Scene) {
        scene.covers_panes = true;
    }

    fn draw(&self, document: &Document, scene: &Scene, canvas: &mut Canvas) {
        draw::draw(self, document, scene, canvas);
    }

    fn footer(&self, _: &Document) -> Footer<'_> {
        let other_code: &[Hint] = if self.tree_count() > 1 { &[OTHER_CODE] } else { &[] };
        let hints = match self.build {
            Some(_) => [BUILD_HINTS, other_code].concat(),
            None => [HINTS, other_code, LEAF_HINTS].concat(),
        };
        Footer::Keys(KeyBar::of_screen(&hints))
    }
}
