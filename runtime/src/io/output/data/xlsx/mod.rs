//! An Excel workbook, with a sheet for each table.

mod chart;
mod pattern;
mod typing;

use std::collections::HashSet;

use rust_xlsxwriter::utility::cell_range;
use rust_xlsxwriter::{
    ConditionalFormatDataBar, DocProperties, ExcelDateTime, Format, FormatAlign, FormatBorder, Formula,
    Workbook, Worksheet, XlsxError,
};

use self::typing::Typing;
use super::numeric_cells;
use crate::base::fault::{Fault, Outcome, quoted};
use crate::base::limits;
use crate::io::output::chart::labels::escaped;
use crate::io::output::chart::model::Chart;
use crate::io::output::chart::numeric;
use crate::io::output::text::display;
use crate::io::output::whole_table::WholeTable;
use crate::io::output::{ChartSpec, Prose, Summary, Total};
use crate::value::{Datum, print_datum};

const MOST_ROWS: usize = 1 << 20;
/// Counted in UTF-16 units, as Excel does.
const MOST_CHARACTERS: usize = 32_767;

/// Excel's number for 1970-01-01.
const EPOCH: i32 = 25_569;
/// 1900-03-01. Excel has no dates before 1900, and it counts a 29 February in that year.
const FIRST_SOUND_DAY: i32 = 61 - EPOCH;

const WIDEST_COLUMN: usize = 80;
/// In UTF-16 units.
const LONGEST_NAME: usize = 31;

/// A workbook in the making.
#[derive(Default)]
pub struct Book {
    workbook: Workbook,
    /// The sheets' names so far, in small letters.
    names: HashSet<String>,
    /// The text that waits for the next table.
    prose: Vec<(Prose, String)>,
    /// The first free row of the last sheet.
    end: u32,
}

impl Book {
    pub fn add_prose(&mut self, kind: Prose, text: &str) -> Outcome {
        for line in text.lines() {
            check_length(line, "A", self.prose.len() as u32)?;
            self.prose.push((kind, line.to_owned()));
        }
        Ok(())
    }

    pub fn add(&mut self, table: &WholeTable, chart: Option<(&ChartSpec<usize>, Chart)>) -> Outcome {
        let (look, top) = (&table.layout.look, self.prose.len() + usize::from(!self.prose.is_empty()));
        let first = top + usize::from(table.has_header);
        check_size(first + table.height(), MOST_ROWS, "rows")?;
        check_size(table.width(), limits::EXCEL_COLUMNS, "columns")?;
        let (name, is_report) =
            (self.free_name(look.name.as_deref().unwrap_or_default()), top > 0 || !look.is_plain());
        let sheet = self.workbook.add_worksheet().set_name(name).map_err(failure)?;
        write_prose(sheet, &std::mem::take(&mut self.prose), 0).map_err(failure)?;
        // Much text above a frozen header would leave no room for the rows.
        if table.has_header && top <= 6 {
            sheet.set_freeze_panes(first as u32, 0).map_err(failure)?;
        }
        if is_report {
            sheet.set_screen_gridlines(false).set_print_fit_to_pages(1, 0);
        }
        let is_drawn = |index| chart.as_ref().is_some_and(|(spec, _)| spec.values.contains(&index));
        let write = |index| write_column(sheet, table, index, top as u32, is_drawn(index));
        let is_typed = (0..table.width()).map(write).collect::<Outcome<Vec<bool>>>()?;
        self.end = (first + table.height()) as u32;
        let Some((spec, chart)) = chart else { return Ok(()) };
        let rows =
            (table.has_header && look.totals.len() < 2).then_some(table.height() - look.totals.len().min(1));
        let placed = chart::Placed {
            top: top as u32,
            end: self.end,
            width: table.width() as u16,
            rows,
            is_typed: &|column| is_typed[column],
        };
        chart::add(
            sheet.set_landscape(),
            chart,
            spec,
            &placed,
            &escaped(look.name.as_deref().unwrap_or_default()),
        )
    }

