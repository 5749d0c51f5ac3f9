//! What is open.

pub mod patches;
pub mod selection;
