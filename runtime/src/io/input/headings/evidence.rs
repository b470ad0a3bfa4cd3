//! What the top rows of a file show about themselves: the kind of each cell, and the shape of each row.

use std::cmp::Reverse;

use super::{Candidates, MOST_COLUMNS, SAMPLED_RECORDS, reads_as_number};
use crate::value::{DecimalMark, date, number};

/// What a cell looks like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Empty,
    /// A marker such as `NA`.
    Missing,
    /// A dash or the like, which may stand in any column.
    Filler,
    Text,
    /// A number that is as likely to be a heading as a value.
    Year,
    Number,
    /// A date or a time.
    Date,
}

impl Kind {
    pub fn of(cell: &str) -> Kind {
        let bytes = cell.as_bytes();
        if cell.is_empty() {
            Kind::Empty
        } else if number::is_missing(bytes) {
            Kind::Missing
        } else if bytes.iter().all(|byte| b"-.?:*".contains(byte)) {
            Kind::Filler
        } else if !bytes.iter().any(u8::is_ascii_digit) {
            Kind::Text
        } else if cell.len() == 4 && cell.parse().is_ok_and(|year: u16| (1900..=2100).contains(&year)) {
            Kind::Year
        } else if reads_as_number(bytes, DecimalMark::Point) || reads_as_number(bytes, DecimalMark::Comma) {
            Kind::Number
        } else if date::looks_like_date(bytes) || date::has_time(bytes) || date::read_duration(bytes).is_ok()
        {
            Kind::Date
        } else {
            Kind::Text
        }
    }

    pub fn is_value(self) -> bool {
        matches!(self, Kind::Year | Kind::Number | Kind::Date)
    }

    /// The kind with years taken as numbers, unless the cell says nothing about its column.
    pub fn broadly(self) -> Option<Kind> {
        match self {
            Kind::Empty | Kind::Missing | Kind::Filler => None,
            Kind::Year => Some(Kind::Number),
            kind => Some(kind),
        }
    }
}

/// A sampled row, up to its last cell that holds something.
pub struct Row {
    pub line: u64,
    pub cells: Vec<String>,
    pub kinds: Vec<Kind>,
    /// The number of cells that hold something.
    pub filled: usize,
}

impl Row {
    pub fn new(line: u64, cells: Vec<String>) -> Row {
        let kinds: Vec<Kind> = cells.iter().map(|cell| Kind::of(cell)).collect();
        let filled = kinds.iter().filter(|&&kind| kind != Kind::Empty).count();
        Row { line, cells, kinds, filled }
    }

    pub fn read(rows: &impl Candidates, row: usize) -> Row {
        Row::new(rows.line(row), rows.texts(row).take(rows.filled_width(row).min(MOST_COLUMNS + 1)).collect())
    }

    pub fn width(&self) -> usize {
        self.cells.len()
    }

    pub fn kind(&self, column: usize) -> Kind {
        self.kinds.get(column).copied().unwrap_or(Kind::Empty)
    }

    /// Whether it holds a date, or a number that is not a year.
    pub fn has_figure(&self) -> bool {
        self.kinds.iter().any(|kind| matches!(kind, Kind::Number | Kind::Date))
    }

    /// Whether it holds words, and no figure.
    pub fn is_labels(&self) -> bool {
        self.kinds.contains(&Kind::Text) && !self.has_figure()
    }

    pub fn is_values(&self) -> bool {
        !self.kinds.contains(&Kind::Text) && self.kinds.iter().any(|kind| kind.is_value())
    }

    /// Whether it starts as a comment does, or as a line of `key: value`.
    pub fn is_remark(&self) -> bool {
        self.cells.first().is_some_and(|cell| {
            cell.starts_with('#') || cell.starts_with("//") || cell.ends_with(':') || cell.contains(": ")
        })
    }

    /// Whether it has several headings with gaps among them, as the upper row of a header has.
    pub fn spans_columns(&self) -> bool {
        self.filled > 1 && self.filled < self.width() && !self.is_remark() && !self.has_figure()
    }

    /// How many of its words stand above columns of values. `columns` comes from [`column_kinds`].
    pub fn words_above_values(&self, columns: &[Option<Kind>]) -> usize {
        let is_heading = |(kind, below): &(&Kind, &Option<Kind>)| {
            **kind == Kind::Text && below.is_some_and(Kind::is_value)
        };
        self.kinds.iter().zip(columns).filter(is_heading).count()
    }
}

/// The first rows of a file. A very wide one gives fewer, which keeps the work small.
pub fn sample(rows: &impl Candidates) -> Vec<Row> {
    const ENOUGH_CELLS: usize = 50_000;
    let (mut sample, mut cells) = (Vec::new(), 0);
    while sample.len() < rows.count().min(SAMPLED_RECORDS) && (cells < ENOUGH_CELLS || sample.len() < 10) {
        cells += rows.filled_width(sample.len());
        sample.push(Row::read(rows, sample.len()));
    }
    sample
}

/// For each column, the kind that four in five of its telling cells have, if there is one.
pub fn column_kinds(rows: &[Row]) -> Vec<Option<Kind>> {
    let kind_of = |column| {
        let kinds = || rows.iter().filter_map(move |row| row.kind(column).broadly());
        let all = kinds().count();
        let prevails =
            |&kind: &Kind| all > 0 && 5 * kinds().filter(|&other| other == kind).count() >= 4 * all;
        [Kind::Number, Kind::Date, Kind::Text].into_iter().find(prevails)
    };
    (0..rows.iter().map(Row::width).max().unwrap_or(0)).map(kind_of).collect()
}

/// The most common of some widths. In a tie, it is the one that comes first.
pub fn usual_width(widths: impl Iterator<Item = usize> + Clone) -> usize {
    let rarity = |&width: &usize| Reverse(widths.clone().filter(|&other| other == width).count());
    widths.clone().min_by_key(rarity).unwrap_or(0)
}
