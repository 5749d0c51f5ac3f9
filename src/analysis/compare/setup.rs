//! A codec with settings, and what to call it.

use std::collections::BTreeSet;
use std::fmt;

use crate::codec::{Codec, Error, Family, Job, Options, Parameter, Settings};
use crate::model::{Author, Model};
use crate::text::listed;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Setup {
    pub codec: Codec,
    pub settings: Settings,
}

impl Setup {
    pub const NAMESAKE_NOTE: &str = "lzscope's levels are not those of the gzip or lz4 program";

    /// Whether our encoder could be taken for a well-known program's.
    pub fn has_namesake(&self) -> bool {
        let stages = self.codec.stages();
        stages.iter().any(|stage| matches!(stage.family(), Family::Deflate | Family::Lz4))
    }

    /// Which of some setups use the dictionary, if there is one.
    pub fn dictionary_note<'a>(
        setups: impl Iterator<Item = &'a Self>,
        options: &Options,
    ) -> Option<String> {
        options.dictionary.as_ref()?;
        let users = setups.filter(|setup| setup.codec.takes_dictionary());
        let users: BTreeSet<String> = users.map(|setup| setup.codec.to_string()).collect();
        Some(match &Vec::from_iter(users)[..] {
            [] => "none of these codecs takes a dictionary".into(),
            users => {
                format!("the dictionary is for {} only, and loading it is timed too", listed(users))
            }
        })
    }

    /// The setup that a model was written with, if we wrote it.
    pub fn of(model: &Model) -> Option<Self> {
        (model.author() == Author::Us)
            .then(|| Self { codec: model.codec().clone(), settings: model.settings() })
    }

    /// A model of the same plain bytes under this setup.
    pub fn apply_to(&self, model: &Model, job: &Job) -> Result<Model, Error> {
        Model::encode_shared(
            model.shared_plain(),
            &self.codec,
            &model.options().with_settings(self.settings).for_job(job),
        )
    }

    /// With every default filled in, and without what does not apply.
    pub fn effective(&self) -> Settings {
        self.codec.effective(self.settings)
    }

    /// Whether both write the same stream, however their settings were given.
    pub fn is_like(&self, other: &Self) -> bool {
        self.codec == other.codec && self.effective() == other.effective()
    }

    /// The settings that differ from the defaults, in words.
    pub fn changes(&self) -> Vec<String> {
        self.words_beyond(self.codec.effective(Settings::default()), Self::word)
    }

    /// The settings that were given, where room is short: a level is only its number.
    pub fn short_settings(&self) -> String {
        let word = |parameter, value: usize| match parameter {
            Parameter::Level => value.to_string(),
            _ => Self::word(parameter, value),
        };
        self.given(word).join(" ")
    }

    fn word(parameter: Parameter, value: usize) -> String {
        format!("{} {value}", parameter.name())
    }

    /// The settings that were given and apply. Programs differ in their default levels, so a codec
    /// that has a program is never named without any.
    fn given(&self, word: impl Fn(Parameter, usize) -> String) -> Vec<String> {
        let mut implied = self.effective();
        implied.parse = implied.parse.filter(|_| self.settings.parse.is_none());
        for parameter in Parameter::ALL {
            parameter.slot(&mut implied).take_if(|_| parameter.of(self.settings).is_some());
        }
        if implied == self.effective() && (self.has_namesake() || self.codec.uses_library()) {
            implied.level = None;
        }
        self.words_beyond(implied, word)
    }

    /// The effective settings, less those that go without saying.
    fn words_beyond(
        &self,
        implied: Settings,
        word: impl Fn(Parameter, usize) -> String,
    ) -> Vec<String> {
        let ours = self.effective();
        let numbers = Parameter::ALL
            .into_iter()
            .filter(|parameter| parameter.of(ours) != parameter.of(implied))
            .filter_map(|parameter| Some(word(parameter, parameter.of(ours)?)));
        let parse = ours.parse.filter(|_| ours.parse != implied.parse);
        numbers.chain(parse.map(|parse| parse.name().into())).collect()
    }
}

/// The codec, and the settings that were given for it.
impl fmt::Display for Setup {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(format!("{} {}", self.codec, self.given(Self::word).join(", ")).trim_end())
    }
}
