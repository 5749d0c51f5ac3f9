//! Damage in a stream that is not held in memory.
//!
//! A first `pass` finds the faults. A `survey` then reads the faulty members again and watches for the
//! `signs` of where damage starts. Around each sign, a few megabytes are cut out as an `excerpt`, on
//! which the usual analyses work. A `flip` is looked for there too, and proved by reading on to the end.

mod excerpt;
pub(crate) mod flip;
mod pass;
mod signs;
mod survey;

#[cfg(test)]
mod tests;

pub(crate) use pass::{FirstPass, HEAD_BYTES, Pass};
pub(crate) use survey::{Extent, Survey};
