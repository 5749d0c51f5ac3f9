//! Salvage after a bad sector, from the command line.

use super::*;

const SECTOR: std::ops::Range<usize> = 9216..9728;

fn with_sector(fill: impl FnMut() -> u8) -> (Shell, Vec<u8>) {
    let plain = log(6000);
    let mut stream = gzip(&plain);
    stream[SECTOR].fill_with(fill);
    (Shell::new().with("bad.gz", stream).with("older", &plain[40..]), plain)
}

/// Asserts that the bytes differ only where the map says so, and returns how many it has in each state.
fn held_to_map(shell: &Shell, salvaged: &[u8], plain: &[u8]) -> [usize; 2] {
    let (mut mended, mut counts) = (salvaged.to_vec(), [0, 0]);
    assert_eq!(salvaged.len(), plain.len());
    for line in String::from_utf8(shell.read("map")).unwrap().lines() {
        let entry: Value = serde_json::from_str(line).unwrap();
        let [offset, length] =
            ["offset", "length"].map(|field| entry[field].as_u64().unwrap() as usize);
        let bytes = offset..offset + length;
        assert_eq!(
            entry["state"] == "unknown",
            salvaged[bytes.clone()].iter().all(|&byte| byte == b'?')
        );
        counts[usize::from(entry["state"] == "guessed")] += length;
        mended[bytes.clone()].copy_from_slice(&plain[bytes]);
    }
    assert!(mended == plain);
    counts
}

#[test]
fn guesses_are_written_only_on_request_and_are_listed() {
    let (shell, plain) = with_sector(|| 0);
    let bare =
        shell.run("decode bad.gz --salvage --map map").exits(1).says("stretch: ").says("--guess");
    let [unknown, 0] = held_to_map(&shell, &bare.stdout, &plain) else { panic!("guessed unasked") };
    let guessing = shell
        .run("decode bad.gz --salvage --guess --map map -f")
        .exits(1)
        .says("guessed bytes, which may be wrong");
    let [left, guessed] = held_to_map(&shell, &guessing.stdout, &plain);
    assert!(guessed > 0 && left + guessed == unknown);
    shell.run("decode bad.gz --guess").exits(2);
    shell.run("decode bad.gz --salvage --map map").exits(2).says("--force");
    shell.run("decode bad.gz --salvage --map -").exits(2).says("a place of its own");
}

#[test]
fn an_older_version_fills_the_gap_and_the_checksum_verifies_it() {
    let (shell, plain) = with_sector(|| 0);
    let filled = shell
        .run("decode bad.gz --salvage --reference older --map map")
        .exits(1)
        .says("lzscope: verified");
    assert!(filled.stdout == plain && shell.read("map").is_empty());
    shell.run("decode bad.gz --salvage --reference bad.gz").says("fills no gap").says("unverified");
}

#[test]
fn the_stretch_is_one_item_with_its_cause() {
    let (shell, plain) = with_sector(|| 0);
    let items = shell.run("tokens bad.gz --json").exits(1).json_lines();
    let faults: Vec<_> = items.iter().filter(|item| item["kind"] == "fault").collect();
    assert!(
        matches!(faults[..], [fault] if fault["code"] == "stretch" && fault["message"].as_str().unwrap().contains("zeroed"))
    );
    assert_eq!(
        (sum(&items, "length"), sum(&items, "bits")),
        (plain.len(), 8 * shell.read("bad.gz").len())
    );
}

#[test]
fn a_range_and_a_rescue_map_say_the_same() {
    let mut random = fastrand::Rng::with_seed(2);
    let (shell, plain) = with_sector(|| random.u8(..));
    let map = "# Mapfile\r\n# current_pos  current_status  current_pass\r\n0x2400  +  1\r\n\
               0x00000000  0x00002400  +\r\n0x00002400  0x00000100  -\r\n9472  256  *\r\n0x2600  0x7FFFFFFFFFFFD9FF  +\r\n";
    let shell = shell.with("rescue", format!("\u{feff}{map}"));
    let by_range = shell
        .run("decode bad.gz --salvage --damaged 9k..9300 --damaged s0x2440..0x2600 --map map")
        .exits(1);
    held_to_map(&shell, &by_range.stdout, &plain);
    assert!(
        shell.run("decode bad.gz --salvage --mapfile rescue").exits(1).stdout == by_range.stdout
    );
    let report = shell.run("check bad.gz --mapfile rescue").exits(1).text();
    assert!(
        report.contains("error[stretch]") && report.contains("--mapfile rescue --salvage"),
        "{report}"
    );

    shell.run("check bad.gz --damaged 5..5").exits(2).says("after the start");
    shell.run("check bad.gz --damaged 1m..2m").exits(2).says("past the end");
    shell.run("check bad.gz --mapfile older").exits(2).says("line 1");
}

