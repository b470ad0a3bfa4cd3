//! Checks that run beside a verb, and warn where its result may mislead.

pub mod currencies;
pub mod near_keys;
