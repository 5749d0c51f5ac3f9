//! Bytes to tokens and back. No files, no terminal, no printing.
//!
//! ```
//! use lzscope::codec::{Codec, Options};
//!
//! let codec: Codec = "lz77".parse()?;
//! let stream = codec.encode(b"ABABABABX", &Options::default())?;
//! assert_eq!(hex::encode(&stream), "00410042010002060058");
//!
//! let decoded = codec.decode(&stream, &Options::default())?;
//! assert!(decoded.faults.is_empty());
//! assert_eq!(decoded.bytes, b"ABABABABX");
//! # Ok::<(), lzscope::codec::Error>(())
//! ```

pub(crate) mod bits;
mod catalogue;
mod chain;
mod checksum;
pub(crate) mod detect;
mod entry;
mod error;
mod fault;
mod field;
mod flaw;
mod formats;
mod item;
mod job;
pub(crate) mod large;
mod library;
mod position;
mod prefix;
pub(crate) mod read;
pub(crate) mod search;
mod settings;
pub(crate) mod uses;

#[cfg(test)]
pub(crate) mod testing;

pub use catalogue::{FormatInfo, formats};
pub use chain::Codec;
pub use error::Error;
pub use fault::{Fault, FaultCode};
pub use item::{Item, Kind};
pub use position::BitPos;
pub use read::Decoded;
pub use settings::{Options, Parse, Settings};

pub(crate) use bits::BitOrder;
pub(crate) use checksum::{Checksum, RunningSum, crc32_continued};
pub(crate) use entry::{Attachment, EntryHeader, EntryKind, EntryRead, EntryStart, Modified};
pub(crate) use error::{joined, reserve};
pub(crate) use fault::{Claim, Mismatch, Subject, fault_message};
pub(crate) use field::{Alphabet, CodeTable, Detail, Field, Listing, Meaning, Role};
pub(crate) use flaw::Flaw;
pub(crate) use formats::{
    Evidence, Family, FilteredBlock, Format, Notation, Pixel, Raster, RepairSearch, Shows, Slip,
    Spot, Widened, Zeros, first_block, usual,
};
pub(crate) use item::{Cost, Extras, Match, Preset, Reuse, Token};
pub(crate) use job::Job;
pub(crate) use library::Library;
pub(crate) use position::{Span, SpanCover};
pub(crate) use prefix::ByteCode;
pub(crate) use settings::{Allowed, MatchLimits, Parameter, RunLimits};
