//! Feeding the explorer its keys and the results of its tasks, and drawing after each.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use color_eyre::Result;
use color_eyre::eyre::WrapErr;
use crossterm::event::{self, Event};

use super::App;
use super::launch::{Launch, start};
use crate::ui::features::api::{Callback, WRITE};
use crate::ui::platform::{Report, Session};
use crate::ui::widgets::{Canvas, Hotspots};

/// How often progress is drawn while there is any.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);
/// So many queued messages are taken before the next frame, so that drawing never lags the keys.
const MESSAGES_PER_FRAME: usize = 64;

enum Message {
    Input(std::io::Result<Event>),
    Report(Report<Callback>),
    Timeout,
}

pub fn explore(launch: Launch) -> Result<()> {
    let mut app = start(launch)?;
    let mut session = Session::enter().wrap_err("cannot use the terminal")?;
    let (sender, receiver) = mpsc::channel();
    let keys = sender.clone();
    thread::Builder::new()
        .spawn(move || while keys.send(Message::Input(event::read())).is_ok() {})?;

    let mut hotspots = Hotspots::default();
    loop {
        start_tasks(&mut app, &sender)?;
        if !app.tasks.is_running(WRITE)
            && let Some(outcome) = app.exit.take()
        {
            // The system takes a gigabyte back faster than it could be freed piece by piece.
            std::mem::forget(app);
            return outcome;
        }
        session.0.draw(|frame| {
            app.resize(frame.area());
            let Canvas { hotspots: drawn, caret, .. } = app.draw(app.theme, frame.buffer_mut());
            hotspots = drawn;
            if let Some(caret) = caret {
                frame.set_cursor_position(caret);
            }
        })?;
        let first = wait(&app, &receiver);
        for message in std::iter::once(first).chain(receiver.try_iter().take(MESSAGES_PER_FRAME)) {
            match message {
                Message::Input(event) => app.handle(&event?, &hotspots),
                Message::Report(report) => app.receive(report),
                Message::Timeout => app.tick(),
            }
        }
    }
}

/// The next message that calls for a new frame. While nothing runs or plays, this sleeps until a key.
fn wait(app: &App, receiver: &Receiver<Message>) -> Message {
    let progress = app.tasks.latest().map(|_| Instant::now() + PROGRESS_INTERVAL);
    let deadline = [progress, app.stack.top().next_tick()].into_iter().flatten().min();
    loop {
        let message = match deadline {
            Some(deadline) => {
                receiver.recv_timeout(deadline.saturating_duration_since(Instant::now()))
            }
            None => receiver.recv().map_err(RecvTimeoutError::from),
        };
        match message {
            Ok(Message::Input(Ok(Event::Mouse(mouse)))) if mouse.kind.is_moved() => {}
            Ok(message) => return message,
            Err(_) => return Message::Timeout,
        }
    }
}

fn start_tasks(app: &mut App, sender: &Sender<Message>) -> Result<()> {
    for task in app.tasks.take_waiting() {
        let sender = sender.clone();
        // Sending fails only once the explorer has quit, and then nobody wants the result.
        let work = move || task.run(|report| drop(sender.send(Message::Report(report))));
        thread::Builder::new().spawn(work).wrap_err("cannot start a thread")?;
    }
    Ok(())
}
