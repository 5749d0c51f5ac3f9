//! Exercises in encoding and decoding by hand. The real encoder writes their keys.

mod judge;
mod sheet;
mod texts;

#[cfg(test)]
mod tests;

pub(crate) use sheet::sheet;

use super::textbook;
use crate::codec::{Codec, Error, Format, Notation, Parse, Settings, Token};
use crate::model::Model;
use texts::{Dice, Topic};

/// So many texts are tried for one that shows its topic. Under usual settings a dozen are enough.
const MOST_TRIES: usize = 400;
/// More tokens than this are tedious, and would not fit on a line.
const MOST_TOKENS: usize = 10;
/// A window this small shuts out matches even in a short text.
const SMALL_WINDOW: usize = 6;

/// What the exercises are made from. The same plan always gives the same ones.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Plan {
    pub seed: u64,
    /// `None` for a few in each format that has a notation.
    pub format: Option<Format>,
    pub settings: Settings,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Task {
    Encode,
    Decode,
}

#[derive(Clone, Debug)]
pub(crate) struct Exercise {
    pub task: Task,
    pub format: Format,
    pub notation: Notation,
    pub settings: Settings,
    pub topic: &'static str,
    pub text: Vec<u8>,
    pub key: Vec<Token>,
}

impl Plan {
    /// A seed that differs from run to run, and is short enough to copy from a sheet.
    pub fn any_seed() -> u64 {
        let now = std::time::UNIX_EPOCH.elapsed().unwrap_or_default();
        u64::from(now.subsec_micros() % 10_000)
    }

    /// From the easiest to the hardest. Each topic is first decoded, which shows how it works.
    pub fn exercises(&self) -> Result<Vec<Exercise>, Error> {
        use Notation::{Pairs, Runs, Triples};
        let topics = match self.format.and_then(Format::notation) {
            None => vec![
                (Runs, Topic::Runs),
                (Pairs, Topic::Repeats),
                (Pairs, Topic::Overlaps),
                (Pairs, Topic::Window),
                (Triples, Topic::Window),
            ],
            Some(Runs) => vec![(Runs, Topic::Runs), (Runs, Topic::LongRuns)],
            Some(notation) => [Topic::Runs, Topic::Repeats, Topic::Overlaps, Topic::Window]
                .map(|topic| (notation, topic))
                .into(),
        };
        let mut dice = Dice::new(self.seed);
        let tasks = topics.into_iter().flat_map(|(notation, topic)| {
            [Task::Decode, Task::Encode].map(|task| (task, notation, topic))
        });
        tasks
            .map(|(task, notation, topic)| self.exercise(task, notation, topic, &mut dice))
            .collect()
    }

    fn exercise(
        &self,
        task: Task,
        notation: Notation,
        topic: Topic,
        dice: &mut Dice,
    ) -> Result<Exercise, Error> {
        let format = textbook::format_with(notation);
        let given = self.settings;
        let settings = Settings {
            window: given.window.or((topic == Topic::Window).then_some(SMALL_WINDOW)),
            // Books count every run, and look at every place in the window.
            min_run: given.min_run.or(Some(2)),
            level: given.level.or(Some(9)),
            ..given
        };
        let mut tries = 0;
        loop {
            let text = topic.text(dice);
            let key = tokens(&text, format, settings)?;
            let unhindered = tokens(&text, format, Settings { window: None, ..settings })?;
            let shows_topic = topic.is_shown_by(&key, &unhindered);
            tries += 1;
            if shows_topic && key.len() <= MOST_TOKENS || tries == MOST_TRIES {
                // Some settings rule a topic out, and then the exercise must not be named for it.
                let topic = if shows_topic { topic.name() } else { "a short text" };
                return Ok(Exercise { task, format, notation, settings, topic, text, key });
            }
        }
    }
}

fn tokens(text: &[u8], format: Format, settings: Settings) -> Result<Vec<Token>, Error> {
    let model = Model::encode(text.to_vec(), &format.into(), &settings.into())?;
    Ok(model.last_layer().items().filter_map(|item| item.token()).collect())
}

impl Exercise {
    pub fn title(&self) -> String {
        let verb = if self.task == Task::Encode { "encode" } else { "decode" };
        format!("{verb} {} ({})", self.format.name(), self.topic)
    }

    fn effective(&self) -> Settings {
        Codec::from(self.format).effective(self.settings)
    }

    /// How far back a match may reach, where the format has matches.
    pub fn window(&self) -> Option<usize> {
        self.effective().window
    }

    /// How a token is written, and for encoding, all that decides which is the right one.
    pub fn rules(&self) -> String {
        let form = match self.notation {
            Notation::Runs => "A token is a count and a byte, as in 3A or 1B.",
            Notation::Pairs => "A token is a letter, or a copy: (distance,length).",
            Notation::Triples => "A token is (distance,length,next letter), with 0,0 for no copy.",
        };
        if self.task == Task::Decode {
            return form.into();
        }
        let Settings { window, min_match, max_match, min_run, parse, .. } = self.effective();
        let matters = |limit: &usize| *limit < self.text.len();
        let limits = [
            window.filter(matters).map(|window| format!("at most {window} back")),
            min_match.filter(|&least| least > 1).map(|least| format!("at least {least} long")),
            max_match.filter(matters).map(|most| format!("at most {most} long")),
        ];
        let limits: String =
            limits.into_iter().flatten().map(|limit| format!(", {limit}")).collect();
        match (min_run, parse.unwrap_or_default()) {
            (Some(least @ 3..), _) => {
                format!("{form} Take whole runs, but below {least} write each byte alone.")
            }
            (Some(_), _) => format!("{form} Take whole runs."),
            (None, Parse::Greedy) => format!("{form} Take the longest copy{limits}."),
            (None, parse) => format!("{form} Parse {}: {}{limits}.", parse.name(), parse.summary()),
        }
    }

    pub fn written(&self, tokens: &[Token]) -> Vec<String> {
        tokens.iter().map(|&token| textbook::written(token, self.notation)).collect()
    }

    /// Where the token with this index starts in the text.
    pub fn offset_of(&self, index: usize) -> usize {
        self.key[..index].iter().map(|token| token.length()).sum()
    }

    /// The model of the tokens that have been done. It holds nothing of those to come.
    pub fn model(&self, done: &[Token]) -> Result<Model, Error> {
        let stream = done
            .iter()
            .filter_map(|&token| self.format.token_bytes(token).ok())
            .flatten()
            .collect();
        Model::read(stream, &self.format.into(), &self.settings.into())
    }
}
