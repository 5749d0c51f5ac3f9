//! Codecs and settings side by side: what to run, on what, and how each run did.

mod grid;
mod outcome;
mod samples;
mod setup;
mod standing;
mod stopwatch;

#[cfg(test)]
mod tests;

pub(crate) use grid::{Combinations, Grid, GridError};
pub(crate) use outcome::{Figures, Measured, Outcome, Verdict};
pub(crate) use samples::{Sample, measure_each, total};
pub(crate) use setup::Setup;
pub(crate) use standing::Standing;
pub(crate) use stopwatch::Stopwatch;
