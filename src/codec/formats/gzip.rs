//! `gzip` (RFC 1952): one member or many, each a header, DEFLATE, a CRC-32 and a size.

use super::deflate::{
    DEFLATE, Inflater, Progress, WINDOW, deflate, holds_blocks, last_block_after_flush,
    starts_dynamic_block, starts_well,
};
use super::framing::resembles;
use super::sequel::{self, Sequel};
use super::{Evidence, Spec};
use crate::codec::bits::padded;
use crate::codec::read::{Cursor, History, Parsed, Parser, Scanner, Scope, Sink, Stop, WORD};
use crate::codec::{
    BitOrder, BitPos, Checksum, EntryHeader, EntryStart, Error, FaultCode, Modified, Options,
    Subject, reserve,
};
use crate::text::{counted, excerpt, spaced_hex};

pub(super) const GZIP: Spec = Spec {
    name: "gzip",
    summary: "DEFLATE with a file header and a CRC-32, as in .gz files",
    evidence: Evidence::Signature(|bytes| bytes.starts_with(&MAGIC[..2])),
    file_ending: Some("gz"),
    keeps_case: true,
    has_checksum: true,
    output_checksum: Some(Checksum::Crc32),
    takes_dictionary: false,
    write: Some(write),
    open: |_, options| Ok(Cursor::new(Gzip { is_carved: options.is_carved, ..Gzip::default() })),
    find_start: find_member,
    find_header: |bytes| memchr::memmem::find(bytes, &MAGIC),
    stated_size,
    has_its_end: |stream, output_bytes| {
        stated_size(stream).is_some_and(|size| {
            size.abs_diff(output_bytes) <= (output_bytes / 2).min(MOST_CHANCE_SIZES)
        })
    },
    close: Some(|stream, output| [last_block_after_flush(stream), trailer(output)].concat()),
    ..DEFLATE
};

/// The signature and the method, which is always DEFLATE.
const MAGIC: [u8; 3] = [0x1f, 0x8b, 8];
const FLAG_NAMES: [&str; 5] = ["text", "header CRC", "extra", "name", "comment"];
const HAS_HEADER_CRC: u64 = 2;
const HAS_EXTRA: u64 = 4;
const HAS_NAME: u64 = 8;
const HAS_COMMENT: u64 = 16;
const RESERVED_FLAGS: u64 = 0xe0;
const FIXED_HEADER_BYTES: usize = 10;
const UNKNOWN_SYSTEM: u8 = 255;
/// A name or a comment that is longer than this marks no member.
const LONGEST_TEXT: usize = 1024;
/// Four bytes count as a size only within a range this wide, which one file in 256 hits by chance.
const MOST_CHANCE_SIZES: usize = 1 << 23;

fn write(plain: &[u8], options: &Options) -> Result<Vec<u8>, Error> {
    let header = [&MAGIC[..], &[0; 6], &[UNKNOWN_SYSTEM]].concat();
    let mut stream = deflate(header, &[], plain, options)?;
    reserve(&mut stream, 8)?;
    stream.extend(trailer(plain));
    Ok(stream)
}

fn trailer(plain: &[u8]) -> Vec<u8> {
    [Checksum::Crc32.of(plain), plain.len() as u32].map(u32::to_le_bytes).concat()
}

fn starts_member(bytes: &[u8]) -> bool {
    bytes.starts_with(&MAGIC)
        && bytes.get(3).is_some_and(|&flags| u64::from(flags) & RESERVED_FLAGS == 0)
}

/// Whether what follows a member is meant to be another, even one with a bit wrong in its signature.
fn resembles_member(bytes: &[u8]) -> bool {
    bytes.starts_with(&MAGIC[..2]) || bytes.len() > MAGIC.len() && resembles(bytes, &MAGIC)
}

