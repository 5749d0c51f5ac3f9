//! What the screen says is known of a stream.

use super::*;
use crate::analysis::assurance::Verdict;
use crate::codec::testing::{bytes, encoded, prose, stream_of_each_format};
use crate::codec::{Fault, FaultCode};
use crate::model::{Loader, Reading};

impl Explorer {
    #[track_caller]
    fn claims_nothing(&mut self) -> &mut Self {
        let text = self.text();
        assert!(!text.contains('✓') && !text.contains("checksum holds"), "{text}");
        self
    }
}

#[test]
fn a_checksum_that_a_repair_wrote_never_comes_to_vouch() {
    let flushed = bytes("1f8b0800 00000000 00ff 00 0100 feff 61 00 0000 ffff");
    let routes = [
        "o y Esc",
        "u Ctrl-R",
        "o y Right Left Esc",
        "o y Enter gzip Enter Esc",
        "o y Enter gzip Enter Esc e : 4 Enter x",
        "o y Esc e : 4 Enter x u",
        "o y Esc e : 15 Enter x R",
        "e : 15 Enter x R",
        "c Enter y",
    ];
    for route in routes {
        let mut explorer = Explorer::reading("gzip", &flushed);
        for key in ["R"].into_iter().chain(route.split(' ')) {
            explorer.press(key).claims_nothing();
        }
        assert_eq!(explorer.model().fault_count(), 0, "{route}");
    }
}

#[test]
fn a_checksum_that_was_typed_does_not_vouch() {
    for (name, sound) in stream_of_each_format(MAT) {
        let read = |stream| Model::read(stream, &codec(name), &Options::default()).unwrap();
        if Verdict::of_model(&read(sound.clone())).checksums_held == 0 {
            continue;
        }
        let (mut doubted, mut vouched) = (0, 0);
        for at in 0..sound.len() {
            let mut damaged = sound.clone();
            damaged[at] ^= 0x55;
            let model = read(damaged);
            // The message quotes the right value, which shows whether that is what was hit.
            let stored = |fault: &Fault| {
                let gives = fault.reason.rsplit(' ').next()?;
                let right = u32::from_str_radix(gives, 16).ok()?;
                let is_here =
                    |bytes: &[u8]| bytes == right.to_le_bytes() || bytes == right.to_be_bytes();
                sound[at.saturating_sub(3)..sound.len().min(at + 4)]
                    .windows(4)
                    .any(is_here)
                    .then_some(())
            };
            let is_in_checksum = model
                .faults()
                .any(|fault| fault.code == FaultCode::Checksum && stored(fault).is_some());
            if !is_in_checksum && (vouched > 0 || model.fault_count() == 0) {
                continue;
            }
            let mut explorer = Explorer::searching_for(Duration::ZERO, name, model.stream());
            explorer.press(&format!("e : s{at} Enter {:02x}", sound[at]));
            assert!(explorer.model().stream() == sound);
            if is_in_checksum {
                explorer.claims_nothing().shows("only well-formed");
                explorer.press("Esc o y Esc").claims_nothing();
                doubted += 1;
            } else {
                explorer.shows(if name == "snappy" {
                    "checked piece by piece"
                } else {
                    "✓ checksum"
                });
                vouched += 1;
            }
        }
        assert!(doubted >= 4 && vouched == 1, "{name}");
    }
}

#[test]
fn bytes_outside_every_checksum_are_not_said_to_be_checked() {
    let stream = [&encoded("gzip", MAT)[..], b"and more"].concat();
    Explorer::reading("gzip", &stream).claims_nothing().shows("checked in part");

    // Only the headers and the index of this one have checksums.
    let encoder = liblzma::stream::Stream::new_easy_encoder(1, liblzma::stream::Check::None);
    let unsummed = crate::codec::testing::through_liblzma(b"some text", encoder.unwrap());
    Explorer::reading("xz", &unsummed).claims_nothing().shows("only well-formed");
}

#[test]
fn a_guessed_format_is_marked_also_after_an_edit() {
    let loader = Loader { reading: Reading::Auto, codec: None, options: Options::default() };
    let open = |name| Explorer::of(loader.model(encoded(name, &prose(1, 2000))).unwrap().value);
    open("lz77").shows("lz77 (a guess)").press("e g Right x").shows("lz77 (a guess)");
    assert!(!open("zlib").text().contains("guess"));
}

#[test]
fn a_fault_of_the_whole_file_is_given_no_starting_place() {
    let files: [(&str, &[u8]); 2] = [
        ("png", include_bytes!("../../../tests/reported/too-few-rows.png")),
        ("zip", include_bytes!("../../../tests/reported/joined.zip")),
    ];
    for (name, file) in files {
        let mut explorer = Explorer::reading(name, file);
        assert!(!explorer.shows("None of the usual").press("d").text().contains("seems to start"));
    }
}
