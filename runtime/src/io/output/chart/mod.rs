//! Charts. A [`spec::ChartSpec`] says which columns to draw, [`model::Chart`] turns them into series, [`scale`]
//! marks the axes, and the renderers only place things.
//!
//! A table that asks for no chart can be drawn too, as [`plot::Plot`] guesses it. That picture never changes.

pub mod axis;
mod histogram;
pub mod labels;
pub mod model;
pub mod numeric;
pub mod palette;
pub mod plain_svg;
pub mod plot;
mod scale;
mod slots;
pub mod spec;
pub mod svg;
pub mod terminal;
mod thinning;
