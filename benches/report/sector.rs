//! A stretch of a gzip file is damaged: how much of the file comes back, beside `gzrecover`.

use std::collections::HashSet;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use serde_json::Value;

use crate::heading;
use crate::inputs::{canterbury_folder, files_under, gzip_program, libdeflate, output_of, saved};
use crate::program::program;

const PLACES: usize = 8;

type Writer = fn(&[u8]) -> Option<Vec<u8>>;

const GZIP: (&str, Writer) = ("gzip -6", |plain| Some(gzip_program(plain, "-6")));
const LIBDEFLATE: (&str, Writer) = ("libdeflate 6", |plain| Some(libdeflate(plain, 6)));
const LIBDEFLATE_BEST: (&str, Writer) = ("libdeflate 12", |plain| Some(libdeflate(plain, 12)));
const ZOPFLI: (&str, Writer) =
    ("zopfli", |plain| output_of(&["zopfli", "-c", "--i5"], &saved(plain)));

#[derive(Clone, Copy)]
enum Damage {
    Zeros(usize),
    Noise(usize),
}

/// Sums over the places.
#[derive(Default)]
struct Tally {
    right_lengths: usize,
    wrong_unmarked: usize,
    unknown: usize,
    guessed: usize,
    guessed_right: usize,
    /// Shares of the later lines: bridged, guessed, and from `gzrecover`.
    lines: [f64; 3],
    seconds: f64,
}

pub fn run() {
    use Damage::{Noise, Zeros};

    let public = |name: &str| std::fs::read(canterbury_folder().join(name)).unwrap_or_default();
    let source = ("Python source", python());
    let [prose, verse, table] =
        ["lcet10.txt", "plrabn12.txt", "kennedy.xls"].map(|name| (name, public(name)));
    let log = ("a web log", web_log());
    heading(&[
        "plain bytes",
        "encoder",
        "damage",
        "right length",
        "wrong, unmarked",
        "unknown",
        "later lines whole",
        "with `--guess`",
        "unknown guessed",
        "guesses right",
        "time",
        "`gzrecover` lines",
    ]);
    for (input, writer, damage) in [
        (&source, GZIP, Zeros(512)),
        (&prose, GZIP, Zeros(512)),
        (&verse, GZIP, Zeros(512)),
        (&log, GZIP, Zeros(512)),
        (&table, GZIP, Zeros(512)),
        (&source, GZIP, Noise(512)),
        (&prose, GZIP, Noise(512)),
        (&log, GZIP, Noise(512)),
        (&prose, GZIP, Zeros(4096)),
        (&prose, GZIP, Noise(4096)),
        (&prose, LIBDEFLATE, Noise(512)),
        (&prose, LIBDEFLATE_BEST, Zeros(512)),
        (&prose, ZOPFLI, Zeros(512)),
        (&prose, ZOPFLI, Noise(512)),
    ] {
        let ((name, plain), (encoder, write)) = (input, writer);
        if let Some(stream) = (!plain.is_empty()).then(|| write(plain)).flatten() {
            print_row([name, encoder], plain, &stream, damage);
        }
    }
}

fn print_row([name, encoder]: [&str; 2], plain: &[u8], stream: &[u8], damage: Damage) {
    let (mut random, mut tally) = (fastrand::Rng::with_seed(512), Tally::default());
    for _ in 0..PLACES {
        let (mut damaged, at) =
            (stream.to_vec(), random.usize(stream.len() / 10..stream.len() * 8 / 10));
        match damage {
            Damage::Zeros(size) => damaged[at..at + size].fill(0),
            Damage::Noise(size) => random.fill(&mut damaged[at..at + size]),
        }
        tally.add(plain, &saved(&damaged));
    }
    let damage = match damage {
        Damage::Zeros(size) => format!("{size} zeros"),
        Damage::Noise(size) => format!("{size} of noise"),
    };
    let share = |part: usize, whole: usize| 100.0 * part as f64 / whole.max(1) as f64;
    let [bridged, guessed, peer] = tally.lines.map(|sum| 100.0 * sum / PLACES as f64);
    let is_installed = output_of(&["gzrecover", "-p"], &saved(b"")).is_some();
    let peer = if is_installed { format!("{peer:.0}%") } else { String::new() };
    println!(
        "| {name} | {encoder} | {damage} | {} of {PLACES} | {:.2}% | {:.1}% | {bridged:.0}% | {guessed:.0}% | {:.0}% | {:.1}% | {:.1} s | {peer} |",
        tally.right_lengths,
        share(tally.wrong_unmarked, PLACES * plain.len()),
        share(tally.unknown, PLACES * plain.len()),
        share(tally.guessed, tally.unknown),
        share(tally.guessed_right, tally.guessed),
        tally.seconds / PLACES as f64,
    );
}

