//! Text or zeros were written into the file between two members.

use super::{Outcome, Undone, follow};
use crate::analysis::diagnose::case::Case;
use crate::analysis::diagnose::{Cause, CauseCode, Proof};
use crate::codec::{FaultCode, joined};
use crate::text::counted;

pub(super) fn between_members(case: &Case) -> Outcome {
    let Some(damaged) = case.damaged() else { return Ok(None) };
    let gaps = damaged
        .model
        .faults()
        .take_while(|fault| fault.code == FaultCode::StrayData && fault.layer == 1);
    let gaps: Vec<_> = gaps.map(|fault| fault.span().bytes()).collect();
    let Some(first) = gaps.first() else { return Ok(None) };

    let starts = [0].into_iter().chain(gaps.iter().map(|gap| gap.end));
    let ends = gaps.iter().map(|gap| gap.start).chain([case.bytes.len()]);
    let kept: Vec<&[u8]> = starts.zip(ends).map(|(start, end)| &case.bytes[start..end]).collect();
    let size = counted(gaps.iter().map(|gap| gap.len()).sum::<usize>(), "byte");
    let stray = || gaps.iter().map(|gap| &case.bytes[gap.clone()]);
    let are_zeros = stray().flatten().all(|&byte| byte == 0);
    let is_text = stray().all(|bytes| {
        str::from_utf8(bytes).is_ok_and(|text| {
            text.chars().all(|letter| !letter.is_control() || letter.is_whitespace())
        })
    });
    let (code, what) = match (are_zeros, is_text) {
        (true, _) => {
            (CauseCode::Zeroed, "zeros, which may be padding or a member that was overwritten")
        }
        (_, true) => (CauseCode::StrayData, "text"),
        // Other bytes may well be a member that is damaged, and cutting that mends nothing.
        _ => return Ok(None),
    };
    let message =
        format!("between the members, from {:#x} on, the file has {size} of {what}", first.start);
    let proof = Proof::of_bytes(&case.bytes[first.clone()], |_| are_zeros || is_text);
    let cause =
        Cause::new(code, message, format!("cut the {size} between the members")).proved_by(proof);
    follow(case, Undone::new(cause, joined(&kept)?).dropping_data())
}
