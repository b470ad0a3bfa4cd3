//! The window functions. Each goes through its rows a part at a time, and keeps only a state for each group.

use crate::base::fault::{Fault, Outcome, Span};
use crate::base::origin::Origin;
use crate::column::{Batch, Column, ColumnBuilder, Slot};
use crate::engine::Context;
use crate::engine::aggregate::Totals;
use crate::engine::checks::currencies::Currencies;
use crate::engine::drive::Position;
use crate::engine::keys::KeyIndex;
use crate::engine::sort_key::{Collation, EMPTY_KEY};
use crate::engine::verbs::sort::sort_by_keys;
use crate::plan::WindowFunction;
use crate::plan::program::Running;
use crate::value::decimal::DecimalSum;
use crate::value::number::{self, Sum};
use crate::value::scalar;

#[derive(Clone, Copy)]
pub struct Function<'a> {
    /// `None` numbers each group's rows from its end, which only `tail` needs.
    pub kind: Option<&'a WindowFunction>,
    pub keys: &'a [usize],
    pub column: Option<usize>,
    pub span: Span,
}

/// All the rows of some groups, in order, in parts that can be read more than once.
#[derive(Clone, Copy)]
pub struct Rows<'a> {
    pub parts: usize,
    pub read: &'a dyn Fn(usize) -> Outcome<Batch>,
    pub position: &'a dyn Fn(usize) -> Position,
}

/// Takes the result for a part.
type Emit<'a> = &'a mut dyn FnMut(usize, Column) -> Outcome;

/// A fault comes with its part and its row.
type Step<T = ()> = Result<T, (usize, usize, Fault)>;

/// One part, with each row's group, and how many groups there are so far.
struct Part {
    number: usize,
    rows: Batch,
    groups: Vec<u32>,
    count: usize,
}

impl Function<'_> {
    /// Whether a rank goes downwards, if this is one.
    pub fn descending_rank(self) -> Option<bool> {
        if let Some(WindowFunction::Running(Running::Rank { descending })) = self.kind {
            Some(*descending)
        } else {
            None
        }
    }

    pub fn compute(self, rows: Rows, collation: Option<Collation>, context: Context, emit: Emit) -> Step {
        let (mut index, reporter) = (KeyIndex::default(), context.reporter());
        let mut pass = |visit: &mut dyn FnMut(Part) -> Result<Option<Column>, (usize, Fault)>| -> Step {
            for number in 0..rows.parts {
                let batch = (rows.read)(number).map_err(|fault| (number, 0, fault))?;
                let groups = if self.keys.is_empty() {
                    vec![0; batch.rows]
                } else {
                    index.insert_all(&batch.columns_at(self.keys), batch.rows)
                };
                let result = visit(Part { number, rows: batch, groups, count: index.count().max(1) })
                    .map_err(|(row, fault)| (number, row, fault))?;
                result.map_or(Ok(()), |column| emit(number, column)).map_err(|fault| (number, 0, fault))?;
            }
            Ok(())
        };
        let given = |part: &Part| {
            part.rows.column(self.column.expect("the compiler gave this function a column")).clone()
        };
        let mut counts = Vec::new();
        let mut count = |part: &Part, step: f64| {
            Column::from_numbers(part.scan(&mut counts, |count: &mut f64, _| {
                *count += step;
                *count + f64::from(step < 0.0)
            }))
        };
        match self.kind {
            None => {
                pass(&mut |part| {
                    count(&part, 1.0);
                    Ok(None)
                })?;
                pass(&mut |part| Ok(Some(count(&part, -1.0))))
            }
            Some(WindowFunction::Running(Running::RowNumber)) => {
                pass(&mut |part| Ok(Some(count(&part, 1.0))))
            }
            Some(WindowFunction::Aggregate(measure)) => {
                let (mut totals, mut groups) = (Totals::new(&[measure]), 1);
                pass(&mut |part| {
                    groups = part.count;
                    totals
                        .update(
                            &part.rows,
                            Some(&part.groups),
                            groups,
                            (rows.position)(part.number),
                            reporter,
                        )
                        .map(|()| None)
                })?;
                let totals = totals.finish(groups, context).map_err(|fault| (0, 0, fault))?.remove(0);
                pass(&mut |part| Ok(Some(totals.pick(&part.groups.into()))))
            }
            Some(WindowFunction::Running(Running::Previous)) => {
                let mut last = Vec::new();
                pass(&mut |part| Ok(Some(previous(&given(&part), &part, &mut last))))
            }
            Some(WindowFunction::Running(running @ (Running::Sum | Running::DecimalSum))) => {
                let (mut floats, mut decimals, mut signs) = (Vec::new(), Vec::new(), Currencies::default());
                pass(&mut |part| {
                    let column = given(&part);
                    let sums = match (running, column.scale()) {
                        (Running::Sum, _) => running_sum(&column, &part, &mut floats, Sum::add, Sum::total),
                        (_, Some(scale)) => running_sum(
                            &column,
                            &part,
                            &mut decimals,
                            |sum, number| DecimalSum::add_scaled(sum, number, scale),
                            DecimalSum::total,
                        ),
                        (_, None) => {
                            running_sum(&column, &part, &mut decimals, DecimalSum::add, DecimalSum::total)
                        }
                    };
                    signs.update(&column, Some(&part.groups));
                    column.warn_of_rounding(self.span, reporter);
                    sums.map(Some)
                })?;
                signs.warn(self.span, reporter);
                Ok(())
            }
            Some(WindowFunction::Running(Running::Rank { .. })) => {
                let (mut cells, mut groups, mut start) = (ColumnBuilder::default(), Vec::new(), 0);
                pass(&mut |part| {
                    cells.extend(&given(&part));
                    groups.extend(part.groups);
                    Ok(None)
                })?;
                let ranks =
                    rank(&collation.expect("a ranked column has been judged").keys(&cells.finish()), &groups);
                pass(&mut |part| {
                    start += part.rows.rows;
                    Ok(Some(ranks.slice(start - part.rows.rows..start)))
                })
            }
        }
    }
}

