//! Projection pushdown: which columns a node needs of its inputs, to give those that are needed of it.
//!
//! ```text
//! print                         needs desk, total
//!   group desk, _sum(amount)    needs desk, amount
//!     scan trades.csv           parses those two, and skips the others
//! ```

use super::program::Running;
use super::{Node, Operator, WindowFunction};

/// How much a consumer needs a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Want {
    No,
    /// Some of its cells may never be used, so one that fails is marked and the run goes on.
    Maybe,
    /// Every cell will be used, so the first that fails can stop the run.
    Surely,
}

impl Want {
    /// What is wanted of the input by a verb that may drop rows.
    pub fn of_some_rows(self) -> Want {
        self.min(Want::Maybe)
    }

    pub fn all_of_some_rows(need: &[Want]) -> Vec<Want> {
        need.iter().map(|want| want.of_some_rows()).collect()
    }

    pub fn raise_to(&mut self, want: Want) {
        *self = want.max(*self);
    }
}

impl Node {
    /// What is needed of the input with this index, when `need` is needed of this node.
    pub fn need_of(&self, input: usize, need: &[Want]) -> Vec<Want> {
        let width = self.inputs[input].schema.len();
        let gathered = |pairs: &mut dyn Iterator<Item = (&usize, Want)>| {
            let mut wants = vec![Want::No; width];
            pairs.for_each(|(&column, want)| wants[column].raise_to(want));
            wants
        };
        let sorted = |keys: &[super::SortColumn]| keys.iter().map(|key| key.column).collect::<Vec<_>>();
        let wants = || need.iter().copied();
        match &self.operator {
            Operator::Materialized(_) | Operator::Scan(_) | Operator::Describe => vec![Want::Maybe; width],
            Operator::Cache => need.to_vec(),
            Operator::Label(_) => need[..width].to_vec(),
            Operator::Project(columns) => gathered(&mut columns.iter().zip(wants())),
            Operator::Rows(rows) => rows.demand(width, need).1,
            Operator::Group(group) => {
                let needed = group
                    .measures
                    .iter()
                    .zip(&need[group.keys.len()..])
                    .filter(|(_, want)| **want != Want::No);
                let used = needed.flat_map(|(measure, _)| &measure.column).chain(&group.keys);
                gathered(&mut used.map(|column| (column, Want::Surely)))
            }
            Operator::Sort(keys) => with_keys(need, &sorted(keys)),
            Operator::TopK(keys, _) => with_keys(&Want::all_of_some_rows(need), &sorted(keys)),
            Operator::Prune(key, take) => {
                with_keys(&Want::all_of_some_rows(need), &[&take.keys[..], &[key.column]].concat())
            }
            Operator::Take(take) => with_keys(&Want::all_of_some_rows(need), &take.keys),
            Operator::Distinct(keys) => with_keys(&Want::all_of_some_rows(need), keys),
            Operator::Join(join) if input == 0 => {
                with_keys(&Want::all_of_some_rows(&need[..width]), &join.left_keys)
            }
            Operator::Join(join) => {
                let added = wants().skip(self.input().schema.len()).map(Want::of_some_rows);
                with_keys(&gathered(&mut join.added.iter().zip(added)), &join.right_keys)
            }
            Operator::Append(places) => places[input].iter().map(|&place| need[place]).collect(),
            Operator::Unpivot(unpivot) => {
                let values = unpivot.melted.iter().map(|column| (column, need[unpivot.others.len() + 1]));
                gathered(&mut unpivot.others.iter().zip(wants()).chain(values))
            }
            Operator::Window(_) if need[width] == Want::No => need[..width].to_vec(),
            Operator::Window(window) => {
                let mut wants = with_keys(&need[..width], &window.keys);
                let is_only_passed_on = matches!(window.function, WindowFunction::Running(Running::Previous));
                let want = if is_only_passed_on { Want::Maybe } else { Want::Surely };
                window.column.iter().for_each(|&column| wants[column].raise_to(want));
                wants
            }
        }
    }
}

/// `need`, and every cell of the `keys` columns.
pub fn with_keys(need: &[Want], keys: &[usize]) -> Vec<Want> {
    let mut need = need.to_vec();
    keys.iter().for_each(|&key| need[key] = Want::Surely);
    need
}
