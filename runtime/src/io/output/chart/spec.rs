//! Which chart to draw of a table, and from which of its columns.

use std::collections::HashSet;

use super::labels::text_of;
use super::numeric::places_in;
use crate::base::fault::{Fault, Outcome, quoted};
use crate::io::output::look::Scenarios;
use crate::io::output::whole_table::WholeTable;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ChartKind {
    Line,
    Bar,
    Stacked,
    Area,
    Scatter,
    Histogram,
    Heatmap,
}

const KINDS: [(&str, ChartKind); 7] = [
    ("line", ChartKind::Line),
    ("bar", ChartKind::Bar),
    ("stacked", ChartKind::Stacked),
    ("area", ChartKind::Area),
    ("scatter", ChartKind::Scatter),
    ("histogram", ChartKind::Histogram),
    ("heatmap", ChartKind::Heatmap),
];

/// The names of `chart`'s arguments that take columns.
pub const CHANNELS: [&str; 4] = ["x", "y", "series", "value"];

impl ChartKind {
    pub fn named(name: &str) -> Outcome<ChartKind> {
        KINDS.iter().find(|(known, _)| *known == name).map(|&(_, kind)| kind).ok_or_else(|| {
            let kinds = Vec::from_iter(KINDS.iter().map(|(known, _)| quoted(known.as_bytes())));
            Fault::error(format!("{} is no kind of chart", quoted(name.as_bytes())))
                .hint(format!("the kinds are {}", kinds.join(", ")))
        })
    }

    pub fn name(self) -> &'static str {
        KINDS[self as usize].0
    }

    /// Checks which of the `CHANNELS` a chart of this kind is given.
    pub fn check_channels(self, given: [bool; 4]) -> Outcome {
        let (is_sound, takes, example) = match self {
            ChartKind::Histogram => {
                (matches!(given, [true, false, _, false]), "`x`, and no `y` or `value`", "x: price")
            }
            ChartKind::Heatmap => (
                given == [true, true, false, true],
                "`x`, `y` and `value`",
                "x: hour, y: weekday, value: sales",
            ),
            _ => (
                matches!(given, [true, true, _, false]),
                "`x` and `y`, and perhaps `series`",
                "x: month, y: sales, series: region",
            ),
        };
        let fault = || {
            Fault::error(format!("this kind of chart takes {takes}"))
                .hint(format!("as in `chart(\"{}\", {example})`", self.name()))
        };
        if is_sound { Ok(()) } else { Err(fault()) }
    }

    /// Whether each place along the axis has a band of equal width, whatever its value.
    pub fn has_bands(self) -> bool {
        matches!(self, ChartKind::Bar | ChartKind::Stacked | ChartKind::Heatmap)
    }
}

/// A kind of chart, and the columns that it draws. `Column` is whatever identifies one, such as its place.
#[derive(Clone, Debug)]
pub struct ChartSpec<Column> {
    pub kind: ChartKind,
    /// Several make one label together. In a histogram, each is a chart of its own.
    pub x: Vec<Column>,
    /// The columns of numbers. A histogram has none.
    pub values: Vec<Column>,
    /// The columns that tell the series apart, which in a heatmap are its rows.
    pub series: Vec<Column>,
    /// Whether the bars lie down, with those on either side of zero in one line.
    pub is_tornado: bool,
}

impl<Column> ChartSpec<Column> {
    /// From the columns of each of the `CHANNELS`.
    pub fn new(kind: ChartKind, [x, y, series, value]: [Vec<Column>; 4]) -> Self {
        let (values, series) = if kind == ChartKind::Heatmap { (value, y) } else { (y, series) };
        Self { kind, x, values, series, is_tornado: false }
    }

    /// The same chart by other names for its columns, if it still has them all.
    pub fn map<New>(&self, new: impl Fn(&Column) -> Option<New>) -> Option<ChartSpec<New>> {
        let all = |columns: &[Column]| columns.iter().map(&new).collect::<Option<Vec<New>>>();
        Some(ChartSpec {
            kind: self.kind,
            x: all(&self.x)?,
            values: all(&self.values)?,
            series: all(&self.series)?,
            is_tornado: self.is_tornado,
        })
    }
}

impl ChartSpec<usize> {
    /// The charts that this stands for.
    pub fn panels(self) -> Vec<Self> {
        if self.kind != ChartKind::Histogram {
            return vec![self];
        }
        self.x.iter().map(|&column| Self { x: vec![column], ..self.clone() }).collect()
    }

    /// The chart that a table asks for, with its scenarios kept apart.
    pub fn asked(table: &WholeTable) -> Option<Self> {
        let mut spec = table.layout.look.chart.clone()?;
        let Some(Scenarios { columns, runs: 2.. }) = table.layout.look.scenarios else { return Some(spec) };
        // Nothing may add the values of one scenario to those of another.
        let apart = if matches!(spec.kind, ChartKind::Stacked | ChartKind::Heatmap) {
            &mut spec.x
        } else {
            &mut spec.series
        };
        apart.splice(..0, identifying(table, 0..columns));
        spec.kind = if spec.kind == ChartKind::Area { ChartKind::Line } else { spec.kind };
        Some(spec)
    }

    /// A chart of a what-if run, where drawing each column against the first would take a parameter for a result.
    pub fn of_scenarios(table: &WholeTable, has_lines: bool) -> Option<Self> {
        let Scenarios { columns, runs } = table.layout.look.scenarios?;
        // A run that gives several rows tells them apart by its first column.
        let own = (table.height() > runs && table.width() > columns + 1).then_some(columns);
        let values = Vec::from_iter(
            (own.map_or(columns, |own| own + 1)..table.width())
                .filter(|&column| table.formatter(column).numeric),
        );
        if values.is_empty() || (columns == 1 && own.is_none()) {
            return None;
        }
        let mut series = identifying(table, 0..columns);
        let x = match own {
            Some(own) if runs == 1 || places_in(table.column(own)).is_some() => own,
            _ => {
                series.extend(own);
                series.remove(0)
            }
        };
        let kind =
            if has_lines && places_in(table.column(x)).is_some() { ChartKind::Line } else { ChartKind::Bar };
        Some(Self { kind, x: vec![x], values, series, is_tornado: false })
    }
}

/// The first of these columns, and each later one that tells more rows apart than those before it.
fn identifying(table: &WholeTable, columns: std::ops::Range<usize>) -> Vec<usize> {
    let (mut kept, mut keys, mut distinct) = (Vec::new(), vec![String::new(); table.height()], 0);
    for column in columns {
        let formatter = table.formatter(column);
        keys.iter_mut().enumerate().for_each(|(row, key)| key.extend([&text_of(&formatter, row), "\n"]));
        let count = HashSet::<&String>::from_iter(&keys).len();
        kept.extend((kept.is_empty() || count > distinct).then_some(column));
        distinct = count;
    }
    kept
}
