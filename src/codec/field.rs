//! The inside of an item: its fields as they lie in the stream, and any code tables it defines.

use super::prefix::{Code, canonical_codes};
use super::{Cost, Item, Span};

/// What a stream spends bits on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Literal,
    Distance,
    Length,
    Control,
    Stored,
    Table,
    Structure,
    Damage,
}

impl Role {
    pub const ALL: [Self; 8] = [
        Self::Literal,
        Self::Distance,
        Self::Length,
        Self::Control,
        Self::Stored,
        Self::Table,
        Self::Structure,
        Self::Damage,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Literal => "literals",
            Self::Distance => "distances",
            Self::Length => "lengths",
            Self::Control => "control",
            Self::Stored => "stored",
            Self::Table => "tables",
            Self::Structure => "structure",
            Self::Damage => "damage",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Field {
    pub span: Span,
    pub role: Role,
    pub name: &'static str,
    pub meaning: Meaning,
    /// Whether its bits are read from the last to the first.
    pub is_backward: bool,
}

/// What the bits of a field stand for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Meaning {
    /// Nothing that the field's name does not say.
    Opaque,
    /// The bits read as a number, plus a constant. Such a field can be set to another number.
    Number(u64),
    /// The same for bits that pick this value among those that the code before them stands for.
    ExtraBits(u64),
    /// The bits from `shift` on of a number like that, whose other bits lie in another field.
    Part {
        whole: u64,
        shift: u32,
    },
    /// A constant less the bits read as a number.
    Negated(u64),
    Byte(u8),
    /// A prefix code.
    Symbol(Alphabet, u16),
    Text(String),
    /// Something that a range coder says at this cost. The field's bits are only where that falls.
    Share(Cost, String),
}

/// A set of symbols that one code table covers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Alphabet {
    pub name: &'static str,
    pub label: fn(u16) -> String,
    /// The symbol of this alphabet that an item is written with, if any. Absent where a block has
    /// several codes for it, so that only an item's fields tell.
    pub symbol_of: Option<SymbolOf>,
    /// Which of those several it is.
    pub number: usize,
}

type SymbolOf = fn(&Item) -> Option<usize>;

impl Alphabet {
    pub const fn new(name: &'static str, label: fn(u16) -> String, symbol_of: SymbolOf) -> Self {
        Self { name, label, symbol_of: Some(symbol_of), number: 0 }
    }

    pub const fn one_of_several(name: &'static str, label: fn(u16) -> String) -> Self {
        Self { name, label, symbol_of: None, number: 0 }
    }

    pub fn numbered(self, number: usize) -> Self {
        Self { number, ..self }
    }
}

impl PartialEq for Alphabet {
    fn eq(&self, other: &Self) -> bool {
        (self.name, self.number) == (other.name, other.number)
    }
}

impl Eq for Alphabet {}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct CodeTable {
    pub alphabet: Alphabet,
    /// Each symbol that has a code.
    pub codes: Vec<(u16, Code)>,
}

impl CodeTable {
    /// The canonical code with these lengths.
    pub fn canonical(alphabet: Alphabet, lengths: &[u8]) -> Self {
        let used = (0..).zip(canonical_codes(lengths)).filter(|(_, code)| code.length > 0);
        Self { alphabet, codes: used.collect() }
    }
}

/// All that is known of an item beyond its kind and place.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Detail {
    /// These cover every bit of the item.
    pub fields: Vec<Field>,
    /// The decoded value of a piece of structure, or the reason for a fault.
    pub note: String,
    pub tables: Vec<CodeTable>,
    pub listings: Vec<Listing>,
}

impl Detail {
    /// The symbol that the item has under this code, and its field.
    pub fn symbol_in(&self, wanted: Alphabet) -> Option<(u16, &Field)> {
        self.fields.iter().find_map(|field| match field.meaning {
            Meaning::Symbol(alphabet, symbol) if alphabet == wanted => Some((symbol, field)),
            _ => None,
        })
    }
}

/// A table that is no prefix code, such as one of FSE states.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Listing {
    pub title: String,
    /// Each has the same number of cells.
    pub entries: Vec<Vec<String>>,
}
