//! Writing files.

use std::fs;
use std::path::Path;

use super::*;

impl Explorer {
    /// Asks to write the stream. The name is pasted, since it could be taken for keys.
    fn write_to(&mut self, path: &Path) -> &mut Self {
        self.resize(300, 24).press("w");
        self.0.handle(&Event::Paste(path.to_str().unwrap().into()), &Hotspots::default());
        self.press_quickly("Enter")
    }
}

fn edited() -> Explorer {
    let mut explorer = Explorer::encoding("lz77", MAT);
    explorer.press("e g Right x").shows("1 edit*");
    explorer
}

#[test]
fn a_new_file_is_written_without_a_question() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut explorer) = (folder.path().join("new"), edited());
    explorer.write_to(&path).press("").shows("Wrote");
    assert_eq!(fs::read(&path).unwrap(), explorer.model().stream());
    assert!(explorer.press("q").0.exit.is_some());
}

#[test]
fn a_file_is_replaced_only_after_a_yes() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut explorer) = (folder.path().join("taken"), edited());
    fs::write(&path, "precious").unwrap();

    for refusal in ["n", "Esc", "Enter n"] {
        explorer.write_to(&path).shows("Replace").shows("taken?").press(refusal).shows("1 edit*");
        assert!(!explorer.text().contains("Replace"));
        assert_eq!(fs::read(&path).unwrap(), b"precious");
    }

    explorer.write_to(&path).shows("Replace").press("y").shows("Wrote");
    assert_eq!(fs::read(&path).unwrap(), explorer.model().stream());
    assert!(!explorer.0.document.has_unsaved_edits());
}

#[test]
fn a_failed_write_says_so_and_leaves_the_edits_unsaved() {
    let folder = tempfile::tempdir().unwrap();
    let mut explorer = edited();
    explorer.write_to(&folder.path().join("missing/file")).press("");
    explorer.shows("Cannot write").shows("1 edit*").press("q").shows("lose the unsaved edits?");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
}

#[test]
fn a_write_that_fails_after_quitting_keeps_the_explorer_open() {
    let folder = tempfile::tempdir().unwrap();
    let mut explorer = edited();
    explorer.write_to(&folder.path().join("missing/file")).press_quickly("q");
    assert!(explorer.0.exit.is_some());
    assert!(explorer.press("").shows("Cannot write").0.exit.is_none());
}
