//! The filters that make bytes easier to compress. The tokens make filtered bytes, and a block's check
//! covers the final ones, so undoing the filters is a layer of its own.

use std::fmt;
use std::io::Read;
use std::ops::Range;
use std::sync::Arc;

use lzma_rust2::filter::bcj::BcjReader;
use lzma_rust2::filter::delta::DeltaReader;

use crate::codec::read::{Parsed, Parser, Scanner, Sink, Stop};
use crate::codec::{Checksum, Claim, FaultCode, Flaw, Meaning, Options, Role, Span, Subject};

type Source<'a> = Box<dyn Read + 'a>;
type Undo = for<'a> fn(Source<'a>, usize) -> BcjReader<Source<'a>>;

const DELTA: u64 = 3;
/// The filters for machine code, from ID 4 on, with the size that an instruction is a multiple of.
const BRANCH_FILTERS: [(&str, usize, Undo); 8] = [
    ("x86", 1, |bytes, start| BcjReader::new_x86(bytes, start)),
    ("PowerPC", 4, |bytes, start| BcjReader::new_ppc(bytes, start)),
    ("IA-64", 16, |bytes, start| BcjReader::new_ia64(bytes, start)),
    ("ARM", 4, |bytes, start| BcjReader::new_arm(bytes, start)),
    ("ARM Thumb", 2, |bytes, start| BcjReader::new_arm_thumb(bytes, start)),
    ("SPARC", 4, |bytes, start| BcjReader::new_sparc(bytes, start)),
    ("ARM64", 4, |bytes, start| BcjReader::new_arm64(bytes, start)),
    ("RISC-V", 2, |bytes, start| BcjReader::new_riscv(bytes, start)),
];

#[derive(Clone, Copy, Debug)]
pub(crate) enum Filter {
    Delta {
        distance: usize,
    },
    /// It makes the targets of jumps absolute, as if the code lay at `start`.
    Branch {
        index: usize,
        start: usize,
    },
}

impl Filter {
    pub(super) fn of(id: u64, properties: &[u8]) -> Result<Self, Flaw> {
        let index = id.checked_sub(DELTA + 1).filter(|&index| index < BRANCH_FILTERS.len() as u64);
        let start = match *properties {
            [] => Some(0),
            [a, b, c, d] => Some(u32::from_le_bytes([a, b, c, d]) as usize),
            _ => None,
        };
        match (index.map(|index| index as usize), start, properties) {
            (None, _, &[distance]) if id == DELTA => {
                Ok(Self::Delta { distance: 1 + usize::from(distance) })
            }
            (Some(index), Some(start), _) if start.is_multiple_of(BRANCH_FILTERS[index].1) => {
                Ok(Self::Branch { index, start })
            }
            (None, ..) if id != DELTA => {
                Err(Flaw::new(FaultCode::Unsupported, format!("the filter {id:#x} is not known")))
            }
            _ => Err(Flaw::new(
                FaultCode::BadHeader,
                format!("the filter {id:#x} cannot have these properties"),
            )),
        }
    }

    fn undoing(self, bytes: Source) -> Source {
        match self {
            Self::Delta { distance } => Box::new(DeltaReader::new(bytes, distance)),
            Self::Branch { index, start } => Box::new(BRANCH_FILTERS[index].2(bytes, start)),
        }
    }
}

impl fmt::Display for Filter {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Delta { distance } => write!(out, "delta from {distance} back"),
            Self::Branch { index, .. } => write!(out, "{} jumps", BRANCH_FILTERS[index].0),
        }
    }
}

/// What the first layer has found of a block with filters.
#[derive(Clone, Debug)]
pub(crate) struct FilteredBlock {
    /// It has no end if the stream was cut off in it.
    pub output: Range<usize>,
    /// In the order of encoding.
    pub filters: Vec<Filter>,
    /// `None` if it has none, or is damaged.
    pub check: Option<(Checksum, u64)>,
}

impl FilteredBlock {
    fn undone(&self, filtered: &[u8]) -> Vec<u8> {
        let source: Source = Box::new(filtered);
        let mut reader =
            self.filters.iter().rev().fold(source, |bytes, filter| filter.undoing(bytes));
        let mut bytes = Vec::with_capacity(filtered.len());
        // Reading from memory cannot fail, and a filter keeps the size.
        let _ = reader.read_to_end(&mut bytes);
        bytes.resize(filtered.len(), 0);
        bytes
    }

    fn description(&self) -> String {
        let filters: Vec<String> = self.filters.iter().map(Filter::to_string).collect();
        format!(
            "Undo the filter for {}. The tokens lie in the layer before.",
            filters.join(", and for ")
        )
    }
}

#[derive(Clone)]
pub(super) struct Unfilter {
    blocks: Arc<[FilteredBlock]>,
    next: usize,
}

impl Unfilter {
    pub fn new(options: &Options) -> Self {
        Self { blocks: Arc::clone(&options.filtered_blocks), next: 0 }
    }
}

impl Parser for Unfilter {
    fn advance<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        let (start, rest) = (scan.at().byte(), scan.rest());

        let block = self.blocks.get(self.next);
        let Some(block) = block.filter(|block| block.output.start <= start) else {
            // These bytes have no filter, and the first layer has checked them.
            let count =
                block.map_or(rest.len(), |block| rest.len().min(block.output.start - start));

            return if count == 0 { Err(Stop::End) } else { scan.stored(count) };
        };
        self.next += 1;
        let filtered = &rest[..rest.len().min(block.output.len())];
        if !filtered.is_empty() {
            let undone = S::MAKES_BYTES.then(|| block.undone(filtered));
            scan.field(8 * filtered.len() as u64, Role::Stored, "filtered bytes", || {
                Meaning::Opaque
            });
            scan.sink.note(|| block.description());
            scan.sink.annotate(|extras| extras.is_filtered = true);
            scan.end_stored(undone.as_deref().unwrap_or(filtered));
        }
        if let Some((checksum, stated)) = block.check {
            // The check lies in the other layer. Here it is known by its block's start.
            let field = Span { bits: checksum.bits(), ..Span::of_bytes(start..start) };
            let claim = Claim {
                about: Subject::Output(checksum, start..scan.sink.offset()),
                stated,
                field,
            };
            // An empty block has the same start as the next, whose answer may be remembered.
            match filtered.is_empty() {
                true => scan.verify_against(claim, Some(checksum.start().value())),
                false => scan.verify(claim),
            };
        }
        Ok(())
    }
}
