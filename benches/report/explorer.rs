//! The explorer on a gigabyte, in a real terminal: first screen, keys, idling and memory.

use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

use lzscope::codec::Parse;

use crate::inputs::{MIB, saved, source_text};
use crate::program::program;
use crate::pty::Terminal;
use crate::{encode, heading, percentile};

const SCREEN: (u16, u16) = (160, 48);
const GIB: usize = 1 << 30;
const JUMPS: usize = 60;

pub fn run() {
    let text = source_text();
    let large: Vec<u8> = text.iter().copied().cycle().take(GIB).collect();
    let baseline = first_screen(&saved(&text[..4096]));
    println!("\nThe first screen of a 4 KiB file takes {baseline:.0} ms.");
    heading(&[
        "1 GiB of source text",
        "first screen",
        "all loaded",
        "key: median",
        "key: slowest",
        "CPU in 3 s idle",
        "peak memory",
        "its bound",
        "`q`",
    ]);
    measure(
        "as plain bytes (lz77)",
        &saved(&large),
        GIB + encode("lz77", &large, 6, Parse::Greedy).len(),
    );
    let gzip = encode("gzip", &large, 6, Parse::Greedy);
    measure("as gzip", &saved(&gzip), GIB + gzip.len());
}

fn open(file: &Path) -> Terminal {
    let mut terminal = Terminal::start(&[Path::new(program()), file], Path::new("."), SCREEN);
    terminal.wait_for("▶");
    terminal
}

fn first_screen(file: &Path) -> f64 {
    let timed = |_| {
        let start = Instant::now();
        let _terminal = open(file);
        start.elapsed()
    };
    percentile(&mut (0..9).map(timed).collect::<Vec<_>>(), 0.5)
}

fn measure(name: &str, file: &Path, plain_and_stream_bytes: usize) {
    let first = first_screen(file);
    let start = Instant::now();
    let mut terminal = open(file);
    terminal.wait_for("GiB →");
    let loaded = start.elapsed().as_secs_f64();

    let mut random = fastrand::Rng::with_seed(1);
    let mut times = Vec::new();
    for _ in 0..JUMPS {
        terminal.press(&format!(":{}", random.usize(MIB..GIB - MIB))).wait_for("Go to");
        std::thread::sleep(Duration::from_millis(20));
        times.extend(
            ["\r", "j", "m", "\x1b[6~", "M", "G", "g"].map(|key| time_key(&mut terminal, key)),
        );
    }

    let process = Path::new("/proc").join(terminal.child.process_id().unwrap().to_string());
    let busy_before = busy_millis(&process);
    std::thread::sleep(Duration::from_secs(3));
    let idle = busy_millis(&process)
        .zip(busy_before)
        .map_or("–".into(), |(after, before)| format!("{:.1} ms", after - before));
    let peak = peak_mib(&process).map_or("–".into(), |peak| format!("{peak} MiB"));
    let bound = plain_and_stream_bytes * 5 / 4 / MIB + 32;

    let start = Instant::now();
    terminal.press("q").wait_until("the shell's screen", |screen| !screen.alternate_screen());
    let (median, slowest) = (percentile(&mut times, 0.5), percentile(&mut times, 1.0));
    let quit = start.elapsed().as_millis();
    println!(
        "| {name} | {first:.0} ms | {loaded:.1} s | {median:.1} ms | {slowest:.1} ms | {idle} | {peak} | {bound} MiB | {quit} ms |"
    );
}

/// From a key to the first change of the Tokens pane's title, which every key here changes.
fn time_key(terminal: &mut Terminal, key: &str) -> Duration {
    let title = |screen: &vt100::Screen| screen.rows(0, SCREEN.0).nth(1);
    let (before, start) = (title(terminal.parser.screen()), Instant::now());
    terminal.press(key).wait_until("another token", |screen| title(screen) != before);
    let time = start.elapsed();
    std::thread::sleep(Duration::from_millis(10));
    terminal.catch_up();
    time
}

/// The time that all threads have spent on a core. Only Linux tells.
fn busy_millis(process: &Path) -> Option<f64> {
    let busy = |thread: fs::DirEntry| {
        fs::read_to_string(thread.path().join("schedstat"))
            .ok()?
            .split(' ')
            .next()?
            .parse::<f64>()
            .ok()
    };
    Some(fs::read_dir(process.join("task")).ok()?.flatten().map(busy).sum::<Option<f64>>()? / 1e6)
}

fn peak_mib(process: &Path) -> Option<usize> {
    let status = fs::read_to_string(process.join("status")).ok()?;
    let kib = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(kib.trim().trim_end_matches(" kB").parse::<usize>().ok()? / 1024)
}
