//! Walking a tar from header to header, and finding the next one after damage.
//!
//! A tar has no checksum of its data. What shows damage is a header that is not where the one before
//! says it is. Headers start at multiples of 512, so one that is out of step shows that bytes were
//! lost or added, and tells a later file from a tar that is stored inside this one.

mod extensions;
mod header;
mod plain;
mod streamed;

use std::ops::Range;

pub(crate) use plain::{InMemory, Plain};
pub(crate) use streamed::Streamed;

use super::part::name_by_offset;
use super::{State, Trouble};
use crate::analysis::assurance::Verdict;
use crate::codec::read::UnknownBytes;
use crate::codec::{EntryHeader, EntryKind, Error, Fault, FaultCode, Job, Modified, Span};
use crate::text::{counted, excerpt};
use extensions::Extensions;
use header::{BLOCK, Expectation, Header};
use plain::LOOK_BACK;

/// So many bytes are searched between two looks at the job.
const SEARCH_STEP: usize = 256 << 10;

pub(crate) struct TarFile {
    pub header: EntryHeader,
    /// From its first header to where the next one is due.
    pub extent: Range<usize>,
    pub data: Range<usize>,
    pub stated_size: Option<usize>,
    /// What the tar itself shows against it.
    pub trouble: Option<State>,
}

#[derive(Default)]
pub(crate) struct Tar {
    pub files: Vec<TarFile>,
    /// What is wrong outside any file.
    pub flaws: Vec<String>,
    /// Whether it stops between two files, without the zeros that should end it.
    lacks_end: bool,
    /// The headers that were out of step with the one before.
    pub slips: Vec<usize>,
    /// The first place where the bytes are not those of a tar. A cut is no such place.
    pub garbled: Option<usize>,
}

impl Tar {
    /// The flaw of having no end. Some writers leave that out, and a checksum shows that they meant to.
    pub fn missing_end(&self, stream: Verdict) -> Option<String> {
        let is_meant =
            stream.is_summed() && self.files.last().is_some_and(|last| last.trouble.is_none());
        (self.lacks_end && !is_meant)
            .then(|| "the tar has no end mark, so files may be missing after the last".into())
    }

    /// The first damage that the tar itself shows, as a warning about a sound stream.
    pub fn first_flaw(&self, stream: Verdict) -> Option<Fault> {
        let damaged = self.files.iter().find_map(|file| {
            let reason = file.trouble.as_ref().filter(|state| state.is_damaged())?.trouble()?;
            Some(format!("'{}': {reason}", excerpt(&file.header.name)))
        });
        let flaw =
            damaged.or_else(|| self.flaws.first().cloned()).or_else(|| self.missing_end(stream))?;
        let reason = format!("the stream has no fault, but the tar in it is damaged; {flaw}");
        Some(Fault::about_file(FaultCode::BadArchive, Span::default(), reason))
    }
}

/// Whether the bytes start as a tar does.
pub(crate) fn starts_tar(bytes: &[u8]) -> bool {
    let mut plain = InMemory { bytes, unknown: &UnknownBytes::default(), breaks: &[] };
    let header = |block| Header::of(block, Expectation::Due, &[0; BLOCK]);
    plain.view(0, BLOCK).block(0).and_then(header).is_some()
}

/// Whether a tar starts here, or the first bytes are too damaged to tell.
pub(crate) fn may_start_tar(plain: &mut impl Plain) -> bool {
    let view = plain.view(0, BLOCK);
    starts_tar(view.bytes)
        || view.unknown.touches(0..BLOCK)
        || plain.first_break(0..BLOCK).is_some()
}

/// Whether the bytes have the size and the last blocks of a tar, whatever has become of their start.
pub(crate) fn ends_tar(bytes: &[u8]) -> bool {
    bytes.len().is_multiple_of(BLOCK) && bytes.ends_with(&[0; 2 * BLOCK])
}

/// Which files a walk returns.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Keeping {
    All,
    /// The last, and the first that is damaged. Those take no more memory for more files.
    FirstTrouble,
}

