//! Reading any member of the LZSS family.

use std::sync::Arc;

use super::layout::{Flags, Form, Layout, Piece};
use super::widths::warn_of_better_widths;
use crate::codec::formats::framing;
use crate::codec::read::{Cursor, History, Lister, Parsed, Parser, Scanner, Sink, Stop};
use crate::codec::{BitPos, FaultCode, Item, Kind, Match, Meaning, Role, Span, Token};
use crate::text::counted;

pub(super) fn cursor(layout: Layout) -> Cursor {
    Cursor::new(Reader {
        layout: Arc::new(layout),
        history: None,
        size: None,
        flags: FlagByte::USED,
    })
}

/// About so many of the first items of a stream, or those up to its first fault.
pub(super) fn first_items(layout: Layout, stream: &[u8], count: usize) -> Vec<Item> {
    let mut lister = Lister::probing(0, count);
    cursor(layout).list(stream, &mut lister);
    lister.items
}

/// Any bytes read as tokens. But an encoder's first matches all come from the few bytes that it has
/// written, or from the end of the ring's first contents, while other data's point anywhere.
pub(super) fn looks_written(layout: Layout, stream: &[u8]) -> bool {
    const JUDGED_ITEMS: usize = 4096;
    /// The chance of the sources that were seen must be below one in 2 to this power. A header with a
    /// size that is met exactly is worth a good part of that.
    const CONVINCING_BITS: f64 = 48.0;
    const STATED_SIZE_BITS: f64 = 32.0;
    /// No encoder looks further into the ring than a match is long.
    const RING_REACH: usize = 18;

    let (window, has_header) = (layout.window, layout.header.is_some());
    let items = first_items(layout, stream, JUDGED_ITEMS);
    let ends_exactly = items.last().is_some_and(|last| {
        has_header && last.span().end().byte() == stream.len() && !last.kind.is_fault()
    });
    let (mut bits, mut sources) = (if ends_exactly { STATED_SIZE_BITS } else { 0.0 }, Vec::new());
    for item in &items {
        match item.kind {
            Kind::Fault { code } if code != FaultCode::Truncated => return false,
            Kind::Match { distance } if distance > item.offset + RING_REACH => return false,
            // The same bytes again show nothing new, and zeros make the same match over and over.
            Kind::Match { distance } if item.offset < window => {
                let source = (item.offset + RING_REACH - distance, distance);
                if !sources.iter().any(|&(at, back)| at == source.0 || back == source.1) {
                    bits += (window as f64 / (item.offset + RING_REACH) as f64).log2().max(0.0);
                    sources.push(source);
                }
            }
            _ => {}
        }
    }
    bits >= CONVINCING_BITS
}

#[derive(Clone)]
struct Reader {
    layout: Arc<Layout>,
    /// Absent until the header is read.
    history: Option<History>,
    size: Option<usize>,
    flags: FlagByte,
}

/// A byte of flags that has been passed, for the tokens after it to borrow from.
#[derive(Clone, Copy)]
struct FlagByte {
    value: u8,
    /// Its flags that no token has taken yet.
    left: Span,
}

impl FlagByte {
    const USED: Self = Self { value: 0, left: Span { start: BitPos(0), bits: 0 } };
    const NAMES: [&str; 8] =
        ["flag 1", "flag 2", "flag 3", "flag 4", "flag 5", "flag 6", "flag 7", "flag 8"];
}

impl Parser for Reader {
    #[inline(always)]
    fn advance<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        let Some(history) = self.history else { return self.start(scan) };
        if self.size.is_some_and(|size| scan.sink.offset() >= size) {
            return self.end_at_size(scan);
        }
        if self.layout.flags == Flags::InBytes && self.flags.left.bits == 0 && scan.bits_left() > 0
        {
            self.flags =
                FlagByte { value: scan.rest()[0], left: Span { start: scan.at(), bits: 8 } };
            scan.continue_at(scan.at() + 8);
        }
        let (flag, flag_bits) = match self.layout.flags {
            Flags::InBytes => (self.next_flag(), 0),
            Flags::Inline => (scan.peek(self.layout.order, scan.at(), 1), 1),
        };
        let form = (flag != self.layout.literal_flag).then(|| self.form_at(scan, flag_bits));
        if scan.bits_left() < flag_bits + form.map_or(8, |form| self.layout.forms[form].bits()) {
            return self.end_with_bytes(scan);
        }

        self.take_flag(scan, if form.is_some() { "match" } else { "literal" });
        match form {
            Some(form) => self.read_match(scan, &self.layout.forms[form], history),
            None => {
                let value = scan.peek(self.layout.order, scan.at(), 8) as u8;
                scan.field(8, Role::Literal, "value", || Meaning::Byte(value));
                scan.token(Token::Literal(value));
            }
        }
        Ok(())
    }
}

