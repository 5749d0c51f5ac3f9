//! Taking the terminal over, and giving it back whatever happens.

use std::io::{self, stdout};

use crossterm::event::{
    DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
};
use crossterm::{cursor, execute};
use ratatui::DefaultTerminal;

/// Restores the terminal when it is dropped.
pub struct Session(pub DefaultTerminal);

impl Session {
    pub fn enter() -> io::Result<Self> {
        restore_on_signals()?;
        let report = std::panic::take_hook();
        let session = ratatui::try_init().map(Self).inspect_err(|_| leave())?;
        // This replaces ratatui's hook, which leaves the mouse captured and a worker's panic unnoticed.
        std::panic::set_hook(Box::new(move |panic| {
            let _no_more_drawing = stdout().lock();
            leave();
            report(panic);
            std::process::exit(101);
        }));
        execute!(stdout(), EnableMouseCapture)?;
        // The old Windows console lacks this, and then pastes as if the text were typed.
        let _ = execute!(stdout(), EnableBracketedPaste);
        Ok(session)
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        leave();
    }
}

/// Failures are ignored: the terminal may be gone, and there is nowhere else to report them.
fn leave() {
    let _ = execute!(stdout(), DisableMouseCapture, cursor::Show);
    let _ = execute!(stdout(), DisableBracketedPaste);
    let _ = ratatui::try_restore();
}

/// Has a signal that would end the program restore the terminal first.
#[cfg(unix)]
fn restore_on_signals() -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};

    let mut signals = signal_hook::iterator::Signals::new([SIGTERM, SIGINT, SIGHUP, SIGQUIT])?;
    let watch = move || {
        for signal in signals.forever() {
            let _no_more_drawing = stdout().lock();
            leave();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    };
    std::thread::Builder::new().spawn(watch).map(drop)
}

/// Elsewhere Ctrl-C arrives as a key, and a console that is closed needs no restoring.
#[cfg(not(unix))]
fn restore_on_signals() -> io::Result<()> {
    Ok(())
}
