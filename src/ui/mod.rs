//! The explorer. A key becomes an action, which passes down a stack of components until one
//! handles it. Then each draws itself from the document, and changes nothing while it does.
//!
//! Imports run one way: `app` → `features` → `document` → `widgets` → `platform`.

mod app;
mod document;
mod features;
mod platform;
mod widgets;

#[cfg(test)]
mod tests;

pub(crate) use app::{Launch, Loaded, Opening, explore, picture};
pub(crate) use document::SampleFolder;
pub(crate) use features::lessons::Lesson;
pub(crate) use platform::{Palette, Pane, parse_keys};

/// What the explorer opens when it is given no input.
pub(crate) const SAMPLE: (&str, &[u8]) = ("sample.txt", include_bytes!("../../assets/sample.txt"));
