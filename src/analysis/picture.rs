//! A picture at a size that a screen can show, with what each part of it costs.

use std::ops::Range;

use crate::codec::{Error, Item, Job, Pixel, Raster};
use crate::model::Layer;

/// No terminal shows more dots along a side of half its width.
const MOST_DOTS: usize = 256;
/// What shows through where the picture is transparent.
const BACKDROP: f64 = 128.0;

pub(crate) struct Thumbnail {
    pub raster: Raster,
    /// In dots, across and down.
    size: (usize, usize),
    dots: Vec<Sums>,
}

#[derive(Clone, Copy, Default)]
struct Sums {
    pixels: f64,
    colour: [f64; 3],
    bits_per_byte: f64,
}

/// The means over a part of the picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Patch {
    pub colour: [u8; 3],
    pub bits_per_byte: f64,
}

impl Sums {
    fn add(&mut self, other: &Self) {
        self.pixels += other.pixels;
        self.colour = std::array::from_fn(|channel| self.colour[channel] + other.colour[channel]);
        self.bits_per_byte += other.bits_per_byte;
    }
}

impl Thumbnail {
    pub fn of(layer: &Layer, raster: Raster, job: &Job) -> Result<Self, Error> {
        let (width, height) = raster.size();
        let size = (width.min(MOST_DOTS), height.min(MOST_DOTS));
        let mut dots = vec![Sums::default(); size.0 * size.1];
        let mut tokens = layer.items().filter(|item| item.length > 0).peekable();
        // The bytes are asked for in order, so one pass over the tokens serves them all.
        let mut cost = |offset: usize| {
            while tokens.next_if(|token| token.output().end <= offset).is_some() {}
            tokens.peek().map_or(0.0, |token: &Item| token.bits as f64 / token.length as f64)
        };
        job.begin("drawing", layer.output().len());
        raster.each_pixel(
            layer.output(),
            |Pixel { column, row, rgba: [red, green, blue, alpha], bytes }| {
                let opacity = f64::from(alpha) / 255.0;
                let colour = [red, green, blue]
                    .map(|level| f64::from(level) * opacity + BACKDROP * (1.0 - opacity));
                let bits_per_byte = bytes.clone().map(&mut cost).sum::<f64>() / bytes.len() as f64;
                dots[row * size.1 / height * size.0 + column * size.0 / width].add(&Sums {
                    pixels: 1.0,
                    colour,
                    bits_per_byte,
                });
                job.reach(bytes.start)
            },
        )?;
        Ok(Self { raster, size, dots })
    }

    /// `None` where the data has no pixels, as when it is cut off.
    pub fn patch(&self, columns: Range<usize>, rows: Range<usize>) -> Option<Patch> {
        let (width, height) = self.raster.size();
        let dots = |pixels: Range<usize>, dots: usize, all: usize| {
            let first = pixels.start * dots / all;
            first..(pixels.end * dots / all).max(first + 1).min(dots)
        };
        let mut sums = Sums::default();
        for row in dots(rows, self.size.1, height) {
            for column in dots(columns.clone(), self.size.0, width) {
                sums.add(&self.dots[row * self.size.0 + column]);
            }
        }
        (sums.pixels > 0.0).then(|| Patch {
            colour: sums.colour.map(|level| (level / sums.pixels).round() as u8),
            bits_per_byte: sums.bits_per_byte / sums.pixels,
        })
    }

    /// Of the picture cut into eight by eight, the columns and rows of the part that costs most.
    pub fn costliest(&self) -> Option<(Range<usize>, Range<usize>, f64)> {
        const PARTS: usize = 8;

        let parts = |side: usize| {
            (0..PARTS)
                .map(move |part| part * side / PARTS..(part + 1) * side / PARTS)
                .filter(|part| !part.is_empty())
        };
        let (width, height) = self.raster.size();
        let grid =
            parts(height).flat_map(|rows| parts(width).map(move |columns| (columns, rows.clone())));
        let costs = grid.filter_map(|(columns, rows)| {
            Some((columns.clone(), rows.clone(), self.patch(columns, rows)?.bits_per_byte))
        });
        costs.max_by(|left, right| left.2.total_cmp(&right.2))
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;
    use crate::codec::Options;
    use crate::codec::testing::{codec, encoded, noise, png_with};
    use crate::model::Model;

    /// A grey picture of 64 by 32 that is white, but for noise in columns 40 to 47 of rows 8 to 11.
    pub(crate) fn speckled_png() -> Vec<u8> {
        let row = |row: u64| {
            let mut bytes = [vec![0], vec![255; 64]].concat();
            if (8..12).contains(&row) {
                bytes[41..49].copy_from_slice(&noise(row, 8));
            }
            bytes
        };
        png_with(
            "00000040 00000020 08 00 00 00 00",
            &encoded("zlib", &(0..32).flat_map(row).collect::<Vec<_>>()),
            999,
        )
    }

    #[test]
    fn the_noisy_part_costs_most() {
        let model = Model::read(speckled_png(), &codec("png"), &Options::default()).unwrap();
        let layer = model.last_layer();
        let thumbnail =
            Thumbnail::of(layer, layer.format().raster(layer.stream()).unwrap(), &Job::default())
                .unwrap();
        let (columns, rows, cost) = thumbnail.costliest().unwrap();
        assert_eq!((columns, rows), (40..48, 8..12));
        let blank = thumbnail.patch(0..64, 20..32).unwrap();
        assert!(cost > 5.0 && blank.bits_per_byte < 0.2 && blank.colour == [255; 3]);
    }
}
