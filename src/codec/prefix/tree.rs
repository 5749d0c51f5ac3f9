//! A prefix code over bytes as a binary tree, read highest bit first. Codes may be of any length.

use crate::codec::bits::HighFirstWriter;
use crate::codec::read::{FaultOutput, Scanner, Sink};
use crate::codec::{
    Alphabet, BitOrder, BitPos, CodeTable, Error, FaultCode, Job, Meaning, Role, Token,
};
use crate::text::quoted_byte;

use super::Code;

/// The first bits of a code are looked up at once; only rare symbols walk the tree.
const SHORTCUT_BITS: u32 = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Link {
    Leaf(u8),
    Branch(u16),
    Missing,
}

/// Each branch has its 0 side first. Branch 0 is the root.
#[derive(Debug)]
pub(crate) struct Tree {
    pub branches: Vec<[Link; 2]>,
}

impl Tree {
    /// The canonical tree for lengths that do not oversubscribe the code.
    pub fn canonical(lengths: &[u8]) -> Self {
        let mut symbols: Vec<u8> =
            (0..=u8::MAX).filter(|&symbol| lengths[usize::from(symbol)] > 0).collect();
        symbols.sort_by_key(|&symbol| lengths[usize::from(symbol)]);
        let mut symbols = symbols.into_iter().peekable();
        let mut branches = vec![[Link::Missing; 2]];
        let mut level = 0..1;
        for depth in 1..=u8::MAX {
            let next_level = branches.len();
            for (branch, side) in level.flat_map(|branch| [(branch, 0), (branch, 1)]) {
                if let Some(symbol) = symbols.next_if(|&next| lengths[usize::from(next)] == depth) {
                    branches[branch][side] = Link::Leaf(symbol);
                } else if 2 * (branches.len() - next_level) < symbols.len() {
                    branches[branch][side] = Link::Branch(branches.len() as u16);
                    branches.push([Link::Missing; 2]);
                }
            }
            level = next_level..branches.len();
        }
        Self { branches }
    }

    /// Each leaf with its path from the root.
    pub fn table(&self) -> CodeTable {
        let mut codes = Vec::new();
        let mut pending = vec![(Link::Branch(0), Code::default())];
        while let Some((link, path)) = pending.pop() {
            match link {
                Link::Leaf(symbol) => codes.push((symbol.into(), path)),
                Link::Branch(branch) => {
                    let [zero, one] = self.branches[usize::from(branch)];
                    pending.extend([(one, path.followed_by(1)), (zero, path.followed_by(0))]);
                }
                Link::Missing => {}
            }
        }
        CodeTable { alphabet: ByteCode::ALPHABET, codes }
    }

    fn follow(&self, branch: u16, bit: bool) -> Link {
        self.branches[usize::from(branch)][usize::from(bit)]
    }
}

/// A tree made ready for decoding.
#[derive(Debug)]
pub(crate) struct ByteCode {
    tree: Tree,
    /// For each pattern of the first bits: where they lead, and how many of them it took.
    shortcuts: Vec<(Link, u8)>,
}

impl ByteCode {
    pub const ALPHABET: Alphabet = Alphabet::new(
        "bytes",
        |symbol| quoted_byte(symbol as u8),
        |item| item.literal().map(usize::from),
    );

    pub fn new(tree: Tree) -> Self {
        let shortcut = |pattern: u32| {
            let (mut link, mut taken) = (Link::Branch(0), 0);
            while let (Link::Branch(branch), true) = (link, taken < SHORTCUT_BITS) {
                taken += 1;
                link = tree.follow(branch, pattern >> (SHORTCUT_BITS - taken) & 1 == 1);
            }
            (link, taken as u8)
        };
        Self { shortcuts: (0..1 << SHORTCUT_BITS).map(shortcut).collect(), tree }
    }

    pub fn tree(&self) -> &Tree {
        &self.tree
    }

    /// Reads one code as an item. Returns false, having read nothing, if it would pass `end`.
    #[inline(always)]
    pub fn read<S: Sink>(&self, scan: &mut Scanner<S>, end: BitPos) -> bool {
        let pattern = scan.peek(BitOrder::HighFirst, scan.at(), SHORTCUT_BITS as u64);
        let (mut link, taken) = self.shortcuts[pattern as usize];
        let mut bits = u64::from(taken);
        while let Link::Branch(branch) = link {
            link =
                self.tree.follow(branch, scan.peek(BitOrder::HighFirst, scan.at() + bits, 1) == 1);
            bits += 1;
        }
        if scan.at() + bits > end {
            return false;
        }
        if let Link::Leaf(value) = link {
            scan.field(bits, Role::Literal, "code", || {
                Meaning::Symbol(Self::ALPHABET, value.into())
            });
            scan.token(Token::Literal(value));
        } else {
            scan.skip_damage(scan.at() + bits);
            let why = || "these bits are no code in the table".into();
            scan.fault((FaultCode::BadSymbol, FaultOutput::Unknown(1)), why);
        }
        true
    }

    /// How often each byte occurs.
    pub fn count(data: &[u8]) -> [u64; 256] {
        // Separate tallies, so that a run of one byte does not wait on its own last increment.
        let mut tallies = [[0u64; 256]; 4];
        for group in data.chunks(4) {
            tallies.iter_mut().zip(group).for_each(|(tally, &byte)| tally[usize::from(byte)] += 1);
        }
        std::array::from_fn(|byte| tallies.iter().map(|tally| tally[byte]).sum())
    }

    /// Writes the code of each byte.
    pub fn write(
        data: &[u8],
        codes: &[Code],
        out: &mut HighFirstWriter,
        job: &Job,
    ) -> Result<(), Error> {
        const CHUNK: usize = 1 << 18;

        job.begin("coding", data.len());
        for (index, chunk) in data.chunks(CHUNK).enumerate() {
            job.reach(index * CHUNK)?;
            out.reserve(chunk.len() * Self::MAX_WRITTEN_BITS / 8)?;
            for &byte in chunk {
                let code = codes[usize::from(byte)];
                out.put(code.bits, code.length);
            }
        }
        Ok(())
    }

    /// No input below a hundred gigabytes has a Huffman code longer than this.
    pub const MAX_WRITTEN_BITS: usize = 56;
}
