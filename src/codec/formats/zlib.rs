//! `zlib` (RFC 1950): two bytes of header, DEFLATE, and an Adler-32.

use super::deflate::{
    DEFLATE, Inflater, Progress, WINDOW, deflate, has_checkable_header, holds_blocks,
    last_block_after_flush, starts_well,
};
use super::sequel::{self, Sequel};
use super::{Evidence, Format, Spec, Widened};
use crate::codec::bits::padded;
use crate::codec::read::{Cursor, History, OnFault, Parsed, Parser, Scanner, Scope, Sink};
use crate::codec::{
    BitOrder, BitPos, Checksum, Codec, Error, FaultCode, Meaning, Options, Role, Subject, joined,
    reserve,
};
use crate::text::grouped;

pub(super) const ZLIB: Spec = Spec {
    name: "zlib",
    summary: "DEFLATE with a two-byte header and an Adler-32",
    evidence: Evidence::Header(
        |bytes| matches!(*bytes, [method, flags, ..] if header_flaw(method, flags).is_none()),
    ),
    keeps_case: true,
    has_checksum: true,
    output_checksum: Some(Checksum::Adler32),
    asks_for_dictionary: |head| head.get(1).is_none_or(|flags| flags & HAS_DICTIONARY != 0),
    write: Some(write),
    open: |_, options| Ok(Cursor::new(Zlib::new(options))),
    find_start: |bytes| (0..bytes.len()).find(|&at| starts_stream(&bytes[at..])),
    find_header,
    // One file in a thousand starts with some valid header, but few with one for the usual window.
    looks_written: |stream, _| {
        starts_stream(stream)
            || stream.first() == Some(&DEFLATE_IN_32K) && !stream.iter().take(256).all(u8::is_ascii)
    },
    close: Some(|stream, output| [last_block_after_flush(stream), trailer(output)].concat()),
    widen_window,
    ..DEFLATE
};

const SEQUEL: Sequel = Sequel {
    noun: "zlib stream",
    signatures: &[],
    find: ZLIB.find_start,
    ends_like_one: |_| false,
    holds_blocks,
};

const DEFLATE_IN_32K: u8 = 0x78;
const HAS_DICTIONARY: u8 = 0x20;

fn write(plain: &[u8], options: &Options) -> Result<Vec<u8>, Error> {
    let effort = match options.settings.level {
        Some(1) => 0,
        Some(2..=5) => 1,
        None | Some(6) => 2,
        Some(_) => 3,
    };
    let dictionary_id = options.dictionary.as_deref().map(trailer);
    let flags = effort << 6 | dictionary_id.as_ref().map_or(0, |_| HAS_DICTIONARY);
    let header = [header(flags).to_vec(), dictionary_id.unwrap_or_default()].concat();
    let mut stream = deflate(header, options.preset(), plain, options)?;
    reserve(&mut stream, 4)?;
    stream.extend(trailer(plain));
    Ok(stream)
}

fn trailer(plain: &[u8]) -> Vec<u8> {
    Checksum::Adler32.of(plain).to_be_bytes().to_vec()
}

/// A header for the largest window, with the check bits of `flags` filled in.
fn header(flags: u8) -> [u8; 2] {
    u16::from_be_bytes([DEFLATE_IN_32K, flags & 0xe0]).next_multiple_of(31).to_be_bytes()
}

fn stated_window(method: u8) -> usize {
    256 << (method >> 4)
}

pub(super) fn widen_window(stream: &[u8]) -> Option<Widened> {
    let (&[method, flags], rest) = stream.split_first_chunk()?;
    if method == DEFLATE_IN_32K || header_flaw(method, flags).is_some() {
        return None;
    }
    let stream = joined(&[&header(flags), rest]).ok()?;
    Some(Widened { stream, header_at: 0, from: stated_window(method), to: WINDOW })
}

fn header_flaw(method: u8, flags: u8) -> Option<&'static str> {
    if method & 0x0f != 8 {
        Some("names a method other than 8, DEFLATE")
    } else if method >> 4 > 7 {
        Some("states a window above 32 KiB")
    } else if !u16::from_be_bytes([method, flags]).is_multiple_of(31) {
        Some("fails its own check: it is no multiple of 31")
    } else {
        None
    }
}