#[test]
fn a_checksum_that_holds_outweighs_a_mark() {
    let shell = Shell::new().with("good.gz", gzip(&log(500)));
    assert_eq!(shell.run("decode good.gz --damaged 100..200").says("do no harm").bytes(), log(500));
}

#[test]
fn noise_is_named_and_no_longer_search_is_advised() {
    let mut random = fastrand::Rng::with_seed(2);
    let (shell, _) = with_sector(|| random.u8(..));
    let report = shell.run("check bad.gz").exits(1).text();
    assert!(
        report.contains("cause[overwritten]: a guess") && !report.contains("lzscope repair"),
        "{report}"
    );
}

#[test]
fn a_zeroed_sector_among_stored_bytes_is_offered_as_a_guess() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut file = crate::gzip(&(0..4000).map(|_| random.u8(..)).collect::<Vec<u8>>());
    file[1024..1536].fill(0);
    let report = crate::Shell::new().with("f", file).run("check f --json").exits(1).json();
    let cause = &report["causes"][0];
    assert_eq!((&cause["code"], &cause["guessed"]), (&"zeroed".into(), &true.into()));
    assert!(cause["message"].as_str().unwrap().contains("--damaged 0x400..0x600"), "{cause}");
}

const NEVER_READ: &str = "were never read, and count as damaged: ";

/// A ddrescue map in which these blocks, each a start and a size, are rescued.
fn rescued(blocks: &[(usize, usize)]) -> String {
    let lines = blocks.iter().map(|(start, size)| format!("{start:#x} {size:#x} +\n"));
    format!("0 + 1\n{}", lines.collect::<String>())
}

#[test]
fn bytes_that_a_map_does_not_cover_count_as_damaged() {
    let shell = Shell::new().with("a.rle", b"\0a\0b\0c\0d\0e\0f");
    for (blocks, slice, plain, places) in [
        (&[(2, 10)][..], "", "?bcdef", "0x0..0x2\n"),
        (&[(6, 6), (0, 4)], "", "ab?def", "0x4..0x6\n"),
        (&[(0, 8), (2, 2)], "", "abcd??", "0x8..0xc\n"),
        (&[(2, 2), (6, 2)], "", "?b?d??", "0x0..0x2, 0x4..0x6 and 0x8..0xc\n"),
        (&[(2, 2), (6, 2)], "--skip 2 --length 8", "b?d?", "0x2..0x4 and 0x6..0x8\n"),
    ] {
        fs::write(shell.path("map"), rescued(blocks)).unwrap();
        let finished = shell.run(&format!("decode a.rle -c rle --salvage --mapfile map {slice}"));
        assert_eq!(finished.exits(1).says(&format!("{NEVER_READ}{places}")).text(), plain);
    }
}

#[test]
fn a_map_that_covers_the_slice_changes_nothing() {
    let (plain, stream) = (log(500), gzip(&log(500)));
    let size = stream.len();
    let shell = Shell::new()
        .with("a.gz", &stream)
        .with("whole", rescued(&[(0, size)]))
        .with("disk", [&[1; 100][..], &stream, &[1; 100]].concat())
        .with("part", rescued(&[(100, size)]));
    for words in
        ["a.gz --mapfile whole".into(), format!("disk --mapfile part --skip 100 --length {size}")]
    {
        for command in ["decode", "check", "list", "stats", "tokens", "repair -o -"] {
            let finished = shell.run(&format!("{command} {words}")).exits(0);
            assert!(!finished.stderr.contains("damaged"), "{command} {words}: {}", finished.stderr);
        }
        assert_eq!(shell.run(&format!("decode {words}")).bytes(), plain);
    }
}

#[test]
fn a_checksum_that_holds_outweighs_a_gap_in_the_map() {
    // Noise does not shrink, so the larger stream is read as it comes.
    for size in [5000, 3 << 20] {
        let mut plain = vec![0; size];
        fastrand::Rng::with_seed(1).fill(&mut plain);
        let stream = gzip(&plain);
        let shell = Shell::new().with("a.gz", &stream).with("short", rescued(&[(0, 1000)]));
        let shell = shell.with("whole", rescued(&[(0, stream.len())]));
        for words in ["decode a.gz", "decode", "check a.gz", "list a.gz"] {
            let finished = shell.pipe(&stream, &format!("{words} --mapfile short"));
            let messages = finished.exits(0).says("do no harm").stderr;
            assert_eq!(messages.matches(NEVER_READ).count(), 1, "{words}: {messages}");
        }
        let piped = shell.pipe(&stream, "decode --mapfile whole").exits(0);
        assert!(piped.stdout == plain && !piped.stderr.contains("damaged"), "{}", piped.stderr);
        shell.pipe(&stream, "stats --mapfile whole").exits(0);
    }
}
