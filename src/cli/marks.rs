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
use crate::text::{clipped, counted, listed, parse_size, printable};

/// A disk with a million bad areas has a map of half this size.
const MOST_MAP_BYTES: usize = 64 << 20;
/// The end of a range that has none. It is small enough to count its bits.
pub(super) const PAST_ANY_INPUT: usize = isize::MAX as usize / 8;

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
    let range = offset(start, 0)?..offset(end, PAST_ANY_INPUT)?;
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
            let map = RescueMap::parse(&input.read(&Job::default())?)
                .wrap_err_with(|| format!("cannot read {} as a ddrescue map", input.name()))?;
            let unmapped = self.unmapped.get_or_init(|| self.in_slice(&map.unmapped));
            ranges.extend(self.in_slice(&map.bad).iter().chain(unmapped).cloned());
        }
        let mending = Mending::of(ranges.into_iter().map(|bytes| Stretch::new(bytes, Harm::Given)));
        Ok((!mending.stretches().is_empty()).then(|| mending.into()))
    }

    /// A map is of the whole file, and stream offsets count from the start of the slice.
    fn in_slice(&self, ranges: &[Range<usize>]) -> Vec<Range<usize>> {
        let (skip, length) = (self.skip.unwrap_or(0), self.length.unwrap_or(usize::MAX));
        let moved = |offset: usize| offset.saturating_sub(skip).min(length);
        let ranges = ranges.iter().map(|bytes| moved(bytes.start)..moved(bytes.end));
        ranges.filter(|bytes| !bytes.is_empty()).collect()
    }
}

/// What to say of the bytes that a map leaves out, in an input of this size.
pub(super) fn unmapped_remark(unmapped: &[Range<usize>], size: usize) -> Option<String> {
    /// So many ranges are named.
    const NAMED: usize = 3;

    let inside = unmapped.iter().filter(|bytes| bytes.start < size);
    let place = |bytes: &Range<usize>| format!("{:#x}..{:#x}", bytes.start, bytes.end.min(size));
    let mut places: Vec<String> = inside.clone().take(NAMED).map(place).collect();
    let others = inside.count() - places.len();
    places.extend((others > 0).then(|| counted(others, "other range")));
    let sentence = "bytes that the map does not cover were never read, and count as damaged";
    (!places.is_empty()).then(|| format!("{sentence}: {}", listed(&places)))
}

/// Takes the marks away if a checksum shows that the bytes are right after all.
pub(super) fn drop_needless(stream: &[u8], loader: &mut Loader) {
    // A map also marks all that lies past its end, where there may be nothing.
    loader.options = loader.options.within(stream);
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

/// The bytes of a file that a GNU ddrescue map does not vouch for.
struct RescueMap {
    /// The blocks that were not rescued.
    bad: Vec<Range<usize>>,
    /// What lies before, between and after all the blocks, in order.
    unmapped: Vec<Range<usize>>,
}

impl RescueMap {
    fn parse(map: &[u8]) -> Result<Self> {
        let mut blocks = blocks_of(map)?;
        blocks.sort_by_key(|block| block.bytes.start);
        let (mut unmapped, mut end) = (Vec::new(), 0);
        for Block { bytes, .. } in blocks.iter().filter(|block| !block.bytes.is_empty()) {
            unmapped.extend((end < bytes.start).then_some(end..bytes.start));
            end = end.max(bytes.end);
        }
        unmapped.push(end..PAST_ANY_INPUT);
        let bad = blocks.into_iter().filter(|block| !block.is_rescued).map(|block| block.bytes);
        Ok(Self { bad: bad.collect(), unmapped })
    }
}

struct Block {
    bytes: Range<usize>,
    is_rescued: bool,
}

/// The map's first line is no block: it says what ddrescue was doing.
fn blocks_of(map: &[u8]) -> Result<Vec<Block>> {
    let text = as_text(map)
        .ok_or_eyre("it is not text")?
        .replace('\u{feff}', "")
        .replace("\r\n", "\n")
        .replace('\r', "\n");
    let lines = (1..)
        .zip(text.lines())
        .map(|(number, line)| (number, line.split('#').next().unwrap_or("")));
    let mut blocks = Vec::new();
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
        blocks.push(Block { bytes, is_rescued: status == "+" });
    }
    if blocks.is_empty() {
        bail!("it lists no blocks");
    }
    Ok(blocks)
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
    Some(number.ok()?.min(PAST_ANY_INPUT as u64 / 2) as usize)
}
