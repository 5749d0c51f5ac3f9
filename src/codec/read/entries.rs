//! Keeping a list of the entries or members that a decoder passes.

use crate::codec::{EntryRead, EntryStart, FaultCode, Span};

#[derive(Default)]
pub(super) struct EntryLog {
    closed: Vec<EntryRead>,
    open: Option<EntryRead>,
}

impl EntryLog {
    pub fn open(&mut self, start: EntryStart, offset: usize) {
        self.close(offset);
        let stream_end = start.header_at;
        self.open = Some(EntryRead { start, stream_end, output: offset..offset, fault: None });
    }

    /// Takes note of an item that may be the last of the open entry.
    pub fn pass(&mut self, span: Span) {
        if let Some(entry) = &mut self.open {
            entry.stream_end = entry.stream_end.max(span.end().aligned().byte());
        }
    }

    /// Whether the open entry has no fault yet.
    pub fn wants_fault(&self) -> bool {
        self.open.as_ref().is_some_and(|entry| entry.fault.is_none())
    }

    pub fn add_fault(&mut self, code: FaultCode, reason: &str) {
        if let Some(entry) = &mut self.open {
            entry.fault.get_or_insert_with(|| (code, reason.into()));
        }
    }

    pub fn close(&mut self, offset: usize) {
        if let Some(mut entry) = self.open.take() {
            entry.output.end = offset;
            self.closed.push(entry);
        }
    }

    /// Those that were closed since the last call.
    pub fn take(&mut self) -> Vec<EntryRead> {
        std::mem::take(&mut self.closed)
    }
}
