//! The files of a tar as parts: what each costs in the stream around it, and whether it is sound.

use std::collections::HashMap;

use super::tar::{self, InMemory, Keeping, Tar, TarFile};
use super::trust::{IN_DOUBT, Trust};
use super::{Contents, Holder, Part, Source, State};
use crate::codec::read::UnknownBytes;
use crate::codec::{Error, Item, Job};
use crate::model::{Layer, Model};

/// The walk of some bytes without unknown ones, if they are a tar.
pub(super) fn walk_sound(bytes: &[u8], job: &Job) -> Result<Option<Tar>, Error> {
    walk_marked(bytes, &UnknownBytes::default(), job)
}

fn walk_marked(bytes: &[u8], marked: &UnknownBytes, job: &Job) -> Result<Option<Tar>, Error> {
    if !starts_or_ends_tar(bytes) {
        return Ok(None);
    }
    tar::walk(&mut InMemory { bytes, unknown: marked, breaks: &[] }, Keeping::All, job)
}

fn starts_or_ends_tar(bytes: &[u8]) -> bool {
    tar::starts_tar(bytes) || tar::ends_tar(bytes)
}

/// The files of a tar that is not compressed. `marked` are the bytes that are known to be bad.
pub(super) fn of_bytes(
    bytes: &[u8],
    marked: &UnknownBytes,
    job: &Job,
) -> Result<Option<Contents>, Error> {
    let tar = walk_marked(bytes, marked, job)?;
    Ok(tar.map(|tar| contents(tar, Trust::but_for(marked.clone()), |offset| offset, None)))
}

/// The files of the tar that a stream decodes to. `repaired` is what it decodes to after a repair.
pub(super) fn of_model(
    model: &Model,
    repaired: Option<&[u8]>,
    job: &Job,
) -> Result<Option<Contents>, Error> {
    let (bytes, findings) = (model.plain(), model.last_layer().findings());
    if model.fault_count() == 0 && !starts_or_ends_tar(bytes) {
        return Ok(None);
    }
    let trust = Trust::of(model);
    let mut plain = InMemory { bytes, unknown: &findings.unknown, breaks: &trust.breaks };
    let Some(tar) = tar::walk(&mut plain, Keeping::All, job)? else { return Ok(None) };
    // A sound start that is no header belongs to some other file, which merely holds a tar.
    let is_start_sound = trust.breaks.first() != Some(&0) && !trust.state_of(0..512).is_damaged();
    if is_start_sound && !starts_or_ends_tar(bytes) {
        return Ok(None);
    }
    let mut layers: Vec<_> = model.layers().iter().rev().map(Costs::new).collect();
    let file_offset =
        |offset| layers.iter_mut().fold(offset, |offset, layer| layer.stream_offset(offset));
    let extents: Vec<_> = tar.files.iter().map(|file| file.extent.clone()).collect();
    let mut contents = contents(tar, trust, file_offset, Some(model.codec().to_string()));
    if let [layer] = model.layers()
        && layer.format().keeps_literals_apart()
    {
        let mut tally = Tally { layer, number: 0, bits: 0 };
        for (part, extent) in contents.parts.iter_mut().zip(extents) {
            let start = tally.bytes_before(extent.start);
            part.stream_bytes = tally.bytes_before(extent.end).saturating_sub(start);
        }
    }
    if let Some(repaired) = repaired {
        hold_against_repair(&mut contents.parts, model, repaired, job)?;
    }
    Ok(Some(contents))
}

