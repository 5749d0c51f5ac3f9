//! How far a student has come, and what they were last told.

use crate::analysis::describe::capitalised;
use crate::analysis::practice::{Exercise, Plan, Task};
use crate::codec::{Error, Token};
use crate::model::Model;
use crate::text::counted;
use crate::ui::platform::{Direction, Paint};
use crate::ui::widgets::{Segment, painted};

pub(super) struct Session {
    pub plan: Plan,
    sheet: Vec<Work>,
    pub index: usize,
    /// What became of the last answer.
    feedback: Segment,
}

/// An exercise, and what has been done on it.
struct Work {
    exercise: Exercise,
    done: Vec<Token>,
    right_at_once: usize,
    /// Whether the token in hand has had a wrong answer.
    has_slipped: bool,
}

impl Work {
    fn is_done(&self) -> bool {
        self.done.len() == self.exercise.key.len()
    }
}

impl Session {
    pub fn new(plan: Plan) -> Result<Self, Error> {
        let start =
            |exercise| Work { exercise, done: Vec::new(), right_at_once: 0, has_slipped: false };
        let sheet = plan.exercises()?.into_iter().map(start).collect();
        Ok(Self { plan, sheet, index: 0, feedback: Segment::default() })
    }

    pub fn len(&self) -> usize {
        self.sheet.len()
    }

    pub fn exercise(&self) -> &Exercise {
        &self.sheet[self.index].exercise
    }

    pub fn done(&self) -> &[Token] {
        &self.sheet[self.index].done
    }

    pub fn model(&self) -> Result<Model, Error> {
        self.exercise().model(self.done())
    }

    pub fn is_exercise_done(&self) -> bool {
        self.sheet[self.index].is_done()
    }

    pub fn is_finished(&self) -> bool {
        self.sheet.iter().all(Work::is_done)
    }

    pub fn question(&self) -> Option<String> {
        let index = self.done().len();
        let token = self.exercise().key.get(index..=index)?;
        Some(match self.exercise().task {
            Task::Encode => format!("Token {}", index + 1),
            Task::Decode => format!("{} makes", self.exercise().written(token).concat()),
        })
    }

    /// Says whether the answer was right.
    pub fn answer(&mut self, typed: &str) -> bool {
        let work = &mut self.sheet[self.index];
        if typed.trim().is_empty() {
            self.feedback = painted("Type your answer on the bottom line.", Paint::Plain);
            return false;
        }
        match work.exercise.judge(work.done.len(), typed) {
            Ok(token) => {
                work.right_at_once += usize::from(!std::mem::take(&mut work.has_slipped));
                work.done.push(token);
                self.feedback = painted("Right.", Paint::Good);
                true
            }
            Err(why) => {
                work.has_slipped = true;
                self.feedback = painted(format!("Not yet: {why}."), Paint::Fault);
                false
            }
        }
    }

    pub fn show_answer(&mut self) {
        let work = &mut self.sheet[self.index];
        if let Some(&token) = work.exercise.key.get(work.done.len()) {
            let answer = work.exercise.answer(work.done.len());
            self.feedback = painted(format!("The answer was {answer}."), Paint::Strong);
            work.done.push(token);
            work.has_slipped = false;
        }
    }

    pub fn turn(&mut self, direction: Direction) {
        self.index = direction.cycle(self.index, self.len());
        self.feedback = Segment::default();
    }

    /// What became of the last answer, and at the end of an exercise the score.
    pub fn feedback(&self) -> Segment {
        let (what, works) = match () {
            () if self.is_finished() => ("all exercises are", &self.sheet[..]),
            () if self.is_exercise_done() => ("this one is", &self.sheet[self.index..=self.index]),
            () => return self.feedback.clone(),
        };
        let right: usize = works.iter().map(|work| work.right_at_once).sum();
        let tokens = counted(works.iter().map(|work| work.done.len()).sum::<usize>(), "token");
        let score =
            capitalised(&format!("{what} done: {right} of {tokens} right at the first try."));
        painted(format!("{} {score}", self.feedback.0).trim_start(), Paint::Good)
    }
}
