//! Reading a large stream once, and keeping what a closer look at its faults will need.

use std::ops::Range;
use std::sync::Arc;

use crate::codec::large::{LargeStream, Reader, Snapshot};
use crate::codec::read::OnFault;
use crate::codec::{BitPos, Decoded, EntryKind, EntryRead, Error, FaultCode};

/// So many snapshots are kept, spread over the stream. A second look starts at the nearest.
const MOST_SNAPSHOTS: usize = 64;
const FIRST_SPACING: usize = 8 << 20;
/// What the output is shows in so many of its first bytes.
pub(crate) const HEAD_BYTES: usize = 16 << 10;
pub(super) const TRACED_ITEMS: u64 = 4096;
/// So many faulty members are told apart. Later ones join the last.
const MOST_FAULTY: usize = 10_000;

/// A reading under way.
pub(crate) struct Pass {
    pub reader: Reader,
    found: FirstPass,
    /// So much output lies between two snapshots. `None` if they would be of no use.
    spacing: Option<usize>,
    keeps_entries: bool,
}

#[derive(Default)]
pub(crate) struct FirstPass {
    /// It has no bytes. Its list of entries is empty unless they were to be kept.
    pub decoded: Decoded,
    pub stream_bytes: usize,
    /// The first bytes of the output.
    pub head: Vec<u8>,
    /// The bytes of the members or entries that have a fault, in order.
    pub(super) faulty: Vec<Range<usize>>,
    /// In order. The first is at the start.
    snapshots: Vec<Arc<Snapshot>>,
}

impl Pass {
    pub fn new(stream: &LargeStream, keeps_entries: bool) -> Result<Self, Error> {
        let mut reader = stream.reader(OnFault::ReadOn)?;
        reader.tracer.decoder.list_entries();
        stream.begin("reading");
        // Only DEFLATE gets a second look. Other formats have far larger windows, and keep just their start.
        let spacing = if stream.format().on_damage().bridges_stretches() {
            FIRST_SPACING
        } else {
            usize::MAX / 2
        };
        let spacing = (!stream.is_chain()).then_some(spacing);
        Ok(Self { reader, found: FirstPass::default(), spacing, keeps_entries })
    }

    /// Reads a batch, and says whether there was one. If it `traces`, the reader then has its items.
    pub fn advance(&mut self, traces: bool) -> Result<bool, Error> {
        self.take_snapshot_if_due();
        let has_read = if traces {
            self.reader.trace(TRACED_ITEMS)?.is_some()
        } else {
            self.reader.decode()?
        };
        let head = &mut self.found.head;
        head.extend(self.reader.output().until(HEAD_BYTES).after(head.len()));
        let entries = self.reader.tracer.decoder.take_entries();
        for mut entry in entries {
            if let EntryKind::Link(target) = &mut entry.start.header.kind {
                entry_target(target, self.reader.output().get(entry.output.clone()));
            }
            self.found.add(entry, self.keeps_entries);
        }
        Ok(has_read)
    }

    /// The first bytes of the output.
    pub fn head(&mut self) -> Result<&[u8], Error> {
        while self.found.head.len() < HEAD_BYTES && self.advance(false)? {}
        Ok(&self.found.head)
    }

    fn take_snapshot_if_due(&mut self) {
        let (Some(spacing), snapshots) = (&mut self.spacing, &mut self.found.snapshots) else {
            return;
        };
        if snapshots.last().is_some_and(|last| self.reader.offset() < last.offset() + *spacing) {
            return;
        }
        if snapshots.len() == MOST_SNAPSHOTS {
            *snapshots = std::mem::take(snapshots).into_iter().step_by(2).collect();
            *spacing *= 2;
        }
        snapshots.push(self.reader.snapshot().into());
    }

    pub fn finish(mut self) -> Result<FirstPass, Error> {
        self.reader.hold_from = usize::MAX;
        while self.advance(false)? {}
        let (stream_bytes, mut found) = (self.reader.file_offset(), self.found);
        let mut decoded = self.reader.finish()?;
        for entry in std::mem::take(&mut decoded.entry_list) {
            found.add(entry, self.keeps_entries);
        }
        if found.faulty.is_empty()
            && decoded.faults.iter().any(|fault| fault.code != FaultCode::Unsupported)
        {
            found.faulty.push(0..stream_bytes);
        }
        decoded.entry_list = std::mem::take(&mut found.decoded.entry_list);
        Ok(FirstPass { decoded, stream_bytes, ..found })
    }
}

/// The target of a link is its data, which is short enough to be still in the window.
fn entry_target(target: &mut Vec<u8>, data: Option<&[u8]>) {
    target.extend(data.unwrap_or_default().iter().take(EntryKind::LONGEST_TARGET));
}

impl FirstPass {
    pub fn of(stream: &LargeStream) -> Result<Self, Error> {
        Pass::new(stream, false)?.finish()
    }

    fn add(&mut self, entry: EntryRead, keeps_entries: bool) {
        if entry.fault.as_ref().is_some_and(|(code, _)| *code != FaultCode::Unsupported) {
            let is_full = self.faulty.len() == MOST_FAULTY;
            let start =
                self.faulty.pop_if(|_| is_full).map_or(entry.start.header_at, |last| last.start);
            self.faulty.push(start..entry.stream_end);
        }
        if keeps_entries {
            self.decoded.entry_list.push(entry);
        }
    }

    pub fn only_faulty_member(&self) -> Option<Range<usize>> {
        if let [only] = &self.faulty[..] { Some(only.clone()) } else { None }
    }

    /// The last snapshot that lies no later than a place.
    pub(super) fn snapshot_before(&self, at: BitPos) -> Option<Arc<Snapshot>> {
        self.snapshots.iter().rfind(|snapshot| snapshot.position() <= at).cloned()
    }
}
