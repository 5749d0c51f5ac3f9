//! One random bit flipped in a Canterbury file's stream: how often and how fast it is restored.

use std::time::{Duration, Instant};

use lzscope::analysis::diagnose;
use lzscope::codec::{Codec, Options, Parse};

use crate::inputs::{canterbury, gzip_program, output_of, saved};
use crate::writers::{png, zip, zlib};
use crate::{encode, heading, percentile};

/// What `lzscope repair` allows.
const TIME_LIMIT: Duration = Duration::from_secs(20);

type Writer = fn(&[u8]) -> Vec<u8>;

pub fn run() {
    // With a 0 in front, each file can be the one row of a PNG too.
    let files: Vec<Vec<u8>> = canterbury().iter().map(|file| [&[0], &file[..]].concat()).collect();
    if files.is_empty() {
        return;
    }
    let writers: [(&str, usize, Writer); 5] = [
        ("gzip", 1000, |plain| gzip_program(plain, "-6")),
        ("zip", 200, |plain| zip(&[plain])),
        ("png", 200, png),
        ("huf-lz77", 200, |plain| encode("huf-lz77", plain, 6, Parse::Greedy)),
        ("zlib", 200, zlib),
    ];
    heading(&[
        "format",
        "flips",
        "restored",
        "of those, harmless",
        "bit for bit",
        "not restored",
        "wrong",
        "median",
        "95%",
        "slowest",
        "`gzrecover` restored",
    ]);
    for (name, trials, write) in writers {
        flip_bits(name, trials, &files, &files.iter().map(|file| write(file)).collect::<Vec<_>>());
    }
    past_repair(&files);
}

fn flip_bits(name: &str, trials: usize, files: &[Vec<u8>], streams: &[Vec<u8>]) {
    let (codec, options): (Codec, _) = (name.parse().unwrap(), Options::default());
    let mut random = fastrand::Rng::with_seed(1977);
    let (mut restored, mut harmless, mut wrong, mut by_peer, mut times) =
        (0, 0, 0, None, Vec::new());
    let mut exact = 0;
    for (plain, sound) in files.iter().zip(streams).cycle().take(trials) {
        let mut damaged = sound.clone();
        damaged[random.usize(..sound.len())] ^= 1 << random.u8(..8);
        let start = Instant::now();
        let diagnosis = diagnose(&damaged, None, &options, TIME_LIMIT).unwrap();
        times.push(start.elapsed());

        harmless += usize::from(diagnosis.faults.is_empty());
        exact += usize::from(diagnosis.repaired() == Some(sound));
        if let Some(stream) =
            diagnosis.repaired().or(diagnosis.faults.is_empty().then_some(&damaged))
        {
            *if codec.decode(stream, &options).unwrap().bytes == *plain {
                &mut restored
            } else {
                &mut wrong
            } += 1;
        }
        if let Some(recovered) =
            (name == "gzip").then(|| output_of(&["gzrecover", "-p"], &saved(&damaged))).flatten()
        {
            *by_peer.get_or_insert(0) += usize::from(recovered == *plain);
        }
    }
    let [median, high, slowest] = [0.5, 0.95, 1.0].map(|share| percentile(&mut times, share));
    let (missed, by_peer) =
        (trials - restored - wrong, by_peer.map_or("–".into(), |count: usize| count.to_string()));
    println!(
        "| {name} | {trials} | {restored} | {harmless} | {exact} | {missed} | {wrong} | {median:.0} ms | {high:.0} ms | {slowest:.0} ms | {by_peer} |"
    );
}

fn past_repair(files: &[Vec<u8>]) {
    let search = |plain: &Vec<u8>| {
        let mut damaged = gzip_program(plain, "-6");
        let middle = damaged.len() / 2;
        damaged[middle..middle + 64].fill(0x55);
        let start = Instant::now();
        let is_repaired =
            diagnose(&damaged, None, &Options::default(), TIME_LIMIT).unwrap().repaired().is_some();
        (is_repaired, start.elapsed())
    };
    let (repaired, mut times): (Vec<bool>, Vec<Duration>) = files.iter().map(search).unzip();
    let (claimed, slowest) = (
        repaired.iter().filter(|&&is_repaired| is_repaired).count(),
        percentile(&mut times, 1.0) / 1e3,
    );
    println!(
        "\nWith 64 bytes overwritten, {claimed} of {} files get a repair; the slowest answer takes {slowest:.1} s.",
        files.len()
    );
}
