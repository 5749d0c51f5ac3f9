//! The one table of keys. The help, the hints and the key names in messages are all made from it.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use crate::ui::platform::action::Action::{self, *};
use crate::ui::platform::action::Direction::{Backward, Forward};
use crate::ui::platform::action::Motion;

/// Where a key applies. Several contexts are active at once, and the narrowest wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Context {
    Moving,
    Panes,
    Step,
    Edit,
    Compare,
    Difference,
    Lesson,
    Prompt,
    Question,
    Anywhere,
}

pub struct Group {
    pub context: Context,
    /// Empty for keys that explain themselves where they apply.
    pub title: &'static str,
    pub lines: &'static [Line],
}

/// Related actions, each with its keys, and one line of help for them all.
pub struct Line {
    pub bindings: &'static [(&'static str, Action)],
    pub help: &'static str,
}

const fn line(bindings: &'static [(&'static str, Action)], help: &'static str) -> Line {
    Line { bindings, help }
}

#[rustfmt::skip]
pub const GROUPS: &[Group] = &[
    Group { context: Context::Moving, title: "Moving", lines: &[
        line(&[("↑ k", Move(Motion::Row(Backward))), ("↓ j", Move(Motion::Row(Forward)))], "a token or a row; in Stats, a chart"),
        line(&[("← h", Move(Motion::Column(Backward))), ("→ l", Move(Motion::Column(Forward)))], "a byte; in Stats, a bar"),
        line(&[("PgUp", Move(Motion::Page(Backward))), ("PgDn", Move(Motion::Page(Forward)))], "a page"),
        line(&[("g Home", Move(Motion::Edge(Backward))), ("G End", Move(Motion::Edge(Forward)))], "to the start, the end"),
        line(&[("Enter", Accept)], "follow a back-reference to its source; take a choice"),
    ] },
    Group { context: Context::Panes, title: "Exploring", lines: &[
        line(&[("Tab", Pane(Forward)), ("Shift-Tab", Pane(Backward))], "the next, the previous pane"),
        line(&[("Backspace", JumpBack)], "come back after following or jumping"),
        line(&[("m", Repeat(Forward)), ("M", Repeat(Backward))], "the next, the previous match or run"),
        line(&[("f", Fault(Forward)), ("F", Fault(Backward))], "the next, the previous fault"),
        line(&[(":", GoTo)], "go to an offset, a token (#12) or a share (50%)"),
        line(&[("/", Search)], "search for text or hex bytes"),
        line(&[("n", Hit(Forward)), ("N", Hit(Backward))], "the next, the previous hit"),
        line(&[("B", Sections)], "list the blocks, members or entries"),
        line(&[("v", CycleHex)], "Hex shows plain, stream or both"),
        line(&[("t", ToggleText)], "the plain bytes as running text"),
        line(&[("H", ToggleHeat)], "heat map: what each byte costs"),
        line(&[("L", NextLayer)], "the next layer of a chain"),
        line(&[("i", Inspect)], "every field and code table of the token"),
        line(&[("y", Why)], "why this token, and where the byte came from"),
        line(&[("o", Settings)], "codec and settings"),
        line(&[("s", Step)], "step through the encoder or the decoder"),
        line(&[("c", Compare)], "compare codecs and settings"),
        line(&[("d", Diagnose)], "list the faults and their likely causes"),
        line(&[("e", Edit)], "edit the stream"),
        line(&[("u", Undo), ("Ctrl-R", Redo)], "undo, redo an edit"),
        line(&[("R", Repair)], "search for a repair, and apply it as an edit"),
        line(&[("w", Write)], "write the stream or the plain bytes to a file"),
        line(&[("T", Lessons)], "the guided lessons"),
    ] },
    Group { context: Context::Step, title: "Stepping (← → a step, ↑ ↓ a token)", lines: &[
        line(&[("p Space", Play)], "play or pause"),
        line(&[("+ =", Speed(Forward)), ("-", Speed(Backward))], "faster, slower"),
        line(&[("Tab", SwitchSide)], "as the encoder or as the decoder"),
    ] },
    Group { context: Context::Edit, title: "Editing (0 to 9 and a to f type over a byte)", lines: &[
        line(&[("< ,", Bit(Backward)), ("> .", Bit(Forward))], "the previous, the next bit"),
        line(&[("x", FlipBit)], "flip that bit"),
        line(&[("i Insert", InsertByte), ("X Delete", DeleteByte)], "insert, delete a byte"),
        line(&[("=", SetNumbers)], "set the token's distance and length"),
    ] },
    Group { context: Context::Compare, title: "Comparing (← → a chart, Enter explores the row)", lines: &[
        line(&[("s", Sort)], "sort by the next column"),
        line(&[("a", PickA), ("b", PickB)], "pick two rows to see side by side"),
        line(&[("x", Stop)], "stop or resume measuring"),
    ] },
    Group { context: Context::Difference, title: "Two parses side by side", lines: &[
        line(&[("n", Hit(Forward)), ("N", Hit(Backward))], "the next, the previous difference"),
    ] },
    Group { context: Context::Lesson, title: "In a lesson", lines: &[
        line(&[("Space ]", Page(Forward)), ("[", Page(Backward))], "the next, the previous page"),
    ] },
    Group { context: Context::Anywhere, title: "Anywhere", lines: &[
        line(&[("S", SaveSvg)], "save the screen as SVG"),
        line(&[("?", Help)], "this help"),
        line(&[("Esc", Back)], "back, or cancel what is running"),
        line(&[("q Ctrl-C", Quit)], "quit"),
    ] },
    Group { context: Context::Prompt, title: "", lines: &[
        line(&[("Enter", Accept), ("Tab", Pane(Forward)), ("Esc", Back), ("Ctrl-C", Quit)], ""),
    ] },
    Group { context: Context::Question, title: "", lines: &[
        line(&[("y Y", Accept), ("n N Esc", Back), ("Ctrl-C", Quit)], ""),
    ] },
];

