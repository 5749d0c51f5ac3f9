//! Every colour, by role. They come from the 16 ANSI colours, and read on dark and light grounds.

use ratatui::style::{Color, Modifier, Style};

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
    Field(Role),
    SelectedField(Role),
    /// From 0, the cheapest bytes, up to `HEAT_STEPS.len()`.
    Heat(usize),
}

/// The costs, in bits a byte, at which the heat map changes colour.
pub const HEAT_STEPS: [f64; 4] = [1.0, 3.0, 6.0, 10.0];
pub const HEAT_SHADES: [char; 5] = [' ', '░', '▒', '▓', '█'];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Theme {
    Colour,
    /// For `NO_COLOR`: reverse, underline and markers carry the meaning.
    Monochrome,
}

impl Theme {
    pub fn from_environment() -> Self {
        if std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty()) {
            Self::Monochrome
        } else {
            Self::Colour
        }
    }

    pub fn style(self, paint: Paint) -> Style {
        match self {
            Self::Colour => coloured(paint),
            Self::Monochrome => Style::new().add_modifier(monochrome(paint)),
        }
    }
}

fn coloured(paint: Paint) -> Style {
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
        Paint::Field(Role::Distance) => ink(Color::LightMagenta),
        Paint::Field(Role::Length) => ink(Color::LightBlue),
        Paint::SelectedField(Role::Distance) => ground(Color::LightMagenta),
        Paint::SelectedField(Role::Length) => ground(Color::LightBlue),
        Paint::SelectedField(Role::Damage) => ground(Color::LightRed),
        Paint::Selected | Paint::SelectedField(_) => ground(Color::Yellow),
        Paint::Heat(0) => ink(Color::White).bg(Color::Blue),
        Paint::Heat(1) => ground(Color::Green),
        Paint::Heat(2) => ground(Color::Gray),
        Paint::Heat(3) => ground(Color::LightMagenta),
        Paint::Heat(_) => ink(Color::White).bg(Color::Red),
    }
}

fn monochrome(paint: Paint) -> Modifier {
    match paint {
        Paint::Plain
        | Paint::Repeat
        | Paint::Good
        | Paint::Field(Role::Literal | Role::Stored)
        | Paint::Heat(1) => Modifier::empty(),
        Paint::Label
        | Paint::Faint
        | Paint::Field(Role::Control | Role::Structure | Role::Table)
        | Paint::Heat(0) => Modifier::DIM,
        Paint::Strong
        | Paint::Accent
        | Paint::Marker
        | Paint::Fault
        | Paint::Field(Role::Distance | Role::Damage)
        | Paint::Heat(2) => Modifier::BOLD,
        Paint::Source | Paint::Field(Role::Length) | Paint::Heat(3) => Modifier::UNDERLINED,
        Paint::Changed | Paint::Heat(_) => Modifier::BOLD | Modifier::UNDERLINED,
        Paint::Overlap | Paint::SelectedField(Role::Length) => {
            Modifier::REVERSED | Modifier::UNDERLINED
        }
        Paint::SelectedField(Role::Distance) => Modifier::REVERSED | Modifier::BOLD,
        Paint::Selected | Paint::SelectedField(_) => Modifier::REVERSED,
    }
}
