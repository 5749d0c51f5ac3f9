//! From a PNG's filtered rows to its pixels, and between a pixel and its place in those rows.

use std::ops::Range;

use super::SIGNATURE;
use super::chunk::{Chunk, IMAGE};
use super::header::{Header, Pass};

const FILTER_NAMES: [&str; 5] = ["none", "sub", "up", "average", "Paeth"];

/// What a PNG says of its picture before the data.
#[derive(Clone, Debug)]
pub(crate) struct Raster {
    header: Header,
    palette: Vec<u8>,
    /// The alpha of each colour of the palette.
    palette_alpha: Vec<u8>,
    swaps_red_and_blue: bool,
}

/// Where in the picture a byte of the data belongs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Spot {
    pub column: usize,
    pub row: usize,
    /// The pass of an interlaced picture, from 1.
    pub pass: Option<usize>,
    /// The offset of the row's filter byte.
    pub filter_at: usize,
}

/// A pixel, with the bytes of the data that hold it.
pub(crate) struct Pixel {
    pub column: usize,
    pub row: usize,
    pub rgba: [u8; 4],
    pub bytes: Range<usize>,
}

impl Raster {
    pub(super) fn of(file: &[u8]) -> Option<Self> {
        let first = Chunk::at(file, SIGNATURE.len());
        let chunks = std::iter::successors(first, |chunk| Chunk::at(file, chunk.end()));
        let before_data: Vec<Chunk> = chunks.take_while(|chunk| chunk.kind != IMAGE).collect();
        let data = |kind: &[u8; 4]| {
            file.get(before_data.iter().find(|chunk| chunk.kind == *kind)?.data.clone())
        };
        Some(Self {
            header: Header::parse(data(b"IHDR")?).ok()?,
            palette: data(b"PLTE").unwrap_or_default().to_vec(),
            palette_alpha: data(b"tRNS").unwrap_or_default().to_vec(),
            swaps_red_and_blue: data(b"CgBI").is_some(),
        })
    }

    /// In columns and rows.
    pub fn size(&self) -> (usize, usize) {
        (self.header.width as usize, self.header.height as usize)
    }

    pub(super) fn data_bytes(&self) -> Option<usize> {
        self.header.data_bytes().try_into().ok()
    }

    /// At least 1.
    pub fn pixels_per_byte(&self) -> usize {
        (8 / self.header.pixel_bits()).max(1)
    }

    pub fn filter_name(filter: u8) -> &'static str {
        FILTER_NAMES.get(usize::from(filter)).unwrap_or(&"invalid")
    }

    /// Each pass with the offset at which its data starts.
    fn passes(&self) -> impl Iterator<Item = (usize, Pass)> {
        self.header.passes().scan(0, |start: &mut usize, pass| {
            let next = start.saturating_add(pass.rows.saturating_mul(pass.row_bytes));
            Some((std::mem::replace(start, next), pass))
        })
    }

    /// A row's filter byte counts as lying at its first pixel.
    pub fn spot_of(&self, offset: usize) -> Option<Spot> {
        let (start, pass) = self.passes().filter(|&(start, _)| start <= offset).last()?;
        let (row, into_row) =
            ((offset - start) / pass.row_bytes, (offset - start) % pass.row_bytes);
        let column = 8 * into_row.saturating_sub(1) / self.header.pixel_bits();
        (row < pass.rows).then_some(Spot {
            column: pass.first_column + column * pass.column_step,
            row: pass.first_row + row * pass.row_step,
            pass: self.header.is_interlaced.then_some(pass.number),
            filter_at: offset - into_row,
        })
    }

    /// The offset of a pixel's first byte.
    pub fn offset_of(&self, column: usize, row: usize) -> Option<usize> {
        let index = |at: usize, first: usize, step: usize| {
            at.checked_sub(first).filter(|into| into % step == 0).map(|into| into / step)
        };
        self.passes().find_map(|(start, pass)| {
            let column = index(column, pass.first_column, pass.column_step)
                .filter(|&column| column < pass.columns)?;
            let row = index(row, pass.first_row, pass.row_step).filter(|&row| row < pass.rows)?;
            start
                .checked_add(row.checked_mul(pass.row_bytes)?)?
                .checked_add(1 + column * self.header.pixel_bits() / 8)
        })
    }

    /// Hands over the pixels of each whole row, in the order of the data, until `visit` fails.
    pub fn each_pixel<E>(
        &self,
        data: &[u8],
        mut visit: impl FnMut(Pixel) -> Result<(), E>,
    ) -> Result<(), E> {
        let pixel_bits = self.header.pixel_bits();
        for (start, pass) in self.passes() {
            let rows =
                data.get(start..).unwrap_or_default().chunks_exact(pass.row_bytes).take(pass.rows);
            let mut above = Vec::new();
            for (index, filtered) in rows.enumerate() {
                above = unfiltered(filtered, &above, pixel_bits.div_ceil(8));
                let first_byte = start + index * pass.row_bytes + 1;
                for column in 0..pass.columns {
                    let bits = column * pixel_bits..(column + 1) * pixel_bits;
                    visit(Pixel {
                        column: pass.first_column + column * pass.column_step,
                        row: pass.first_row + index * pass.row_step,
                        rgba: self.colour(&above, bits.start),
                        bytes: first_byte + bits.start / 8..first_byte + bits.end.div_ceil(8),
                    })?;
                }
            }
        }
        Ok(())
    }

    /// The colour of the pixel that starts so many bits into a row.
    fn colour(&self, row: &[u8], bit: usize) -> [u8; 4] {
        let Header { depth, channels, needs_palette, .. } = self.header;
        // Of 16 bits, the high byte is enough for a screen.
        let kept = usize::from(depth.min(8));
        let most = u8::MAX >> (8 - kept);
        let raw = |channel: usize| {
            let at = bit + channel * usize::from(depth);
            row[at / 8] >> (8 - kept - at % 8) & most
        };
        let sample = |channel| raw(channel) * (u8::MAX / most);
        let [red, green, blue, alpha] = match channels {
            _ if needs_palette => {
                let index = usize::from(raw(0));
                let [red, green, blue] = crate::codec::bits::padded(&self.palette, 3 * index);
                [red, green, blue, self.palette_alpha.get(index).copied().unwrap_or(u8::MAX)]
            }
            1 => [sample(0), sample(0), sample(0), u8::MAX],
            2 => [sample(0), sample(0), sample(0), sample(1)],
            3 => [sample(0), sample(1), sample(2), u8::MAX],
            _ => [0, 1, 2, 3].map(sample),
        };
        if self.swaps_red_and_blue { [blue, green, red, alpha] } else { [red, green, blue, alpha] }
    }
}

