//! A record of which of the user's choices the work has had a use for.
//!
//! Every reader is opened and every writer is called through [`Format`], which adds to the record,
//! so no format or command needs to think of it. There is one record for the process, because a use
//! that it missed would get a choice called useless. It is kept only once [`start`] has been called.

use std::borrow::Cow;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use super::{Format, Options, Parameter, Settings};

/// Something that a user may choose, and that the work may have no use for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Choice {
    /// With its value, since some work puts a value of its own in place of the user's.
    Number(Parameter, usize),
    Parse,
    Dictionary,
    Entry,
    /// What stands for an unknown byte.
    Fill,
    Guess,
    Reference,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Uses {
    pub choices: Vec<Choice>,
    /// Only those whose reader was offered a setting or a dictionary.
    pub read: Vec<Format>,
    pub written: Vec<Format>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Record(Arc<Mutex<Uses>>);

static RECORD: OnceLock<Record> = OnceLock::new();

impl Record {
    fn lock(&self) -> MutexGuard<'_, Uses> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The one that work with these options adds to, if any is kept.
    fn of(options: &Options) -> Option<&Self> {
        RECORD.get().map(|shared| options.job.own_record().unwrap_or(shared))
    }

    fn add(&self, more: Uses) {
        fn add_new<T: PartialEq>(list: &mut Vec<T>, more: Vec<T>) {
            for item in more {
                if !list.contains(&item) {
                    list.push(item);
                }
            }
        }

        let mut uses = self.lock();
        add_new(&mut uses.choices, more.choices);
        add_new(&mut uses.read, more.read);
        add_new(&mut uses.written, more.written);
    }
}

pub(crate) fn start() {
    RECORD.get_or_init(Record::default);
}

pub(crate) fn so_far() -> Uses {
    RECORD.get().map(|record| record.lock().clone()).unwrap_or_default()
}

pub(crate) fn note(choice: Choice) {
    if let Some(record) = RECORD.get() {
        record.add(Uses { choices: vec![choice], ..Uses::default() });
    }
}

/// Notes the settings that were given and that pass the test.
pub(crate) fn note_settings(settings: Settings, is_used: impl Fn(Parameter) -> bool) {
    numbers(settings, is_used).into_iter().for_each(note);
}

fn numbers(settings: Settings, is_used: impl Fn(Parameter) -> bool) -> Vec<Choice> {
    let given = |parameter: Parameter| Some(Choice::Number(parameter, parameter.of(settings)?));
    Parameter::ALL.into_iter().filter(|&parameter| is_used(parameter)).filter_map(given).collect()
}

pub(super) fn note_writing(format: Format, options: &Options) {
    let Some(record) = Record::of(options) else { return };
    let mut choices = numbers(options.settings, |parameter| format.allowed(parameter).is_some());
    choices.extend(options.settings.parse.filter(|_| format.has_parse()).map(|_| Choice::Parse));
    let uses_dictionary = options.dictionary.is_some() && format.takes_dictionary();
    choices.extend(uses_dictionary.then_some(Choice::Dictionary));
    record.add(Uses { choices, written: vec![format], ..Uses::default() });
}

/// Notes the reading of a stream that starts with `head`, and gives the options for its reader.
/// Those have no dictionary unless the stream has a use for one.
pub(super) fn note_reading<'a>(
    format: Format,
    head: &[u8],
    options: &'a Options,
) -> Cow<'a, Options> {
    let uses_dictionary = options.dictionary.is_some() && format.reads_dictionary(head);
    if let Some(record) = Record::of(options) {
        let settings = options.settings;
        let mut choices = numbers(settings, |parameter| is_read_with(format, parameter, settings));
        choices.extend(uses_dictionary.then_some(Choice::Dictionary));
        choices.extend((options.entry.is_some() && format.is_archive()).then_some(Choice::Entry));
        let was_offered = settings != Settings::default() || options.dictionary.is_some();
        let read = Vec::from_iter(was_offered.then_some(format));
        record.add(Uses { choices, read, ..Uses::default() });
    }
    if options.dictionary.is_some() && !uses_dictionary {
        return Cow::Owned(Options { dictionary: None, ..options.clone() });
    }
    Cow::Borrowed(options)
}

/// Whether a reader takes this setting, or one whose default it moves, as a small maximum match
/// moves the minimum.
fn is_read_with(format: Format, parameter: Parameter, settings: Settings) -> bool {
    let mut without = settings;
    if parameter.slot(&mut without).take().is_none() {
        return false;
    }
    format.unstored().iter().any(|&taken| {
        taken == parameter
            || taken.of(format.effective(settings)) != taken.of(format.effective(without))
    })
}

/// Makes a guess that tries many formats. Some of those take almost any choice, so what they use
/// counts only if the guess comes out differently without the choices.
pub(super) fn guessing<T: PartialEq>(options: &Options, guess: impl Fn(&Options) -> T) -> T {
    let Some(record) = Record::of(options) else { return guess(options) };
    let trials = Record::default();
    let options = options.for_job(&options.job.recording_in(trials.clone()));
    let found = guess(&options);
    let choices = trials.lock().choices.clone();
    let bare = Options { settings: Settings::default(), dictionary: None, entry: None, ..options };
    if !choices.is_empty() && guess(&bare) != found {
        record.add(Uses { choices, ..Uses::default() });
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::testing::{codec, prose, stream_of_each_format};

    #[test]
    fn a_setting_that_a_reader_is_said_not_to_take_changes_nothing() {
        let plain = [prose(1, 3000), b"aaa-".repeat(3)].concat();
        for (name, stream) in stream_of_each_format(&plain) {
            let read = |settings: Settings| {
                let decoded = codec(name).decode(&stream, &settings.into()).unwrap();
                (decoded.bytes, decoded.fault_count, decoded.warning_count)
            };
            let usual = read(Settings::default());
            for (parameter, value) in Parameter::ALL.into_iter().flat_map(|it| [(it, 2), (it, 64)])
            {
                let settings = parameter.set(Settings::default(), value);
                let takes_it = |&format: &Format| is_read_with(format, parameter, settings);
                assert!(
                    codec(name).stages().iter().any(takes_it) || read(settings) == usual,
                    "{name} reads differently with {parameter:?} {value}"
                );
            }
        }
    }

    #[test]
    fn a_dictionary_that_zlib_does_not_ask_for_changes_nothing() {
        let two = codec("zlib").encode(b"a", &Options::default()).unwrap().repeat(2);
        let options = Options { dictionary: Some(b"words"[..].into()), ..Options::default() };
        assert_eq!(codec("zlib").decode(&two, &options).unwrap().bytes, b"aa");
    }
}
