//! The IHDR chunk, and the rows that it calls for (PNG, 11.2.1, 8.2 and 9.2).

use crate::text::grouped;

/// Width and height are below this.
const SIDE_LIMIT: u32 = 1 << 31;
const PALETTE: u8 = 3;
pub(super) const LAST_FILTER: u8 = 4;

/// Each pass of Adam7 as its first column and row, and the steps to the next ones.
const ADAM7: [[usize; 4]; 7] = [
    [0, 0, 8, 8],
    [4, 0, 8, 8],
    [0, 4, 4, 8],
    [2, 0, 4, 4],
    [0, 2, 2, 4],
    [1, 0, 2, 2],
    [0, 1, 1, 2],
];
const ONE_PASS: [[usize; 4]; 1] = [[0, 0, 1, 1]];

#[derive(Clone, Copy, Debug)]
pub(super) struct Header {
    pub width: u32,
    pub height: u32,
    /// The bits of one channel.
    pub depth: u8,
    pub channels: u8,
    pub is_interlaced: bool,
    pub needs_palette: bool,
}

/// The pixels that one pass over the picture holds. Without interlacing, those are all.
#[derive(Clone, Copy)]
pub(super) struct Pass {
    pub number: usize,
    pub first_column: usize,
    pub first_row: usize,
    pub column_step: usize,
    pub row_step: usize,
    pub columns: usize,
    pub rows: usize,
    /// With the filter byte.
    pub row_bytes: usize,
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
        Ok(Self { width, height, depth, channels, is_interlaced, needs_palette })
    }

    pub fn pixel_bits(self) -> usize {
        usize::from(self.channels * self.depth)
    }

    /// Those that have any pixels.
    pub fn passes(self) -> impl Iterator<Item = Pass> {
        let passes: &[[usize; 4]] = if self.is_interlaced { &ADAM7 } else { &ONE_PASS };
        (1..).zip(passes).filter_map(
            move |(number, &[first_column, first_row, column_step, row_step])| {
                let columns =
                    (self.width as usize).saturating_sub(first_column).div_ceil(column_step);
                let rows = (self.height as usize).saturating_sub(first_row).div_ceil(row_step);
                let row_bytes = 1 + columns.saturating_mul(self.pixel_bits()).div_ceil(8);
                let pass = Pass {
                    number,
                    first_column,
                    first_row,
                    column_step,
                    row_step,
                    columns,
                    rows,
                    row_bytes,
                };
                (columns > 0 && rows > 0).then_some(pass)
            },
        )
    }

    pub fn data_bytes(self) -> u128 {
        self.passes().map(|pass| pass.rows as u128 * pass.row_bytes as u128).sum()
    }

    /// The filter byte of each row that starts within the data.
    pub fn filters(self, data: &[u8]) -> impl Iterator<Item = u8> {
        let sizes = self.passes().flat_map(|pass| std::iter::repeat_n(pass.row_bytes, pass.rows));
        sizes.scan(0, |start: &mut usize, bytes| {
            let filter = data.get(*start)?;
            *start = start.saturating_add(bytes);
            Some(*filter)
        })
    }

    pub fn size_name(self) -> String {
        format!("{}×{}", self.width, self.height)
    }
}
