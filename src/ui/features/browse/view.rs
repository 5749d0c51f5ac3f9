//! All that the panes are drawn from.

use super::choose::Chart;
use super::layout::PaneLayout;
use super::scroll::Scroll;
use crate::model::Layer;
use crate::ui::document::{Document, Selection};
use crate::ui::features::api::{Highlights, Playback, Scene};
use crate::ui::platform::Focus;
use crate::ui::widgets::Rows;

/// How the user has set the panes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ViewOptions {
    pub hex: HexView,
    pub as_text: bool,
    pub heat: bool,
    pub chart: Chart,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum HexView {
    #[default]
    Both,
    Plain,
    Stream,
}

impl HexView {
    pub const ALL: [Self; 3] = [Self::Both, Self::Plain, Self::Stream];

    pub fn shows(self, pane: Focus) -> bool {
        !matches!((self, pane), (Self::Stream, Focus::Plain) | (Self::Plain, Focus::Stream))
    }
}

pub(super) struct View<'a> {
    pub document: &'a Document,
    pub layer: &'a Layer,
    pub selection: Selection,
    pub focus: Focus,
    pub scene: &'a Scene,
    pub options: ViewOptions,
    pub scroll: Scroll,
    pub layout: PaneLayout,
}

impl<'a> View<'a> {
    pub fn new(
        document: &'a Document,
        scene: &'a Scene,
        options: ViewOptions,
        scroll: Scroll,
    ) -> Self {
        let (options, focus) = if scene.hides_answer {
            (ViewOptions { hex: HexView::Plain, heat: false, ..options }, Focus::Plain)
        } else {
            (options, document.focus)
        };
        Self {
            document,
            layer: document.layer(),
            selection: document.selection(),
            focus,
            scene,
            options,
            scroll,
            layout: PaneLayout::of(document, scene, options),
        }
    }

    pub fn highlights(&self) -> Highlights {
        let mut highlights = Highlights::of(self.document, self.scene);
        if self.scene.hides_answer {
            highlights.target = highlights.cursor..highlights.cursor;
            highlights.source = None;
        }
        highlights
    }

    pub fn is_stepping(&self) -> bool {
        self.scene.playback.is_some()
    }

    /// Items from this number on are not yet in the stream.
    pub fn items_written(&self) -> u64 {
        self.scene.playback.as_ref().map_or(u64::MAX, Playback::items_written)
    }

    pub fn plain_rows(&self) -> Rows<'a> {
        let (bytes, layout) = (self.layer, &self.layout);
        if self.options.as_text {
            let width = usize::from(layout.plain.width).saturating_sub(layout.offset_width + 1);
            Rows::Prose { width: width.max(1), bytes }
        } else {
            Rows::Grid { width: layout.bytes_per_row, len: bytes.output_len() }
        }
    }

    /// The places for the stream's cursor. An editor's can stand after the last byte, to add more.
    pub fn stream_len(&self) -> usize {
        self.layer.stream_len() + usize::from(self.scene.is_editing)
    }

    pub fn stream_rows(&self) -> Rows<'a> {
        Rows::Grid { width: self.layout.bytes_per_row, len: self.stream_len() }
    }
}
