//! The rows of the settings, and the values that each can take.

use crate::analysis::compare::Setup;
use crate::analysis::describe::capitalised;
use crate::analysis::flags;
use crate::codec::{Codec, Error, Family, Format, Parameter, Parse, Settings, usual};
use crate::text::{grouped, parse_size};
use crate::ui::platform::Direction;

#[derive(Clone)]
pub struct Form {
    /// `None` for the stream as the file has it.
    pub setup: Option<Setup>,
    pub chosen: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Row {
    Family,
    Codec,
    Parameter(Parameter),
    Parse,
}

impl Row {
    pub fn name(self) -> &'static str {
        match self {
            Self::Family => "family",
            Self::Codec => "codec",
            Self::Parameter(parameter) => parameter.name(),
            Self::Parse => "parse",
        }
    }
}

impl Form {
    const FIRST_ROWS: [Row; 2] = [Row::Family, Row::Codec];

    /// It opens on the codec.
    pub fn new(setup: Option<Setup>) -> Self {
        Self { setup, chosen: Self::FIRST_ROWS.len() - 1 }
    }

    /// The rows that apply to the chosen codec.
    pub fn rows(&self) -> Vec<Row> {
        let Some(Setup { codec, .. }) = &self.setup else { return Self::FIRST_ROWS.into() };
        let parameters = Parameter::ALL
            .into_iter()
            .filter(|&parameter| codec.allowed(parameter).is_some())
            .map(Row::Parameter);
        Self::FIRST_ROWS
            .into_iter()
            .chain(parameters)
            .chain(codec.has_parse().then_some(Row::Parse))
            .collect()
    }

    pub fn row(&self) -> Row {
        self.rows().get(self.chosen).copied().unwrap_or(Row::Codec)
    }

    pub fn value(&self, row: Row) -> String {
        let Some(setup) = &self.setup else { return "as in the file".into() };
        match row {
            Row::Family => setup.codec.innermost().family().name().into(),
            Row::Codec => setup.codec.to_string(),
            Row::Parameter(parameter) => {
                parameter.of(setup.effective()).map_or("automatic".into(), |it| it.to_string())
            }
            Row::Parse => setup.effective().parse.unwrap_or_default().name().into(),
        }
    }

    /// What the chosen row does.
    pub fn help(&self) -> String {
        let Some(setup) = &self.setup else {
            return "The tokens that the file's own encoder chose.".into();
        };
        match (self.row(), setup.codec.stages()) {
            (Row::Family, stages) => {
                let names: Vec<_> = writable(stages[0].family()).map(Format::name).collect();
                format!("{}.", names.join(", "))
            }
            (Row::Codec, [_]) if setup.codec.uses_library() => {
                format!("Written by {}, as its own program would write it.", setup.codec.encoder())
            }
            (Row::Codec, [only]) => format!("{}.", capitalised(only.summary())),
            (Row::Codec, _) => "Each stage compresses the output of the one before.".into(),
            (Row::Parse, _) => {
                format!("{}.", capitalised(setup.settings.parse.unwrap_or_default().summary()))
            }
            (Row::Parameter(parameter), _) => {
                let Some(allowed) = setup.codec.allowed(parameter) else { return String::new() };
                let (least, most) = allowed.range.into_inner();
                let kind = if allowed.only_powers_of_two { "a power of two, " } else { "" };
                format!("{}: {kind}{least} to {}.", parameter.summary(), grouped(most))
            }
        }
    }

    /// Gives the chosen row a value that was typed.
    pub fn set(&mut self, typed: &str) -> Result<(), String> {
        match (self.row(), &mut self.setup) {
            (Row::Parameter(parameter), Some(setup)) => {
                setup.settings = parameter.set(setup.settings, parse_size(typed)?)
            }
            (Row::Parse, Some(setup)) => setup.settings.parse = Some(Parse::named(typed)?),
            (Row::Family, _) => {
                let is_meant = |family: &Family| family.name().eq_ignore_ascii_case(typed.trim());
                let names =
                    offered_families().into_iter().map(Family::name).collect::<Vec<_>>().join(", ");
                let family = offered_families().into_iter().find(is_meant);
                self.set_family(family.ok_or_else(|| format!("choose from {names}"))?);
            }
            _ => self.set_codec(typed.parse().map_err(|error: Error| error.to_string())?),
        }
        if let Some(Setup { codec, settings }) = &self.setup {
            codec.check_writable(*settings).map_err(|error| flags::error(&error))?;
        }
        Ok(())
    }

