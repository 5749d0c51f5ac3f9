//! `compare`, with our encoders, the libraries and other programs.

use serde_json::json;

use crate::{Shell, log};

#[test]
fn every_compared_size_is_what_encode_writes() {
    let shell = Shell::new().with("samples/a", log(40)).with("samples/deep/b", log(300));
    let rows = shell
        .run("compare samples --codec rle,lz77,gzip,zstd,brotli --window 64,1k --parse greedy,optimal --json")
        .exits(0)
        .json_lines();
    assert_eq!(rows.len(), 2 * (1 + 4 + 4 + 1 + 1));
    for row in rows {
        let settings = ["codec", "window", "min_match", "max_match", "min_run", "level", "parse"]
            .into_iter()
            .filter(|&name| !row[name].is_null());
        let flags: String = settings
            .map(|name| format!(" --{} {}", name.replace('_', "-"), row[name]).replace('"', ""))
            .collect();
        let stream = shell.run(&format!("encode {}{flags}", row["file"].as_str().unwrap())).bytes();
        assert_eq!(
            (&row["stream_bytes"], &row["verified"]),
            (&json!(stream.len()), &json!(true)),
            "{flags}"
        );
    }
}

#[test]
fn a_comparison_goes_on_past_a_bad_file_and_its_csv_holds_no_formula() {
    let shell = Shell::new().with("=1+1", "aaa");
    let csv =
        shell.run("compare missing =1+1 -c rle --csv").exits(2).says("cannot read missing").text();
    let heading = "file,codec,window,min_match,max_match,min_run,level,parse,plain_bytes,stream_bytes,ratio,tokens,encode_seconds,decode_seconds,verified,encoder,decoder,error";
    assert!(csv.starts_with(&format!("{heading}\n'=1+1,rle,,,,3,,,3,3,1.0,1,")), "{csv}");
    assert!(
        shell
            .run("compare =1+1 =1+1 -c rle,lz77")
            .exits(0)
            .text()
            .contains("total over 2 files: 6 bytes")
    );
}

#[test]
fn totals_alone_sum_the_files() {
    let shell = Shell::new().with("samples/a", "aaaa").with("samples/b", "xy");
    let table = shell.run("compare samples -c rle --totals").exits(0).text();
    let words = |line: &str| line.split_whitespace().take(4).collect::<Vec<_>>().join(" ");
    let rows: Vec<String> = table.lines().take(3).map(words).collect();
    assert_eq!(rows, ["total over 2 files:", "codec bytes ratio tokens", "rle 7 117% 3"]);
    assert!(!table.contains("samples"), "{table}");
}

#[test]
fn the_usual_set_names_each_encoder_and_decoder() {
    let rows = Shell::new().with("log", log(100)).run("compare log --json").exits(0).json_lines();
    let expected = [
        ("rle", "lzscope"),
        ("lz77", "lzscope"),
        ("lz4", "lzscope"),
        ("gzip", "lzscope"),
        ("zstd", "libzstd 1."),
        ("brotli", "libbrotli 1."),
        ("xz", "liblzma 5."),
    ];
    for (codec, encoder) in expected {
        let own: Vec<_> = rows.iter().filter(|row| row["codec"] == codec).collect();
        assert!(own.len() >= if matches!(codec, "rle" | "lz77") { 1 } else { 3 }, "{codec}");
        for row in own {
            assert!(row["encoder"].as_str().unwrap().starts_with(encoder), "{row}");
            assert_eq!((&row["decoder"], &row["verified"]), (&row["encoder"], &json!(true)));
        }
    }
}

#[test]
fn the_totals_and_the_legend_come_before_the_files() {
    let shell = Shell::new().with("samples/a", log(40)).with("samples/b", log(9));
    for command in ["compare samples -c gzip", "samples -c gzip"] {
        let text = shell.run(command).exits(0).text();
        let parts = ["total over 2 files", "stored", "★ smallest", "Decoding is", "samples/a: "];
        assert!(parts.map(|part| text.find(part).unwrap()).is_sorted(), "{text}");
    }
}

#[test]
fn a_large_input_has_its_rows_first_and_their_marks_after() {
    let shell = Shell::new().with("zeros", vec![0; 4 << 20]);
    let text = shell.run("compare zeros -c rle,zstd").exits(0).text();
    let (rows, choices) = text.split_once("the best choices").unwrap();
    assert!(rows.contains("  rle ") && !rows.contains('★') && choices.contains("★ zstd"), "{text}");
}

