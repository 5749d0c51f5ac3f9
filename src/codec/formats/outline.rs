//! Finding the next frame inside a block that has lost some of its bytes.
//!
//! Such a block still states its old size, and so would swallow the start of the next frame. But a
//! sound block can hold a frame too, as its data. The stated sizes tell the two apart: a block has lost
//! bytes if its own size leads to no further headers, while the sizes of the frame in it lead on past
//! its end.

use super::skippable;

/// So many headers in a row do not come by chance.
const CONVINCING_HEADERS: usize = 3;
/// Enough for the header of a frame and that of its first block.
const HEADER_BYTES: usize = 32;

/// What it takes to get through a frame by its stated sizes alone.
pub(super) trait Outline: Copy {
    /// The most bytes between the data of a frame's last block and the next frame.
    const TRAILER_BYTES: usize;

    /// The size of the frame's header that the bytes start with.
    fn of_frame(bytes: &[u8]) -> Option<(usize, Self)>;

    /// The size of the block that the bytes start with, and whether it ends the frame. If it does,
    /// the size includes the frame's checksum.
    fn block(self, bytes: &[u8]) -> Option<(usize, bool)>;
}

/// Where another frame starts before the block ends that the bytes start with.
pub(super) fn interruption<O: Outline>(
    outline: O,
    bytes: &[u8],
    find_frame: fn(&[u8]) -> Option<usize>,
) -> Option<usize> {
    if leads_past(Some(outline), bytes, 1) {
        return None;
    }
    let end = outline.block(bytes).map_or(O::TRAILER_BYTES, |(size, _)| size);
    let start = find_frame(&bytes[..bytes.len().min(end + HEADER_BYTES)]).filter(|&at| at < end)?;
    (start == 0 || leads_past::<O>(None, &bytes[start..], end - start)).then_some(start)
}

/// Whether the sizes lead to the end of the bytes, or to headers that lie at `mark` or later. The
/// bytes start with a block of the given frame, or else with a frame.
fn leads_past<O: Outline>(mut frame: Option<O>, bytes: &[u8], mark: usize) -> bool {
    // A frame that is known by its signature may also be cut off, or go on out of sight.
    let (mut at, mut headers, may_run_out) = (0, 0, frame.is_none());
    while headers < CONVINCING_HEADERS {
        let Some(rest) = bytes.get(at..).filter(|rest| !rest.is_empty()) else {
            return may_run_out && headers > 0 || at == bytes.len() && frame.is_none();
        };
        let step = match frame {
            None if skippable::starts_frame(rest) => return at >= mark,
            None => O::of_frame(rest).map(|(size, outline)| (size, Some(outline))),
            Some(outline) => {
                outline.block(rest).map(|(size, is_last)| (size, (!is_last).then_some(outline)))
            }
        };
        let Some((size, next)) = step else { return false };
        headers += usize::from(at >= mark);
        (at, frame) = (at + size, next);
    }
    true
}