/// Tests a row of places without a branch, which the compiler does in vector registers.
fn find_header(bytes: &[u8]) -> Option<usize> {
    const ROW: usize = 64;

    let is_header = |method: u8, flags: u8| {
        (method & 0x8f == 8)
            & (flags & HAS_DICTIONARY == 0)
            & u16::from_be_bytes([method, flags]).is_multiple_of(31)
    };
    let rows = bytes.chunks(ROW).zip(bytes.get(1..)?.chunks(ROW));
    rows.enumerate().find_map(|(row, (methods, flags))| {
        let mut headers =
            methods.iter().zip(flags).map(|(&method, &flags)| is_header(method, flags));
        let has_one = headers.clone().fold(false, |any, this| any | this);
        Some(row * ROW + has_one.then(|| headers.position(|this| this))??)
    })
}

/// Two bytes of header turn up in every kilobyte of other data, so the first block must bear them out.
fn starts_stream(bytes: &[u8]) -> bool {
    let Some((&[method, flags], body)) = bytes.split_first_chunk() else { return false };
    header_flaw(method, flags).is_none()
        && flags & HAS_DICTIONARY == 0
        && starts_well(body)
        && (has_checkable_header(body) || fixed_block_convinces(bytes))
}

/// Whether what follows a stream is meant to be another: it starts as the first did, but for a bit.
fn starts_alike(rest: &[u8], first: &[u8]) -> bool {
    let wrong_bits: u32 =
        rest.iter().zip(first).take(2).map(|(byte, other)| (byte ^ other).count_ones()).sum();
    !rest.is_empty() && wrong_bits < rest.len().min(2) as u32
}

/// A fixed block proves nothing, unless the checksum after it holds or it goes on for long.
#[cold]
fn fixed_block_convinces(bytes: &[u8]) -> bool {
    const SAMPLE_BYTES: usize = 1024;

    let (sample, options) = (
        &bytes[..bytes.len().min(SAMPLE_BYTES)],
        Options { is_carved: true, ..Options::default() },
    );
    Codec::from(Format(&ZLIB)).read(sample, OnFault::Stop, &options).is_ok_and(|decoded| {
        decoded.ledger.checksums_held > 0
            || !decoded.is_sound() && (DEFLATE.looks_written)(&[], &decoded)
    })
}

#[derive(Clone)]
pub(super) struct Zlib {
    /// The Adler-32 and the size of the dictionary that was given.
    dictionary: Option<(u32, usize)>,
    /// Whether further streams are looked for after the end.
    reads_on: bool,
    /// Absent until the header is read.
    inflater: Option<Inflater>,
    /// The header of the first stream.
    first_header: [u8; 2],
    /// Where the other data started that is being passed over.
    other_data: Option<BitPos>,
    pub checksum_held: bool,
}

impl Parser for Zlib {
    fn advance<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        if self.other_data.is_some() {
            return sequel::go_on(scan, SEQUEL, &mut self.other_data);
        }
        if scan.at() == BitPos(0) {
            self.first_header = padded(scan.rest(), 0);
        }
        if self.inflater.is_none() && scan.is_in_stretch() {
            self.inflater = Some(Inflater::new(History::new(scan.sink.offset(), WINDOW)));
        }
        let Some(inflater) = &mut self.inflater else {
            self.inflater = Some(Inflater::new(self.read_header(scan)?));
            return Ok(());
        };
        let landmark = if self.reads_on { starts_stream } else { |_: &[u8]| false };
        match inflater.advance(scan, landmark)? {
            Progress::Reading => return Ok(()),
            Progress::Abandoned => {}
            Progress::Finished => {
                let about =
                    Subject::Output(Checksum::Adler32, inflater.history.start..scan.sink.offset());
                self.checksum_held =
                    inflater.history.verify_trailer(scan, (BitOrder::HighFirst, 4), about)?;
                if !self.checksum_held && inflater.reopen(scan, landmark) {
                    return Ok(());
                }
            }
        }
        if !self.reads_on {
            return scan.finish();
        }
        scan.sink.close(Scope::Member);
        self.inflater = None;
        if starts_alike(scan.rest(), &self.first_header) {
            return Ok(());
        }
        sequel::go_on(scan, SEQUEL, &mut self.other_data)
    }

    fn compact(&mut self) {
        if let Some(inflater) = &mut self.inflater {
            inflater.compact();
        }
    }
}

impl Zlib {
    fn new(options: &Options) -> Self {
        let dictionary =
            options.dictionary.as_deref().map(|bytes| (Checksum::Adler32.of(bytes), bytes.len()));
        // A dictionary can only come before the first stream.
        Self { dictionary, reads_on: !options.is_carved && dictionary.is_none(), ..Self::alone() }
    }

