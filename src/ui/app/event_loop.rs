//! Feeding the explorer its keys and the results of its tasks, and drawing after each.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use color_eyre::Result;
use color_eyre::eyre::{WrapErr, bail};
use crossterm::event::{self, Event};

use super::App;
use super::launch::{Launch, start};
use crate::ui::features::api::{Callback, WRITE};
use crate::ui::platform::{Reach, Report, Session, Signal, wait_until_closed};
use crate::ui::widgets::{Canvas, Hotspots};

/// How often progress is drawn while there is any.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);
/// So many queued messages are taken before the next frame, so that drawing never lags the keys.
const MESSAGES_PER_FRAME: usize = 64;

enum Message {
    Input(std::io::Result<Event>),
    Report(Report<Callback>),
    Signal(Signal),
    TerminalClosed,
    Timeout,
}

pub fn explore(launch: Launch) -> Result<()> {
    let mut app = start(launch)?;
    let (sender, receiver) = mpsc::channel();
    let [signals, keys, closing] = [(); 3].map(|()| sender.clone());
    let mut session = Session::enter(move |signal| drop(signals.send(Message::Signal(signal))))
        .wrap_err("cannot use the terminal")?;
    thread::Builder::new()
        .spawn(move || while keys.send(Message::Input(event::read())).is_ok() {})?;
    thread::Builder::new().spawn(move || {
        wait_until_closed();
        drop(closing.send(Message::TerminalClosed));
    })?;

    let outcome = run(&mut app, &mut session, &sender, &receiver);
    finish_writing(&mut app, &receiver);
    // The system takes a gigabyte back faster than it could be freed piece by piece.
    std::mem::forget(app);
    outcome
}

fn run(
    app: &mut App,
    session: &mut Session,
    sender: &Sender<Message>,
    receiver: &Receiver<Message>,
) -> Result<()> {
    let mut hotspots = Hotspots::default();
    loop {
        start_tasks(app, sender)?;
        if !app.tasks.is_running(WRITE)
            && let Some(outcome) = app.exit.take()
        {
            return outcome;
        }
        if std::mem::take(&mut app.wants_suspending) && !session.suspend(Reach::Group)? {
            app.call(|cx| {
                cx.tell("Not suspended: no shell with job control is there to go back to.")
            });
        }
        if let Some(text) = app.copied.take() {
            session.copy(&text)?;
        }
        session.draw(|frame| {
            app.resize(frame.area());
            let Canvas { hotspots: drawn, caret, .. } = app.draw(app.theme, frame.buffer_mut());
            hotspots = drawn;
            if let Some(caret) = caret {
                frame.set_cursor_position(caret);
            }
        })?;
        let first = wait(app, receiver);
        for message in std::iter::once(first).chain(receiver.try_iter().take(MESSAGES_PER_FRAME)) {
            match message {
                Message::Input(event) => app.handle(&event?, &hotspots),
                Message::Report(report) => app.receive(report),
                Message::Signal(Signal::Stop) => _ = session.suspend(Reach::Process)?,
                Message::Signal(Signal::Continue) => session.on_continue()?,
                Message::TerminalClosed => bail!("the terminal was closed"),
                Message::Timeout => app.tick(),
            }
            // A write must be under way before the next key, which may open another document.
            if app.tasks.is_running(WRITE) {
                start_tasks(app, sender)?;
            }
        }
    }
}

/// A file that the user asked for is written to its end, even if the terminal has failed.
fn finish_writing(app: &mut App, receiver: &Receiver<Message>) {
    while app.tasks.is_running(WRITE)
        && let Ok(message) = receiver.recv()
    {
        if let Message::Report(report) = message {
            app.receive(report);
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
        if let Err(error) = thread::Builder::new().spawn(work) {
            // Nothing may wait for a write that never started.
            app.tasks.cancel(WRITE);
            return Err(error).wrap_err("cannot start a thread");
        }
    }
    Ok(())
}
