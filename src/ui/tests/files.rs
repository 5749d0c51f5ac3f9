//! Writing files.

use std::fs;

use super::*;

impl Explorer {
    fn write_to(&mut self, path: &Path) -> &mut Self {
        self.resize(300, 24).press("w").answer_with(path)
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

#[test]
fn only_a_write_of_the_edits_spares_the_question() {
    for keys in ["S Enter q", "w Tab Enter q", "w Enter x q", "w Enter Esc o"] {
        // The tasks never run, so nothing is written.
        edited().press_quickly(keys).shows("lose the unsaved edits?");
    }
}

#[test]
fn a_write_that_fails_is_reported_in_the_lesson_opened_since() {
    let folder = tempfile::tempdir().unwrap();
    let mut explorer = Explorer::encoding("lz77", MAT);
    let running = explorer.write_to(&folder.path().join("missing/file")).0.tasks.take_waiting();
    explorer.press_quickly("T Enter Space").shows("Lesson 1");
    for task in running {
        task.run(|report| explorer.0.receive(report));
    }
    explorer.shows("Cannot write");
}

#[test]
fn the_offered_names_keep_all_of_the_files_name() {
    let model = Model::encode(MAT.to_vec(), &codec("gzip"), &Options::default()).unwrap();
    let document = Document::new("my.gzip.notes".into(), model);
    let mut explorer = Explorer(App::new(document, Rect::new(0, 0, 80, 24), Theme::Colour));
    assert!(explorer.press("w").text().ends_with(": my.gzip.notes.gz"));
    assert!(explorer.press("Tab").text().ends_with(": my.gzip.notes.plain"));
}

#[test]
fn a_picture_has_its_colours_under_any_theme() {
    let mut explorer = Explorer::encoding("lz77", MAT);
    let coloured = explorer.press("H").0.to_svg();
    explorer.0.theme = Theme::Monochrome;
    assert!(explorer.0.to_svg() == coloured);
}

#[test]
fn the_prompt_chooses_a_pictures_pane_and_theme() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut explorer) = (folder.path().join("slide.svg"), Explorer::encoding("lz77", MAT));
    explorer.press("s S").shows("Save the screen (Tab), dark (Shift-Tab), as: lzscope-1.svg");
    explorer.press("Tab").shows("the Hex pane").press("Tab").shows("the Tokens pane");
    // There is no Stats pane while stepping.
    explorer.press("Tab Shift-Tab").shows("the open view (Tab), light");
    explorer.answer_with(&path).press("").shows("Wrote");

    let picture = fs::read_to_string(&path).unwrap();
    assert!(picture.contains(r##"width="740" height="164" rx="6" fill="#ffffff""##));
    assert!(picture.contains("Stepping as the encoder") && !picture.contains("Tokens"));
    explorer.press("S").shows("the screen (Tab), light");
}
