//! The lessons, which are kept in `assets/lessons` and built into the program.

use serde::Deserialize;

use crate::codec::{Match, Settings};
use crate::text::grouped;
use crate::ui::document::Document;

macro_rules! sources {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../../../assets/lessons/", $name, ".toml")))),*] };
}

const SOURCES: [(&str, &str); 9] = sources![
    "runs",
    "back-reference",
    "overlap",
    "short-matches",
    "window",
    "chains",
    "parsing",
    "huffman",
    "damage"
];

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lesson {
    #[serde(skip)]
    pub number: usize,
    #[serde(skip)]
    pub name: &'static str,
    pub title: String,
    /// The input and the codec of every page that names none.
    pub text: String,
    pub codec: String,
    #[serde(rename = "page")]
    pub pages: Vec<LessonPage>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct LessonPage {
    pub text: Option<String>,
    pub codec: Option<String>,
    pub settings: Settings,
    /// The plain offset to select, and the keys to press after that.
    pub at: usize,
    pub keys: String,
    /// Whether the page asks the learner to try or predict something.
    pub asks: bool,
    /// Whether the tokens and the sizes are covered, since they would give the answer away.
    pub hides_answer: bool,
    /// The caption, with a name in braces for each number that it quotes.
    pub say: String,
}

impl Lesson {
    pub fn all() -> impl Iterator<Item = Self> {
        (1..).zip(SOURCES).map(|(number, (name, source))| Self {
            number,
            name,
            ..toml::from_str(source).expect("a test reads every built-in lesson")
        })
    }

    /// The lesson with this number or name.
    pub fn find(wanted: &str) -> Result<Self, String> {
        let wanted = wanted.trim().to_lowercase();
        Self::all()
            .find(|lesson| lesson.name == wanted || lesson.number.to_string() == wanted)
            .ok_or_else(|| {
                format!(
                    "give a number from 1 to {}, or one of: {}",
                    SOURCES.len(),
                    SOURCES.map(|(name, _)| name).join(", ")
                )
            })
    }
}

impl LessonPage {
    /// The caption with the numbers of what is on the screen.
    pub fn caption(&self, document: &Document) -> String {
        let (model, layer, item) = (document.model(), document.layer(), document.selected_item());
        let rules = layer.format().rules(model.settings());
        let literal_bits = layer.format().literal_bits().map(|bits| bits as usize);
        let length = item.as_ref().and_then(|item| item.repeat_length());
        let figures = [
            ("plain", Some(model.plain().len())),
            ("stream", Some(model.stream().len())),
            ("inner", Some(model.last_layer().stream().len())),
            ("literals", Some(layer.stats().literals as usize)),
            ("matches", Some(layer.stats().matches as usize)),
            ("unknown", Some(layer.findings().unknown.count())),
            ("distance", item.as_ref().and_then(|item| item.back_reference()).map(Match::distance)),
            ("length", length),
            ("bits", item.as_ref().map(|item| item.bits as usize)),
            ("bytes", item.as_ref().map(|item| item.bits as usize / 8)),
            ("literal_bytes", literal_bits.map(|bits| bits / 8)),
            ("as_literals", literal_bits.zip(length).map(|(bits, length)| bits * length / 8)),
            ("window", rules.map(|rules| rules.window)),
            ("min_match", rules.map(|rules| rules.min_match)),
            ("min_run", model.codec().effective(model.settings()).min_run),
            ("level", rules.map(|rules| rules.level)),
            ("links", rules.map(|rules| rules.links())),
        ];
        let mut caption = self.say.trim().to_owned();
        for (name, value) in figures {
            if let Some(value) = value {
                caption = caption.replace(&format!("{{{name}}}"), &grouped(value));
            }
        }
        caption
    }
}
