//! The entries of a tar that are no files, but say more of the next one: GNU's long names, and pax.

use crate::codec::Modified;

#[derive(Default)]
pub(super) struct Extensions {
    pub name: Option<Vec<u8>>,
    pub link: Option<Vec<u8>>,
    pub size: Option<u64>,
    pub modified: Option<Modified>,
    pub is_sparse: bool,
    /// Whether one of them could not be read, or may have been lost.
    pub is_incomplete: bool,
    /// Where the first of them starts.
    pub start: Option<usize>,
}

impl Extensions {
    /// A larger one is taken for damage. The longest paths that systems allow are far shorter.
    pub const MOST_BYTES: usize = 1 << 20;

    /// Whether entries of this type are no files. A global pax header and a volume's label are none.
    pub fn has_type(flag: u8) -> bool {
        b"LKxXgV".contains(&flag)
    }

    pub fn add(&mut self, flag: u8, data: &[u8]) {
        let text = || data.split(|&byte| byte == 0).next().map(Vec::from);
        match flag {
            b'L' => self.name = text(),
            b'K' => self.link = text(),
            b'x' | b'X' => self.add_pax(data),
            _ => {}
        }
    }

    fn add_pax(&mut self, mut data: &[u8]) {
        while let Some((key, value)) = next_record(&mut data) {
            let text = str::from_utf8(value).unwrap_or_default();
            match key {
                b"path" if !self.is_sparse => self.name = Some(value.into()),
                b"GNU.sparse.name" => self.name = Some(value.into()),
                b"linkpath" => self.link = Some(value.into()),
                b"size" => self.size = text.parse().ok(),
                b"mtime" => self.modified = time(text),
                _ => {}
            }
            self.is_sparse |= key.starts_with(b"GNU.sparse.");
        }
        self.is_incomplete |= !data.is_empty();
    }
}

/// Takes a record `LENGTH KEY=VALUE\n` off the data. A value may itself hold line ends.
fn next_record<'a>(data: &mut &'a [u8]) -> Option<(&'a [u8], &'a [u8])> {
    let space = memchr::memchr(b' ', data)?;
    let length: usize = str::from_utf8(&data[..space]).ok()?.parse().ok()?;
    let record = data.get(space + 1..length)?.strip_suffix(b"\n")?;
    let equals = memchr::memchr(b'=', record)?;
    *data = &data[length..];
    Some((&record[..equals], &record[equals + 1..]))
}

/// Seconds since 1970, with or without a fraction.
fn time(text: &str) -> Option<Modified> {
    let since_1970: jiff::SignedDuration =
        format!("PT{}S", text.trim_start_matches('-')).parse().ok()?;
    let since_1970 = if text.starts_with('-') { -since_1970 } else { since_1970 };
    jiff::Timestamp::from_duration(since_1970).ok().map(Modified::At)
}
