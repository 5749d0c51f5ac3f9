//! A terminal explorer for RLE and LZ77 data.

pub mod analysis;
pub mod codec;
pub mod model;
mod text;
