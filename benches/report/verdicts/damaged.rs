//! The test of all claims, at scale: on real data, with the usual limits on searches.

use std::fmt::Debug;

use super::random;
use crate::claims::{Complaint, Content, Judgement, Mishap, Program, judge_all};
use crate::heading;
use crate::inputs::canterbury;
use crate::program::program;

const LEAST_STREAMS: usize = 2000;
/// Each stream holds a piece of a file, of a size in this range.
const PLAIN_BYTES: std::ops::Range<usize> = 10_000..40_000;

const COMPLAINTS: [(&str, Complaint); 6] = [
    ("false \"verified\" or \"ok\"", Complaint::FalseVerdict),
    ("false cause as fact", Complaint::FalseFact),
    ("wrong file under its name", Complaint::WrongFile),
    ("unseen splice", Complaint::UnseenSplice),
    ("claims that disagree", Complaint::Disagreement),
    ("sound bytes withheld", Complaint::Withheld),
];

pub fn run() {
    let (mut files, mut random) = (canterbury(), random());
    files.retain(|file| file.len() >= PLAIN_BYTES.end);
    let program = Program { path: program(), search_seconds: |_| None };
    let mut all: Vec<Judgement> = Vec::new();
    if files.is_empty() {
        return;
    }
    // The last third of the streams holds no tar.
    while all.len() < LEAST_STREAMS {
        let file = &files[random.usize(..files.len())];
        let size = random.usize(PLAIN_BYTES);
        let piece = &file[random.usize(..=file.len() - size)..][..size];
        let content = Content::new(piece, 3 * all.len() < 2 * LEAST_STREAMS, &mut random);
        let judgements = judge_all(&program, &content, &Mishap::ALL, random.u64(..));
        judgements.iter().for_each(log);
        all.extend(judgements.into_iter().filter(|it| it.mishap != Mishap::None));
    }

    let names = COMPLAINTS.map(|(name, _)| name);
    heading(
        &[&["damage", "streams", "found", "restored"][..], &names, &["wrong and off the map"]]
            .concat(),
    );
    for mishap in &Mishap::ALL[1..] {
        row(mishap, &all.iter().filter(|it| it.mishap == *mishap).collect::<Vec<_>>());
    }
    row(format_args!("all"), &all.iter().collect::<Vec<_>>());
}

fn row(name: impl Debug, judgements: &[&Judgement]) {
    let sum =
        |count: &dyn Fn(&Judgement) -> usize| judgements.iter().map(|it| count(it)).sum::<usize>();
    let has = |kind| sum(&|it| it.complaints.iter().any(|(own, _)| *own == kind).into());
    let counts =
        [judgements.len(), sum(&|it| it.is_found.into()), sum(&|it| it.is_restored.into())];
    let cells =
        counts.into_iter().chain(COMPLAINTS.map(|(_, kind)| has(kind))).map(|it| it.to_string());
    let share = sum(&|it| it.hidden_errors) as f64 / sum(&|it| it.salvaged_bytes).max(1) as f64;
    println!("| {name:?} | {} | {:.3}% |", cells.collect::<Vec<_>>().join(" | "), 100.0 * share);
}

fn log(Judgement { trial, complaints, hidden_errors, .. }: &Judgement) {
    if std::env::var_os("VERDICTS_LOG").is_some() {
        complaints.iter().for_each(|(kind, claim)| eprintln!("{trial}: {kind:?}: {claim}"));
        if *hidden_errors > 0 {
            eprintln!("{trial}: {hidden_errors} bytes are wrong and off the map");
        }
    }
}
