//! The formats: one file each, what each must say of itself, and one table that lists them.

mod brotli;
mod deflate;
mod family;
mod format;
mod frames;
mod framing;
mod gzip;
mod huf_lz77;
mod huffman;
mod lz4;
mod lz77;
mod lzss;
mod on_damage;
mod outline;
mod packbits;
mod packed;
mod png;
mod rle;
mod sequel;
mod skippable;
mod snappy;
mod stored;
mod tagged;
mod triples;
mod typed;
pub(crate) mod usual;
mod xz;
mod zip;
mod zlib;
mod zstd;

pub(crate) use deflate::first_block;
pub(crate) use family::Family;
pub(crate) use format::Format;
pub(crate) use on_damage::{OnDamage, RepairSearch, Resumes, Shows, Zeros};
pub(crate) use png::{Pixel, Raster, Spot};
pub(crate) use typed::{Notation, Slip};
pub(crate) use xz::FilteredBlock;

use super::large::Source;
use super::read::Cursor;
use super::{
    Attachment, BitOrder, BitPos, Checksum, Decoded, Error, MatchLimits, Options, Parameter,
    RunLimits, Settings,
};

/// By family, and within each the best known first.
const TABLE: &[&Spec] = &[
    &rle::RLE,
    &lz77::LZ77,
    &triples::TRIPLES,
    &huf_lz77::HUF_LZ77,
    &packed::PACKED,
    &huffman::HUFFMAN,
    &huffman::JPACK,
    &deflate::DEFLATE,
    &zlib::ZLIB,
    &gzip::GZIP,
    &png::PNG,
    &zip::ZIP,
    &deflate::DEFLATE64,
    &zstd::ZSTD,
    &xz::XZ,
    &xz::LZMA,
    &brotli::BROTLI,
    &lz4::LZ4,
    &lz4::LZ4_BLOCK,
    &lz4::MOZLZ4,
    &snappy::SNAPPY,
    &snappy::SNAPPY_RAW,
    &snappy::SNAPPY_XERIAL,
    &snappy::SNAPPY_HADOOP,
    &lzss::LZSS,
    &lzss::LZ10,
    &lzss::LZ11,
    &lzss::YAZ0,
    &lzss::HEATSHRINK,
    &packbits::PACKBITS,
];

type ReadRaster = fn(&[u8]) -> Option<Raster>;
type Write = fn(&[u8], &Options) -> Result<Vec<u8>, Error>;
type Close = fn(&[u8], &[u8]) -> Vec<u8>;
type Inner = fn(&[u8], &[u8]) -> Option<Format>;
type Open = fn(&[u8], &Options) -> Result<Cursor, Error>;

/// How a format is read when its stream is not held in memory.
#[derive(Clone, Copy)]
enum Streaming {
    /// From its start to its end. `open` is given no bytes.
    Forward,
    /// The same, if its first bytes pass this test.
    ForwardIf(fn(&[u8]) -> bool),
    /// The same, once this has fetched what it needs from other places in the file.
    AfterOpening(fn(&dyn Source, &Options) -> Result<Cursor, Error>),
    /// It cannot be: it needs all of its stream at once.
    Never,
}

