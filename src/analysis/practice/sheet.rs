//! Exercises on paper.

use super::{Exercise, Task};
use crate::analysis::describe::capitalised;
use crate::text::printable;

/// The exercises as Markdown, and after them the key.
pub(crate) fn sheet(seed: u64, exercises: &[Exercise]) -> String {
    let (mut questions, mut answers) = (String::new(), String::new());
    for (number, exercise) in (1..).zip(exercises) {
        let (text, tokens) = (printable(&exercise.text), exercise.written(&exercise.key).join(" "));
        let (given, wanted) =
            if exercise.task == Task::Encode { (text, tokens) } else { (tokens, text) };
        let title = capitalised(&exercise.title());
        questions += &format!("\n## {number}. {title}\n\n{}\n\n    {given}\n", exercise.rules());
        answers += &format!("{number}. `{wanted}`\n");
    }
    format!(
        "# Practice sheet {seed}\n\nA distance counts back from the next letter, and a copy may overlap what it writes.\n\
         {questions}\n---\n\n# Key to sheet {seed}\n\nWhere two copies are equally long, the key has the nearer. The other is right too.\n\n{answers}"
    )
}