/// `file_offset` says where in the file a plain offset is decoded from.
pub(super) fn contents(
    tar: Tar,
    mut trust: Trust,
    mut file_offset: impl FnMut(usize) -> usize,
    compression: Option<String>,
) -> Contents {
    let Tar { files, mut flaws, lacks_end, slips } = tar;
    for slip in slips {
        // The stretch before it was given a wrong length, so the copies across it are shifted.
        if let Some(&stretch) = trust.measured.iter().rfind(|&&stretch| stretch < slip) {
            trust.doubt(stretch..usize::MAX);
        }
    }
    // Some writers leave out the end, and a checksum shows that they meant to.
    if lacks_end && !files.last().is_some_and(|last| trust.is_vouched(&last.data)) {
        flaws.push("the tar has no end mark, so files may be missing after the last".into());
    }
    let part = |TarFile { header, extent, data, stated_size, trouble }| {
        // An empty file is nothing but its header.
        let judged = if data.is_empty() { extent.start..extent.start + 1 } else { data.clone() };
        let state = match trust.state_of(judged) {
            State::Damaged(reason) if data.is_empty() && reason != IN_DOUBT => State::Unverified,
            state => state,
        };
        let extent = file_offset(extent.start)..file_offset(extent.end);
        Part {
            header,
            format: "tar",
            start: data.start,
            stream_bytes: if compression.is_some() { extent.len() } else { data.len() },
            plain_bytes: stated_size.unwrap_or(data.len()),
            state: trouble.unwrap_or(state),
            extent,
            source: Source::Plain(data),
        }
    };
    let parts = files.into_iter().map(part).collect();
    Contents::new(Holder::Tar(compression), parts, flaws)
}

/// A repair that a checksum proves shows just which files the damage has changed.
fn hold_against_repair(
    parts: &mut [Part],
    model: &Model,
    repaired: &[u8],
    job: &Job,
) -> Result<(), Error> {
    let Some(tar) = walk_sound(repaired, job)? else { return Ok(()) };
    let mut right: HashMap<&[u8], Vec<&TarFile>> = HashMap::new();
    for file in tar.files.iter().filter(|file| file.trouble.is_none()) {
        right.entry(&file.header.name).or_default().push(file);
    }
    for part in parts {
        let Some(data) = part.plain_range() else { continue };
        let is_same = |file: &&TarFile| {
            file.header.kind == part.header.kind
                && repaired[file.data.clone()] == model.plain()[data.clone()]
        };
        let is_right =
            right.get(&part.header.name[..]).is_some_and(|files| files.iter().any(is_same));
        if part.state == State::Unverified || part.state.trouble() == Some(IN_DOUBT) {
            part.state = if is_right {
                State::Unverified
            } else {
                State::damaged("it differs from what a repair of the stream gives")
            };
        }
    }
    Ok(())
}

/// Adds up the bits of the items, where their places in the stream do not tell the cost of a file.
struct Tally<'a> {
    layer: &'a Layer,
    /// The items before this one have so many bits.
    number: u64,
    bits: u64,
}

impl Tally<'_> {
    /// The offsets must come in order.
    fn bytes_before(&mut self, offset: usize) -> usize {
        let mut share = 0;
        for item in self.layer.items_from(self.number) {
            if item.output().end > offset {
                let before = offset.saturating_sub(item.offset) as f64 / item.length.max(1) as f64;
                share = (item.bits as f64 * before) as u64;
                break;
            }
            self.number += 1;
            self.bits += item.bits;
        }
        ((self.bits + share) / 8) as usize
    }
}

/// Turns offsets of a layer's output into offsets of its stream. It is quick if they come in order.
struct Costs<'a> {
    layer: &'a Layer,
    page: Vec<Item>,
}

impl<'a> Costs<'a> {
    fn new(layer: &'a Layer) -> Self {
        Self { layer, page: Vec::new() }
    }

    fn stream_offset(&mut self, offset: usize) -> usize {
        if offset >= self.layer.output().len() {
            return self.layer.stream().len();
        }
        if self.item_at(offset).is_none() {
            self.page =
                self.layer.items_of_page(self.layer.pages_of_output(offset..offset + 1).start);
        }
        self.item_at(offset).map_or(0, |item| {
            let share = (offset - item.offset) as f64 / item.length as f64;
            (item.bit + (item.bits as f64 * share) as u64).byte()
        })
    }

    fn item_at(&self, offset: usize) -> Option<&Item> {
        let slot = self.page.partition_point(|item| item.output().end <= offset);
        self.page.get(slot).filter(|item| item.offset <= offset)
    }
}
