use proptest::prelude::*;

use super::*;
use crate::codec::Parse;
use crate::codec::testing::{
    as_row, codec, decoded, encoded, inputs, noise, prose, seeded, setups, stream_of_each_format,
};

fn assert_round_trip(codec: &Codec, settings: Settings, plain: &[u8]) {
    let options = Options::from(settings);
    let decoded = codec.decode(&codec.encode(plain, &options).unwrap(), &options).unwrap();
    assert_eq!(decoded.faults, [], "{codec} {settings:?}");
    assert!(decoded.bytes == plain, "{codec} {settings:?} on {} bytes", plain.len());
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn every_stream_comes_back(plain in inputs(), (codec, settings) in setups()) {
        assert_round_trip(&codec, settings, &plain);
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn every_format_is_read_whoever_wrote_it(plain in inputs()) {
        for (name, stream) in stream_of_each_format(&plain) {
            let decoded = codec(name).decode(&stream, &Options::default()).unwrap();
            let content = if name == "png" { as_row(&plain) } else { plain.clone() };
            prop_assert!(decoded.is_sound() && decoded.bytes == content, "{name}");
        }
    }
}

#[test]
fn awkward_inputs_come_back_in_every_format_and_parse() {
    let long = |tail: &[u8]| [&prose(1, 4200), tail].concat();
    let awkward = [
        vec![],
        vec![0],
        b"A".to_vec(),
        vec![0; 5],
        b"ABAB".to_vec(),
        b"ABAB\0".to_vec(),
        vec![7; 70_000],
        long(b"xyzxyz"),
        long(&[0; 9]),
    ];
    for format in Format::all().filter(|format| format.can_write()) {
        for (parse, plain) in
            Parse::ALL.into_iter().flat_map(|parse| awkward.iter().map(move |plain| (parse, plain)))
        {
            assert_round_trip(
                &format.into(),
                Settings { parse: Some(parse), ..Settings::default() },
                plain,
            );
        }
    }
}

#[test]
fn the_output_does_not_depend_on_the_threads() {
    let plain = [prose(1, 700_000), noise(1, 100_000), vec![0; 600_000]].concat();
    for (name, parse) in [("lz77", Parse::Optimal), ("gzip", Parse::Lazy), ("gzip", Parse::Optimal)]
    {
        let settings = Settings { parse: Some(parse), level: Some(1), ..Settings::default() };
        let [alone, together] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| codec(name).encode(&plain, &settings.into()).unwrap())
        });
        assert!(alone == together, "{name} {parse:?}");
        assert!(codec(name).decode(&alone, &Options::default()).unwrap().bytes == plain);
    }
}

#[test]
fn names_are_parsed_and_chains_are_limited() {
    assert_eq!(codec("RLE + Huf_LZ77").to_string(), "rle+huf-lz77");
    assert_eq!("lz78".parse::<Codec>(), Err(Error::UnknownFormat("lz78".into())));
    assert_eq!(["rle"; 9].join("+").parse::<Codec>(), Err(Error::TooManyStages(9)));
}

#[test]
fn settings_out_of_range_are_refused_with_the_range() {
    let refusal = |name: &str, settings: Settings| {
        codec(name).encode(b"", &settings.into()).unwrap_err().to_string()
    };
    let none = Settings::default();
    assert_eq!(
        refusal("rle+packed", Settings { window: Some(4096), ..none }),
        "window 4096 is out of range: packed takes 1 to 4095"
    );
    assert_eq!(
        refusal("rle", Settings { level: Some(23), ..none }),
        "level 23 is out of range: lzscope takes 0 to 22"
    );
    assert_eq!(
        refusal("lz77", Settings { min_match: Some(9), max_match: Some(4), ..none }),
        "min-match 9 is above max-match 4"
    );
    assert!(refusal("png", none).starts_with("png can be read but not written"));
}

#[test]
fn output_past_the_limit_is_refused_to_the_byte() {
    for name in ["rle", "lz77", "gzip"] {
        let stream = encoded(name, &[0; 100_000]);
        let read = |max_size| {
            codec(name).decode(&stream, &Options { max_size, ..Options::default() }).map(drop)
        };
        assert_eq!(read(100_000), Ok(()));
        assert_eq!(read(99_999), Err(Error::OutputTooLarge(99_999)));
    }
}

#[test]
fn unknown_bytes_stay_unknown_in_the_next_layer() {
    // The rle stream 00 41 ?? ?? ?? ?? 00 42, whose middle a bad distance hides.
    let result = decoded("rle+lz77", "0000 0041 01 0000 04 0000 0042");
    assert_eq!(result.bytes, b"A\0\0B");
    assert!(result.unknown_ranges().eq(std::iter::once(1..3)));
}

#[test]
fn faults_past_a_thousand_are_only_counted() {
    let result = decoded("lz77", &"01000003".repeat(5000));
    assert_eq!((result.faults.len(), result.fault_count, result.bytes.len()), (1000, 5000, 15_000));
}

#[test]
fn a_cancelled_job_stops_the_work() {
    let options = Options::default();
    options.job.cancel();
    assert_eq!(codec("gzip").encode(b"abc", &options), Err(Error::Cancelled));
}
