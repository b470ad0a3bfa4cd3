//! Tells from the least and greatest values of a row group that none of its rows can pass a `where`.

use std::cmp::Ordering;

use super::encodings::{self, Raw, encoding};
use super::footer::RowGroup;
use super::schema::{Leaf, Physical};
use super::{File, values};
use crate::column::{Column, StoredType};
use crate::io::input::{Condition, Literal};
use crate::value::{Datum, scalar};

/// Whether a condition on this column is sure to raise no error, and follows the order of its statistics.
pub fn can_judge(file: &File, condition: &Condition) -> bool {
    use StoredType::*;
    let node = &file.footer.columns[condition.column];
    let Leaf { stored, physical, .. } = file.footer.leaves[node.leaves.start];
    node.is_flat()
        && match condition.literal {
            Literal::Number(_) => matches!(stored, Integer { .. } | Float32 | Float64 | Decimal { .. }),
            Literal::Text(_) => stored == Date || stored == Text && file.options.na.is_empty(),
            Literal::Date(_) => stored == Date,
            Literal::Time(_) => {
                stored == Date || matches!(stored, Timestamp { .. }) && physical == Physical::Int64
            }
        }
}

/// Whether no row of the group can pass a condition that [`can_judge`] accepts.
pub fn rules_out(file: &File, group: &RowGroup, condition: &Condition) -> bool {
    let leaf = file.footer.columns[condition.column].leaves.start;
    let chunk = &group.chunks[leaf];
    // An empty cell comes before any text, and is in no order with anything else.
    if matches!(condition.literal, Literal::Text(_))
        && condition.accepts(Ordering::Less)
        && chunk.nulls != Some(0)
    {
        return false;
    }
    let order = |bound: &Vec<u8>| order(&decode(file, file.footer.leaves[leaf], bound)?, &condition.literal);
    let Some([Some(least), Some(greatest)]) =
        chunk.bounds.as_ref().map(|bounds| bounds.each_ref().map(order))
    else {
        return false;
    };
    let is_possible = |order: Ordering| (least..=greatest).contains(&order) && condition.accepts(order);
    least <= greatest && ![Ordering::Less, Ordering::Equal, Ordering::Greater].into_iter().any(is_possible)
}

/// A bound as a column of one cell.
fn decode(file: &File, leaf: Leaf, bound: &[u8]) -> Option<Column> {
    let raw = match leaf.physical {
        Physical::Array => Raw::Arrays(bound.to_vec(), vec![(0, bound.len() as u32)]),
        physical => encodings::values(physical, encoding::PLAIN, bound, 1).ok()?,
    };
    values::column(raw, leaf.stored, &file.options).ok()
}

fn order(bound: &Column, literal: &Literal) -> Option<Ordering> {
    match (bound.get(0), literal) {
        (Datum::Failed(_), _) => None,
        (bound, Literal::Text(text)) => Some(scalar::to_string(bound).cmp(text)),
        (bound, Literal::Number(number)) => scalar::number_if_any(bound)?.partial_cmp(number),
        (bound, Literal::Date(days)) => scalar::order(bound, Datum::Date(*days)).ok()?,
        (bound, Literal::Time(time)) => scalar::order(bound, Datum::Time(*time)).ok()?,
    }
}
