//! A random bit, byte or pair of bits damaged in a Canterbury file's stream: how often and how fast it is restored.

use std::time::{Duration, Instant};

use lzscope::analysis::diagnose;
use lzscope::codec::{Codec, Options, Parse};

use crate::inputs::{canterbury, gzip_program, output_of, saved};
use crate::writers::{png, zip, zlib};
use crate::{encode, heading, percentile};

/// What `lzscope repair` allows.
const TIME_LIMIT: Duration = Duration::from_secs(20);

type Writer = fn(&[u8]) -> Vec<u8>;
type Damage = fn(&mut Vec<u8>, &mut fastrand::Rng);

/// The kinds of damage beyond one flipped bit. Each takes longer, and so gets fewer trials.
const OTHER_DAMAGE: [(&str, Damage); 4] = [
    ("a wrong byte", |stream, random| {
        let at = random.usize(..stream.len());
        stream[at] ^= random.u8(1..);
    }),
    ("a lost byte", |stream, random| {
        stream.remove(random.usize(..stream.len()));
    }),
    ("an extra byte", |stream, random| stream.insert(random.usize(..stream.len()), random.u8(..))),
    ("two flips", |stream, random| (0..2).for_each(|_| flip_a_bit(stream, random))),
];
const OTHER_TRIALS: usize = 50;
/// They are measured in streams of up to this size.
const OTHER_STREAM_BYTES: usize = 100_000;

#[allow(clippy::ptr_arg, reason = "it is a `Damage`")]
pub fn flip_a_bit(stream: &mut Vec<u8>, random: &mut fastrand::Rng) {
    let mask = 1 << random.u8(..8);
    let at = random.usize(..stream.len());
    stream[at] ^= mask;
}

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
    flip_heading();
    for (name, trials, write) in writers {
        let pairs: Vec<_> = files.iter().map(|file| (file, write(file))).collect();
        row(name, name, trials, &pairs, flip_a_bit);
    }
    for (name, _, write) in writers.into_iter().filter(|&(name, ..)| name != "huf-lz77") {
        let mut pairs: Vec<_> = files.iter().map(|file| (file, write(file))).collect();
        pairs.retain(|(_, stream)| stream.len() <= OTHER_STREAM_BYTES);
        for (kind, damage) in OTHER_DAMAGE {
            row(&format!("{name}, {kind}"), name, OTHER_TRIALS, &pairs, damage);
        }
    }
    past_repair(&files);
}

pub fn flip_heading() {
    heading(&[
        "format",
        "trials",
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
}

pub fn row(label: &str, name: &str, trials: usize, pairs: &[(&Vec<u8>, Vec<u8>)], damage: Damage) {
    let (codec, options): (Codec, _) = (name.parse().unwrap(), Options::default());
    let mut random = fastrand::Rng::with_seed(1977);
    let (mut restored, mut harmless, mut wrong, mut by_peer, mut times) =
        (0, 0, 0, None, Vec::new());
    let mut exact = 0;
    for &(plain, ref sound) in pairs.iter().cycle().take(trials) {
        let mut damaged = sound.clone();
        damage(&mut damaged, &mut random);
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
        "| {label} | {trials} | {restored} | {harmless} | {exact} | {missed} | {wrong} | {median:.0} ms | {high:.0} ms | {slowest:.0} ms | {by_peer} |"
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
