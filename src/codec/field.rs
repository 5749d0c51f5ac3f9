//! The inside of an item: its fields as they lie in the stream, and any code tables it defines.

use super::prefix::Code;
use super::{Item, Span};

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
}

/// A set of symbols that one code table covers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Alphabet {
    pub name: &'static str,
    pub label: fn(u16) -> String,
    /// The symbol of this alphabet that an item is written with, if any.
    pub symbol_of: fn(&Item) -> Option<usize>,
}

impl PartialEq for Alphabet {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Alphabet {}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct CodeTable {
    pub alphabet: Alphabet,
    /// Each symbol that has a code.
    pub codes: Vec<(u16, Code)>,
}

/// All that is known of an item beyond its kind and place.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Detail {
    /// These cover every bit of the item.
    pub fields: Vec<Field>,
    /// The decoded value of a piece of structure, or the reason for a fault.
    pub note: String,
    pub tables: Vec<CodeTable>,
}
