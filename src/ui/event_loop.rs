//! Feeding the explorer its keys and the results of its tasks, and drawing after each.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use color_eyre::Result;
use color_eyre::eyre::WrapErr;
use crossterm::event::{self, Event};

use crate::ui::State;
use crate::ui::launch::{Launch, first_state};
use crate::ui::modes::step;
use crate::ui::panes;
use crate::ui::platform::terminal::Session;
use crate::ui::platform::worker::{Change, TaskKind};
use crate::ui::update;
use crate::ui::widgets::canvas::Hotspots;

/// How often progress is drawn while there is any.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);
/// So many queued messages are taken before the next frame, so that drawing never lags the keys.
const MESSAGES_PER_FRAME: usize = 64;

enum Message {
    Input(std::io::Result<Event>),
    Change(Change),
}

pub(crate) fn explore(launch: Launch) -> Result<()> {
    let mut state = first_state(launch)?;
    let mut session = Session::enter().wrap_err("cannot use the terminal")?;
    let (sender, receiver) = mpsc::channel();
    let keys = sender.clone();
    thread::Builder::new()
        .spawn(move || while keys.send(Message::Input(event::read())).is_ok() {})?;

    let mut hotspots = Hotspots::default();
    loop {
        start_tasks(&mut state, &sender)?;
        if !state.tasks.is_running(TaskKind::Write)
            && let Some(outcome) = state.exit.take()
        {
            // The system takes a gigabyte back faster than it could be freed piece by piece.
            std::mem::forget(state);
            return outcome;
        }
        session.0.draw(|frame| {
            update::resize(&mut state, frame.area());
            let canvas = panes::draw(&state, state.theme, frame.buffer_mut());
            let caret;
            (hotspots, caret) = (canvas.hotspots, canvas.caret);
            caret.into_iter().for_each(|caret| frame.set_cursor_position(caret));
        })?;
        for message in [wait(&state, &receiver)]
            .into_iter()
            .chain(receiver.try_iter().take(MESSAGES_PER_FRAME))
        {
            match message {
                Message::Input(event) => update::handle(&mut state, &event?, &hotspots),
                Message::Change(change) => update::apply(&mut state, change),
            }
        }
    }
}

/// The next message that calls for a new frame. While nothing runs or plays, this sleeps until a key.
fn wait(state: &State, receiver: &Receiver<Message>) -> Message {
    let progress = state.tasks.latest().map(|_| Instant::now() + PROGRESS_INTERVAL);
    let deadline = progress.into_iter().chain(step::next_tick(state)).min();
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
            Err(_) => return Message::Change(Box::new(step::tick)),
        }
    }
}

fn start_tasks(state: &mut State, sender: &Sender<Message>) -> Result<()> {
    for task in state.tasks.take_waiting() {
        let sender = sender.clone();
        // Sending fails only once the explorer has quit, and then nobody wants the result.
        let work = move || task.run(&mut |change| drop(sender.send(Message::Change(change))));
        thread::Builder::new().spawn(work).wrap_err("cannot start a thread")?;
    }
    Ok(())
}
