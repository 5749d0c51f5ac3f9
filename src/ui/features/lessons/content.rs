//! The lessons, which are kept in `assets/lessons` and built into the program.

use serde::Deserialize;

use crate::codec::{Codec, Error, Kind, Options, Settings};
use crate::model::{Doubts, Model};
use crate::ui::document::Place;

macro_rules! sources {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../../../assets/lessons/", $name, ".toml")))),*] };
}

/// A lesson keeps its number and its name for good, so new ones go at the end.
const SOURCES: [(&str, &str); 13] = sources![
    "runs",
    "back-reference",
    "overlap",
    "short-matches",
    "window",
    "chains",
    "parsing",
    "huffman",
    "damage",
    "triples",
    "gzip-file",
    "bad-sector",
    "modern"
];

/// A stream that another program wrote.
#[derive(Clone, Copy, Debug, Deserialize)]
enum File {
    #[serde(rename = "tide.txt.gz")]
    Tide,
    /// Some paragraphs about lzscope, with 24 bytes of their stream zeroed.
    #[serde(rename = "zeroed.txt.gz")]
    Zeroed,
    /// One web page, as four programs compress it.
    #[serde(rename = "page.html.gz")]
    PageGzip,
    #[serde(rename = "page.html.zst")]
    PageZstd,
    #[serde(rename = "page.html.xz")]
    PageXz,
    #[serde(rename = "page.html.br")]
    PageBrotli,
}

impl File {
    fn bytes(self) -> &'static [u8] {
        match self {
            Self::Tide => include_bytes!("../../../../assets/lessons/tide.txt.gz"),
            Self::Zeroed => include_bytes!("../../../../assets/lessons/zeroed.txt.gz"),
            Self::PageGzip => include_bytes!("../../../../assets/lessons/page.html.gz"),
            Self::PageZstd => include_bytes!("../../../../assets/lessons/page.html.zst"),
            Self::PageXz => include_bytes!("../../../../assets/lessons/page.html.xz"),
            Self::PageBrotli => include_bytes!("../../../../assets/lessons/page.html.br"),
        }
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lesson {
    #[serde(skip)]
    pub number: usize,
    #[serde(skip)]
    pub name: &'static str,
    pub title: String,
    /// The input, the codec and the settings of every page that names none.
    #[serde(default)]
    text: String,
    codec: String,
    #[serde(default)]
    settings: Settings,
    /// A stream to read, in place of a text to encode.
    file: Option<File>,
    #[serde(rename = "page")]
    pub pages: Vec<LessonPage>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct LessonPage {
    text: Option<String>,
    codec: Option<String>,
    settings: Option<Settings>,
    file: Option<File>,
    /// A stream in the lesson's own codec, to show side by side with the page's.
    beside: Option<File>,
    /// The plain offset to select, or else the name of a piece of structure.
    at: usize,
    part: Option<String>,
    /// The keys to press after that.
    pub keys: String,
    /// Whether the page asks the learner to try or predict something.
    pub asks: bool,
    /// Whether the tokens and the sizes are covered, since they would give the answer away.
    pub hides_answer: bool,
    /// The caption, with a name in braces for each figure that it quotes.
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

    /// The stream that a page starts from.
    pub fn model(&self, page: usize) -> Result<Model, Error> {
        let page = &self.pages[page];
        let codec: Codec = page.codec.as_ref().unwrap_or(&self.codec).parse()?;
        let options = Options::from(page.settings.unwrap_or(self.settings));
        if let Some(file) = page.file.or(self.file) {
            return Model::read(file.bytes().to_vec(), &codec, &options);
        }
        let text = page.text.as_ref().unwrap_or(&self.text);
        let model = Model::encode(text.clone().into_bytes(), &codec, &options)?;
        // The stream stands for a file: its checksum is there before any damage that the lesson does.
        Ok(model.with_doubts(Doubts::default()))
    }

    pub fn model_beside(&self, page: usize) -> Result<Option<Model>, Error> {
        let read = |file: File| {
            Model::read(file.bytes().to_vec(), &self.codec.parse()?, &Options::default())
        };
        self.pages[page].beside.map(read).transpose()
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
    /// What to select in the page's stream.
    pub fn place(&self, model: &Model) -> Place {
        let is_wanted =
            |kind| matches!(kind, Kind::Structure { name } if self.part.as_deref() == Some(name));
        match model.last_layer().items().position(|item| is_wanted(item.kind)) {
            Some(number) => Place::Item(number as u64),
            None => Place::Offset(self.at),
        }
    }
}