/// The size of the header that the bytes start with.
fn header_size(header: &[u8]) -> Option<usize> {
    let flags = u64::from(*header.get(3).filter(|_| starts_member(header))?);
    let mut size = FIXED_HEADER_BYTES;
    if flags & HAS_EXTRA != 0 {
        size += 2 + usize::from(u16::from_le_bytes(*header.get(size..)?.first_chunk()?));
    }
    for _ in [HAS_NAME, HAS_COMMENT].iter().filter(|&flag| flags & flag != 0) {
        size += 1 + header.get(size..)?.iter().take(LONGEST_TEXT).position(|&byte| byte == 0)?;
    }
    Some(if flags & HAS_HEADER_CRC == 0 { size } else { size + 2 })
}

fn find_member(bytes: &[u8]) -> Option<usize> {
    let body = |at: usize| bytes.get(at + header_size(&bytes[at..])?..);
    memchr::memmem::find_iter(bytes, &MAGIC).find(|&at| body(at).is_some_and(starts_well))
}

/// The plain size that these bytes state, if they end in a trailer.
fn stated_size(member: &[u8]) -> Option<usize> {
    Some(u32::from_le_bytes(*member.last_chunk()?) as usize)
}

/// Whether bytes end in the size that text or data of a usual ratio would have, compressed to them.
pub(super) fn ends_like_member(bytes: &[u8]) -> bool {
    const SMALLEST_MEMBER: usize = 20;
    const MOST_RATIO: usize = 32;

    let usual =
        bytes.len() + bytes.len() / 8..(bytes.len() * MOST_RATIO).min(2 * MOST_CHANCE_SIZES);
    bytes.len() >= SMALLEST_MEMBER && stated_size(bytes).is_some_and(|size| usual.contains(&size))
}

const SEQUEL: Sequel = Sequel {
    noun: "member",
    signatures: &[&MAGIC],
    find: find_member,
    ends_like_one: ends_like_member,
    holds_blocks,
};

#[derive(Clone, Default)]
struct Gzip {
    is_carved: bool,
    /// Absent before a member's header.
    inflater: Option<Inflater>,
    /// Where the next unmistakable member starts, if one does before `searched`.
    next_member: Option<usize>,
    searched: usize,
    /// Where the other data started that is being passed over.
    other_data: Option<BitPos>,
}

impl Gzip {
    fn look_for_member<S: Sink>(&mut self, scan: &mut Scanner<S>) {
        /// The search stays further ahead than reading can get before it pauses.
        const LEAD: usize = 512 << 10;

        let (at, horizon) = (scan.at().byte(), scan.horizon().byte());
        if self.next_member.take_if(|next| *next <= at).is_some() {
            self.searched = at;
        }
        let from = self.searched.max(at + 1);
        if self.next_member.is_none() && from < horizon && from <= at + LEAD {
            let found = at + scan.extent(|rest| from - at + bytes_to_member(&rest[from - at..]));
            (self.next_member, self.searched) = ((found < horizon).then_some(found), horizon);
        }
    }
}

impl Parser for Gzip {
    fn advance<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        if self.other_data.is_some() {
            return sequel::go_on(scan, SEQUEL, &mut self.other_data);
        }
        self.look_for_member(scan);
        let progress = match &mut self.inflater {
            None => {
                let inflater =
                    self.inflater.insert(Inflater::new(History::new(scan.sink.offset(), WINDOW)));
                // The lengths in a header with a fault must not cost the members after it.
                let end = self.next_member.filter(|_| !starts_member(scan.rest()));
                before_member(scan, end, |scan| read_header(scan, inflater))?
            }
            Some(inflater) => match read_body(scan, inflater, self.next_member)? {
                Progress::Finished
                    if !read_trailer(scan, inflater)? && inflater.reopen(scan, starts_member) =>
                {
                    Progress::Reading
                }
                progress => progress,
            },
        };
        if progress == Progress::Reading {
            return Ok(());
        }
        scan.sink.close(Scope::Member);
        self.inflater = None;
        if resembles_member(scan.rest()) {
            return Ok(());
        }
        if self.is_carved {
            return scan.finish();
        }
        sequel::go_on(scan, SEQUEL, &mut self.other_data)
    }

    fn compact(&mut self) {
        if let Some(inflater) = &mut self.inflater {
            inflater.compact();
        }
    }
}

