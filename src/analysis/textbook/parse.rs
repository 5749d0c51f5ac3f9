//! Reading typed tokens. After a slip, reading goes on with the next token.

use crate::codec::{Match, Notation, Token};

const OPENING: [char; 4] = ['(', '<', '⟨', '（'];
const CLOSING: [char; 4] = [')', '>', '⟩', '）'];
const SEPARATORS: [char; 4] = [',', ';', '，', '\u{feff}'];
const QUOTES: [(char, char); 4] = [('\'', '\''), ('"', '"'), ('‘', '’'), ('“', '”')];

pub(crate) struct Parsed<'a> {
    /// Each as it was typed, with the token or what is wrong with it.
    pub tokens: Vec<(&'a str, Result<Token, String>)>,
    pub has_doubtful_space: bool,
}

/// The notation that leaves the fewest slips. Digits and letters alone are runs if they can be.
pub(super) fn notation_of(text: &str) -> Notation {
    let slips =
        |notation| parse(text, notation).tokens.iter().filter(|(_, token)| token.is_err()).count();
    let starts_with_count = unwrapped(text).starts_with(|first: char| first.is_ascii_digit());
    if starts_with_count && (!text.contains(OPENING) || slips(Notation::Runs) == 0) {
        return Notation::Runs;
    }
    let (as_pairs, as_triples) = (slips(Notation::Pairs), slips(Notation::Triples));
    if as_pairs.min(as_triples) > 0 && text.contains(OPENING) && slips(Notation::Runs) == 0 {
        Notation::Runs
    } else if as_triples < as_pairs || starts_with_empty_copy(text) {
        Notation::Triples
    } else {
        Notation::Pairs
    }
}

/// `(0,0)A` is a triple with its byte outside the brackets, since no match is `(0,0)`.
fn starts_with_empty_copy(text: &str) -> bool {
    let mut reader = Reader(unwrapped(text));
    reader.takes(&OPENING) && reader.copy() == Ok(Match::new(0, 0))
}

pub(crate) fn parse(text: &str, notation: Notation) -> Parsed<'_> {
    let (mut rest, mut tokens) = (unwrapped(text), Vec::new());
    let (mut has_joined_literals, mut has_space) = (false, false);
    loop {
        let start = rest
            .trim_start_matches(|next: char| next.is_whitespace() || SEPARATORS.contains(&next));
        let gap = &rest[..rest.len() - start.len()];
        if start.is_empty() {
            return Parsed { tokens, has_doubtful_space: has_joined_literals && has_space };
        }
        let mut reader = Reader(start);
        let read = reader.tokens(notation);
        let (spelling, after) = start.split_at(start.len() - reader.0.len());
        // Spaces between all tokens only set them apart. Between words they were likely meant.
        if matches!(
            (tokens.last(), read.as_deref()),
            (Some((_, Ok(Token::Literal(_)))), Ok([Token::Literal(_)]))
        ) {
            has_joined_literals |= gap.is_empty() && notation == Notation::Pairs;
            has_space |= gap.contains(' ');
        }
        match read {
            Ok(read) => tokens.extend(read.into_iter().map(|token| (spelling, Ok(token)))),
            Err(why) => tokens.push((spelling, Err(why))),
        }
        rest = after;
    }
}

/// Plain bytes, typed as the literals of a notation are.
pub(crate) fn parse_bytes(text: &str) -> Option<Vec<u8>> {
    let value = |(_, token): (&str, Result<Token, String>)| {
        if let Ok(Token::Literal(value)) = token { Some(value) } else { None }
    };
    parse(text, Notation::Pairs).tokens.into_iter().map(value).collect()
}

/// The text without the brackets of a list, or quotes that a shell has left around all of its tokens.
fn unwrapped(text: &str) -> &str {
    let text = text.trim();
    let within = |(open, close): (char, char)| text.strip_prefix(open)?.strip_suffix(close);
    let holds_tokens = |inside: &&str| {
        let has_numbers =
            inside.chars().count() > 1 && inside.starts_with(|first: char| first.is_ascii_digit());
        let has_brackets = inside.contains(OPENING) && inside.contains(CLOSING);
        (has_numbers || has_brackets) && !inside.contains(|mark| text.starts_with(mark))
    };
    within(('[', ']')).or(QUOTES.into_iter().find_map(within).filter(holds_tokens)).unwrap_or(text)
}

