//! Raw Snappy: the plain size, and then elements that each start with a tag byte.

use super::MOST_IN_TAG;
use crate::codec::bits::padded;
use crate::codec::formats::framing::{self, BlockEnd, Outcome};
use crate::codec::read::{History, Parsed, Parser, Scanner, Sink, Stop, state_key};
use crate::codec::{BitOrder, Claim, FaultCode, Match, Meaning, Role, Subject, Token};
use crate::text::counted;

const ORDER: BitOrder = BitOrder::LowFirst;
/// So much output is kept of a stream that is not held in memory. Usual encoders need 64 KiB.
const KEPT_WINDOW: usize = 4 << 20;

/// The size that the bytes start with, and how many bytes state it. It has at most 32 bits.
pub(super) fn stated_size(bytes: &[u8]) -> Option<(usize, usize)> {
    const MOST_BYTES: usize = 5;

    let width = 1 + bytes.iter().take(MOST_BYTES).position(|byte| byte & 0x80 == 0)?;
    let size = bytes[..width].iter().rev().fold(0, |size, byte| size << 7 | u64::from(byte & 0x7f));
    Some((u32::try_from(size).ok()? as usize, width))
}

/// An element as a quick look at its bytes shows it.
#[derive(Clone, Copy)]
enum Element {
    Literals(usize),
    Copy(Match),
}

impl Element {
    /// The one that starts with these five bytes, and how many of them are its own, not literals.
    #[inline(always)]
    fn of([tag, rest @ ..]: [u8; 5]) -> (Self, usize) {
        let (upper, word) = (usize::from(tag >> 2), u32::from_le_bytes(rest) as usize);
        let first_bytes = |count: usize| word & (u32::MAX >> (32 - 8 * count)) as usize;
        match tag & 3 {
            0 if upper < MOST_IN_TAG => (Self::Literals(upper + 1), 1),
            0 => {
                let width = upper + 1 - MOST_IN_TAG;
                (Self::Literals(first_bytes(width).saturating_add(1)), 1 + width)
            }
            1 => (Self::Copy(Match::new(upper >> 3 << 8 | first_bytes(1), 4 + (upper & 7))), 2),
            2 => (Self::Copy(Match::new(first_bytes(2), upper + 1)), 3),
            _ => (Self::Copy(Match::new(word, upper + 1)), 5),
        }
    }
}

/// What a raw stream adds up to, as far as it breaks no rule.
#[derive(Default)]
pub(super) struct Walk {
    pub read: usize,
    pub copies: usize,
    pub is_broken: bool,
    /// Whether it makes its stated size, and ends there with the bytes.
    pub is_whole: bool,
}

impl Walk {
    pub fn over(bytes: &[u8]) -> Self {
        let Some((size, read)) = stated_size(bytes) else {
            return Self { is_broken: true, ..Self::default() };
        };
        let (mut walk, mut made) = (Self { read, ..Self::default() }, 0);
        while walk.read < bytes.len() && !walk.is_broken {
            let (element, width) = Element::of(padded(bytes, walk.read));
            walk.read += width;
            match element {
                Element::Literals(count) => (walk.read, made) = (walk.read + count, made + count),
                Element::Copy(_) if walk.read > bytes.len() => {}
                Element::Copy(copy) => {
                    walk.is_broken = !(1..=made).contains(&copy.distance());
                    (walk.copies, made) = (walk.copies + 1, made + copy.length());
                }
            }
            walk.is_broken |= made > size;
        }
        walk.is_whole = !walk.is_broken && walk.read == bytes.len() && made == size;
        walk
    }
}

/// Other data has a copy from before the start within a few elements, and misses its stated size.
pub(super) fn looks_written(stream: &[u8]) -> bool {
    const JUDGED_BYTES: usize = 128 << 10;
    const CONVINCING_COPIES: usize = 16;
    /// Three bytes that agree on a size are one chance in thousands, even without a copy.
    const SHORTEST_WHOLE: usize = 8;

    let walk = Walk::over(&stream[..stream.len().min(JUDGED_BYTES)]);
    !walk.is_broken && walk.copies >= CONVINCING_COPIES
        || walk.is_whole && stream.len() >= SHORTEST_WHOLE
}

/// The elements of one raw stream, which is read to the end of its bytes whatever size it states.
#[derive(Clone)]
pub(super) struct Elements {
    history: History,
    end: BlockEnd,
    /// `None` once it is known to be wrong.
    size: Option<Claim>,
    literals_left: usize,
}

impl Elements {
    /// Reads the stated size. The stream is broken if there is none to return.
    pub fn open<S: Sink>(scan: &mut Scanner<S>, end: BlockEnd) -> Parsed<Option<Self>> {
        let mut history = History::open(scan.sink, KEPT_WINDOW, None);
        history.window = usize::MAX;
        let mut elements = Self { history, end, size: None, literals_left: 0 };
        let outcome = end.confine(scan, |scan| elements.read_size(scan))?;
        Ok((outcome == Outcome::Reading).then_some(elements))
    }

