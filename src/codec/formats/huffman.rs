//! `huffman` and `jpack`: one byte of flags, the code tree in preorder, and the codes.
//!
//! The top bit of the flags says that the decoded bytes are a `packed` stream. The other seven say
//! how many bits of the last byte are used.

use std::sync::Arc;

use super::packed::{self, PACKED};
use super::{Evidence, Format, OnDamage, Shows, Spec, Tuning, Zeros};
use crate::codec::bits::HighFirstWriter;
use crate::codec::prefix::{ByteCode, Code, Link, Tree, canonical_codes, code_lengths};
use crate::codec::read::{Cursor, Lister, Parsed, Parser, Scanner, Sink, Stop};
use crate::codec::{BitOrder, BitPos, Decoded, Error, FaultCode, Job, Meaning, Role};
use crate::text::counted;

pub(super) const HUFFMAN: Spec = Spec {
    looks_written,
    write: Some(|plain, options| write(plain, 0, &options.job)),
    inner: Some(|stream, decoded| {
        let is_packed = stream.first().is_some_and(|flags| flags & PACKED_INSIDE != 0);
        // Version 1 wrote empty input as no bytes at all, without the size that `packed` starts with.
        (is_packed && !decoded.is_empty()).then_some(Format(&PACKED))
    }),
    ..Spec::new(
        "huffman",
        "a Huffman code over bytes: the entropy stage for chains",
        OnDamage::textbook(Shows::Late),
        |_, _| Ok(Cursor::new(Reader { header: None })),
    )
};

pub(super) const JPACK: Spec = Spec {
    name: "jpack",
    summary: "packed, then Huffman",
    evidence: Evidence::Header(|bytes| matches!(bytes, [0x81..=0x88, ..])),
    tuning: Tuning::Inner(&packed::LIMITS),
    write: Some(|plain, options| {
        write(&packed::write(plain, options)?, PACKED_INSIDE, &options.job)
    }),
    on_damage: OnDamage { zeros: Zeros::CodedTokens, ..HUFFMAN.on_damage },
    ..HUFFMAN
};

const PACKED_INSIDE: u8 = 0x80;
const MAX_BRANCHES: usize = 255;

fn write(data: &[u8], flags: u8, job: &Job) -> Result<Vec<u8>, Error> {
    let lengths = code_lengths(&ByteCode::count(data), ByteCode::MAX_WRITTEN_BITS);
    let mut codes: Vec<Code> = canonical_codes(&lengths).collect();
    let tree = if lengths.iter().filter(|&&length| length > 0).count() >= 2 {
        Tree::canonical(&lengths)
    } else {
        let lone = data.first().copied().unwrap_or(0);
        codes[usize::from(lone)] = Code { bits: 0, length: 1 };
        // Any sibling will do. This one gives empty input the bytes that other jpack writers give it.
        let sibling = if flags == PACKED_INSIDE { !lone } else { lone ^ 1 };
        Tree { branches: vec![[Link::Leaf(lone), Link::Leaf(sibling)]] }
    };

    let mut out = HighFirstWriter::after(vec![flags]);
    write_tree(&tree, Link::Branch(0), &mut out);
    ByteCode::write(data, &codes, &mut out, job)?;
    let used_bits = 8 - out.padding_bits() as u8;
    let mut stream = out.finish();
    stream[0] |= used_bits;
    Ok(stream)
}

fn write_tree(tree: &Tree, link: Link, out: &mut HighFirstWriter) {
    match link {
        Link::Leaf(value) => out.put(1 << 8 | u64::from(value), 9),
        Link::Branch(branch) => {
            out.put(0, 1);
            tree.branches[usize::from(branch)].iter().for_each(|&side| write_tree(tree, side, out));
        }
        Link::Missing => unreachable!("an optimal code is complete"),
    }
}

/// Nearly half of all bit strings start with a whole tree, and any bits then decode under it. But an
/// encoder gives no symbol two leaves, and gives none to a symbol that does not occur.
fn looks_written(stream: &[u8], decoded: &Decoded) -> bool {
    let mut unheard = Lister::probing(0, 0);
    let mut scan = Scanner::new(stream, BitPos(0), &mut unheard);
    let Ok(tree) = read_flags(&mut scan).and_then(|unused| read_tree(&mut scan, unused)) else {
        return false;
    };
    let mut leaves: Vec<u16> = tree.table().codes.iter().map(|&(symbol, _)| symbol).collect();
    leaves.sort_unstable();
    leaves.dedup();
    if leaves.len() != tree.branches.len() + 1 {
        return false;
    }
    if stream[0] & PACKED_INSIDE != 0 {
        // A sound stream has met its stated size. Otherwise that size must at least start with a 0.
        let mut first = Lister::probing(0, 1);
        ByteCode::new(tree).read(&mut Scanner::new(stream, scan.at(), &mut first), scan.end());
        return decoded.is_sound() && !decoded.bytes.is_empty()
            || first.items.first().is_none_or(|item| item.literal() == Some(0));
    }
    let counts = ByteCode::count(&decoded.bytes);
    let has_lone_symbol = leaves.len() == 2;
    let padding = stream[stream.len() - 1] & 0xffu8.checked_shr(stream[0].into()).unwrap_or(0);
    padding == 0
        && (has_lone_symbol || leaves.iter().all(|&symbol| counts[usize::from(symbol)] > 0))
}