/// The text that is still to be read. Reading a token always moves on.
struct Reader<'a>(&'a str);

impl Reader<'_> {
    fn next(&mut self) -> Option<char> {
        let next = self.0.chars().next()?;
        self.0 = &self.0[next.len_utf8()..];
        Some(next)
    }

    /// Moves past any spaces, and past one of these if it comes next.
    fn takes(&mut self, marks: &[char]) -> bool {
        self.0.trim_start().strip_prefix(marks).inspect(|rest| self.0 = rest).is_some()
    }

    /// One token, or the literals of a quoted word.
    fn tokens(&mut self, notation: Notation) -> Result<Vec<Token>, String> {
        let start = self.0;
        if self.takes(&OPENING) {
            let token = self.bracketed(notation).inspect_err(|_| self.0 = after_bracket(start))?;
            return Ok(vec![token]);
        }
        match notation {
            Notation::Runs => self.run(false).map(|token| vec![token]),
            Notation::Pairs if self.takes(&CLOSING) => {
                Err("no bracket is open; quote it if it is a byte".into())
            }
            Notation::Pairs if self.takes_square_match() => {
                Err("a match is written in round brackets, (distance,length)".into())
            }
            Notation::Pairs if self.takes(&['?']) => {
                Err("it stands for a fault; quote it if it is a byte".into())
            }
            Notation::Pairs => Ok(self.bytes()?.into_iter().map(Token::Literal).collect()),
            Notation::Triples => {
                self.0 = start.find(OPENING).map_or("", |at| &start[at..]);
                Err("a triple is written (distance,length,byte)".into())
            }
        }
    }

    /// Moves past such as `[2,6]`, which would else pass for four literals.
    fn takes_square_match(&mut self) -> bool {
        let mut ahead = Reader(self.0);
        let is_match = ahead.takes(&['['])
            && ahead.number().is_some()
            && ahead.takes(&SEPARATORS)
            && ahead.number().is_some()
            && ahead.takes(&[']']);
        if is_match {
            self.0 = ahead.0;
        }
        is_match
    }

    fn bracketed(&mut self, notation: Notation) -> Result<Token, String> {
        // It is not read that way round, since the next such run may be of a digit: `(7,2)`.
        if self.is_at_byte_and_count() {
            return Err("a run is written with its count first, as in 3A or (3,A)".into());
        }
        let token = match notation {
            Notation::Runs => self.run(true)?,
            Notation::Pairs => Token::Match(self.copy()?),
            Notation::Triples => {
                let copy = self.copy()?;
                if let Some(value) = self.byte_after_bracket() {
                    return Ok(Token::Triple(copy, value));
                }
                if !self.takes(&SEPARATORS) {
                    return Err("a triple needs a byte after its length".into());
                }
                Token::Triple(copy, self.last_field()?)
            }
        };
        match notation {
            _ if self.takes(&CLOSING) => Ok(token),
            Notation::Pairs if self.takes(&SEPARATORS) => {
                Err("a match is written (distance,length)".into())
            }
            _ if self.0.trim_start().starts_with(char::is_alphanumeric)
                && notation != Notation::Pairs =>
            {
                Err("it ends in exactly one byte".into())
            }
            _ => Err("its bracket is not closed".into()),
        }
    }

    /// Whether the rest of such as `(A,3)` comes next.
    fn is_at_byte_and_count(&self) -> bool {
        let mut ahead = Reader(self.0.trim_start());
        ahead.number().is_none()
            && ahead.one_byte().is_ok()
            && ahead.takes(&SEPARATORS)
            && ahead.number().is_some()
            && ahead.takes(&CLOSING)
    }

    /// Some books close the bracket before a triple's byte: `(2,1)B`.
    fn byte_after_bracket(&mut self) -> Option<u8> {
        let rest = self.0.trim_start().strip_prefix(CLOSING)?.trim_start();
        if rest.starts_with(OPENING) || rest.starts_with(CLOSING) || rest.starts_with(SEPARATORS) {
            return None;
        }
        let mut ahead = Reader(rest);
        ahead.one_byte().ok().inspect(|_| self.0 = ahead.0)
    }

    fn copy(&mut self) -> Result<Match, String> {
        let distance = self.number().ok_or("the distance must be a number")?;
        self.takes(&SEPARATORS);
        let length = self.number().ok_or("the length must be a number, after a comma")?;
        Ok(Match::new(distance, length))
    }

    fn run(&mut self, is_bracketed: bool) -> Result<Token, String> {
        let Some(count) = self.number() else {
            self.0 = self
                .0
                .trim_start_matches(|next: char| !next.is_ascii_digit() && !next.is_whitespace());
            return Err("a run starts with its count, as in 3A".into());
        };
        self.takes(if is_bracketed { &SEPARATORS } else { &['×'] });
        self.0 = self.0.trim_start();
        let value = self.one_byte()?;
        Ok(if count == 1 { Token::Literal(value) } else { Token::Run { value, count } })
    }

    /// One that is too large for any format stays so.
    fn number(&mut self) -> Option<usize> {
        let start = self.0.trim_start();
        let rest = start.trim_start_matches(|next: char| next.is_ascii_digit());
        let digits =
            Some(&start[..start.len() - rest.len()]).filter(|digits| !digits.is_empty())?;
        self.0 = rest;
        Some(digits.parse::<u32>().unwrap_or(u32::MAX) as usize)
    }

    /// A triple's byte, which can be a bare space or mark, since the bracket must close after it.
    fn last_field(&mut self) -> Result<u8, String> {
        let field = self.0.trim_start();
        let is_empty = field.starts_with(CLOSING)
            && !field.chars().nth(1).is_some_and(|next| CLOSING.contains(&next));
        if is_empty {
            return if field.len() < self.0.len() {
                Ok(b' ')
            } else {
                Err("every triple ends in a byte, even the last".into())
            };
        }
        // Some books write the byte as its code, C(a).
        self.0 = field;
        let mut coded = Reader(field.strip_prefix("C(").unwrap_or_default());
        if let Ok(value) = coded.one_byte()
            && coded.takes(&[')'])
        {
            self.0 = coded.0;
            return Ok(value);
        }
        self.one_byte()
    }

    fn one_byte(&mut self) -> Result<u8, String> {
        match self.bytes()?[..] {
            [value] => Ok(value),
            ref bytes => Err(format!("it must hold one byte, and not {}", bytes.len())),
        }
    }

    /// The bytes of one character, or of all those in a pair of quotes.
    fn bytes(&mut self) -> Result<Vec<u8>, String> {
        let first = self.next().ok_or("its byte is missing")?;
        let Some(&(_, close)) = QUOTES.iter().find(|&&(open, _)| open == first) else {
            return self.character(first);
        };
        let (after_quote, mut bytes) = (self.0, Vec::new());
        while let Some(next) = self.next() {
            if next == close && !bytes.is_empty() {
                return Ok(bytes);
            }
            bytes.extend(self.character(next)?);
        }
        // A quote that nothing closes is an apostrophe.
        self.0 = after_quote;
        Ok(first.to_string().into())
    }

    /// The screen shows a space and a line feed as signs, and those can be copied from it.
    fn character(&mut self, first: char) -> Result<Vec<u8>, String> {
        Ok(match first {
            '␣' => vec![b' '],
            '↵' => vec![b'\n'],
            '\\' => {
                vec![self.escaped().ok_or(r"a backslash starts \n, \r, \t, \xff, \\ or a quote")?]
            }
            _ => first.to_string().into(),
        })
    }

    fn escaped(&mut self) -> Option<u8> {
        match self.next()? {
            'n' => Some(b'\n'),
            'r' => Some(b'\r'),
            't' => Some(b'\t'),
            'x' => {
                let (digits, rest) = self.0.split_at_checked(2)?;
                let value = hex::decode(digits).ok()?[0];
                self.0 = rest;
                Some(value)
            }
            itself @ ('\\' | '\'' | '"') => Some(itself as u8),
            _ => None,
        }
    }
}

/// What follows a token in brackets that cannot be read: up to its end, or to the start of the next.
fn after_bracket(token: &str) -> &str {
    let inside = &token[token.chars().next().map_or(0, char::len_utf8)..];
    let end = inside.find(|next| OPENING.contains(&next) || CLOSING.contains(&next));
    let rest = &inside[end.unwrap_or(inside.len())..];
    rest.strip_prefix(CLOSING).unwrap_or(rest)
}