/// Each filter stores a byte as its difference from a prediction (PNG, 9.2).
fn unfiltered(filtered: &[u8], above: &[u8], pixel_bytes: usize) -> Vec<u8> {
    let (filter, mut row) = (filtered[0], filtered[1..].to_vec());
    for at in 0..row.len() {
        let before = at.checked_sub(pixel_bytes);
        let left = before.map_or(0, |before| row[before]);
        let up = above.get(at).copied().unwrap_or(0);
        let up_left = before.and_then(|before| above.get(before)).copied().unwrap_or(0);
        row[at] = row[at].wrapping_add(match filter {
            1 => left,
            2 => up,
            3 => left.midpoint(up),
            4 => paeth(left, up, up_left),
            _ => 0,
        });
    }
    row
}

/// The neighbour that is nearest to `left + up - up_left`, the first of them in a tie.
fn paeth(left: u8, up: u8, up_left: u8) -> u8 {
    let estimate = i16::from(left) + i16::from(up) - i16::from(up_left);
    [left, up, up_left]
        .into_iter()
        .min_by_key(|&byte| estimate.abs_diff(byte.into()))
        .unwrap_or(left)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::testing::{bytes, png_chunk, png_with};

    fn raster(header: &str, chunks: &[u8]) -> Raster {
        let mut file = png_with(header, b"data", 9);
        file.splice(33..33, chunks.iter().copied());
        Raster::of(&file).unwrap()
    }

    fn pixels(raster: &Raster, data: &[u8]) -> Vec<Pixel> {
        let mut pixels = Vec::new();
        let _ = raster.each_pixel::<()>(data, |pixel| {
            pixels.push(pixel);
            Ok(())
        });
        pixels
    }

    #[test]
    fn each_filter_is_undone() {
        let data = bytes("00 0a14  01 0a0a  02 0101  03 0202  04 0101");
        let greys: Vec<u8> = pixels(&raster("00000002 00000005 08 00 00 00 00", &[]), &data)
            .iter()
            .map(|pixel| pixel.rgba[0])
            .collect();
        assert_eq!(greys, [10, 20, 10, 20, 11, 21, 7, 16, 8, 17]);
    }

    #[test]
    fn each_kind_of_pixel_has_its_colour() {
        let palette =
            [png_chunk(b"PLTE", &bytes("010203 040506")), png_chunk(b"tRNS", &[9])].concat();
        for (kind, chunks, data, rgba) in [
            ("02 00", &[][..], "00 80", [170, 170, 170, 255]),
            ("10 04", &[], "00 1234 5678", [0x12, 0x12, 0x12, 0x56]),
            ("08 02", &[], "00 010203", [1, 2, 3, 255]),
            ("08 06", &png_chunk(b"CgBI", &[0; 4]), "00 01020304", [3, 2, 1, 4]),
            ("01 03", &palette, "00 00", [1, 2, 3, 9]),
            ("04 03", &palette, "00 10", [4, 5, 6, 255]),
        ] {
            let raster = raster(&format!("00000001 00000001 {kind} 00 00 00"), chunks);
            assert_eq!(pixels(&raster, &bytes(data))[0].rgba, rgba, "{kind}");
        }
    }

    #[test]
    fn a_pixel_and_its_offset_lead_to_each_other() {
        for interlace in ["00", "01"] {
            let raster = raster(&format!("0000000b 00000009 08 02 00 00 {interlace}"), &[]);
            let pixels = pixels(&raster, &vec![0; raster.header.data_bytes() as usize]);
            assert_eq!(pixels.len(), 11 * 9);
            for Pixel { column, row, bytes, .. } in pixels {
                assert_eq!(raster.offset_of(column, row), Some(bytes.start));
                assert_eq!(
                    raster.spot_of(bytes.end - 1).map(|spot| (spot.column, spot.row)),
                    Some((column, row))
                );
            }
        }
    }
}
