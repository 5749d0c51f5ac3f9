//! The tokens of one run of the range coder, each with its share of the stream.

use super::LONGEST_MATCH;
use super::model::{Model, Packet};
use super::range::{Coder, RangeDecoder};
use crate::codec::read::{History, Parsed, Scanner, Sink, Stop};
use crate::codec::{BitPos, Cost, FaultCode, Flaw, Meaning, Reuse, Role, Token};
use crate::text::{counted, grouped, quoted_byte};

/// No token takes more of the stream.
const MOST_TOKEN_BYTES: usize = 32;

/// Why the tokens stopped coming.
pub(super) enum Pause {
    SinkIsFull,
    /// The output has come to the end that was given.
    AtSize,
    EndMark,
    /// The open item breaks a rule. All after it would be noise.
    Broken(Flaw),
}

/// Reads the first five bytes. The position is then in the last of them.
pub(super) fn start_coder<S: Sink>(scan: &mut Scanner<S>) -> Parsed<Result<Coder, Flaw>> {
    const NAME: &str = "range coder";

    let &[first, code @ ..] =
        scan.rest().first_chunk::<5>().ok_or(Stop::CutShort("the range coder's start"))?;
    let coder =
        Coder { range: u32::MAX, code: u32::from_be_bytes(code), next: scan.at().byte() + 5 };
    scan.take_bytes(4, NAME)?;
    if first != 0 || coder.code == coder.range {
        let reason = "the range coder's bytes must start with 00, and not go on with ff ff ff ff";
        return Ok(Err(Flaw::new(FaultCode::BadBlock, reason)));
    }
    scan.structure(NAME, || "a zero, and the bytes that it reads ahead".into());
    Ok(Ok(coder))
}

/// Reads what is left of the last byte that the coder took. An encoder leaves its code at 0.
pub(super) fn end_coder<S: Sink>(scan: &mut Scanner<S>, coder: Coder) -> Result<(), Flaw> {
    if coder.code != 0 {
        return Err(Flaw::new(
            FaultCode::BadBlock,
            "the range coder does not end where the data does",
        ));
    }
    scan.padding(BitPos::of_byte(coder.next));
    Ok(())
}

/// Reads tokens until the output comes to `end`. With `wants_mark`, it goes on to read the end mark.
pub(super) fn read_tokens<S: Sink>(
    scan: &mut Scanner<S>,
    (model, coder): (&mut Model, &mut Coder),
    history: History,
    (end, wants_mark): (usize, bool),
) -> Parsed<Pause> {
    let mut spent = coder.spent();
    loop {
        let mut decoder =
            RangeDecoder { coder: *coder, bytes: scan.stream.bytes, start: scan.stream.start };
        let unsound = if S::HAS_TAPE {
            pass_plain_tokens(scan, model, &mut decoder, history, end)
        } else {
            None
        };
        if S::HAS_TAPE {
            spent = scan.at().0 * Cost::PER_BIT;
        }
        let offset = scan.sink.offset();
        if unsound.is_none() && offset == end && !wants_mark {
            *coder = decoder.coder;
            return Ok(Pause::AtSize);
        }
        let mut marks = [None; 2];
        let packet = unsound.unwrap_or_else(|| {
            let mark = |coder| marks = [marks[1], Some(coder)];
            model.read(
                &mut decoder,
                offset - history.start,
                |distance| scan.sink.byte_back(distance),
                mark,
            )
        });
        *coder = decoder.coder;
        if coder.next > scan.stream.end() {
            return Err(Stop::CutShort("a token"));
        }
        spent = describe(scan, packet, spent, marks.into_iter().flatten().chain([*coder]));

        let token = match packet {
            Packet::Literal(value) => Token::Literal(value),
            Packet::Copy(copy, _) => Token::Match(copy),
            Packet::EndMark => return Ok(Pause::EndMark),
        };
        if token.length() > end - offset {
            let excess = counted(token.length() - (end - offset), "byte");
            let reason = format!("a token passes the stated size by {excess}");
            return Ok(Pause::Broken(Flaw::new(FaultCode::BadBlock, reason)));
        }
        if let Some(flaw) = token.copy().and_then(|copy| history.flaw(copy.distance(), offset)) {
            return Ok(Pause::Broken(flaw));
        }
        scan.token(token);
        if !scan.sink.wants_more() {
            return Ok(Pause::SinkIsFull);
        }
    }
}

