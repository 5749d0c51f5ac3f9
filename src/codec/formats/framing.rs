//! What the formats share that cut their data into blocks of a stated size.

use crate::codec::read::{Parsed, Scanner, Scope, Sink, Stop, Stretch};
use crate::codec::{
    BitOrder, BitPos, Claim, EntryStart, Error, FaultCode, Flaw, MatchLimits, Subject,
};
use crate::text::{counted, grouped, spaced_hex};

/// How far the reading of a block has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Outcome {
    Reading,
    Finished,
    /// It has ended, and its output is not of the right size.
    Broken,
}

/// Where a block ends in the stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum BlockEnd {
    At(usize),
    WithStream,
}

impl BlockEnd {
    pub fn is_reached<S: Sink>(self, scan: &Scanner<S>) -> bool {
        match self {
            Self::At(end) => scan.at().byte() == end,
            Self::WithStream => scan.stream.is_last && scan.bits_left() == 0,
        }
    }

    /// Runs `read` as if the stream ended with the block. If an item would pass that end, the block
    /// is at fault, and the stream goes on.
    #[inline(always)]
    pub fn confine<S: Sink>(
        self,
        scan: &mut Scanner<S>,
        read: impl FnOnce(&mut Scanner<S>) -> Parsed<Outcome>,
    ) -> Parsed<Outcome> {
        let Self::At(end) = self else { return read(scan) };
        match scan.within(end, read) {
            Err(Stop::CutShort(what)) if end <= scan.stream.end() => {
                scan.skip_damage(BitPos::of_byte(end));
                scan.fault(FaultCode::BadBlock, || format!("the block ends inside {what}"));
                Ok(Outcome::Broken)
            }
            result => result,
        }
    }
}

/// Finds the next place where reading can go on. It is told whether the bytes end with the stream.
pub(super) trait Find: FnOnce(&[u8], bool) -> Option<usize> {}

impl<F: FnOnce(&[u8], bool) -> Option<usize>> Find for F {}

/// Where a search after damage has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Landing {
    Found,
    EndOfStream,
    /// It is to go on with [`search_on`].
    Horizon,
}

/// Ends the open item as a fault that reaches to the place that `find` gives.
///
/// The item must have a bit already, or else reading would come back to the same place for ever.
pub(super) fn recover<S: Sink>(
    scan: &mut Scanner<S>,
    find: impl Find,
    code: FaultCode,
    why: impl FnOnce() -> String,
) -> Landing {
    let (place, landing) = search(scan, find);
    scan.skip_damage(place);
    scan.fault(code, why);
    landing
}

pub(super) fn search_on<S: Sink>(scan: &mut Scanner<S>, find: impl Find) -> Landing {
    let (place, landing) = search(scan, find);
    scan.pass_unreadable(place);
    landing
}

fn search<S: Sink>(scan: &mut Scanner<S>, find: impl Find) -> (BitPos, Landing) {
    let is_last = scan.stream.is_last;
    let found = scan.resume_point(|bytes, from| {
        let rest = &bytes[from.byte()..];
        BitPos::of_byte(from.byte() + find(rest, is_last).unwrap_or(rest.len()))
    });
    match found.unwrap_or(scan.horizon()) {
        place if scan.is_at_horizon(place) => (place, Landing::Horizon),
        place if place == scan.end() => (place, Landing::EndOfStream),
        place => (place, Landing::Found),
    }
}

/// Starts a member that has no name.
pub(super) fn open_member<S: Sink>(scan: &mut Scanner<S>, method: &'static str, label: &str) {
    let at = scan.at().byte();
    scan.sink.open(Scope::Member, || label.into());
    scan.sink.describe_entry(|| EntryStart {
        method,
        header_at: at,
        data_at: at,
        ..EntryStart::default()
    });
}

/// Ends a member, whose last item may be a token.
pub(super) fn close_member<S: Sink>(scan: &mut Scanner<S>) {
    scan.sink.reach_end(scan.at());
    scan.sink.close(Scope::Member);
}

/// Reads some of the bytes before `end`, which mean nothing to a decoder. Says whether that was all.
pub(super) fn pass_over<S: Sink>(
    scan: &mut Scanner<S>,
    end: usize,
    name: &'static str,
) -> Parsed<bool> {
    let count = scan.reachable(end - scan.at().byte());
    scan.header_bytes(count, name, |_| counted(count, "byte"))?;
    Ok(scan.at().byte() == end)
}

/// Reads some of the stored bytes before `end`.
pub(super) fn read_stored<S: Sink>(scan: &mut Scanner<S>, end: usize) -> Parsed<Outcome> {
    /// So that reading can pause.
    const ITEM_BYTES: usize = 1 << 20;

    scan.stored((end - scan.at().byte()).min(ITEM_BYTES))?;
    Ok(if scan.at().byte() == end { Outcome::Finished } else { Outcome::Reading })
}

