//! The readers of bytes that are spelled as text, on any text.
#![no_main]

#[expect(dead_code, reason = "the format is guessed")]
mod setup;

libfuzzer_sys::fuzz_target!(|text: &[u8]| lzscope::fuzzing::read_text(text, setup::options()));
