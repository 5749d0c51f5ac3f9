//! Block switches (section 6). Literals, commands and distances each come in blocks of some type, and
//! the type chooses among their codes.

use std::sync::Arc;

use super::code::{Bucket, Code};
use super::{number, peek};
use crate::codec::read::{Parsed, Scanner, Sink};
use crate::codec::{Flaw, Meaning, Role};
use crate::text::{counted, grouped};

const COUNTS: [Bucket; 26] = Bucket::row(
    1,
    [2, 2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 5, 5, 5, 5, 6, 6, 7, 8, 9, 10, 11, 12, 13, 24],
);

#[derive(Clone)]
pub(super) struct Switches {
    /// What it counts: a literal, a command or a distance.
    noun: &'static str,
    pub types: usize,
    /// That of the next type, and that of its count. With one type there are none.
    codes: Option<Arc<[Code; 2]>>,
    pub current: usize,
    previous: usize,
    left: usize,
}

/// Reads a number from 1 to 256, which takes one bit if it is 1.
pub(super) fn read_count<S: Sink>(scan: &mut Scanner<S>, name: &'static str) -> Parsed<usize> {
    let bits = peek(scan, 11);
    let extra_bits = bits >> 1 & 7;
    let (count, width) = match bits & 1 {
        0 => (1, 1),
        _ => (1 + (1 << extra_bits) + (bits >> 4 & ((1 << extra_bits) - 1)), 4 + extra_bits as u64),
    };
    scan.need(width, "a header")?;
    scan.field(width, Role::Table, name, || Meaning::Text(count.to_string()));
    Ok(count)
}

impl Switches {
    pub fn read<S: Sink>(scan: &mut Scanner<S>, noun: &'static str) -> Result<Self, Flaw> {
        let types = read_count(scan, "types")?;
        let mut switches =
            Self { noun, types, codes: None, current: 0, previous: 1, left: usize::MAX };
        if types > 1 {
            let codes = [Code::read(scan, types + 2)?, Code::read(scan, COUNTS.len())?];
            switches.left = read_block_count(scan, &codes[1])?;
            switches.codes = Some(codes.into());
        }
        scan.structure("block types", || format!("{} of {noun}", counted(types, "type")));
        Ok(switches)
    }

    /// Counts one more of its kind. If the block is used up, a switch comes first, as an item.
    #[inline(always)]
    pub fn count_one<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        if self.left == 0 {
            self.switch(scan)?;
        }
        self.left -= 1;
        Ok(())
    }

    #[cold]
    fn switch<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        let Some([type_code, count_code]) = self.codes.as_deref() else { return Ok(()) };
        let symbol =
            type_code.read_symbol(scan, (Role::Structure, "type"), |symbol| match symbol {
                0 => Meaning::Text("the one before".into()),
                1 => Meaning::Text("the next".into()),
                _ => Meaning::Text((symbol - 2).to_string()),
            })?;
        let next = match symbol {
            0 => self.previous,
            1 => (self.current + 1) % self.types,
            _ => symbol - 2,
        };
        self.left = read_block_count(scan, count_code)?;
        (self.previous, self.current) = (self.current, next);
        scan.structure("block switch", || {
            format!("{} type {next}, for {}", self.noun, grouped(self.left))
        });
        Ok(())
    }
}

fn read_block_count<S: Sink>(scan: &mut Scanner<S>, code: &Code) -> Parsed<usize> {
    let meaning = |symbol: usize| Meaning::Text(COUNTS[symbol].label());
    let Bucket { base, extra_bits } =
        COUNTS[code.read_symbol(scan, (Role::Structure, "count code"), meaning)?];
    number(scan, extra_bits, base, Role::Structure, "count")
}
