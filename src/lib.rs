//! The core of lzscope, a terminal explorer for RLE, LZ77 and DEFLATE data.
//!
//! - [`codec`] writes and reads streams, and reports damage as data.
//! - [`model`] tells for every bit of a stream and every byte of its output which token it is part of.
//! - [`analysis`] finds out what happened to a damaged stream, and repairs it.

pub mod analysis;
pub mod codec;
#[cfg(fuzzing)]
pub mod fuzzing;
pub mod model;

mod cli;
mod codepage;
mod files;
mod spelled;
mod text;
mod ui;

/// The `lzscope` program. It is built with the library so that it can use items that stay private.
#[doc(hidden)]
pub use cli::main;
