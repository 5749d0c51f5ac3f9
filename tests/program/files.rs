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
    pub fn script(shell: &Shell, line: &str) -> (Option<i32>, String) {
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

#[cfg(target_os = "linux")]
mod drafts {
    use std::fs;
    use std::io::Write;
    use std::os::unix::fs::MetadataExt;
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Child, Command, Stdio};

    use rustix::process::{Pid, Signal, kill_process};
    use tar::EntryType;

    use super::*;

    /// Entries with their permissions. Each file holds its own name, and a link leads to `first`.
    fn tar(entries: &[(&str, EntryType, u32)]) -> Vec<u8> {
        let mut builder = tar::Builder::new(Vec::new());
        for &(name, kind, mode) in entries {
            let (mut header, bytes) =
                (tar::Header::new_gnu(), if kind.is_file() { name } else { "" });
            header.set_entry_type(kind);
            header.set_mode(mode);
            header.set_size(bytes.len() as u64);
            if kind.is_hard_link() {
                header.set_link_name("first").unwrap();
            }
            builder.append_data(&mut header, name, bytes.as_bytes()).unwrap();
        }
        builder.into_inner().unwrap()
    }

    fn draft_count(shell: &Shell) -> usize {
        let files = walkdir::WalkDir::new(shell.path("")).into_iter().flatten();
        files.filter(|file| file.file_name().as_encoded_bytes().starts_with(b".lzscope-")).count()
    }

    /// Starts the program with a flag of `env` that sets how it takes signals.
    fn start(shell: &Shell, signals: &str, words: &str) -> Child {
        let mut command = Command::new("env");
        command.args([signals, crate::PROGRAM]).args(words.split(' ')).current_dir(shell.path(""));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap()
    }

    fn wait_for_draft(shell: &Shell, child: &mut Child) {
        while draft_count(shell) == 0 {
            assert_eq!(child.try_wait().unwrap(), None, "it ended without a draft");
            std::thread::yield_now();
        }
    }

    /// A `decode` that has a draft, and waits for more of its input.
    fn decoding(shell: &Shell, signals: &str) -> Child {
        let mut child = start(shell, signals, "decode --from rle -o out --force");
        let mut input = child.stdin.as_ref().unwrap();
        while draft_count(shell) == 0 {
            input.write_all(&b"\0A".repeat(1 << 18)).unwrap();
        }
        wait_for_draft(shell, &mut child);
        child
    }

    #[test]
    fn a_signal_removes_the_draft_and_then_ends_the_program() {
        for signal in [Signal::INT, Signal::TERM, Signal::HUP] {
            let shell = Shell::new().with("out", "old");
            let mut child = decoding(&shell, "--default-signal");
            kill_process(Pid::from_child(&child), signal).unwrap();
            // This also closes the input, which must not pass for the end of the stream.
            assert_eq!(child.wait().unwrap().signal(), Some(signal.as_raw()));
            assert_eq!((shell.read("out"), shell.names().len()), (b"old".to_vec(), 1));
        }
    }

    #[test]
    fn a_signal_that_is_ignored_stays_so() {
        let shell = Shell::new();
        let mut child = decoding(&shell, "--ignore-signal=HUP");
        kill_process(Pid::from_child(&child), Signal::HUP).unwrap();
        assert!(child.wait().unwrap().success());
        assert_eq!(shell.names(), ["out"]);
    }

    #[test]
    fn an_interrupted_extraction_leaves_only_whole_files() {
        let names: Vec<String> = (0..20_000).map(|at| format!("{}/{at}", at / 50)).collect();
        let entries: Vec<_> = names.iter().map(|it| (&**it, EntryType::Regular, 0o644)).collect();
        let shell = Shell::new().with("a.tar", tar(&entries));
        let mut child = start(&shell, "--default-signal", "extract a.tar -o out");
        while !shell.path("out/0/0").exists() {
            wait_for_draft(&shell, &mut child);
        }
        kill_process(Pid::from_child(&child), Signal::TERM).unwrap();
        assert_eq!(child.wait().unwrap().signal(), Some(Signal::TERM.as_raw()));
        assert_eq!(draft_count(&shell), 0);
        for name in &names {
            let bytes = fs::read(shell.path("out").join(name));
            assert!(bytes.ok().is_none_or(|bytes| bytes == name.as_bytes()), "{name}");
        }
    }

    #[test]
    fn files_and_hard_links_get_their_names_across_batches() {
        let names: Vec<String> = (0..300).map(|at| format!("file{at}")).collect();
        let mut entries = vec![("first", EntryType::Regular, 0o644), ("near", EntryType::Link, 0)];
        entries.extend(names.iter().map(|name| (&**name, EntryType::Regular, 0o644)));
        entries.push(("far", EntryType::Link, 0));
        let shell = Shell::new().with("a.tar", tar(&entries));
        for words in ["extract a.tar -o out", "extract a.tar -o out --force"] {
            shell.run(words).exits(0).says("wrote 303 files");
            assert!(names.iter().all(|name| shell.read(&format!("out/{name}")) == name.as_bytes()));
            assert_eq!(fs::metadata(shell.path("out/first")).unwrap().nlink(), 3);
            assert_eq!(draft_count(&shell), 0);
        }
    }

    #[test]
    fn a_file_that_cannot_get_its_name_is_reported() {
        let entries =
            ["taken", "free", "free/inside"].map(|name| (name, EntryType::Regular, 0o644));
        let shell = Shell::new().with("a.tar", tar(&entries)).with("out/taken/old", "");
        let finished = shell.run("extract a.tar -o out --force").exits(2);
        finished.says("cannot write taken").says("cannot write free/inside").says("wrote 1 file");
        assert_eq!((shell.read("out/free"), draft_count(&shell)), (b"free".to_vec(), 0));
    }

    #[test]
    fn extraction_respects_the_umask() {
        let shell = Shell::new().with(
            "a.tar",
            tar(&[
                ("open/", EntryType::Directory, 0o777),
                ("open/tool", EntryType::Regular, 0o4777),
                ("open/fixed", EntryType::Regular, 0o444),
            ]),
        );
        for (umask, modes) in [("027", [0o750, 0o750, 0o440]), ("000", [0o777, 0o777, 0o444])] {
            let line = format!("umask {umask}; $0 extract a.tar -o {umask}");
            assert_eq!(under_limits::script(&shell, &line).0, Some(0));
            let about = |name| fs::metadata(shell.path(umask).join(name)).unwrap();
            assert_eq!(
                ["open", "open/tool", "open/fixed"].map(|it| about(it).mode() & 0o7777),
                modes
            );
        }
    }
}
