//! Between the bytes of a single-byte code page and its characters.

/// The characters of bytes 0x80 and up, as far as they differ from Latin-1.
#[derive(Clone, Copy)]
pub(crate) struct CodePage(&'static str);

impl CodePage {
    /// Latin-1 text maps back under this too.
    pub const WINDOWS_1252: Self =
        Self("€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ");
    /// Code page 437: that of a Windows console, and of the names in a ZIP that says nothing else.
    pub const CONSOLE: Self = Self(
        "\
    ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒ\
    áíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
    └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀\
    αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}",
    );

    /// The bytes that decode to this text, if every character is in the code page.
    pub fn bytes_of(self, text: &str) -> Option<Vec<u8>> {
        let mut upper: Vec<(char, u8)> = self.0.chars().zip(0x80..=0xff).collect();
        upper.sort_unstable();
        let byte =
            |character: char| match upper.binary_search_by_key(&character, |&(known, _)| known) {
                Ok(index) => Some(upper[index].1),
                Err(_) => {
                    u8::try_from(character).ok().filter(|byte| byte.is_ascii() || upper.len() < 128)
                }
            };
        text.chars().map(byte).collect()
    }

    /// The text that these bytes decode to.
    pub fn text_of(self, bytes: &[u8]) -> String {
        let upper = |byte: u8| self.0.chars().nth(usize::from(byte).checked_sub(0x80)?);
        bytes.iter().map(|&byte| upper(byte).unwrap_or(byte.into())).collect()
    }
}