    fn read_size<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed<Outcome> {
        const NAME: &str = "plain size";

        let Some((size, width)) = stated_size(scan.rest()) else {
            scan.take_bytes(5, NAME)?;
            scan.fault(FaultCode::BadHeader, || "the plain size does not fit in 32 bits".into());
            return Ok(Outcome::Reading);
        };
        scan.take_bytes(width, NAME)?;
        let about = Subject::SizeSince(self.history.start);
        self.size = Some(Claim { about, stated: size as u64, field: scan.span() });
        scan.structure(NAME, || counted(size, "byte"));
        Ok(Outcome::Reading)
    }

    pub fn state_key(&self) -> u64 {
        state_key((self.literals_left, self.size.as_ref().map(|size| size.stated)))
    }

    pub fn advance<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed<Outcome> {
        self.end.confine(scan, |scan| self.read_on(scan))
    }

    #[inline(always)]
    fn read_on<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed<Outcome> {
        loop {
            if self.literals_left == 0 {
                if S::HAS_TAPE {
                    pass_plain_elements(scan, self.history);
                }
                if self.end.is_reached(scan) {
                    return self.finish(scan);
                }
                self.read_tag(scan)?;
            }
            if self.literals_left > 0 {
                self.literals_left -= scan.literals(self.literals_left)?;
            }
            if !scan.sink.wants_more() {
                return Ok(Outcome::Reading);
            }
        }
    }

    /// Reads a copy, or leaves the count of some literals open for the first of them.
    #[inline(always)]
    fn read_tag<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        let (element, width) = Element::of(padded(scan.rest(), 0));
        let after_tag = 8 * (width as u64 - 1);
        scan.need(8 + after_tag, "a token")?;
        let kind = match (element, width) {
            (Element::Literals(_), _) => "literals",
            (_, 2) => "near copy",
            (_, 3) => "copy",
            _ => "far copy",
        };
        scan.field(2, Role::Control, "tag", || Meaning::Text(kind.into()));
        match element {
            Element::Literals(count) if width == 1 => {
                scan.field(6, Role::Control, "literal count", || Meaning::Number(count as u64));
                self.literals_left = count;
            }
            Element::Literals(count) => {
                let size = || Meaning::Text(counted(width - 1, "byte"));
                scan.field(6, Role::Control, "width of the count", size);
                scan.number((ORDER, after_tag), 1, Role::Control, "literal count");
                self.literals_left = count;
            }
            Element::Copy(copy) => {
                if width == 2 {
                    let part =
                        |shift| move || Meaning::Part { whole: copy.distance() as u64, shift };
                    scan.number((ORDER, 3), 4, Role::Length, "length");
                    scan.field(3, Role::Distance, "distance", part(8));
                    scan.field(8, Role::Distance, "distance", part(0));
                } else {
                    scan.number((ORDER, 6), 1, Role::Length, "length");
                    scan.number((ORDER, after_tag), 0, Role::Distance, "distance");
                }
                self.history.admit(scan, copy, Token::Match(copy));
            }
        }
        Ok(())
    }

    fn finish<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed<Outcome> {
        let Some(size) = self.size.take() else { return Ok(Outcome::Broken) };
        let made = (scan.sink.offset() - self.history.start) as u64;
        if made < size.stated && self.end == BlockEnd::WithStream {
            framing::ends_short(scan, made, size.stated);
            return Ok(Outcome::Broken);
        }
        let holds = scan.verify_against(size, Some(made));
        Ok(if holds { Outcome::Finished } else { Outcome::Broken })
    }
}

/// Hands on sound elements for as long as they come.
#[inline(never)]
fn pass_plain_elements<S: Sink>(scan: &mut Scanner<S>, history: History) {
    let (rest, mut at) = (scan.rest(), 0);
    scan.sink.append(
        history.start,
        #[inline(always)]
        |tape| {
            while let Some(&head) = rest[at..].first_chunk() {
                match Element::of(head) {
                    (Element::Literals(count), width)
                        if count <= rest.len() - at - width && tape.takes(count) =>
                    {
                        tape.literals(&rest[at + width..], count);
                        at += width + count;
                    }
                    (Element::Copy(copy), width)
                        if copy.distance().wrapping_sub(1) < tape.reach()
                            && tape.takes(copy.length()) =>
                    {
                        tape.copy(copy);
                        at += width;
                    }
                    _ => break,
                }
            }
        },
    );
    scan.continue_at(scan.at() + 8 * at as u64);
}

/// One raw stream, and nothing else.
#[derive(Clone, Default)]
pub(super) struct Raw(Option<Elements>);

impl Parser for Raw {
    fn advance<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        let Some(elements) = &mut self.0 else {
            self.0 = Elements::open(scan, BlockEnd::WithStream)?;
            return Ok(());
        };
        if elements.advance(scan)? == Outcome::Reading { Ok(()) } else { Err(Stop::End) }
    }
}
