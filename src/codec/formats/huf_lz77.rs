//! `huf-lz77`: `triples` under a canonical Huffman code.
//!
//! The stream stores neither a size nor a bit count, so the padding of its last byte is decoded too.

use std::sync::Arc;

use super::triples::{self, DAMAGED_TRIPLES, PADDED_TRIPLES, TOKEN_BYTES};
use super::{Evidence, Format, OnDamage, Shows, Spec, Streaming, Tuning, Zeros};
use crate::codec::bits::{HighFirstWriter, padded};
use crate::codec::prefix::{ByteCode, Fill, Link, Tree, canonical_codes, code_lengths};
use crate::codec::read::{Cursor, Fact, Parsed, Parser, Scanner, Sink, Stop, WORD};
use crate::codec::{BitOrder, Checksum, Error, FaultCode, Meaning, Options, Role, Subject};
use crate::text::{counted, printable};

pub(super) const HUF_LZ77: Spec = Spec {
    evidence: Evidence::Signature(|bytes| bytes.starts_with(MAGIC) || bytes == EMPTY),
    tuning: Tuning::Inner(&triples::LIMITS),
    find_start: |bytes| {
        // Text and programs that only mention the signature have no code lengths after it.
        let has_table = |&at: &usize| {
            bytes
                .get(at + MAGIC.len()..at + CRC_AT)
                .is_some_and(|lengths| Fill::of(lengths) == Fill::Complete)
        };
        memchr::memmem::find_iter(bytes, MAGIC).find(has_table)
    },
    has_checksum: true,
    write: Some(write),
    // Its header has a CRC of all that follows, on which the reading of the triples depends.
    streaming: Streaming::Never,
    inner: Some(|stream, _| {
        let crc = Checksum::Crc32.of(stream.get(CODES_AT..).unwrap_or_default());
        Some(Format(if crc.to_le_bytes() == padded(stream, CRC_AT) {
            &PADDED_TRIPLES
        } else {
            &DAMAGED_TRIPLES
        }))
    }),
    ..Spec::new(
        "huf-lz77",
        "triples, then canonical Huffman, with a CRC-32",
        OnDamage { zeros: Zeros::CodedTokens, ..OnDamage::textbook(Shows::Late) },
        |_, _| Ok(Cursor::new(Reader { code: None })),
    )
};

const MAGIC: &[u8] = b"HUF_LZ77";
const EMPTY: &[u8] = b"HUF1\0\0";
const CRC_AT: usize = MAGIC.len() + 256;
const CODES_AT: usize = CRC_AT + 4;

fn write(plain: &[u8], options: &Options) -> Result<Vec<u8>, Error> {
    if plain.is_empty() {
        return Ok(EMPTY.to_vec());
    }
    let triples = triples::write(plain, options)?;
    let mut counts = ByteCode::count(&triples);
    // With three symbols the code of all ones has two bits or more, and padding cannot fill a triple.
    let missing = 3usize.saturating_sub(counts.iter().filter(|&&count| count > 0).count());
    counts.iter_mut().filter(|count| **count == 0).take(missing).for_each(|count| *count = 1);
    let lengths = code_lengths(&counts, ByteCode::MAX_WRITTEN_BITS);

    let mut out = HighFirstWriter::after([MAGIC, &lengths, &[0; 4]].concat());
    ByteCode::write(
        &triples,
        &canonical_codes(&lengths).collect::<Vec<_>>(),
        &mut out,
        &options.job,
    )?;
    out.put((1 << out.padding_bits()) - 1, out.padding_bits());
    let mut stream = out.finish();
    let crc = Checksum::Crc32.of(&stream[CODES_AT..]);
    stream[CRC_AT..CODES_AT].copy_from_slice(&crc.to_le_bytes());
    Ok(stream)
}

#[derive(Clone)]
struct Reader {
    /// Absent until the header is read.
    code: Option<Arc<ByteCode>>,
}

impl Parser for Reader {
    #[inline(always)]
    fn advance<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        let Some(code) = &self.code else {
            self.code = Some(Arc::new(ByteCode::new(read_header(scan)?)));
            return Ok(());
        };
        if code.read(scan, scan.end()) {
            return Ok(());
        }
        if scan.bits_left() >= 8 {
            return Err(Stop::CutShort("a code"));
        }
        if padding_may_be_a_triple(code, scan) {
            scan.warn(FaultCode::MaybePadding, || {
                "the last triple may be padding: its five codes are zeros within the last byte"
                    .into()
            });
        }
        scan.padding(scan.end());
        scan.sink.attest(Fact::AllCovered);
        Err(Stop::End)
    }
}