    /// A reader of exactly one stream, without a dictionary.
    pub fn alone() -> Self {
        Self {
            dictionary: None,
            reads_on: false,
            inflater: None,
            first_header: [0; 2],
            other_data: None,
            checksum_held: false,
        }
    }

    fn read_header<S: Sink>(&self, scan: &mut Scanner<S>) -> Parsed<History> {
        scan.need(16, "the zlib header")?;
        let (method, flags, start) = (scan.rest()[0], scan.rest()[1], scan.sink.offset());
        let is_first = scan.at() == BitPos(0);
        if !is_first {
            scan.sink.open(Scope::Member, String::new);
        }
        let stated_window = stated_window(method);
        let effort = ["fastest", "fast", "default", "best"][usize::from(flags >> 6)];
        scan.number((BitOrder::LowFirst, 4), 0, Role::Structure, "method");
        scan.field(4, Role::Structure, "window", || Meaning::Text(grouped(stated_window)));
        scan.number((BitOrder::LowFirst, 5), 0, Role::Structure, "check");
        scan.number((BitOrder::LowFirst, 1), 0, Role::Structure, "dictionary");
        scan.field(2, Role::Structure, "effort", || Meaning::Text(effort.into()));
        if let Some(flaw) = header_flaw(method, flags) {
            scan.fault(FaultCode::BadHeader, || {
                format!("the zlib header {method:02x} {flags:02x} {flaw}")
            });
            return Ok(History::new(start, WINDOW));
        }
        if !is_first {
            scan.warn(FaultCode::ExtraStream, || {
                "another zlib stream starts here, which most programs would not read".into()
            });
        }
        scan.structure("zlib header", || {
            format!("window {}, {effort} effort", grouped(stated_window))
        });

        scan.sink.state_window(stated_window);
        let mut history = History::new(start, stated_window);
        if flags & HAS_DICTIONARY == 0 {
            return Ok(history);
        }
        let wanted = scan.take_number((BitOrder::HighFirst, 4), "dictionary id")?;
        match self.dictionary {
            Some((id, size)) if u64::from(id) == wanted => {
                scan.structure("dictionary id", || format!("{wanted:08x}, which matches"));
                history = history.with_preset(size);
            }
            given => {
                scan.fault(FaultCode::NeedsDictionary, || {
                    let instead = given.map(|(id, _)| format!("; the one given has {id:08x}"));
                    format!(
                        "the stream needs the dictionary with Adler-32 {wanted:08x}{}",
                        instead.unwrap_or_default()
                    )
                });
                history.lose(scan.sink);
            }
        }
        Ok(history)
    }
}

#[cfg(test)]
mod tests {
    use crate::codec::Settings;
    use crate::codec::testing::{Case, check_reading, encoded_hex};

    #[test]
    fn the_writer_gives_the_usual_header() {
        assert_eq!(encoded_hex("zlib", b"a", Settings::default()), "78 9c 4b 04 00 00 62 00 62");
    }

    #[test]
    fn each_rule_has_its_fault() {
        check_reading(
            "zlib",
            &[
                Case::new("789c 4b0400 00620062", "a"),
                Case::new("789c 4b0400 00620062 00", "a").warning("trailing-data"),
                Case::new("789c 4b0400 00620062 789c 4b0400 00620062", "aa")
                    .warning("extra-stream"),
                Case::new("789c 4b0400 00620062 0a 789c 4b0400 00620062", "aa")
                    .fault("stray-data", 72)
                    .warning("extra-stream"),
                Case::new("789c 4b0400 00620062 789c 4b04", "aa")
                    .fault("truncated", 99)
                    .warning("extra-stream"),
                Case::new("789c 4b0400 00620062 789d 4b0400 00620062", "aa")
                    .fault("bad-header", 72),
                Case::new("789c 4b0400 00620062 7801 4b0400 00620063", "a")
                    .warning("trailing-data"),
                Case::new("789d 4b0400 00620062", "a").fault("bad-header", 0),
                Case::new("881c 4b0400 00620062", "a").fault("bad-header", 0),
                Case::new("789c 4b0400 00620063", "a").fault("checksum", 40),
                Case::new("789c 4b0400 0062", "a").fault("truncated", 40),
                Case::new("78bb 00620062 030200 024900c4", "???").fault("needs-dictionary", 16),
            ],
        );
    }
}
