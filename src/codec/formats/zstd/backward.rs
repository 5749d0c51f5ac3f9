//! The streams that are read from their end: after a marker bit, and down to their first bit.

use std::ops::Range;

use crate::codec::read::{Scanner, Sink, Slice};
use crate::codec::{BitPos, FaultCode, Flaw, Meaning, Role, Span};
use crate::text::counted;

/// What is left of a stream.
#[derive(Clone, Copy, Debug, Default, Hash)]
pub(super) struct Backward {
    pub start: BitPos,
    pub top: BitPos,
}

/// At least 57 of the bits below a position in some bytes, the first of them highest.
#[inline(always)]
pub(super) fn bits_below(bytes: &[u8], top: i64) -> u64 {
    #[cold]
    fn near_start(bytes: &[u8], end: i64) -> u64 {
        let byte =
            |index: i64| usize::try_from(index).ok().and_then(|index| bytes.get(index).copied());
        u64::from_le_bytes(std::array::from_fn(|index| byte(end - 8 + index as i64).unwrap_or(0)))
    }

    let end = (top + 7) >> 3;
    let word = match bytes.get((end - 8) as usize..end as usize).and_then(<[u8]>::first_chunk) {
        Some(word) => u64::from_le_bytes(*word),
        None => near_start(bytes, end),
    };
    word << (-top & 7)
}

/// Takes a number of up to 63 bits from the top of a word.
#[inline(always)]
pub(super) fn take(word: &mut u64, bits: u8) -> usize {
    let value = (*word >> 1) >> (63 - bits);
    *word <<= bits;
    value as usize
}

impl Backward {
    /// The stream in these bytes, and the span of its marker.
    pub fn open(stream: Slice, bytes: Range<usize>, what: &str) -> Result<(Self, Span), Flaw> {
        let last = stream.get(bytes.clone()).and_then(<[u8]>::last).filter(|&&last| last != 0);
        let Some(last) = last else {
            let reason = format!("the stream of {what} must end in a byte with a marker bit");
            return Err(Flaw::new(FaultCode::BadBlock, reason));
        };
        let end = BitPos::of_byte(bytes.end);
        let top = end.back(u64::from(last.leading_zeros()) + 1);
        Ok((Self { start: BitPos::of_byte(bytes.start), top }, Span::between(top, end)))
    }

    pub fn rest(self) -> Span {
        Span::between(self.start, self.top)
    }

    pub fn left(self) -> u64 {
        self.top - self.start
    }

    /// The next bits. Those below the start belong to something else.
    #[inline(always)]
    pub fn peek(self, stream: Slice) -> u64 {
        bits_below(stream.bytes, stream.local(self.top).0 as i64)
    }

    /// Passes some bits, if there are so many.
    #[inline(always)]
    pub fn pass(&mut self, bits: u8) -> Option<Span> {
        let bits = u64::from(bits);
        (bits <= self.left()).then(|| {
            self.top = self.top.back(bits);
            Span { start: self.top, bits }
        })
    }

    pub fn number(&mut self, stream: Slice, bits: u8) -> Option<(usize, Span)> {
        let value = take(&mut self.peek(stream), bits);
        Some((value, self.pass(bits)?))
    }
}

/// Makes an item of a stream's marker and the zeros above it.
pub(super) fn read_marker<S: Sink>(
    scan: &mut Scanner<S>,
    marker: Span,
    name: &'static str,
    left: u64,
) {
    scan.sink.field(marker, Role::Structure, "marker", || Meaning::Opaque);
    scan.place_backward(marker);
    scan.structure(name, || format!("{}, read backwards from here", counted(left, "bit")));
}
