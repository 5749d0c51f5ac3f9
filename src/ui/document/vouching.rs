//! Whether the checksums of an edited stream are still those that it came with.

use std::ops::Range;

use super::{Maker, Patch};
use crate::codec::{BitPos, Checksum};
use crate::model::{Doubts, Layer, Model};

/// More bytes than one edit by hand writes. Such a stretch is doubted without a look.
const MOST_EXAMINED_BYTES: usize = 64;

/// The doubts about the model that the patches make of `base`.
pub fn doubts_after(base: &Model, patches: &[Patch], edited: &Model) -> Doubts {
    let may_have_written_checksum = || {
        patches.iter().any(|patch| patch.maker == Maker::UncheckedRepair)
            || edited.layers()[0].format().has_checksum()
                && typed_stretches(patches)
                    .into_iter()
                    .any(|bytes| touches_checksum(&edited.layers()[0], bytes))
            || may_have_changed_inner_checksum(base, patches, edited)
    };
    let doubts = base.doubts();
    let is_unvouched =
        doubts.is_unvouched || edited.stream() != base.stream() && may_have_written_checksum();
    Doubts { is_unvouched, ..doubts }
}

/// Where the bytes that the user wrote lie after all the patches, with whatever replaced them.
fn typed_stretches(patches: &[Patch]) -> Vec<Range<usize>> {
    let mut stretches: Vec<Range<usize>> = Vec::new();
    for patch in patches {
        let (old_end, new_end) = (patch.at + patch.removed, patch.at + patch.inserted.len());
        let moved = |offset: usize| offset - old_end + new_end;
        for stretch in &mut stretches {
            if stretch.start >= old_end {
                *stretch = moved(stretch.start)..moved(stretch.end);
            } else if stretch.end > patch.at {
                *stretch = stretch.start.min(patch.at)..moved(stretch.end.max(old_end));
            }
        }
        if patch.maker == Maker::User {
            stretches.push(patch.at..new_end);
        }
    }
    stretches
}

fn touches_checksum(layer: &Layer, mut bytes: Range<usize>) -> bool {
    let is_checksum =
        |name: &str| Checksum::ALL.iter().any(|checksum| name.contains(checksum.name()));
    let lies_in_checksum = |offset: usize| {
        let bit = BitPos::of_byte(offset);
        layer.detailed_at_bit(bit).is_some_and(|item| {
            let fields = &item.detail().fields;
            fields.iter().any(|field| is_checksum(field.name) && field.span.contains(bit))
        })
    };
    bytes.len() > MOST_EXAMINED_BYTES || bytes.any(lies_in_checksum)
}

/// An edit of the file can change any byte of a stream inside it, so none of those is trusted.
fn may_have_changed_inner_checksum(base: &Model, patches: &[Patch], edited: &Model) -> bool {
    let has_changed = |(index, layer): (usize, &Layer)| {
        layer.format().has_checksum()
            && base.layers().get(index).is_none_or(|before| before.stream() != layer.stream())
    };
    patches.iter().any(|patch| patch.maker == Maker::User)
        && edited.layers().iter().enumerate().skip(1).any(has_changed)
}
