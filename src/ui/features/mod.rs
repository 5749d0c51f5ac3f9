//! One file or folder for each feature, with its state, keys, updates and drawing.
//!
//! A feature imports `api` and what lies beneath it, and never another feature.

pub mod api;
pub mod browse;
pub mod compare;
pub mod contents;
pub mod damage;
pub mod difference;
pub mod edit;
pub mod files;
pub mod go_to;
pub mod help;
pub mod image;
pub mod inspect;
pub mod lessons;
pub mod open;
pub mod practice;
pub mod quit;
pub mod range;
pub mod recover;
pub mod reopen;
pub mod search;

pub mod settings;
pub mod step;
pub mod tree;
pub mod why;