/// The files in the bytes. `None` if they have no whole header.
pub(crate) fn walk(
    plain: &mut impl Plain,
    keeping: Keeping,
    job: &Job,
) -> Result<Option<Tar>, Error> {
    let mut walk = Walk {
        plain,
        job,
        tar: Tar::default(),
        earlier: [0; BLOCK],
        extensions: Extensions::default(),
    };
    let mut next = walk.header_at_or_after(0)?;
    while let Some((at, header)) = next {
        job.check_cancelled()?;
        if keeping == Keeping::FirstTrouble {
            walk.tar.files.retain(|file| file.trouble.as_ref().is_some_and(State::is_damaged));
            walk.tar.files.truncate(1);
        }
        next = walk.read_entry(at, &header)?;
    }
    Ok((walk.earlier != [0; BLOCK]).then_some(walk.tar))
}

/// A header with its offset.
type Next = Option<(usize, Header)>;

struct Walk<'a, P> {
    plain: &'a mut P,
    job: &'a Job,
    tar: Tar,
    /// The last header that was whole.
    earlier: [u8; BLOCK],
    extensions: Extensions,
}

impl<P: Plain> Walk<'_, P> {
    /// Takes in what a header describes, and returns the next header.
    fn read_entry(&mut self, at: usize, header: &Header) -> Result<Next, Error> {
        if let Some(whole) = header.whole() {
            self.earlier = *whole;
        }
        if header.is_corrupt {
            self.note_garbled(at + BLOCK - 1);
        }
        let flag = header.type_flag().unwrap_or(b'0');
        self.plain.note(at);
        let start = self.data_start(at, header);
        self.plain.note(start);
        if Extensions::has_type(flag) {
            return self.read_extension(at, header, flag);
        }
        let extensions = std::mem::take(&mut self.extensions);
        let described = describe(at, header, &extensions);
        let size = match described.kind {
            EntryKind::Folder if flag != b'D' => Some((0, true)),
            EntryKind::Link(_) | EntryKind::Special => Some((0, true)),
            _ => extensions.size.map(|size| (size, true)).or(header.size()),
        };
        let size = size.map(|(size, is_sure)| (size.min(isize::MAX as u64 / 16) as usize, is_sure));
        let end = start + size.map_or(0, |(size, _)| size);
        self.tar.files.push(TarFile {
            trouble: trouble_in_header(header, flag, &extensions, &described),
            header: described,
            extent: extensions.start.unwrap_or(at)..start + (end - start).next_multiple_of(BLOCK),
            data: start..end,
            stated_size: size.filter(|&(_, is_sure)| is_sure).map(|(size, _)| size),
        });
        match size {
            Some((_, is_sure)) => self.pass_data(start..end, is_sure),
            None => self.pass_unsized_data(start),
        }
    }

    fn data_start(&mut self, at: usize, header: &Header) -> usize {
        /// The byte of a sparse file's map that says whether another block of it follows.
        const MAP_GOES_ON: usize = 504;

        let (mut start, mut goes_on) = (at + BLOCK, header.has_longer_map());
        while goes_on {
            goes_on = self.plain.view(start, BLOCK).known(MAP_GOES_ON) == Some(1);
            start += BLOCK;
        }
        start
    }

    fn read_extension(&mut self, at: usize, header: &Header, flag: u8) -> Result<Next, Error> {
        let start = at + BLOCK;
        self.extensions.start.get_or_insert(at);
        let size = header.size().and_then(|(size, _)| usize::try_from(size).ok());
        let Some(size) = size.filter(|&size| size <= Extensions::MOST_BYTES) else {
            self.extensions.is_incomplete = true;
            return self.search(start..usize::MAX, None);
        };
        let view = self.plain.view(start, size);
        match view.bytes.get(..size).filter(|_| !view.unknown.touches(start..start + size)) {
            Some(data) => self.extensions.add(flag, data),
            None => self.extensions.is_incomplete = true,
        }
        let next = self.header_at_or_after(start + size.next_multiple_of(BLOCK))?;
        if next.is_none() && flag != b'g' && flag != b'V' {
            self.tar.flaws.push(format!("the file after the header at {at:#x} is missing"));
        }
        Ok(next)
    }

    /// Goes to the header after the last file's data, and holds its place against that file.
    fn pass_data(&mut self, data: Range<usize>, is_size_sure: bool) -> Result<Next, Error> {
        let due = data.start + data.len().next_multiple_of(BLOCK);
        if let Some(fault) = self.plain.first_break(data.start..due)
            && let Some(early) = self.search(fault..due, Some(data.start))?
        {
            return Ok(self.cut_short(early));
        }
        if let Some(header) = self.due_header(due) {
            return Ok(Some((due, header)));
        }
        let size = self.plain.size_up_to(due + BLOCK);
        let near = size.min(due).saturating_sub(LOOK_BACK / 2).max(data.start);
        if let Some(early) = self.search(near..due, Some(data.start))? {
            return Ok(self.cut_short(early));
        }
        if size < data.end {
            self.end_last_file(size, "it is cut off");
            return Ok(None);
        }
        let in_padding = self.first_nonzero(data.end..due);
        let is_padded = in_padding.is_none();
        let is_at_end = is_padded && self.first_nonzero(due..due + BLOCK).is_none();
        if !is_size_sure && !is_at_end {
            return self.pass_unsized_data(due);
        }
        let last = self.tar.files.len() - 1;
        let next = self.header_at_or_after(due)?;
        // Where the stream has a fault after the file, that is where bytes were lost or added.
        let is_out_of_step = next.as_ref().is_some_and(|&(at, _)| {
            !(at - due).is_multiple_of(BLOCK) && self.plain.first_break(data.end..at + 1).is_none()
        });
        if !is_padded || is_out_of_step {
            self.note_garbled(in_padding.unwrap_or(due - 1));
            let reason = "it does not end where its header says";
            self.tar.files[last].trouble.get_or_insert(State::damaged(reason));
        }
        Ok(next)
    }

    /// Takes all up to the next header for the last file's data.
    fn pass_unsized_data(&mut self, from: usize) -> Result<Next, Error> {
        let next = self.search(from..usize::MAX, None)?;
        let end = next.as_ref().map_or_else(|| self.plain.size_up_to(usize::MAX), |&(at, _)| at);
        self.note_slip(from, &next);
        self.end_last_file(end, "its size is lost");
        Ok(next)
    }

    fn cut_short(&mut self, (at, header): (usize, Header)) -> Next {
        self.tar.slips.push(at);
        self.note_garbled(at);
        self.end_last_file(at, "some of its bytes are missing");
        Some((at, header))
    }

    fn end_last_file(&mut self, end: usize, reason: &str) {
        if let Some(file) = self.tar.files.last_mut() {
            (file.data, file.extent.end) = (file.data.start.min(end)..end, end);
            file.trouble.get_or_insert(State::damaged(reason));
        }
    }

    fn note_garbled(&mut self, at: usize) {
        self.tar.garbled = Some(self.tar.garbled.map_or(at, |first| first.min(at)));
    }

    fn note_slip(&mut self, due: usize, next: &Next) {
        let found = next.as_ref().map(|&(at, _)| at);
        self.tar.slips.extend(found.filter(|at| !(at - due).is_multiple_of(BLOCK)));
    }

    /// The header that is due at a place, or else the next one. What lies between is accounted for.
    fn header_at_or_after(&mut self, due: usize) -> Result<Next, Error> {
        if let Some(header) = self.due_header(due) {
            return Ok(Some((due, header)));
        }
        self.plain.note(due);
        let (next, written) = self.search_noting_data(due..usize::MAX, None)?;
        let end = next.as_ref().map_or_else(|| self.plain.size_up_to(usize::MAX), |&(at, _)| at);
        self.note_slip(due, &next);
        self.extensions = Extensions { is_incomplete: true, ..Extensions::default() };
        // After the two blocks of zeros that end a tar, anything may follow.
        let has_ended = written.as_ref().map_or(end, |it| it.start) >= due + 2 * BLOCK;
        if end >= due + BLOCK && !has_ended && (written.is_some() || next.is_some()) {
            self.note_garbled(due + BLOCK - 1);
        }
        match (written, &next) {
            (Some(written), _) => self.add_headless_file(due..end, written),
            (None, Some(_)) => self.tar.flaws.push(format!(
                "the {} at {due:#x} hold no header, so files may be missing there, unless two tars were joined",
                counted(end - due, "byte")
            )),
            (None, None) => self.tar.lacks_end = end < due + BLOCK,
        }
        Ok(next)
    }

    /// Lists what lies between two files. Only the `written` part of it has known bytes but zeros.
    fn add_headless_file(&mut self, extent: Range<usize>, written: Range<usize>) {
        let blank_blocks = (written.start - extent.start) / BLOCK;
        let data = extent.start + blank_blocks * BLOCK..written.end;
        self.tar.files.push(TarFile {
            header: EntryHeader {
                name: name_by_offset("file", data.start),
                ..EntryHeader::default()
            },
            extent,
            data,
            stated_size: None,
            trouble: Some(State::Damaged(Trouble::Headless)),
        });
    }

    fn due_header(&mut self, at: usize) -> Option<Header> {
        Header::of(self.plain.view(at, BLOCK).block(0)?, Expectation::Due, &self.earlier)
    }

    /// The first byte in a range that is known to be other than zero.
    fn first_nonzero(&mut self, mut range: Range<usize>) -> Option<usize> {
        let (view, start) = (self.plain.view(range.start, range.len()), range.start);
        range.find(|at| view.known(at - start).is_some_and(|byte| byte != 0))
    }

    /// The first header that starts in a range, and is out of step with `inside` if that is given.
    fn search(&mut self, range: Range<usize>, inside: Option<usize>) -> Result<Next, Error> {
        Ok(self.search_noting_data(range, inside)?.0)
    }

    /// Also gives the range from the first to the last byte passed that is known and not zero.
    fn search_noting_data(
        &mut self,
        range: Range<usize>,
        inside: Option<usize>,
    ) -> Result<(Next, Option<Range<usize>>), Error> {
        let mut written: Option<Range<usize>> = None;
        for start in range.clone().step_by(SEARCH_STEP) {
            self.job.check_cancelled()?;
            let view = self.plain.view(start, SEARCH_STEP + BLOCK);
            for index in 0..view.bytes.len().min(SEARCH_STEP).min(range.end - start) {
                let at = start + index;
                if header::may_start(|into| view.known(index + into))
                    && inside.is_none_or(|inside| !(at - inside).is_multiple_of(BLOCK))
                    && let Some(block) = view.block(index)
                    && let Some(header) = Header::of(block, Expectation::Sought, &self.earlier)
                {
                    return Ok((Some((at, header)), written));
                }
                if view.known(index).is_some_and(|byte| byte != 0) {
                    written.get_or_insert(at..at).end = at + 1;
                }
            }
            if view.bytes.len() <= SEARCH_STEP {
                break;
            }
        }
        Ok((None, written))
    }
}

