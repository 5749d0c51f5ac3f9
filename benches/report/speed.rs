//! Writing DEFLATE beside gzip, libdeflate, zlib-rs and pixo.

use std::io::Write;
use std::path::Path;

use lzscope::codec::Parse;

use crate::inputs::{
    MIB, canterbury, libdeflate, noise, output_of, saved, short_period, source_text,
};
use crate::program::program;
use crate::{best_of, encode, heading};

const ROUNDS: usize = 10;

pub fn run() {
    let text = source_text();
    programs_writing(&text);
    let corpus = canterbury().concat();
    let mut inputs = vec![("source text", text), ("Canterbury, joined", corpus)];
    inputs.retain(|(_, plain)| !plain.is_empty());
    beside_pixo(&inputs);
    inputs.extend([
        ("random bytes", noise(64 * MIB)),
        ("zeros", vec![0; 64 * MIB]),
        ("a period of 7", short_period(64 * MIB)),
        ("a period of 256", noise(256).repeat(64 * MIB / 256)),
    ]);
    libraries_writing(&inputs);
}

/// Each command's output size and best time, or `None` if the program is missing. The commands take
/// turns, so that a slow spell of the machine falls on all alike.
fn race(commands: &[Vec<&str>], file: &Path) -> Vec<Option<(usize, f64)>> {
    let mut results = vec![None; commands.len()];
    for _ in 0..ROUNDS {
        for (words, best) in commands.iter().zip(&mut results) {
            let (size, seconds) = best_of(1, || output_of(words, file).map(|output| output.len()));
            let quickest = best.map_or(seconds, |(_, earlier)| seconds.min(earlier));
            *best = size.map(|size| (size, quickest));
        }
    }
    results
}

fn programs_writing(text: &[u8]) {
    const OUR_FLAGS: [&str; 5] = [
        "--level 6",
        "--level 3 --parse lazy",
        "--level 4 --parse lazy --min-match 4",
        "--level 4 --parse lazy --min-match 4 --threads 1",
        "--level 6 --parse lazy",
    ];
    let ours = OUR_FLAGS.map(|flags| {
        [program(), "encode", "-c", "gzip"].into_iter().chain(flags.split(' ')).collect()
    });
    let peers = [vec!["gzip", "-6", "-c"], vec!["libdeflate-gzip", "-6", "-c"]];
    let results = race(&[&peers[..], &ours].concat(), &saved(text));
    let (gzip_size, gzip_seconds) = results[0].expect("the benchmark needs gzip");
    println!(
        "\n{} MiB of source text; `gzip -6` takes {gzip_seconds:.2} s for {gzip_size} bytes.",
        text.len() / MIB
    );
    heading(&[
        "writing gzip",
        "size against `gzip -6`",
        "speed against `gzip -6`",
        "size against libdeflate",
        "speed against libdeflate",
    ]);
    for (name, result) in ["libdeflate-gzip -6"].iter().chain(&OUR_FLAGS).zip(&results[1..]) {
        if let Some((size, seconds)) = *result {
            let against = |peer: Option<(usize, f64)>| match peer {
                Some((peer_size, peer_seconds)) => {
                    let excess = 100.0 * (size as f64 / peer_size as f64 - 1.0);
                    format!("{excess:+.1}% | {:.2}×", peer_seconds / seconds)
                }
                None => "|".into(),
            };
            println!("| `{name}` | {} | {} |", against(results[0]), against(results[1]));
        }
    }
}

/// For each of pixo's levels, our quickest setting that is no larger.
fn beside_pixo(inputs: &[(&str, Vec<u8>)]) {
    heading(&["input", "pixo level", "our setting", "size against pixo", "speed against pixo"]);
    for (name, plain) in inputs {
        let settings = (1..=9)
            .flat_map(|level| [(level, Parse::Greedy), (level, Parse::Lazy)])
            .chain([(1, Parse::Optimal)]);
        let ours: Vec<_> = settings
            .map(|(level, parse)| {
                ((level, parse), best_of(2, || encode("deflate", plain, level, parse).len()))
            })
            .collect();
        for pixo_level in [4, 6, 9] {
            let (pixo_size, pixo_seconds) =
                best_of(2, || pixo::compress::deflate::deflate(plain, pixo_level).len());
            let no_larger = ours.iter().filter(|(_, (size, _))| *size <= pixo_size);
            match no_larger.min_by(|left, right| left.1.1.total_cmp(&right.1.1)) {
                Some(((level, parse), (size, seconds))) => {
                    let excess = 100.0 * (*size as f64 / pixo_size as f64 - 1.0);
                    println!(
                        "| {name} | {pixo_level} | level {level}, {} | {excess:+.1}% | {:.1}× |",
                        parse.name(),
                        pixo_seconds / seconds
                    );
                }
                None => println!("| {name} | {pixo_level} | none is as small | | |"),
            }
        }
    }
}

fn libraries_writing(inputs: &[(&str, Vec<u8>)]) {
    heading(&[
        "input, level 6 in memory",
        "size against libdeflate",
        "speed against libdeflate",
        "speed against zlib-rs",
    ]);
    for (name, plain) in inputs {
        let zlib_rs = || {
            let mut encoder =
                flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::new(6));
            encoder.write_all(plain).and_then(|()| encoder.finish()).unwrap()
        };
        let (size, seconds) = best_of(3, || encode("gzip", plain, 6, Parse::Greedy).len());
        let (peer_size, peer_seconds) = best_of(3, || libdeflate(plain, 6).len());
        let excess = 100.0 * (size as f64 / peer_size as f64 - 1.0);
        println!(
            "| {name} | {excess:+.1}% | {:.1}× | {:.1}× |",
            peer_seconds / seconds,
            best_of(3, zlib_rs).1 / seconds
        );
    }
}
