//! Parts of the screen that know no feature and no document.

mod area;
mod canvas;
pub mod chart;
mod input;
mod key_bar;
mod legend;
pub mod lines;
mod rows;
mod segment;
mod sheet;

pub use area::{cells, padded, part, split_bottom, split_columns, split_rows};
pub use canvas::{Canvas, Hotspots};
pub use input::LineInput;
pub use key_bar::{Hint, KeyBar, LEFT_RIGHT, UP_DOWN};
pub use legend::heat_legend;
pub use rows::Rows;
pub use segment::{Segment, painted, spaced, width, wrapped};
pub use sheet::{Sheet, more_rows};
