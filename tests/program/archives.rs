//! `list` and `extract`, and `--entry` with the names that they give.

use std::fs;
use std::io::Write;
use std::os::unix::fs::{MetadataExt, symlink};

use tar::EntryType;

use super::{Shell, gzip, log};

const TIME: u64 = 1_600_000_000;

/// Each entry has a name, a type, a mode, and its data or its target. No name is checked.
fn tar(entries: &[(&str, EntryType, u32, &[u8])]) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for &(name, kind, mode, data) in entries {
        let mut header = tar::Header::new_ustar();
        let (data, target) = if kind.is_file() { (data, &[][..]) } else { (&[][..], data) };
        header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
        header.set_link_name_literal(target).unwrap();
        header.set_entry_type(kind);
        header.set_mode(mode);
        header.set_mtime(TIME);
        header.set_size(data.len() as u64);
        header.set_cksum();
        builder.append(&header, data).unwrap();
    }
    builder.into_inner().unwrap()
}

fn file<'a>(name: &'a str, data: &'a [u8]) -> (&'a str, EntryType, u32, &'a [u8]) {
    (name, EntryType::Regular, 0o644, data)
}

fn link<'a>(name: &'a str, target: &'a str) -> (&'a str, EntryType, u32, &'a [u8]) {
    (name, EntryType::Symlink, 0o777, target.as_bytes())
}

