//! Bytes that stand for themselves. It is no format to choose, but lets a large file that is not
//! compressed be read as any other.

use super::{OnDamage, Shows, Spec};
use crate::codec::read::{Cursor, Parsed, Parser, Scanner, Sink, Stop};

pub(super) const STORED: Spec =
    Spec::new("plain", "bytes as they are", OnDamage::textbook(Shows::Hardly), |_, _| {
        Ok(Cursor::new(Stored))
    });

const ITEM_BYTES: usize = 256 << 10;

#[derive(Clone)]
struct Stored;

impl Parser for Stored {
    fn advance<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        match scan.rest().len().min(ITEM_BYTES) {
            0 => Err(Stop::End),
            count => scan.stored(count),
        }
    }
}
