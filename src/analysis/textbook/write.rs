//! Writing tokens in a notation, in such a way that they read back.

use crate::codec::{Kind, Notation, Token};
use crate::model::Layer;

/// These mean something in a notation, so as bytes they are quoted.
const MARKS: &[u8] = b"()<>[],;'\"\\?";

/// A layer's tokens in order, a piece at a time. A fault is a `?`, and structure is left out.
/// Stored bytes and Brotli's words have no notation, and are written as literals.
pub(crate) fn of_layer(layer: &Layer) -> impl Iterator<Item = String> {
    // Any other format is written as rle or as lz77 is.
    let other = if layer.format().runs().is_some() { Notation::Runs } else { Notation::Pairs };
    let notation = layer.format().notation().unwrap_or(other);
    layer.items().map(move |item| match (item.token(), item.kind) {
        (Some(token), _) => written(token, notation),
        (None, Kind::Stored | Kind::Word) => {
            let literal = |&value: &u8| written(Token::Literal(value), notation);
            layer.output()[item.output()].iter().map(literal).collect()
        }
        (None, Kind::Fault { .. }) => "?".into(),
        (None, _) => String::new(),
    })
}

pub(crate) fn written(token: Token, notation: Notation) -> String {
    match token {
        Token::Literal(value) if notation == Notation::Runs => {
            format!("1{}", byte(value, notation))
        }
        Token::Literal(value) => byte(value, notation),
        // Among matches, a count would be read as literals.
        Token::Run { value, count } if notation == Notation::Pairs => match count {
            ..=1 => byte(value, notation).repeat(count),
            _ => format!("{}(1,{})", byte(value, notation), count - 1),
        },
        Token::Run { value, count } => format!("{count}{}", byte(value, Notation::Runs)),
        Token::Match(copy) => format!("({},{})", copy.distance(), copy.length()),
        Token::Triple(copy, value) => {
            format!("({},{},{})", copy.distance(), copy.length(), byte(value, notation))
        }
    }
}

fn byte(value: u8, notation: Notation) -> String {
    let would_be_a_count = notation == Notation::Runs && value.is_ascii_digit();
    if value.is_ascii_graphic() && !MARKS.contains(&value) && !would_be_a_count {
        char::from(value).into()
    } else {
        format!("'{}'", value.escape_ascii())
    }
}