#[test]
fn a_setting_that_a_library_lacks_is_named() {
    let shell = Shell::new();
    shell.run("encode --text a -c zstd --parse lazy").exits(0).says("zstd takes no parse");
    shell.run("compare --text a -c xz --min-match 4").exits(0).says("--min-match was not used");
    shell.run("encode --text a -c brotli --window 22").exits(2).says("give --window 4194304");
    shell.run("encode --text a -c brotli --level 12").exits(2).says("brotli takes 0 to 11");
    shell.run("compare --text a -c zstd --level -5").exits(2).says("zstd --fast");
}

#[cfg(unix)]
mod tools {
    use super::*;
    use crate::{Finished, PROGRAM};

    /// The input is larger than a pipe holds.
    fn compare(shell: &Shell, tools: &[&str], more: &str) -> Finished {
        let mut words = vec!["compare", "log", "-c", "rle"];
        words.extend(tools.iter().flat_map(|&tool| ["--tool", tool]));
        words.extend(more.split_whitespace());
        shell.run_words(b"", &words)
    }

    fn shell() -> Shell {
        Shell::new().with("log", log(5000))
    }

    #[test]
    fn output_that_we_read_is_verified_and_other_output_is_not() {
        let (shell, brotli) = (shell(), format!("'{PROGRAM}' encode -c brotli --level 2"));
        let rows = compare(&shell, &[&brotli, "head -c 5"], "--json").exits(0).json_lines();
        let summary = |index: usize| {
            json!(
                ["codec", "stream_bytes", "verified", "encoder", "error"]
                    .map(|it| &rows[index][it])
            )
        };
        let size = shell.run("encode log -c brotli --level 2").bytes().len();
        assert_eq!(summary(1), json!(["brotli", size, true, brotli, null]));
        assert_eq!(summary(2), json!([null, 5, false, "head -c 5", null]));

        let table = compare(&shell, &[&brotli, "head -c 5"], "").exits(0).text();
        let parts = ["★ brotli", "? unknown", "head -c 5 (unverified", "includes starting"];
        assert!(parts.iter().all(|part| table.replace('\n', " ").contains(part)), "{table}");
    }

    #[test]
    fn a_stream_of_other_bytes_is_wrong() {
        let lossy = format!("'{PROGRAM}' encode -c gzip --length 100");
        let table = compare(&shell(), &[&lossy], "").exits(1).text();
        assert!(
            table.contains("✗ gzip") && table.contains("does not decode to the input"),
            "{table}"
        );
    }

    #[test]
    fn each_way_of_failing_is_one_row_with_its_reason() {
        let failures = [
            ("no-such-compressor -9", "the program no-such-compressor was not found"),
            ("./log", "cannot run ./log: permission denied"),
            (r#"sh -c 'printf "bad \033[2J" >&2; exit 3'"#, r"exited with 3, saying: bad \"),
            ("sh -c 'kill -9 $$'", "ended by a signal: 9"),
            ("true", "wrote nothing"),
            ("sh -c 'sleep 600 & cat'", "kept its output open"),
            ("yes", "wrote more than"),
            ("sh -c 'sleep 600 & sleep 600'", "had not finished after 2 s"),
        ];
        let tools = failures.map(|(tool, _)| tool);
        let rows = compare(&shell(), &tools, "--json --tool-timeout 2").exits(2).json_lines();
        assert_eq!((rows.len(), &rows[0]["verified"]), (1 + failures.len(), &json!(true)));
        for (row, (tool, reason)) in rows[1..].iter().zip(failures) {
            assert!(row["error"].as_str().unwrap().contains(reason), "{row}");
            assert_eq!(
                json!([row["encoder"], row["stream_bytes"], row["verified"]]),
                json!([tool, null, false])
            );
        }
    }

    #[test]
    fn a_program_that_hung_is_not_waited_for_again() {
        let hanging = "sh -c 'echo >> runs; exec sleep 600'";
        let shell = shell();
        shell
            .run_words(
                b"",
                &["compare", "log", "log", "-c", "rle", "--tool", hanging, "--tool-timeout", "1"],
            )
            .exits(2);
        assert_eq!(shell.read("runs"), b"\n");
    }

    #[test]
    fn no_shell_reads_the_command_and_no_spreadsheet_runs_it() {
        let shell = shell();
        let csv = compare(&shell, &["cat ; touch made > also", "=cmd"], "--csv").exits(2).text();
        assert!(csv.contains("no shell reads ';'") && csv.contains(",'=cmd,"), "{csv}");
        assert_eq!(shell.names(), ["log"]);
        compare(&shell, &["gzip 'open"], "").exits(2).says("a quote is not closed");
    }
}
