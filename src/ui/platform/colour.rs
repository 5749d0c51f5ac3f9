//! Between red, green and blue and the colours that a terminal has names or numbers for.

use anstyle::{Ansi256Color, RgbColor};
use anstyle_lossy::palette::VGA;
use ratatui::style::Color;

pub type Rgb = [u8; 3];

/// The 16 ANSI colours, in the order of their numbers.
#[rustfmt::skip]
pub const NAMED: [Color; 16] = [
    Color::Black, Color::Red, Color::Green, Color::Yellow,
    Color::Blue, Color::Magenta, Color::Cyan, Color::Gray,
    Color::DarkGray, Color::LightRed, Color::LightGreen, Color::LightYellow,
    Color::LightBlue, Color::LightMagenta, Color::LightCyan, Color::White,
];

/// Each terminal has its own idea of these colours, so the usual ones stand in.
pub fn nearest_of_16([red, green, blue]: Rgb) -> Color {
    let nearest = anstyle_lossy::rgb_to_ansi(RgbColor(red, green, blue), VGA);
    NAMED[usize::from(Ansi256Color::from_ansi(nearest).0)]
}

pub fn nearest_of_256([red, green, blue]: Rgb) -> Color {
    Color::Indexed(anstyle_lossy::rgb_to_xterm(RgbColor(red, green, blue)).0)
}

pub fn of_index(index: u8) -> Rgb {
    let RgbColor(red, green, blue) = anstyle_lossy::xterm_to_rgb(Ansi256Color(index), VGA);
    [red, green, blue]
}

/// How well one colour stands out from another, as WCAG counts it: from 1 to 21.
pub fn contrast(one: Rgb, other: Rgb) -> f64 {
    let (one, other) = (luminance(one) + 0.05, luminance(other) + 0.05);
    one.max(other) / one.min(other)
}

fn luminance(colour: Rgb) -> f64 {
    let [red, green, blue] = colour.map(|channel| match f64::from(channel) / 255.0 {
        dark @ ..=0.04045 => dark / 12.92,
        bright => ((bright + 0.055) / 1.055).powf(2.4),
    });
    0.2126 * red + 0.7152 * green + 0.0722 * blue
}
