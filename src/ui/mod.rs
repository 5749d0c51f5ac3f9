//! The explorer. An event becomes an `Action`, `update` applies it to the `State`, and
//! `panes::draw` shows that state without changing it.

mod action;
mod canvas;
mod event_loop;
mod highlights;
mod keymap;
mod launch;
mod layout;
mod lessons;
mod lines;
mod modes;
mod panes;
mod rows;
mod selection;
mod state;
mod svg;
mod terminal;
mod theme;
mod update;
mod worker;

#[cfg(test)]
mod tests;

pub(crate) use event_loop::explore;
pub(crate) use keymap::parse_keys;
pub(crate) use launch::{Launch, Loaded, Opening, picture};
pub(crate) use lessons::Lesson;

use state::State;

/// What the explorer opens when it is given no input.
pub(crate) const SAMPLE: (&str, &[u8]) = ("sample.txt", include_bytes!("../../assets/sample.txt"));
