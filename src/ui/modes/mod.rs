//! What the explorer can be doing besides browsing. Each mode has its state and its updates here,
//! and its drawing under `panes`.

pub(super) mod compare;
pub(super) mod damage;
pub(super) mod difference;
pub(super) mod edit;
pub(super) mod lesson;
mod numbers;
pub(super) mod prompt;
pub(super) mod save;
pub(super) mod settings;
pub(super) mod sheet;
pub(super) mod step;
mod topics;

/// Said when an action needs a model that is still being built.
const STILL_WORKING: &str = "Still working on the last change; try again in a moment.";
