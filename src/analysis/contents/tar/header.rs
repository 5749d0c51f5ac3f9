//! A tar header (POSIX ustar, and GNU's variant of it), of which some bytes may be unknown.
//!
//! In a compressed tar, most bytes of a header are copies from the header before. So bytes that are
//! lost in one header stay unknown in all later ones: the zeros, the owner, the leading digits.
//! Those are just the bytes that headers share. They are taken from the last whole header, and the
//! header's own checksum says whether that was right. Where it does not hold, each field is used as
//! far as it is known.

use std::ops::Range;

use tar::Header as Fields;

pub(super) const BLOCK: usize = 512;

const NAME: Range<usize> = 0..100;
const MODE: Range<usize> = 100..108;
const SIZE: Range<usize> = 124..136;
const TIME: Range<usize> = 136..148;
const CHECKSUM: Range<usize> = 148..156;
const TYPE: usize = 156;
const LINK: Range<usize> = 157..257;
const MAGIC: Range<usize> = 257..262;
const PREFIX: Range<usize> = 345..500;
/// The mode, the owner, the group, the size, the time and the checksum.
const NUMBERS: [Range<usize>; 6] = [MODE, 108..116, 116..124, SIZE, TIME, CHECKSUM];

/// Where no header is due, one needs so many known digits or letters of the magic. Other data that
/// has these, and a zero at the end of a field, and nothing out of place, is rare.
const CONVINCING_BYTES: usize = 8;

/// 512 bytes, and which of them are known.
#[derive(Clone)]
pub(super) struct Block {
    pub bytes: [u8; BLOCK],
    pub known: [bool; BLOCK],
}

/// Whether a header is due at a place, or is being searched for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Expectation {
    Due,
    Sought,
}

pub(super) struct Header {
    block: Block,
    /// Whether all its bytes are known, and its checksum fails.
    pub is_corrupt: bool,
}

/// A test that turns away nearly every place, given a way to look at its bytes.
pub(super) fn may_start(byte_at: impl Fn(usize) -> Option<u8>) -> bool {
    let last_digit = byte_at(CHECKSUM.start + 5);
    let is_digit = |byte: u8| (b'0'..=b'7').contains(&byte);
    last_digit.is_none_or(is_digit)
        && byte_at(0) != Some(0)
        && byte_at(CHECKSUM.end - 1).is_none_or(ends_number)
        && (last_digit.is_some() || (MODE.start..CHECKSUM.end).any(|at| byte_at(at).is_some()))
}

fn ends_number(byte: u8) -> bool {
    byte == 0 || byte == b' '
}

impl Block {
    fn known_in(&self, field: Range<usize>) -> impl Iterator<Item = u8> {
        field.filter(|&at| self.known[at]).map(|at| self.bytes[at])
    }

    fn knows(&self, field: Range<usize>) -> bool {
        !self.known[field].contains(&false)
    }

    /// Old writers summed the bytes as signed ones.
    fn checksum_holds(&self) -> bool {
        let Ok(stated) = Fields::from_byte_slice(&self.bytes).cksum() else { return false };
        let summed =
            || (0..BLOCK).map(|at| if CHECKSUM.contains(&at) { b' ' } else { self.bytes[at] });
        let unsigned: i64 = summed().map(i64::from).sum();
        let signed: i64 = summed().map(|byte| i64::from(byte as i8)).sum();
        [unsigned, signed].contains(&stated.into())
    }

    fn has_magic(&self) -> bool {
        self.bytes[MAGIC] == *b"ustar"
    }

