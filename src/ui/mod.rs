//! The explorer. An event becomes an `Action`, `update` applies it to the `State`, and
//! `panes::draw` shows that state without changing it.

mod document;
mod event_loop;
mod highlights;
mod launch;
mod layout;
mod lessons;
mod modes;
mod panes;
mod platform;
mod state;
mod update;
mod widgets;

#[cfg(test)]
mod tests;

pub(crate) use event_loop::explore;
pub(crate) use launch::{Launch, Loaded, Opening, picture};
pub(crate) use lessons::Lesson;
pub(crate) use platform::keymap::parse_keys;

use state::State;

/// What the explorer opens when it is given no input.
pub(crate) const SAMPLE: (&str, &[u8]) = ("sample.txt", include_bytes!("../../assets/sample.txt"));
