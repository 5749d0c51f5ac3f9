//! A line of hints at the keys that are most useful now.

use ratatui::layout::Rect;

use super::{Canvas, Segment, cells, painted, width};
use crate::ui::platform::{Action, Direction, KeyGroup, Motion, Paint, key_for};

/// Some actions, of which a click does the last, and what they are for.
pub type Hint = (&'static [Action], &'static str);

pub const UP_DOWN: &[Action] = &[
    Action::Move(Motion::Row(Direction::Backward)),
    Action::Move(Motion::Row(Direction::Forward)),
];
pub const LEFT_RIGHT: &[Action] = &[
    Action::Move(Motion::Column(Direction::Backward)),
    Action::Move(Motion::Column(Direction::Forward)),
];

/// The cells after each hint. The last one needs none.
const GAP: &str = "  ";

#[derive(Default)]
pub struct KeyBar {
    /// Shown as far as there is room.
    pub useful: Vec<Hint>,
    /// These close the line, however little room there is.
    pub always: &'static [Hint],
}

impl KeyBar {
    /// The bar of a screen, which ends with the way back.
    pub fn of_screen(useful: &[Hint]) -> Self {
        Self {
            useful: useful.to_vec(),
            always: &[(&[Action::Back], "back"), (&[Action::Help], "help")],
        }
    }

    /// Leaves out the hints that have no key in `keys`.
    pub fn draw(&self, keys: &[&KeyGroup], area: Rect, canvas: &mut Canvas) {
        let spell_all = |hints: &[Hint]| -> Vec<_> {
            hints.iter().filter_map(|&hint| spelled(hint, keys)).collect()
        };
        let always = spell_all(self.always);
        let mut needed: usize = always.iter().map(|(_, line)| width(line)).sum();
        let fitting = spell_all(&self.useful).into_iter().take_while(|(_, line)| {
            needed += width(line);
            needed <= usize::from(area.width) + GAP.len()
        });
        let mut column = 0;
        for (action, line) in fitting.chain(always) {
            canvas.on_click(cells(area, (column, 0), width(&line)), action);
            column = canvas.line(area, (column, 0), &line);
        }
    }
}

/// What a click on a hint does, and its text.
fn spelled((actions, label): Hint, keys: &[&KeyGroup]) -> Option<(Action, Vec<Segment>)> {
    let names = actions.iter().map(|&action| key_for(keys, action)).collect::<Option<Vec<_>>>()?;
    let separator = if names.concat().chars().all(char::is_alphabetic) { "/" } else { "" };
    let names = names.join(separator).replace("Enter", "⏎");
    let line = vec![painted(names, Paint::Accent), painted(format!(" {label}{GAP}"), Paint::Plain)];
    Some((*actions.last()?, line))
}
