//! Parts of the screen that know no feature.

pub mod canvas;
pub mod lines;
pub mod rows;
