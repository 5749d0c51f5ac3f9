//! Running another compressor, which may be missing, fail, hang or write without end.

mod group;

use std::io::{self, Read, Write};
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use crate::files::reason;
use crate::model::Bytes;
use crate::text::{clipped, grouped, printable};
use group::Group;

/// A program gets this long, and as long again for each MB. The slowest in common use, such as
/// zopfli, take about half of that.
const PATIENCE: Duration = Duration::from_secs(10);
/// No compressor grows its input by more than this factor and this many bytes.
const MOST_GROWTH: (usize, usize) = (4, 1 << 20);
/// So much of what it says on standard error is kept, and so many cells of that are shown.
const KEPT_MESSAGE: (u64, usize) = (4096, 160);

#[derive(Clone)]
pub(super) struct Tool {
    command: String,
    /// Never empty.
    words: Vec<String>,
    /// Why it is not run again: waiting for it on every file would take hours.
    given_up: Option<String>,
}

enum Failure {
    Io(io::Error),
    Hung(Duration),
    /// The program has ended, but something that it started has not closed the output.
    LeftOpen,
    Flooded(usize),
    Exited(ExitStatus, Vec<u8>),
    Silent(Vec<u8>),
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl Tool {
    /// Splits the words as a shell would, but expands nothing.
    pub fn parse(typed: &str) -> Result<Self, &'static str> {
        let command = typed.trim().to_owned();
        let words = shlex::split(&command).ok_or("a quote is not closed")?;
        if words.is_empty() {
            return Err("expected a command, such as 'gzip -9 -c'");
        }
        Ok(Self { command, words, given_up: None })
    }

    pub fn name(&self) -> String {
        printable(&self.command)
    }

    /// What the program writes for these bytes, or why that is of no use.
    pub fn run(&mut self, plain: &Bytes, timeout: Option<Duration>) -> Result<Vec<u8>, String> {
        if let Some(reason) = &self.given_up {
            return Err(reason.clone());
        }
        let timeout = timeout.unwrap_or(PATIENCE.mul_f64(1.0 + plain.len() as f64 / 1e6));
        self.output(plain, timeout).map_err(|failure| {
            if matches!(failure, Failure::Hung(_) | Failure::LeftOpen) {
                self.given_up =
                    Some("it ran out of time on an earlier file, and was not run again".into());
            }
            self.explain(failure)
        })
    }

    fn output(&self, plain: &Bytes, timeout: Duration) -> Result<Vec<u8>, Failure> {
        let deadline = Instant::now() + timeout;
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let (mut group, mut input, output, mut messages) = Group::start(command)?;

        // Each pipe has a thread, so that a full one blocks no other. None is waited for past the
        // deadline, since a process that has left the group could hold its pipe for ever.
        let (bytes, most) = (Arc::clone(plain), MOST_GROWTH.0 * plain.len() + MOST_GROWTH.1);
        in_background(move || input.write_all(&bytes))?;
        let output = in_background(move || read_up_to(output, most as u64 + 1))?;
        let message = in_background(move || {
            let kept = read_up_to(&mut messages, KEPT_MESSAGE.0);
            io::copy(&mut messages, &mut io::sink()).and(kept)
        })?;

        let time_left = || deadline.saturating_duration_since(Instant::now());
        let Ok(output) = output.recv_timeout(time_left()) else {
            let has_ended = group.wait_until(deadline)?.is_some();
            return Err(if has_ended { Failure::LeftOpen } else { Failure::Hung(timeout) });
        };
        let output = output?;
        if output.len() > most {
            return Err(Failure::Flooded(most));
        }
        let status = group.wait_until(deadline)?.ok_or(Failure::Hung(timeout))?;
        if status.success() && (!output.is_empty() || plain.is_empty()) {
            return Ok(output);
        }
        drop(group);
        let message =
            message.recv_timeout(time_left()).ok().and_then(Result::ok).unwrap_or_default();
        Err(if status.success() {
            Failure::Silent(message)
        } else {
            Failure::Exited(status, message)
        })
    }

    fn explain(&self, failure: Failure) -> String {
        let program = printable(&self.words[0]);
        let reason = match failure {
            Failure::Io(error) if error.kind() == io::ErrorKind::NotFound => {
                match program.contains('/') && Path::new(&self.words[0]).exists() {
                    true => format!("the interpreter that {program} names was not found"),
                    false => format!("the program {program} was not found"),
                }
            }
            Failure::LeftOpen => {
                "it ended, but a process that it started kept its output open".into()
            }
            Failure::Io(error) => format!("cannot run {program}: {}", reason(&error)),
            Failure::Hung(time) => format!(
                "it had not finished after {} s, and was stopped; --tool-timeout gives it longer",
                time.as_secs()
            ),
            Failure::Flooded(most) => {
                format!("it wrote more than {} bytes, and was stopped", grouped(most))
            }
            Failure::Exited(status, message) => match status.code() {
                Some(code) => format!("it exited with {code}{}", quoted(&message)),
                None => format!("it was ended by a {status}{}", quoted(&message)),
            },
            Failure::Silent(message) => {
                format!("it wrote nothing to standard output{}", quoted(&message))
            }
        };
        let is_for_shell = |word: &String| word.starts_with(['|', '<', '>', '&', ';', '$', '~']);
        match self.words.iter().find(|word| is_for_shell(word)) {
            Some(word) => format!("{reason}; no shell reads '{}'", printable(word)),
            None => reason,
        }
    }
}

fn in_background<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> io::Result<Receiver<T>> {
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new().spawn(move || drop(sender.send(work())))?;
    Ok(receiver)
}

fn read_up_to(source: impl Read, most: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(most).read_to_end(&mut bytes).map(|_| bytes)
}

/// The first line of a program's message, as the end of a sentence.
fn quoted(message: &[u8]) -> String {
    let first = message.trim_ascii().split(|&byte| byte == b'\n').next().unwrap_or_default();
    if first.is_empty() {
        return String::new();
    }
    format!(", saying: {}", clipped(&printable(first.trim_ascii()), KEPT_MESSAGE.1))
}
