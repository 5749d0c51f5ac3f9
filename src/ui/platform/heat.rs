//! The heat map's ramp, from pale for cheap bytes to dark red for costly ones.

use super::colour::{self, Rgb};

/// The bits a byte at which each band of the ramp starts, and at which the last is at its darkest.
const EDGES: [f64; BANDS + 1] = [0.0, 0.5, 1.0, 2.0, 4.0, 6.0, 8.0, 12.0, 16.0];
const BANDS: usize = 8;
const LEVELS_PER_BAND: usize = 8;
/// The colour in the middle of each band, by its number among a terminal's 256.
const INDEXES: [u8; BANDS] = [230, 223, 216, 209, 202, 160, 124, 88];

/// A place on the ramp. It is as fine as true colour shows it, and other themes round it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Heat(usize);

impl Heat {
    pub fn of(bits_per_byte: f64) -> Self {
        let band = EDGES[1..BANDS].partition_point(|&edge| edge <= bits_per_byte);
        let share = (bits_per_byte - EDGES[band]) / (EDGES[band + 1] - EDGES[band]);
        let within = ((share * LEVELS_PER_BAND as f64) as usize).min(LEVELS_PER_BAND - 1);
        Self(band * LEVELS_PER_BAND + within)
    }

    /// The middle of each band, with the cost at which the band starts.
    pub fn bands() -> impl Iterator<Item = (Self, f64)> {
        (0..BANDS).map(|band| (Self(band * LEVELS_PER_BAND + LEVELS_PER_BAND / 2), EDGES[band]))
    }

    fn band(self) -> usize {
        self.0 / LEVELS_PER_BAND
    }

    /// From 0 to 3, for the few of the 16 colours that have an order.
    pub(super) fn quarter(self) -> usize {
        self.band() / 2
    }

    /// What stands for it without colour.
    pub fn shade(self) -> char {
        [' ', ' ', '░', '░', '▒', '▒', '▓', '█'][self.band()]
    }

    pub(super) fn index(self) -> u8 {
        INDEXES[self.band()]
    }

    /// A blend of the two bands whose middles it lies between.
    pub(super) fn rgb(self) -> Rgb {
        let level = self.0.saturating_sub(LEVELS_PER_BAND / 2);
        let (band, part) = (level / LEVELS_PER_BAND, level % LEVELS_PER_BAND);
        let [from, to] =
            [band, band + 1].map(|band| colour::of_index(INDEXES[band.min(BANDS - 1)]));
        [0, 1, 2].map(|channel| {
            let (from, to) = (usize::from(from[channel]), usize::from(to[channel]));
            ((from * (LEVELS_PER_BAND - part) + to * part) / LEVELS_PER_BAND) as u8
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_costlier_byte_is_never_paler() {
        let darkness = |rgb| colour::contrast(rgb, [255; 3]);
        let heats = || (0..400).map(|step| Heat::of(f64::from(step) / 16.0));
        assert!(heats().map(|heat| darkness(heat.rgb())).is_sorted());
        assert!(heats().map(|heat| darkness(colour::of_index(heat.index()))).is_sorted());
    }

    #[test]
    fn any_number_has_a_place() {
        let levels =
            [-1.0, f64::NAN, 0.0, 7.99, 8.0, 1e9, f64::INFINITY].map(|bits| Heat::of(bits).0);
        assert_eq!(levels, [0, 0, 0, 47, 48, 63, 63]);
    }
}