const NAMED_KEYS: [(&str, KeyCode); 16] = [
    ("↑", KeyCode::Up),
    ("↓", KeyCode::Down),
    ("←", KeyCode::Left),
    ("→", KeyCode::Right),
    ("PgUp", KeyCode::PageUp),
    ("PgDn", KeyCode::PageDown),
    ("Home", KeyCode::Home),
    ("End", KeyCode::End),
    ("Enter", KeyCode::Enter),
    ("Tab", KeyCode::Tab),
    ("Shift-Tab", KeyCode::BackTab),
    ("Backspace", KeyCode::Backspace),
    ("Insert", KeyCode::Insert),
    ("Delete", KeyCode::Delete),
    ("Esc", KeyCode::Esc),
    ("Space", KeyCode::Char(' ')),
];

impl Line {
    /// Its keys for display: those of one action together, and the actions set apart.
    pub fn keys(&self) -> String {
        self.bindings.iter().map(|&(keys, _)| keys).collect::<Vec<_>>().join("  ")
    }
}

fn bindings(context: Context) -> impl Iterator<Item = (&'static str, Action)> {
    let lines =
        GROUPS.iter().filter(move |group| group.context == context).flat_map(|group| group.lines);
    lines
        .flat_map(|line| line.bindings)
        .flat_map(|&(keys, action)| keys.split(' ').map(move |key| (key, action)))
}

pub fn action_for(contexts: &[Context], key: KeyEvent) -> Option<Action> {
    // AltGr arrives as Control with Alt, and types a character like any other key.
    let modifiers = Some(key.modifiers - KeyModifiers::SHIFT)
        .filter(|&held| held != KeyModifiers::CONTROL | KeyModifiers::ALT);
    let pressed = KeyEvent::new(key.code, modifiers.unwrap_or(KeyModifiers::NONE));
    contexts.iter().find_map(|&context| {
        let bound = bindings(context)
            .find(|(name, _)| key_named(name) == Some(pressed))
            .map(|(_, action)| action);
        bound.or_else(|| match (context, pressed.code) {
            (Context::Prompt, _) => Some(Type(pressed)),
            (Context::Edit, KeyCode::Char(digit)) if pressed.modifiers.is_empty() => {
                Some(HexDigit(digit.to_digit(16)? as u8))
            }
            _ => None,
        })
    })
}

/// The first key that gives this action in these contexts.
pub fn key_for(contexts: &[Context], action: Action) -> Option<&'static str> {
    let candidates = contexts
        .iter()
        .flat_map(|&context| bindings(context))
        .filter(|&(_, bound)| bound == action);
    candidates
        .map(|(name, _)| name)
        .find(|name| key_named(name).is_some_and(|key| action_for(contexts, key) == Some(action)))
}

/// The key for an action wherever it applies, for use in a message.
pub fn key(action: Action) -> &'static str {
    GROUPS.iter().find_map(|group| key_for(&[group.context], action)).unwrap_or("?")
}

fn key_named(name: &str) -> Option<KeyEvent> {
    let spelled_arrows =
        ["Up", "Down", "Left", "Right"].into_iter().zip(NAMED_KEYS.map(|(_, code)| code));
    if let Some((_, code)) = NAMED_KEYS
        .into_iter()
        .chain(spelled_arrows)
        .find(|(known, _)| known.eq_ignore_ascii_case(name))
    {
        return Some(code.into());
    }
    match name.strip_prefix("Ctrl-") {
        Some(letter) => Some(KeyEvent::new(
            KeyCode::Char(letter.to_lowercase().parse().ok()?),
            KeyModifiers::CONTROL,
        )),
        None => Some(KeyCode::Char(name.parse().ok()?).into()),
    }
}

/// Keys written as words: each a key's name, such as `Enter` or `Right`, or else characters to type.
pub(crate) fn parse_keys(words: &str) -> Vec<KeyEvent> {
    let keys = |word: &str| match key_named(word) {
        Some(key) => vec![key],
        None => word.chars().map(|character| KeyCode::Char(character).into()).collect(),
    };
    words.split_whitespace().flat_map(keys).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_key_has_a_name_and_one_meaning_in_its_context() {
        for group in GROUPS {
            for (name, action) in bindings(group.context) {
                assert_eq!(
                    action_for(&[group.context], key_named(name).unwrap()),
                    Some(action),
                    "{name}"
                );
            }
        }
    }

    #[test]
    fn the_manual_lists_exactly_these_keys() {
        let manual = include_str!("../../../docs/explorer.md");
        let listed =
            manual.split("## Keys").nth(1).unwrap().lines().filter(|row| row.starts_with("| `"));
        let lines =
            GROUPS.iter().flat_map(|group| group.lines).filter(|line| !line.help.is_empty());
        let row = |line: &Line| {
            let keys: Vec<_> = line
                .bindings
                .iter()
                .map(|(keys, _)| format!("`{}`", keys.replace(' ', "` `")))
                .collect();
            format!("| {} | {} |", keys.join(", "), line.help)
        };
        assert_eq!(
            listed.collect::<Vec<_>>().join("\n"),
            lines.map(row).collect::<Vec<_>>().join("\n")
        );
    }
}
