//! What `check` and `repair` do, on any bytes: no panic, and a repair is never itself damaged.
#![no_main]

mod setup;

use std::time::Duration;

use lzscope::analysis::{CauseCode, diagnose};

libfuzzer_sys::fuzz_target!(|stream: &[u8]| {
    let examine = |stream| diagnose(stream, setup::FORMAT.as_ref(), &setup::options(), Duration::from_millis(15));
    let Ok(diagnosis) = examine(stream) else { return };
    // Such a repair reads in the format that the cause names, which cannot be guessed.
    let needs_format = diagnosis.causes.iter().any(|cause| cause.code == CauseCode::WrongFormat);
    if let Some(repaired) = diagnosis.repaired().filter(|_| !needs_format) {
        assert!(examine(repaired).unwrap().faults.is_empty());
    }
});
