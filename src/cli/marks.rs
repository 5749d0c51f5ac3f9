//! `--damaged` and `--mapfile`: the bytes of a stream that are known to be bad.

use std::ops::Range;
use std::sync::Arc;

use color_eyre::Result;
use color_eyre::eyre::{OptionExt, WrapErr, bail, eyre};

use super::args::SourceArgs;
use super::input::Input;
use super::output;
use crate::analysis::Certainty;
use crate::codec::Job;
use crate::codec::read::{Harm, Mending, OnFault, Stretch};
use crate::model::Loader;
use crate::spelled::as_text;
use crate::text::{clipped, parse_size, printable};

/// A disk with a million bad areas has a map of half this size.
const MOST_MAP_BYTES: usize = 64 << 20;

pub(super) const NEEDLESS: &str = "the checksum holds, so the bytes marked as damaged do no harm";

/// `A..B`, of which `B` is left out. Either end may be missing.
pub(super) fn parse_range(typed: &str) -> Result<Range<usize>, String> {
    let (start, end) =
        typed.split_once("..").ok_or("expected a range such as 4096..4608 or 0x1000..0x1200")?;
    let offset = |text: &str, if_missing| match text.trim() {
        "" => Ok(if_missing),
        // As the explorer shows an offset in the stream.
        text => parse_size(text.strip_prefix(['s', 'S']).unwrap_or(text)),
    };
    let range = offset(start, 0)?..offset(end, isize::MAX as usize / 8)?;
    if range.is_empty() {
        Err("the end must lie after the start, and is itself left out".into())
    } else {
        Ok(range)
    }
}

impl SourceArgs {
    pub fn has_marks(&self) -> bool {
        !self.damaged.is_empty() || self.mapfile.is_some()
    }

    pub fn marks(&self) -> Result<Option<Arc<Mending>>> {
        let mut ranges = self.damaged.clone();
        if let Some(path) = &self.mapfile {
            let input = Input::whole_file(path, MOST_MAP_BYTES);
            let bad = bad_blocks(&input.read(&Job::default())?)
                .wrap_err_with(|| format!("cannot read {} as a ddrescue map", input.name()))?;
            // The map is of the whole file, and stream offsets count from the slice.
            let skip = self.skip.unwrap_or(0);
            ranges.extend(
                bad.iter().map(|bad| bad.start.saturating_sub(skip)..bad.end.saturating_sub(skip)),
            );
        }
        let mending = Mending::of(ranges.into_iter().map(|bytes| Stretch::new(bytes, Harm::Given)));
        Ok((!mending.stretches().is_empty()).then(|| mending.into()))
    }
}

/// Takes the marks away if a checksum shows that the bytes are right after all.
pub(super) fn drop_needless(stream: &[u8], loader: &mut Loader) {
    if loader.options.mending.is_none() {
        return;
    }
    let unmarked = loader.options.for_other_stream();
    let format = loader.input_format(stream).ok().and_then(|format| format.value);
    let decoded = format.and_then(|format| format.read(stream, OnFault::Stop, &unmarked).ok());
    if decoded.is_some_and(|decoded| Certainty::of(&decoded) == Certainty::Verified) {
        output::say(NEEDLESS);
        loader.options.mending = None;
    }
}

/// The blocks of a GNU ddrescue map that were not rescued. Its first line says what ddrescue was doing.
fn bad_blocks(map: &[u8]) -> Result<Vec<Range<usize>>> {
    let text = as_text(map)
        .ok_or_eyre("it is not text")?
        .replace('\u{feff}', "")
        .replace("\r\n", "\n")
        .replace('\r', "\n");
    let lines = (1..)
        .zip(text.lines())
        .map(|(number, line)| (number, line.split('#').next().unwrap_or("")));
    let (mut bad, mut blocks) = (Vec::new(), 0);
    for (rank, (number, line)) in lines.filter(|(_, line)| !line.trim().is_empty()).enumerate() {
        let block = match line.split_whitespace().collect::<Vec<_>>()[..] {
            [start, size, status @ ("+" | "?" | "*" | "/" | "-")] => {
                integer(start).zip(integer(size)).map(|(start, size)| (start..start + size, status))
            }
            [position, status, ..]
                if rank == 0 && integer(position).is_some() && status.len() == 1 =>
            {
                continue;
            }
            _ => None,
        };
        let shown = || clipped(&printable(line.trim()), 40);
        let (bytes, status) = block.ok_or_else(|| {
            eyre!("line {number} is not a position, a size and a status: {}", shown())
        })?;
        bad.extend((status != "+").then_some(bytes));
        blocks += 1;
    }
    if blocks == 0 {
        bail!("it lists no blocks");
    }
    Ok(bad)
}

/// A number as C writes it. It is small enough to add another to, and to count its bits.
fn integer(text: &str) -> Option<usize> {
    let lower = text.to_ascii_lowercase();
    let number = match (lower.strip_prefix("0x"), lower.starts_with('0')) {
        (Some(digits), _) => u64::from_str_radix(digits, 16),
        (None, true) => u64::from_str_radix(&lower, 8),
        (None, false) => lower.parse(),
    };
    // A map of a device of unknown size ends at the largest number there is.
    Some(number.ok()?.min(isize::MAX as u64 / 16) as usize)
}
