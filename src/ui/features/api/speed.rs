//! How fast steps are played.

use std::time::Duration;

use crate::ui::platform::Direction;

const STEPS_PER_SECOND: [f64; 7] = [0.5, 1.0, 2.0, 4.0, 8.0, 20.0, 50.0];

#[derive(Clone, Copy)]
pub struct Speed(usize);

impl Speed {
    pub const USUAL: Self = Self(1);

    pub fn change(&mut self, direction: Direction) {
        self.0 = direction.moved(self.0, 1, STEPS_PER_SECOND.len());
    }

    pub fn steps_per_second(self) -> f64 {
        STEPS_PER_SECOND[self.0]
    }

    pub fn pause(self) -> Duration {
        Duration::from_secs_f64(self.steps_per_second().recip())
    }
}
