//! What `list` and `extract` do, on any bytes.
#![no_main]

#[expect(dead_code, reason = "the format is guessed")]
mod setup;

libfuzzer_sys::fuzz_target!(|file: &[u8]| lzscope::fuzzing::list(file, setup::options()));