fn read_header<S: Sink>(scan: &mut Scanner<S>, inflater: &mut Inflater) -> Parsed<Progress> {
    const BYTE: (BitOrder, usize) = (BitOrder::LowFirst, 1);

    let (start, header) = (scan.at().byte(), scan.rest());
    scan.sink.open(Scope::Member, || shown(member_name(header)));
    scan.sink.describe_entry(|| member_start(header, start));
    if scan.is_in_stretch() {
        return Ok(Progress::Reading);
    }
    let magic = scan.take_bytes(MAGIC.len(), "gzip signature")?;
    let why = || format!("a gzip member starts with 1f 8b 08, not {}", spaced_hex(magic));
    if magic == MAGIC {
        scan.structure("gzip signature", || "method 8, DEFLATE".into());
    } else if resembles_member(header) {
        scan.fault(FaultCode::BadHeader, why);
    } else {
        return Ok(inflater.recover(scan, starts_member, FaultCode::BadHeader, why));
    }

    let flags = scan.take_number(BYTE, "flags")?;
    if flags & RESERVED_FLAGS == 0 {
        scan.structure("flags", || flag_names(flags));
    } else {
        scan.fault(FaultCode::BadHeader, || format!("the flags {flags:02x} set reserved bits"));
    }
    scan.header_number(WORD, "time stamp", time)?;
    scan.header_number(BYTE, "effort", |effort| match effort {
        2 => "best".into(),
        4 => "fastest".into(),
        _ => format!("{effort}, not stated"),
    })?;
    scan.header_number(BYTE, "system", system)?;

    if flags & HAS_EXTRA != 0 {
        let size = scan
            .header_number((BitOrder::LowFirst, 2), "extra length", |size| counted(size, "byte"))?;
        scan.header_bytes(size as usize, "extra field", extra_field)?;
    }
    for (flag, name) in [(HAS_NAME, "file name"), (HAS_COMMENT, "comment")] {
        if flags & flag != 0 {
            let length = scan.extent(|rest| memchr::memchr(0, rest).unwrap_or(rest.len()));
            scan.header_bytes(length + 1, name, |text| shown(&text[..length]))?;
        }
    }
    if flags & HAS_HEADER_CRC != 0 {
        scan.verify_next((BitOrder::LowFirst, 2), Subject::Stream(start..scan.at().byte()))?;
    }
    Ok(Progress::Reading)
}

/// Codes never run into another member, unless theirs was cut off, as in a log that went on after a
/// crash. Stored bytes may well hold one.
fn read_body<S: Sink>(
    scan: &mut Scanner<S>,
    inflater: &mut Inflater,
    next_member: Option<usize>,
) -> Parsed<Progress> {
    let end = next_member.filter(|_| inflater.is_among_codes());
    before_member(scan, end, |scan| inflater.advance(scan, starts_member))
}

/// Runs `read` as if the stream ended where another member starts, if one does.
fn before_member<S: Sink>(
    scan: &mut Scanner<S>,
    next_member: Option<usize>,
    read: impl FnOnce(&mut Scanner<S>) -> Parsed<Progress>,
) -> Parsed<Progress> {
    let end = next_member.unwrap_or(usize::MAX);
    match scan.within(end, read) {
        Err(Stop::CutShort(what)) if end < scan.stream.end() => {
            scan.skip_damage(BitPos::of_byte(end));
            scan.fault(FaultCode::Truncated, || format!("another member starts inside {what}"));
            Ok(Progress::Abandoned)
        }
        result => result,
    }
}

/// How far it is to a header that chance does not give, or else to the end. A valid code table must
/// follow it. A small member has none, and needs usual values in its header and valid tokens instead.
fn bytes_to_member(rest: &[u8]) -> usize {
    let is_unmistakable = |&at: &usize| {
        let header = &rest[at..];
        let is_usual = matches!(header.get(8..10), Some(&[0 | 2 | 4, 0 | 3 | 10 | UNKNOWN_SYSTEM]));
        header_size(header).is_some_and(|size| {
            starts_dynamic_block(header, BitPos::of_byte(size))
                || is_usual && header.get(size..).is_some_and(starts_well)
        })
    };
    memchr::memmem::find_iter(rest, &MAGIC).find(is_unmistakable).unwrap_or(rest.len())
}

