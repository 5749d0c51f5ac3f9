//! The direction of the imports, read from the source files.

use std::path::Path;

use walkdir::WalkDir;

/// Each may import only those after it.
const LEVELS: [&str; 5] = ["app", "features", "document", "widgets", "platform"];

/// The paths in a source file that start with `crate` or `super`, each from the crate's root.
/// A path ends where a group or a glob begins.
fn paths<'a>(module: &[&'a str], source: &'a str) -> Vec<Vec<&'a str>> {
    let code = source.lines().take_while(|&line| line != "mod tests {");
    let code = code.filter(|line| !line.trim_start().starts_with("//"));
    let is_separator = |character: char| !character.is_alphanumeric() && !"_:".contains(character);
    let words = code.flat_map(|line| line.split(is_separator));
    words.filter_map(|word| resolve(module, word)).collect()
}

fn resolve<'a>(module: &[&'a str], word: &'a str) -> Option<Vec<&'a str>> {
    let (mut path, rest) = match word.split_once("::")? {
        ("crate", rest) => (Vec::new(), rest),
        ("super", _) => (module.to_vec(), word),
        _ => return None,
    };
    for name in rest.split("::").filter(|name| !name.is_empty()) {
        if name == "super" {
            path.pop();
        } else {
            path.push(name);
        }
    }
    Some(path)
}

fn may_import(module: &[&str], path: &[&str]) -> bool {
    let level = |name: &str| LEVELS.iter().position(|&level| level == name);
    match (module, path) {
        (["ui", "features", own, ..], ["ui", "features", other, ..]) => {
            other == own || *other == "api"
        }
        // A group at these depths could hold anything.
        (_, [] | ["ui"]) | (["ui", "features", ..], ["ui", "features"]) => false,
        (["ui", from, ..], ["ui", to, ..]) => level(from).is_some() && level(from) <= level(to),
        _ => true,
    }
}

fn wrong_imports(module: &[&str], source: &str) -> Vec<String> {
    let wrong = paths(module, source).into_iter().filter(|path| !may_import(module, path));
    wrong.map(|path| format!("{} imports {}", module.join("::"), path.join("::"))).collect()
}

#[test]
fn imports_run_down_the_levels_and_never_between_features() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut wrong, mut checked) = (Vec::new(), 0);
    for file in WalkDir::new(root.join("ui")).min_depth(1) {
        let file = file.unwrap().into_path();
        let name = file.strip_prefix(&root).unwrap().with_extension("");
        let module: Vec<&str> =
            name.iter().map(|part| part.to_str().unwrap()).filter(|&part| part != "mod").collect();
        let is_source = file.extension().is_some_and(|extension| extension == "rs");
        if is_source && !matches!(module[..], ["ui"] | ["ui", "tests", ..]) {
            assert!(LEVELS.contains(&module[1]), "{} lies on no level", file.display());
            wrong.extend(wrong_imports(&module, &std::fs::read_to_string(&file).unwrap()));
            checked += 1;
        }
    }
    assert!(checked > LEVELS.len());
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn each_way_of_writing_a_wrong_import_is_noticed() {
    let (feature, widget) = (["ui", "features", "edit", "numbers"], ["ui", "widgets", "sheet"]);
    for (module, source, is_wrong) in [
        (&feature[..], "use super::Editor;", false),
        (&feature, "use crate::ui::features::api::{Context, Scene};", false),
        (&feature, "use crate::ui::document::Place;", false),
        (&feature, "use crate::ui::features::damage::DIAGNOSE;", true),
        (&feature, "use crate::ui::features::{api, damage};", true),
        (&feature, "super::super::damage::first_trouble(model)", true),
        (&feature, "use crate::ui::app::App;", true),
        (&feature, "use crate::ui::Lesson;", true),
        (&["ui", "features", "api"], "use super::edit;", true),
        (&widget, "use crate::ui::platform::Paint;", false),
        (&widget, "use crate::ui::document::Document;", true),
        (&widget, "use crate::{text, ui::document};", true),
    ] {
        assert_eq!(!wrong_imports(module, source).is_empty(), is_wrong, "{source}");
    }
}
