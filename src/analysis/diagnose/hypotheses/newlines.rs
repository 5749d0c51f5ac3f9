//! A transfer in text mode changed the bytes that look like line ends.

use memchr::memmem;

use super::{Outcome, Undone};
use crate::analysis::diagnose::case::{Case, Finding};
use crate::analysis::diagnose::trials::Trials;
use crate::analysis::diagnose::{Cause, CauseCode, Remedy, Repair, suspect};
use crate::codec::Error;
use crate::text::counted;

/// Damage shows within a few hundred bytes, and one byte in 256 is a line feed. So this many before
/// the first sign of trouble are tried as its cause.
const FEEDS_NEAR_TROUBLE: usize = 8;
/// A token that shows the trouble can start this many bytes before the line feed in it.
const TOKEN_BYTES: usize = 8;
/// Trouble that moves on by fewer bytes than this does so by chance.
const CLEAR_PROGRESS: usize = 64;
/// Every combination is tried for up to this many line ends: a million short readings.
const MOST_FEEDS_IN_COMBINATION: usize = 20;

fn feeds(bytes: &[u8]) -> Vec<usize> {
    memchr::memchr_iter(b'\n', bytes).collect()
}

pub(super) fn added_returns(case: &Case) -> Option<Undone> {
    let (bytes, feeds) = (&case.bytes[..], feeds(&case.bytes));
    if feeds.is_empty() || !feeds.iter().all(|&feed| bytes[..feed].ends_with(b"\r")) {
        return None;
    }
    let kept = bytes.iter().enumerate().filter(|&(at, _)| bytes.get(at + 1) != Some(&b'\n'));
    let message =
        format!("a text-mode transfer changed LF to CRLF in {}", counted(feeds.len(), "place"));
    let cause = Cause::new(CauseCode::Newlines, message, "took out the added CR bytes");
    Some(Undone::new(cause, kept.map(|(_, &byte)| byte).collect()))
}

/// Any line feed may have lost its carriage return, so it takes a checksum to tell which did.
pub(super) fn lost_returns(case: &Case) -> Outcome {
    let Some(damaged) = case.damaged() else { return Ok(None) };
    if !damaged.has_checksum() || memmem::find(&case.bytes, b"\r\n").is_some() {
        return Ok(None);
    }
    let restored = restore_returns(case.trials, &case.bytes)?;
    let Some(repair) = restored.filter(|repair| damaged.is_proved_by(repair)) else {
        return Ok(None);
    };
    let places = counted(repair.stream.len() - case.bytes.len(), "place");
    let message = format!("a text-mode transfer changed CRLF to LF in {places}");
    let cause = Cause::new(CauseCode::Newlines, message, "put the lost CR bytes back");
    Ok(Some(Finding::new(cause, Remedy::Repaired(repair)).at(damaged.suspect_bit)))
}

/// Puts carriage returns back one by one, each where that moves the first sign of trouble farthest on.
fn restore_returns(trials: &Trials, damaged: &[u8]) -> Result<Option<Repair>, Error> {
    let mut bytes = damaged.to_vec();
    let mut trouble = first_trouble(trials, &bytes)?;
    loop {
        let feeds = feeds(&bytes);
        let near = feeds.partition_point(|&feed| feed <= trouble.saturating_add(TOKEN_BYTES));
        let mut best = None;
        for &feed in &feeds[near.saturating_sub(FEEDS_NEAR_TROUBLE)..near] {
            if trials.has_time() {
                best = best.max(Some((first_trouble(trials, &with_return(&bytes, feed))?, feed)));
            }
        }
        match best {
            Some((usize::MAX, feed)) => return trials.verified(with_return(&bytes, feed)),
            Some((later, feed)) if later > trouble.max(feed) + CLEAR_PROGRESS => {
                (trouble, bytes) = (later, with_return(&bytes, feed));
            }
            _ => return restore_last_return(trials, &bytes),
        }
    }
}

/// Where trouble shows only in the checksum, each line feed is tried as the last one to mend.
fn restore_last_return(trials: &Trials, bytes: &[u8]) -> Result<Option<Repair>, Error> {
    for feed in feeds(bytes).into_iter().rev().take_while(|_| trials.has_time_for_long_shots()) {
        if let Some(repair) = trials.verified(with_return(bytes, feed))? {
            return Ok(Some(repair));
        }
    }
    Ok(None)
}

fn with_return(bytes: &[u8], feed: usize) -> Vec<u8> {
    [&bytes[..feed], b"\r", &bytes[feed..]].concat()
}

/// The offset in the file of the first sign of damage; `usize::MAX` if it is sound.
fn first_trouble(trials: &Trials, bytes: &[u8]) -> Result<usize, Error> {
    let Some(model) = trials.model_of(bytes.to_vec().into())? else { return Ok(0) };
    let Some(fault) = model.faults().next() else { return Ok(usize::MAX) };
    Ok(suspect::locate(&model).unwrap_or(model.file_position(fault)).byte())
}

/// Tries each line feed as a carriage return, in every combination, and with a last line end too.
pub(super) fn try_line_ends(trials: &Trials, lines: &[u8]) -> Result<Option<Repair>, Error> {
    for bytes in [lines.to_vec(), [lines, b"\n"].concat()] {
        let mut feeds = feeds(&bytes);
        if feeds.len() > MOST_FEEDS_IN_COMBINATION {
            feeds.clear();
        }
        for returns in 0..1u32 << feeds.len() {
            if returns > 0 && !trials.has_time() {
                break;
            }
            let mut attempt = bytes.clone();
            for (index, &feed) in feeds.iter().enumerate() {
                if returns >> index & 1 == 1 {
                    attempt[feed] = b'\r';
                }
            }
            if let Some(repair) = trials.verified(attempt)? {
                return Ok(Some(repair));
            }
        }
    }
    Ok(None)
}