/// Returns whether the checksum holds.
fn read_trailer<S: Sink>(scan: &mut Scanner<S>, inflater: &Inflater) -> Parsed<bool> {
    let start = inflater.history.start;
    let holds = inflater.history.verify_trailer(
        scan,
        WORD,
        Subject::Output(Checksum::Crc32, start..scan.sink.offset()),
    )?;
    inflater.history.verify_trailer(scan, WORD, Subject::SizeSince(start))?;
    Ok(holds)
}

fn member_start(header: &[u8], at: usize) -> EntryStart {
    // The name is that of a file, whatever folders a writer has put before it.
    let name = member_name(header).rsplit(|byte| b"/\\".contains(byte)).next().unwrap_or_default();
    let seconds = u32::from_le_bytes(padded(header, 4));
    let modified = Modified::of_seconds(seconds.into()).filter(|_| seconds > 0);
    let stated = EntryHeader { name: name.into(), modified, ..EntryHeader::default() };
    EntryStart {
        header: if starts_member(header) { stated } else { EntryHeader::default() },
        method: GZIP.name,
        header_at: at,
        data_at: at,
        ..EntryStart::default()
    }
}

fn member_name(header: &[u8]) -> &[u8] {
    let name_follows =
        header.get(3).is_some_and(|&flags| u64::from(flags) & (HAS_NAME | HAS_EXTRA) == HAS_NAME);
    let name = header
        .get(FIXED_HEADER_BYTES..header.len().min(512))
        .filter(|_| name_follows)
        .unwrap_or_default();
    name.split(|&byte| byte == 0).next().unwrap_or_default()
}

/// The format has its names in Latin-1, but most writers put the system's UTF-8 there.
fn shown(text: &[u8]) -> String {
    const DECODED_BYTES: usize = 512;

    if str::from_utf8(text).is_ok() {
        return excerpt(text);
    }
    excerpt(
        text.iter()
            .take(DECODED_BYTES)
            .map(|&byte| char::from(byte))
            .collect::<String>()
            .as_bytes(),
    )
}

fn flag_names(flags: u64) -> String {
    let set = (0..).zip(FLAG_NAMES).filter(|(bit, _)| flags >> bit & 1 == 1).map(|(_, name)| name);
    if flags == 0 { "none".into() } else { set.collect::<Vec<_>>().join(", ") }
}

fn time(seconds: u64) -> String {
    match jiff::Timestamp::from_second(seconds as i64) {
        Ok(time) if seconds > 0 => time.to_string(),
        _ => "no time".into(),
    }
}

fn system(code: u64) -> String {
    match code {
        0 => "FAT".into(),
        3 => "Unix".into(),
        7 => "Macintosh".into(),
        11 => "NTFS".into(),
        255 => "unknown".into(),
        _ => format!("code {code}"),
    }
}

fn extra_field(bytes: &[u8]) -> String {
    match *bytes {
        [b'B', b'C', 2, 0, low, high] => {
            format!(
                "BGZF block of {}",
                counted(u32::from(u16::from_le_bytes([low, high])) + 1, "byte")
            )
        }
        _ => format!("subfield {}", excerpt(&bytes[..bytes.len().min(2)])),
    }
}

#[cfg(test)]
mod tests {
    use crate::codec::testing::{Case, check_reading, codec, encoded, encoded_hex, noise, prose};
    use crate::codec::{Checksum, Settings};

    const HEADER: &str = "1f8b0800 00000000 00ff";
    const BODY: &str = "4b0400 43beb7e8 01000000";

    #[test]
    fn the_writer_gives_no_time_and_no_name() {
        assert_eq!(
            encoded_hex("gzip", b"a", Settings::default()).replace(' ', ""),
            format!("{HEADER}{BODY}").replace(' ', "")
        );
    }

