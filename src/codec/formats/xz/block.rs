//! The header of an xz block, and the numbers of varying length that it shares with the index.

use super::filters::Filter;
use crate::codec::read::{Parsed, Scanner, Sink, WORD};
use crate::codec::{BitOrder, BitPos, Checksum, Claim, FaultCode, Flaw, Meaning, Role, Subject};
use crate::text::{counted, grouped};

const LZMA2: u64 = 0x21;
const RESERVED_FLAGS: u8 = 0x3c;

#[derive(Clone, Default)]
pub(super) struct BlockHeader {
    pub window: usize,
    /// Those before LZMA2, in the order of encoding.
    pub filters: Vec<Filter>,
    pub compressed_size: Option<Claim>,
    pub plain_size: Option<Claim>,
}

/// Reads a number of seven bits a byte, the lowest first, as a field of the open item.
pub(super) fn read_number<S: Sink>(
    scan: &mut Scanner<S>,
    name: &'static str,
) -> Parsed<Result<u64, Flaw>> {
    const MOST_BYTES: usize = 9;

    let rest = scan.rest();
    let width = 1 + rest.iter().take(MOST_BYTES - 1).take_while(|&&byte| byte >= 0x80).count();
    scan.need(8 * width as u64, name)?;
    let value =
        rest[..width].iter().rev().fold(0, |value, byte| value << 7 | u64::from(byte & 0x7f));
    scan.field(8 * width as u64, Role::Structure, name, || Meaning::Text(grouped(value)));
    let is_valid = width == 1 || (1..0x80).contains(&rest[width - 1]);
    let flaw =
        || Flaw::new(FaultCode::BadHeader, format!("the {name} is written with too many bytes"));
    Ok(if is_valid { Ok(value) } else { Err(flaw()) })
}

fn size_of_header(first: u8) -> usize {
    4 * (usize::from(first) + 1)
}

/// Whether the bytes start with a block's header whose CRC holds.
pub(super) fn starts_block(bytes: &[u8]) -> bool {
    let &[first @ 1..=u8::MAX, flags, ..] = bytes else { return false };
    bytes.get(..size_of_header(first)).is_some_and(|header| {
        // The last filter is known, so most places are turned away without a sum.
        flags & RESERVED_FLAGS == 0
            && header.windows(2).take(64).any(|pair| pair == [LZMA2 as u8, 1])
            && crc_holds(header)
    })
}

fn crc_holds(header: &[u8]) -> bool {
    header
        .split_last_chunk()
        .is_some_and(|(fields, crc)| Checksum::Crc32.of(fields).to_le_bytes() == *crc)
}

impl BlockHeader {
    /// A flaw leaves the item open. A CRC that fails is a fault, but the fields are used all the same.
    pub fn read<S: Sink>(scan: &mut Scanner<S>) -> Parsed<Result<Self, Flaw>> {
        let start = scan.at().byte();
        let size = size_of_header(scan.rest().first().copied().unwrap_or(0));
        let is_intact = scan.rest().get(..size).is_some_and(crc_holds);
        scan.need(8 * size as u64, "a block header")?;
        scan.header_bytes(1, "block header", |_| counted(size, "byte"))?;
        let fields = start..start + size - WORD.1;
        let header = match scan.within(fields.end, Self::read_fields) {
            Ok(header) => header,
            Err(flaw) if is_intact => return Ok(Err(flaw)),
            // What is not known in a damaged header is more likely damage than a new feature.
            Err(flaw) => return Ok(Err(Flaw::new(FaultCode::BadHeader, flaw.reason))),
        };
        scan.verify_next(WORD, Subject::Stream(fields))?;
        Ok(Ok(header))
    }

    fn read_fields<S: Sink>(scan: &mut Scanner<S>) -> Result<Self, Flaw> {
        let flaw = |reason: &str| Flaw::new(FaultCode::BadHeader, reason);
        let flags = scan.take_number((BitOrder::LowFirst, 1), "block flags")? as u8;
        if flags & RESERVED_FLAGS != 0 {
            return Err(flaw("the block's flags set a reserved bit"));
        }
        let filters = flags & 3;
        scan.structure("block flags", || counted(filters + 1, "filter"));
        let mut header = Self::default();
        if flags & 0x40 != 0 {
            header.compressed_size =
                Some(read_size(scan, Subject::CompressedSize(0), "compressed size")?);
        }
        if flags & 0x80 != 0 {
            let about = Subject::SizeSince(scan.sink.offset());
            header.plain_size = Some(read_size(scan, about, "plain size")?);
        }
        for _ in 0..filters {
            let (id, properties) = read_filter(scan)?;
            let filter = Filter::of(id, properties)?;
            scan.structure("filter", || filter.to_string());
            header.filters.push(filter);
        }
        header.window = match read_filter(scan)? {
            (LZMA2, &[40]) => u32::MAX as usize,
            (LZMA2, &[code @ 0..40]) => usize::from(2 | code & 1) << (code / 2 + 11),
            _ => return Err(flaw("the last filter must be LZMA2, with a valid window")),
        };
        scan.structure("filter", || {
            format!("LZMA2, with a window of {}", counted(header.window, "byte"))
        });
        if scan.rest().iter().any(|&byte| byte != 0) {
            return Err(flaw("the padding of the block's header is not zeros"));
        }
        scan.padding(BitPos::of_byte(scan.stream.end()));
        Ok(header)
    }
}

fn read_size<S: Sink>(
    scan: &mut Scanner<S>,
    about: Subject,
    name: &'static str,
) -> Result<Claim, Flaw> {
    let stated = read_number(scan, name)??;
    let claim = Claim { about, stated, field: scan.span() };
    scan.structure(name, || counted(stated, "byte"));
    Ok(claim)
}

fn read_filter<'a, S: Sink>(scan: &mut Scanner<'a, S>) -> Result<(u64, &'a [u8]), Flaw> {
    let id = read_number(scan, "filter ID")??;
    let size = read_number(scan, "size of the properties")??;
    Ok((id, scan.take_bytes(usize::try_from(size).unwrap_or(usize::MAX), "properties")?))
}