impl Part {
    /// Goes through the rows in order, with a state for each group.
    fn scan<S: Default, T>(&self, states: &mut Vec<S>, mut step: impl FnMut(&mut S, usize) -> T) -> Vec<T> {
        states.resize_with(self.count.max(states.len()), S::default);
        self.groups.iter().enumerate().map(|(row, &group)| step(&mut states[group as usize], row)).collect()
    }
}

/// A group's last cell so far, with its long text.
type Last = (Slot, Vec<u8>, Origin);

fn previous(column: &Column, part: &Part, last: &mut Vec<Last>) -> Column {
    let (mut result, cells) = (ColumnBuilder::default(), column.cells());
    part.scan(last, |(slot, text, origin), row| {
        result.push(slot.decode(text), *origin);
        text.clear();
        (*slot, *origin) = (Slot::encode(cells.get(row), text), column.origin(row));
    });
    result.finish()
}

/// An empty cell leaves the total as it was.
fn running_sum<S: Default>(
    column: &Column,
    part: &Part,
    sums: &mut Vec<S>,
    add: impl Fn(&mut S, f64),
    total: impl Fn(&S) -> f64,
) -> Result<Column, (usize, Fault)> {
    let numbers = column.numbers();
    if let Some(row) = numbers.iter().position(|&found| number::is_unreadable(found)) {
        return Err((row, column.why_no_number(row)));
    }
    let totals = part.scan(sums, |sum, row| {
        if !number::is_empty(numbers[row]) {
            add(sum, numbers[row]);
        }
        total(sum)
    });
    totals
        .iter()
        .enumerate()
        .try_for_each(|(row, &total)| scalar::check_finite(total).map_err(|fault| (row, fault)))?;
    Ok(Column::from_numbers(totals))
}

fn rank(keys: &[u64], groups: &[u32]) -> Column {
    let mut ranks = vec![number::EMPTY; keys.len()];
    // For each group: how many rows have come, and the last one's key and rank.
    let mut states = vec![(0.0, EMPTY_KEY, 0.0); groups.iter().max().map_or(0, |&last| last as usize + 1)];
    let in_order = sort_by_keys(Vec::from_iter(0..keys.len() as u32), keys);
    for row in in_order.into_iter().map(|row| row as usize).take_while(|&row| keys[row] != EMPTY_KEY) {
        let (count, last_key, last_rank) = &mut states[groups[row] as usize];
        *count += 1.0;
        if std::mem::replace(last_key, keys[row]) != keys[row] {
            *last_rank = *count;
        }
        ranks[row] = *last_rank;
    }
    Column::from_numbers(ranks)
}
