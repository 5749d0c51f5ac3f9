//! The IHDR chunk, and the rows that it calls for (PNG, 11.2.1, 8.2 and 9.2).

use crate::text::grouped;

/// Width and height are below this.
const SIDE_LIMIT: u32 = 1 << 31;
const PALETTE: u8 = 3;
pub(super) const LAST_FILTER: u8 = 4;

/// Each pass of Adam7 as its first column and row, and the steps to the next ones.
const ADAM7: [[u64; 4]; 7] = [
    [0, 0, 8, 8],
    [4, 0, 8, 8],
    [0, 4, 4, 8],
    [2, 0, 4, 4],
    [0, 2, 2, 4],
    [1, 0, 2, 2],
    [0, 1, 1, 2],
];
const ONE_PASS: [[u64; 4]; 1] = [[0, 0, 1, 1]];

#[derive(Clone, Copy, Debug)]
pub(super) struct Header {
    width: u32,
    height: u32,
    pixel_bits: u8,
    is_interlaced: bool,
    pub needs_palette: bool,
}

impl Header {
    /// The header, or the rule that it breaks.
    pub fn parse(data: &[u8]) -> Result<Self, String> {
        let (sides, &[depth, colour, compression, filter, interlace]) =
            data.split_at(data.len().min(8))
        else {
            return Err(format!("IHDR has 13 bytes, not {}", grouped(data.len())));
        };
        let [width, height] =
            [0, 4].map(|at| u32::from_be_bytes(crate::codec::bits::padded(sides, at)));
        if [width, height].iter().any(|side| !(1..SIDE_LIMIT).contains(side)) {
            return Err(format!("an image cannot be {width}×{height}"));
        }
        let channels = match (colour, depth) {
            (0, 1 | 2 | 4 | 8 | 16) | (PALETTE, 1 | 2 | 4 | 8) => 1,
            (4, 8 | 16) => 2,
            (2, 8 | 16) => 3,
            (6, 8 | 16) => 4,
            _ => return Err(format!("there is no colour type {colour} with a depth of {depth}")),
        };
        for (name, method, last) in
            [("compression", compression, 0), ("filter", filter, 0), ("interlace", interlace, 1)]
        {
            if method > last {
                return Err(format!("there is no {name} method {method}"));
            }
        }
        let (is_interlaced, needs_palette) = (interlace == 1, colour == PALETTE);
        Ok(Self { width, height, pixel_bits: channels * depth, is_interlaced, needs_palette })
    }

    /// For each pass that has pixels: its rows, and the bytes of each with its filter byte.
    fn passes(self) -> impl Iterator<Item = (u64, u64)> {
        let passes: &[[u64; 4]] = if self.is_interlaced { &ADAM7 } else { &ONE_PASS };
        passes.iter().filter_map(move |&[column, row, across, down]| {
            let columns = u64::from(self.width).saturating_sub(column).div_ceil(across);
            let rows = u64::from(self.height).saturating_sub(row).div_ceil(down);
            (columns > 0).then(|| (rows, 1 + (columns * u64::from(self.pixel_bits)).div_ceil(8)))
        })
    }

    pub fn data_bytes(self) -> u128 {
        self.passes().map(|(rows, bytes)| u128::from(rows) * u128::from(bytes)).sum()
    }

    /// The filter byte of each row that starts within the data.
    pub fn filters(self, data: &[u8]) -> impl Iterator<Item = u8> {
        let sizes = self.passes().flat_map(|(rows, bytes)| (0..rows).map(move |_| bytes));
        sizes.scan(0, |start: &mut u64, bytes| {
            let filter = data.get(usize::try_from(*start).ok()?)?;
            *start += bytes;
            Some(*filter)
        })
    }

    pub fn size_name(self) -> String {
        format!("{}×{}", self.width, self.height)
    }
}
