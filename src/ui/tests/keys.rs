//! The tables of keys.

use crate::ui::app::all_keys;
use crate::ui::parse_keys;
use crate::ui::platform::action_for;

#[test]
fn every_key_has_a_name_and_one_meaning_in_its_group() {
    for group in all_keys() {
        for (name, action) in group.bindings() {
            let [key] = parse_keys(name)[..] else { panic!("no key is called {name}") };
            assert_eq!(action_for(&[group], key), Some(action), "{name}");
        }
    }
}

#[test]
fn the_manual_lists_exactly_these_keys() {
    let manual = include_str!("../../../docs/explorer.md");
    let listed =
        manual.split("## Keys").nth(1).unwrap().lines().filter(|row| row.starts_with("| `"));
    let declared = all_keys().into_iter().flat_map(|group| group.rows).map(|row| {
        let keys = row.bindings.iter().map(|(keys, _)| format!("`{}`", keys.replace(' ', "` `")));
        format!("| {} | {} |", keys.collect::<Vec<_>>().join(", "), row.help)
    });
    assert_eq!(listed.collect::<Vec<_>>().join("\n"), declared.collect::<Vec<_>>().join("\n"));
}
