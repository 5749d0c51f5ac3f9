use std::ops::Range;

use proptest::prelude::*;

use super::*;
use crate::analysis::assurance::Verdict;
use crate::codec::read::Harm;
use crate::codec::testing::{ZipStyle, codec, encoded, mutated, noise, png_with, seeded, zip};
use crate::codec::{FaultCode, Parse, Settings};

/// Invented words, some far more common than others. Unlike random letters, it has seams that fit.
pub(crate) fn text(size: usize) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(5);
    let mut syllable = || [b"bdklmnprst"[random.usize(..10)], b"aeiou"[random.usize(..5)]];
    let words: Vec<Vec<u8>> =
        (0..3000).map(|rank| (0..2 + rank % 3).flat_map(|_| syllable()).collect()).collect();
    let mut text = Vec::new();
    while text.len() < size {
        text.extend(&words[3000f64.powf(random.f64()) as usize - 1]);
        text.push(if random.u8(..9) == 0 { b'\n' } else { b' ' });
    }
    text.truncate(size);
    // It can then be the rows of a PNG too.
    text.iter_mut().step_by(1000).for_each(|filter| *filter = 0);
    text
}

/// The stream of another encoder, with several blocks.
pub(crate) fn stream(name: &str, plain: &[u8]) -> Vec<u8> {
    use std::io::Write;
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::default());
    plain
        .chunks(60_000)
        .for_each(|block| encoder.write_all(block).and_then(|()| encoder.flush()).unwrap());
    let zlib = encoder.finish().unwrap();
    let (raw, ours) = (&zlib[2..zlib.len() - 4], encoded("gzip", plain));
    match name {
        "gzip" => [&ours[..10], raw, &ours[ours.len() - 8..]].concat(),
        "deflate" => raw.to_vec(),
        "zip" => zip(ZipStyle::Plain, &[("a", &plain[..500]), ("b", &plain[500..])]),
        "png" => {
            png_with(&format!("000003e7 {:08x} 08 00 00 00 00", plain.len() / 1000), &zlib, 4096)
        }
        _ => zlib,
    }
}

fn overwritten(mut stream: Vec<u8>, at: usize, bytes: &[u8]) -> Vec<u8> {
    stream[at..at + bytes.len()].copy_from_slice(bytes);
    stream
}

fn recovered(name: &str, stream: Vec<u8>, marked: Option<Range<usize>>) -> Model {
    let mending = marked.map(|bytes| Mending::of([Stretch::new(bytes, Harm::Given)]).into());
    let model =
        read(stream.into(), &codec(name), &Options { mending, ..Options::default() }).unwrap();
    let model = bridged(&model, Reach::All, &Job::default()).unwrap().unwrap_or(model);
    assert_adds_up(&model);
    model
}

fn assert_adds_up(model: &Model) {
    let layer = &model.layers()[0];
    let (bits, bytes) =
        layer.items().fold((0, 0), |(bits, bytes), item| (bits + item.bits, bytes + item.length));
    assert_eq!((bits, bytes), (8 * layer.stream().len() as u64, layer.output().len()));
}

/// Asserts the right length and no wrong byte, and returns the share of the bytes that are unknown.
#[track_caller]
fn unknown_share(model: &Model, plain: &[u8]) -> f64 {
    let layer = model.last_layer();
    assert_eq!(layer.output().len(), plain.len());
    let is_wrong =
        |&offset: &usize| layer.known_byte(offset).is_some_and(|byte| byte != plain[offset]);
    assert_eq!((0..plain.len()).find(is_wrong), None);
    layer.findings().unknown.count() as f64 / plain.len() as f64
}

fn harms(model: &Model) -> Vec<Harm> {
    given(model.options()).iter().map(|stretch| stretch.harm).collect()
}

#[test]
fn zeros_are_bridged_in_every_container() {
    let plain = text(180_000);
    for name in ["gzip", "zlib", "zip", "png"] {
        let model = recovered(name, overwritten(stream(name, &plain), 26_000, &[0; 512]), None);
        assert!(unknown_share(&model, &plain) < 0.25, "{name}");
        assert_eq!(harms(&model), [Harm::Blanked(0)]);
        assert!(!is_made_whole(&model));
    }
}

#[test]
fn a_marked_stretch_is_bridged_without_a_size_or_a_checksum() {
    let plain = text(180_000);
    let damaged = overwritten(stream("deflate", &plain), 26_000, &noise(1, 512));
    assert!(unknown_share(&recovered("deflate", damaged, Some(26_000..26_512)), &plain) < 0.25);
}

