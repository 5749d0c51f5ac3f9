//! Cleaning up before a signal ends the program.
//!
//! One thread waits for those signals, runs every cleanup, and then lets the signal take its course.
//! With a thread for each cleanup, the first to finish would end the program under the others.

#[cfg(unix)]
mod system {
    use std::ffi::c_int;
    use std::io::{self, IsTerminal};
    use std::sync::atomic::{AtomicBool, Ordering};
    use std::sync::{Arc, LazyLock, Mutex, PoisonError};
    use std::{fs, thread};

    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    use signal_hook::iterator::Signals;
    use signal_hook::low_level::emulate_default_handler;

    static CLEANUPS: Mutex<Vec<fn()>> = Mutex::new(Vec::new());
    /// The signal's handler sets this at once, while the thread may wake much later.
    static IS_ENDING: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

    /// Has `cleanup` run before a signal ends the program. The one that was added last runs first.
    pub fn before_ending(cleanup: fn()) -> io::Result<()> {
        let mut cleanups = CLEANUPS.lock().unwrap_or_else(PoisonError::into_inner);
        if cleanups.is_empty() {
            watch()?;
        }
        cleanups.push(cleanup);
        Ok(())
    }

    /// Never returns if such a signal has come, so that nothing more is done before it takes effect.
    pub fn stop_if_ending() {
        while IS_ENDING.load(Ordering::SeqCst) {
            thread::park();
        }
    }

    fn watch() -> io::Result<()> {
        // The thread starts first: a signal that is caught with no thread to act on it is lost.
        let mut signals = Signals::new::<_, c_int>([])?;
        let handle = signals.handle();
        thread::Builder::new().spawn(move || {
            for signal in signals.forever() {
                let cleanups = CLEANUPS.lock().unwrap_or_else(PoisonError::into_inner);
                cleanups.iter().rev().for_each(|cleanup| cleanup());
                let _ = emulate_default_handler(signal);
            }
        })?;
        for signal in [SIGHUP, SIGINT, SIGQUIT, SIGTERM] {
            if !is_ignored(signal) {
                handle.add_signal(signal)?;
                signal_hook::flag::register(signal, Arc::clone(&IS_ENDING))?;
            }
        }
        Ok(())
    }

    /// Whether whoever started the program wants it to outlive this signal, as `nohup` does.
    fn is_ignored(signal: c_int) -> bool {
        let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
        match mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok()) {
            Some(mask) => mask >> (signal - 1) & 1 == 1,
            // Only Linux tells safe code. But `nohup` never leaves the output on a terminal.
            None => signal == SIGHUP && !io::stdout().is_terminal(),
        }
    }
}

#[cfg(not(unix))]
mod system {
    pub fn before_ending(_: fn()) -> std::io::Result<()> {
        Ok(())
    }

    pub fn stop_if_ending() {}
}

pub(crate) use system::{before_ending, stop_if_ending};
