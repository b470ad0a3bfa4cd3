//! A chart as every renderer sees it: *slots* along one axis, and series that have values in some of them.

use std::collections::{BTreeSet, HashMap};

use super::histogram;
use super::plot::{self, escaped};
use super::spec::{ChartKind, ChartSpec};
use crate::base::fault::{Fault, Outcome};
use crate::column::Column;
use crate::io::output::text::display::{self, ColumnFormatter};
use crate::io::output::whole_table::WholeTable;
use crate::value::date::Unit;
use crate::value::number::{self, Digits, Pattern};
use crate::value::{Datum, date, print_datum, scalar};

pub struct Chart<'a> {
    pub kind: ChartKind,
    pub is_tornado: bool,
    pub along: Along<'a>,
    /// What the values are, if they come from one column.
    pub value_title: String,
    /// What tells the series apart, if any column does.
    pub series_title: String,
    pub series: Vec<Series<'a>>,
}

/// The axis that the slots lie along.
pub struct Along<'a> {
    pub title: String,
    pub measure: Measure,
    pub pattern: Option<&'a str>,
    /// Each slot's number, its days since 1970, or else its index. They never decrease.
    pub places: Vec<f64>,
    pub label: Box<dyn Fn(usize) -> String + 'a>,
    /// Whether the slots are numbers or dates in order, so that a reader can guess a label that is left out.
    pub is_ordered: bool,
    /// Whether each row of the table is a slot, in its place.
    pub is_in_row_order: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Measure {
    Categories,
    Numbers,
    Days,
    /// Each slot starts at its place, and is this wide.
    Bins(f64),
}

pub struct Series<'a> {
    pub name: String,
    pub pattern: Option<&'a str>,
    /// In the order of their slots.
    pub points: Vec<Point>,
    /// The series that this is another scenario of. It is drawn pale, in that one's colour.
    pub twin: Option<usize>,
}

#[derive(Clone, Copy)]
pub struct Point {
    pub slot: usize,
    /// NaN for an empty cell, which leaves a gap.
    pub value: f64,
    /// What it is stacked on.
    pub base: f64,
}

impl<'a> Chart<'a> {
    pub fn new(table: &WholeTable<'a>, spec: &ChartSpec<usize>) -> Outcome<Self> {
        let (mut groups, mut names) = classes(table, &spec.series, true);
        let series_title = title(table, &spec.series);
        if spec.kind == ChartKind::Histogram {
            let (along, series) = histogram::count(table, spec, &groups, names)?;
            return Ok(Self {
                kind: spec.kind,
                is_tornado: spec.is_tornado,
                along,
                value_title: "count".to_owned(),
                series_title,
                series,
            });
        } else if let (ChartKind::Heatmap, &[only]) = (spec.kind, &spec.series[..])
            && let Some((_, places)) = places_in(table.column(only))
        {
            names =
                sorted_classes(&mut groups, &places).into_iter().map(|class| names[class].clone()).collect();
        }
        let (along, slots) = slots(table, spec, &groups)?;
        let mut series = Vec::new();
        for &column in &spec.values {
            let (first, values, own) = (series.len(), numbers_in(table, column)?, title(table, &[column]));
            series.extend(names.iter().map(|name| {
                let name = match (spec.series.len(), spec.values.len()) {
                    (0, _) => own.clone(),
                    (_, 1) => name.clone(),
                    _ => format!("{own}, {name}"),
                };
                Series { name, pattern: number_pattern(table, column), points: Vec::new(), twin: None }
            }));
            for &(slot, row) in &slots {
                let points = &mut series[first + groups[row]].points;
                match (points.last_mut().filter(|last| last.slot == slot), spec.kind) {
                    (Some(_), ChartKind::Heatmap) => return Err(two_values(table, spec, row)),
                    (Some(last), ChartKind::Stacked | ChartKind::Area) => {
                        last.value = add(last.value, values[row])
                    }
                    _ => points.push(Point { slot, value: values[row], base: 0.0 }),
                }
            }
        }
        let value_title = if spec.values.len() == 1 { title(table, &spec.values) } else { String::new() };
        Ok(Self { kind: spec.kind, is_tornado: spec.is_tornado, along, value_title, series_title, series })
    }

