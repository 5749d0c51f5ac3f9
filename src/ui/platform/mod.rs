//! What lies between the explorer and the machine: keys, colours, the terminal and threads.

pub mod action;
pub mod keymap;
pub mod svg;
pub mod terminal;
pub mod theme;
pub mod worker;
