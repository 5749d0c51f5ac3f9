//! The list of features.

use crate::ui::features::api::Component;
use crate::ui::features::*;
use crate::ui::platform::{ANYWHERE, EXPLORING, KeyGroup, MOVING, RECOVERING};

/// An action is offered to the features in this order, and the help lists their keys in it.
const FEATURES: &[Feature] = &[
    Feature::of::<step::Stepping>().with_keys(&step::KEYS),
    Feature::of::<edit::Editing>().with_keys(&edit::KEYS),
    Feature::of::<compare::Compare>().with_keys(&compare::KEYS),
    Feature::ON_REQUEST.with_keys(&difference::KEYS),
    Feature::of::<lessons::Lessons>().with_keys(&lessons::KEYS),
    Feature::of::<tree::CodeTree>().with_keys(&tree::KEYS),
    Feature::of::<range::Ranges>().with_keys(&range::KEYS),
    Feature::of::<image::Image>().with_keys(&image::KEYS),
    Feature::of::<contents::Inside>().with_keys(&contents::KEYS),
    Feature::of::<practice::Practice>(),
    Feature::of::<open::Open>(),
    Feature::of::<damage::Damage>(),
    Feature::of::<recover::Recover>(),
    Feature::of::<reopen::Reopen>(),
    Feature::of::<search::Search>(),
    Feature::of::<go_to::GoTo>(),
    Feature::of::<inspect::Inspect>(),
    Feature::of::<why::Why>(),
    Feature::of::<settings::ChangeSettings>(),
    Feature::of::<files::Files>(),
    Feature::of::<help::Help>(),
    Feature::of::<quit::Quit>(),
];

struct Feature {
    /// Makes the component that waits for the feature's commands.
    start: Option<fn() -> Box<dyn Component>>,
    keys: Option<&'static KeyGroup>,
}

impl Feature {
    /// A feature that has no command, since a request opens it.
    const ON_REQUEST: Self = Self { start: None, keys: None };

    const fn of<C: Component + Default>() -> Self {
        Self { start: Some(|| Box::new(C::default())), keys: None }
    }

    const fn with_keys(self, keys: &'static KeyGroup) -> Self {
        Self { keys: Some(keys), ..self }
    }
}

pub fn start_features() -> Vec<Box<dyn Component>> {
    FEATURES.iter().filter_map(|feature| feature.start).map(|start| start()).collect()
}

/// Every group of keys, in the order of the help and the manual.
pub fn all_keys() -> Vec<&'static KeyGroup> {
    let own = FEATURES.iter().filter_map(|feature| feature.keys);
    [&MOVING, &EXPLORING].into_iter().chain(own).chain([&RECOVERING, &ANYWHERE]).collect()
}
