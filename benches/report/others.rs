//! The formats beyond DEFLATE, beside their own programs: size, checking, and flipped bits.

use std::fs;

use lzscope::codec::Parse;

use crate::inputs::{MIB, canterbury, output_of, saved, source_text};
use crate::large::{best_times, command, peak_of};
use crate::program::program;
use crate::{best_of, encode, heading, repair};

/// Each program with the flags to write by, and the ending that it wants its files to have.
const WRITERS: [(&[&str], &str); 6] = [
    (&["lz4", "-1"], ".lz4"),
    (&["lz4", "-9", "-BD"], ".lz4"),
    (&["zstd", "-3"], ".zst"),
    (&["zstd", "-12"], ".zst"),
    (&["xz", "-3"], ".xz"),
    (&["brotli", "-5"], ".br"),
];
const FLIPS: usize = 100;
const MOST_FLIPPED_BYTES: usize = 100_000;

pub fn run() {
    let files = canterbury();
    sizes(&files);
    beside_programs(&files);
    checking();
    repair::flip_heading();
    flips("`lz4 -1`", "lz4", &files, |plain| written(&["lz4", "-1"], plain));
    flips("`lz4 -9 -BX -B4`", "lz4", &files, |plain| written(&["lz4", "-9", "-BX", "-B4"], plain));
    for level in ["-3", "-19"] {
        flips(&format!("`zstd {level}`"), "zstd", &files, |plain| written(&["zstd", level], plain));
    }
    flips("`xz -6`", "xz", &files, |plain| written(&["xz", "-6"], plain));
    flips("`snappy`", "snappy", &files, |plain| Some(encode("snappy", plain, 1, Parse::Greedy)));
}

fn written(words: &[&str], plain: &[u8]) -> Option<Vec<u8>> {
    output_of(&[words, &["-c"]].concat(), &saved(plain))
}

fn sizes(files: &[Vec<u8>]) {
    heading(&["writing LZ4", "bytes", "seconds"]);
    let row = |label: &str, write: &dyn Fn(&[u8]) -> Option<Vec<u8>>| {
        let total = || files.iter().map(|file| Some(write(file)?.len())).sum::<Option<usize>>();
        if let (Some(bytes), seconds) = best_of(2, total) {
            println!("| {label} | {bytes} | {seconds:.2} |");
        }
    };
    for level in ["-1", "-9", "-12"] {
        row(&format!("`lz4 {level}`"), &|plain| written(&["lz4", level], plain));
    }
    for (level, parse) in [(6, Parse::Greedy), (9, Parse::Lazy), (9, Parse::Optimal)] {
        let label = format!("lzscope level {level}, {}", parse.name());
        row(&label, &|plain| Some(encode("lz4", plain, level, parse)));
    }
}

/// The same level number in lzscope and in each format's own program. Both are given files.
fn beside_programs(files: &[Vec<u8>]) {
    const LEVELS: [(&str, &[usize]); 5] =
        [("gzip", &[1, 6]), ("lz4", &[1]), ("zstd", &[3, 19]), ("xz", &[6]), ("brotli", &[5, 11])];

    heading(&["format and level", "bytes", "the program's bytes", "time against the program"]);
    let files: Vec<_> = files.iter().map(|file| saved(file)).collect();
    let measured = |words: &[&str]| {
        let total =
            || files.iter().map(|file| Some(output_of(words, file)?.len())).sum::<Option<usize>>();
        best_of(3, total)
    };
    for (name, levels) in LEVELS {
        for level in levels.iter().map(usize::to_string) {
            let flag =
                if name == "brotli" { format!("--quality={level}") } else { format!("-{level}") };
            let ours =
                measured(&[program(), "encode", "--threads", "1", "-c", name, "--level", &level]);
            if let ((Some(ours), our_time), (Some(theirs), their_time)) =
                (ours, measured(&[name, &flag, "-c"]))
            {
                println!("| {name} {level} | {ours} | {theirs} | {:.2}× |", our_time / their_time);
            }
        }
    }
}

fn checking() {
    heading(&["written by", "plain", "`check`", "time against its `-t`", "peak memory"]);
    let text = source_text();
    for (words, ending) in WRITERS {
        let Some(stream) = written(words, &text) else { continue };
        let file = tempfile::Builder::new().suffix(ending).tempfile().unwrap();
        fs::write(&file, stream).unwrap();
        let programs = [[program(), "check"], [words[0], "-t"]];
        let [ours, theirs] = best_times(programs, file.path());
        let peak = peak_of(command(programs[0], file.path())).unwrap_or_default();
        let (writer, size) = (words.join(" "), text.len() / MIB);
        println!("| `{writer}` | {size} MiB | {ours:.3} s | {:.2}× | {peak} MiB |", ours / theirs);
    }
}

fn flips(label: &str, name: &str, files: &[Vec<u8>], write: impl Fn(&[u8]) -> Option<Vec<u8>>) {
    let pairs = files.iter().filter_map(|file| Some((file, write(file)?)));
    let pairs: Vec<_> = pairs.filter(|(_, stream)| stream.len() <= MOST_FLIPPED_BYTES).collect();
    if !pairs.is_empty() {
        repair::row(label, name, FLIPS, &pairs, repair::flip_a_bit);
    }
}