    /// Puts each series on top of those before it, if the kind does that. Negative bars hang from zero.
    pub fn stack(&mut self) {
        if !matches!(self.kind, ChartKind::Stacked | ChartKind::Area) {
            return;
        }
        let mut ends = vec![[0.0; 2]; self.along.places.len()];
        for point in self.series.iter_mut().flat_map(|series| &mut series.points) {
            let end =
                &mut ends[point.slot][usize::from(self.kind == ChartKind::Stacked && point.value < 0.0)];
            (point.base, *end) = (*end, add(*end, point.value));
        }
    }

    pub fn points(&self) -> impl Iterator<Item = &Point> {
        self.series.iter().flat_map(Series::filled)
    }

    /// The pattern of the values, if all the series agree on it.
    pub fn pattern(&self) -> Option<&'a str> {
        self.series
            .first()?
            .pattern
            .filter(|&first| self.series.iter().all(|series| series.pattern == Some(first)))
    }

    /// A series' place in the palette, and whether it is pale.
    pub fn shade(&self, index: usize) -> (usize, bool) {
        let twin = self.series[index].twin;
        (
            self.series[..twin.unwrap_or(index)].iter().filter(|series| series.twin.is_none()).count(),
            twin.is_some(),
        )
    }

    pub fn has_legend(&self) -> bool {
        self.kind != ChartKind::Heatmap && (self.series.len() > 1 || !self.series_title.is_empty())
    }
}

impl Series<'_> {
    pub fn filled(&self) -> impl Iterator<Item = &Point> {
        self.points.iter().filter(|point| !point.value.is_nan())
    }

    /// A value for each slot, with NaN where it has none.
    pub fn by_slot(&self, slots: usize) -> Vec<f64> {
        let mut values = vec![number::EMPTY; slots];
        self.filled().for_each(|point| values[point.slot] = point.value);
        values
    }
}

impl Point {
    pub fn top(&self) -> f64 {
        add(self.base, self.value)
    }
}

/// Skips a NaN, and never overflows.
fn add(sum: f64, more: f64) -> f64 {
    if sum.is_nan() || more.is_nan() { sum.max(more) } else { (sum + more).clamp(f64::MIN, f64::MAX) }
}

/// A value as a table would show it.
pub fn spelled(value: f64, pattern: Option<&str>) -> String {
    let mut text = Vec::new();
    match pattern.and_then(|pattern| Pattern::parse(pattern).ok()) {
        Some(pattern) => _ = pattern.print(value, &mut text),
        None => number::print(display::shorten(value), Digits::Usual, &mut text),
    }
    escaped(&String::from_utf8_lossy(&text))
}