#[test]
fn the_counters_of_a_log_do_not_lead_to_a_wrong_length() {
    let mut random = fastrand::Rng::with_seed(1);
    let line =
        |number| format!("{number:05} pump-{} at {}\n", random.u8(..8), random.u16(900..1100));
    let plain = (0..6000).map(line).collect::<String>().into_bytes();
    for at in [7000, 9216, 15_000] {
        unknown_share(
            &recovered("gzip", overwritten(stream("gzip", &plain), at, &[0; 512]), None),
            &plain,
        );
    }
}

#[test]
fn the_short_matches_of_an_optimal_parse_are_not_taken_for_noise() {
    let (plain, settings) =
        (text(120_000), Settings { parse: Some(Parse::Optimal), ..Settings::default() });
    let sound = codec("gzip").encode(&plain, &settings.into()).unwrap();
    let model = recovered("gzip", overwritten(sound, 20_000, &[0; 512]), None);
    unknown_share(&model, &plain);
    assert_eq!(harms(&model), [Harm::Blanked(0)]);
}

#[test]
fn a_stretch_may_hide_the_head_of_a_chunk() {
    let plain = text(180_000);
    let file = stream("png", &plain);
    let head = memchr::memmem::find_iter(&file, b"IDAT").nth(6).unwrap();
    let model = recovered("png", overwritten(file, head - 200, &[0; 512]), None);
    assert!(unknown_share(&model, &plain) < 0.7);
}

#[test]
fn both_ends_of_noise_are_found() {
    let plain = text(180_000);
    for (seed, name) in (0..4).zip(["gzip", "zlib"].into_iter().cycle()) {
        let at = 24_000 + 1500 * seed as usize;
        let model = recovered(name, overwritten(stream(name, &plain), at, &noise(seed, 512)), None);
        assert!(unknown_share(&model, &plain) < 0.35);
        let [Stretch { bytes, harm: Harm::Overwritten, .. }] = &given(model.options())[..] else {
            panic!("{name}")
        };
        assert!(bytes.start <= at && at + 512 <= bytes.end && bytes.len() < 1100, "{bytes:?}");
    }
}

#[test]
fn lost_bytes_and_several_stretches_are_each_measured() {
    let plain = text(180_000);
    let mut damaged =
        overwritten(overwritten(stream("gzip", &plain), 5000, &[0; 300]), 12_000, &[0xff; 300]);
    damaged.drain(45_000..45_400);
    let model = recovered("gzip", damaged, None);
    assert!(unknown_share(&model, &plain) < 0.5);
    assert_eq!(harms(&model), [Harm::Blanked(0), Harm::Blanked(0xff), Harm::Slipped]);
}

#[test]
fn zeros_over_the_tables_cost_that_block_alone() {
    let plain = text(180_000);
    let sound = recovered("gzip", stream("gzip", &plain), None);
    let sections = &sound.layers()[0].stats().sections;
    let block =
        sections.iter().find(|block| block.offset >= 60_000 && block.table_bits > 0).unwrap();
    let model = recovered(
        "gzip",
        overwritten(sound.stream().to_vec(), block.bit.byte() - 100, &[0; 512]),
        None,
    );
    unknown_share(&model, &plain);
    assert!((170_000..180_000).any(|offset| model.last_layer().known_byte(offset).is_some()));
}

#[test]
fn a_stretch_that_hides_the_end_of_a_block_leaves_no_stale_length() {
    let plain = text(180_000);
    let sound = recovered("gzip", stream("gzip", &plain), None);
    let end = sound.layers()[0].item_at_offset(119_999).unwrap().bit.byte();
    let damaged = overwritten(sound.stream().to_vec(), end - 9000, &[0; 300]);
    unknown_share(
        &recovered("gzip", overwritten(damaged, end - 400, &noise(1, 600)), None),
        &plain,
    );
}

#[test]
fn a_zeroed_tail_invents_nothing() {
    let plain = text(100_000);
    let start = &stream("gzip", &plain)[..20_000];
    // The tokens of so many zeros would pass the limit.
    let options = Options { max_size: 200_000, ..Options::default() };
    let model = read([start, &[0; 500_000]].concat().into(), &codec("gzip"), &options).unwrap();
    for model in [model, recovered("gzip", [start, &[0; 9000]].concat(), None)] {
        assert!(plain.starts_with(model.plain()) && model.plain().len() > 50_000);
    }
}

#[test]
fn after_a_lost_start_every_later_block_is_read() {
    let plain = text(180_000);
    for (name, cut) in [("gzip", 700), ("zlib", 701), ("deflate", 702), ("deflate", 703)] {
        let (damaged, mut options) = (stream(name, &plain).split_off(cut), Options::default());
        let format = without_start(&damaged, &mut options).unwrap();
        let model = read(damaged.into(), &format, &options).unwrap();
        let (layer, size) = (model.last_layer(), model.plain().len());
        assert!(size >= 120_000, "{name}");
        let is_right = |offset| {
            layer.known_byte(offset).is_none_or(|byte| byte == plain[plain.len() - size + offset])
        };
        assert!((0..size).all(is_right), "{name}");
    }
    let holder = [&noise(1, 900)[..], &stream("zlib", &plain)].concat();
    let table = [&[7; 300][..], &[0, 0, 0, 0xff, 0xff].repeat(200)].concat();
    for other in [holder, table] {
        assert_eq!(without_start(&other, &mut Options::default()), None);
    }
}

