//! What `check` and `repair` do, on any bytes: no panic, and a repair is never itself damaged.
#![no_main]

mod setup;

use std::time::Duration;

use lzscope::analysis::{CauseCode, diagnose};
use lzscope::codec::Codec;

libfuzzer_sys::fuzz_target!(|stream: &[u8]| {
    let examine = |stream, format| diagnose(stream, format, &setup::options(), Duration::from_millis(15));
    let Ok(diagnosis) = examine(stream, setup::FORMAT.as_ref()) else { return };
    // A format without a signature cannot always be guessed, so a cause names it.
    let named = diagnosis.causes.iter().filter(|cause| cause.code == CauseCode::WrongFormat).find_map(|cause| {
        cause.message.split_once("--from ")?.1.split(' ').next()?.parse::<Codec>().ok()
    });
    if let Some(repaired) = diagnosis.repaired() {
        assert!(examine(repaired, named.as_ref().or(setup::FORMAT.as_ref())).unwrap().faults.is_empty());
    }
});
