//! The built program, from a shell and from a real terminal.

#[cfg(unix)]
mod archives;
mod claims;
mod commands;
mod comparing;
mod corpus;
mod damage;
mod docs;
mod files;
mod homework;
mod kafka;
mod large;
mod mending;
mod one_verdict;
mod package;
mod pictures;
#[cfg(unix)]
mod pty;
mod samples;
mod sectors;
#[cfg(unix)]
mod terminal;
mod unused;
mod verdicts;
mod wrappers;

use std::fs;
use std::path::PathBuf;

use serde_json::Value;

const PROGRAM: &str = env!("CARGO_BIN_EXE_lzscope");

const SEARCH_SECONDS: &str = "LZSCOPE_SEARCH_SECONDS";

/// A folder of its own, in which the program runs.
struct Shell {
    folder: tempfile::TempDir,
    /// So long that no search runs out of time, however slow the machine is.
    search_seconds: u32,
}

struct Finished {
    code: i32,
    stdout: Vec<u8>,
    stderr: String,
}

impl Shell {
    fn new() -> Self {
        Self { folder: tempfile::tempdir().unwrap(), search_seconds: 3600 }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn with(self, name: &str, bytes: impl AsRef<[u8]>) -> Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
        self
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn names(&self) -> Vec<String> {
        let mut names: Vec<String> = fs::read_dir(self.folder.path())
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    fn run(&self, words: &str) -> Finished {
        self.pipe(b"", words)
    }

    fn pipe(&self, input: &[u8], words: &str) -> Finished {
        self.run_words(input, &words.split_whitespace().collect::<Vec<_>>())
    }

    fn run_words(&self, input: &[u8], words: &[&str]) -> Finished {
        let mut command = assert_cmd::Command::new(PROGRAM);
        command.env(SEARCH_SECONDS, self.search_seconds.to_string());
        let output = command
            .args(words)
            .current_dir(self.folder.path())
            .write_stdin(input)
            .output()
            .unwrap();
        Finished {
            code: output.status.code().unwrap(),
            stdout: output.stdout,
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

impl Finished {
    #[track_caller]
    fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{}{}", self.text(), self.stderr);
        self
    }

    #[track_caller]
    fn says(self, message: &str) -> Self {
        assert!(self.stderr.contains(message), "no '{message}' in: {}", self.stderr);
        self
    }

    #[track_caller]
    fn bytes(self) -> Vec<u8> {
        self.exits(0).stdout
    }

    fn text(&self) -> String {
        String::from_utf8_lossy(&self.stdout).into()
    }

    fn json(&self) -> Value {
        serde_json::from_slice(&self.stdout).unwrap()
    }

    fn json_lines(&self) -> Vec<Value> {
        self.text().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

/// An invented log of about 30 bytes a line.
fn log(lines: usize) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(1);
    let line = |number| {
        format!("{number:05} pump-{} pressure={}\n", random.u8(..8), random.u16(900..1100))
    };
    (0..lines).map(line).collect::<String>().into()
}

fn gzip(plain: &[u8]) -> Vec<u8> {
    use std::io::Write;
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(plain).and_then(|()| encoder.finish()).unwrap()
}

fn sum(items: &[Value], field: &str) -> usize {
    items.iter().map(|item| item[field].as_u64().unwrap() as usize).sum()
}