/// All that the rest of the program may know about a format.
struct Spec {
    name: &'static str,
    summary: &'static str,
    family: Family,
    /// How its files' names end, if not in its own name.
    file_ending: Option<&'static str>,
    /// Whether its name stays in lower case even where a sentence starts with it.
    keeps_case: bool,
    bit_order: BitOrder,
    evidence: Evidence,
    /// Where the first stream starts among other bytes, by signs that those almost never show.
    find_start: fn(&[u8]) -> Option<usize>,
    /// Where the first header lies among other bytes. It is quicker, and is often wrong.
    find_header: fn(&[u8]) -> Option<usize>,
    /// Whether the file's last bytes show the format, whatever comes before.
    is_known_by_end: fn(&[u8]) -> bool,
    /// The bits of an archive's directory whose flip would put its parts back in their places.
    misplacing_bits: fn(&[u8]) -> Vec<BitPos>,
    /// For a format without a signature: whether bytes that read so look like an encoder's work.
    looks_written: fn(&[u8], &Decoded) -> bool,
    /// Whether a stream that gave so much output has what it should end in, and so is not cut off.
    has_its_end: fn(&[u8], usize) -> bool,
    tuning: Tuning,
    /// The settings that reading checks tokens against, because the stream does not store them.
    unstored: &'static [Parameter],
    /// Other values for those, if a stream clearly reads better with them.
    better_settings: fn(&[u8], Settings) -> Option<Settings>,
    /// What a literal costs, where that is fixed.
    literal_bits: Option<u64>,
    has_checksum: bool,
    /// The checksum that each member has of its output.
    output_checksum: Option<Checksum>,
    streaming: Streaming,
    takes_dictionary: bool,
    /// For a format that takes one: false if a stream's first bytes say that it has none.
    asks_for_dictionary: fn(&[u8]) -> bool,
    on_damage: OnDamage,
    /// What its specification calls a member, and a block.
    section_nouns: [&'static str; 2],
    is_range_coded: bool,
    keeps_literals_apart: bool,
    /// Whether it is a kind of file that holds streams, and not a way to compress any bytes.
    is_container: bool,
    /// Whether its entries are files, each with a name of its own.
    is_archive: bool,
    attachments: fn(&[u8]) -> Vec<Attachment>,
    write: Option<Write>,
    open: Open,
    /// The format that the decoded bytes are in, given the stream and those bytes.
    inner: Option<Inner>,
    /// What closes a stream that was flushed and left open, given it and its last member's output.
    close: Option<Close>,
    /// For a stream whose header states a window: the same stream with the largest one.
    widen_window: fn(&[u8]) -> Option<Widened>,
    /// How its tokens can be typed.
    notation: Option<(Notation, typed::WriteToken)>,
    /// For a stream whose output is a picture: how that is laid out.
    raster: Option<ReadRaster>,
    /// The size of the last member's output, as a place outside its data would state it.
    stated_size: fn(&[u8]) -> Option<usize>,
}

impl Spec {
    /// A readable format with none of the optional parts.
    const fn new(
        name: &'static str,
        summary: &'static str,
        on_damage: OnDamage,
        open: Open,
    ) -> Self {
        Self {
            name,
            summary,
            family: Family::Textbook,
            file_ending: None,
            keeps_case: false,
            bit_order: BitOrder::HighFirst,
            evidence: Evidence::Weak,
            find_start: |_| None,
            find_header: |_| None,
            is_known_by_end: |_| false,
            misplacing_bits: |_| Vec::new(),
            looks_written: |_, _| true,
            has_its_end: |_, _| false,
            tuning: Tuning::None,
            unstored: &[],
            better_settings: |_, _| None,
            literal_bits: None,
            has_checksum: false,
            output_checksum: None,
            streaming: Streaming::Forward,
            takes_dictionary: false,
            asks_for_dictionary: |_| true,
            on_damage,
            section_nouns: ["member", "block"],
            is_range_coded: false,
            keeps_literals_apart: false,
            is_container: false,
            is_archive: false,
            attachments: |_| Vec::new(),
            write: None,
            open,
            inner: None,
            close: None,
            widen_window: |_| None,
            notation: None,
            raster: None,
            stated_size: |_| None,
        }
    }
}

/// A stream whose header was changed to state a larger window.
pub(crate) struct Widened {
    pub stream: Vec<u8>,
    pub header_at: usize,
    pub from: usize,
    pub to: usize,
}

/// Which settings a format takes.
enum Tuning {
    None,
    Runs(&'static RunLimits),
    Matches(&'static MatchLimits),
    /// Those of the format inside it, whose layer holds the matches.
    Inner(&'static MatchLimits),
}

/// How far bytes can show that they are in a format.
#[derive(Clone, Copy)]
pub(crate) enum Evidence {
    /// Bytes that pass this test are in the format, even if they are damaged.
    Signature(fn(&[u8]) -> bool),
    /// A test that other data passes now and then, so the stream must also read well.
    Header(fn(&[u8]) -> bool),
    /// No mark, but other data breaks the rules within a few tokens.
    Strict,
    /// Much other data reads without a fault for a long time.
    Weak,
    /// It is tried only if no format of the kinds above reads soundly, and must pass this test too.
    Fallback(fn(&[u8]) -> bool),
    /// Any bytes read as well as its own streams, so it is never guessed.
    None,
}

impl Evidence {
    /// Whether reading without a fault shows next to nothing.
    pub fn is_weak(self) -> bool {
        matches!(self, Self::Weak | Self::None)
    }

    /// Whether the bytes have the format's signature or header.
    pub fn is_marked_in(self, bytes: &[u8]) -> bool {
        matches!(self, Self::Signature(test) | Self::Header(test) if test(bytes))
    }
}
