//! Finding room for the names of a chart's points.

use std::collections::HashSet;

/// A column and a row.
pub(super) type Place = (usize, usize);

/// What a label would cover, from the least harm to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cover {
    Nothing,
    /// A line, or the place where another point's label would be expected.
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

    /// Takes the best place beside a point that covers no more than is allowed.
    ///
    /// A label lies left or right of its point if it can, and else in the row above or below it. It
    /// keeps a cell away from other labels, and two from other points, which it could be taken to name.
    pub fn take_beside(&mut self, point: Place, width: usize, allowed: Cover) -> Option<Place> {
        let (column, row) = point;
        let beside =
            [Some(column + 2), column.checked_sub(width + 1)].map(|left| left.zip(Some(row)));
        let last_start = self.size.0.saturating_sub(width);
        let across = [column.saturating_sub(width / 2), column, (column + 1).saturating_sub(width)];
        let off_row = [Some(row + 1), row.checked_sub(1)]
            .into_iter()
            .flat_map(|row| across.map(|left| Some(left.min(last_start)).zip(row)));
        self.take_best(beside.into_iter().chain(off_row).flatten(), width, point, allowed)
    }

    /// Takes the last of the best stretches of a row, if that covers no more than is allowed.
    pub fn take_on_row(&mut self, row: usize, width: usize, allowed: Cover) -> Option<Place> {
        let places = (0..self.size.0).rev().map(|column| (column, row));
        self.take_best(places, width, (usize::MAX, row), allowed)
    }

    fn take_best(
        &mut self,
        places: impl Iterator<Item = Place>,
        width: usize,
        own_point: Place,
        allowed: Cover,
    ) -> Option<Place> {
        let (_, (left, row)) = places
            .filter_map(|place| Some((self.cover(place, width, own_point)?, place)))
            .min_by_key(|&(cover, _)| cover)
            .filter(|&(cover, _)| cover <= allowed)?;
        self.labels.extend((left..left + width).map(|column| (column, row)));
        Some((left, row))
    }

    /// `None` if the label would leave the chart or touch another.
    fn cover(&self, (left, row): Place, width: usize, own_point: Place) -> Option<Cover> {
        let touches = |taken: &HashSet<Place>, row: usize, margin: usize| {
            let mut places =
                (left.saturating_sub(margin)..left + width + margin).map(|it| (it, row));
            places.any(|place| place != own_point && taken.contains(&place))
        };
        let is_by_other_point = row != own_point.1
            && [row + 1, row.saturating_sub(1)]
                .into_iter()
                .any(|next| touches(&self.points, next, 0));
        if left + width > self.size.0 || row >= self.size.1 || touches(&self.labels, row, 2) {
            None
        } else if touches(&self.points, row, 2) {
            Some(Cover::Points)
        } else if is_by_other_point || touches(&self.lines, row, 0) {
            Some(Cover::Lines)
        } else {
            Some(Cover::Nothing)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_never_touch_each_other_or_a_point() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let points: Vec<Place> =
                (0..20).map(|_| (random.usize(..60), random.usize(..8))).collect();
            let mut room = Room::new((60, 8), HashSet::new(), points.iter().copied().collect());
            let mut taken: HashSet<Place> = points.iter().copied().collect();
            for &point in &points {
                let width = random.usize(3..14);
                let Some((left, row)) = room.take_beside(point, width, Cover::Lines) else {
                    continue;
                };
                assert!(left + width <= 60 && row.abs_diff(point.1) <= 1);
                assert!((left..left + width).all(|column| taken.insert((column, row))));
            }
        }
    }

    #[test]
    fn the_first_label_finds_a_place_even_in_a_full_chart() {
        let all: HashSet<Place> = (0..30).flat_map(|column| [(column, 0), (column, 1)]).collect();
        for &point in &all {
            let mut room = Room::new((30, 2), HashSet::new(), all.clone());
            assert!(room.take_beside(point, 30, Cover::Points).is_some());
        }
    }
}
