//! The ways in which a dump writes one word.

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::spelled) enum Notation {
    Hex,
    Octal,
    /// Its words are padded with spaces, so their digits do not show how many bytes they have.
    Decimal {
        width: usize,
    },
    Binary,
    /// Characters, escapes and octal numbers in cells of four columns, as `od -c` prints them.
    Characters,
}

impl Notation {
    pub const ALL: &[Self] = &[
        Self::Hex,
        Self::Octal,
        Self::Decimal { width: 1 },
        Self::Decimal { width: 2 },
        Self::Decimal { width: 4 },
        Self::Binary,
        Self::Characters,
    ];

    /// The bytes of a word, the most significant first.
    pub(super) fn read(self, word: &str) -> Option<Vec<u8>> {
        match self {
            Self::Hex => hex::decode(word).ok().filter(|bytes| !bytes.is_empty()),
            Self::Octal => {
                let widths = [(3, 1), (6, 2), (11, 4), (22, 8)];
                let (_, width) = widths.into_iter().find(|&(digits, _)| digits == word.len())?;
                number(word, 8, width)
            }
            Self::Decimal { width } => {
                // `hexdump -d` pads its words with zeros to five digits. Other such numbers are octal.
                let is_padded = word.len() > 1 && word.starts_with('0');
                let is_octal = is_padded && (width, word.len()) != (2, 5);
                if is_octal { None } else { number(word, 10, width) }
            }
            Self::Binary if word.len() == 8 => number(word, 2, 1),
            Self::Binary => None,
            Self::Characters => match word.as_bytes() {
                [] => Some(vec![b' ']),
                &[byte] => Some(vec![byte]),
                [b'\\', b'0'] => Some(vec![0]),
                &[b'\\', letter] => {
                    crate::spelled::escapes::named(letter.into()).map(|byte| vec![byte])
                }
                [_, _, _] => number(word, 8, 1),
                _ => None,
            },
        }
    }
}

/// A signed or unsigned number that fits in `width` bytes.
fn number(word: &str, radix: u32, width: usize) -> Option<Vec<u8>> {
    let value = i128::from_str_radix(word, radix).ok()?;
    let limit = 1_i128 << (8 * width);
    let bytes = value.to_be_bytes();
    (-limit / 2..limit).contains(&value).then(|| bytes[bytes.len() - width..].to_vec())
}
