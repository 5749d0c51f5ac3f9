//! Every combination of some codecs and settings that applies.

use std::collections::HashSet;

use super::Setup;
use crate::codec::{Codec, Error, Format, Parameter, Parse, Settings, usual};
use crate::text::grouped;

/// More combinations than this would take hours and give a table that nobody reads.
const MOST_SETUPS: u128 = 2000;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum GridError {
    #[error("these lists make {} combinations; at most {} are run", grouped(.0), grouped(MOST_SETUPS))]
    TooMany(u128),
    #[error(transparent)]
    Setting(#[from] Error),
}

/// What a grid comes to: each setup once, and why others were left out.
#[derive(Default)]
pub(crate) struct Combinations {
    pub setups: Vec<Setup>,
    pub left_out: Vec<Error>,
}

impl Combinations {
    /// Whether some setup does use what was refused for another.
    fn makes_up_for(&self, refusal: &Error) -> bool {
        let Error::OutOfRange { flag, value, .. } = refusal else { return !self.setups.is_empty() };
        let uses = |setup: &Setup| {
            Parameter::ALL.into_iter().any(|parameter| {
                flag.ends_with(parameter.name()) && parameter.of(setup.settings) == Some(*value)
            })
        };
        self.setups.iter().any(uses)
    }
}

/// Lists of values to combine. An empty list stands for the default.
#[derive(Clone, Debug, Default)]
pub(crate) struct Grid {
    pub codecs: Vec<Codec>,
    /// In the order of [`Parameter::ALL`].
    pub parameters: [Vec<usize>; Parameter::ALL.len()],
    pub parses: Vec<Parse>,
}

impl Grid {
    pub fn usual_setups() -> Vec<Setup> {
        usual::to_compare().into_iter().map(|(codec, settings)| Setup { codec, settings }).collect()
    }

    /// Values that show the effect of one parameter, spread over its range.
    pub fn sweep(base: &Setup, parameter: Parameter) -> Vec<Setup> {
        let Some(allowed) = base.codec.allowed(parameter) else { return Vec::new() };
        let values: Vec<usize> = match parameter {
            Parameter::Window if base.codec.uses_library() => {
                (10..=26).step_by(2).map(|bits| 1 << bits).collect()
            }
            Parameter::Window => (4..=16).map(|bits| 1 << bits).collect(),
            Parameter::MaxMatch => (2..=9).map(|bits| 1 << bits).collect(),
            Parameter::MinMatch | Parameter::MinRun => (1..=8).collect(),
            Parameter::Level => allowed.range.clone().collect(),
        };
        let mut values: Vec<usize> = values
            .into_iter()
            .map(|value| value.clamp(*allowed.range.start(), *allowed.range.end()))
            .collect();
        values.dedup();
        let setups = values
            .into_iter()
            .map(|value| Setup { settings: parameter.set(base.settings, value), ..base.clone() });
        setups.filter(|setup| setup.codec.check(setup.settings).is_ok()).collect()
    }

    /// A value that a codec refuses is left out for that codec, and is an error if none takes it.
    pub fn combinations(&self) -> Result<Combinations, GridError> {
        let has_settings =
            !self.parses.is_empty() || self.parameters.iter().any(|values| !values.is_empty());
        if self.codecs.is_empty() && !has_settings {
            return Ok(Combinations { setups: Self::usual_setups(), left_out: Vec::new() });
        }
        let codecs =
            if self.codecs.is_empty() { self.codecs_for_settings() } else { self.codecs.clone() };
        let count = codecs.iter().map(|codec| self.count_for(codec)).fold(0, u128::saturating_add);
        if count > MOST_SETUPS {
            return Err(GridError::TooMany(count));
        }

        let (mut found, mut seen) = (Combinations::default(), HashSet::new());
        for codec in codecs {
            codec.check_writable(Settings::default())?;
            for settings in self.settings_for(&codec) {
                match codec.check(settings) {
                    Ok(()) if seen.insert((codec.to_string(), codec.effective(settings))) => {
                        found.setups.push(Setup { codec: codec.clone(), settings })
                    }
                    Err(refusal) if !found.left_out.contains(&refusal) => {
                        found.left_out.push(refusal)
                    }
                    _ => {}
                }
            }
        }
        if let Some(refusal) = found.left_out.iter().find(|refusal| !found.makes_up_for(refusal)) {
            return Err(refusal.clone().into());
        }
        for (parameter, values) in Parameter::ALL.into_iter().zip(&self.parameters) {
            values.iter().try_for_each(|&value| {
                Format::check_for_any(parameter.set(Settings::default(), value))
            })?;
        }
        Ok(found)
    }

    /// With settings but no codec, those of the best-known codecs that the settings apply to.
    fn codecs_for_settings(&self) -> Vec<Codec> {
        usual::best_known()
            .into_iter()
            .filter(|codec| {
                self.lists_for(codec).next().is_some() || !self.parses_for(codec).is_empty()
            })
            .collect()
    }

    fn lists_for(&self, codec: &Codec) -> impl Iterator<Item = (Parameter, &Vec<usize>)> {
        Parameter::ALL
            .into_iter()
            .zip(&self.parameters)
            .filter(|(parameter, values)| !values.is_empty() && codec.allowed(*parameter).is_some())
    }

    fn parses_for(&self, codec: &Codec) -> &[Parse] {
        if codec.has_parse() { &self.parses } else { &[] }
    }

    fn count_for(&self, codec: &Codec) -> u128 {
        let sizes = self.lists_for(codec).map(|(_, values)| values.len() as u128);
        sizes.fold(self.parses_for(codec).len().max(1) as u128, u128::saturating_mul)
    }

    fn settings_for(&self, codec: &Codec) -> Vec<Settings> {
        let mut all = vec![Settings::default()];
        for (parameter, values) in self.lists_for(codec) {
            all = all
                .into_iter()
                .flat_map(|settings| {
                    values.iter().map(move |&value| parameter.set(settings, value))
                })
                .collect();
        }
        match self.parses_for(codec) {
            [] => all,
            parses => all
                .into_iter()
                .flat_map(|settings| {
                    parses.iter().map(move |&parse| Settings { parse: Some(parse), ..settings })
                })
                .collect(),
        }
    }
}
