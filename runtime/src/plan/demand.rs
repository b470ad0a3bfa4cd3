//! Projection pushdown: which columns a node needs of its inputs, to give those that are needed of it.
//!
//! ```text
//! print                         needs desk, total
//!   group desk, _sum(amount)    needs desk, amount
//!     scan trades.csv           parses those two, and skips the others
//! ```

use super::{Demand, Extension, Join, Node, Operator, WindowFunction};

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
                let mut wants = with_keys(&vec![Want::No; width], &group.keys);
                needed
                    .flat_map(|(measure, _)| measure.wants())
                    .for_each(|(column, want)| wants[column].raise_to(want));
                wants
            }
            Operator::Sort(keys) => with_keys(need, &sorted(keys)),
            Operator::TopK(keys, _) => with_keys(&Want::all_of_some_rows(need), &sorted(keys)),
            Operator::Prune(key, take) => {
                with_keys(&Want::all_of_some_rows(need), &[&take.keys[..], &[key.column]].concat())
            }
            Operator::Take(take) => with_keys(&Want::all_of_some_rows(need), &take.keys),
            Operator::Distinct(keys) => with_keys(&Want::all_of_some_rows(need), keys),
            Operator::Join(join) => {
                let (left_width, mut wants) = (self.input().schema.len(), join.need_to_match(input, self));
                let columns = if input == 0 { &Vec::from_iter(0..width) } else { &join.added };
                let kept = columns.iter().zip(&need[input * left_width..]);
                kept.for_each(|(&column, want)| wants[column].raise_to(want.of_some_rows()));
                wants
            }
            Operator::Append(places) => places[input].iter().map(|&place| need[place]).collect(),
            Operator::Unpivot(unpivot) => {
                let values = unpivot.melted.iter().map(|column| (column, need[unpivot.others.len() + 1]));
                gathered(&mut unpivot.others.iter().zip(wants()).chain(values))
            }
            Operator::Window(_) | Operator::Extend(_) if need[width] == Want::No => need[..width].to_vec(),
            Operator::Window(window) => {
                let mut wants = with_keys(&need[..width], &window.keys);
                match &window.function {
                    WindowFunction::Aggregate(measure) => {
                        measure.wants().for_each(|(column, want)| wants[column].raise_to(want))
                    }
                    WindowFunction::Running(running, _) if running.moves_cells() => {
                        wants[window.columns[0]].raise_to(Want::Maybe)
                    }
                    _ => wants = with_keys(&wants, &window.columns),
                }
                wants
            }
            Operator::Extend(Extension::Failed(column)) => with_some_of(&need[..width], &[*column]),
            Operator::Extend(Extension::Across(_, columns)) => with_some_of(&need[..width], columns),
            Operator::Fill(fill) if fill.columns.iter().all(|&column| need[column] == Want::No) => {
                need.to_vec()
            }
            Operator::Fill(fill) => with_some_of(need, &[fill.with]),
            Operator::Explode(lists, _) => with_keys(&need[..width], &[*lists]),
        }
    }
}

impl Join {
    /// What is needed of one input of this join's node to tell which rows match.
    pub fn need_to_match(&self, input: usize, node: &Node) -> Vec<Want> {
        let mut wants = vec![Want::No; node.inputs[input].schema.len()];
        if let Some((_, of_pairs)) = self.demands().first() {
            let (left, right) = of_pairs.split_at(node.input().schema.len());
            match input {
                0 => wants = Want::all_of_some_rows(left),
                _ => self
                    .tested
                    .iter()
                    .zip(right)
                    .for_each(|(&column, want)| wants[column].raise_to(want.of_some_rows())),
            }
        }
        let ordered = self.nearest.iter().chain(&self.bounds).map(|test| [test.left, test.right][input]);
        with_keys(&with_some_of(&wants, &Vec::from_iter(ordered)), [&self.left_keys, &self.right_keys][input])
    }

    /// For each filter of the condition, what it must compute and what it needs of its input.
    pub fn demands(&self) -> Vec<(Demand, Vec<Want>)> {
        let mut demands: Vec<(Demand, Vec<Want>)> = Vec::new();
        for (filter, width) in self.condition.iter().rev() {
            demands.insert(0, filter.demand(*width, demands.first().map_or(&[], |(_, need)| need)));
        }
        demands
    }
}

/// `need`, and whichever cells of these columns turn out to be used.
fn with_some_of(need: &[Want], columns: &[usize]) -> Vec<Want> {
    let mut need = need.to_vec();
    columns.iter().for_each(|&column| need[column].raise_to(Want::Maybe));
    need
}

/// `need`, and every cell of the `keys` columns.
pub fn with_keys(need: &[Want], keys: &[usize]) -> Vec<Want> {
    let mut need = need.to_vec();
    keys.iter().for_each(|&key| need[key] = Want::Surely);
    need
}
