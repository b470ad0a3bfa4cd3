//! The statistics that only TableGen has. Lists go through the engine's aggregates, so the answers are the same.

use crate::base::fault::{Fault, Outcome};
use crate::column::ColumnBuilder;
use crate::engine;
use crate::native::Frame;
use crate::native::abi::{ItemResult, ListArgument, NumbersArgument, functions};
use crate::native::heap::Value;
use crate::native::intrinsics::values::number_of;
use crate::plan::program::Statistic::{self, *};

functions! {
    /// The product.
    Pure fn product[frame](values: NumbersArgument) -> f64 { number(frame, Product, 0.0, &[&values.0])? }

    /// Whether some value is true.
    Pure fn any[frame](tests: ListArgument) -> f64 { number(frame, Any, 0.0, &[&tests.0])? }

    /// Whether no value is false.
    Pure fn every[frame](tests: ListArgument) -> f64 { number(frame, Every, 0.0, &[&tests.0])? }

    /// Pearson's correlation, from -1 to 1; empty if either side does not vary.
    Pure fn corr[frame](x: NumbersArgument, y: NumbersArgument) -> f64 { number(frame, Correlation, 0.0, &[&x.0, &y.0])? }

    /// The sample covariance.
    Pure fn cov[frame](x: NumbersArgument, y: NumbersArgument) -> f64 { number(frame, Covariance, 0.0, &[&x.0, &y.0])? }

    /// The slope of the least-squares line that predicts `y` from `x`.
    Pure fn slope[frame](y: NumbersArgument, x: NumbersArgument) -> f64 { number(frame, Slope, 0.0, &[&y.0, &x.0])? }

    /// The value of that line where `x` is 0.
    Pure fn intercept[frame](y: NumbersArgument, x: NumbersArgument) -> f64 { number(frame, Intercept, 0.0, &[&y.0, &x.0])? }

    /// The mean, with each value counted by its weight; empty if the weights add up to 0.
    Pure fn weighted_avg[frame](x: NumbersArgument, weight: NumbersArgument) -> f64 {
        number(frame, WeightedMean, 0.0, &[&x.0, &weight.0])?
    }

    /// The `x` that goes with the least key; on a tie, the first.
    Pure fn min_by[frame](x: ListArgument, key: ListArgument) -> ItemResult { ItemResult(of_lists(frame, MinBy, 0.0, &[&x.0, &key.0])?) }

    /// The `x` that goes with the greatest key; on a tie, the first.
    Pure fn max_by[frame](x: ListArgument, key: ListArgument) -> ItemResult {
        ItemResult(of_lists(frame, MaxBy, 0.0, &[&x.0, &key.0])?)
    }
}

pub fn number(frame: &Frame, statistic: Statistic, setting: f64, lists: &[&Value]) -> Outcome<f64> {
    number_of(&of_lists(frame, statistic, setting, lists)?)
}

fn of_lists(frame: &Frame, statistic: Statistic, setting: f64, lists: &[&Value]) -> Outcome<Value> {
    if let [first, second] = lists
        && first.items().len() != second.items().len()
    {
        let (first, second) = (first.items().len(), second.items().len());
        return Err(Fault::error(format!(
            "the two lists must be equally long, but have {first} and {second} items"
        )));
    }
    let column = |list: &&Value| {
        let mut column = ColumnBuilder::default();
        list.items()
            .iter()
            .try_for_each(|item| item.scalar().map(|datum| column.push(datum, item.origin())))?;
        Ok(column.finish())
    };
    let columns = lists.iter().map(column).collect::<Outcome<_>>()?;
    Value::from_column(&engine::of_columns(statistic, setting, columns, frame.context().on_one_thread())?, 0)
}
