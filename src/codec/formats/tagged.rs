//! What `rle` and `lz77` share: each token starts with a control byte, 0 for a literal and 1 for a
//! repeat, and there is no header, padding or end mark.

use crate::codec::read::{Parsed, Scanner, Sink, Stop};
use crate::codec::{BitPos, FaultCode, Meaning, Role, Token};
use crate::text::counted;

pub(super) const LITERAL: u8 = 0;
pub(super) const REPEAT: u8 = 1;

/// After a bad control byte, reading goes on where this many tokens in a row are valid.
const CONVINCING_TOKENS: usize = 8;

/// The kind of token that the control byte 1 starts.
pub(super) trait Repeat {
    const NAME: &'static str;
    const PAYLOAD_BYTES: usize;

    fn is_valid(&self, payload: &[u8]) -> bool;

    /// Reads the payload, which is all there, and ends the item.
    fn read<S: Sink>(&self, scan: &mut Scanner<S>);

    /// Some bytes were skipped, and what they would have produced is unknown.
    fn after_gap(&mut self, _sink: &mut impl Sink) {}
}

#[inline(always)]
pub(super) fn advance<R: Repeat, S: Sink>(repeat: &mut R, scan: &mut Scanner<S>) -> Parsed {
    let &control = scan.rest().first().ok_or(Stop::End)?;
    match control {
        LITERAL => {
            scan.need(16, "a literal")?;
            scan.field(8, Role::Control, "control", || Meaning::Text("literal".into()));
            let value = scan.literal_byte();
            scan.token(Token::Literal(value));
        }
        REPEAT => {
            scan.need(8 + 8 * R::PAYLOAD_BYTES as u64, R::NAME)?;
            let kind = || Meaning::Text(R::NAME.trim_start_matches("a ").into());
            scan.field(8, Role::Control, "control", kind);
            repeat.read(scan);
        }
        _ => scan.within(usize::MAX, |scan| skip_bad_control(repeat, scan, control)),
    }
    Ok(())
}

#[cold]
fn skip_bad_control<R: Repeat, S: Sink>(repeat: &mut R, scan: &mut Scanner<S>, control: u8) {
    let next_good = |stream: &[u8], from: BitPos| {
        let start = (from.byte() + 1..stream.len()).find(|&at| reads_well(repeat, &stream[at..]));
        BitPos::of_byte(start.unwrap_or(stream.len()))
    };
    let resume = scan.resume_point(next_good).unwrap_or(scan.at() + 8);
    let skipped = resume.byte() - scan.at().byte();
    scan.skip_damage(resume);
    scan.fault(FaultCode::BadControl, || {
        let skipped = counted(skipped, "byte");
        format!(
            "control byte {control:02x} is neither 00 (a literal) nor 01 ({}); {skipped} skipped",
            R::NAME
        )
    });
    repeat.after_gap(scan.sink);
}

fn reads_well<R: Repeat>(repeat: &R, mut bytes: &[u8]) -> bool {
    for _ in 0..CONVINCING_TOKENS {
        bytes = match bytes {
            [] => return true,
            [LITERAL, _, rest @ ..] => rest,
            [REPEAT, rest @ ..] => match rest.split_at_checked(R::PAYLOAD_BYTES) {
                Some((payload, rest)) if repeat.is_valid(payload) => rest,
                _ => return false,
            },
            _ => return false,
        };
    }
    true
}
