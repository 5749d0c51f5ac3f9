//! Public test files, which are not part of the project. They are read from `../shared`, or from the
//! folder that `LZSCOPE_SHARED` names, by `cargo test -- --ignored`.

use std::fs;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use lzscope::codec::{Codec, Options};
use lzscope::model::Model;

use crate::Shell;

pub fn shared(folder: &str) -> PathBuf {
    let default = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared");
    std::env::var_os("LZSCOPE_SHARED").map_or_else(default, PathBuf::from).join(folder)
}

fn files(folder: &Path, ending: &str) -> Vec<PathBuf> {
    let entries = walkdir::WalkDir::new(folder)
        .sort_by_file_name()
        .into_iter()
        .flatten()
        .filter(|entry| entry.file_type().is_file());
    entries
        .map(walkdir::DirEntry::into_path)
        .filter(|path| path.to_string_lossy().ends_with(ending))
        .collect()
}

pub fn canterbury() -> Vec<Vec<u8>> {
    let is_data = |path: &PathBuf| !path.ends_with("SHA1SUM") && !path.ends_with("SOURCES.txt");
    files(&shared("corpus/canterbury"), "")
        .into_iter()
        .filter(is_data)
        .map(|path| fs::read(path).unwrap())
        .collect()
}

/// What other decoders make of a file.
fn independently_decoded(format: &str, file: &[u8]) -> Option<Vec<u8>> {
    let mut plain = Vec::new();
    match format {
        "gzip" => _ = flate2::read::MultiGzDecoder::new(file).read_to_end(&mut plain).ok()?,
        "deflate" => _ = flate2::read::DeflateDecoder::new(file).read_to_end(&mut plain).ok()?,
        "zip" => {
            let mut archive = zip::ZipArchive::new(Cursor::new(file)).ok()?;
            (0..archive.len()).try_for_each(|index| {
                archive.by_index(index).ok()?.read_to_end(&mut plain).ok().map(drop)
            })?;
        }
        _ => {
            let (mut rest, mut image) = (file.strip_prefix(b"\x89PNG\r\n\x1a\n")?, Vec::new());
            while let Some((length, chunk)) = rest.split_first_chunk() {
                let (body, after) =
                    chunk.split_at_checked(4 + u32::from_be_bytes(*length) as usize)?;
                image.extend(body.strip_prefix(b"IDAT").unwrap_or_default());
                rest = after.get(4..)?;
            }
            flate2::read::ZlibDecoder::new(&image[..]).read_to_end(&mut plain).ok()?;
        }
    }
    Some(plain)
}

/// Checks the files that another decoder can read, and says how many those were.
fn agree_with_others(format: &str, paths: impl IntoIterator<Item = PathBuf>) -> usize {
    let check = |path: PathBuf| {
        let file = fs::read(&path).ok()?;
        let (expected, bits) = (independently_decoded(format, &file)?, 8 * file.len() as u64);
        let model = Model::read(file, &format.parse().unwrap(), &Options::default()).unwrap();
        assert_eq!(model.faults().next(), None, "{path:?}");
        assert!(model.plain() == expected, "{path:?}");
        assert_eq!(model.last_layer().items().map(|item| item.bits).sum::<u64>(), bits, "{path:?}");
        Some(())
    };
    paths.into_iter().filter_map(check).count()
}

#[test]
#[ignore = "needs the shared files"]
fn streams_of_other_programs_decode() {
    let streams = files(&shared("vectors"), ".stream");
    assert_eq!(streams.len(), 113);
    for path in streams {
        let codec: Codec =
            path.parent().unwrap().file_name().unwrap().to_str().unwrap().parse().unwrap();
        let decoded = codec.decode(&fs::read(&path).unwrap(), &Options::default()).unwrap();
        assert!(
            decoded.faults.is_empty()
                && decoded.bytes == fs::read(path.with_extension("plain")).unwrap(),
            "{path:?}"
        );
    }
}

