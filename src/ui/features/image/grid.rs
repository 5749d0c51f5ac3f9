//! Between a picture's pixels and the screen's dots. A cell holds two dots, one above the other.

use std::ops::Range;

#[derive(Clone, Copy)]
pub(super) struct Grid {
    pub across: Axis,
    pub down: Axis,
}

#[derive(Clone, Copy)]
pub(super) struct Axis {
    pixels: usize,
    pub dots: usize,
}

impl Grid {
    /// As large as fits without distortion. A small picture grows by a whole factor.
    pub fn fitting((width, height): (usize, usize), (columns, rows): (u16, u16)) -> Self {
        let scale = (f64::from(columns) / width as f64).min(2.0 * f64::from(rows) / height as f64);
        let scale = if scale >= 1.0 { scale.floor() } else { scale };
        let axis =
            |pixels| Axis { pixels, dots: ((pixels as f64 * scale).round() as usize).max(1) };
        Self { across: axis(width), down: axis(height) }
    }

    pub fn pixels_per_dot(self) -> usize {
        let [across, down] = [self.across, self.down].map(|axis| axis.pixels.div_ceil(axis.dots));
        across.max(down)
    }

    /// In cells.
    pub fn size(self) -> (usize, usize) {
        (self.across.dots, self.down.dots.div_ceil(2))
    }
}

impl Axis {
    pub fn pixels_of(self, dot: usize) -> Range<usize> {
        let first = dot * self.pixels / self.dots;
        first..((dot + 1) * self.pixels / self.dots).max(first + 1)
    }

    /// The dot at the middle of a pixel.
    pub fn dot_of(self, pixel: usize) -> usize {
        (2 * pixel + 1) * self.dots / (2 * self.pixels)
    }
}
