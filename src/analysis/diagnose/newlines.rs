//! Putting back line-end bytes where more than one original is possible.

use super::inquiry::Inquiry;
use super::{Repair, suspect};
use crate::codec::Error;

/// So many line feeds before the first sign of trouble are tried as its cause.
const SITES_NEAR_TROUBLE: usize = 8;
/// Every combination is tried for up to this many line ends.
const MOST_SITES_IN_COMBINATION: usize = 20;

fn feeds(bytes: &[u8]) -> Vec<usize> {
    memchr::memchr_iter(b'\n', bytes).collect()
}

/// Finds the line feeds that lost a carriage return, and says how many did.
///
/// Each is put back where that moves the first sign of trouble farthest on.
pub(super) fn restore_returns(
    inquiry: &Inquiry,
    damaged: &[u8],
) -> Result<Option<(Repair, usize)>, Error> {
    let mut bytes = damaged.to_vec();
    let mut trouble = first_trouble(inquiry, &bytes)?;
    loop {
        let sites = feeds(&bytes);
        let with_return = |site: usize| [&bytes[..site], b"\r", &bytes[site..]].concat();
        let near = sites.partition_point(|&site| site <= trouble + 8);
        let mut best = None;
        for &site in sites[near.saturating_sub(SITES_NEAR_TROUBLE)..near]
            .iter()
            .take_while(|_| inquiry.has_time())
        {
            best = best.max(Some((first_trouble(inquiry, &with_return(site))?, site)));
        }
        match best {
            Some((usize::MAX, site)) => {
                let restored = bytes.len() + 1 - damaged.len();
                return Ok(inquiry.verified(with_return(site))?.map(|repair| (repair, restored)));
            }
            // Trouble that moves by a few bytes is chance.
            Some((later, site)) if later > trouble + 64 && later > site + 64 => {
                (trouble, bytes) = (later, with_return(site))
            }
            _ => {
                for &site in sites.iter().rev().take_while(|_| inquiry.has_time_for_guesses()) {
                    if let Some(repair) = inquiry.verified(with_return(site))? {
                        return Ok(Some((repair, bytes.len() + 1 - damaged.len())));
                    }
                }
                return Ok(None);
            }
        }
    }
}

/// The offset in the file of the first sign of damage; `usize::MAX` if it is sound.
fn first_trouble(inquiry: &Inquiry, bytes: &[u8]) -> Result<usize, Error> {
    let Some(model) = inquiry.model_of(bytes.to_vec().into())? else { return Ok(0) };
    let Some(fault) = model.faults().next() else { return Ok(usize::MAX) };
    Ok(suspect::locate(&model).unwrap_or(model.file_position(fault)).byte())
}

/// Tries each line feed as a carriage return, in every combination, and with a last line end too.
pub(super) fn try_line_ends(inquiry: &Inquiry, lines: &[u8]) -> Result<Option<Repair>, Error> {
    for bytes in [lines.to_vec(), [lines, b"\n"].concat()] {
        let sites = feeds(&bytes);
        let combinations =
            0..1u32 << if sites.len() <= MOST_SITES_IN_COMBINATION { sites.len() } else { 0 };
        for returns in combinations.take_while(|&returns| returns == 0 || inquiry.has_time()) {
            let mut attempt = bytes.clone();
            (0..32)
                .zip(&sites)
                .filter(|(bit, _)| returns >> bit & 1 == 1)
                .for_each(|(_, &site)| attempt[site] = b'\r');
            if let Some(repair) = inquiry.verified(attempt)? {
                return Ok(Some(repair));
            }
        }
    }
    Ok(None)
}
