//! Writing the stream, the plain bytes or a picture to a file.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::STILL_WORKING;
use super::prompt::{self, Purpose};
use crate::files::{self, IfExists};
use crate::model::{Bytes, Model};
use crate::text::{counted, size};
use crate::ui::State;
use crate::ui::platform::svg;
use crate::ui::platform::worker::TaskKind;

#[derive(Clone)]
pub(in crate::ui) enum Content {
    Stream,
    Plain,
    Picture(Bytes),
}

impl Content {
    /// The screen as it is now, before a prompt covers any of it.
    pub fn picture_of(state: &State) -> Self {
        Self::Picture(Arc::new(svg::of_screen(state).into_bytes()))
    }

    pub fn label(&self) -> &'static str {
        match self {
            Self::Stream => "Write the stream (Tab: plain) to",
            Self::Plain => "Write the plain bytes (Tab: stream) to",
            Self::Picture(_) => "Save the screen as",
        }
    }

    pub fn other(&self) -> Self {
        match self {
            Self::Stream => Self::Plain,
            Self::Plain => Self::Stream,
            Self::Picture(_) => self.clone(),
        }
    }

    /// The bytes to write, and anything that the user should know about them.
    fn bytes(&self, model: &Model) -> (Bytes, String) {
        match self {
            Self::Picture(picture) => (Arc::clone(picture), String::new()),
            Self::Stream => {
                let flags = model.codec().flags_to_read(model.settings()).join(" ");
                (
                    model.shared_stream(),
                    if flags.is_empty() { flags } else { format!(" Reading it takes {flags}.") },
                )
            }
            Self::Plain if model.fault_count() == 0 => (model.shared_plain(), String::new()),
            Self::Plain => {
                let (mut filled, unknown) =
                    (model.plain().to_vec(), &model.last_layer().findings().unknown);
                unknown.fill(&mut filled, b'?');
                (
                    Arc::new(filled),
                    match unknown.count() {
                        0 => " They are unverified.".into(),
                        count => {
                            format!(" Unverified, with ? for {}.", counted(count, "unknown byte"))
                        }
                    },
                )
            }
        }
    }
}

pub(in crate::ui) fn ask_for_name(state: &mut State, content: Content) {
    let is_safe = |character: char| character.is_alphanumeric() || "._-".contains(character);
    let name = state
        .name
        .rsplit(['/', '\\'])
        .next()
        .unwrap_or_default()
        .replace(|character| !is_safe(character), "_");
    let is_files_own = |model: &Arc<Model>| {
        Arc::ptr_eq(model, state.edits.as_ref().map_or(&state.model, |edits| &edits.base))
    };
    let offer = match content {
        Content::Stream if state.original.as_ref().is_some_and(is_files_own) => {
            format!("edited-{name}")
        }
        Content::Stream => format!("{name}.{}", state.model.codec()).replace(".gzip", ".gz"),
        Content::Plain => format!("{name}.plain"),
        Content::Picture(_) => (1..1000)
            .map(|number| format!("lzscope-{number}.svg"))
            .find(|name| !Path::new(name).exists())
            .unwrap_or_default(),
    };
    prompt::open(state, Purpose::Save(content), offer);
}

pub(super) fn to_file(state: &mut State, content: Content, typed: &str) -> Result<(), String> {
    let path = match (typed.trim(), typed.trim().strip_prefix("~/").zip(std::env::home_dir())) {
        ("", _) => return Err("Type a file name.".into()),
        (_, Some((rest, home))) => home.join(rest),
        (name, None) => PathBuf::from(name),
    };
    let is_current =
        matches!(content, Content::Picture(_)) || !state.tasks.is_running(TaskKind::Model);
    if !is_current || state.tasks.is_running(TaskKind::Write) {
        return Err(STILL_WORKING.into());
    }
    if files::would_replace(&path) {
        let question = format!("Replace {}?", files::shown(&path));
        prompt::ask(state, question, None, move |state| {
            write(state, content, path, IfExists::Replace)
        });
    } else {
        write(state, content, path, IfExists::Refuse);
    }
    Ok(())
}

fn write(state: &mut State, content: Content, path: PathBuf, if_exists: IfExists) {
    let model = Arc::clone(&state.model);
    let version = state.edits.as_ref().map(|edits| edits.version());
    state.tasks.start(TaskKind::Write, move |reporter| {
        reporter.job.begin("writing", 0);
        let (bytes, caveat) = content.bytes(&model);
        let result = files::write_atomically(&path, &bytes, if_exists);
        reporter.report(move |state| {
            if let Err(error) = result {
                // Quitting now would hide the failure and lose the work.
                state.exit = None;
                return state.tell_error(format!(
                    "cannot write {}: {}.",
                    files::shown(&path),
                    files::reason(&error)
                ));
            }
            if let (Content::Stream, Some(edits), Some(version)) =
                (content, &mut state.edits, version)
            {
                edits.mark_saved(version);
            }
            state.tell(format!("Wrote {} to {}.{caveat}", size(bytes.len()), files::shown(&path)));
        });
    });
}
