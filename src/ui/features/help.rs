//! The sheet of colours and keys.

use super::api::{Component, Context, Location, Response, Scene, SheetPopup};
use crate::codec::Role;
use crate::ui::platform::{Action, EXPLORING, KeyGroup, Paint};
use crate::ui::widgets::{Sheet, painted, wrapped};

const KEYS_WIDTH: usize = 19;

#[derive(Default)]
pub struct Help;

impl Component for Help {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        if action != Action::Help {
            return Response::Pass;
        }
        let groups = groups_in_order(cx.scene);
        let popup = SheetPopup::new(move |_, sheet| {
            write_legend(sheet);
            write_keys(&groups, sheet);
            Ok("Help".into())
        });
        popup.also_accepting(Action::Help).open(cx);
        Response::Handled
    }
}

/// The keys of the screen that is open come first.
fn groups_in_order(scene: &Scene) -> Vec<&'static KeyGroup> {
    let narrowest = scene.keys.first().map(|group| group.title);
    let own = narrowest.filter(|&title| title != EXPLORING.title);
    let mut groups = scene.all_keys.clone();
    groups.sort_by_key(|group| Some(group.title) != own);
    groups
}

fn write_legend(sheet: &mut Sheet<Location>) {
    let samples = [
        ("[selected]", Paint::Selected),
        ("(its source)", Paint::Source),
        ("both", Paint::Overlap),
        ("copied", Paint::Repeat),
        ("distance", Paint::Field(Role::Distance)),
        ("length", Paint::Field(Role::Length)),
    ];
    sheet.add_line(
        samples
            .into_iter()
            .flat_map(|(text, paint)| [painted(text, paint), painted("  ", Paint::Plain)])
            .collect(),
    );
    sheet.add_paragraph(
        "Dots join the bytes of one token, and ?? is a lost byte. ◂ and ▸ mark a character that a token splits. The mouse works.",
        Paint::Label,
    );
}

fn write_keys(groups: &[&KeyGroup], sheet: &mut Sheet<Location>) {
    for group in groups {
        sheet.add_heading(group.title);
        for row in group.rows {
            let mut keys = row.keys();
            for line in wrapped(row.help, sheet.width().saturating_sub(KEYS_WIDTH), Paint::Plain) {
                let keys = format!("{:<KEYS_WIDTH$}", std::mem::take(&mut keys));
                sheet.add_line([vec![painted(keys, Paint::Accent)], line].concat());
            }
        }
    }
}
