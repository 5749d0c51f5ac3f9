//! Long work, kept off the thread that takes the keys.
//!
//! A task reports by sending changes to the state, which arrive on the same channel as the keys.

use crate::codec::Job;
use crate::ui::State;

/// One task of each kind runs at a time, and a newer one cancels the older.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TaskKind {
    Load,
    Model,
    Diagnose,
    Repair,
    Search,
    Measure,
    Difference,
    Write,
}

pub type Change = Box<dyn FnOnce(&mut State) + Send>;

/// What a task reports through.
pub struct Reporter<'a> {
    pub job: &'a Job,
    send: &'a mut dyn FnMut(Change),
}

impl Reporter<'_> {
    /// Has the change made to the state, unless the task is cancelled by then.
    pub fn report(&mut self, change: impl FnOnce(&mut State) + Send + 'static) {
        let job = self.job.clone();
        (self.send)(Box::new(move |state| {
            if job.proceed().is_ok() {
                change(state);
            }
        }));
    }
}

pub struct Task {
    job: Job,
    work: Box<dyn FnOnce(&mut Reporter) + Send>,
}

impl Task {
    pub fn run(self, send: &mut dyn FnMut(Change)) {
        let job = self.job;
        (self.work)(&mut Reporter { job: &job, send });
        send(Box::new(move |state| state.tasks.running.retain(|(_, running)| !running.is(&job))));
    }
}

#[derive(Default)]
pub struct Tasks {
    running: Vec<(TaskKind, Job)>,
    /// Those that the event loop has yet to start.
    waiting: Vec<Task>,
}

impl Tasks {
    pub fn start(&mut self, kind: TaskKind, work: impl FnOnce(&mut Reporter) + Send + 'static) {
        self.start_as(kind, Job::default(), work);
    }

    /// Starts a task that stands for work already under way as `job`.
    pub fn start_as(
        &mut self,
        kind: TaskKind,
        job: Job,
        work: impl FnOnce(&mut Reporter) + Send + 'static,
    ) {
        self.cancel(kind);
        self.running.push((kind, job.clone()));
        self.waiting.push(Task { job, work: Box::new(work) });
    }

    /// Frees something large without holding up the keys.
    pub fn discard(&mut self, garbage: impl Send + 'static) {
        self.waiting.push(Task { job: Job::default(), work: Box::new(|_| drop(garbage)) });
    }

    /// Says whether there was anything to cancel.
    pub fn cancel(&mut self, kind: TaskKind) -> bool {
        let index = self.running.iter().position(|&(running, _)| running == kind);
        index.map(|index| self.running.remove(index).1.cancel()).is_some()
    }

    pub fn cancel_all(&mut self) {
        self.running.drain(..).for_each(|(_, job)| job.cancel());
    }

    pub fn is_running(&self, kind: TaskKind) -> bool {
        self.running.iter().any(|&(running, _)| running == kind)
    }

    pub fn latest(&self) -> Option<&Job> {
        self.running.last().map(|(_, job)| job)
    }

    pub fn take_waiting(&mut self) -> Vec<Task> {
        std::mem::take(&mut self.waiting)
    }
}

/// Runs the waiting tasks, and those they start, on this thread.
pub fn finish_tasks(state: &mut State) {
    while !state.tasks.waiting.is_empty() {
        for task in state.tasks.take_waiting() {
            task.run(&mut |change| crate::ui::update::apply(state, change));
        }
    }
}
