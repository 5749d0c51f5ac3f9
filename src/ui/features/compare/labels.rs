//! Finding room for the names of a chart's points.

use std::collections::HashSet;

use crate::text::cell_count;

/// A column and a row.
pub(super) type Place = (usize, usize);

/// A label keeps this many cells from other labels, and from other points, which it could be taken to name.
const GAP: usize = 2;

pub(super) struct Label {
    pub place: Place,
    pub text: String,
}

/// What a label would cover, from the least harm to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cover {
    Nothing,
    Lines,
    Points,
}

pub(super) struct Room {
    size: Place,
    lines: HashSet<Place>,
    points: HashSet<Place>,
    labels: HashSet<Place>,
}

impl Room {
    pub fn new(size: Place, lines: HashSet<Place>, points: HashSet<Place>) -> Self {
        Self { size, lines, points, labels: HashSet::new() }
    }

    /// Takes the best place by a point that covers no more than is allowed.
    ///
    /// A label lies left or right of its point if it can. In the row above or below, it gets a hook that
    /// leads to the point.
    pub fn take_beside(&mut self, point: Place, name: &str, allowed: Cover) -> Option<Label> {
        let (column, row) = point;
        let (left, above) = (column.checked_sub(cell_count(name) + 1), row.checked_sub(1));
        let choices = [
            (Some(column + 2), Some(row), name.to_owned()),
            (left, Some(row), name.to_owned()),
            (Some(column), Some(row + 1), format!("╰ {name}")),
            (left, Some(row + 1), format!("{name} ╯")),
            (Some(column), above, format!("╭ {name}")),
            (left, above, format!("{name} ╮")),
        ];
        let label = |(column, row, text): (Option<usize>, _, _)| {
            Some(Label { place: column.zip(row)?, text })
        };
        self.take_best(choices.into_iter().filter_map(label), Some(point), allowed)
    }

    /// Takes the last of the best stretches of a row, if that covers no more than is allowed.
    pub fn take_on_row(&mut self, row: usize, name: &str, allowed: Cover) -> Option<Label> {
        let label = |column| Label { place: (column, row), text: name.into() };
        self.take_best((0..self.size.0).rev().map(label), None, allowed)
    }

    fn take_best(
        &mut self,
        choices: impl Iterator<Item = Label>,
        own_point: Option<Place>,
        allowed: Cover,
    ) -> Option<Label> {
        let (_, label) = choices
            .filter_map(|label| Some((self.cover(&label, own_point)?, label)))
            .min_by_key(|&(cover, _)| cover)
            .filter(|&(cover, _)| cover <= allowed)?;
        self.labels.extend(label.cells(0));
        Some(label)
    }

    /// `None` if the label would leave the chart or touch another.
    fn cover(&self, label: &Label, own_point: Option<Place>) -> Option<Cover> {
        let touches = |taken: &HashSet<Place>, margin: usize| {
            label.cells(margin).any(|place| Some(place) != own_point && taken.contains(&place))
        };
        let is_inside =
            label.cells(0).all(|(column, row)| column < self.size.0 && row < self.size.1);
        if !is_inside || touches(&self.labels, GAP) {
            None
        } else if touches(&self.points, GAP) {
            Some(Cover::Points)
        } else if touches(&self.lines, 0) {
            Some(Cover::Lines)
        } else {
            Some(Cover::Nothing)
        }
    }
}

impl Label {
    /// With so many more on either side.
    fn cells(&self, margin: usize) -> impl Iterator<Item = Place> + use<> {
        let (left, row) = self.place;
        let columns = left.saturating_sub(margin)..left + cell_count(&self.text) + margin;
        columns.map(move |column| (column, row))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_cover_nothing_and_a_hook_lies_over_its_point() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let points: Vec<Place> =
                (0..20).map(|_| (random.usize(..60), random.usize(..8))).collect();
            let mut taken: HashSet<Place> = points.iter().copied().collect();
            let mut room = Room::new((60, 8), HashSet::new(), taken.clone());
            for &point in &points {
                let name = "x".repeat(random.usize(3..14));
                let Some(label) = room.take_beside(point, &name, Cover::Lines) else { continue };
                assert!(label.cells(0).all(|place| place.0 < 60 && taken.insert(place)));
                let hook = label.text.chars().position(|mark| "╭╮╰╯".contains(mark));
                let expected = (label.place.1 != point.1).then_some(point.0);
                assert_eq!(hook.map(|index| label.place.0 + index), expected);
            }
        }
    }
}
