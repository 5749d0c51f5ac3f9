//! An unknown byte's contexts and likely values, and typing the right one.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Recover;
use crate::analysis::infer::{self, Weighing};
use crate::analysis::offset::Offset;
use crate::codec::Job;
use crate::spelled::Spelling;
use crate::text::{counted, glyph, quoted_byte};
use crate::ui::features::api::{Context, MODEL, Prompt, Purpose, Scene};
use crate::ui::platform::Paint;
use crate::ui::widgets::{Canvas, Segment, padded, painted, split_bottom};

pub(super) fn ask(recover: Recover, cx: &mut Context) {
    let (model, offset) = (Arc::clone(cx.document.model()), cx.document.selection().offset);
    let Some(root) = infer::root_of(cx.document.layer(), offset) else {
        return cx.tell("This byte is not unknown. Move to a ?? or a guess among the plain bytes.");
    };
    let work = move |job: &Job| {
        let values = model.options().mending.as_ref().map(|mending| &mending.values);
        infer::weigh(&model.layers()[0], values.unwrap_or(&BTreeMap::new()), root, job)
    };
    cx.try_spawn(MODEL, work, move |weighing, cx| {
        let (layer, is_typed) = (cx.document.layer(), recover.typed.contains_key(&root));
        let state = match layer.guessed_byte(offset) {
            Some(value) => format!(
                "{} {}",
                if is_typed { "typed as" } else { "guessed as" },
                quoted_byte(value)
            ),
            None => "unknown".into(),
        };
        let title = format!("The byte at {offset:#x}, {state}");
        let lines = lines(&weighing, root, layer.output_len());
        cx.open_popup(Prompt::new(Value { recover, offset, title, lines }, String::new()));
    });
}

fn lines(weighing: &Weighing, root: usize, size: usize) -> Vec<Vec<Segment>> {
    let origin = format!(
        "The lost byte is the one at {root:#x}, which has {}.",
        counted(weighing.copies, "copy")
    );
    let mut rivals = vec![painted("likely  ", Paint::Label)];
    for &(value, share) in &weighing.rivals {
        rivals.extend([
            painted(quoted_byte(value), Paint::Guess),
            painted(format!(" {:.0}%  ", 100.0 * share), Paint::Plain),
        ]);
    }
    let text =
        |bytes: &[Option<u8>]| bytes.iter().map(|byte| byte.map_or('?', glyph)).collect::<String>();
    let widest = weighing.contexts.iter().map(|context| context.before.len()).max().unwrap_or(0);
    let contexts = weighing.contexts.iter().map(|context| {
        vec![
            painted(Offset::Plain(context.offset).among(size) + "  ", Paint::Label),
            painted(format!("{:>widest$}", text(&context.before)), Paint::Plain),
            painted("[?]", Paint::Selected),
            painted(text(&context.after), Paint::Plain),
        ]
    });
    [vec![painted(origin, Paint::Plain)], rivals].into_iter().chain(contexts).collect()
}

struct Value {
    recover: Recover,
    offset: usize,
    title: String,
    lines: Vec<Vec<Segment>>,
}

impl Purpose for Value {
    fn label(&self) -> String {
        "Type from here on (text, or hex after 0x)".into()
    }

    fn submit(&mut self, typed: &str, cx: &mut Context) -> Result<(), String> {
        let bytes = match typed.starts_with("0x") {
            true => {
                Spelling::Hex
                    .read(typed.as_bytes(), 1 << 16)
                    .map_err(|error| error.to_string())?
                    .bytes
            }
            false => typed.into(),
        };
        let (layer, mut recover) = (cx.document.layer(), self.recover.clone());
        if let Some(root) = infer::root_of(layer, self.offset) {
            recover.typed.remove(&root);
        }
        for (offset, value) in (self.offset..).zip(bytes) {
            match (infer::root_of(layer, offset), layer.known_byte(offset)) {
                (Some(root), _) => _ = recover.typed.insert(root, value),
                (None, Some(known)) if known == value => {}
                (None, Some(known)) => {
                    return Err(format!(
                        "the byte at {offset:#x} is known to be {}",
                        quoted_byte(known)
                    ));
                }
                (None, None) => return Err("that goes past the end".into()),
            }
        }
        recover.refill(cx);
        Ok(())
    }

    fn draw(&self, scene: &Scene, canvas: &mut Canvas) {
        let (_, area) = split_bottom(scene.regions().popup, self.lines.len() + 2);
        let inside = padded(canvas.frame(area, &self.title, &[], true));
        canvas.lines(inside, &self.lines);
    }
}
