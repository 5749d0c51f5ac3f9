//! Words for a command that the user will paste into a shell.

use std::path::Path;

use crate::text::is_visible;

/// A word that gives exactly these bytes, and holds nothing that a terminal would act on.
pub(super) fn word(bytes: &[u8]) -> String {
    if let Ok(text) = str::from_utf8(bytes)
        && text.chars().all(is_safe_to_show)
        && let Ok(quoted) = shlex::try_quote(text)
    {
        return quoted.into();
    }
    let escaped: String = bytes.iter().map(|&byte| octal_unless_plain(byte)).collect();
    // Every shell has `printf`, but drops the line feeds that its output ends in. Most know `$'…'`.
    if bytes.ends_with(b"\n") {
        format!("$'{escaped}'")
    } else {
        format!("\"$(printf '{escaped}')\"")
    }
}

/// A combining accent takes no cell of its own, but does no harm either.
fn is_safe_to_show(character: char) -> bool {
    is_visible(character) || matches!(character, '\u{300}'..='\u{36f}' | '\u{3099}' | '\u{309a}')
}

fn octal_unless_plain(byte: u8) -> String {
    if byte.is_ascii_alphanumeric() || b" ._/".contains(&byte) {
        char::from(byte).into()
    } else {
        format!("\\{byte:03o}")
    }
}

/// A file's name, such that it is not taken for a flag or one of the `commands`.
pub(super) fn file(path: &Path, commands: &[&str]) -> String {
    let name = path.as_os_str().as_encoded_bytes();
    let is_mistaken = name.len() > 1 && name.starts_with(b"-")
        || commands.iter().any(|command| name == command.as_bytes());
    if is_mistaken { word(&[b"./", name].concat()) } else { word(name) }
}

/// A flag with its value, which must be joined to it if it looks like a flag itself.
pub(super) fn flag(name: &str, value: &[u8]) -> String {
    let joint = if value.starts_with(b"-") { '=' } else { ' ' };
    format!("{name}{joint}{}", word(value))
}
