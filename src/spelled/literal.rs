//! Python's `bytes` literals, such as `b'\x1f\x8bA\n'`.

/// The bytes of one literal, or of several in a row, which Python joins.
pub(super) fn read(text: &str) -> Option<Vec<u8>> {
    let (mut rest, mut bytes) = (text.trim().bytes().peekable(), Vec::new());
    loop {
        rest.next_if_eq(&b'b')?;
        let quote = rest.next_if(|quote| b"'\"".contains(quote))?;
        while rest.next_if_eq(&quote).is_none() {
            bytes.push(match rest.next()? {
                b'\\' => escaped(&mut rest)?,
                byte @ b' '..=b'~' => byte,
                _ => return None,
            });
        }
        while rest.next_if(u8::is_ascii_whitespace).is_some() {}
        if rest.peek().is_none() {
            return Some(bytes);
        }
    }
}

fn escaped(rest: &mut impl Iterator<Item = u8>) -> Option<u8> {
    match rest.next()? {
        b'x' => Some(hex::decode([rest.next()?, rest.next()?]).ok()?[0]),
        b'n' => Some(b'\n'),
        b'r' => Some(b'\r'),
        b't' => Some(b'\t'),
        itself @ (b'\\' | b'\'' | b'"') => Some(itself),
        _ => None,
    }
}