impl Reader {
    fn start<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        if let Some(header) = self.layout.header {
            self.size = Some(header.read(scan)?);
        }
        if let Some(widths) = self.layout.widths {
            warn_of_better_widths(scan, widths);
        }
        self.history = Some(match &self.layout.ring {
            Some(contents) => History::open_ring(scan.sink, contents),
            None => History::open(scan.sink, self.layout.window, None),
        });
        Ok(())
    }

    #[inline(always)]
    fn next_flag(&self) -> u64 {
        (self.flags.value & self.layout.order.mask(self.flags.left.start) != 0).into()
    }

    #[inline(always)]
    fn take_flag<S: Sink>(&mut self, scan: &mut Scanner<S>, kind: &'static str) {
        let meaning = || Meaning::Text(kind.into());
        if self.layout.flags == Flags::Inline {
            return scan.field(1, Role::Control, "flag", meaning);
        }
        let Span { start, bits } = self.flags.left;
        let name = FlagByte::NAMES[start.within_byte() as usize];
        scan.borrowed_field(Span { start, bits: 1 }, Role::Control, name, meaning);
        self.flags.left = Span { start: start + 1, bits: bits - 1 };
    }

    /// The index of the form of the match that starts so many bits ahead.
    #[inline(always)]
    fn form_at<S: Sink>(&self, scan: &Scanner<S>, ahead: u64) -> usize {
        let fits = |form: &Form| match form.pieces[0] {
            Piece::Marker { bits, value } => {
                scan.peek(self.layout.order, scan.at() + ahead, bits) == value
            }
            Piece::Length { .. } | Piece::Distance { .. } => true,
        };
        self.layout.forms.iter().position(fits).unwrap_or(0)
    }

    #[inline(always)]
    fn read_match<S: Sink>(&self, scan: &mut Scanner<S>, form: &Form, history: History) {
        let (layout, offset) = (&*self.layout, scan.sink.offset());
        let (mut at, mut stored, mut length) = (scan.at(), 0, form.length_bias);
        for &piece in &form.pieces {
            let value = scan.peek(layout.order, at, piece.bits()) as usize;
            match piece {
                Piece::Marker { .. } => {}
                Piece::Length { .. } => length += value,
                Piece::Distance { shift, .. } => stored |= value << shift,
            }
            at += piece.bits();
        }
        let distance = layout.distance(stored, offset);

        for &piece in &form.pieces {
            match piece {
                Piece::Marker { bits, .. } => scan.field(bits, Role::Length, "form", || {
                    Meaning::Text(format!("{} to {} long", form.shortest, form.longest()))
                }),
                Piece::Length { bits } => {
                    scan.field(bits, Role::Length, "length", || Meaning::Number(length as u64));
                }
                Piece::Distance { bits, shift } if layout.ring_start.is_some() => {
                    let part = || Meaning::Part { whole: stored as u64, shift };
                    scan.field(bits, Role::Distance, "ring position", part);
                }
                Piece::Distance { bits, .. } => {
                    scan.field(bits, Role::Distance, "distance", || {
                        Meaning::Number(distance as u64)
                    });
                }
            }
        }
        let room = self.size.map_or(usize::MAX, |size| size - offset);
        if length > room {
            scan.warn(FaultCode::OddEnding, || {
                let excess = counted(length - room, "byte");
                format!("the last match passes the stated size by {excess}, and is cut; some decoders refuse that")
            });
        }
        let copy = Match::new(distance, length.min(room));
        history.admit(scan, copy, Token::Match(copy));
    }

    /// Adds the flags that are left to the open item, and says whether any of them is set.
    fn take_unused_flags<S: Sink>(&mut self, scan: &mut Scanner<S>) -> bool {
        let FlagByte { value, left } = std::mem::replace(&mut self.flags, FlagByte::USED);
        scan.borrowed_field(left, Role::Structure, "unused flags", || Meaning::Opaque);
        left.positions().any(|bit| value & self.layout.order.mask(bit) != 0)
    }

    #[cold]
    fn end_at_size<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        /// Files are padded to a multiple of up to 32 bytes, with zeros or with ones.
        const MOST_PADDING: usize = 31;

        let unused = self.flags.left.bits;
        if unused > 0 {
            self.take_unused_flags(scan);
            scan.structure("unused flags", || counted(unused, "bit"));
        }
        let rest = scan.rest();
        let is_all = |filler: u8| rest.iter().all(|&byte| byte == filler);
        if rest.len() <= MOST_PADDING && (is_all(0) || is_all(u8::MAX)) {
            scan.padding(scan.end());
        }
        scan.finish()
    }

    /// The next token does not fit in what is left. Encoders leave only zeros there, and few.
    #[cold]
    fn end_with_bytes<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        let (unused, left) = (self.flags.left.bits, scan.bits_left());
        let has_set_bits =
            self.take_unused_flags(scan) || scan.peek(self.layout.order, scan.at(), left) != 0;
        if let Some(size) = self.size {
            scan.skip_damage(scan.end());
            framing::ends_short(scan, scan.sink.offset() as u64, size as u64);
            return Err(Stop::End);
        }
        if self.layout.flags == Flags::InBytes && left > 0 {
            return Err(Stop::CutShort("a match"));
        }
        scan.field(left, Role::Structure, "padding", || Meaning::Opaque);
        if has_set_bits || unused + left >= 8 {
            scan.warn(FaultCode::MaybeCutOff, || {
                "the last bits promise a token that is not there, so the end may be missing".into()
            });
        }
        if unused + left > 0 {
            let name = if unused > 0 { "unused flags" } else { "padding" };
            scan.structure(name, || counted(unused + left, "bit"));
        }
        Err(Stop::End)
    }
}
