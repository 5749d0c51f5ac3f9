//! The place in the merges, and playing them.

use std::time::Instant;

use crate::analysis::code_tree::Merges;
use crate::ui::features::api::Speed;
use crate::ui::platform::{Direction, Motion};

const MERGES_IN_A_PAGE: usize = 10;

pub struct Build {
    pub merges: Merges,
    pub step: usize,
    speed: Speed,
    /// When the next step is due, while playing.
    pub due: Option<Instant>,
}

impl Build {
    pub fn new(merges: Merges) -> Self {
        Self { merges, step: 0, speed: Speed::USUAL, due: None }
    }

    pub fn is_finished(&self) -> bool {
        self.merges.is_comparison(self.step)
    }

    pub fn move_by(&mut self, motion: Motion) {
        let count = self.merges.step_count();
        self.due = None;
        self.step = match motion {
            Motion::Column(direction) => direction.moved(self.step, 1, count),
            _ => motion.in_list(self.step, count, MERGES_IN_A_PAGE),
        };
    }

    pub fn play_or_pause(&mut self) {
        if self.due.take().is_some() {
            return;
        }
        if self.is_finished() {
            self.step = 0;
        }
        self.wait();
    }

    pub fn change_speed(&mut self, direction: Direction) {
        self.speed.change(direction);
    }

    pub fn tick(&mut self) {
        self.move_by(Motion::Column(Direction::Forward));
        if !self.is_finished() {
            self.wait();
        }
    }

    fn wait(&mut self) {
        self.due = Some(Instant::now() + self.speed.pause());
    }

    pub fn status(&self) -> String {
        let state = if self.due.is_some() { "playing" } else { "paused" };
        let (step, count) = (self.step + 1, self.merges.step_count());
        format!("step {step} of {count} · {state}, {}/s", self.speed.steps_per_second())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::code_tree::CodeTree;
    use crate::codec::Options;
    use crate::codec::testing::codec;
    use crate::model::Model;

    #[test]
    fn playing_stops_at_the_comparison_and_starts_again_from_the_leaves() {
        let model =
            Model::encode("aaaabbc".into(), &codec("huffman"), &Options::default()).unwrap();
        let layer = model.last_layer();
        let trees = CodeTree::all_of(&model, layer, &layer.detailed(1).unwrap()).unwrap();
        let mut build = Build::new(Merges::of(&trees[0]).unwrap());
        build.play_or_pause();
        let states = [(); 3].map(|()| {
            build.tick();
            (build.step, build.due.is_some())
        });
        assert_eq!(states, [(1, true), (2, true), (3, false)]);
        build.play_or_pause();
        assert_eq!(build.status(), "step 1 of 4 · playing, 1/s");
    }
}
