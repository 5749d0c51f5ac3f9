//! Opening another file, or a folder.

use std::path::{Path, PathBuf};

use super::api::{Component, Context, MODEL, Prompt, Purpose, Request, Response};
use crate::analysis::flags;
use crate::analysis::recover::{self, Reach};
use crate::analysis::resemblance::Resemblance;
use crate::codec::{Codec, Format, Job, Options};
use crate::files;
use crate::model::{Author, Loader, Model, Opened, Reading};
use crate::ui::document::{Document, SampleFolder};
use crate::ui::platform::Action;

#[derive(Default)]
pub struct Open;

impl Component for Open {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        if action != Action::Open {
            return Response::Pass;
        }
        cx.open_popup(Prompt::new(FileName, String::new()));
        Response::Handled
    }
}

struct FileName;

impl Purpose for FileName {
    fn label(&self) -> String {
        "Open (Tab completes)".into()
    }

    fn complete(&self, typed: &str) -> Option<String> {
        files::completed(typed)
    }

    fn submit(&mut self, typed: &str, cx: &mut Context) -> Result<(), String> {
        let path = files::typed_path(typed).ok_or("Type a file name.")?;
        if path.is_dir() {
            cx.confirm_losing_edits("Open it", |cx| open_folder(path, cx));
            return Ok(());
        }
        files::size_of_file(&path).map_err(|error| files::reason(&error))?;
        cx.confirm_losing_edits("Open it", |cx| open(path, cx));
        Ok(())
    }
}

fn open_folder(path: PathBuf, cx: &mut Context) {
    let (max_size, name) = (cx.document.model().options().max_size, files::shown(&path));
    let list = move |_: &Job| {
        let options = Options { max_size, ..Options::default() };
        let empty = Model::encode(Vec::new(), &Format::DEFAULT.into(), &options);
        Ok((SampleFolder::list(&path, max_size)?, empty.map_err(|error| error.to_string())?))
    };
    cx.spawn(MODEL, list, move |result: Result<_, String>, cx| match result {
        Ok((folder, empty)) => {
            cx.request(Request::Open(Box::new(Document::new(name, empty))));
            cx.request(Request::Call(Box::new(|cx| cx.show_folder(folder))));
        }
        Err(why) => cx.tell_error(format!("cannot open {name}: {why}.")),
    });
}

fn open(path: PathBuf, cx: &mut Context) {
    let (current, name) = (cx.document.model(), files::shown(&path));
    let max_size = current.options().max_size;
    // Someone who has chosen a codec and its settings wants to see them on the next file too.
    let setup = (current.author() == Author::Us && !cx.document.is_scratch())
        .then(|| (current.codec().clone(), current.options().settings));
    let work = move |job: &Job| {
        let options = Options { max_size, ..Options::default() }.for_job(job);
        let setup = setup.map(|(codec, settings)| (codec, options.with_settings(settings)));
        load(&path, options, setup)
    };
    cx.close_screen();
    cx.spawn(MODEL, work, move |result, cx| match result {
        Ok((Opened { value: model, remark, .. }, resemblance)) => {
            // A lesson does not go on over another file. All else, such as searches, carries over.
            if cx.document.is_scratch() {
                cx.request(Request::Open(Box::new(Document::new(name, model))));
            } else {
                cx.close_screen();
                cx.document.rename(name);
                cx.document.adopt(model);
            }
            cx.request(Request::Introduce(remark.iter().map(flags::remark).collect(), resemblance));
        }
        Err(why) => cx.tell_error(format!("cannot open {name}: {why}.")),
    });
}

/// Opens the file as the command line would, but compresses plain bytes with the `setup`.
fn load(
    path: &Path,
    options: Options,
    setup: Option<(Codec, Options)>,
) -> Result<(Opened<Model>, Option<Resemblance>), String> {
    let bytes = files::read(path, options.max_size).map_err(|error| files::reason(&error))?;
    let mut loader = Loader { reading: Reading::Declared, codec: None, options };
    let is_plain = loader.input_format(&bytes).is_ok_and(|format| format.value.is_none());
    if let Some((codec, options)) = setup.filter(|_| is_plain) {
        (loader.codec, loader.options) = (Some(codec), options);
    }
    let mut opened = loader.model(bytes).map_err(|error| error.to_string())?;
    let bridged = recover::bridged(&opened.value, Reach::Stretches, &loader.options.job);
    opened.value = bridged.map_err(|error| flags::error(&error))?.unwrap_or(opened.value);
    let may_resemble = is_plain && opened.remark.is_none();
    let resemblance =
        may_resemble.then(|| Resemblance::of(opened.value.plain(), &loader.options)).flatten();
    Ok((opened, resemblance))
}