    #[test]
    fn every_optional_field_is_read() {
        let header = "1f8b081f000000000003 0600424302001b00 6e00 6300".replace(' ', "");
        let crc = Checksum::Crc32.of(&hex::decode(&header).unwrap()) as u16;
        check_reading(
            "gzip",
            &[
                Case::new(&format!("{header}{:04x}{BODY}", crc.swap_bytes()), "a"),
                Case::new(&format!("{header}{:04x}{BODY}", !crc), "a").fault("checksum", 22 * 8),
            ],
        );
    }

    #[test]
    fn members_follow_one_another_and_share_no_window() {
        check_reading(
            "gzip",
            &[
                Case::new(&format!("{HEADER}{BODY}{HEADER}{BODY}"), "aa"),
                Case::new(&format!("{HEADER}{BODY}0000"), "a").warning("trailing-data"),
                Case::new(&format!("{HEADER}{BODY}{HEADER} 030200 2d7307f0 03000000"), "a???")
                    .fault("before-start", 31 * 8 + 3),
                Case::new(&format!("{HEADER}{BODY}1f8a08000000000000ff{BODY}"), "aa")
                    .fault("bad-header", 21 * 8),
                Case::new(&format!("{HEADER}ffffff{HEADER}{BODY}"), "a").fault("bad-block", 80),
            ],
        );
    }

    #[test]
    fn nothing_that_lies_before_a_member_hides_it() {
        check_reading(
            "gzip",
            &[
                Case::new(&format!("{HEADER}{BODY} 00000000 {HEADER}{BODY}"), "aa")
                    .fault("stray-data", 21 * 8),
                Case::new(&format!("{HEADER}{BODY} 6f6b0a {HEADER}{BODY} 0a"), "aa")
                    .fault("stray-data", 21 * 8)
                    .warning("trailing-data"),
                Case::new(&format!("{HEADER}{BODY} 00 {HEADER} ff"), "a").warning("trailing-data"),
            ],
        );
    }

    #[test]
    fn a_member_that_has_lost_its_start_is_no_trailing_data() {
        for size in [3000, 600_000] {
            let mut second = encoded("gzip", &prose(2, size));
            second[..100].fill(0);
            let decoded = codec("gzip")
                .decode(&[encoded("gzip", b"a"), second].concat(), &Default::default())
                .unwrap();
            assert_eq!(decoded.faults[0].code.name(), "bad-header");
        }
    }

    #[test]
    fn a_name_is_utf8_or_else_latin1() {
        assert_eq!(
            [&b"caf\xe9"[..], "café".as_bytes(), b"\x9b2J"].map(super::shown),
            ["café", "café", "\\u{9b}2J"]
        );
    }

    #[test]
    fn a_member_after_one_that_was_cut_off_is_whole() {
        let (plain, read) = (prose(1, 9000), |stream: &[u8]| {
            codec("gzip").decode(stream, &Default::default()).unwrap()
        });
        let member = encoded("gzip", &plain);
        let appended = read(&[&member[..1500], &member].concat());
        assert!(appended.bytes.ends_with(&plain) && appended.ledger.checksums_held == 1);
        assert_eq!(
            appended.faults.iter().map(|fault| fault.code.name()).collect::<Vec<_>>(),
            ["truncated"]
        );

        let holder = [noise(1, 9000), member, noise(2, 9000)].concat();
        assert!(
            read(&encoded("gzip", &holder)).is_sound(),
            "a member among stored bytes is only data"
        );
    }

    #[test]
    fn each_rule_has_its_fault() {
        check_reading(
            "gzip",
            &[
                Case::new(&format!("1f8b0820 00000000 00ff {BODY}"), "a").fault("bad-header", 24),
                Case::new(&format!("{HEADER} 4b0400 43beb7e9 01000000"), "a")
                    .fault("checksum", 104),
                Case::new(&format!("{HEADER} 4b0400 43beb7e8 02000000"), "a").fault("size", 136),
                Case::new(&format!("{HEADER} 4b0400 43beb7e8 0100"), "a").fault("truncated", 136),
                Case::new("1f8b0808 00000000 00ff 6e6e", "").fault("truncated", 80),
                Case::new("", "").fault("truncated", 0),
            ],
        );
    }
}
