//! Every colour, by role. They read on dark and light grounds, and all but the heat map's come
//! from the 16 ANSI colours.

use ratatui::style::{Color, Modifier, Style};

use super::colour::{self, Rgb};
use super::heat::Heat;
use crate::codec::Role;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Paint {
    #[default]
    Plain,
    Strong,
    Label,
    Faint,
    /// The border of the pane that has the keys, and the keys in hints.
    Accent,
    Selected,
    /// The selection as ink, for bars and pointers.
    Marker,
    Source,
    /// Bytes that a copy both writes and reads.
    Overlap,
    /// Bytes that a match or a run produces.
    Repeat,
    Good,
    Fault,
    Changed,
    /// A value that stands in for an unknown byte.
    Guess,
    Field(Role),
    SelectedField(Role),
    Heat(Heat),
}

/// The colours that the terminal has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Theme {
    /// The 16 ANSI colours.
    Colour,
    Colour256,
    TrueColour,
    /// For `NO_COLOR`: reverse, underline and markers carry the meaning.
    Monochrome,
}

impl Theme {
    pub fn from_environment() -> Self {
        let [no_color, term, colorterm] = ["NO_COLOR", "TERM", "COLORTERM"]
            .map(|name| std::env::var_os(name).unwrap_or_default().to_string_lossy().into_owned());
        Self::of_variables(&no_color, &term, &colorterm)
    }

    fn of_variables(no_color: &str, term: &str, colorterm: &str) -> Self {
        if !no_color.is_empty() {
            Self::Monochrome
        } else if matches!(colorterm, "truecolor" | "24bit") || term.ends_with("-direct") {
            Self::TrueColour
        } else if term.contains("256color") {
            Self::Colour256
        } else {
            Self::Colour
        }
    }

    pub fn style(self, paint: Paint) -> Style {
        match self {
            Self::Monochrome => Style::new().add_modifier(monochrome(paint)),
            _ => coloured(paint, self),
        }
    }

    /// The heat map's colour for this cost, unless there are no colours.
    pub fn heat_colour(self, bits_per_byte: f64) -> Option<Color> {
        self.style(Paint::Heat(Heat::of(bits_per_byte))).bg
    }

    /// The nearest colour that the terminal has, unless it has none.
    pub fn rgb(self, rgb: Rgb) -> Option<Color> {
        match self {
            Self::Colour => Some(colour::nearest_of_16(rgb)),
            Self::Colour256 => Some(colour::nearest_of_256(rgb)),
            Self::TrueColour => Some(Color::Rgb(rgb[0], rgb[1], rgb[2])),
            Self::Monochrome => None,
        }
    }
}

/// Sets both ink and ground, so that the terminal's own make no difference.
fn heated(heat: Heat, theme: Theme) -> Style {
    const INK_AND_GROUND: [(Color, Color); 4] = [
        (Color::Black, Color::White),
        (Color::Black, Color::LightYellow),
        (Color::Black, Color::LightRed),
        (Color::White, Color::Red),
    ];

    let ground = match theme {
        Theme::TrueColour => heat.rgb(),
        Theme::Colour256 => colour::of_index(heat.index()),
        Theme::Colour | Theme::Monochrome => return INK_AND_GROUND[heat.quarter()].into(),
    };
    let is_pale = colour::contrast(ground, [0; 3]) > colour::contrast(ground, [255; 3]);
    let ink = if is_pale { [0; 3] } else { [255; 3] };
    Style { fg: theme.rgb(ink), bg: theme.rgb(ground), ..Style::new() }
}

