//! TableGen as a general language: expressions, statements, variables, functions and the sheet.

mod appending;
pub mod assign;
pub mod builtins;
mod choices;
mod dropped_times;
pub mod expression;
pub mod functions;
pub mod members;
pub mod names;
pub mod parameters;
pub mod sheet;
pub mod statement;
pub mod trying;
mod variables;
