//! The formats that people read.

pub mod colour;
pub mod display;
pub mod fit;
pub mod html;
pub mod latex;
pub mod markdown;
pub mod table;
pub mod typeset;
