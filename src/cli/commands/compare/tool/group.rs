//! A program with the processes that it starts, which must not outlive its row.

use std::io;
use std::process::{Child, ChildStderr, ChildStdin, ChildStdout, Command, ExitStatus};
use std::thread;
use std::time::{Duration, Instant};

/// Ends its processes when it is dropped.
pub(super) struct Group(Child);

impl Group {
    /// Starts a command whose three streams are pipes, and hands those over.
    pub fn start(mut command: Command) -> io::Result<(Self, ChildStdin, ChildStdout, ChildStderr)> {
        let mut group = Self(system::spawn(&mut command)?);
        match (group.0.stdin.take(), group.0.stdout.take(), group.0.stderr.take()) {
            (Some(input), Some(output), Some(messages)) => Ok((group, input, output, messages)),
            _ => Err(io::ErrorKind::BrokenPipe.into()),
        }
    }

    /// How the program exited, unless it still runs at the deadline.
    pub fn wait_until(&mut self, deadline: Instant) -> io::Result<Option<ExitStatus>> {
        /// The wait is a part of the program's time, so a pause is this share of the wait so far.
        const PAUSE_SHARE: u32 = 8;
        const LONGEST_PAUSE: Duration = Duration::from_millis(20);

        let began = Instant::now();
        loop {
            let status = self.0.try_wait()?;
            if status.is_some() || Instant::now() >= deadline {
                return Ok(status);
            }
            thread::sleep((began.elapsed() / PAUSE_SHARE).min(LONGEST_PAUSE));
        }
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        system::end_group();
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[cfg(unix)]
mod system {
    use std::io;
    use std::os::unix::process::CommandExt;
    use std::process::{Child, Command};
    use std::sync::{Mutex, Once, PoisonError};

    use rustix::process::{Pid, Signal, kill_process_group};

    use crate::files::signals;

    /// Programs are timed, and so run one at a time.
    static RUNNING: Mutex<Option<Pid>> = Mutex::new(None);

    pub fn spawn(command: &mut Command) -> io::Result<Child> {
        static WATCH: Once = Once::new();

        // Ctrl-C does not reach a group of its own, so the signals that end us must end it too.
        WATCH.call_once(|| drop(signals::before_ending(end_group)));
        signals::stop_if_ending();
        let mut running = RUNNING.lock().unwrap_or_else(PoisonError::into_inner);
        let child = command.process_group(0).spawn()?;
        *running = Some(Pid::from_child(&child));
        Ok(child)
    }

    pub fn end_group() {
        if let Some(group) = RUNNING.lock().unwrap_or_else(PoisonError::into_inner).take() {
            let _ = kill_process_group(group, Signal::KILL);
        }
    }
}

#[cfg(not(unix))]
mod system {
    use std::io;
    use std::process::{Child, Command};

    pub fn spawn(command: &mut Command) -> io::Result<Child> {
        command.spawn()
    }

    pub fn end_group() {}
}