/// Whether the bytes start with a signature, but for one bit at the most.
pub(super) fn resembles(bytes: &[u8], signature: &[u8]) -> bool {
    let wrong_bits = bytes.iter().zip(signature).map(|(byte, right)| (byte ^ right).count_ones());
    bytes.len() >= signature.len() && wrong_bits.sum::<u32>() <= 1
}

/// Reads a signature. A wrong one is a fault, which gives the `rule` and the bytes found.
pub(super) fn read_signature<S: Sink>(
    scan: &mut Scanner<S>,
    signature: &[u8],
    name: &'static str,
    note: &str,
    rule: &str,
) -> Parsed {
    if let Err(flaw) = read_near_signature(scan, signature, name, note, rule)? {
        scan.fault(flaw.code, || flaw.reason);
    }
    Ok(())
}

/// The same, but bytes that do not even resemble it are a flaw, which leaves the item open.
pub(super) fn read_near_signature<S: Sink>(
    scan: &mut Scanner<S>,
    signature: &[u8],
    name: &'static str,
    note: &str,
    rule: &str,
) -> Parsed<Result<(), Flaw>> {
    let found = scan.take_bytes(signature.len(), name)?;
    let why = || format!("{rule}, not {}", spaced_hex(found));
    if found == signature {
        scan.structure(name, || note.into());
    } else if resembles(found, signature) {
        scan.fault(FaultCode::BadHeader, why);
    } else {
        return Ok(Err(Flaw::new(FaultCode::BadHeader, why())));
    }
    Ok(Ok(()))
}

/// The first place that `judge` believes. That says how many bytes it read, and is not asked while
/// those add up to many times the way that the search has come, which keeps it linear.
pub(super) fn find_believed(
    bytes: &[u8],
    mut judge: impl FnMut(&[u8]) -> (bool, usize),
) -> Option<usize> {
    const READ_PER_BYTE: usize = 32;
    /// A few of the largest blocks.
    const READ_AT_FIRST: usize = 16 << 20;

    let mut read = 0;
    (0..bytes.len()).find(|&at| {
        let has_budget = read <= READ_PER_BYTE * at + READ_AT_FIRST;
        let (is_believed, cost) = if has_budget { judge(&bytes[at..]) } else { (false, 0) };
        read += cost;
        is_believed
    })
}

/// Reads an item that states the size of the output from here on.
pub(super) fn read_plain_size<S: Sink>(
    scan: &mut Scanner<S>,
    layout: (BitOrder, usize),
    name: &'static str,
) -> Parsed<Claim> {
    let stated = scan.take_number(layout, name)?;
    let claim = Claim { about: Subject::SizeSince(scan.sink.offset()), stated, field: scan.span() };
    scan.structure(name, || counted(stated, "byte"));
    Ok(claim)
}

/// Ends the open item as the fault of a stream that has made less than it states.
pub(super) fn ends_short<S: Sink>(scan: &mut Scanner<S>, made: u64, stated: u64) {
    let (made, stated) = (grouped(made), grouped(stated));
    scan.fault(FaultCode::Truncated, || {
        format!("the stream ends after {made} of the {stated} bytes that it states")
    });
}

/// Makes a fault of a window that is too large to keep, and says whether it is.
pub(super) fn refuse_window<S: Sink>(scan: &mut Scanner<S>, window: usize) -> bool {
    let is_refused = window > MatchLimits::LARGEST_WINDOW;
    if is_refused {
        scan.fault(FaultCode::Unsupported, || {
            Error::WindowTooLarge(window, MatchLimits::LARGEST_WINDOW).to_string()
        });
    }
    is_refused
}

/// Makes one fault of the bits up to `end` if any of them is marked as damaged, and says whether.
pub(super) fn pass_if_marked<S: Sink>(scan: &mut Scanner<S>, end: BitPos) -> bool {
    let Some((_, stretch)) = scan.stretch_ahead().filter(|(span, _)| span.start < end) else {
        return false;
    };
    scan.bridge(end, &Stretch { length: None, ..stretch });
    true
}

/// Runs `read` as if the stream ended at the next bytes that are marked as damaged. For formats in
/// which nothing after those can be read.
pub(super) fn before_mark<S: Sink, T>(
    scan: &mut Scanner<S>,
    read: impl FnOnce(&mut Scanner<S>) -> Parsed<Result<T, Flaw>>,
) -> Parsed<Result<T, Flaw>> {
    let Some((span, stretch)) = scan.stretch_ahead() else { return read(scan) };
    if scan.at() < span.start {
        match scan.within(span.start.byte(), read) {
            Err(Stop::CutShort(_)) => {}
            before_the_stretch => return before_the_stretch,
        }
    }
    Ok(Err(Flaw::new(FaultCode::Stretch, stretch.reason())))
}