    /// Text after the last table goes under it.
    pub fn into_bytes(mut self, title: Option<&str>) -> Outcome<Vec<u8>> {
        if !self.prose.is_empty() {
            let (sheet, top) = match self.names.len().checked_sub(1) {
                Some(last) => (self.workbook.worksheet_from_index(last).map_err(failure)?, self.end + 1),
                None => (self.workbook.add_worksheet(), 0),
            };
            write_prose(sheet, &self.prose, top).map_err(failure)?;
        }
        // With the real time in it, no two runs would give the same bytes.
        let created = ExcelDateTime::from_ymd(2000, 1, 1).map_err(failure)?;
        let title = title.unwrap_or_default().replace(['\u{fffe}', '\u{ffff}'], "");
        self.workbook.set_properties(&DocProperties::new().set_creation_datetime(&created).set_title(title));
        self.workbook.save_to_buffer().map_err(failure)
    }

    /// A name that Excel allows for a sheet, and that no other has.
    fn free_name(&mut self, wanted: &str) -> String {
        let is_refused =
            |character: char| character.is_control() || "*?:[]\\/\u{fffe}\u{ffff}".contains(character);
        let words = Vec::from_iter(wanted.split(is_refused).flat_map(str::split_whitespace)).join(" ");
        let with_ending = |ending: String| {
            let mut room = LONGEST_NAME - ending.len();
            let fits =
                |character: &char| room.checked_sub(character.len_utf16()).map(|left| room = left).is_some();
            match String::from_iter(words.chars().take_while(fits)).trim_matches([' ', '\'']) {
                "" => format!("Sheet{}{ending}", self.names.len() + 1),
                start => format!("{start}{ending}"),
            }
        };
        let mut names =
            (1..).map(|count| with_ending(if count == 1 { String::new() } else { format!(" ({count})") }));
        // Excel keeps one name for itself.
        let is_free = |name: &String| {
            !self.names.contains(&name.to_lowercase()) && !name.eq_ignore_ascii_case("history")
        };
        let name = names.find(is_free).expect("there is no last number");
        self.names.insert(name.to_lowercase());
        name
    }
}

fn write_prose(sheet: &mut Worksheet, prose: &[(Prose, String)], top: u32) -> Result<(), XlsxError> {
    for (row, (kind, text)) in (top..).zip(prose) {
        let format = match kind {
            Prose::Title => Format::new().set_bold().set_font_size(16),
            Prose::Heading => Format::new().set_bold().set_font_size(13),
            Prose::Paragraph => Format::new().set_font_color(0x56_61_73),
        };
        sheet.write_string_with_format(row, 0, text, &format)?;
    }
    Ok(())
}

/// Writes a column from the row `top` down, and says whether all its values went in as numbers or dates.
fn write_column(
    sheet: &mut Worksheet,
    table: &WholeTable,
    index: usize,
    top: u32,
    is_drawn: bool,
) -> Outcome<bool> {
    let (column, formatter, look) = (index as u16, table.formatter(index), &table.layout.look);
    let (extent, first) = (formatter.extent(table.height()), top + u32::from(table.has_header));
    let mut width = extent.before + extent.after;
    if table.has_header {
        let name = table.name(index);
        check_length(name, name, top)?;
        let side = if formatter.numeric { FormatAlign::Right } else { FormatAlign::Left };
        let format = Format::new().set_bold().set_border_bottom(FormatBorder::Thin).set_align(side);
        sheet.write_string_with_format(top, column, name, &format).map_err(failure)?;
        width = width.max(display::width(name.as_bytes()));
    }
    let is_summed = look.totals.iter().any(|total| {
        total.cell(index).is_some_and(|cell| cell.summary.is_some_and(|kind| kind != Summary::Count))
    });
    let typing =
        Typing::new(table, index, formatter.numeric && (is_drawn || is_summed || look.bars.contains(&index)));
    let (general, mut is_typed, mut has_only_numbers) = (Format::new(), true, true);
    for (shown, datum) in table.column(index).iter().enumerate() {
        let (row, total, number) = (first + shown as u32, table.total(shown), typing.as_number(datum));
        let plain = number.filter(|_| !formatter.is_count(shown)).map_or(&general, |(_, format)| format);
        let styled = styled(plain, total, table.is_highlighted(shown, index));
        // Without grid lines, a date at the right of its cell would run into the text beside it.
        let is_date = number.is_some() && !formatter.numeric && !look.is_plain();
        let styled = if is_date {
            Some(styled.unwrap_or_else(|| plain.clone()).set_align(FormatAlign::Left))
        } else {
            styled
        };
        let format = styled.as_ref().unwrap_or(plain);
        let formula = total.and_then(|total| subtotal(table, total, (first, index), has_only_numbers));
        let written = match (number, formula) {
            (Some((number, _)), Some(formula)) => {
                sheet.write_formula_with_format(row, column, formula.set_result(number.to_string()), format)
            }
            (Some((number, _)), None) => sheet.write_number_with_format(row, column, number, format),
            _ if let Some(truth) = numeric_cells::boolean(datum) => {
                sheet.write_boolean_with_format(row, column, truth, format)
            }
            _ => {
                let mut text = formatter.label(shown).unwrap_or_default().as_bytes().to_vec();
                print_datum(datum, table.digits, &mut text);
                let text = String::from_utf8_lossy(&text);
                check_length(&text, table.name(index), row)?;
                is_typed &= datum == Datum::Empty;
                has_only_numbers &= numeric::is_missing(datum);
                if styled.is_some() {
                    sheet.write_string_with_format(row, column, text, format)
                } else {
                    sheet.write_string(row, column, text)
                }
            }
        };
        written.map_err(failure)?;
    }
    if look.bars.contains(&index) {
        add_bars(sheet, table, first, column).map_err(failure)?;
        width = width.max(16);
    }
    // The margin allows for bold and wide letters.
    let width = (width + width / 8 + 2).min(WIDEST_COLUMN);
    sheet.set_column_width(column, width as f64).map_err(failure)?;
    Ok(is_typed)
}