/// The axis, and each row that is drawn after its slot, in the order of the slots.
fn slots<'a>(
    table: &WholeTable<'a>,
    spec: &ChartSpec<usize>,
    groups: &[usize],
) -> Outcome<(Along<'a>, Vec<(usize, usize)>)> {
    let measured = if let [only] = spec.x[..] { places_in(table.column(only)) } else { None };
    let (mut measure, mut keys) = (Measure::Categories, Vec::new());
    let mut is_ordered = measured.is_some();
    let period = measured.as_ref().filter(|_| table.pattern(spec.x[0]).is_none()).and_then(period_pattern);
    match measured {
        Some((_, places))
            if spec.kind == ChartKind::Bar
                && spec.series.is_empty()
                && is_ranked(&numbers_in(table, spec.values[0])?) =>
        {
            is_ordered = places.is_sorted();
            keys.extend((0..places.len()).map(|row| row as f64))
        }
        Some((found, places)) => {
            // A lone number has nothing to be measured against.
            let (low, high) = plot::bounds(places.iter().copied().filter(|place| !place.is_nan()));
            let has_bands = spec.kind.has_bands() || (found == Measure::Numbers && low == high);
            (measure, keys) = (if has_bands { measure } else { found }, places)
        }
        None if spec.series.is_empty() && matches!(spec.kind, ChartKind::Bar | ChartKind::Line) => {
            keys.extend((0..table.height()).map(|row| row as f64))
        }
        None => {
            let (of_rows, labels) = classes(table, &spec.x, false);
            let places = merged_order(&of_rows, labels.len(), groups);
            keys.extend(
                of_rows.into_iter().map(|class| places.as_ref().map_or(class, |places| places[class]) as f64),
            )
        }
    }
    // A row without a place has none on a scale, and the last among bands.
    let key = |(row, &key): (usize, &f64)| {
        (!key.is_nan() || spec.kind.has_bands()).then_some((key.min(f64::INFINITY), row))
    };
    let mut order = Vec::from_iter(keys.iter().enumerate().filter_map(key));
    order.sort_by(|a, b| a.0.total_cmp(&b.0));

    let (mut slots, mut firsts, mut taken) = (Vec::with_capacity(order.len()), Vec::new(), HashMap::new());
    for alike in order.chunk_by(|a, b| a.0 == b.0) {
        let start = firsts.len();
        for &(_, row) in alike {
            // A second bar of one series gets a slot of its own, where it hides nothing.
            let slot = if spec.kind == ChartKind::Bar {
                start + *taken.entry(groups[row]).and_modify(|count| *count += 1).or_insert(0)
            } else {
                start
            };
            firsts.extend((slot == firsts.len()).then_some(row));
            slots.push((slot, row));
        }
        taken.clear();
    }
    let places = firsts
        .iter()
        .enumerate()
        .map(|(slot, &row)| if measure == Measure::Categories { slot as f64 } else { keys[row] })
        .collect();
    let is_in_row_order = firsts.iter().copied().eq(0..table.height());
    let labeller = labeller(table, &spec.x, spec.x.len() > 1);
    let first = table.column(spec.x[0]);
    let label = Box::new(move |slot: usize| {
        let period =
            period.and_then(|pattern| scalar::format_moment(first.get(firsts[slot]), pattern).ok()?);
        period.unwrap_or_else(|| labeller(firsts[slot]))
    });
    Ok((
        Along {
            title: title(table, &spec.x),
            measure,
            pattern: table.pattern(spec.x[0]),
            places,
            label,
            is_ordered,
            is_in_row_order,
        },
        slots,
    ))
}

/// A place for each class that keeps every series in its own order, as when the first series lacks February.
/// Classes otherwise stay as they first appear. There is none if the series disagree.
fn merged_order(classes: &[usize], count: usize, groups: &[usize]) -> Option<Vec<usize>> {
    let (mut latest, mut followers, mut waits) =
        (HashMap::new(), vec![BTreeSet::new(); count], vec![0; count]);
    for (&class, &group) in classes.iter().zip(groups) {
        if let Some(before) = latest.insert(group, class).filter(|&before| before != class) {
            waits[class] += usize::from(followers[before].insert(class));
        }
    }
    let (mut ready, mut places) =
        (BTreeSet::from_iter((0..count).filter(|&class| waits[class] == 0)), vec![0; count]);
    for place in 0..count {
        let class = ready.pop_first()?;
        places[class] = place;
        for &next in &followers[class] {
            waits[next] -= 1;
            ready.extend((waits[next] == 0).then_some(next));
        }
    }
    Some(places)
}

/// How to name several dates that are all the first of a month.
fn period_pattern((measure, days): &(Measure, Vec<f64>)) -> Option<&'static str> {
    let filled = || days.iter().filter(|day| !day.is_nan());
    let are_starts = |months| {
        filled().all(|&day| {
            Unit::Months(months).start(date::midnight(day as i32)) as f64 == day * date::DAY as f64
        })
    };
    let (low, high) = plot::bounds(filled().copied());
    (*measure == Measure::Days && low < high && are_starts(1))
        .then(|| if are_starts(12) { "%Y" } else { "%b %Y" })
}

/// Whether the rows seem to have been sorted by these values, which is then the order that is wanted.
fn is_ranked(values: &[f64]) -> bool {
    let filled = || values.iter().filter(|value| !value.is_nan());
    filled().is_sorted() || filled().rev().is_sorted()
}

/// Numbers the different values of some columns as they first appear. Gives each row's number, and their labels.
fn classes(table: &WholeTable, columns: &[usize], names_parameters: bool) -> (Vec<usize>, Vec<String>) {
    if columns.is_empty() {
        return (vec![0; table.height()], vec![String::new()]);
    }
    let (label, mut known) = (labeller(table, columns, names_parameters), foldhash::HashMap::default());
    let (mut labels, mut key) = (Vec::new(), Vec::new());
    let class = |row: usize| {
        key.clear();
        for &column in columns {
            print_datum(table.column(column).get(row), Digits::Usual, &mut key);
            key.push(0xff);
        }
        known.get(&key).copied().unwrap_or_else(|| {
            known.insert(key.clone(), labels.len());
            labels.push(label(row));
            labels.len() - 1
        })
    };
    ((0..table.height()).map(class).collect(), labels)
}