fn zip(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, data) in entries {
        let options = zip::write::SimpleFileOptions::default().unix_permissions(0o750);
        writer.start_file(*name, options).unwrap();
        writer.write_all(data).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn column(shell: &Shell, words: &str, field: &str) -> Vec<String> {
    shell.run(words).json_lines().iter().map(|part| part[field].as_str().unwrap().into()).collect()
}

fn reported(name: &str) -> Vec<u8> {
    fs::read(format!("{}/tests/reported/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[test]
fn times_permissions_and_links_are_kept_but_no_set_id_bit() {
    let archive = tar(&[
        ("bin/", EntryType::Directory, 0o750, b""),
        ("bin/tool", EntryType::Regular, 0o6755, b"#!"),
        ("bin/twin", EntryType::Link, 0o755, b"bin/tool"),
        link("bin/near", "../bin/tool"),
    ]);
    let shell = Shell::new().with("a.tgz", gzip(&archive));
    shell.run("extract a.tgz -o out").exits(0).says("wrote 3 files to out: 3 verified");
    let about = |name| {
        fs::metadata(shell.path(name)).map(|it| (it.mode() & 0o7777, it.mtime() as u64)).unwrap()
    };
    assert_eq!([about("out/bin"), about("out/bin/tool")], [(0o750, TIME), (0o755, TIME)]);
    assert_eq!([shell.read("out/bin/twin"), shell.read("out/bin/near")], [b"#!", b"#!"]);
}

#[test]
fn no_name_or_link_leads_out_of_the_folder() {
    let archive = tar(&[
        file("../up", b"x"),
        file("/rooted", b"x"),
        link("absolute", "/etc"),
        link("parent", ".."),
        file("parent/through", b"x"),
        link("here", "."),
        link("here/deeper", ".."),
        link("sly", "here/.."),
        link("onwards", "planted"),
        ("hard", EntryType::Link, 0o644, b"../outside/secret"),
        file("planted/secret", b"x"),
    ]);
    let shell =
        Shell::new().with("a.tar", archive).with("outside/secret", "kept").with("out/old", "");
    symlink("../outside", shell.path("out/planted")).unwrap();
    shell
        .run("extract a.tar -o out --force")
        .exits(2)
        .says("left out ../up")
        .says("cannot write planted/secret");
    assert_eq!(shell.names(), ["a.tar", "out", "outside"]);
    assert_eq!(shell.read("outside/secret"), b"kept");
    let mut names: Vec<_> =
        fs::read_dir(shell.path("out")).unwrap().map(|it| it.unwrap().file_name()).collect();
    names.sort();
    assert_eq!(names, ["here", "old", "parent", "planted", "rooted"]);
    assert!(!shell.path("out/parent").is_symlink());
}

#[test]
fn nothing_is_replaced_unasked_and_the_total_is_bounded() {
    let archive = tar(&[file("new", b"1"), file("old", b"first"), file("old", b"second")]);
    let shell = Shell::new()
        .with("a.tar", archive)
        .with("out/old", "mine")
        .with("a.zip", zip(&[("a", &[0; 9000]), ("b", &[0; 9000])]));
    shell.run("extract a.tar -o out").exits(2).says("exists, so nothing was written");
    assert!(!shell.path("out/new").exists());
    shell
        .run("extract a.tar -o out --force")
        .exits(0)
        .says("wrote old.1: a later entry has its name");
    assert_eq!([shell.read("out/old"), shell.read("out/old.1")], [&b"second"[..], b"first"]);
    shell.run("extract a.zip -o large --max-size 10000").exits(2).says("10,000");
    assert!(!shell.path("large").exists());
}

#[test]
fn a_damaged_file_is_named_and_never_written_under_its_own_name() {
    let mut archive = zip(&[("a.log", &log(100)), ("b.log", &log(900)), ("c.log", &log(50))]);
    let middle = archive.len() / 2;
    archive[middle] ^= 0x10;
    let shell = Shell::new().with("a.zip", archive);
    assert_eq!(column(&shell, "list a.zip --json", "state"), ["verified", "damaged", "verified"]);
    assert_eq!(shell.run("check a.zip --json").exits(1).json()["faults"][0]["entry"], "b.log");
    assert!(shell.run("check a.zip").text().contains("entry 'b.log'"));
    shell.run("extract a.zip -o out").exits(1).says("left out b.log");
    shell.run("extract a.zip -o all --salvage").exits(1).says("wrote b.log.damaged");
    assert!(!shell.path("out/b.log").exists() && !shell.path("all/b.log").exists());
    assert_eq!(
        (shell.read("out/c.log"), shell.read("all/b.log.damaged")[..900].to_vec()),
        (log(50), log(900)[..900].to_vec())
    );
    assert_eq!(fs::metadata(shell.path("out/c.log")).unwrap().mode() & 0o777, 0o750);
}

#[test]
fn a_cut_tar_is_named_in_the_stream_and_beneath_it() {
    let archive = tar(&[file("a.log", &log(100)), file("b.log", &log(900))]);
    let stream = gzip(&archive);
    let shell = Shell::new()
        .with("cut.tgz", &stream[..stream.len() / 2])
        .with("early.tgz", gzip(&archive[..9000]));
    assert_eq!(shell.run("check cut.tgz --json").exits(1).json()["faults"][0]["entry"], "b.log");
    assert_eq!(shell.run("decode cut.tgz --entry a.log").bytes(), log(100));
    assert!(shell.run("decode cut.tgz --entry b.log").exits(1).stdout.is_empty());
    assert_eq!(shell.run("check early.tgz --json").json()["warnings"][0]["code"], "bad-archive");
    assert_eq!(column(&shell, "list early.tgz --json", "state"), ["verified", "damaged"]);
}

#[test]
fn the_streams_of_a_pack_and_a_pdf_are_listed_and_read_by_name() {
    for (name, second) in
        [("three.pack", "verified"), ("three.pdf", "verified"), ("second-damaged.pack", "damaged")]
    {
        let shell = Shell::new().with("file", reported(name));
        assert_eq!(column(&shell, "list file --json", "state"), ["verified", second, "verified"]);
        shell.run("extract file -o out").exits(i32::from(second == "damaged"));
        let last = &column(&shell, "list file --json", "name")[2];
        assert_eq!(
            shell.run(&format!("decode file --entry {last}")).bytes(),
            shell.read(&format!("out/{last}"))
        );
        assert_eq!(shell.run("check file --json").json()["entries"][1]["state"], second);
    }
}

#[test]
fn a_stream_in_a_pack_is_repaired_in_its_place() {
    let shell = Shell::new().with("file", reported("second-damaged.pack"));
    let second = &column(&shell, "list file --json", "name")[1];
    assert_eq!(shell.run("check file --json").json()["faults"][1]["entry"], second.as_str());
    shell.run("repair file -o mended").exits(0).says("only in part");
    assert_eq!(shell.read("mended"), reported("three.pack"));
}

#[test]
fn the_fields_that_hold_streams_are_listed_and_read_by_name() {
    let [first, second] = [log(5), log(9)].map(|plain| hex::encode(gzip(&plain)));
    let shell =
        Shell::new().with("a.json", format!(r#"{{"id": "x", "a": "{first}", "b": ["{second}"]}}"#));
    assert_eq!(column(&shell, "list a.json --json", "name"), ["a", "b[0]"]);
    assert_eq!(shell.run("decode a.json --entry b[0]").bytes(), log(9));
}

#[test]
fn names_stay_text() {
    let shell = Shell::new().with("a.tar", tar(&[file("\u{1b}[2J\n$(x)", b"x")]));
    for words in ["list a.tar", "list a.tar --json", "extract a.tar -o out"] {
        let finished = shell.run(words).exits(0);
        assert!(!(finished.text() + &finished.stderr).contains('\u{1b}'));
    }
    assert_eq!(shell.read("out/\u{1b}[2J\n$(x)"), b"x");
}

#[test]
fn a_stream_that_ends_in_a_token_is_listed_with_its_whole_size() {
    let shell = Shell::new()
        .with("plain", log(50))
        .with("zstd", zstd::encode_all(&log(50)[..], 3).unwrap());
    shell.run("encode plain -c snappy -o snappy").exits(0);
    for format in ["zstd", "snappy"] {
        let text = shell.run(&format!("list {format} --from {format} --json")).exits(0).text();
        let size = format!("\"stream_bytes\":{},", shell.read(format).len());
        assert!(text.contains(&size), "{text}");
    }
}

#[test]
fn bytes_outside_the_listed_streams_are_mentioned() {
    let shell = Shell::new().with("f", [&gzip(&log(20))[..], b"other data"].concat());
    for command in ["list f", "encode f --from gzip -c lz4 -o g", "compare f --from gzip -c lz4"] {
        shell.run(command).exits(0).says("left out: 10 bytes");
    }
}

#[test]
fn a_linked_folder_that_is_left_out_is_named() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("page"), log(5)).unwrap();
    symlink(".", folder.path().join("assets")).unwrap();
    let words = ["compare", folder.path().to_str().unwrap(), "-c", "lz4"];
    Shell::new().run_words(b"", &words).exits(0).says("assets is a link to a folder");
}

#[test]
fn each_xz_stream_is_listed_though_one_has_a_filter() {
    use liblzma::stream::{Check, Filters, LzmaOptions, Stream};

    let mut filters = Filters::new();
    filters.x86().lzma2(&LzmaOptions::new_preset(1).unwrap());
    let stream = Stream::new_stream_encoder(&filters, Check::Crc32).unwrap();
    let mut encoder = liblzma::write::XzEncoder::new_stream(Vec::new(), stream);
    encoder.write_all(&log(5)).unwrap();
    let file = [encoder.finish().unwrap(), liblzma::encode_all(&log(6)[..], 1).unwrap()].concat();
    let listing = Shell::new().with("f", file).run("list f").exits(0).text();
    assert!(listing.contains("2 streams: 2 verified"), "{listing}");
}
