//! Charts, for a terminal and as SVG.

pub mod axis;
pub mod plot;
pub mod svg;
pub mod terminal;
