//! Prints a plan, for `--explain`: a line for each node, with its inputs indented below it.

use std::collections::HashMap;

use super::program::{JoinKind, Statistic};
use super::row_operator::Binding;
use super::{Extension, Measure, Node, Operator, RowOperator, SortColumn, Want, WindowFunction};
use crate::base::fault::{Span, counted};
use crate::base::report::lock;
use crate::column::{HIDDEN, Schema};

/// The plan by which `action`, such as "print", gets its rows. `source` is the program's text.
pub fn explain(action: &str, table: &Node, source: &str) -> String {
    let mut printer = Printer { source, hidden: Vec::new(), aliases: HashMap::new(), text: String::new() };
    table.walk(&mut |node| printer.note_aliases(node));
    let columns = table.schema.fields.iter().enumerate();
    let columns = list(columns.map(|(index, field)| {
        format!("{} ({})", printer.name(&table.schema, index), field.data_type.name())
    }));
    printer.text = format!("{action}: {columns}\n");
    printer.node(table, &vec![Want::Surely; table.schema.len()], 1);
    printer.text
}

struct Printer<'a> {
    source: &'a str,
    /// The compiler's own columns that have been met so far. They are shown by their place here, as `#1`.
    hidden: Vec<String>,
    /// For such a column that is only a copy of one of the user's, or is copied to one, that one's name.
    aliases: HashMap<String, String>,
    text: String,
}

