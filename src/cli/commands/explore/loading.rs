//! Loading the input behind the explorer's first screen.

use std::path::PathBuf;

use color_eyre::Result;

use crate::analysis::flags;
use crate::cli::args::InputArgs;
use crate::cli::entry;
use crate::cli::input::Input;
use crate::cli::large::{self, Purpose};
use crate::cli::loading::{bridged, indexed, resemblance};
use crate::codec::Job;
use crate::codec::uses::Record;
use crate::model::{Loader, Model, Opened, Reading};
use crate::ui::{Launch, Loaded, Opening};

/// Inputs up to this size load faster than a preview of them would.
const NO_PREVIEW_BYTES: usize = 8 << 10;

pub(super) fn launch(
    args: InputArgs,
    input: Input,
    loader: Loader,
    against: Option<PathBuf>,
    opening: Opening,
) -> Launch {
    let name = input.name();
    let load = move |job: &Job, show_preview: &mut dyn FnMut(Model)| {
        let mut loader = Loader { options: loader.options.for_job(job), ..loader };
        let mut preview = |start: &[u8]| {
            // What goes wrong here goes wrong again with the whole input, and is reported then.
            let trial = job.part().recording_in(Record::default());
            let quiet = Loader { options: loader.options.for_job(&trial), ..loader.clone() };
            if start.len() > NO_PREVIEW_BYTES
                && quiet.options.entry.is_none()
                && let Ok(preview) = quiet.preview(start)
            {
                show_preview(preview);
            }
        };
        // Two streams are laid side by side only in memory.
        let loaded = match against {
            Some(_) => large::Loaded::Whole(input.read_with_start(job, &mut preview)?),
            None => large::load(&input, &loader, Purpose::Exploring, &mut preview)?,
        };
        let bytes = match loaded {
            large::Loaded::Whole(bytes) => bytes,
            large::Loaded::Large(large) => {
                let mut remarks = input.take_remarks();
                remarks.extend(large.detected.iter().map(flags::detected));
                return Ok(Loaded {
                    model: indexed(&large)?,
                    remarks,
                    resemblance: None,
                    against: None,
                });
            }
        };
        let bytes = entry::taken_out(bytes, &mut loader)?;
        let opened = bridged(loader.model(bytes)?, job)?;
        let mut remarks = input.take_remarks();
        remarks.extend(opened.remark.as_ref().map(flags::remark));
        remarks.extend(flags::left_out(opened.left_out_bytes));
        let resemblance = resemblance(&args, &opened);
        let mut loaded = Loaded { model: opened.value, remarks, resemblance, against: None };
        if let Some(path) = against {
            let input = Input::whole_file(&path, loader.options.max_size);
            let Opened { value, remark, .. } = second_stream(&input, &loader)?;
            let named = |remark| format!("{}: {}", input.name(), flags::remark(&remark));
            loaded.remarks.extend(remark.map(named));
            loaded.against = Some((input.name(), value));
        }
        Ok(loaded)
    };
    Launch { name, load: Box::new(load), opening }
}

/// Has `then` look at what was loaded, before it is shown.
pub(super) fn after_loading(launch: Launch, then: fn(&mut Loaded)) -> Launch {
    let load = move |job: &Job, show_preview: &mut dyn FnMut(Model)| {
        let mut loaded = (launch.load)(job, show_preview)?;
        then(&mut loaded);
        Ok(loaded)
    };
    Launch { load: Box::new(load), ..launch }
}

/// The file of `--against`, in a format that it declares, the one named for the first, or a guessed one.
fn second_stream(input: &Input, first: &Loader) -> Result<Opened<Model>> {
    let bytes = input.read(&first.options.job)?;
    let mut loader = Loader { reading: Reading::Declared, codec: None, ..first.clone() };
    loader.options = loader.options.for_other_stream();
    if loader.input_format(&bytes)?.value.is_none() {
        loader.reading = if matches!(first.reading, Reading::As(_)) {
            first.reading.clone()
        } else {
            Reading::Auto
        };
    }
    loader.model(bytes).map_err(|error| {
        color_eyre::Report::new(error).wrap_err(format!("--against {}", input.name()))
    })
}
