//! The examples and pictures of the README and the manual.

use std::fs;
use std::path::Path;

use crate::Shell;

fn project_file(name: &str) -> Vec<u8> {
    fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join(name)).unwrap()
}

fn shell_with_samples() -> Shell {
    ["assets/sample.txt", "assets/flipped.gz", "assets/lessons/zeroed.txt.gz"]
        .into_iter()
        .fold(Shell::new(), |shell, name| shell.with(name, project_file(name)))
}

/// Words as a shell splits them, where only double quotes are used.
fn words(line: &str) -> Vec<&str> {
    let parts = line.split('"').enumerate();
    parts
        .flat_map(
            |(index, part)| {
                if index % 2 == 1 { vec![part] } else { part.split_whitespace().collect() }
            },
        )
        .collect()
}

/// Speeds and the marks that follow from them differ from run to run.
fn without_timing(line: &str) -> String {
    let mut words: Vec<&str> = line.split_whitespace().filter(|&word| word != "◆").collect();
    let bar = words.iter().position(|word| word.contains(['█', '▏', '▎', '▍', '▌', '▋', '▊', '▉']));
    if let Some(bar) = bar.filter(|_| line.contains('%')) {
        words.drain(bar - 2..bar);
    }
    words.join(" ")
}

#[test]
fn each_console_example_prints_what_it_shows() {
    let mut checked = 0;
    for page in [
        "README.md",
        "docs/commands.md",
        "docs/comparing.md",
        "docs/debugging.md",
        "docs/homework.md",
        "docs/formats.md",
        "docs/byte-formats.md",
    ] {
        let (text, shell) = (
            String::from_utf8(project_file(page)).unwrap().replace("\r\n", "\n"),
            shell_with_samples(),
        );
        let blocks =
            text.split("```console\n").skip(1).map(|block| block.split("```").next().unwrap());
        for example in blocks.flat_map(|block| block.split("$ lzscope ").skip(1)) {
            let (command, shown) = example.split_once('\n').unwrap();
            let run = shell.run_words(b"", &words(command));
            let lines =
                |text: &str| text.trim_end().lines().map(without_timing).collect::<Vec<_>>();
            assert_eq!(lines(&(run.text() + &run.stderr)), lines(shown), "{page}: {command}");
            checked += 1;
        }
    }
    assert!(checked >= 6);
}

/// With `UPDATE_PICTURES` set, this writes the pictures anew.
#[test]
fn the_pictures_are_what_the_program_draws() {
    let pictures = [
        ("explorer", r#"assets/sample.txt --at 0x1a8 --size 120x34"#),
        ("recovered", r#"assets/lessons/zeroed.txt.gz --keys "t U" --size 110x34"#),
        (
            "stepping",
            r#"--text "ha ha ha ha ha!" --keys "s Tab Right Right Right Right Right" --size 80x22"#,
        ),
    ];
    for (name, command) in pictures {
        let drawn =
            shell_with_samples().run_words(b"", &words(&format!("{command} --svg -"))).bytes();
        let path = format!("assets/{name}.svg");
        if std::env::var_os("UPDATE_PICTURES").is_some() {
            fs::write(Path::new(env!("CARGO_MANIFEST_DIR")).join(&path), &drawn).unwrap();
        }
        assert!(
            drawn == project_file(&path),
            "{path} is out of date; run the tests with UPDATE_PICTURES=1"
        );
    }
}
