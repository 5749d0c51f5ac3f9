//! Questions asked of a model or a stream: why this token, what is wrong, which settings are best.
//!
//! ```
//! use std::time::Duration;
//!
//! use lzscope::analysis::{CauseCode, Certainty, diagnose};
//! use lzscope::codec::{Codec, Options};
//!
//! let sound = "gzip".parse::<Codec>()?.encode(b"one bit is enough", &Options::default())?;
//! let mut damaged = sound.clone();
//! damaged[14] ^= 0x10;
//!
//! let diagnosis = diagnose(&damaged, None, &Options::default(), Duration::from_secs(10))?;
//! assert_eq!(diagnosis.causes[0].code, CauseCode::BitFlip);
//! assert!(!diagnosis.causes[0].is_guess());
//! assert_eq!(diagnosis.repaired(), Some(&sound[..]));
//! assert_eq!(diagnosis.certainty(), Certainty::Verified);
//! # Ok::<(), lzscope::codec::Error>(())
//! ```

pub(crate) mod advice;
pub(crate) mod assurance;
pub(crate) mod characters;
pub(crate) mod code_tree;
pub(crate) mod compare;
pub(crate) mod contents;
pub(crate) mod describe;
pub(crate) mod diagnose;
pub(crate) mod difference;
pub(crate) mod explain;
pub(crate) mod find;
pub(crate) mod flags;
pub(crate) mod infer;
pub(crate) mod large;
pub(crate) mod lineage;
pub(crate) mod offset;
pub(crate) mod picture;
pub(crate) mod practice;
pub(crate) mod range;
pub(crate) mod recover;
pub(crate) mod resemblance;
pub(crate) mod salvage;
pub(crate) mod steps;
pub(crate) mod textbook;
pub(crate) mod usage;

pub use assurance::Certainty;
pub use diagnose::{Cause, CauseCode, Diagnosis, diagnose};
