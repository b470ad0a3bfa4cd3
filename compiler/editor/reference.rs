//! A line of help for each verb and each built-in name. The library's functions carry their own.

use std::sync::LazyLock;

use tgn_runtime::native::library::{AREAS, public_name, signature};

pub struct Entry {
    /// As in `head(n)`. A label that must be written has a colon after it.
    pub signature: String,
    pub help: &'static str,
}

const VERB_LINES: &str = "\
where(test) | The rows for which the test holds.
derive(NAME: value, …) | Every column, and new ones after them. Each value can use those before it.
select(column, NAME: value, …) | The listed columns and no others.
group(key, …, NAME: aggregate, …) | One row for each key.
sort(column, -column, …) | The rows in order. A minus sorts downwards.
head(n) | The first `n` rows.
tail(n) | The last `n` rows.
distinct(key, …) | The first row with each key, or without keys each different row.
drop(column, …) | Every other column.
rename(NEW: old, …) | The same columns under new names.
join(table, key, …) | A row for each matching pair. A key is a name that both have, or `left == right`.
left_join(table, key, …) | A row for each matching pair, and the left rows that have no match.
full_join(table, key, …) | A row for each matching pair, and the rows of both tables that have no match.
semi_join(table, key, …) | The rows that have a match.
anti_join(table, key, …) | The rows that have no match.
cross_join(table) | Every pair of rows.
lookup(table, key, …) | Each row with its one match, or with a test such as `sold >= from` the nearest.
append(table) | These rows and then the other table's, matched by the names of the columns.
fill(column, …, with: value) | The same rows, with empty cells replaced.
explode(NAME: list) | A row for each item of a list.
expect(test, message) | The same rows. The run stops at one that fails the test.
sample(n) | `n` random rows, in their order.
pivot(key, …, across: column, value: aggregate) | A row for each key, and a column for each value of `across`.
unpivot(column, …) | A row for each cell of these columns, with its `name` and its `value`.
by(key, …) | Makes the next verb work on each group separately.
describe() | A summary of each column.
format(COLUMN: pattern, …) | Shows columns by patterns such as `\"0.0%\"` and `\"$#,##0\"`.
named(text) | Gives the table a caption, and its sheet in a workbook a name.
totals(COLUMN: aggregate, …, label: text) | Adds a row of totals. Without arguments, it sums each column of numbers.
highlight(column, test) | Marks the column's cells in the rows that pass the test.
bars(column) | Draws a bar behind each number.
chart(kind, x: column, y: column, series: column, value: column) | Shows a \"line\", \"bar\", \"stacked\", \"area\", \"scatter\", \"histogram\" or \"heatmap\" chart.";

const BUILTIN_LINES: &str = "\
_input | The files on the command line, as one table. A comment `// @input sales.csv` names a sample, for the editor to take its columns from.
_read(path, sheet: name, separator: text, decimal: mark, dates: order, skip: n, header: n) | The table in a file. It takes any input option by name.
_table(NAME: list, …) | A table with a column from each list.
_print(value, …) | Prints a table, or values on one line.
_write(table, path) | Writes a file, in the format that its extension names.
_title(text) | A report's title.
_heading(text) | The heading of a section of a report.
_text(text) | A paragraph of a report.
_if(test, yes, no) | One of two values. Only that one is computed.
_case(test, value, …, otherwise) | The value after the first test that holds, or else the last.
_between(x, low, high) | Whether `x` is from `low` to `high`, both included.
_default(x, fallback) | `x`, unless it is empty.
_try(x, fallback) | `x`, unless computing it fails.
_length(x) | The number of a list's items or a table's rows.
_file() | The name of the file that the row came from.
_sheet_name() | The name of the sheet that the row came from.
_row_number() | The row's place, from 1.
_prev(x, n: 1) | `x` in an earlier row.
_next(x, n: 1) | `x` in a later row.
_cumsum(x) | The total so far.
_cummin(x) | The least so far.
_cummax(x) | The greatest so far.
_fill_down(x) | `x`, or where that is empty, the nearest value above.
_fill_up(x) | `x`, or where that is empty, the nearest value below.
_rank(x) | 1 for the smallest. Ties share a rank, and leave a gap after it.
_dense_rank(x) | 1 for the smallest. Ties share a rank, and leave no gap.
_rolling(aggregate, n, days: column) | The aggregate of the last `n` rows, or days.
_all() | Every column.
_named(pattern) | The columns whose names fit a pattern such as `\"wk*\"`.
_except(column, …) | Every other column.
_numbers() | The columns that hold only numbers.
_each(columns, formula, name: pattern) | The formula for each of the columns, which it calls `_it`. In `name`, `{}` is the column's own.
_it | In `_each` and `fill`, the column that is being worked on.
_pi | The ratio of a circle's circumference to its diameter.
_sheet | The sheet, as a table.
_rows | The sheet's rows.
_cols | The sheet's columns.
_row_head | The headings of the sheet's rows.
_col_head | The headings of the sheet's columns.
_row_next | The place below the sheet's last row, to put values with `->`.
_col_next | The place right of the sheet's last column, to put values with `->`.
exit(message) | Ends the program. With a message, the status is 1.";

pub static VERBS: LazyLock<Vec<Entry>> = LazyLock::new(|| entries(VERB_LINES).collect());

/// A function with several forms has an entry for each.
pub static BUILTINS: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    let mut all = Vec::from_iter(entries(BUILTIN_LINES));
    let library = AREAS.iter().flat_map(|area| area.functions);
    let others = library.filter(|function| {
        all.iter().all(|entry| entry.name().strip_prefix('_') != Some(public_name(function)))
    });
    all.extend(Vec::from_iter(
        others.map(|function| Entry { signature: signature(function), help: function.help.trim() }),
    ));
    all
});

fn entries(lines: &'static str) -> impl Iterator<Item = Entry> {
    lines
        .lines()
        .filter_map(|line| line.split_once(" | "))
        .map(|(signature, help)| Entry { signature: signature.to_owned(), help })
}

impl Entry {
    pub fn name(&self) -> &str {
        self.signature.split('(').next().unwrap_or_default()
    }

    /// The labels that its arguments can have. One in capitals stands for a name of the user's own.
    pub fn labels(&self) -> impl Iterator<Item = &str> {
        let labels =
            self.signature.split(['(', ',']).filter_map(|argument| Some(argument.split_once(':')?.0.trim()));
        labels.filter(|label| label.starts_with(char::is_lowercase))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_that_the_compiler_knows_has_help() {
        let (verbs, builtins) = crate::front::tablegen::vocabulary();
        for (names, entries) in [(verbs, &*VERBS), (builtins, &*BUILTINS)] {
            let lacking = names.into_iter().filter(|name| entries.iter().all(|entry| entry.name() != *name));
            assert_eq!(Vec::from_iter(lacking), [""; 0]);
        }
    }
}
