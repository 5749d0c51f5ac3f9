//! A logarithmic axis, with ticks at round values.

/// Values that lie closer than this factor are spread no further, since that would only show noise.
const LEAST_RANGE: f64 = 1.05;

pub(super) struct Axis {
    least: f64,
    most: f64,
    cells: usize,
}

/// The least and the most of some values.
pub(super) fn bounds(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    values.map(|value| (value, value)).reduce(|all, next| (all.0.min(next.0), all.1.max(next.1)))
}

impl Axis {
    /// An axis just long enough for some values above 0. `None` if there are none, or no cells.
    pub fn over(values: impl Iterator<Item = f64>, cells: usize) -> Option<Self> {
        let (least, most) = bounds(values)?;
        let margin = (LEAST_RANGE * least / most).sqrt().max(1.0);
        (cells > 0).then_some(Self { least: least / margin, most: most * margin, cells })
    }

    /// The cell of a value, counted from the least, if the axis reaches it.
    pub fn cell(&self, value: f64) -> Option<usize> {
        let share = (value / self.least).ln() / (self.most / self.least).ln();
        let cell = (share * (self.cells - 1) as f64).round();
        (0.0..self.cells as f64).contains(&cell).then_some(cell as usize)
    }

    /// Round values and their cells, at least `gap` cells apart.
    ///
    /// The roundest values get their places first. Less round ones are added only while there are too
    /// few to read the scale from, so that a wide range has 1, 10 and 100, and a narrow one 32 and 34.
    pub fn ticks(&self, gap: usize) -> Vec<(usize, f64)> {
        /// Each list is of hundredths of a power of ten, from the roundest.
        const STEPS: [usize; 5] = [1000, 500, 100, 50, 10];
        const MOST_WANTED: usize = 6;

        let wanted = (self.cells / (2 * gap)).clamp(2, MOST_WANTED);
        let decades = self.least.log10().floor() as i32 - 1..=self.most.log10().ceil() as i32;
        let mut ticks: Vec<(usize, f64)> = Vec::new();
        for step in STEPS {
            // 2 is as round as 5 on this scale.
            let digits = || (step..=1000).step_by(step).chain((step == 500).then_some(200));
            let values = decades.clone().flat_map(|decade| {
                digits().filter(|&it| it >= 100).map(move |it| it as f64 * 10f64.powi(decade - 2))
            });
            for value in values {
                let is_free = |cell: &usize| ticks.iter().all(|tick| tick.0.abs_diff(*cell) >= gap);
                ticks.extend(self.cell(value).filter(is_free).map(|cell| (cell, value)));
            }
            if ticks.len() >= wanted {
                break;
            }
        }
        ticks
    }
}

/// A tick's value with no more digits than it has.
pub(super) fn number(value: f64) -> String {
    let decimals = (2.0 - value.log10().floor()).max(0.0) as usize;
    let text = format!("{value:.decimals$}");
    if decimals == 0 { text } else { text.trim_end_matches('0').trim_end_matches('.').into() }
}

/// A tick's time in the unit that suits it.
pub(super) fn duration(seconds: f64) -> String {
    // A round value may lie a hair below its power of ten.
    match seconds * 1.001 {
        1.0.. => format!("{} s", number(seconds)),
        0.001.. => format!("{} ms", number(seconds * 1e3)),
        _ => format!("{} µs", number(seconds * 1e6)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ticks(values: [f64; 2], cells: usize, gap: usize, name: fn(f64) -> String) -> String {
        let mut ticks = Axis::over(values.into_iter(), cells).unwrap().ticks(gap);
        ticks.sort_by_key(|&(cell, _)| cell);
        ticks.into_iter().map(|(_, value)| name(value)).collect::<Vec<_>>().join(", ")
    }

    #[test]
    fn ticks_are_as_round_as_the_range_allows() {
        assert_eq!(ticks([0.000_05, 3.0], 70, 8, duration), "100 µs, 1 ms, 10 ms, 100 ms, 1 s");
        assert_eq!(ticks([18.0, 104.0], 9, 2, number), "20, 50, 100");
        assert_eq!(ticks([31.5, 34.2], 9, 2, number), "32, 33, 34");
    }

    #[test]
    fn a_single_value_lies_in_the_middle() {
        let axis = Axis::over([7.0].into_iter(), 11).unwrap();
        assert_eq!([7.0, 1.0, 70.0].map(|value| axis.cell(value)), [Some(5), None, None]);
    }
}
