//! How a table is to be shown: its name, totals, marks and chart. None of that changes its rows.
//!
//! A node holds its presentation, with columns by name, and each verb hands on what still applies. What must follow
//! each row, such as a highlight, is a [`Carried`] column: it stays below in the plan until the table is shown.

use std::sync::Arc;

use super::program::{Presenting, Step};
use super::row_operator::Binding;
use super::{Node, Operator};
use crate::base::fault::{Fault, Outcome};
use crate::base::names::Name;
use crate::column::{HIDDEN, Schema};
use crate::io::output::{ChartKind, ChartSpec, Summary};

/// How one table is to be shown.
#[derive(Clone, Default)]
pub struct Presentation {
    pub name: Option<String>,
    pub bars: Vec<String>,
    /// Each column, and whether each of its cells is marked.
    pub highlights: Vec<(String, Carried)>,
    pub totals: Option<Totals>,
    pub chart: Option<ChartSpec<String>>,
}

/// A hidden column of a node further down, which is carried up when the table is shown. The reference keeps that
/// node from being merged away.
#[derive(Clone)]
pub struct Carried {
    pub name: String,
    _node: Arc<Node>,
}

/// The row of totals under a table, and any subtotals.
#[derive(Clone)]
pub struct Totals {
    pub label: Option<String>,
    /// Has one row, with a column for each of `columns`.
    pub overall: Arc<Node>,
    /// A table with the keys and then the same, and each row's own keys.
    pub groups: Option<(Arc<Node>, Vec<Carried>)>,
    /// The column that each total goes under, unless that has gone.
    pub columns: Vec<(Option<String>, Option<Summary>)>,
    /// Whether the program named none, so that they are of whatever columns hold numbers.
    pub are_guessed: bool,
}

/// Applies a verb of presentation. `text` is its name, label or kind, and `tables` are its totals.
pub fn present(
    input: Arc<Node>,
    how: &Presenting,
    text: String,
    tables: Vec<Arc<Node>>,
) -> Outcome<Arc<Node>> {
    let (mut presentation, schema) =
        (input.presentation.as_deref().cloned().unwrap_or_default(), input.schema.clone());
    let names = |columns: &[Name]| {
        Ok(Vec::from_iter(
            schema.find_all(columns)?.into_iter().map(|column| schema.fields[column].name.clone()),
        ))
    };
    let mut carrier = Carrier { input: &input, columns: Vec::new() };
    match how {
        Presenting::Named => presentation.name = Some(text).filter(|name| !name.is_empty()),
        Presenting::Bars(columns) => presentation.bars.extend(names(columns)?),
        Presenting::Chart(channels) => {
            let kind = ChartKind::named(&text)?;
            kind.check_channels(channels.each_ref().map(|columns| !columns.is_empty()))?;
            let [x, y, series, value]: [Outcome<_>; 4] = channels.each_ref().map(|columns| names(columns));
            let spec = ChartSpec::new(kind, [x?, y?, series?, value?]);
            if spec.x.len() > 1 || (kind == ChartKind::Heatmap && spec.values.len() > 1) {
                return Err(Fault::error("a chart's `x`, and a heatmap's `value`, must each be one column"));
            }
            presentation.chart = Some(spec);
        }
        Presenting::Highlight { columns, test } => {
            let (columns, tests) = (names(columns)?, schema.find_all(std::slice::from_ref(test))?);
            presentation
                .highlights
                .extend(columns.into_iter().zip(carrier.set_aside(tests).into_iter().cycle()));
        }
        Presenting::Totals { keys, summaries, are_guessed } => {
            let keys = carrier.set_aside(schema.find_all(keys)?);
            let column = |result: &str| {
                let (argument, name) = result.split_once(HIDDEN).expect("the compiler numbers the results");
                let (summary, span) = summaries[argument.parse::<usize>().expect("it is a number")];
                let place = schema.find_text(name).map_err(|fault| fault.at(span))?;
                Ok((Some(schema.fields[place].name.clone()).filter(|_| !are_guessed || place > 0), summary))
            };
            let (columns, label) = (
                tables[0].schema.names().map(column).collect::<Outcome<_>>()?,
                Some(text).filter(|label| !label.is_empty()),
            );
            let groups = tables.get(1).map(|groups| (groups.clone(), keys));
            presentation.totals = Some(Totals {
                label,
                overall: tables[0].clone(),
                groups,
                columns,
                are_guessed: *are_guessed,
            });
        }
    }
    Ok(attach(carrier.finish(), presentation))
}

