//! Filling a caption in. Its figures come from what is on the screen, so they cannot go stale.

use super::Lesson;
use crate::analysis::describe;
use crate::analysis::textbook;
use crate::codec::{Item, Match, Notation};
use crate::text::grouped;
use crate::ui::document::Document;

pub(super) fn of(lesson: &Lesson, page: usize, document: &Document) -> String {
    let previous = page.checked_sub(1).and_then(|page| lesson.model(page).ok());
    let numbers = numbers(document, previous.map(|model| model.stream_len()));
    let numbers = numbers.into_iter().map(|(name, number)| (name, number.map(grouped)));
    let mut caption = lesson.pages[page].say.trim().to_owned();
    for (name, value) in numbers.chain(texts(document)) {
        if let Some(value) = value {
            caption = caption.replace(&format!("{{{name}}}"), &value);
        }
    }
    caption
}

/// `before` is the size of the stream on the page before.
fn numbers(document: &Document, before: Option<usize>) -> Vec<(&'static str, Option<usize>)> {
    let (model, layer, item) = (document.model(), document.layer(), document.selected_item());
    let rules = layer.format().rules(model.settings());
    let literal_bits = layer.format().literal_bits().map(|bits| bits as usize);
    let length = item.as_ref().and_then(|item| item.repeat_length());
    vec![
        ("plain", Some(model.plain_len())),
        ("stream", Some(model.stream_len())),
        ("before", before),
        ("saved", before.and_then(|before| before.checked_sub(model.stream_len()))),
        ("inner", Some(model.last_layer().stream_len())),
        ("literals", Some(layer.stats().literals as usize)),
        ("matches", Some(layer.stats().matches as usize)),
        ("unknown", Some(layer.findings().unknown.count())),
        ("guessed", Some(layer.findings().guessed.count())),
        ("made", item.as_ref().map(|item| item.length)),
        ("distance", item.as_ref().and_then(|item| item.back_reference()).map(Match::distance)),
        ("length", length),
        ("bits", item.as_ref().map(|item| item.bits as usize)),
        ("bytes", item.as_ref().map(|item| item.bits as usize / 8)),
        ("literal_bytes", literal_bits.map(|bits| bits / 8)),
        ("as_literals", literal_bits.zip(length).map(|(bits, length)| bits * length / 8)),
        ("window", rules.map(|rules| rules.window)),
        ("min_match", rules.map(|rules| rules.min_match)),
        ("max_match", rules.map(|rules| rules.max_match)),
        ("level", rules.map(|rules| rules.level)),
        ("links", rules.map(|rules| rules.links())),
    ]
}

fn texts(document: &Document) -> [(&'static str, Option<String>); 5] {
    let (layer, item) = (document.layer(), document.selected_item());
    let first_field = item.as_ref().and_then(|item| item.detail().fields.first());
    [
        ("note", item.as_ref().map(|item| item.detail().note.clone())),
        ("cost", item.as_ref().map(|item| format!("{:.2}", item.cost()))),
        ("code", first_field.map(|field| describe::raw(layer, field))),
        ("triple", item.as_deref().and_then(triple)),
        ("triples", layer.items().map(|item| triple(&item)).collect()),
    ]
}

fn triple(item: &Item) -> Option<String> {
    Some(textbook::written(item.token()?, Notation::Triples))
}
