//! Writing the stream, the plain bytes or a picture to a file.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::api::{
    Component, Context, MODEL, Prompt, Purpose, Question, Request, Response, STILL_WORKING, WRITE,
};
use crate::analysis::assurance::Assurance;
use crate::analysis::flags;
use crate::analysis::salvage::{self, DEFAULT_FILL, Salvage};
use crate::codec::Job;
use crate::files::{self, IfExists};
use crate::model::{Bytes, Model};
use crate::text::{counted, size};
use crate::ui::document::{Document, Edits, PaneRange};
use crate::ui::platform::{Action, Direction, Focus, Palette, Picture};

#[derive(Default)]
pub struct Files {
    /// That of the last picture, since slides come in sets.
    palette: Palette,
}

impl Component for Files {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        match action {
            Action::Write if !can_write(cx.document) => {
                cx.tell("Of so large a file, w writes only a range of up to 64 MiB; lzscope decode writes all.");
            }
            Action::Write => {
                ask_for_name(
                    cx.document.range().map_or(Content::Stream, |range| {
                        Content::Range(cx.document.selection().layer, range)
                    }),
                    cx,
                );
            }
            // The picture is taken before the prompt covers any of the screen.
            Action::SaveSvg => {
                let palette = self.palette;
                cx.request(Request::Picture(Box::new(move |pictures, cx| {
                    ask_for_name(
                        Content::Picture { pictures: pictures.into(), chosen: 0, palette },
                        cx,
                    );
                })));
            }
            _ => return Response::Pass,
        }
        Response::Handled
    }
}

fn can_write(document: &Document) -> bool {
    const MOST_OF_LARGE: usize = 64 << 20;
    document.model().large().is_none()
        || document.range().is_some_and(|it| it.bytes.len() <= MOST_OF_LARGE)
}

fn ask_for_name(content: Content, cx: &mut Context) {
    let offer = content.offered_name(cx.document);
    cx.open_popup(Prompt::new(content, offer));
}

/// What is to be written.
#[derive(Clone)]
pub enum Content {
    Stream,
    Plain,
    /// Some bytes of the layer with this index.
    Range(usize, PaneRange),
    Picture {
        pictures: Arc<[Picture]>,
        chosen: usize,
        palette: Palette,
    },
}

impl Content {
    fn offered_name(&self, document: &Document) -> String {
        let is_safe = |character: char| character.is_alphanumeric() || "._-".contains(character);
        let name = document.file_name().replace(|character| !is_safe(character), "_");
        match self {
            Self::Stream if shows_files_own_stream(document) => format!("edited-{name}"),
            Self::Stream => format!("{name}.{}", document.model().codec().file_ending()),
            Self::Plain => format!("{name}.plain"),
            Self::Range(_, PaneRange { pane, bytes }) => {
                let mark = if *pane == Focus::Stream { "s" } else { "" };
                format!("{name}.{mark}{:#x}", bytes.start)
            }
            Self::Picture { .. } => (1..1000)
                .map(|number| format!("lzscope-{number}.svg"))
                .find(|name| !Path::new(name).exists())
                .unwrap_or_default(),
        }
    }

    /// The bytes to write, and anything that the user should know about them.
    fn bytes(&self, model: &Model) -> (Bytes, String) {
        match self {
            Self::Picture { pictures, chosen, palette } => {
                (Arc::new(pictures[*chosen].to_svg(*palette).into_bytes()), String::new())
            }
            Self::Stream => {
                let flags = flags::to_read(model.codec(), model.settings());
                let caveat = flags.map(|flags| format!(" Reading it takes {flags}."));
                (model.shared_stream(), caveat.unwrap_or_default())
            }
            Self::Range(layer, range) => bytes_in(range, *layer, model),
            Self::Plain if model.fault_count() == 0 => (model.shared_plain(), String::new()),
            Self::Plain => {
                let assurance = Assurance::of_model(model);
                let mut summary = Salvage::new(assurance.verdict, DEFAULT_FILL);
                salvage::marks(model, &assurance).for_each(|mark| summary.add(mark));
                (Arc::new(salvage::filled(model, DEFAULT_FILL)), format!(" {}", summary.caveat()))
            }
        }
    }
}

