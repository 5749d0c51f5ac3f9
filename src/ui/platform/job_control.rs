//! Signals, and stopping for the shell.

/// What a signal asks of the event loop.
#[cfg_attr(not(unix), allow(dead_code))]
pub enum Signal {
    Stop,
    Continue,
}

/// Who is to stop.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    Process,
    /// As the terminal would do it: the shell waits for all of a pipeline, or for a wrapping script.
    Group,
}

#[cfg(unix)]
mod system {
    use std::io::{self, stdout};
    use std::thread;
    use std::time::Duration;

    use rustix::process::{self, getpgrp, getsid};
    use signal_hook::consts::{SIGCONT, SIGSTOP, SIGTSTP};
    use signal_hook::low_level::raise;

    use super::{Reach, Signal};

    /// Passes on the signals of job control.
    pub fn watch(send: impl Fn(Signal) + Send + 'static) -> io::Result<()> {
        let mut signals = signal_hook::iterator::Signals::new([SIGTSTP, SIGCONT])?;
        let watch = move || {
            for signal in signals.forever() {
                send(if signal == SIGTSTP { Signal::Stop } else { Signal::Continue });
            }
        };
        thread::Builder::new().spawn(watch).map(drop)
    }

    /// A shell with job control gives each job a group of its own. Without one, nothing would
    /// continue the program.
    pub fn has_shell() -> bool {
        getsid(None).is_ok_and(|session| session != getpgrp())
    }

    /// Returns once the program is continued.
    pub fn stop(reach: Reach) -> io::Result<()> {
        match reach {
            Reach::Process => raise(SIGSTOP),
            Reach::Group => Ok(process::kill_current_process_group(process::Signal::STOP)?),
        }
    }

    /// After `bg` the terminal is still the shell's, and the `fg` that follows may send no signal.
    pub fn wait_for_foreground() {
        while rustix::termios::tcgetpgrp(stdout()).is_ok_and(|group| group != getpgrp()) {
            thread::sleep(Duration::from_millis(50));
        }
    }
}

/// Elsewhere Ctrl-C arrives as a key, and there is no job control.
#[cfg(not(unix))]
mod system {
    use std::io;

    use super::{Reach, Signal};

    pub fn watch(_: impl Fn(Signal) + Send + 'static) -> io::Result<()> {
        Ok(())
    }

    pub fn has_shell() -> bool {
        false
    }

    pub fn stop(_: Reach) -> io::Result<()> {
        Ok(())
    }

    pub fn wait_for_foreground() {}
}

pub use system::{has_shell, stop, wait_for_foreground, watch};
