//! A terminal explorer for RLE and LZ77 data.

pub mod codec;
mod text;
