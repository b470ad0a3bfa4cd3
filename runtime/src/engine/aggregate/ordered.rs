//! The aggregates that depend on the order of their rows. Each keeps its values with their positions.

use std::sync::Arc;

use super::states::push_outcome;
use super::{GroupedRows, Position, State, Update};
use crate::base::fault::Outcome;
use crate::base::origin::Origin;
use crate::column::ColumnBuilder;
use crate::plan::Measure;
use crate::plan::program::Statistic;
use crate::value::number::{self, Digits};
use crate::value::{Datum, finance, print_datum, scalar};

/// Things in runs, one for each batch, which may have come in any order.
#[derive(Clone, Default)]
struct Runs<T> {
    items: Vec<T>,
    starts: Vec<(Position, usize)>,
}

impl<T: Copy> Runs<T> {
    /// The items, ready for more from the batch at this position.
    fn at(&mut self, position: Position) -> &mut Vec<T> {
        if self.starts.last().is_none_or(|&(last, _)| last != position) {
            self.starts.push((position, self.items.len()));
        }
        &mut self.items
    }

    fn merge(&mut self, other: Self) {
        self.starts
            .extend(other.starts.into_iter().map(|(position, start)| (position, self.items.len() + start)));
        self.items.extend(other.items);
    }

    fn in_order(self) -> Vec<T> {
        if self.starts.is_sorted() {
            return self.items;
        }
        let ends = self.starts.iter().skip(1).map(|&(_, start)| start).chain([self.items.len()]);
        let mut runs = Vec::from_iter(self.starts.iter().zip(ends));
        runs.sort_unstable();
        runs.into_iter().flat_map(|(&(_, start), end)| &self.items[start..end]).copied().collect()
    }
}

/// The cells as text, each after a separator.
#[derive(Clone)]
pub struct Joined(Arc<[u8]>, Runs<u8>);

impl Joined {
    pub fn new(separator: &str) -> Self {
        Self(separator.as_bytes().into(), Runs::default())
    }
}

impl State for Joined {
    const BYTES_FOR_EACH_ROW: usize = 48;

    fn update(states: &mut [Self], rows: GroupedRows) -> Update {
        let spelled = rows.column().with_floats_spelled();
        GroupedRows { column: Some(&spelled), ..rows }.each_cell(
            states,
            false,
            |Joined(separator, runs), _, datum| {
                let text = runs.at(rows.position);
                text.extend_from_slice(separator);
                print_datum(datum, Digits::Usual, text);
            },
        )
    }

    fn merge(&mut self, other: Self) -> Outcome {
        self.1.merge(other.1);
        Ok(())
    }

    fn finish(self, column: &mut ColumnBuilder) {
        column.push(
            Datum::from_text(self.1.in_order().get(self.0.len()..).unwrap_or_default()),
            Origin::UNKNOWN,
        );
    }
}

/// Payments, each with its day if it has one.
#[derive(Clone)]
pub struct Flows {
    statistic: Statistic,
    rate: f64,
    flows: Runs<(f64, i32)>,
}

impl Flows {
    pub fn new(measure: &Measure) -> Self {
        Self { statistic: measure.statistic, rate: measure.setting, flows: Runs::default() }
    }
}

impl State for Flows {
    const BYTES_FOR_EACH_ROW: usize = 32;

    fn update(states: &mut [Self], rows: GroupedRows) -> Update {
        for (row, &flow) in
            rows.column().numbers().iter().enumerate().filter(|(_, flow)| !number::is_empty(**flow))
        {
            if number::is_unreadable(flow) {
                return Err((row, rows.column().why_no_number(row)));
            }
            let day = rows.second.map_or(Ok(0), |dates| {
                let day = scalar::to_date(dates.get(row))
                    .and_then(|day| day.ok_or_else(finance::flow_without_date));
                day.map_err(|fault| (row, fault.in_cell(dates.origin(row))))
            })?;
            states[rows.group(row)].flows.at(rows.position).push((flow, day));
        }
        Ok(())
    }

    fn merge(&mut self, other: Self) -> Outcome {
        self.flows.merge(other.flows);
        Ok(())
    }

    fn finish(self, column: &mut ColumnBuilder) {
        let dated = self.flows.in_order();
        let amounts = || Vec::from_iter(dated.iter().map(|&(flow, _)| flow));
        let outcome = match self.statistic {
            Statistic::Npv => Ok(finance::present_value(self.rate, &amounts())),
            Statistic::DatedNpv => Ok(finance::dated_present_value(self.rate, &dated)),
            _ if dated.is_empty() => Ok(number::EMPTY),
            Statistic::Irr => finance::internal_rate(&amounts()),
            _ => finance::dated_internal_rate(&dated),
        };
        push_outcome(column, outcome);
    }
}