    /// Whether no known byte is out of place for a header.
    fn fits(&self) -> bool {
        let is_number = |field: &Range<usize>| {
            self.known_in(field.clone()).all(|byte| matches!(byte, 0 | b' ' | b'0'..=b'7'))
                && self.known_in(field.end - 1..field.end).all(ends_number)
                && self.known_in(field.start..field.start + 1).all(|byte| byte != 0)
        };
        let is_text = |field: Range<usize>| {
            self.known_in(field).skip_while(|&byte| byte != 0).all(|byte| byte == 0)
        };
        NUMBERS.iter().all(is_number)
            && is_text(NAME)
            && is_text(LINK)
            && self.known_in(TYPE..TYPE + 1).all(|byte| byte == 0 || byte.is_ascii_alphanumeric())
            && MAGIC.zip(b"ustar").all(|(at, &letter)| !self.known[at] || self.bytes[at] == letter)
    }

    fn is_believed(&self, expectation: Expectation) -> bool {
        let telling = self.known_in(MODE.start..CHECKSUM.end).chain(self.known_in(MAGIC));
        let telling = telling.filter(u8::is_ascii_alphanumeric).count();
        let ends_field =
            NUMBERS.iter().any(|field| self.known_in(field.clone()).any(|byte| byte == 0));
        self.fits()
            && match expectation {
                Expectation::Due => telling > 0,
                Expectation::Sought => telling >= CONVINCING_BYTES && ends_field,
            }
    }

    /// The names that this one may be, if it lacks only folders or an ending that the earlier one has.
    /// A sum of bytes is too weak to vouch for more.
    fn names_like(&self, earlier: &[u8; BLOCK]) -> Vec<Vec<u8>> {
        const LONGEST_ENDING: usize = 8;

        let earlier = earlier[NAME].split(|&byte| byte == 0).next().unwrap_or_default();
        let agrees = |&at: &usize| !self.known[at] || self.bytes[at] == earlier[at];
        let shared = (0..earlier.len()).take_while(agrees).filter(|&at| earlier[at] == b'/').last();
        let folders = shared.map_or(0, |slash| slash + 1);
        let last_known = NAME.rev().find(|&at| self.known[at] && self.bytes[at] != 0);
        let end = last_known.map_or(0, |last| last + 1).max(folders);
        if !self.knows(folders..end) {
            return Vec::new();
        }
        let endings =
            (0..=LONGEST_ENDING.min(earlier.len())).map(|size| &earlier[earlier.len() - size..]);
        endings
            .map(|ending| [&earlier[..folders], &self.bytes[folders..end], ending].concat())
            .collect()
    }

    /// The block with its unknown bytes filled in, if its checksum then holds.
    fn restored(&self, earlier: &[u8; BLOCK]) -> Option<Self> {
        let mut like_earlier = self.bytes;
        for at in (0..BLOCK).filter(|&at| !self.known[at]) {
            like_earlier[at] = earlier[at];
        }
        let with_name = |name: Vec<u8>| {
            let mut bytes = like_earlier;
            bytes[NAME].fill(0);
            bytes[NAME].get_mut(..name.len())?.copy_from_slice(&name);
            NAME.into_iter()
                .all(|at| !self.known[at] || bytes[at] == self.bytes[at])
                .then_some(bytes)
        };
        // The bytes as they are may hold guesses.
        let fillings =
            self.names_like(earlier).into_iter().filter_map(with_name).chain([self.bytes]);
        let mut blocks = fillings.map(|bytes| Self { bytes, known: [true; BLOCK] });
        // A checksum that was itself filled in would prove nothing.
        let has_own_checksum = self.knows(CHECKSUM.start + 3..CHECKSUM.start + 6);
        blocks.find(|block| has_own_checksum && block.fits() && block.checksum_holds())
    }
}

impl Header {
    /// The header that a block holds, if it does. `earlier` is the last one that was whole.
    pub fn of(block: Block, expectation: Expectation, earlier: &[u8; BLOCK]) -> Option<Self> {
        let is_known = block.knows(0..BLOCK);
        if is_known && block.checksum_holds() {
            let has_size = Fields::from_byte_slice(&block.bytes).entry_size().is_ok();
            let is_believed = expectation == Expectation::Due || block.has_magic() || block.fits();
            return (has_size && is_believed).then_some(Self { block, is_corrupt: false });
        }
        if is_known {
            let is_believed =
                block.has_magic() && (expectation == Expectation::Due || block.fits());
            return is_believed.then_some(Self { block, is_corrupt: true });
        }
        let believed = block.is_believed(expectation).then_some(block)?;
        Some(Self { block: believed.restored(earlier).unwrap_or(believed), is_corrupt: false })
    }