impl Tally {
    fn add(&mut self, plain: &[u8], damaged: &Path) {
        let (map, start) = (saved(b""), Instant::now());
        let mut command = Command::new(program());
        command
            .arg("decode")
            .arg(damaged)
            .args(["--salvage", "--guess", "--force", "--map"])
            .arg(&map);
        let guessed = command.output().unwrap().stdout;
        self.seconds += start.elapsed().as_secs_f64();

        // With another length, what follows the damage is held against the end of the file.
        let intact = guessed.iter().zip(plain).take_while(|(one, other)| one == other).count();
        let truth = |offset: usize| match offset < intact {
            true => plain.get(offset),
            false => plain.get((offset + plain.len()).checked_sub(guessed.len())?),
        };
        let (mut bridged, mut is_marked) = (guessed.clone(), vec![false; guessed.len()]);
        for entry in
            serde_json::Deserializer::from_slice(&std::fs::read(&map).unwrap()).into_iter::<Value>()
        {
            let entry = entry.unwrap();
            let [start, length] =
                ["offset", "length"].map(|field| entry[field].as_u64().unwrap() as usize);
            is_marked[start..start + length].fill(true);
            if entry["state"] == "doubtful" {
                continue;
            }
            self.unknown += length;
            for offset in start..start + length {
                bridged[offset] = b'?';
                self.guessed += usize::from(entry["state"] == "guessed");
                self.guessed_right += usize::from(
                    entry["state"] == "guessed" && truth(offset) == Some(&guessed[offset]),
                );
            }
        }
        self.right_lengths += usize::from(guessed.len() == plain.len());
        let is_wrong =
            |&offset: &usize| !is_marked[offset] && truth(offset) != Some(&guessed[offset]);
        self.wrong_unmarked += (0..guessed.len()).filter(is_wrong).count();

        let peer = output_of(&["gzrecover", "-p"], damaged).unwrap_or_default();
        let later =
            &plain[bridged.iter().zip(plain).take_while(|(one, other)| one == other).count()..];
        for (sum, output) in self.lines.iter_mut().zip([bridged, guessed, peer]) {
            *sum += whole_lines(later, output.get(plain.len() - later.len()..).unwrap_or_default());
        }
    }
}

/// The share of the different lines that the output has anywhere, so that a peer's shift does not count
/// against it, and nor does a blank line count for it a thousand times.
fn whole_lines(later: &[u8], output: &[u8]) -> f64 {
    let [wanted, found] =
        [later, output].map(|bytes| bytes.split(|&byte| byte == b'\n').collect::<HashSet<_>>());
    wanted.intersection(&found).count() as f64 / wanted.len() as f64
}

/// The first 2 MB of the installed standard library.
fn python() -> Vec<u8> {
    let is_source = |path: &std::path::PathBuf| {
        path.extension().is_some_and(|ending| ending == "py")
            && path.to_string_lossy().contains("/python3.")
    };
    let mut paths: Vec<_> = files_under(Path::new("/usr/lib")).filter(is_source).collect();
    paths.sort();
    paths.iter().flat_map(std::fs::read).flatten().take(2_000_000).collect()
}

fn web_log() -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(80);
    let line = |second: u32| {
        let page = random.choice(["index.html", "api/users", "img/logo.png", "search"]).unwrap();
        let (host, size) =
            (format!("10.0.{}.{}", random.u8(..), random.u8(..)), random.u16(..9000));
        format!(
            "{host} - - [{:02}:{:02}:{:02}] \"GET /{page} HTTP/1.1\" 200 {size}\n",
            second / 3600,
            second / 60 % 60,
            second % 60
        )
    };
    (0..15_000).map(line).collect::<String>().into()
}
