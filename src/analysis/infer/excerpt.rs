//! A stretch of output around some damage, in which each unknown byte is traced to its root.

use std::ops::Range;

/// A byte this deep inside a copy has the near surroundings of its source, and so tells nothing new.
const DEEP: usize = 8;

/// A match: the bytes at `target` repeat those that lie `distance` before them.
#[derive(Clone, Debug)]
pub(super) struct Repeat {
    pub target: Range<usize>,
    pub distance: usize,
}

/// An unknown byte that is no copy of an unknown byte in the excerpt.
pub(super) struct Root {
    pub place: usize,
    /// How many bytes repeat it, directly or not.
    pub copies: usize,
    /// Its own place, and those of its copies that may have new surroundings.
    pub sites: Vec<usize>,
}

/// A value for each root, where it has one.
pub(super) type Values = [Option<u8>];

/// All places count from the start of the excerpt.
pub(super) struct Excerpt {
    pub known: Vec<Option<u8>>,
    pub repeats: Vec<Repeat>,
    /// In the order of their places.
    pub roots: Vec<Root>,
    /// The places of the known bytes that may have new surroundings.
    pub samples: Vec<u32>,
    root_numbers: Vec<Option<u32>>,
}

impl Excerpt {
    /// Each repeat must have its source and its target within `known`.
    pub fn new(known: Vec<Option<u8>>, repeats: Vec<Repeat>) -> Self {
        let mut sources = vec![None; known.len()];
        let mut is_deep = vec![false; known.len()];
        for Repeat { target, distance } in &repeats {
            for place in target.clone() {
                sources[place] = Some((place - distance) as u32);
                is_deep[place] = target.start + DEEP <= place && place + DEEP < target.end;
            }
        }

        let (mut roots, mut samples) = (Vec::<Root>::new(), Vec::new());
        let mut root_numbers: Vec<Option<u32>> = vec![None; known.len()];
        for place in 0..known.len() {
            if known[place].is_some() {
                samples.extend((!is_deep[place]).then_some(place as u32));
            } else if let Some(number) = sources[place].and_then(|at| root_numbers[at as usize]) {
                let root = &mut roots[number as usize];
                root.copies += 1;
                root.sites.extend((!is_deep[place]).then_some(place));
                root_numbers[place] = Some(number);
            } else {
                root_numbers[place] = Some(roots.len() as u32);
                roots.push(Root { place, copies: 0, sites: vec![place] });
            }
        }
        Self { known, repeats, roots, samples, root_numbers }
    }

    /// The values of the roots, looked up by their places.
    pub fn values(&self, value_at: impl Fn(usize) -> Option<u8>) -> Vec<Option<u8>> {
        self.roots.iter().map(|root| value_at(root.place)).collect()
    }

    /// The number of the root that an unknown byte repeats, or is.
    pub fn root_at(&self, place: usize) -> Option<usize> {
        self.root_numbers.get(place)?.map(|number| number as usize)
    }

    /// The byte at a place, if it is known or its root has a value.
    pub fn byte(&self, place: usize, values: &Values) -> Option<u8> {
        self.known.get(place)?.or_else(|| values[self.root_at(place)?])
    }
}
