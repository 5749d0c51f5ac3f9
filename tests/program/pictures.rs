//! `--svg` and the flags that go with it.

use crate::Shell;

fn picture(words: &str) -> String {
    Shell::new().run(&format!("{words} --svg -")).exits(0).text()
}

#[test]
fn a_pane_is_saved_alone_even_from_under_a_sheet() {
    let titles = [">Hex<", ">Tokens<", ">Stats<", ">Why token 3?<"];
    for (pane, own) in ["hex", "tokens", "stats", "view"].into_iter().zip(titles) {
        let picture = picture(&format!("--text ABABABABX --keys y --pane {pane}"));
        let shown: Vec<_> = titles.into_iter().filter(|title| picture.contains(title)).collect();
        assert_eq!(shown, [own]);
    }
}

#[test]
fn a_pane_that_is_not_there_is_refused() {
    let shell = Shell::new();
    shell.run("--text abc --pane view --svg out").exits(2).says("no view is open");
    shell.run("--text abc --keys s --pane stats --svg out").exits(2).says("not on the screen");
    shell.run("--text abc --pane side --svg out").exits(2).says("hex, tokens, stats, view");
    shell.run("--text abc --theme light").exits(2).says("--svg");
    assert!(shell.names().is_empty());
}

#[test]
fn a_lesson_is_saved_without_a_terminal() {
    let page = picture("learn 1 --keys Space --theme light --size 80x24");
    assert!(page.contains(r##"width="740" height="452" rx="6" fill="#ffffff""##));
    assert!(page.contains(">Lesson 1: ") && page.contains("2 of "));
    assert!(picture("learn --pane view").contains(">Lessons<"));

    let shell = Shell::new().with("taken.svg", "precious");
    shell.run("learn 1 --svg taken.svg").exits(2);
    assert_eq!(shell.read("taken.svg"), b"precious");
    shell.run("learn 1 --svg taken.svg --force").exits(0);
    assert!(shell.read("taken.svg").starts_with(b"<svg"));
}

#[test]
fn a_name_of_another_kind_gets_a_remark() {
    crate::Shell::new().run("--text aaaa --svg slide.PNG").exits(0).says("will hold SVG");
}
