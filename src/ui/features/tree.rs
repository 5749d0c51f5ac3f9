//! The tree of a Huffman code.

use super::api::{Component, Context, Response};
use crate::ui::platform::Action;

#[derive(Default)]
pub struct CodeTree;

impl Component for CodeTree {
    fn handle(&mut self, _: Action, _: &mut Context) -> Response {
        Response::Pass
    }
}
