//! Streams with damage of every kind, whose plain bytes are known.

use fastrand::Rng;
use lzscope::codec::{Codec, Options, Parse};

use super::{Verdict, random};
use crate::inputs::{canterbury, gzip_program, saved};
use crate::writers::{png, zip, zlib};
use crate::{encode, heading};

const STREAMS: usize = 500;
/// Each stream holds a piece of a file, of up to this size, so that every search comes to its end.
const MOST_PLAIN_BYTES: usize = 40_000;

type Writer = fn(&[u8]) -> Vec<u8>;
type Mishap = fn(&mut Vec<u8>, &mut Rng);

/// Each with the format to read it by, and whether that has a checksum. Their number has no factor
/// in common with that of the mishaps, so that all pairs occur.
const WRITERS: [(&str, bool, Writer); 9] = [
    ("gzip", true, |plain| gzip_program(plain, "-6")),
    ("gzip", true, |plain| {
        plain.chunks(plain.len() / 3 + 1).flat_map(|part| gzip_program(part, "-9")).collect()
    }),
    ("zlib", true, zlib),
    ("zip", true, |plain| zip(&[plain])),
    ("zip", true, |plain| zip(&plain.chunks(plain.len() / 3 + 1).collect::<Vec<_>>())),
    ("png", true, png),
    ("huf-lz77", true, |plain| encode("huf-lz77", plain, 6, Parse::Greedy)),
    ("deflate", false, |plain| encode("deflate", plain, 6, Parse::Lazy)),
    ("lz77", false, |plain| encode("lz77", plain, 6, Parse::Greedy)),
];

/// Each with the causes that may be stated as facts about it.
const MISHAPS: [(&str, &[&str], Mishap); 13] = [
    ("one flipped bit", &["bit-flip"], |stream, random| flip(stream, random)),
    ("two flipped bits", &["bit-flip"], |stream, random| (0..2).for_each(|_| flip(stream, random))),
    ("a zeroed stretch", &["zeroed"], |stream, random| stretch(stream, random).fill(0)),
    ("a zeroed start", &["zeroed", "leading-data"], |stream, random| {
        stream.iter_mut().take(random.usize(1..600)).for_each(|byte| *byte = 0)
    }),
    ("a zeroed tail", &["zeroed"], |stream, random| {
        let at = random.usize(..stream.len());
        stream[at..].fill(0);
    }),
    ("a stretch of noise", &["byte-error"], |stream, random| {
        let stretch = stretch(stream, random);
        random.fill(stretch);
    }),
    ("lost bytes", &["byte-error"], |stream, random| {
        let at = random.usize(..stream.len());
        stream.drain(at..stream.len().min(at + random.usize(1..600)));
    }),
    ("a lost start", &["leading-data"], |stream, random| {
        drop(stream.drain(..random.usize(1..stream.len() / 2)))
    }),
    ("cut off", &["cut-off"], |stream, random| stream.truncate(random.usize(1..stream.len()))),
    ("a line of text put in", &["stray-data"], |stream, random| {
        let at = random.usize(1..stream.len());
        stream.splice(at..at, *b"warning: disk is nearly full\n");
    }),
    ("restarted", &["repeated"], |stream, random| {
        *stream = [&stream[..random.usize(1..stream.len())], stream].concat()
    }),
    ("overlapping", &["repeated"], |stream, random| {
        let stop = random.usize(1..stream.len());
        *stream = [&stream[..stop], &stream[stop.saturating_sub(random.usize(1..600))..]].concat();
    }),
    ("cut off, then as hex", &["hex-text", "cut-off"], |stream, random| {
        *stream = stream[..random.usize(1..stream.len())]
            .iter()
            .flat_map(|byte| format!("{byte:02x}").into_bytes())
            .collect();
    }),
];

fn flip(stream: &mut [u8], random: &mut Rng) {
    let at = random.usize(..stream.len());
    stream[at] ^= 1 << random.u8(..8);
}

fn stretch<'a>(stream: &'a mut [u8], random: &mut Rng) -> &'a mut [u8] {
    let at = random.usize(..stream.len());
    let end = stream.len().min(at + random.usize(16..600));
    &mut stream[at..end]
}

const COLUMNS: [&str; 7] = [
    "streams",
    "restored",
    "false \"verified\"",
    "false \"ok\", with a checksum",
    "false cause as fact",
    "wrong, and called partial",
    "wrong, and called well-formed",
];

pub fn run() {
    let (files, mut random) = (canterbury(), random());
    if files.is_empty() {
        return;
    }
    let mut counts = [[0; COLUMNS.len()]; MISHAPS.len()];
    for number in 0..STREAMS {
        let file = &files[random.usize(..files.len())];
        let size = random.usize(2000..MOST_PLAIN_BYTES).min(file.len());
        // With a 0 in front, the piece can be the one row of a PNG too.
        let plain = [&[0], &file[random.usize(..=file.len() - size)..][..size]].concat();
        let (format, has_checksum, write) = WRITERS[number % WRITERS.len()];
        let (kind, true_causes, happen) = MISHAPS[number % MISHAPS.len()];
        let mut stream = write(&plain);
        happen(&mut stream, &mut random);

        let verdict = Verdict::on(&saved(&stream));
        let result = verdict.repaired.as_ref().or(verdict.is_ok().then_some(&stream));
        let is_right = |stream: &Vec<u8>| {
            format
                .parse::<Codec>()
                .unwrap()
                .decode(stream, &Options::default())
                .is_ok_and(|decoded| decoded.bytes == plain)
        };
        let (is_restored, is_wrong) =
            (result.is_some_and(is_right), result.is_some_and(|result| !is_right(result)));
        let outcomes = [
            true,
            is_restored,
            is_wrong && verdict.says_verified,
            is_wrong && verdict.is_ok() && has_checksum,
            verdict.causes(false).iter().any(|cause| !true_causes.contains(cause)),
            is_wrong && verdict.report["certainty"] == "partial",
            is_wrong && verdict.report["certainty"] == "well-formed",
        ];
        for column in (0..COLUMNS.len()).filter(|&column| outcomes[column]) {
            counts[number % MISHAPS.len()][column] += 1;
            if column > 1 {
                verdict.log(
                    COLUMNS[column],
                    &format!("stream {number}, {format}, {kind}, {} bytes", stream.len()),
                );
            }
        }
    }
    heading(&[&["damage"][..], &COLUMNS].concat());
    let totals = std::array::from_fn(|column| counts.iter().map(|row| row[column]).sum::<usize>());
    for (kind, row) in MISHAPS.iter().map(|&(kind, ..)| kind).zip(counts).chain([("all", totals)]) {
        println!("| {kind} | {} |", row.map(|count| count.to_string()).join(" | "));
    }
}
