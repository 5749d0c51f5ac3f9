//! What lies between the explorer and the machine: keys, colours, the terminal and threads.

mod action;
mod colour;
mod heat;
mod job_control;
mod keymap;
mod keys;
mod palette;
mod picture;
mod svg;
mod terminal;
mod theme;
mod worker;

pub use action::{Action, Direction, Focus, Motion, Target};
pub use heat::Heat;
pub use job_control::{Reach, Signal};
pub use keymap::{KeyGroup, action_for, key_for, parse_keys, row};
pub use keys::{ANYWHERE, EXPLORING, MOVING, RECOVERING, key};
pub use palette::Palette;
pub use picture::{Pane, Picture};
pub use terminal::{Session, wait_until_closed};
pub use theme::{Paint, Theme};
pub use worker::{Report, TaskKind, Tasks};