#[test]
#[ignore = "needs the shared files"]
fn canterbury_comes_back_at_the_known_sizes() {
    let shell = Shell::new();
    for (plain, name) in canterbury()
        .iter()
        .flat_map(|plain| ["rle", "lz77", "huf-lz77", "jpack"].map(|name| (plain, name)))
    {
        let stream = shell.pipe(plain, &format!("encode -c {name}")).bytes();
        assert!(shell.pipe(&stream, &format!("decode --from {name}")).bytes() == *plain);
    }
    let alice = fs::read(shared("corpus/canterbury/alice29.txt")).unwrap();
    let sizes = ["greedy", "optimal"].map(|parse| {
        shell.pipe(&alice, &format!("encode --level 9 --parse {parse}")).bytes().len()
    });
    assert_eq!(sizes, [134_920, 130_536]);
}

#[test]
#[ignore = "needs the shared files"]
fn canterbury_as_gzip_is_below_gzip_and_zopfli() {
    let shell = Shell::new();
    for (parse, to_beat) in [("lazy", 730_625), ("optimal", 669_501)] {
        let size = |plain: &Vec<u8>| {
            let stream =
                shell.pipe(plain, &format!("encode -c gzip --level 9 --parse {parse}")).bytes();
            assert!(independently_decoded("gzip", &stream).as_ref() == Some(plain));
            stream.len()
        };
        let total: usize = canterbury().iter().map(size).sum();
        assert!(total <= to_beat, "{parse}: {total}");
    }
}

#[test]
#[ignore = "needs the shared files"]
fn the_public_png_zip_and_deflate_files_agree_with_other_decoders() {
    for (format, ending) in [("png", ".png"), ("zip", ".zip"), ("deflate", ".raw")] {
        let paths = files(&shared("corpus"), ending);
        assert!(!paths.is_empty());
        assert_eq!(agree_with_others(format, paths.clone()), paths.len(), "{format}");
    }
}

#[test]
#[ignore = "needs the files that a Linux system installs"]
fn installed_files_agree_with_other_decoders() {
    let some = |ending| files(Path::new("/usr/share"), ending).into_iter().take(200);
    let checked = [("gzip", ".gz"), ("png", ".png"), ("zip", ".jar")]
        .map(|(format, ending)| agree_with_others(format, some(ending)));
    println!("gzip, PNG and JAR files checked: {checked:?}");
    assert!(checked.iter().sum::<usize>() > 0);
}

#[test]
#[ignore = "needs the shared files"]
fn each_damaged_case_gets_its_result() {
    let plain = fs::read(shared("cases/log.plain")).unwrap();
    let shell = files(&shared("cases"), "").iter().fold(Shell::new(), |shell, path| {
        shell.with(path.file_name().unwrap().to_str().unwrap(), fs::read(path).unwrap())
    });
    let restored = [
        ("hex-text", "auto"),
        ("base64-text", "auto"),
        ("decimal-text", "auto"),
        ("utf8-encoded", "auto"),
        ("utf16", "auto"),
        ("newlines", "auto"),
    ];
    let restored = [
        &restored[..],
        &[
            ("leading-data", "gzip"),
            ("small-window", "zlib"),
            ("sync-flush", "deflate"),
            ("bit-flip", "auto"),
        ],
    ]
    .concat();
    for &(cause, from) in restored.iter().chain(&[
        ("replacement-characters", "auto"),
        ("wrong-format", "zlib"),
        ("cut-off", "auto"),
    ]) {
        let report = shell.run(&format!("check {cause}.bin --from {from} --json")).exits(1).json();
        assert_eq!(
            report["causes"]
                .as_array()
                .unwrap()
                .iter()
                .map(|cause| &cause["code"])
                .collect::<Vec<_>>(),
            [cause]
        );
        let repair = shell.run(&format!("repair {cause}.bin --from {from} -o -"));
        match restored.contains(&(cause, from)) {
            true => assert!(
                shell.pipe(&repair.bytes(), &format!("decode --from {from}")).bytes() == plain,
                "{cause}"
            ),
            false => assert!(repair.exits(1).stdout.is_empty()),
        }
    }

    assert!(shell.run("decode two-members.gz").bytes() == plain);
    let warning = &shell.run("check trailing-data.gz --json").exits(0).json()["warnings"][0];
    assert!(warning["code"] == "trailing-data" && warning["bit"] == 1637 * 8);
    shell.run("decode preset.zlib --from zlib").exits(1).says("needs-dictionary");
    assert!(shell.run("decode preset.zlib --dictionary preset.dictionary").bytes() == plain);
    assert!(
        shell.run("decode no-directory.zip --salvage").exits(1).says("truncated").stdout == plain
    );
}
