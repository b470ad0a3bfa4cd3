//! Making and rearranging lists.

use super::statistics::as_column;
use crate::base::fault::Outcome;
use crate::engine::sort_key::sort_keys;
use crate::native::abi::{ListArgument, ListResult, NumbersResult, TextsResult, functions};
use crate::native::heap::{List, Ref, Value, check_size};
use crate::native::intrinsics::lists::locate;
use crate::value::number::Steps;

functions! {
    /// The numbers from `first` to `last`, both included, `step` apart and free of drift.
    Pure fn range(first: f64, last: f64, step: f64 = 1.0) -> NumbersResult {
        let steps = Steps::new(first, last, step)?;
        check_size(steps.count)?;
        NumbersResult(Value::list((0..steps.count as usize).map(|index| Value::number(steps.at(index))).collect()))
    }

    /// The items in the order of the verb `sort`: numbers, dates, text, then empties. Keys stay with their items.
    Pure fn sort[frame](values: ListArgument) -> ListResult {
        let column = as_column(&values.0)?;
        let (ranks, mut order) = (sort_keys(&column, false, frame.reporter())?, Vec::from_iter(0..column.rows()));
        order.sort_by_key(|&index| ranks[index]);
        rearranged(&values.0, &order)?
    }

    /// The items from last to first. Keys stay with their items.
    Pure fn reverse(values: ListArgument) -> ListResult {
        rearranged(&values.0, &Vec::from_iter((0..values.0.items().len()).rev()))?
    }

    /// The keys of the items that have one, in the items' order.
    Pure fn keys(values: ListArgument) -> TextsResult {
        let pairs = values.0.get::<List>().map(List::keys).unwrap_or_default();
        TextsResult(Value::list(pairs.into_iter().map(|(key, _)| Value::text(key)).collect()))
    }

    /// Whether the list has an item under this key, or at this position. To look for a value, write `x in xs`.
    Pure fn has(values: ListArgument, key: Ref) -> bool {
        key.scalar()?;
        matches!(locate(&values.0, &key, false), Ok(Ok(_)))
    }
}

/// `order` holds each index of the list once.
fn rearranged(list: &Value, order: &[usize]) -> Outcome<ListResult> {
    let mut result = List::new(order.iter().map(|&index| list.items()[index].clone()).collect());
    if let Some(keyed) = list.get::<List>().filter(|list| list.has_keys()) {
        let mut places = vec![0; order.len()];
        order.iter().enumerate().for_each(|(place, &index)| places[index] = place);
        keyed.keys().into_iter().try_for_each(|(key, index)| result.set_key(key, places[index]))?;
    }
    Ok(ListResult(Value::new(result)))
}
