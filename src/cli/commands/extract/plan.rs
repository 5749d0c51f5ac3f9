//! Which parts are written, and under what names. All of it is settled before anything is written.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use crate::analysis::contents::{Part, State};
use crate::codec::EntryKind;
use crate::files::{Refusal, inner_path, link_stays_inside, path_of};

pub(super) struct Plan<'a> {
    pub steps: Vec<Step<'a>>,
    /// The parts that are not written, each with the reason.
    pub left_out: Vec<(&'a Part, Reason)>,
}

pub(super) struct Step<'a> {
    pub part: &'a Part,
    /// Relative to the folder, with nothing but names in it.
    pub path: PathBuf,
    pub work: Work,
    /// Whether a later part of the same name has taken that name.
    pub is_renamed: bool,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Work {
    File,
    Folder,
    HardLink(PathBuf),
    Link(PathBuf),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reason {
    /// It is damaged or unsupported.
    State,
    NothingSurvives,
    Special,
    Name(Refusal),
    LinkLeadsOut,
    TargetIsMissing,
}

impl<'a> Plan<'a> {
    pub fn new(parts: &'a [Part], salvage: bool) -> Self {
        let mut plan = Self { steps: Vec::new(), left_out: Vec::new() };
        for part in parts {
            match step(part, salvage) {
                Ok(step) => plan.steps.extend(step),
                Err(reason) => plan.left_out.push((part, reason)),
            }
        }
        plan.bind_hard_links_and_number_twins();
        plan.drop_links_under_links();
        plan
    }

    /// Of the parts with one path, the last has it, as in any archive, and the others get numbers.
    fn bind_hard_links_and_number_twins(&mut self) {
        let last_with: HashMap<PathBuf, usize> =
            (0..).zip(&self.steps).map(|(index, step)| (step.path.clone(), index)).collect();
        let mut numbers: HashMap<PathBuf, usize> = HashMap::new();
        let mut written: HashMap<PathBuf, PathBuf> = HashMap::new();
        for (index, mut step) in std::mem::take(&mut self.steps).into_iter().enumerate() {
            let own = step.path.clone();
            if let Work::HardLink(target) = &mut step.work {
                let Some(file) = written.get(target) else {
                    self.left_out.push((step.part, Reason::TargetIsMissing));
                    continue;
                };
                *target = file.clone();
            }
            if step.work != Work::Folder && last_with[&own] != index {
                let number = numbers.entry(own.clone()).or_default();
                while last_with.contains_key(&step.path) {
                    *number += 1;
                    step.path = with_ending(&own, &format!(".{number}"));
                }
                step.is_renamed = true;
            }
            if matches!(step.work, Work::File | Work::HardLink(_)) {
                written.insert(own, step.path.clone());
            }
            self.steps.push(step);
        }
    }

    /// Under a link, nothing is as deep as its path says.
    fn drop_links_under_links(&mut self) {
        let is_link = |step: &&Step| matches!(step.work, Work::Link(_));
        let links: HashSet<PathBuf> =
            self.steps.iter().filter(is_link).map(|it| it.path.clone()).collect();
        let is_under_link = |step: &mut Step| {
            is_link(&&*step) && step.path.ancestors().skip(1).any(|folder| links.contains(folder))
        };
        let dropped = self.steps.extract_if(.., is_under_link);
        self.left_out.extend(dropped.map(|step| (step.part, Reason::LinkLeadsOut)));
    }
}

/// `None` for the entry that stands for the folder itself.
fn step(part: &Part, salvage: bool) -> Result<Option<Step<'_>>, Reason> {
    let kind = &part.header.kind;
    let mut path = match inner_path(&part.header.name) {
        Err(Refusal::Empty) if *kind == EntryKind::Folder => return Ok(None),
        path => path.map_err(Reason::Name)?,
    };
    match &part.state {
        State::Damaged(_) if salvage && *kind == EntryKind::File => {
            if part.plain_range().is_some_and(|bytes| bytes.is_empty()) {
                return Err(Reason::NothingSurvives);
            }
            path = with_ending(&path, ".damaged");
        }
        State::Damaged(_) | State::Unsupported(_) => return Err(Reason::State),
        State::Verified | State::Unverified(_) => {}
    }
    let work = match kind {
        EntryKind::File => Work::File,
        EntryKind::Folder => Work::Folder,
        EntryKind::Special => return Err(Reason::Special),
        EntryKind::HardLink(target) => {
            Work::HardLink(inner_path(target).map_err(|_| Reason::LinkLeadsOut)?)
        }
        EntryKind::Link(target) => {
            let target = path_of(target).filter(|target| link_stays_inside(&path, target));
            Work::Link(target.ok_or(Reason::LinkLeadsOut)?)
        }
    };
    Ok(Some(Step { part, path, work, is_renamed: false }))
}

fn with_ending(path: &Path, ending: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(ending);
    name.into()
}