/// Renumbers the rows' classes in the order of their places, and gives the old number of each.
fn sorted_classes(classes: &mut [usize], places: &[f64]) -> Vec<usize> {
    let mut of_class = vec![0.0; classes.iter().max().map_or(0, |last| last + 1)];
    classes.iter().zip(places).for_each(|(&class, &place)| of_class[class] = place.min(f64::INFINITY));
    let (mut order, mut new) = (Vec::from_iter(0..of_class.len()), vec![0; of_class.len()]);
    order.sort_by(|&a, &b| of_class[a].total_cmp(&of_class[b]));
    order.iter().enumerate().for_each(|(place, &class)| new[class] = place);
    classes.iter_mut().for_each(|class| *class = new[*class]);
    order
}

/// Gives a row's cells in these columns as one label. A parameter's number says little without its name.
fn labeller<'a>(
    table: &WholeTable<'a>,
    columns: &[usize],
    names_parameters: bool,
) -> impl Fn(usize) -> String + use<'a> {
    let parameters =
        table.layout.look.scenarios.filter(|_| names_parameters).map_or(0, |scenarios| scenarios.columns);
    let part = |&column: &usize| {
        let formatter = table.formatter(column);
        (
            if column < parameters && formatter.numeric {
                format!("{}=", escaped(table.name(column)))
            } else {
                String::new()
            },
            formatter,
        )
    };
    let parts = Vec::from_iter(columns.iter().map(part));
    move |row| {
        let text = |(prefix, formatter): &(String, ColumnFormatter)| match text_of(formatter, row) {
            text if text.is_empty() => "(blank)".to_owned(),
            text => format!("{prefix}{text}"),
        };
        Vec::from_iter(parts.iter().map(text)).join(", ")
    }
}

pub fn text_of(column: &ColumnFormatter, row: usize) -> String {
    let mut text = Vec::new();
    column.show(row, &mut text);
    String::from_utf8_lossy(&text).into_owned()
}

pub fn title(table: &WholeTable, columns: &[usize]) -> String {
    Vec::from_iter(columns.iter().map(|&column| escaped(table.name(column)))).join(", ")
}

pub fn number_pattern<'a>(table: &WholeTable<'a>, column: usize) -> Option<&'a str> {
    table.pattern(column).filter(|pattern| !date::is_pattern(pattern))
}

/// Each row's place on a scale, with NaN for a missing one, if the column is all numbers or all dates and times.
pub fn places_in(column: &Column) -> Option<(Measure, Vec<f64>)> {
    let read_all = |read: fn(Datum) -> Option<f64>| {
        let places =
            column.iter().map(|datum| if plot::is_missing(datum) { Some(f64::NAN) } else { read(datum) });
        places.collect::<Option<Vec<f64>>>().filter(|places| places.iter().any(|place| !place.is_nan()))
    };
    let numbers = read_all(scalar::number_if_any).map(|numbers| (Measure::Numbers, numbers));
    numbers.or_else(|| Some((Measure::Days, read_all(plot::day_in)?)))
}

/// A column's numbers, with NaN for a missing one.
pub fn numbers_in(table: &WholeTable, index: usize) -> Outcome<Vec<f64>> {
    let column = table.column(index);
    match column.numbers().iter().position(|&found| number::is_unreadable(found)) {
        None => Ok(column.numbers().to_vec()),
        Some(row) => {
            let (name, found) = (table.name(index), scalar::describe(column.get(row)));
            let fault = Fault::error(format!("a chart needs numbers in `{name}`, but it has {found}"))
                .in_cell(column.origin(row));
            Err(fault.hint("to chart how often each value occurs, count first: `group(x, n: _count())`"))
        }
    }
}

fn two_values(table: &WholeTable, spec: &ChartSpec<usize>, row: usize) -> Fault {
    let cell = labeller(table, &[&spec.x[..], &spec.series].concat(), true)(row);
    Fault::error(format!("the heatmap has more than one value for {cell}"))
        .hint("make one row for each pair first, with `group`")
}