#[test]
fn marked_stored_bytes_cost_only_themselves() {
    let plain = noise(3, 100_000);
    for name in ["zlib", "deflate"] {
        let model = recovered(name, encoded(name, &plain), Some(7000..7512));
        assert_eq!((unknown_share(&model, &plain) * 100_000.0).round(), 512.0);
    }
}

#[test]
fn a_format_that_does_not_bridge_gives_up_the_marked_tokens() {
    let model = recovered("lz77", encoded("lz77", b"abcdefgh"), Some(4..8));
    assert_eq!(
        model.last_layer().findings().unknown.ranges().collect::<Vec<_>>(),
        vec![Range { start: 2, end: 4 }]
    );
    assert_eq!(model.faults().next().unwrap().code, FaultCode::Stretch);
}

#[test]
fn a_reference_is_verified_only_by_the_checksum() {
    let (plain, job) = (text(180_000), Job::default());
    for name in ["gzip", "zlib", "zip", "png"] {
        let model = recovered(name, overwritten(stream(name, &plain), 26_000, &[0; 512]), None);
        let filled = |reference: &[u8]| {
            with_values(&model, values_from(&model.layers()[0], reference), &job).unwrap()
        };
        let mut older = [b"an older start ", &plain[3000..170_000]].concat();
        let whole = filled(&older);
        assert_adds_up(&whole);
        assert!(is_made_whole(&whole) && whole.plain() == plain, "{name}");

        older[gaps(&model.layers()[0]).next().unwrap().offset - 2900] ^= 1;
        let wrong = filled(&older);
        let findings = wrong.last_layer().findings();
        assert!(
            !is_made_whole(&wrong)
                && findings.guessed == findings.unknown
                && !findings.guessed.is_empty()
        );
        assert!(values_from(&model.layers()[0], &noise(1, 9000)).is_empty());
    }
}

#[test]
fn guesses_are_mostly_right_and_never_known() {
    let plain = text(180_000);
    let model = recovered("gzip", overwritten(stream("gzip", &plain), 26_000, &[0; 512]), None);
    let filled = guessed(&model, &Job::default()).unwrap().unwrap();
    let layer = filled.last_layer();
    assert_eq!(layer.findings().unknown, model.last_layer().findings().unknown);
    let guesses: Vec<bool> = (0..plain.len())
        .filter_map(|offset| Some(layer.guessed_byte(offset)? == plain[offset]))
        .collect();
    assert!(guesses.len() > layer.findings().unknown.count() / 2);
    assert!(guesses.iter().filter(|&&is_right| is_right).count() > guesses.len() * 9 / 10);
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn any_marks_on_any_damage_give_items_that_add_up(seed: u64, start in 0..2500usize, size in 1..600usize) {
        let mut random = fastrand::Rng::with_seed(seed);
        let name = random.choice(["gzip", "zlib", "deflate", "zip", "png"]).unwrap();
        let plain = if random.bool() { text(5000) } else { noise(seed, 5000) };
        let sound = match name {
            "png" => png_with("000003e7 00000005 08 00 00 00 00", &encoded("zlib", &plain), random.usize(1..700)),
            _ => stream(name, &plain),
        };
        let damaged = if random.bool() { mutated(&sound, &mut random) } else { sound };
        guessed(&recovered(name, damaged, Some(start..start + size)), &Job::default()).unwrap();
    }
}

#[test]
fn zeros_in_a_format_that_is_not_bridged_still_make_no_data() {
    use crate::codec::testing::{codec, encoded, prose};

    for name in ["snappy", "snappy-raw", "lz10"] {
        let mut stream = encoded(name, &prose(1, 20_000));
        stream[5000..5512].fill(0);
        let model = Model::read(stream, &codec(name), &Options::default()).unwrap();
        let salvaged = bridged(&model, Reach::All, &Job::default()).unwrap().unwrap();
        let layer = salvaged.last_layer();
        // A reader that is out of step behind the zeros can take a byte of a match for a literal.
        let zeros = (0..layer.output_len()).filter(|&at| layer.known_byte(at) == Some(0)).count();
        assert!(zeros < 20, "{name}: {zeros}");
    }
}

fn is_made_whole(model: &Model) -> bool {
    Verdict::of_model(model).filled_in.is_some()
}
