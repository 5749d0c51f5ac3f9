//! Random keys, clicks and resizes, with tasks that finish whenever they like.

use super::*;
use crate::codec::testing::{mutated, prose, stream_of_each_format};
use crate::ui::platform::keymap::GROUPS;
use crate::ui::state::Popup;

const TYPED: [&str; 9] = ["0", "7", "e", "99999999999", "50%", "#3", "the", "rle+gzip", "世"];

fn act(explorer: &mut Explorer, keys: &[&str], random: &mut fastrand::Rng) {
    let area = explorer.0.area;
    match random.u8(..40) {
        0 => _ = explorer.resize(random.u16(..200), random.u16(..60)),
        1 => _ = explorer.resize(random.u16(..30), random.u16(..12)),
        2 | 3 => _ = explorer.resize(80, 24),
        4..9 => {
            let kind = [
                MouseEventKind::Down(MouseButton::Left),
                MouseEventKind::ScrollDown,
                MouseEventKind::ScrollUp,
            ][random.usize(..3)];
            explorer.mouse(kind, random.u16(..=area.width), random.u16(..=area.height));
        }
        9 => update::handle(
            &mut explorer.0,
            &Event::Paste("pasted\u{1b}[2J\n".into()),
            &Default::default(),
        ),
        _ => {
            let word = match explorer.0.popup {
                Some(Popup::Prompt(_)) => random.choice(
                    TYPED.into_iter().chain(["Enter", "Enter", "Enter", "Esc"]).collect::<Vec<_>>(),
                ),
                _ => random.choice(keys).copied(),
            };
            parse_keys(word.unwrap()).into_iter().for_each(|key| {
                update::handle(&mut explorer.0, &Event::Key(key), &Default::default())
            });
        }
    }
    // Nothing may be written to the disk, and measuring every codec takes too long to do each time.
    if let Some(Popup::Prompt(prompt)) = &explorer.0.popup
        && matches!(prompt.purpose, crate::ui::modes::prompt::Purpose::Save(_))
    {
        explorer.0.popup = None;
    }
    if random.u8(..8) > 0 {
        explorer.0.tasks.cancel(crate::ui::platform::worker::TaskKind::Measure);
        explorer.0.tasks.cancel(crate::ui::platform::worker::TaskKind::Diagnose);
    }
    if random.bool() {
        finish_tasks(&mut explorer.0);
    }
}

#[test]
fn no_events_cause_a_panic_or_put_controls_on_the_screen() {
    let bindings = GROUPS.iter().flat_map(|group| group.lines).flat_map(|line| line.bindings);
    let keys: Vec<&str> = bindings
        .flat_map(|(keys, _)| keys.split(' '))
        .filter(|&key| key != "T")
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
            &Options { max_size: 1 << 20, ..Options::default() },
        );
        let explorers = [
            Explorer::encoding(written, &plain[..random.usize(..2) * plain.len()]),
            Explorer::reading(name, &stream),
        ];
        for mut explorer in explorers.into_iter().chain(damaged.map(Explorer::of)) {
            explorer.press(["", "", "", "T Enter"][random.usize(..4)]);
            for _ in 0..250 {
                act(&mut explorer, &keys, &mut random);
                assert!(explorer.0.selection.item < explorer.0.layer().item_count().max(1));
                assert!(
                    !explorer
                        .text()
                        .contains(|character: char| character.is_control() && character != '\n'
                            || character == '\u{202e}')
                );
            }
        }
    }
}