fn read_header<S: Sink>(scan: &mut Scanner<S>) -> Parsed<Tree> {
    if scan.rest().starts_with(EMPTY) {
        scan.header_bytes(EMPTY.len(), "signature", |_| "HUF1: the input was empty".into())?;
        scan.finish()?;
    }
    let magic = scan.take_bytes(MAGIC.len(), "signature")?;
    if magic == MAGIC {
        scan.structure("signature", || printable(magic));
    } else {
        scan.fault(FaultCode::BadHeader, || {
            format!("the signature is '{}', not 'HUF_LZ77'", printable(magic))
        });
    }

    let lengths = scan.rest().get(..256).ok_or(Stop::CutShort("the code lengths"))?;
    let symbols = lengths.iter().filter(|&&length| length > 0).count();
    scan.field(256 * 8, Role::Table, "code lengths", || {
        Meaning::Text("a byte for each symbol".into())
    });
    let fill = Fill::of(lengths);
    if fill == Fill::Oversubscribed || symbols == 0 {
        let problem = fill.complaint().unwrap_or("are all 0");
        scan.fault(FaultCode::BadCodeTable, || format!("the code lengths {problem}"));
        verify_crc(scan)?;
        scan.header_bytes(scan.rest().len(), "codes", |_| "unreadable without their table".into())?;
        return Err(Stop::End);
    }
    let tree = Tree::canonical(lengths);
    scan.sink.code_tables(|| vec![tree.table()]);
    match fill.complaint() {
        Some(problem) => {
            scan.fault(FaultCode::BadCodeTable, || format!("the code lengths {problem}"))
        }
        None => scan.structure("code table", || counted(symbols, "symbol")),
    }
    verify_crc(scan)?;
    Ok(tree)
}

fn verify_crc<S: Sink>(scan: &mut Scanner<S>) -> Parsed<bool> {
    scan.verify_next(WORD, Subject::Stream(CODES_AT..scan.stream.end()))
}

/// Whether the last whole triple, and all after it, fits into up to seven zero bits at the end.
fn padding_may_be_a_triple<S: Sink>(code: &ByteCode, scan: &Scanner<S>) -> bool {
    let bits = (TOKEN_BYTES + scan.sink.offset() % TOKEN_BYTES) as u64;

    matches!(code.tree().branches[0][0], Link::Leaf(_))
        && scan.sink.offset() > TOKEN_BYTES
        && bits < 8
        && scan.peek(BitOrder::HighFirst, scan.end().back(bits), bits) == 0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::Settings;
    use crate::codec::testing::{Case, check_reading, encoded_hex};

    /// A stream with these code lengths and codes, and a CRC that holds.
    fn stream(code_lengths: &[(u8, u8)], codes: &[u8]) -> String {
        let mut lengths = [0; 256];
        code_lengths.iter().for_each(|&(symbol, length)| lengths[usize::from(symbol)] = length);
        hex::encode([MAGIC, &lengths, &Checksum::Crc32.of(codes).to_le_bytes(), codes].concat())
    }

    #[test]
    fn empty_input_has_a_signature_of_its_own() {
        assert_eq!(encoded_hex("huf-lz77", b"", Settings::default()), "48 55 46 31 00 00");
    }

    #[test]
    fn zero_padding_is_kept_and_warned_of() {
        let two = [(0, 1), (b'A', 1)];
        check_reading(
            "huf-lz77",
            &[
                Case::new(&stream(&two, &[0b0000_1000]), "A"),
                Case::new(&stream(&two, &[0b0000_1000, 0b0100_0000]), "AA\0")
                    .warning("maybe-padding"),
            ],
        );
    }

    #[test]
    fn broken_tables_and_checksums_are_faults() {
        let wrong_crc = stream(&[(0, 1), (b'A', 1)], &[0x08]) + "08";
        check_reading(
            "huf-lz77",
            &[
                Case::new(&stream(&[(0, 1), (1, 1), (2, 1)], &[0]), "").fault("bad-code-table", 64),
                Case::new(&stream(&[], &[0]), "").fault("bad-code-table", 64),
                Case::new(&stream(&[(0, 1), (1, 255)], &[0]), "\0").fault("bad-code-table", 64),
                Case::new(&stream(&[(0, 1)], &[0x08]), "?").fault("bad-symbol", 268 * 8 + 4),
                Case::new(&wrong_crc[..400], "").fault("truncated", 64),
            ],
        );
        let decoded = crate::codec::testing::decoded("huf-lz77", &wrong_crc);
        assert_eq!(
            (decoded.faults[0].code, decoded.faults[0].bit.byte()),
            (FaultCode::Checksum, CRC_AT)
        );
    }
}
