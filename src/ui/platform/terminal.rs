//! Taking the terminal over, and giving it back whatever happens.

use std::io::{self, IsTerminal, stdin, stdout};
use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use crossterm::clipboard::CopyToClipboard;
use crossterm::event::{
    DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
};
use crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute};
use ratatui::backend::CrosstermBackend;
use ratatui::{DefaultTerminal, Frame, Terminal};

use super::job_control::{self, Reach, Signal};
use crate::files::signals;

/// How often it is checked that the terminal is still there.
const CLOSING_INTERVAL: Duration = Duration::from_millis(500);

/// Leaving the screen a second time would move the shell's cursor.
static IS_TAKEN: AtomicBool = AtomicBool::new(false);

/// Restores the terminal when it is dropped.
pub struct Session {
    /// Its own `drop` panics if the terminal is gone.
    terminal: ManuallyDrop<DefaultTerminal>,
    /// Whether the terminal was taken anew ahead of the signal that ended a suspension.
    has_resumed: bool,
}

impl Session {
    pub fn enter(on_signal: impl Fn(Signal) + Send + 'static) -> io::Result<Self> {
        signals::before_ending(|| {
            // The lock stays taken, so that nothing more is drawn.
            std::mem::forget(stdout().lock());
            leave();
        })?;
        job_control::watch(on_signal)?;
        let report = std::panic::take_hook();
        // A worker's panic would else go unnoticed.
        std::panic::set_hook(Box::new(move |panic| {
            let _no_more_drawing = stdout().lock();
            leave();
            report(panic);
            std::process::exit(101);
        }));
        let terminal = ManuallyDrop::new(Terminal::new(CrosstermBackend::new(stdout()))?);
        let session = Self { terminal, has_resumed: false };
        take()?;
        Ok(session)
    }

    pub fn draw(&mut self, draw: impl FnOnce(&mut Frame)) -> io::Result<()> {
        self.terminal.draw(draw).map(drop)
    }

    /// Goes through the terminal, so that it also works from a remote machine.
    pub fn copy(&mut self, text: &str) -> io::Result<()> {
        execute!(self.terminal.backend_mut(), CopyToClipboard::to_clipboard_from(text))
    }

    /// Gives the terminal to the shell until `fg`. Says whether there is a shell to do that.
    pub fn suspend(&mut self, reach: Reach) -> io::Result<bool> {
        if !job_control::has_shell() {
            return Ok(false);
        }
        leave();
        job_control::stop(reach)?;
        self.has_resumed = true;
        self.resume().map(|()| true)
    }

    /// Raw mode is off for a moment while resuming, so doing it twice could turn a key into a signal.
    pub fn on_continue(&mut self) -> io::Result<()> {
        if std::mem::take(&mut self.has_resumed) { Ok(()) } else { self.resume() }
    }

    /// Takes the terminal anew, since the shell may have changed both its modes and its screen.
    fn resume(&mut self) -> io::Result<()> {
        job_control::wait_for_foreground();
        // crossterm does nothing while it believes that raw mode is on.
        terminal::disable_raw_mode()?;
        take()?;
        // This has the next frame drawn in full. `clear` would wait for the cursor's position.
        let size = self.terminal.size()?;
        self.terminal.resize(size.into())
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        leave();
    }
}

fn take() -> io::Result<()> {
    terminal::enable_raw_mode()?;
    IS_TAKEN.store(true, Ordering::SeqCst);
    execute!(stdout(), EnterAlternateScreen, EnableMouseCapture)?;
    // The old Windows console lacks this, and then pastes as if the text were typed.
    let _ = execute!(stdout(), EnableBracketedPaste);
    Ok(())
}

/// Failures are ignored: the terminal may be gone, and there is nowhere else to report them.
fn leave() {
    if IS_TAKEN.swap(false, Ordering::SeqCst) {
        let _ = execute!(stdout(), DisableMouseCapture, cursor::Show);
        let _ = execute!(stdout(), DisableBracketedPaste);
        let _ = terminal::disable_raw_mode();
        let _ = execute!(stdout(), LeaveAlternateScreen);
    }
}

/// Returns once the terminal is closed. No signal need come then, and crossterm reads on for ever.
pub fn wait_until_closed() {
    let has_keys_on_stdin = stdin().is_terminal();
    while stdout().is_terminal() && stdin().is_terminal() == has_keys_on_stdin {
        thread::sleep(CLOSING_INTERVAL);
    }
}
