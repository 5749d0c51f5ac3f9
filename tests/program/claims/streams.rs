//! Sound streams of every format. Where another encoder is at hand, it writes them.

use std::io::{Cursor, Write};
use std::ops::Range;

use fastrand::Rng;
use lzscope::codec::{Codec, FormatInfo, Options};

use super::Program;

/// A stream in blocks or members has so many of them.
const PIECES: usize = 5;

/// What the streams hold.
pub struct Content {
    pub plain: Vec<u8>,
    pub files: Vec<(String, Vec<u8>)>,
}

impl Content {
    /// Some bytes cut into files of uneven sizes, which follow each other in a tar or as they are.
    pub fn new(bytes: &[u8], as_tar: bool, random: &mut Rng) -> Self {
        const FILES: usize = 8;
        let mut ends: Vec<usize> = (1..FILES).map(|_| random.usize(..bytes.len())).collect();
        ends.extend([0, bytes.len()]);
        ends.sort_unstable();
        let named = |(number, ends): (usize, &[usize])| {
            (format!("part-{number}.log"), bytes[ends[0]..ends[1]].to_vec())
        };
        let files: Vec<_> = ends.windows(2).enumerate().map(named).collect();
        let mut tar = tar::Builder::new(Vec::new());
        for (name, data) in &files {
            let mut header = tar::Header::new_gnu();
            header.set_size(data.len() as u64);
            header.set_mode(0o644);
            tar.append_data(&mut header, name, &data[..]).unwrap();
        }
        Self { plain: if as_tar { tar.into_inner().unwrap() } else { bytes.into() }, files }
    }
}

pub struct Sound<'a> {
    pub format: FormatInfo,
    pub shape: &'static str,
    pub stream: Vec<u8>,
    pub plain: Vec<u8>,
    pub files: &'a [(String, Vec<u8>)],
    /// Whether the program knows the format without being told.
    pub is_recognised: bool,
    pub is_verified: bool,
    pub blocks: Vec<Piece>,
    /// Also the entries of an archive.
    pub members: Vec<Piece>,
}

/// A block or a member, in the stream and in the output.
#[derive(Clone)]
pub struct Piece {
    pub bits: Range<usize>,
    pub output: Range<usize>,
}

impl<'a> Sound<'a> {
    /// The format as one stream, in blocks, and joined, as far as it can be.
    pub fn all(program: &Program, format: FormatInfo, content: &'a Content) -> Vec<Self> {
        let name = format.name;
        let plain = match name {
            // The one row of an image starts with its filter byte.
            "png" => [&[0], &content.plain[..]].concat(),
            "zip" => content.files.iter().flat_map(|(_, data)| data.clone()).collect(),
            _ => content.plain.clone(),
        };
        // Members of a multiple of 512 bytes let a tar line up again after one is lost.
        let pieces: Vec<&[u8]> =
            plain.chunks((plain.len() / PIECES).next_multiple_of(512)).collect();
        let mut streams = match name {
            "zip" => vec![("single", zip(&content.files))],
            _ => vec![("single", single(format, &plain))],
        };
        streams.extend(in_blocks(name, &pieces));
        if !matches!(name, "zip" | "png") {
            streams.push(("joined", pieces.iter().flat_map(|it| single(format, it)).collect()));
        }

        let describe = |(shape, stream): (&'static str, Vec<u8>)| {
            let decoded = codec(name).decode(&stream, &Options::default()).ok()?;
            let is_sound = decoded.faults.is_empty() && decoded.bytes == plain;
            assert!(is_sound || shape == "joined", "{name}, {shape}: {:?}", decoded.faults.first());
            let (check, stats) = is_sound.then(|| program.describe(name, &stream))?;
            let pieces = |kinds: &[&str]| -> Vec<Piece> {
                let sections = stats["sections"].as_array().unwrap().iter();
                let wanted = sections.filter(|it| kinds.iter().any(|kind| it["kind"] == *kind));
                let range = |it: &serde_json::Value, start: &str, size: &str| {
                    let [start, size] = [start, size].map(|key| it[key].as_u64().unwrap() as usize);
                    start..start + size
                };
                let piece = |it| Piece {
                    bits: range(it, "bit", "bits"),
                    output: range(it, "offset", "length"),
                };
                wanted.map(piece).filter(|piece| !piece.output.is_empty()).collect()
            };
            let is_recognised = check["format"] == name && check["format_guessed"] == false;
            let sound = Self {
                format,
                shape,
                plain: plain.clone(),
                files: &content.files,
                is_recognised,
                is_verified: is_recognised && check["certainty"] == "verified",
                blocks: pieces(&["block"]),
                members: pieces(&["member", "entry"]),
                stream,
            };
            // Streams without a header are no different for being joined.
            (shape != "joined" || sound.members.len() > 1).then_some(sound)
        };
        streams.into_iter().filter_map(describe).collect()
    }
}

pub fn codec(name: &str) -> Codec {
    name.parse().unwrap()
}

fn single(format: FormatInfo, plain: &[u8]) -> Vec<u8> {
    let ours = |name, options| codec(name).encode(plain, &options).unwrap();
    let size = plain.len() as u32;
    match format.name {
        "deflate" | "zlib" | "gzip" | "png" | "snappy-xerial" | "snappy-hadoop" => {
            in_blocks(format.name, &[plain]).remove(0).1
        }
        "deflate64" => {
            // Without its longest match, DEFLATE is Deflate64 too.
            let mut options = Options::default();
            options.settings.max_match = Some(257);
            ours("deflate", options)
        }
        "lzma" => {
            let options = liblzma::stream::LzmaOptions::new_preset(1).unwrap();
            let coder = liblzma::stream::Stream::new_lzma_encoder(&options).unwrap();
            let mut writer = liblzma::write::XzEncoder::new_stream(Vec::new(), coder);
            writer.write_all(plain).and_then(|()| writer.finish()).unwrap()
        }
        "mozlz4" => {
            [b"mozLz40\0", &size.to_le_bytes()[..], &ours("lz4-block", Options::default())].concat()
        }
        name if format.can_write => ours(name, Options::default()),
        name => panic!("{name} has no writer, so the test needs another way to make its streams"),
    }
}

