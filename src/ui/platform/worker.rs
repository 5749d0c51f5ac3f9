//! Long work, kept off the thread that takes the keys.
//!
//! A task sends messages of type `M`, which arrive on the same channel as the keys.

use crate::codec::Job;

/// One task of each kind runs at a time, and a newer one cancels the older.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TaskKind(pub &'static str);

/// What a task sends back. Only [`Tasks::receive`] can open it.
pub struct Report<M> {
    job: Job,
    /// `None` when the task has ended.
    message: Option<M>,
}

type Work<M> = Box<dyn FnOnce(&Job, &mut dyn FnMut(M)) + Send>;

pub struct Task<M> {
    job: Job,
    work: Work<M>,
}

impl<M> Task<M> {
    pub fn run(self, mut send: impl FnMut(Report<M>)) {
        let Self { job, work } = self;
        work(&job, &mut |message| send(Report { job: job.clone(), message: Some(message) }));
        send(Report { job, message: None });
    }
}

pub struct Tasks<M> {
    running: Vec<(TaskKind, Job)>,
    /// Those that the event loop has yet to start.
    waiting: Vec<Task<M>>,
}

impl<M> Default for Tasks<M> {
    fn default() -> Self {
        Self { running: Vec::new(), waiting: Vec::new() }
    }
}

impl<M> Tasks<M> {
    /// Starts work that is followed and cancelled through `job`, and may send many messages.
    pub fn start(
        &mut self,
        kind: TaskKind,
        job: Job,
        work: impl FnOnce(&Job, &mut dyn FnMut(M)) + Send + 'static,
    ) {
        self.cancel(kind);
        self.running.push((kind, job.clone()));
        self.waiting.push(Task { job, work: Box::new(work) });
    }

    /// The message in a report, unless its task has been cancelled since.
    pub fn receive(&mut self, Report { job, message }: Report<M>) -> Option<M> {
        if message.is_none() {
            self.running.retain(|(_, running)| !running.is(&job));
        }
        message.filter(|_| job.check_cancelled().is_ok())
    }

    /// Frees something large without holding up the keys.
    pub fn discard(&mut self, garbage: impl Send + 'static) {
        self.waiting.push(Task { job: Job::default(), work: Box::new(|_, _| drop(garbage)) });
    }

    /// Says whether there was anything to cancel.
    pub fn cancel(&mut self, kind: TaskKind) -> bool {
        let Some(index) = self.running.iter().position(|&(running, _)| running == kind) else {
            return false;
        };
        self.running.remove(index).1.cancel();
        true
    }

    pub fn cancel_all_but(&mut self, spared: TaskKind) {
        for (_, job) in self.running.extract_if(.., |(kind, _)| *kind != spared) {
            job.cancel();
        }
        self.waiting.retain(|task| task.job.check_cancelled().is_ok());
    }

    pub fn is_running(&self, kind: TaskKind) -> bool {
        self.running.iter().any(|&(running, _)| running == kind)
    }

    pub fn latest(&self) -> Option<&Job> {
        self.running.last().map(|(_, job)| job)
    }

    pub fn take_waiting(&mut self) -> Vec<Task<M>> {
        std::mem::take(&mut self.waiting)
    }
}