fn bytes_in(range: &PaneRange, layer: usize, model: &Model) -> (Bytes, String) {
    let (offsets, Some(layer)) = (range.bytes.clone(), model.layers().get(layer)) else {
        return Default::default();
    };
    if range.pane == Focus::Stream {
        return (Arc::new(layer.stream_range(offsets).into_owned()), String::new());
    }
    let bytes = offsets.clone().map(|offset| layer.known_byte(offset).unwrap_or(DEFAULT_FILL));
    let caveat = match offsets.clone().filter(|&offset| layer.known_byte(offset).is_none()).count()
    {
        _ if model.fault_count() == 0 => String::new(),
        0 => " The stream is damaged, so they may be wrong.".into(),
        unknown => format!(" {} unknown, and the rest may be wrong.", counted(unknown, "byte")),
    };
    (Arc::new(bytes.collect()), caveat)
}

/// Whether the stream on the screen is the one that the file holds, or an edit of that.
fn shows_files_own_stream(document: &Document) -> bool {
    let unedited = document.edits().map_or(document.model(), Edits::base);
    document.original().is_some_and(|original| Arc::ptr_eq(original, unedited))
}

impl Purpose for Content {
    fn label(&self) -> String {
        match self {
            Self::Stream => "Write the stream (Tab: plain) to".into(),
            Self::Plain => "Write the plain bytes (Tab: stream) to".into(),
            Self::Range(_, range) => format!("Write the range, {}, to", size(range.bytes.len())),
            Self::Picture { pictures, chosen, palette } => {
                format!(
                    "Save {} (Tab), {} (Shift-Tab), as",
                    pictures[*chosen].name(),
                    palette.name()
                )
            }
        }
    }

    fn switch(&mut self, document: &Document) -> Option<String> {
        match self {
            Self::Stream => *self = Self::Plain,
            Self::Plain => *self = Self::Stream,
            Self::Range(..) => {}
            Self::Picture { pictures, chosen, .. } => {
                *chosen = Direction::Forward.cycle(*chosen, pictures.len())
            }
        }
        Some(self.offered_name(document))
    }

    fn switch_second(&mut self) {
        if let Self::Picture { palette, .. } = self {
            *palette = Direction::Forward.next_of(&[Palette::Dark, Palette::Light], palette);
        }
    }

    fn submit(&mut self, typed: &str, cx: &mut Context) -> Result<(), String> {
        let path = files::typed_path(typed).ok_or("Type a file name.")?;
        let is_outdated = !matches!(self, Self::Picture { .. }) && cx.tasks.is_running(MODEL);
        if is_outdated || cx.tasks.is_running(WRITE) {
            return Err(STILL_WORKING.into());
        }
        if let Self::Picture { palette, .. } = *self {
            cx.send(move |files: &mut Files, _| files.palette = palette);
        }
        let content = self.clone();
        if files::would_replace(&path) {
            let question = format!("Replace {}?", files::shown(&path));
            cx.open_popup(Question::new(question, |cx| {
                write(content, path, IfExists::Replace, cx)
            }));
        } else {
            write(content, path, IfExists::Refuse, cx);
        }
        Ok(())
    }
}

fn write(content: Content, path: PathBuf, if_exists: IfExists, cx: &mut Context) {
    let (model, name) = (Arc::clone(cx.document.model()), files::shown(&path));
    if let (Content::Stream, Some(edits)) = (&content, cx.document.edits_mut()) {
        edits.begin_saving();
    }
    let work = move |job: &Job| {
        job.begin("writing", 0);
        let (bytes, caveat) = content.bytes(&model);
        files::write_atomically(&path, &bytes, if_exists).map(|()| (bytes.len(), caveat))
    };
    cx.spawn(WRITE, work, move |result, cx| {
        if let Some(edits) = cx.document.edits_mut() {
            edits.end_saving(result.is_ok());
        }
        match result {
            Ok((length, caveat)) => cx.tell(format!("Wrote {} to {name}.{caveat}", size(length))),
            Err(error) => {
                // Quitting now would hide the failure and lose the work.
                cx.request(Request::CancelExit);
                cx.tell_error(format!("cannot write {name}: {}.", files::reason(&error)));
            }
        }
    });
}
