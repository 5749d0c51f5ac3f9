//! A folder that is open, so that codecs can be compared on its files.

use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use crate::analysis::compare::Sample;
use crate::files::{self, Found, files_under, reason, shown};
use crate::text::{grouped, size};

/// Every file keeps a result for every row, and past this those take too much memory.
const MOST_FILES: usize = 50_000;

#[derive(Clone)]
pub struct SampleFolder {
    /// Never empty. Each is named by its path within the folder.
    pub samples: Arc<[Sample]>,
    /// Why each of the other files is not among them.
    pub left_out: Arc<[String]>,
}

impl SampleFolder {
    /// Lists the files of up to `max_size` bytes, but reads none yet.
    pub fn list(folder: &Path, max_size: usize) -> Result<Self, String> {
        let (mut samples, mut left_out) = (Vec::new(), Vec::new());
        for found in files_under(folder) {
            let listed = match found {
                Found::File(file) => sample(&file, folder, max_size),
                Found::PassedOver(reason) | Found::Unreadable(reason) => Err(reason),
            };
            match listed {
                Ok(sample) => samples.push(sample),
                Err(reason) => left_out.push(reason),
            }
            if samples.len() + left_out.len() > MOST_FILES {
                return Err(format!(
                    "it has more than {} files; lzscope compare takes any number",
                    grouped(MOST_FILES)
                ));
            }
        }
        if samples.is_empty() {
            return Err(left_out.into_iter().next().unwrap_or("it has no files".into()));
        }
        Ok(Self { samples: samples.into(), left_out: left_out.into() })
    }

    pub fn size(&self) -> usize {
        self.samples.iter().map(|sample| sample.size).sum()
    }
}

fn sample(file: &Path, folder: &Path, max_size: usize) -> Result<Sample, String> {
    let name = shown(file.strip_prefix(folder).unwrap_or(file));
    let opened = files::size_of_file(file).and_then(|bytes| File::open(file).map(|_| bytes));
    let bytes = opened.map_err(|error| format!("cannot read {name}: {}", reason(&error)))?;
    if bytes > max_size as u64 {
        return Err(format!("{name} is larger than the limit of {}", size(max_size)));
    }
    let file = file.to_owned();
    let read = move || files::read(&file, max_size).map_err(|error| reason(&error));
    Ok(Sample::read_anew(name, bytes as usize, read))
}
