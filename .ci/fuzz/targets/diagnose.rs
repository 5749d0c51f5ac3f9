//! What `check` and `repair` do, on any bytes: no panic, and a repair is never itself damaged.
#![no_main]

mod setup;

use std::time::Duration;

use lzscope::analysis::diagnose;

libfuzzer_sys::fuzz_target!(|stream: &[u8]| {
    let examine = |stream| diagnose(stream, setup::FORMAT.as_ref(), &setup::options(), Duration::from_millis(15));
    let Ok(diagnosis) = examine(stream) else { return };
    if let Some(repaired) = diagnosis.repaired() {
        assert!(examine(repaired).unwrap().faults.is_empty());
    }
});
