//! Random keys, clicks and resizes, with tasks that finish whenever they like.

use super::*;
use crate::codec::testing::{mutated, prose, stream_of_each_format};
use crate::ui::app::all_keys;
use crate::ui::features::api::{Footer, Prompt};
use crate::ui::features::compare::MEASURE;
use crate::ui::features::damage::DIAGNOSE;
use crate::ui::features::files::Content;

const TYPED: [&str; 9] = ["0", "7", "e", "99999999999", "50%", "#3", "the", "rle+gzip", "世"];

fn act(explorer: &mut Explorer, keys: &[&str], random: &mut fastrand::Rng) {
    let area = explorer.0.scene().area;
    match random.u8(..40) {
        0 => _ = explorer.resize(random.u16(..200), random.u16(..60)),
        1 => _ = explorer.resize(random.u16(..30), random.u16(..12)),
        2 | 3 => _ = explorer.resize(80, 24),
        4..9 => {
            let kind = [
                MouseEventKind::Down(MouseButton::Left),
                MouseEventKind::ScrollDown,
                MouseEventKind::ScrollUp,
                MouseEventKind::Drag(MouseButton::Left),
            ][random.usize(..4)];
            explorer.mouse(kind, random.u16(..=area.width), random.u16(..=area.height));
        }
        9 => explorer.0.handle(&Event::Paste("pasted\u{1b}[2J\n".into()), &Default::default()),
        _ => {
            let is_typing = matches!(explorer.0.footer(), Footer::Input(..));
            let typed = [&TYPED[..], &["Enter", "Enter", "Enter", "Esc"]].concat();
            let words = if is_typing { &typed } else { keys };
            explorer.press_quickly(random.choice(words).unwrap());
        }
    }
    // Nothing may be written to the disk, and measuring every codec takes too long to do each time.
    if explorer.0.component::<Prompt<Content>>().is_some() {
        explorer.press_quickly("Esc");
    }
    if random.u8(..8) > 0 {
        explorer.0.tasks.cancel(MEASURE);
        explorer.0.tasks.cancel(DIAGNOSE);
    }
    if random.bool() {
        explorer.0.finish_tasks();
    }
}

#[test]
fn no_events_cause_a_panic_or_put_controls_on_the_screen() {
    let keys: Vec<&str> = all_keys()
        .into_iter()
        .flat_map(|group| group.bindings())
        .map(|(key, _)| key)
        .filter(|&key| key != "T" && key != "P")
        .chain(["0", "f", "Esc", "Esc"])
        .collect();
    let plain = [&prose(1, 200)[..], b"\x1b[2J\0\0\0\0\0\x9b", "世界\u{202e}".as_bytes()].concat();
    let mut random = fastrand::Rng::with_seed(
        std::env::var("LZSCOPE_SEED").map_or(8, |seed| seed.parse().unwrap()),
    );
    for (name, stream) in stream_of_each_format(&plain) {
        let written = if codec(name).outermost().can_write() { name } else { "rle" };
        let damaged = Model::read(
            mutated(&stream, &mut random),
            &codec(name),
            &Options { max_size: 1 << 20, search_time: Some(Duration::MAX), ..Options::default() },
        );
        let explorers = [
            Explorer::encoding(written, &plain[..random.usize(..2) * plain.len()]),
            Explorer::reading(name, &stream),
        ];
        for mut explorer in explorers.into_iter().chain(damaged.map(Explorer::of)) {
            explorer.press(["", "", "", "T Enter"][random.usize(..4)]);
            for _ in 0..250 {
                act(&mut explorer, &keys, &mut random);
                let document = &explorer.0.document;
                assert!(document.selection().item < document.layer().item_count().max(1));
                assert_eq!(explorer.transcript().chars().find(is_control), None);
            }
        }
    }
}

/// This does not ask `text::is_visible`, since that is among what is tested.
fn is_control(character: &char) -> bool {
    character.is_control() || *character == '\u{202e}'
}
