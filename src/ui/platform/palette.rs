//! The colours of a picture, which has no terminal to choose them.

use ratatui::style::Color;

use super::colour::{self, NAMED, Rgb};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Palette {
    #[default]
    Dark,
    Light,
}

/// The 16 ANSI colours, in the order of their numbers.
#[rustfmt::skip]
const ON_DARK: [u32; 16] = [
    0x101214, 0xc93c37, 0x4cc38a, 0xe5c03c, 0x2f6fc4, 0xb558c9, 0x3cbcd8, 0xd0d4d8,
    0x69717a, 0xff6b66, 0x7ee2a0, 0xf5e67a, 0x64a8ff, 0xe08cf0, 0x7fdcf0, 0xffffff,
];
/// On white, no one yellow will do both as ink and behind black ink.
#[rustfmt::skip]
const INKS_ON_LIGHT: [u32; 16] = [
    0x101214, 0xa40e26, 0x1a7f37, 0x946200, 0x0a3f94, 0x7d2a9c, 0x0b7285, 0x57606a,
    0x6e7781, 0xcf222e, 0x22863a, 0x857000, 0x0b5cd5, 0xa626a4, 0x0e7c86, 0xffffff,
];
#[rustfmt::skip]
const GROUNDS_ON_LIGHT: [u32; 16] = [
    0x101214, 0xc93c37, 0x6fd6a4, 0xffd84d, 0x2f6fc4, 0xd18fe0, 0x8fdff0, 0xd0d4d8,
    0x9aa2ab, 0xffaaa5, 0x9be9b0, 0xfff3a3, 0xa8cdff, 0xefb8f8, 0xbdeff9, 0xffffff,
];

impl Palette {
    pub fn name(self) -> &'static str {
        match self {
            Self::Dark => "dark",
            Self::Light => "light",
        }
    }

    pub(super) fn paper(self) -> Rgb {
        match self {
            Self::Dark => [0x16, 0x19, 0x1d],
            Self::Light => [0xff; 3],
        }
    }

    pub(super) fn ink(self, colour: Color) -> Rgb {
        match self {
            Self::Dark => look_up(colour, &ON_DARK).unwrap_or([0xd8, 0xde, 0xe4]),
            Self::Light => look_up(colour, &INKS_ON_LIGHT).unwrap_or([0x1f, 0x23, 0x28]),
        }
    }

    /// Nothing where the paper shows.
    pub(super) fn ground(self, colour: Color) -> Option<Rgb> {
        match self {
            Self::Dark => look_up(colour, &ON_DARK),
            Self::Light => look_up(colour, &GROUNDS_ON_LIGHT),
        }
    }

    /// The tenths of its ink that dim text keeps.
    pub(super) fn dim_tenths(self) -> u8 {
        match self {
            Self::Dark => 6,
            Self::Light => 7,
        }
    }
}

fn look_up(colour: Color, table: &[u32; 16]) -> Option<Rgb> {
    let number = match colour {
        Color::Rgb(red, green, blue) => return Some([red, green, blue]),
        Color::Indexed(index @ 16..) => return Some(colour::of_index(index)),
        Color::Indexed(index) => index.into(),
        named => NAMED.iter().position(|&other| other == named)?,
    };
    let [_, rgb @ ..] = table[number].to_be_bytes();
    Some(rgb)
}

#[cfg(test)]
mod tests {
    use ratatui::style::Modifier;

    use super::*;
    use crate::codec::Role;
    use crate::ui::platform::{Heat, Paint, Theme};

    #[test]
    fn every_paint_is_readable_on_white() {
        use Paint::*;
        use Role::{Control, Damage, Distance, Length, Literal};

        let simple = [
            Plain, Strong, Label, Faint, Accent, Selected, Marker, Source, Overlap, Repeat, Good,
            Fault, Changed,
        ];
        let fields = [Literal, Control, Distance, Length, Damage]
            .map(|role| [Field(role), SelectedField(role)]);
        let heats = (0..400).map(|step| Paint::Heat(self::Heat::of(f64::from(step) / 16.0)));
        let light = Palette::Light;
        for paint in simple.into_iter().chain(fields.concat()).chain(heats) {
            let style = Theme::TrueColour.style(paint);
            let ground = light.ground(style.bg.unwrap_or_default()).unwrap_or(light.paper());
            let mut ink = light.ink(style.fg.unwrap_or_default());
            if style.add_modifier.contains(Modifier::DIM) {
                ink = ink.map(|channel| 255 - (255 - channel) / 10 * light.dim_tenths());
            }
            assert!(colour::contrast(ink, ground) >= 4.5, "{paint:?}");
        }
    }
}
