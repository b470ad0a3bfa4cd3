//! Notices a total over cells with different currency signs.

use crate::base::fault::Span;
use crate::base::report::Reporter;
use crate::column::{Cells, Column};
use crate::plan::program::Statistic;
use crate::value::number::currency::{self, Signs};

/// The signs seen in each group. It stays empty while there are none.
#[derive(Clone, Default)]
pub struct Currencies(Vec<Signs>);

pub fn adds_up(statistic: Statistic) -> bool {
    matches!(statistic, Statistic::Sum | Statistic::Mean | Statistic::DecimalSum | Statistic::DecimalMean)
}

impl Currencies {
    /// Notes the signs of a column that has just been read as numbers. `groups` has each row's group.
    pub fn update(&mut self, column: &Column, groups: Option<&[u32]>) {
        if currency::may_have_signs() && matches!(column.cells(), Cells::Slots(..)) {
            for (row, datum) in column.iter().enumerate() {
                self.add(groups.map_or(0, |groups| groups[row]), Signs::of(datum));
            }
        }
    }

    /// Takes in another thread's signs; `numbers` says which of these groups each of those is.
    pub fn merge(&mut self, other: Currencies, numbers: &[u32]) {
        other.0.into_iter().zip(numbers).for_each(|(signs, &group)| self.add(group, signs));
    }

    /// Takes the signs of the first `count` groups out.
    pub fn split_front(&mut self, count: usize) -> Currencies {
        Currencies(self.0.drain(..count.min(self.0.len())).collect())
    }

    pub fn warn(self, span: Span, reporter: &Reporter) {
        if let Some((topic, warning)) = Signs::warning(self.0) {
            reporter.show_once(topic, &warning.at(span));
        }
    }

    fn add(&mut self, group: u32, signs: Signs) {
        if signs != Signs::default() {
            let group = group as usize;
            self.0.resize(self.0.len().max(group + 1), Signs::default());
            self.0[group] = self.0[group].with(signs);
        }
    }
}
