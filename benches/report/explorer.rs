//! The explorer on gigabytes, in a real terminal: first screen, keys, idling and memory.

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
        "source text",
        "first screen",
        "all loaded",
        "jump: median, slowest",
        "step: median, slowest",
        "CPU in 3 s idle",
        "peak memory",
        "`q`",
    ]);
    measure("1 GiB as plain bytes (`lz77`)", &saved(&large), GIB);
    let gzip = encode("gzip", &large, 6, Parse::Greedy);
    measure("1 GiB as gzip", &saved(&gzip), GIB);
    measure("8 GiB as gzip, in 8 members", &saved(&gzip.repeat(8)), 8 * GIB);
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

fn measure(name: &str, file: &Path, plain_bytes: usize) {
    let first = first_screen(file);
    let start = Instant::now();
    let mut terminal = open(file);
    terminal.wait_for("GiB →");
    let loaded = start.elapsed().as_secs_f64();

    let mut random = fastrand::Rng::with_seed(1);
    let (mut jumps, mut steps) = (Vec::new(), Vec::new());
    for _ in 0..JUMPS {
        terminal.press(&format!(":{}", random.usize(MIB..plain_bytes - MIB))).wait_for("Go to");
        std::thread::sleep(Duration::from_millis(20));
        jumps.push(time_key(&mut terminal, "\r"));
        steps.extend(["j", "m", "\x1b[6~", "M"].map(|key| time_key(&mut terminal, key)));
        jumps.extend(["G", "g"].map(|key| time_key(&mut terminal, key)));
    }

    let process = Path::new("/proc").join(terminal.child.process_id().unwrap().to_string());
    let busy_before = busy_millis(&process);
    std::thread::sleep(Duration::from_secs(3));
    let idle = busy_millis(&process)
        .zip(busy_before)
        .map_or("–".into(), |(after, before)| format!("{:.1} ms", after - before));
    let peak = peak_mib(&process).map_or("–".into(), |peak| format!("{peak} MiB"));

    let start = Instant::now();
    terminal.press("q").wait_until("the shell's screen", |screen| !screen.alternate_screen());
    let quit = start.elapsed().as_millis();
    let [jump, step] = [jumps, steps].map(|mut times| {
        format!("{:.1} ms, {:.1} ms", percentile(&mut times, 0.5), percentile(&mut times, 1.0))
    });
    println!(
        "| {name} | {first:.0} ms | {loaded:.1} s | {jump} | {step} | {idle} | {peak} | {quit} ms |"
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

pub fn peak_mib(process: &Path) -> Option<usize> {
    let status = fs::read_to_string(process.join("status")).ok()?;
    let kib = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(kib.trim().trim_end_matches(" kB").parse::<usize>().ok()? / 1024)
}