/// A cell's format, if its row or a highlight changes that.
fn styled(plain: &Format, total: Option<&Total>, is_highlighted: bool) -> Option<Format> {
    match total {
        Some(total) if total.is_subtotal => Some(plain.clone().set_bold().set_background_color(0xf0_f3_f7)),
        Some(_) => Some(plain.clone().set_bold().set_border_top(FormatBorder::Thin)),
        None => is_highlighted.then(|| plain.clone().set_background_color(0xff_e9_a8)),
    }
}

/// The formula for a total's cell, if Excel would get the same value from it. SUBTOTAL passes over text, and over the
/// other subtotals in its range.
fn subtotal(
    table: &WholeTable,
    total: &Total,
    (first, index): (u32, usize),
    has_only_numbers: bool,
) -> Option<Formula> {
    let summary =
        total.cell(index)?.summary.filter(|&summary| has_only_numbers || summary == Summary::Count)?;
    let (marks, last) = (table.marks()?, total.rows.clone().next_back()?);
    let [from, to] = [total.rows.start, last].map(|row| first + marks.shown_row(row) as u32);
    Some(Formula::new(format!(
        "SUBTOTAL({},{})",
        summary as u8,
        cell_range(from, index as u16, to, index as u16)
    )))
}

/// One scale for all the rows that are no totals.
fn add_bars(sheet: &mut Worksheet, table: &WholeTable, first: u32, column: u16) -> Result<(), XlsxError> {
    let rows = Vec::from_iter(
        (0..table.height()).filter(|&row| table.total(row).is_none()).map(|row| first + row as u32),
    );
    let ranges = Vec::from_iter(
        rows.chunk_by(|a, b| a + 1 == *b).map(|run| cell_range(run[0], column, run[run.len() - 1], column)),
    );
    let Some((&top, &bottom)) = rows.first().zip(rows.last()) else { return Ok(()) };
    let bars =
        ConditionalFormatDataBar::new().set_solid_fill(true).set_border_off(true).set_fill_color(0xb5_d5_ec);
    let bars = bars.set_negative_fill_color(0xf5_c6_a5).set_multi_range(ranges.join(" "));
    sheet.add_conditional_format(top, column, bottom, column, &bars).map(drop)
}

fn check_size(count: usize, most: usize, what: &str) -> Outcome {
    if count <= most {
        return Ok(());
    }
    Err(Fault::error(format!("this table needs {count} {what}, and an xlsx sheet holds {most}"))
        .hint("write it as `csv`, which has no limit"))
}

fn check_length(text: &str, column: &str, row: u32) -> Outcome {
    if text.len() <= MOST_CHARACTERS || text.encode_utf16().count() <= MOST_CHARACTERS {
        return Ok(());
    }
    let place = format!("row {} of column {}", row + 1, quoted(column.as_bytes()));
    Err(Fault::error(format!("{place} is longer than the {MOST_CHARACTERS} characters of an xlsx cell"))
        .hint(format!("shorten it with `_slice(text, 0, {MOST_CHARACTERS})`, or write the table as `csv`")))
}

fn failure(error: XlsxError) -> Fault {
    Fault::error(format!("cannot make the workbook: {error}"))
}
