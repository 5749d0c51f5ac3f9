//! What a feature implements, and all that it may use of the explorer around it.

mod component;
mod context;
mod highlights;
mod prompt;
mod question;
mod rebuild;
mod scene;
mod sheet;
mod speed;

pub use component::{Component, Footer, Notification, Response};
pub use context::{
    Callback, Context, DIFFERENCE, MODEL, Notice, Request, STILL_WORKING, StreamPair, WRITE,
};
pub use highlights::Highlights;
pub use prompt::{Prompt, Purpose};
pub use question::Question;
pub use scene::{Playback, Scene};
pub use sheet::{Link, Location, SheetPopup};
pub use speed::Speed;
