//! Output files, pipes and limits.

use crate::{Shell, gzip};

#[test]
fn a_file_is_replaced_only_by_force() {
    let shell = Shell::new().with("out", "precious");
    shell.run("encode --text A -o out").exits(2).says("--force");
    shell.run("--text A --svg out").exits(2).says("--force");
    shell.run("decode --hex 07 --from rle -o out --force").exits(1);
    assert_eq!(shell.read("out"), b"precious");
    shell.run("encode --text A -o out --force").exits(0);
    assert_eq!((shell.read("out"), shell.names()), (b"\0A".to_vec(), vec!["out".into()]));
}

#[test]
fn input_and_output_past_the_limit_are_refused() {
    let shell = Shell::new().with("large", vec![0; 5000]).with("bomb.gz", gzip(&vec![0; 1 << 20]));
    for words in [
        "encode large",
        "stats bomb.gz",
        "decode bomb.gz --salvage",
        "check bomb.gz",
        "compare large",
    ] {
        assert!(
            shell
                .run(&format!("{words} --max-size 4k"))
                .exits(2)
                .says("--max-size")
                .stdout
                .is_empty()
        );
    }
    shell.run("encode large --max-size 4k --length 4k").exits(0);
}

#[cfg(target_os = "linux")]
mod under_limits {
    use super::*;
    use crate::log;

    /// Runs a line of shell in which `$0` is the program, and gives its exit code and messages.
    fn script(shell: &Shell, line: &str) -> (Option<i32>, String) {
        let mut command = std::process::Command::new("bash");
        let output = command
            .args(["-c", line, crate::PROGRAM])
            .current_dir(shell.path(""))
            .output()
            .unwrap();
        (output.status.code(), String::from_utf8(output.stderr).unwrap())
    }

    #[test]
    fn endless_input_and_bombs_are_refused_under_a_memory_cap() {
        let shell =
            Shell::new().with("bomb", [&[0; 5][..], &[0, 1, 255, 255, 0].repeat(30_000)].concat());
        let refusals = [
            ("$0 stats /dev/zero --max-size 20m", "--max-size ("),
            ("yes | $0 encode --max-size 20m -o out", "--max-size ("),
            ("$0 decode bomb --from triples --max-size 20m -o out", "--max-size ("),
            ("$0 encode bomb --from triples -c rle -o out", "out of memory"),
            ("$0 stats /dev/zero", "out of memory"),
        ];
        for (line, message) in refusals {
            let (code, stderr) = script(
                &shell,
                &format!("ulimit -v 500000; export RUST_BACKTRACE=1; {line} --threads 2"),
            );
            assert!(code == Some(2) && stderr.contains(message), "{line}: {code:?} {stderr}");
        }
        assert_eq!(shell.names(), ["bomb"]);
    }

    #[test]
    fn a_write_that_fails_leaves_no_half_file() {
        let shell = Shell::new().with("log", log(9000)).with("out", "old");
        let (code, stderr) = script(&shell, "ulimit -f 8; $0 encode log -o out --force");
        assert!(code == Some(2) && stderr.contains("cannot write out"), "{code:?} {stderr}");
        assert_eq!((shell.read("out"), shell.names().len()), (b"old".to_vec(), 2));
        assert_eq!(script(&shell, "$0 encode log > /dev/full").0, Some(2));
    }

    #[test]
    fn a_redirected_stream_is_added_to_and_never_replaced() {
        let shell = Shell::new().with("log", "old ");
        for line in [
            "$0 encode --text A -f -o /dev/stdout >>log",
            "$0 encode --text B -o /dev/fd/3 3>>log",
            "ln -s /proc/self/fd/1 link; $0 encode --text C -f -o link >>log",
        ] {
            assert_eq!(script(&shell, line), (Some(0), String::new()), "{line}");
        }
        assert_eq!(shell.read("log"), b"old \0A\0B\0C");
    }

    #[test]
    fn a_repair_knows_its_input_under_any_name() {
        let text = hex::encode(gzip(b"precious"));
        let shell = Shell::new().with("a", &text);
        for line in [
            "$0 repair - -f -o a <a",
            "$0 repair -f -o a <a",
            "$0 repair /dev/stdin -f -o a <a",
            "$0 repair a -o - >>a",
            "$0 repair a -o /dev/stdout >>a",
            "ln a b; $0 repair a -f -o b",
        ] {
            let (code, stderr) = script(&shell, line);
            assert!(
                code == Some(2) && stderr.contains("never changes its input"),
                "{line}: {stderr}"
            );
        }
        assert_eq!(shell.read("a"), text.as_bytes());
    }

    #[test]
    fn a_closed_pipe_ends_the_program_quietly() {
        let shell = Shell::new().with("log", log(20_000));
        for words in ["tokens log", "tokens log --json", "encode log"] {
            assert_eq!(
                script(&shell, &format!("set -o pipefail; $0 {words} | head -c 1")),
                (Some(0), String::new())
            );
        }
    }
}
