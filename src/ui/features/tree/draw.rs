//! The screen of the tree: the diagram, what it shows in words, and the tokens if there is room.

use ratatui::layout::Rect;

use super::TreeScreen;
use super::build::Build;
use super::diagram::{Codes, Diagram};
use super::outline::Subject;
use crate::analysis::code_tree::CodeTree;
use crate::text::grouped;
use crate::ui::document::Document;
use crate::ui::features::api::Scene;
use crate::ui::platform::{Paint, Target};
use crate::ui::widgets::{
    Canvas, cells, lines, padded, painted, split_bottom, split_columns, wrapped,
};

/// The list of tokens is shown where it leaves this much for the tree.
const TREE_CELLS: usize = 80;
const LIST_CELLS: usize = 40;
/// The words keep this many rows, so that the diagram does not jump from step to step.
const WORD_ROWS: usize = 3;

const FROM_THE_COUNTS: &str =
    "Built from the counts. The last step compares it with the stream's code.";

pub fn draw(screen: &TreeScreen, document: &Document, scene: &Scene, canvas: &mut Canvas) {
    let mut area = scene.regions().main;
    let width = usize::from(area.width);
    if screen.build.is_none() && width >= TREE_CELLS + LIST_CELLS {
        let (left, right) = split_columns(area, width - LIST_CELLS);
        draw_tokens(document, right, canvas);
        area = left;
    }
    let is_focused = !scene.has_caption();
    let tree = match screen.tree() {
        Ok(tree) => tree,
        Err(reason) => {
            let inside = padded(canvas.frame(area, "Code tree", &[], is_focused));
            return canvas.lines(inside, &wrapped(reason, inside.width.into(), Paint::Plain));
        }
    };
    let (title, status) = match &screen.build {
        Some(build) => (format!("Building a code for {}", tree.name()), build.status()),
        None => (format!("The code for {}", tree.name()), tree.summary()),
    };
    let inside = padded(canvas.frame(area, &title, &[painted(status, Paint::Plain)], is_focused));

    let remark =
        screen.build.as_ref().filter(|build| !build.is_finished()).map(|_| FROM_THE_COUNTS);
    let remarks: Vec<&str> = remark.into_iter().chain(tree.caveat.as_deref()).collect();
    let mut words = wrapped(&sentence(screen, tree, document), inside.width.into(), Paint::Strong);
    if !remarks.is_empty() {
        words.extend(wrapped(&remarks.join(" "), inside.width.into(), Paint::Label));
    }
    let (above, below) = split_bottom(inside, words.len().max(WORD_ROWS));
    canvas.lines(split_bottom(below, words.len()).1, &words);

    let lit = screen.lit_leaf(document);
    let root = [tree.root];
    let diagram = match &screen.build {
        Some(build) => built_so_far(tree, build, lit),
        None => {
            let subject = Subject { shape: &tree.shape, roots: &root, lit, joined: None };
            Diagram { tree, subject, codes: Codes::Stream }
        }
    };
    diagram.draw(above, canvas);
}

fn built_so_far<'a>(tree: &'a CodeTree, build: &'a Build, lit: Option<usize>) -> Diagram<'a> {
    let Build { merges, step, .. } = build;
    let subject = Subject {
        shape: &merges.shape,
        roots: merges.forest(*step),
        lit: lit.filter(|&leaf| tree.leaves[leaf].uses > 0),
        joined: merges.branch(*step),
    };
    let codes = if build.is_finished() { Codes::Compared } else { Codes::Hidden };
    Diagram { tree, subject, codes }
}

fn sentence(screen: &TreeScreen, tree: &CodeTree, document: &Document) -> String {
    match (&screen.build, screen.visited, document.selected_item()) {
        (Some(build), ..) => build.merges.sentence(tree, build.step),
        (None, Some(leaf), _) => tree.leaf_sentence(leaf),
        (None, None, Some(item)) => tree.item_sentence(document.layer(), &item),
        (None, None, None) => String::new(),
    }
}

fn draw_tokens(document: &Document, area: Rect, canvas: &mut Canvas) {
    let (layer, selected) = (document.layer(), document.selection().item);
    let place = format!("{}/{}", grouped(selected + 1), grouped(layer.item_count()));
    let inside = padded(canvas.frame(area, "Tokens", &[painted(place, Paint::Plain)], false));
    canvas.text(inside, (0, 0), lines::TOKEN_HEADING, Paint::Label);
    let height = u64::from(inside.height.saturating_sub(1));
    let top = selected.saturating_sub(height / 2).min(layer.item_count().saturating_sub(height));
    for (row, item) in (1..).zip(layer.detailed_from(top).take(height as usize)) {
        let marked = (item.number() == selected).then_some(Paint::Selected);
        canvas.line(inside, (0, row), &lines::token(layer, &item, inside.width.into(), marked));
        canvas.target(cells(inside, (0, row), usize::MAX), Target::Item(item.number()));
    }
}
