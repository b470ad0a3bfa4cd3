//! Calls whose result is a date or a time according to their arguments, and `_range` over those.

use tgn_runtime::base::fault::Span;
use tgn_runtime::native::abi::{Function, Kind};
use tgn_runtime::native::library::{dates, times};
use tgn_runtime::plan::program::Constant;
use tgn_runtime::value::date::Unit;

use super::builder::{Builder, Typed};
use super::calls::Signature;
use super::library::Given;
use crate::ir::Type;

/// Whether these arguments of `_range` ask for dates or times rather than numbers.
pub fn is_range_of_moments(arguments: &[Given]) -> bool {
    let tells =
        |(label, value): &Given| value.ty.is_moment() || label.is_some_and(|label| label.text == "unit");
    arguments.len() > 3 || arguments.iter().any(tells)
}

impl Builder {
    /// `_range` over dates or times. The step is 1 and the unit a day unless they are given.
    pub fn range_of_moments(&mut self, arguments: &[Given], span: Span) -> Typed {
        let parameters = times::range_4.parameters.iter().map(|parameter| parameter.name).collect();
        let labels: Vec<_> = arguments.iter().map(|(label, _)| *label).collect();
        let bound = match (Signature { name: "_range", parameters, required: 2 }).bind(&labels, span) {
            Ok(bound) => bound,
            Err(fault) => return self.fail(fault),
        };
        let complete = bound.into_iter().enumerate().map(|(parameter, argument)| match argument {
            Some(argument) => (None, arguments[argument].1.clone()),
            None if parameter == 2 => (None, Typed::number(1.0, span)),
            None => (None, self.text("day", span)),
        });
        let complete = complete.collect();
        self.call_declared(&times::range_4, complete, span)
    }

    /// The type that a function such as `_add` gives, as far as its first argument and a literal unit tell.
    pub fn moment_type(&self, function: &Function, passed: &[Typed]) -> Type {
        let place = function.parameters.iter().position(|parameter| parameter.kind == Kind::TimeUnit);
        let is_of_clock = match place.and_then(|place| self.constant(&passed[place])) {
            Some(Constant::Text(name)) => Unit::named(name.as_bytes()).ok().map(Unit::is_of_clock),
            _ => (*function == dates::add_months).then_some(false),
        };
        let rounds = *function == times::start_of || *function == times::end_of;
        match (is_of_clock, &passed[0].ty) {
            (Some(true), _) => Type::Time,
            (Some(false), Type::Date) => Type::Date,
            (Some(false), _) if rounds => Type::Date,
            (_, Type::Time) if !rounds => Type::Time,
            _ => Type::Moment,
        }
    }
}
