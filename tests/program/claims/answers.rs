//! Running every command on a stream.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use super::{Mishap, Trial};

pub struct Program {
    pub path: &'static str,
    /// The limit on each search for a repair after a mishap, in place of the usual ones.
    pub search_seconds: fn(Mishap) -> Option<u32>,
}

pub struct Answer {
    pub code: i32,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

/// All that the program claims about one stream.
pub struct Answers {
    pub check: Answer,
    pub report: Value,
    pub list: Answer,
    pub parts: Vec<Value>,
    pub extract: Answer,
    pub extracted: BTreeMap<String, Vec<u8>>,
    pub salvage: Answer,
    pub map: Vec<Value>,
    pub repair: Answer,
    /// The top line of the explorer.
    pub header: String,
}

impl Program {
    fn run(&self, folder: &Path, search_seconds: Option<u32>, words: &str) -> Answer {
        let mut command = Command::new(self.path);
        if let Some(seconds) = search_seconds {
            command.env("LZSCOPE_SEARCH_SECONDS", seconds.to_string());
        }
        let output = command.args(words.split_whitespace()).current_dir(folder).output().unwrap();
        let stderr = String::from_utf8(output.stderr).unwrap();
        Answer { code: output.status.code().unwrap_or(-1), stdout: output.stdout, stderr }
    }

    /// What `check` makes of a sound stream without a hint, and its statistics.
    pub fn describe(&self, format: &str, stream: &[u8]) -> (Value, Value) {
        let folder = folder_with(stream);
        let json =
            |words: &str| json_lines(&self.run(folder.path(), Some(0), words).stdout).remove(0);
        (json("check stream --json"), json(&format!("stats stream --json --from {format}")))
    }

    pub fn answers_on(&self, Trial { sound, stream, mishap, .. }: &Trial) -> Answers {
        let folder = folder_with(stream);
        let from = if sound.is_recognised { "auto" } else { sound.format.name };
        let seconds = (self.search_seconds)(*mishap);
        let run = |words: &str| {
            self.run(folder.path(), seconds, &format!("{words} stream --from {from}"))
        };
        let (list, extract) = (run("list --json"), run("extract --salvage -o files"));
        let salvage = run("decode --salvage --map map");
        let files = fs::read_dir(folder.path().join("files")).into_iter().flatten().flatten();
        let read = |file: fs::DirEntry| {
            (file.file_name().to_string_lossy().into(), fs::read(file.path()).unwrap_or_default())
        };
        // The header does not wait for the cause.

        let picture =
            self.run(folder.path(), Some(0), &format!("stream --from {from} --svg -")).stdout;
        Answers {
            check: run("check"),
            report: json_lines(&run("check --json").stdout).pop().unwrap_or_default(),
            parts: json_lines(&list.stdout),
            list,
            extract,
            extracted: files.map(read).collect(),
            salvage,
            map: json_lines(&fs::read(folder.path().join("map")).unwrap_or_default()),
            repair: run("repair -o -"),
            header: top_line(&String::from_utf8_lossy(&picture)),
        }
    }
}

fn folder_with(stream: &[u8]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("stream"), stream).unwrap();
    folder
}

fn json_lines(text: &[u8]) -> Vec<Value> {
    serde_json::Deserializer::from_slice(text).into_iter().map(Result::unwrap).collect()
}

/// The text of a picture's first row.
fn top_line(svg: &str) -> String {
    let texts: Vec<&str> = svg.lines().filter(|line| line.starts_with("<text")).collect();
    let row = |text: &str| text.split(' ').find(|it| it.starts_with("y=")).map(String::from);
    let first = texts.iter().take_while(|text| row(text) == row(texts[0]));
    first.filter_map(|text| text.split(['<', '>']).nth(2)).collect::<Vec<_>>().join(" ")
}