/// Writes the pieces, and ends a block after each but the last.
fn flushing<W: Write>(mut writer: W, pieces: &[&[u8]]) -> W {
    for (number, piece) in pieces.iter().enumerate() {
        if number > 0 {
            writer.flush().unwrap();
        }
        writer.write_all(piece).unwrap();
    }
    writer
}

/// The ways in which a format holds these pieces as blocks.
fn in_blocks(name: &str, pieces: &[&[u8]]) -> Vec<(&'static str, Vec<u8>)> {
    use flate2::write::{DeflateEncoder, GzEncoder, ZlibEncoder};
    use lz4::liblz4::BlockChecksum::{BlockChecksumEnabled, NoBlockChecksum};
    use lz4::{BlockMode, ContentChecksum};

    let level = flate2::Compression::default();
    let zlib = || flushing(ZlibEncoder::new(Vec::new(), level), pieces).finish().unwrap();
    let zstd = |has_checksum| {
        let mut writer = zstd::Encoder::new(Vec::new(), 3).unwrap();
        writer.include_checksum(has_checksum).unwrap();
        flushing(writer, pieces).finish().unwrap()
    };
    let lz4 = |mode, of_blocks, of_content| {
        let mut builder = lz4::EncoderBuilder::new();
        builder.block_mode(mode).block_checksum(of_blocks).checksum(of_content);
        flushing(builder.build(Vec::new()).unwrap(), pieces).finish().0
    };
    let sized = |bytes: &[u8]| (bytes.len() as u32).to_be_bytes();
    let snappy_chunk = |piece: &[u8]| {
        let raw = snap::raw::Encoder::new().compress_vec(piece).unwrap();
        [&sized(&raw)[..], &raw].concat()
    };
    let stream = match name {
        "deflate" => flushing(DeflateEncoder::new(Vec::new(), level), pieces).finish().unwrap(),
        "zlib" => zlib(),
        "png" => png(&zlib(), pieces.iter().map(|piece| piece.len()).sum()),
        "gzip" => {
            let stream = flushing(GzEncoder::new(Vec::new(), level), pieces).finish().unwrap();
            let members = pieces.iter().copied().chain([&[][..]]).flat_map(bgzf_member).collect();
            return vec![("in blocks", stream), ("as BGZF", members)];
        }
        "zstd" => return vec![("in blocks", zstd(true)), ("with no checksum", zstd(false))],
        "lz4" => {
            use ContentChecksum::{ChecksumEnabled, NoChecksum};
            return vec![
                ("in blocks", lz4(BlockMode::Linked, NoBlockChecksum, ChecksumEnabled)),
                ("with block sums", lz4(BlockMode::Independent, BlockChecksumEnabled, NoChecksum)),
                (
                    "linked, with block sums",
                    lz4(BlockMode::Linked, BlockChecksumEnabled, NoChecksum),
                ),
                (
                    "with all sums",
                    lz4(BlockMode::Independent, BlockChecksumEnabled, ChecksumEnabled),
                ),
            ];
        }
        "xz" => flushing(liblzma::write::XzEncoder::new(Vec::new(), 1), pieces).finish().unwrap(),
        "brotli" => {
            flushing(brotli::CompressorWriter::new(Vec::new(), 4096, 5, 22), pieces).into_inner()
        }
        "snappy" => {
            flushing(snap::write::FrameEncoder::new(Vec::new()), pieces).into_inner().unwrap()
        }
        "snappy-xerial" => {
            let chunks = pieces.iter().flat_map(|piece| snappy_chunk(piece));
            b"\x82SNAPPY\0\0\0\0\x01\0\0\0\x01".iter().copied().chain(chunks).collect()
        }
        "snappy-hadoop" => {
            pieces.iter().flat_map(|it| [&sized(it)[..], &snappy_chunk(it)].concat()).collect()
        }
        _ => return Vec::new(),
    };
    vec![("in blocks", stream)]
}

/// A gzip member that states its own size, as `bgzip` writes them.
fn bgzf_member(plain: &[u8]) -> Vec<u8> {
    let builder = flate2::GzBuilder::new().extra(*b"BC\x02\0\0\0");
    let mut member =
        flushing(builder.write(Vec::new(), Default::default()), &[plain]).finish().unwrap();
    let size = (member.len() as u16 - 1).to_le_bytes();
    member[16..18].copy_from_slice(&size);
    member
}

fn zip(files: &[(String, Vec<u8>)]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, data) in files {
        writer.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(data).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// A grey image of one row.
fn png(zlib: &[u8], row_bytes: usize) -> Vec<u8> {
    let chunk = |kind: &[u8], data: &[u8]| {
        let covered = [kind, data].concat();
        [&(data.len() as u32).to_be_bytes()[..], &covered, &crc32fast::hash(&covered).to_be_bytes()]
            .concat()
    };
    let header = [&(row_bytes as u32 - 1).to_be_bytes()[..], &[0, 0, 0, 1, 8, 0, 0, 0, 0]].concat();
    let image = zlib.chunks(2048).flat_map(|data| chunk(b"IDAT", data)).collect();
    [b"\x89PNG\r\n\x1a\n".to_vec(), chunk(b"IHDR", &header), image, chunk(b"IEND", &[])].concat()
}
