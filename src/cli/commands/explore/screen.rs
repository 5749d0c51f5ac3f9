//! The flags that press keys first, and that save the screen as a picture.

use std::path::{Path, PathBuf};

use color_eyre::Result;
use crossterm::event::KeyEvent;

use super::loading::after_loading;
use crate::analysis::flags;
use crate::cli::output::{self, Destination};
use crate::cli::progress;
use crate::codec::Job;
use crate::files;
use crate::ui::{self, Launch, Palette, Pane, parse_keys};

/// What is pressed first, and whether the screen is saved rather than shown.
#[derive(clap::Args, Default)]
#[command(next_help_heading = "Explorer")]
pub(super) struct ScreenArgs {
    /// Press these keys first, such as "s Tab Right Right"
    #[arg(long, value_name = "KEYS", value_parser = key_words, allow_hyphen_values = true)]
    keys: Option<String>,
    /// Save the screen as a picture and exit
    #[arg(long, value_name = "OUT")]
    pub svg: Option<PathBuf>,
    /// The screen's size in columns and rows [default: 120x36]
    #[arg(long, value_name = "COLSxROWS", value_parser = screen_size, requires = "svg")]
    size: Option<(u16, u16)>,
    /// The picture's colours: dark, or light for white slides [default: dark]
    #[arg(long, value_enum, ignore_case = true, hide_possible_values = true, requires = "svg")]
    theme: Option<Palette>,
    /// Save one pane alone: hex, tokens, stats, or view for what --keys has opened
    #[arg(
        long,
        value_name = "NAME",
        value_enum,
        ignore_case = true,
        hide_possible_values = true,
        requires = "svg"
    )]
    pane: Option<Pane>,
    /// Replace the picture if it exists
    #[arg(short, long, requires = "svg")]
    force: bool,
}

impl ScreenArgs {
    pub fn keys(&self) -> Vec<KeyEvent> {
        parse_keys(self.keys.as_deref().unwrap_or_default())
    }

    pub fn save(&self, launch: Launch, path: &Path) -> Result<()> {
        let (destination, job) = (Destination::new(Some(path), self.force)?, Job::default());
        let other_kinds = ["png", "jpg", "jpeg", "gif", "pdf"];
        if other_kinds
            .iter()
            .any(|kind| path.extension().is_some_and(|it| it.eq_ignore_ascii_case(kind)))
        {
            output::say(format_args!(
                "{} will hold SVG, whatever its name says",
                files::shown(path)
            ));
        }
        let size = self.size.unwrap_or((120, 36));
        let picture =
            progress::showing(&job, || ui::picture(announcing(launch), size, self.pane, &job))?;
        destination.write(picture.to_svg(self.theme.unwrap_or_default()).as_bytes())
    }
}

/// Refuses a word that looks like a key's name but is none, which would else be typed out.
fn key_words(typed: &str) -> Result<String, String> {
    let looks_like_name = |word: &&str| {
        word.len() > 2
            && word.starts_with(char::is_uppercase)
            && word.chars().all(char::is_alphabetic)
    };
    match typed.split_whitespace().filter(looks_like_name).find(|word| parse_keys(word).len() > 1) {
        Some(word) => {
            Err(format!("no key is called {word}; to type those letters, put spaces between them"))
        }
        None => Ok(typed.into()),
    }
}

fn screen_size(typed: &str) -> Result<(u16, u16), String> {
    let side = |text: &str| text.trim().parse().ok().filter(|cells| (1..=1000).contains(cells));
    let size = typed
        .split_once(['x', 'X', '×', ','])
        .and_then(|(columns, rows)| side(columns).zip(side(rows)));
    size.ok_or_else(|| "expected columns and rows from 1 to 1000, such as 120x36".into())
}

/// Has the remarks printed, since a picture shows none.
fn announcing(launch: Launch) -> Launch {
    after_loading(launch, |loaded| {
        loaded.remarks.iter().for_each(output::say);
        loaded.resemblance.iter().map(flags::resemblance).for_each(output::say);
    })
}