#[derive(Clone)]
struct Reader {
    /// The code, and how many bits of the last byte are unused. Absent until the header is read.
    header: Option<(Arc<ByteCode>, u64)>,
}

impl Parser for Reader {
    #[inline(always)]
    fn advance<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        let Some((code, unused)) = &self.header else {
            let unused = read_flags(scan)?;
            self.header = Some((Arc::new(ByteCode::new(read_tree(scan, unused)?)), unused));
            return Ok(());
        };
        let end = scan.end().back(*unused);
        if code.read(scan, end) {
            return Ok(());
        }
        if scan.at() < end {
            return Err(Stop::CutShort("a code"));
        }
        scan.padding(scan.end());
        Err(Stop::End)
    }
}

/// Returns how many bits of the last byte are unused.
fn read_flags<S: Sink>(scan: &mut Scanner<S>) -> Parsed<u64> {
    scan.need(8, "the header")?;
    let content =
        if scan.rest()[0] & PACKED_INSIDE == 0 { "plain bytes" } else { "a packed stream" };
    scan.field(1, Role::Structure, "content", || Meaning::Text(content.into()));
    let used =
        scan.number((BitOrder::HighFirst, 7), 0, Role::Structure, "bits used in the last byte");
    if !(1..=8).contains(&used) {
        scan.fault(FaultCode::BadHeader, || {
            format!("the last byte is said to use {used} bits; it must be 1 to 8")
        });
        return Ok(0);
    }
    scan.structure("header", || {
        format!("{content} inside; the last byte uses {}", counted(used, "bit"))
    });
    Ok(8 - used as u64)
}

fn read_tree<S: Sink>(scan: &mut Scanner<S>, unused: u64) -> Parsed<Tree> {
    let end = scan.end().back(unused);
    let mut tree = Tree { branches: Vec::new() };
    let mut open_sides: Vec<(usize, usize)> = Vec::new();
    loop {
        let is_leaf = scan.peek(BitOrder::HighFirst, scan.at(), 1) == 1;
        if scan.at() + if is_leaf { 9 } else { 1 } > end {
            return Err(Stop::CutShort("the code tree"));
        }
        let parent = open_sides.pop();
        if is_leaf && parent.is_none() || !is_leaf && tree.branches.len() == MAX_BRANCHES {
            let leaves = if is_leaf { "only one leaf" } else { "more than 256 leaves" };
            scan.skip_damage(scan.end());
            scan.fault(FaultCode::BadCodeTable, || format!("the code tree has {leaves}"));
            return scan.finish().map(|()| tree);
        }
        let link = if is_leaf {
            let value = scan.peek(BitOrder::HighFirst, scan.at() + 1, 8) as u8;
            scan.field(9, Role::Table, "leaf", || Meaning::Byte(value));
            Link::Leaf(value)
        } else {
            scan.field(1, Role::Table, "branch", || Meaning::Opaque);
            let branch = tree.branches.len();
            tree.branches.push([Link::Missing; 2]);
            open_sides.extend([(branch, 1), (branch, 0)]);
            Link::Branch(branch as u16)
        };
        if let Some((branch, side)) = parent {
            tree.branches[branch][side] = link;
        }
        if open_sides.is_empty() {
            scan.sink.code_tables(|| vec![tree.table()]);
            scan.structure("code tree", || counted(tree.branches.len() + 1, "symbol"));
            return Ok(tree);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::codec::Settings;
    use crate::codec::testing::{Case, check_reading, encoded_hex};

    #[test]
    fn a_lone_symbol_gets_an_unused_sibling() {
        assert_eq!(encoded_hex("huffman", b"A", Settings::default()), "04 50 68 00");
        assert_eq!(encoded_hex("huffman", b"ABAB", Settings::default()), "07 50 68 4a");
    }

    #[test]
    fn empty_input_holds_its_size_and_the_form_without_one_is_still_read() {
        assert_eq!(encoded_hex("jpack", b"", Settings::default()), "87 40 3f e0");
        assert_eq!(crate::codec::testing::decoded("huffman", "07 40 3f e0").bytes, [0; 4]);
        check_reading("jpack", &[Case::new("87 40 3f e0", ""), Case::new("83 40 20 20", "")]);
    }

    #[test]
    fn either_name_follows_the_flag() {
        let jpack = encoded_hex("jpack", b"ABAB", Settings::default());
        for name in ["huffman", "jpack"] {
            check_reading(name, &[Case::new(&jpack, "ABAB"), Case::new("04 50 68 00", "A")]);
        }
    }

    #[test]
    fn each_rule_has_its_fault() {
        check_reading(
            "huffman",
            &[
                Case::new("09 50 68 00", "AAAAA").fault("bad-header", 0),
                Case::new("08 a0 80", "").fault("bad-code-table", 8),
                Case::new(&format!("08{}", "00".repeat(40)), "").fault("bad-code-table", 8),
                Case::new("08 50 68", "").fault("truncated", 8),
                Case::new("06 50 54 2a 1c", "").fault("truncated", 37),
                Case::new("", "").fault("truncated", 0),
            ],
        );
    }
}
