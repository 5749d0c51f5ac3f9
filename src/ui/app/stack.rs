//! The components, and which of them an action reaches.

use std::any::{Any, TypeId};

use ratatui::layout::Rect;

use super::registry::{all_keys, start_features};
use crate::ui::document::Document;
use crate::ui::features::api::{Component, Context, Response, Scene};
use crate::ui::features::browse::Browse;
use crate::ui::platform::{ANYWHERE, Action, EXPLORING, KeyGroup, MOVING, RECOVERING, Theme};

/// From the top down: at most one popup, at most one screen, the three panes, and the features.
pub struct Stack {
    pub popup: Option<Box<dyn Component>>,
    pub screen: Option<Box<dyn Component>>,
    pub panes: Browse,
    pub features: Vec<Box<dyn Component>>,
}

impl Stack {
    pub fn new() -> Self {
        Self { popup: None, screen: None, panes: Browse::default(), features: start_features() }
    }

    pub fn top(&self) -> &dyn Component {
        self.popup.as_deref().or(self.screen.as_deref()).unwrap_or(&self.panes)
    }

    pub fn top_mut(&mut self) -> &mut dyn Component {
        self.popup.as_deref_mut().or(self.screen.as_deref_mut()).unwrap_or(&mut self.panes)
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut dyn Component> {
        let open = self.popup.iter_mut().chain(&mut self.screen).map(Box::as_mut);
        let panes: &mut dyn Component = &mut self.panes;
        open.chain([panes]).chain(self.features.iter_mut().map(Box::as_mut))
    }

    pub fn find(&mut self, wanted: TypeId) -> Option<&mut dyn Any> {
        let mut components = self.iter_mut().map(|component| component as &mut dyn Any);
        components.find(|component| (**component).type_id() == wanted)
    }

    pub fn scene(&self, document: &Document, area: Rect, theme: Theme) -> Scene {
        let mut scene = Scene::new(area, theme);
        for component in self.features.iter().chain(&self.screen).chain(&self.popup) {
            component.arrange(document, &mut scene);
        }
        scene.keys = self.active_keys(&scene);
        scene.all_keys = all_keys();
        scene
    }

    fn reaches_panes(&self, scene: &Scene) -> bool {
        self.popup.is_none() && !scene.covers_panes
    }

    fn active_keys(&self, scene: &Scene) -> Vec<&'static KeyGroup> {
        if let Some(keys) = self.top().keys().filter(|keys| keys.is_exclusive) {
            return vec![keys];
        }
        let mut keys: Vec<_> = self.features.iter().filter_map(|feature| feature.keys()).collect();
        keys.extend(self.top().keys());
        if self.reaches_panes(scene) {
            keys.extend([&EXPLORING, &RECOVERING]);
        }
        keys.extend([&MOVING, &ANYWHERE]);
        keys
    }

    /// Offers an action to the popup or else the screen, and then to the panes if they are in reach.
    /// Says whether it was handled.
    pub fn offer_to_open(&mut self, action: Action, cx: &mut Context) -> bool {
        let slot = if self.popup.is_some() { &mut self.popup } else { &mut self.screen };
        match slot.as_mut().map_or(Response::Pass, |top| top.handle(action, cx)) {
            Response::Handled => true,
            Response::Close => {
                replace(slot, None, cx);
                true
            }
            Response::Pass => {
                self.reaches_panes(cx.scene) && self.panes.handle(action, cx) != Response::Pass
            }
        }
    }

    /// Says whether a feature handled the action.
    pub fn offer_to_features(&mut self, action: Action, cx: &mut Context) -> bool {
        self.features.iter_mut().any(|feature| feature.handle(action, cx) != Response::Pass)
    }
}

/// Puts another screen or popup in a place, and lets the old one have its last word.
pub fn replace(
    slot: &mut Option<Box<dyn Component>>,
    new: Option<Box<dyn Component>>,
    cx: &mut Context,
) {
    if let Some(old) = std::mem::replace(slot, new) {
        old.close(cx);
    }
}