    /// All of its bytes, if they are known to be right.
    pub fn whole(&self) -> Option<&[u8; BLOCK]> {
        (self.block.knows(0..BLOCK) && !self.is_corrupt).then_some(&self.block.bytes)
    }

    fn fields(&self) -> &Fields {
        Fields::from_byte_slice(&self.block.bytes)
    }

    /// A text field, if it is known up to its end.
    fn text(&self, field: Range<usize>) -> Option<&[u8]> {
        let end = field.clone().find(|&at| !self.block.known[at] || self.block.bytes[at] == 0);
        match end {
            Some(end) => self.block.known[end].then(|| &self.block.bytes[field.start..end]),
            None => Some(&self.block.bytes[field]),
        }
    }

    pub fn name(&self) -> Option<Vec<u8>> {
        if self.whole().is_some() {
            return Some(self.fields().path_bytes().into_owned());
        }
        let name = self.text(NAME).filter(|name| !name.is_empty())?;
        // Only a name that is too long for its field has a prefix, and nothing of one is in sight.
        if self.block.known_in(PREFIX).all(|byte| byte == 0) {
            return Some(name.into());
        }
        let prefix = self.text(PREFIX).filter(|_| self.fields().as_ustar().is_some())?;
        Some([prefix, b"/", name].concat())
    }

    /// Whether the name may be only the start of a longer one.
    pub fn is_name_full(&self) -> bool {
        self.block.bytes[NAME.end - 2] != 0
    }

    /// What is known of a name, as one word without folders.
    pub fn remains_of_name(&self) -> Vec<u8> {
        let known = NAME.map(|at| if self.block.known[at] { self.block.bytes[at] } else { 0 });
        let known: Vec<u8> = known.collect();
        let pieces = known.split(|&byte| !byte.is_ascii_alphanumeric() && !b".-".contains(&byte));
        pieces.filter(|piece| !piece.is_empty()).collect::<Vec<_>>().join(&b'_')
    }

    pub fn link(&self) -> Option<Vec<u8>> {
        self.text(LINK).map(Into::into)
    }

    pub fn type_flag(&self) -> Option<u8> {
        self.block.known_in(TYPE..TYPE + 1).next()
    }

    pub fn mode(&self) -> Option<u32> {
        self.fields().mode().ok().filter(|_| self.block.knows(MODE) && !self.is_corrupt)
    }

    pub fn seconds(&self) -> Option<u64> {
        self.fields().mtime().ok().filter(|_| self.block.knows(TIME) && !self.is_corrupt)
    }

    /// The size, and whether it is certain. Unknown digits are taken for zeros, except for the last
    /// three: those count less than a block, so the place of the next header cannot bear them out.
    pub fn size(&self) -> Option<(u64, bool)> {
        let digits = SIZE.start..SIZE.end - 1;
        if self.block.knows(digits.clone()) {
            return Some((self.fields().entry_size().ok()?, !self.is_corrupt));
        }
        let digit = |at: usize| if self.block.known[at] { self.block.bytes[at] & 7 } else { 0 };
        let size = digits.clone().fold(0, |size, at| size << 3 | u64::from(digit(at)));
        self.block.knows(digits.end - 3..digits.end).then_some((size, false))
    }

    /// Whether it is that of a GNU sparse file whose map goes on in the next block.
    pub fn has_longer_map(&self) -> bool {
        self.type_flag() == Some(b'S')
            && self.fields().as_gnu().is_some_and(tar::GnuHeader::is_extended)
    }
}
