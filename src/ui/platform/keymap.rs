//! Tables of keys. The help, the hints and the key names in messages are all made from them.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::Action;

/// Keys that apply together. Several groups are active at once, and the narrowest wins.
pub struct KeyGroup {
    pub title: &'static str,
    pub rows: &'static [KeyRow],
    /// The meaning of keys that are too many to list, such as digits.
    fallback: fn(KeyEvent) -> Option<Action>,
    /// Whether no other group applies while this one does.
    pub is_exclusive: bool,
}

/// Related actions, each with its keys, and one line of help for them all.
pub struct KeyRow {
    pub bindings: &'static [(&'static str, Action)],
    pub help: &'static str,
}

pub const fn row(bindings: &'static [(&'static str, Action)], help: &'static str) -> KeyRow {
    KeyRow { bindings, help }
}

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

impl KeyGroup {
    pub const fn new(title: &'static str, rows: &'static [KeyRow]) -> Self {
        Self { title, rows, fallback: |_| None, is_exclusive: false }
    }

    /// Keys that shut out all others. They explain themselves, so the help leaves them out.
    pub const fn exclusive(rows: &'static [KeyRow]) -> Self {
        Self { is_exclusive: true, ..Self::new("", rows) }
    }

    pub const fn or_else(self, fallback: fn(KeyEvent) -> Option<Action>) -> Self {
        Self { fallback, ..self }
    }

    /// Each key's name with its action.
    pub fn bindings(&self) -> impl Iterator<Item = (&'static str, Action)> {
        let bindings = self.rows.iter().flat_map(|row| row.bindings);
        bindings.flat_map(|&(keys, action)| keys.split(' ').map(move |key| (key, action)))
    }

    fn action_for(&self, pressed: KeyEvent) -> Option<Action> {
        match self.bindings().find(|(name, _)| key_named(name) == Some(pressed)) {
            Some((_, action)) => Some(action),
            None => (self.fallback)(pressed),
        }
    }
}

impl KeyRow {
    /// Its keys for display: those of one action together, and the actions set apart.
    pub fn keys(&self) -> String {
        self.bindings.iter().map(|&(keys, _)| keys).collect::<Vec<_>>().join("  ")
    }
}

pub fn action_for(groups: &[&KeyGroup], key: KeyEvent) -> Option<Action> {
    let mut modifiers = key.modifiers - KeyModifiers::SHIFT;
    // AltGr arrives as Control with Alt, and types a character like any other key.
    if modifiers == KeyModifiers::CONTROL | KeyModifiers::ALT {
        modifiers = KeyModifiers::NONE;
    }
    groups.iter().find_map(|group| group.action_for(KeyEvent::new(key.code, modifiers)))
}

/// The first key that gives this action while these groups are active.
pub fn key_for(groups: &[&KeyGroup], action: Action) -> Option<&'static str> {
    let is_unshadowed =
        |name: &&str| key_named(name).and_then(|key| action_for(groups, key)) == Some(action);
    let bindings = groups.iter().flat_map(|group| group.bindings());
    bindings.filter(|&(_, bound)| bound == action).map(|(name, _)| name).find(is_unshadowed)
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
pub fn parse_keys(words: &str) -> Vec<KeyEvent> {
    let keys = |word: &str| match key_named(word) {
        Some(key) => vec![key],
        None => word.chars().map(|character| KeyCode::Char(character).into()).collect(),
    };
    words.split_whitespace().flat_map(keys).collect()
}
