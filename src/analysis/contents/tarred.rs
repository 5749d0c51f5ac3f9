//! The files of a tar as parts: what each costs in the stream around it, and whether it is sound.

use super::tar::{self, InMemory, Keeping, Tar, TarFile};
use super::{Contents, Holder, Part, Source, State, Trouble};
use crate::analysis::assurance::{Assurance, Doubt, Standing, Unchecked};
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
    Ok(tar.map(|tar| {
        contents(tar, Assurance::of_plain(bytes.len(), marked.clone()), |offset| offset, None)
    }))
}

/// The files of the tar that a stream decodes to.
pub(super) fn of_model(
    model: &Model,
    assurance: &Assurance,
    job: &Job,
) -> Result<Option<Contents>, Error> {
    let (bytes, findings) = (model.plain(), model.last_layer().findings());
    if model.fault_count() == 0 && !starts_or_ends_tar(bytes) {
        return Ok(None);
    }

    let mut plain = InMemory { bytes, unknown: &findings.unknown, breaks: &assurance.faults };
    let Some(tar) = tar::walk(&mut plain, Keeping::All, job)? else { return Ok(None) };
    // A sound start that is no header belongs to some other file, which merely holds a tar.
    let is_start_sound = assurance.faults.first() != Some(&0)
        && !matches!(assurance.standing(0..512), Standing::Doubtful(_));
    if is_start_sound && !starts_or_ends_tar(bytes) {
        return Ok(None);
    }
    let mut layers: Vec<_> = model.layers().iter().rev().map(Costs::new).collect();
    let file_offset =
        |offset| layers.iter_mut().fold(offset, |offset, layer| layer.stream_offset(offset));
    let extents: Vec<_> = tar.files.iter().map(|file| file.extent.clone()).collect();
    let mut contents =
        contents(tar, assurance.clone(), file_offset, Some(model.codec().to_string()));
    if let [layer] = model.layers()
        && layer.format().keeps_literals_apart()
    {
        let mut tally = Tally { layer, number: 0, bits: 0 };
        for (part, extent) in contents.parts.iter_mut().zip(extents) {
            let start = tally.bytes_before(extent.start);
            part.stream_bytes = tally.bytes_before(extent.end).saturating_sub(start);
        }
    }
    Ok(Some(contents))
}

/// `file_offset` says where in the file a plain offset is decoded from.
pub(super) fn contents(
    tar: Tar,
    mut assurance: Assurance,
    mut file_offset: impl FnMut(usize) -> usize,
    compression: Option<String>,
) -> Contents {
    let missing_end = tar.missing_end(assurance.verdict);
    let Tar { mut files, mut flaws, slips, garbled, .. } = tar;
    flaws.extend(missing_end);
    if compression.is_some() && !assurance.is_exact() {
        slips.into_iter().for_each(|slip| assurance.note_slip(slip));
        garbled.into_iter().for_each(|offset| assurance.note_garbled(offset));
    }
    if assurance.faults.is_empty() {
        find_spliced(&mut files, &assurance);
    }
    let part = |file: TarFile| {
        let state = state_of(&file, &assurance);
        let TarFile { header, extent, data, stated_size, trouble } = file;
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
    Contents { assurance: Some(assurance), ..Contents::new(Holder::Tar(compression), parts, flaws) }
}

/// What the stream around a file shows of it.
fn state_of(TarFile { extent, data, .. }: &TarFile, assurance: &Assurance) -> State {
    let with_header = extent.start..data.end;
    // An empty file is nothing but its header, which has a checksum of its own.
    let standing =
        assurance.standing(if data.is_empty() { with_header.clone() } else { data.clone() });
    let is_against_it = match standing {
        Standing::Doubtful(doubt) => !data.is_empty() || doubt == Doubt::NotSpared,
        _ => false,
    };
    // After a gap or a join, the data may have come to follow the header of another file.
    let gap = assurance.gap_in(with_header.clone()).filter(|_| !data.is_empty());
    match (standing, gap) {
        _ if is_against_it => standing.into(),
        (_, Some(doubt)) => Standing::Doubtful(doubt).into(),
        _ if assurance.spans_join(with_header) => State::Unverified(Unchecked::Join),
        (Standing::Verified, _) => State::Verified,
        _ => State::Unverified(Unchecked::NoChecksum),
    }
}

/// A file that spans a join, and is not followed by the next header, has met a lost or misplaced piece.
fn find_spliced(files: &mut [TarFile], assurance: &Assurance) {
    for index in 1..files.len() {
        let (file, next) = (&files[index - 1], &files[index]);
        let is_followed = next.extent.start == file.extent.end
            && next.trouble != Some(State::Damaged(Trouble::Headless));
        if !is_followed && assurance.spans_join(file.extent.start..file.data.end) {
            let reason = "it spans a join between blocks or members, and no header follows it";
            files[index - 1].trouble.get_or_insert(State::damaged(reason));
        }
    }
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
