//! A dictionary: any bytes, or else tables and offsets to start with and then such bytes.

use std::sync::Arc;

use super::block::Carried;
use super::fse::Table;
use super::huffman::Huffman;
use super::sequences::{COUNTS, LENGTHS, NUMBERS, OFFSETS, Repeats};
use crate::codec::read::{Lister, Scanner, WORD};
use crate::codec::{BitPos, FaultCode, Flaw};

const MAGIC: [u8; 4] = [0x37, 0xa4, 0x30, 0xec];

#[derive(Clone)]
pub(super) struct Dictionary {
    /// 0 if it has none.
    pub id: u64,
    pub carried: Carried,
    pub content: Arc<[u8]>,
}

impl Dictionary {
    /// Or why it cannot be used.
    pub fn of(bytes: &Arc<[u8]>) -> Result<Self, Arc<str>> {
        if !bytes.starts_with(&MAGIC) {
            return Ok(Self { id: 0, carried: Carried::FIRST, content: Arc::clone(bytes) });
        }
        Self::read(bytes).map_err(|flaw| flaw.reason.into())
    }

    fn read(bytes: &[u8]) -> Result<Self, Flaw> {
        let mut lister = Lister::probing(0, 0);
        let scan = &mut Scanner::new(bytes, BitPos::of_byte(MAGIC.len()), &mut lister);
        let id = scan.take_number(WORD, "its ID")?;
        let mut carried = Carried { huffman: Some(Huffman::read(scan)?.into()), ..Carried::FIRST };
        for kind in [OFFSETS, LENGTHS, COUNTS] {
            carried.tables[kind] = Some(Table::read(scan, &NUMBERS[kind])?.into());
        }
        let mut offset = || scan.take_number(WORD, "its offsets").map(|offset| offset as usize);
        carried.repeats = Repeats([offset()?, offset()?, offset()?]);
        if !carried.repeats.0.iter().all(|offset| (1..=scan.rest().len()).contains(offset)) {
            return Err(Flaw::new(
                FaultCode::BadHeader,
                "one of its offsets lies outside its content",
            ));
        }
        Ok(Self { id, carried, content: scan.rest().into() })
    }
}