/// Gives the open item a field up to each of the coder's states. Returns how much is spent then.
#[inline(always)]
fn describe<S: Sink>(
    scan: &mut Scanner<S>,
    packet: Packet,
    start: u64,
    states: impl Iterator<Item = Coder>,
) -> u64 {
    let names: &[(Role, &'static str)] = match packet {
        Packet::Literal(_) => &[(Role::Control, "kind"), (Role::Literal, "value")],
        _ => &[(Role::Control, "kind"), (Role::Length, "length"), (Role::Distance, "distance")],
    };
    let mut spent = start;
    for (&(role, name), coder) in names.iter().zip(states) {
        let before = std::mem::replace(&mut spent, coder.spent());
        let bits = BitPos(spent / Cost::PER_BIT) - scan.at();
        let share = || Meaning::Share(Cost::of_units(spent - before), value_of(packet, role));
        scan.field_of_any_size(bits, role, name, share);
    }
    if !matches!(packet, Packet::EndMark) {
        let reuse = if let Packet::Copy(_, reuse) = packet { reuse } else { None };
        let cost = Some(Cost::of_units(spent - start));
        scan.sink.annotate(|extras| (extras.cost, extras.reuse) = (cost, reuse));
    }
    spent
}

fn value_of(packet: Packet, role: Role) -> String {
    match (packet, role) {
        (Packet::Literal(_), Role::Control) => "literal".into(),
        (Packet::Literal(value), _) => quoted_byte(value),
        (Packet::Copy(_, None) | Packet::EndMark, Role::Control) => "match".into(),
        (Packet::Copy(_, Some(Reuse::Short)), _) => "short repeat".into(),
        (Packet::Copy(_, Some(reuse)), Role::Control) => {
            format!("repeat of {}", reuse.description())
        }
        (Packet::Copy(copy, _), Role::Length) => copy.length().to_string(),
        (Packet::Copy(copy, _), _) => grouped(copy.distance()),
        (Packet::EndMark, Role::Length) => "unused".into(),
        (Packet::EndMark, _) => "the largest, which ends the stream".into(),
    }
}

/// Hands on sound tokens for as long as they come. A token cannot be read twice, so the first other
/// one is returned, with the scanner before it.
#[inline(never)]
fn pass_plain_tokens<S: Sink>(
    scan: &mut Scanner<S>,
    model: &mut Model,
    kept: &mut RangeDecoder,
    history: History,
    end: usize,
) -> Option<Packet> {
    let (offset, last_start) =
        (scan.sink.offset(), scan.stream.end().saturating_sub(MOST_TOKEN_BYTES));
    let (mut decoder, mut before, mut unsound) = (RangeDecoder { ..*kept }, kept.coder, None);
    scan.sink.append(
        history.start,
        #[inline(always)]
        |tape| {
            let (mut position, size) = (offset - history.start, end - history.start);
            // The model looks at any byte of the window.
            if tape.reach() < position.min(history.window) {
                return;
            }
            while position < size && decoder.coder.next < last_start && tape.takes(LONGEST_MATCH) {
                match model.read(&mut decoder, position, |distance| tape.byte_back(distance), drop)
                {
                    Packet::Literal(value) => {
                        tape.literal(value);
                        position += 1;
                    }
                    Packet::Copy(copy, _)
                        if copy.distance() <= position.min(history.window)
                            && copy.length() <= size - position =>
                    {
                        tape.copy(copy);
                        position += copy.length();
                    }
                    other => {
                        unsound = Some(other);
                        return;
                    }
                }
                before = decoder.coder;
            }
        },
    );
    kept.coder = decoder.coder;
    scan.continue_at(BitPos(before.spent() / Cost::PER_BIT));
    unsound
}
