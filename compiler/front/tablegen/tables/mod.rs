//! TableGen's tables: the verbs, and the formulas that are their arguments.

pub mod aggregates;
mod arguments;
pub mod changes;
mod cleaning;
pub mod each;
pub mod formulas;
pub mod grouping;
mod invariants;
pub mod joins;
mod provenance;
mod reports;
pub mod reshaping;
pub mod selectors;
pub mod values;
pub mod verbs;
mod windows;