fn coloured(paint: Paint, theme: Theme) -> Style {
    let ink = |colour| Style::new().fg(colour);
    let ground = |colour| Style::new().fg(Color::Black).bg(colour);
    match paint {
        Paint::Plain | Paint::Field(Role::Literal | Role::Stored) => Style::new(),
        Paint::Strong => Style::new().add_modifier(Modifier::BOLD),
        Paint::Label | Paint::Field(Role::Control | Role::Structure | Role::Table) => {
            Style::new().add_modifier(Modifier::DIM)
        }
        Paint::Faint => ink(Color::DarkGray),
        Paint::Accent => ink(Color::Cyan).add_modifier(Modifier::BOLD),
        Paint::Marker => ink(Color::Yellow).add_modifier(Modifier::BOLD),
        Paint::Source => ground(Color::Cyan),
        Paint::Overlap => ground(Color::LightGreen),
        Paint::Repeat | Paint::Good => ink(Color::Green),
        Paint::Fault | Paint::Field(Role::Damage) => {
            ink(Color::LightRed).add_modifier(Modifier::BOLD)
        }
        Paint::Changed => ink(Color::LightRed).add_modifier(Modifier::UNDERLINED),
        Paint::Guess => ink(Color::Magenta).add_modifier(Modifier::ITALIC | Modifier::UNDERLINED),
        Paint::Field(Role::Distance) => ink(Color::LightMagenta),
        Paint::Field(Role::Length) => ink(Color::LightBlue),
        Paint::SelectedField(Role::Distance) => ground(Color::LightMagenta),
        Paint::SelectedField(Role::Length) => ground(Color::LightBlue),
        Paint::SelectedField(Role::Damage) => ground(Color::LightRed),
        Paint::Selected | Paint::SelectedField(_) => ground(Color::Yellow),
        Paint::Heat(heat) => heated(heat, theme),
    }
}

fn monochrome(paint: Paint) -> Modifier {
    match paint {
        Paint::Plain | Paint::Repeat | Paint::Good | Paint::Field(Role::Literal | Role::Stored) => {
            Modifier::empty()
        }
        Paint::Label
        | Paint::Faint
        | Paint::Field(Role::Control | Role::Structure | Role::Table) => Modifier::DIM,
        Paint::Strong
        | Paint::Accent
        | Paint::Marker
        | Paint::Fault
        | Paint::Field(Role::Distance | Role::Damage) => Modifier::BOLD,
        Paint::Source | Paint::Field(Role::Length) => Modifier::UNDERLINED,
        Paint::Changed => Modifier::BOLD | Modifier::UNDERLINED,
        Paint::Guess => Modifier::ITALIC | Modifier::DIM | Modifier::UNDERLINED,
        Paint::Heat(heat) => match heat.shade() {
            ' ' => Modifier::DIM,
            '░' => Modifier::empty(),
            '▒' => Modifier::BOLD,
            '▓' => Modifier::UNDERLINED,
            _ => Modifier::BOLD | Modifier::UNDERLINED,
        },
        Paint::Overlap | Paint::SelectedField(Role::Length) => {
            Modifier::REVERSED | Modifier::UNDERLINED
        }
        Paint::SelectedField(Role::Distance) => Modifier::REVERSED | Modifier::BOLD,
        Paint::Selected | Paint::SelectedField(_) => Modifier::REVERSED,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const THEMES: [Theme; 4] =
        [Theme::Monochrome, Theme::Colour, Theme::Colour256, Theme::TrueColour];

    #[test]
    fn the_variables_say_how_many_colours_there_are() {
        assert_eq!(Theme::of_variables("", "linux", ""), Theme::Colour);
        assert_eq!(Theme::of_variables("", "tmux-256color", "yes"), Theme::Colour256);
        assert_eq!(Theme::of_variables("", "xterm-256color", "truecolor"), Theme::TrueColour);
        assert_eq!(Theme::of_variables("", "xterm-direct", ""), Theme::TrueColour);
        assert_eq!(Theme::of_variables("1", "xterm-256color", "24bit"), Theme::Monochrome);
    }

    #[test]
    fn a_colour_becomes_the_nearest_that_the_terminal_has() {
        assert_eq!(
            THEMES.map(|theme| theme.rgb([250, 90, 90])),
            [None, Some(Color::LightRed), Some(Color::Indexed(203)), Some(Color::Rgb(250, 90, 90))]
        );
    }

    #[test]
    fn the_ramp_is_finer_with_more_colours() {
        let count = |theme: Theme| {
            let mut ramp: Vec<_> =
                (0..400).filter_map(|step| theme.heat_colour(f64::from(step) / 16.0)).collect();
            ramp.dedup();
            ramp.len()
        };
        assert_eq!(THEMES.map(count), [0, 4, 8, 57]);
    }
}