fn describe(at: usize, header: &Header, extensions: &Extensions) -> EntryHeader {
    let may_be_cut = extensions.is_incomplete && header.is_name_full();
    let name = extensions.name.clone().or_else(|| header.name().filter(|_| !may_be_cut));
    let name = name.filter(|name| !name.is_empty());
    let is_name_lost = name.is_none();
    let name = name.unwrap_or_else(|| {
        let (name, remains) = (name_by_offset("file", at + BLOCK), header.remains_of_name());
        if remains.is_empty() { name } else { [name, remains].join(&b'-') }
    });
    let target = || extensions.link.clone().or_else(|| header.link()).unwrap_or_default();
    let kind = match header.type_flag() {
        Some(b'1') => EntryKind::HardLink(target()),
        Some(b'2') => EntryKind::Link(target()),
        Some(b'3' | b'4' | b'6') => EntryKind::Special,
        Some(b'5' | b'D') => EntryKind::Folder,
        _ if name.ends_with(b"/") => EntryKind::Folder,
        _ => EntryKind::File,
    };
    let stated = || Modified::of_seconds(header.seconds()? as i64);
    EntryHeader {
        name,
        is_name_lost,
        kind,
        modified: extensions.modified.or_else(stated),
        mode: header.mode(),
    }
}

fn trouble_in_header(
    header: &Header,
    flag: u8,
    extensions: &Extensions,
    described: &EntryHeader,
) -> Option<State> {
    // Only a file has data, so without any it could as well be a folder or a link.
    let is_kind_lost = header.type_flag().is_none()
        && described.kind == EntryKind::File
        && header.size().is_some_and(|(size, _)| size == 0);
    Some(match &described.kind {
        _ if header.is_corrupt => State::damaged("the checksum of its header fails"),
        _ if flag == b'S' || extensions.is_sparse => {
            State::Unsupported("it is a sparse file".into())
        }
        _ if flag == b'M' => State::Unsupported("it goes on from another volume".into()),
        _ if is_kind_lost => State::damaged("its header does not show what it is"),
        EntryKind::Link(target) | EntryKind::HardLink(target) if target.is_empty() => {
            State::damaged("its target is lost")
        }
        _ => return None,
    })
}