/// Sets columns aside, each in a node of its own on top of the input.
struct Carrier<'a> {
    input: &'a Arc<Node>,
    columns: Vec<Carried>,
}

impl Carrier<'_> {
    fn set_aside(&mut self, columns: Vec<usize>) -> Vec<Carried> {
        let (mut schema, width) = ((*self.input.schema).clone(), self.input.schema.len());
        // No other node has this address for as long as the columns are in use.
        let names = Vec::from_iter(
            columns.iter().map(|column| format!("{HIDDEN}held{:p}-{column}", Arc::as_ptr(self.input))),
        );
        schema.fields.extend(
            columns.iter().zip(&names).map(|(&column, name)| self.input.schema.fields[column].renamed(name)),
        );
        let node = Node::new(
            schema,
            Operator::Project((0..width).chain(columns).collect()),
            vec![self.input.clone()],
        );
        self.columns = names.into_iter().map(|name| Carried { name, _node: node.clone() }).collect();
        self.columns.clone()
    }

    /// The input's own columns again.
    fn finish(self) -> Arc<Node> {
        let below = self.columns.first().map_or(self.input, |column| &column._node);
        Node::new(
            self.input.schema.clone(),
            Operator::Project((0..self.input.schema.len()).collect()),
            vec![below.clone()],
        )
    }
}

/// Gives the result of a step what still applies of its input's presentation.
pub fn hand_on(mut presentation: Presentation, before: &Schema, step: &Step, result: Arc<Node>) -> Arc<Node> {
    let (rows, after) = (
        if let (Step::Rows(_), Operator::Rows(rows)) = (step, &result.operator) { Some(rows) } else { None },
        &result.schema,
    );
    let keeps_rows = match step {
        Step::Rows(_) => rows.is_some_and(|rows| !rows.filters()),
        Step::Sort { .. }
        | Step::Format { .. }
        | Step::Expect { .. }
        | Step::Window { .. }
        | Step::Provenance { .. } => true,
        Step::Choose { .. }
        | Step::Enter(_)
        | Step::Leave { .. }
        | Step::Catch { .. }
        | Step::Across { .. } => true,
        _ => false,
    };
    // The name under which a column's own cells go on, which is its old one if that will do.
    let same_cells = |name: &String| {
        let Some(rows) = rows else { return after.exactly(name).map(|_| name.clone()) };
        let is_it = |&column: &usize| matches!(rows.bindings.outputs[column], Binding::Input(from) if Some(from) == before.exactly(name));
        // A name that a formula took over means that the column was replaced, even if a copy was kept.
        let is_free = after
            .exactly(name)
            .is_none_or(|column| matches!(rows.bindings.outputs[column], Binding::Input(_)));
        let is_renamed =
            |column: &usize| is_free && is_it(column) && !after.fields[*column].name.starts_with(HIDDEN);
        after
            .exactly(name)
            .filter(is_it)
            .or_else(|| (0..after.len()).find(is_renamed))
            .map(|column| after.fields[column].name.clone())
    };
    let follow = |name: &String| same_cells(name).or_else(|| after.exactly(name).map(|_| name.clone()));
    presentation.bars = presentation.bars.iter().filter_map(follow).collect();
    presentation.highlights = presentation
        .highlights
        .into_iter()
        .filter_map(|(name, flags)| Some((follow(&name)?, flags)))
        .collect();
    presentation.chart = presentation.chart.filter(|_| keeps_rows).and_then(|chart| chart.map(follow));
    presentation.totals.take_if(|totals| {
        totals.columns.iter_mut().for_each(|(name, _)| *name = name.as_ref().and_then(same_cells));
        !keeps_rows || totals.columns.iter().all(|(name, _)| name.is_none())
    });
    attach(result, presentation)
}

fn attach(mut node: Arc<Node>, presentation: Presentation) -> Arc<Node> {
    if Arc::get_mut(&mut node).is_none() {
        node =
            Node::new(node.schema.clone(), Operator::Project((0..node.schema.len()).collect()), vec![node]);
    }
    Arc::get_mut(&mut node).expect("nothing else has it").presentation = Some(Arc::new(presentation));
    node
}