    fn set_family(&mut self, family: Family) {
        if let Some(first) = writable(family).next() {
            self.set_codec(first.into());
        }
    }

    /// Switches the codec, and keeps the settings that the new one allows.
    fn set_codec(&mut self, codec: Codec) {
        let mut settings =
            self.setup.as_ref().map_or_else(Settings::default, |setup| setup.settings);
        for parameter in Parameter::ALL {
            let slot = parameter.slot(&mut settings);
            *slot = slot.filter(|value| {
                codec.allowed(parameter).is_none_or(|allowed| allowed.takes(*value))
            });
        }
        if codec.check(settings).is_err() {
            (settings.min_match, settings.max_match) = (None, None);
        }
        self.setup = Some(Setup { codec, settings });
    }

    /// Gives the chosen row its next value.
    pub fn cycle(&mut self, direction: Direction, has_original: bool) {
        match (self.row(), &mut self.setup) {
            (Row::Parameter(parameter), Some(setup)) => turn_parameter(setup, parameter, direction),
            (Row::Parse, Some(setup)) => {
                let current = setup.settings.parse.unwrap_or_default();
                setup.settings.parse = Some(direction.next_of(&Parse::ALL, &current));
            }
            (Row::Family, None) => self.set_family(Family::Textbook),
            (Row::Family, Some(setup)) => {
                let current = setup.codec.innermost().family();
                self.set_family(direction.next_of(&offered_families(), &current));
            }
            _ => self.cycle_codec(direction, has_original),
        }
    }

    fn cycle_codec(&mut self, direction: Direction, has_original: bool) {
        let mut ring = if has_original { vec![None] } else { Vec::new() };
        ring.extend(offered_codecs().map(Some));
        let current = self.setup.as_ref().map(|setup| setup.codec.clone());
        match direction.next_of(&ring, &current) {
            Some(codec) => self.set_codec(codec),
            None => self.setup = None,
        }
    }
}

fn writable(family: Family) -> impl Iterator<Item = Format> {
    family.formats().filter(|format| format.can_write())
}

fn offered_families() -> Vec<Family> {
    Family::ALL.into_iter().filter(|&family| writable(family).next().is_some()).collect()
}

fn offered_codecs() -> impl Iterator<Item = Codec> {
    let single = Format::all().filter(|format| format.can_write()).map(Codec::from);
    single.chain(usual::chains())
}

/// Leaves the setup as it is if the next value does not go with the other settings.
fn turn_parameter(setup: &mut Setup, parameter: Parameter, direction: Direction) {
    let Some(allowed) = setup.codec.allowed(parameter) else { return };
    let current = parameter.of(setup.effective()).unwrap_or(allowed.default);
    let by_one_up_to = match parameter {
        Parameter::Level => usize::MAX,
        _ if parameter == Parameter::Window || allowed.only_powers_of_two => 1,
        _ => 16,
    };
    let value = neighbour(current, by_one_up_to, direction)
        .clamp(*allowed.range.start(), *allowed.range.end());
    let settings = parameter.set(setup.settings, value);
    if setup.codec.check(settings).is_ok() {
        setup.settings = settings;
    }
}

/// Small values go by one, and large ones by powers of two.
fn neighbour(value: usize, by_one_up_to: usize, direction: Direction) -> usize {
    match direction {
        Direction::Forward if value < by_one_up_to => value + 1,
        Direction::Forward => (value + 1).next_power_of_two(),
        Direction::Backward if value <= by_one_up_to => value.saturating_sub(1),
        Direction::Backward => value.next_power_of_two() / 2,
    }
}
