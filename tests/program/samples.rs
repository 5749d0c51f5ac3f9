//! Public streams in each format, written by other programs. They are not part of the project: see
//! [`crate::corpus`].

use std::fs;

use lzscope::codec::{Codec, Options, Parse};
use lzscope::model::Model;
use sha2::{Digest, Sha256};

use crate::Shell;
use crate::corpus::{canterbury, shared};

/// A line of `EXPECTED.tsv`.
struct Sample {
    file: String,
    from: String,
    flags: Vec<String>,
    sha256: String,
}

fn samples() -> Vec<Sample> {
    let folder = shared("samples");
    let path = |name: &str| folder.join(name).to_string_lossy().into_owned();
    let sample = |line: &str| {
        let [file, from, flags, _, sha256] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}");
        };
        let words = flags.split(' ').filter(|&word| word != "-");
        let flags = words.map(|word| if word.contains('/') { path(word) } else { word.into() });
        Sample {
            file: path(file),
            from: from.into(),
            flags: flags.collect(),
            sha256: sha256.into(),
        }
    };
    let table = fs::read_to_string(folder.join("EXPECTED.tsv")).unwrap();
    table.lines().skip(1).map(sample).collect()
}

#[test]
#[ignore = "needs the public files"]
fn every_sample_decodes_to_its_hash_and_adds_up() {
    let (shell, samples) = (Shell::new(), samples());
    assert!(samples.len() >= 261);
    for Sample { file, from, flags, sha256 } in samples {
        let mut words = vec!["decode", &file, "--from", &from];
        words.extend(flags.iter().map(String::as_str));
        let decoded = shell.run_words(b"", &words);
        assert_eq!((decoded.code, &decoded.stderr[..]), (0, ""), "{file}");
        assert_eq!(hex::encode(Sha256::digest(&decoded.stdout)), sha256, "{file}");

        // The sums hold under any settings, even those that give faults.
        let (stream, codec) = (fs::read(&file).unwrap(), from.parse().unwrap());
        for layer in Model::read(stream, &codec, &Options::default()).unwrap().layers() {
            let sums =
                layer.items().fold((0, 0), |sum, item| (sum.0 + item.bits, sum.1 + item.length));
            assert_eq!(sums, (8 * layer.stream().len() as u64, layer.output().len()), "{file}");
        }
    }
}

#[test]
#[ignore = "needs the public files"]
fn our_best_lz4_is_no_larger_than_the_reference_librarys() {
    let mut options = Options::default();
    (options.settings.level, options.settings.parse) = (Some(9), Some(Parse::Optimal));
    for plain in canterbury() {
        let ours = "lz4-block".parse::<Codec>().unwrap().encode(&plain, &options).unwrap();
        let best = lz4::block::CompressionMode::HIGHCOMPRESSION(12);
        let theirs = lz4::block::compress(&plain, Some(best), false).unwrap();
        assert!(ours.len() <= theirs.len(), "{} against {}", ours.len(), theirs.len());
    }
}