impl Printer<'_> {
    fn note_aliases(&mut self, node: &Node) {
        let Operator::Rows(rows) = &node.operator else { return };
        let outputs = || node.schema.names().zip(&rows.bindings.outputs);
        for (name, binding) in outputs() {
            let source = match binding {
                Binding::Input(column) | Binding::InputAsText(column) => {
                    Some(&node.input().schema.fields[*column].name[..])
                }
                Binding::Formula(_) => outputs().find(|(_, other)| *other == binding).map(|(first, _)| first),
            };
            match source.map(|source| (source, source.starts_with(HIDDEN), name.starts_with(HIDDEN))) {
                Some((source, false, true)) => self.aliases.insert(name.to_owned(), source.to_owned()),
                Some((source, true, false)) => self.aliases.insert(source.to_owned(), name.to_owned()),
                _ => None,
            };
        }
    }

    fn node(&mut self, node: &Node, need: &[Want], depth: usize) {
        let line = self.line(node, need);
        self.text += &format!("{}{line}\n", "  ".repeat(depth));
        for (index, input) in node.inputs.iter().enumerate() {
            self.node(input, &node.need_of(index, need), depth + 1);
        }
    }

    fn line(&mut self, node: &Node, need: &[Want]) -> String {
        let input = node.inputs.first().map_or(&*node.schema, |input| &input.schema);
        match &node.operator {
            Operator::Materialized(verb) => {
                let rows = lock(&node.cache).rows.as_ref().map_or(0, |batch| batch.rows);
                format!("{verb}: {} in memory", counted(rows, "row"))
            }
            Operator::Scan(file) => {
                let parsed: Vec<usize> = (0..need.len()).filter(|&column| need[column] != Want::No).collect();
                let columns =
                    if parsed.is_empty() { "no columns".to_owned() } else { self.names(input, &parsed) };
                let extent = file.extent().map(|extent| format!(" ({extent})")).unwrap_or_default();
                format!("scan {}{extent}: {columns}", file.name)
            }
            Operator::Cache => "cache".to_owned(),
            Operator::Label(text) => format!("label {} = {text:?}", self.name(&node.schema, input.len())),
            Operator::Project(columns) => format!("select {}", self.names(input, columns)),
            Operator::Rows(rows) => self.rows(rows, input, &node.schema, need),
            Operator::Group(group) => {
                let keys = self.by(input, &group.keys);
                let needed =
                    (group.keys.len()..).zip(&group.measures).filter(|(index, _)| need[*index] != Want::No);
                let measures = list(needed.map(|(index, measure)| {
                    format!("{} = {}", self.name(&node.schema, index), self.measure(input, measure))
                }));
                format!("group{keys}: {measures}").trim_end_matches(": ").to_owned()
            }
            Operator::Sort(keys) => format!("sort by {}", self.sort_keys(input, keys)),
            Operator::Take(take) => format!(
                "{} {}{}",
                if take.from_end { "tail" } else { "head" },
                take.count,
                self.by(input, &take.keys)
            ),
            Operator::TopK(keys, take) => {
                format!(
                    "{} {} by {}",
                    if take.from_end { "bottom" } else { "top" },
                    take.count,
                    self.sort_keys(input, keys)
                )
            }
            Operator::Prune(key, take) => format!(
                "prune to about {}{}, on {}",
                take.count,
                self.by(input, &take.keys),
                self.sort_keys(input, &[*key])
            ),
            Operator::Distinct(keys) => format!("distinct {}", self.names(input, keys)),
            Operator::Join(join) => {
                let pairs = join.left_keys.iter().zip(&join.right_keys);
                let mut tests = Vec::from_iter(pairs.map(|(&left, &right)| {
                    format!("{} = {}", self.name(input, left), self.name(&node.inputs[1].schema, right))
                }));
                tests.extend(join.nearest.map(|test| format!("nearest {}", self.spelling(test.span))));
                let filters = join.condition.iter().flat_map(|(filter, _)| &filter.kernel.step().formulas);
                tests.extend(filters.map(|filter| self.spelling(filter.span)));
                match tests[..] {
                    [] => "cross_join".to_owned(),
                    _ => format!("{} on {}", join_name(join.kind), tests.join(", ")),
                }
            }
            Operator::Append(_) => "append".to_owned(),
            Operator::Unpivot(unpivot) => format!("unpivot {}", self.names(input, &unpivot.melted)),
            Operator::Window(window) => {
                let name = self.name(&node.schema, input.len());
                let call = match &window.function {
                    WindowFunction::Aggregate(measure) => self.measure(input, measure),
                    WindowFunction::Running(running, _) => {
                        format!("{}({})", running.name(), self.names(input, &window.columns))
                    }
                    WindowFunction::Draws(_) => "_random()".to_owned(),
                    WindowFunction::Rolling { measure, width, days } => {
                        let days = days.map(|days| format!(", days: {}", self.name(input, days)));
                        format!(
                            "_rolling({}, {width}{})",
                            self.measure(input, measure),
                            days.unwrap_or_default()
                        )
                    }
                };
                format!("window{}: {name} = {call}", self.by(input, &window.keys))
            }
            Operator::Extend(Extension::Failed(column)) => {
                format!(
                    "catch: {} = {} has failed",
                    self.name(&node.schema, input.len()),
                    self.name(input, *column)
                )
            }
            Operator::Extend(Extension::Across(measure, columns)) => {
                let name = self.name(&node.schema, input.len());
                format!("across: {name} = _{}({})", measure.statistic.name(), self.names(input, columns))
            }
            Operator::Fill(fill) => {
                format!("fill {} with {}", self.names(input, &fill.columns), self.name(input, fill.with))
            }
            Operator::Explode(lists, _) => format!("explode {}", self.name(input, *lists)),
            Operator::Describe => "describe".to_owned(),
        }
    }

    /// The formulas that will run, as the program spells them. They are all one compiled loop.
    fn rows(&mut self, rows: &RowOperator, input: &Schema, result: &Schema, need: &[Want]) -> String {
        let (step, (demand, _)) = (rows.kernel.step(), rows.demand(input.len(), need));
        let formula = |index: usize| {
            let is_result =
                |binding: &Binding| matches!(binding, Binding::Formula(formula) if *formula == index);
            let text = self.spelling(step.formulas[index].span);
            match rows.bindings.outputs.iter().position(is_result) {
                _ if step.formulas[index].is_filter => format!("where {text}"),
                Some(column) => format!("{} = {text}", self.name(result, column)),
                None => text,
            }
        };
        let formulas: Vec<String> =
            (0..step.formulas.len()).filter(|&index| demand.enabled[index]).map(formula).collect();
        match formulas[..] {
            [] => {
                let mut names: Vec<String> = Vec::new();
                for column in (0..result.len()).filter(|&column| need[column] != Want::No) {
                    let name = self.name(result, column);
                    names.extend((!names.contains(&name)).then_some(name));
                }
                format!("select {}", names.join(", ")).trim_end().to_owned()
            }
            _ => format!(
                "{} loop: {}",
                if step.vector_kernel.is_some() { "vector" } else { "row" },
                formulas.join("; ")
            ),
        }
    }

    fn spelling(&self, span: Span) -> String {
        self.source.get(span.range()).unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ")
    }

    fn measure(&mut self, input: &Schema, measure: &Measure) -> String {
        let share = if measure.statistic == Statistic::Quantile {
            format!(", {}", measure.setting)
        } else {
            String::new()
        };
        format!("_{}({}{share})", measure.statistic.name(), self.names(input, &measure.columns()))
    }

    fn sort_keys(&mut self, input: &Schema, keys: &[SortColumn]) -> String {
        list(
            keys.iter().map(|key| {
                format!("{}{}", if key.descending { "-" } else { "" }, self.name(input, key.column))
            }),
        )
    }

    fn by(&mut self, schema: &Schema, keys: &[usize]) -> String {
        if keys.is_empty() { String::new() } else { format!(" by {}", self.names(schema, keys)) }
    }

    fn names(&mut self, schema: &Schema, columns: &[usize]) -> String {
        list(columns.iter().map(|&column| self.name(schema, column)))
    }

    fn name(&mut self, schema: &Schema, column: usize) -> String {
        let name = &schema.fields[column].name;
        let name = self.aliases.get(name).unwrap_or(name);
        if !name.starts_with(HIDDEN) {
            let is_plain =
                !name.is_empty() && name.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
            return if is_plain {
                name.clone()
            } else {
                format!("`{}`", name.replace(char::is_control, " "))
            };
        }
        let place = self.hidden.iter().position(|known| known == name).unwrap_or_else(|| {
            self.hidden.push(name.clone());
            self.hidden.len() - 1
        });
        format!("#{}", place + 1)
    }
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

fn join_name(kind: JoinKind) -> &'static str {
    match kind {
        JoinKind::Inner => "join",
        JoinKind::Left => "left_join",
        JoinKind::Full => "full_join",
        JoinKind::Anti => "anti_join",
        JoinKind::Semi => "semi_join",
        JoinKind::Lookup => "lookup",
    }
}
