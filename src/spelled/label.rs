//! What a log or a program puts before a value on its first line, such as `body: ` or `payload=`.

/// The label with its mark, and the text after it. That may as well be data; the caller decides.
pub(super) fn split(text: &str) -> Option<(&str, &str)> {
    let start = text.len() - text.trim_start().len();
    let head = text[start..].split(['\n', '\'', '"']).next().unwrap_or_default();
    // The `=` that pads base64 is followed by another, or by nothing more on its line.
    let assigns = |&at: &usize| {
        let rest = &text[start + at + 1..];
        !rest.starts_with(['=', '\n']) && !rest.trim().is_empty()
    };
    let mark = head.rfind(": ").max(head.find('=').filter(assigns))?;
    Some(text.split_at(start + mark + 1))
}

/// The label without its mark, if it is one word of letters in one case, as names are.
pub(super) fn as_name(label: &str) -> Option<&str> {
    let word = label.trim_start().trim_end_matches([':', '=']);
    let is_all = |test: fn(&u8) -> bool| word.as_bytes().iter().all(test);
    (is_all(u8::is_ascii_lowercase) || is_all(u8::is_ascii_uppercase)).then_some(word)
}
