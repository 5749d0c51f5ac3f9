//! Drawing. Nothing here changes the state, and only what is visible is built.

mod banner;
mod bytes;
mod charts;
mod compare;
mod difference;
mod footer;
mod header;
mod hex;
mod plot;
mod popups;
mod stats;
mod tape;
mod tokens;

use ratatui::buffer::Buffer;

use crate::ui::State;
use crate::ui::layout::Layout;
use crate::ui::platform::theme::Theme;
use crate::ui::state::Screen;
use crate::ui::widgets::canvas::Canvas;

pub(super) fn draw<'a>(state: &State, theme: Theme, buffer: &'a mut Buffer) -> Canvas<'a> {
    let (mut canvas, layout) = (Canvas::new(buffer, theme), Layout::of(state));
    header::draw(state, layout.header, &mut canvas);
    match (&state.screen, &state.comparison) {
        (Screen::Compare, Some(comparison)) => compare::draw(comparison, layout.body, &mut canvas),
        (Screen::Difference(view), _) => difference::draw(view, layout.body, &mut canvas),
        _ => {
            tape::draw(state, layout.tape, &mut canvas);
            hex::draw(state, &layout, &mut canvas);
            if state.hides_answer() {
                banner::draw_cover(layout.tokens, &mut canvas);
            } else {
                tokens::draw(state, &layout, &mut canvas);
                stats::draw(state, layout.stats, &mut canvas);
            }
        }
    }
    banner::draw(state, layout.banner, &mut canvas);
    popups::draw(state, &layout, &mut canvas);
    footer::draw(state, layout.footer, &mut canvas);
    canvas
}
