//! Reads the sheets of a workbook: .xlsx, .xlsb, .xls or .ods.
//!
//! `archive` checks the file, `book` and `markup` parse it, `sheet` holds the cells that are filled, and `cell`
//! gives each its text.

mod archive;
mod book;
mod cell;
mod markup;
mod sheet;

use std::sync::Arc;

use calamine::{SheetType, SheetVisible};

use super::headings::{self, Candidates};
use super::listed::Listed;
use super::source::ByteSource;
use super::{Format, ReadOptions};
use crate::base::fault::{Fault, Outcome, Severity, quoted};
use crate::base::names::{self, unique_names};
use crate::base::report::Reporter;
pub use archive::COMPOUND_FILE;
use book::Workbook;
use sheet::Sheet;

/// Excel allows no `*` in a sheet's name.
pub const ALL_SHEETS: &str = "*";

pub fn open(
    source: ByteSource,
    options: &ReadOptions,
    wanted: &[String],
    reporter: &Arc<Reporter>,
) -> Outcome<Box<dyn Format>> {
    let (file, mut workbook) = (source.name.clone(), Workbook::open(source)?);
    let as_table = |mut sheet: Sheet| -> Outcome<Listed<Sheet>> {
        let names = unique_names(&take_header(&mut sheet, options, wanted, reporter)?);
        sheet.hidden_rows_note().iter().for_each(|(topic, note)| reporter.show_once(topic, note));
        let (file, options, reporter) = (sheet.file().to_owned(), options.clone(), reporter.clone());
        Ok(Listed { file, names, rows: sheet, options, reporter, others: Vec::new() })
    };
    Ok(Box::new(match options.sheet.as_deref() {
        None => as_table(first_sheet(&mut workbook, &file, options, reporter)?)?,
        Some(ALL_SHEETS) => {
            let mut tables = all_sheets(&mut workbook, &file, reporter)?.into_iter().map(as_table);
            let first = tables.next().ok_or_else(|| headings::empty_file(&file, options))??;
            let others =
                tables.map(|table| Ok(Box::new(table?) as Box<dyn Format>)).collect::<Outcome<_>>()?;
            Listed { others, ..first }
        }
        Some(choice) => {
            let name = chosen_sheet(&workbook, &file, choice)?;
            as_table(Sheet::read(&mut workbook, &file, &name)?)?
        }
    }))
}

/// What messages call one of several sheets that are read from a file.
pub fn sheet_label(file: &str, sheet: &str) -> String {
    format!("{file}[{sheet}]")
}

/// Every sheet that is visible and holds something.
fn all_sheets(workbook: &mut Workbook, file: &str, reporter: &Reporter) -> Outcome<Vec<Sheet>> {
    let hidden = worksheets(workbook, false);
    if !hidden.is_empty() {
        let hidden = names::listed(hidden.iter().map(String::as_str));
        let note = Fault::new(Severity::Note, format!("left out the hidden sheets of {file}: {hidden}"))
            .hint("a hidden sheet is read only by its name");
        reporter.show_once(&format!("sheets of {file}"), &note);
    }
    let visible = worksheets(workbook, true);
    let sheets = visible.iter().map(|name| Sheet::read(workbook, &sheet_label(file, name), name));
    sheets.filter(|sheet| !sheet.as_ref().is_ok_and(|sheet| sheet.count() == 0)).collect()
}

/// The names of the sheets of cells that are visible, or of those that are not.
fn worksheets(workbook: &Workbook, are_visible: bool) -> Vec<String> {
    (workbook.sheets_metadata().iter())
        .filter(|sheet| {
            (sheet.visible == SheetVisible::Visible) == are_visible && sheet.typ == SheetType::WorkSheet
        })
        .map(|sheet| sheet.name.clone())
        .collect()
}

/// A name wins over a number, since sheets are often named after years.
fn chosen_sheet(workbook: &Workbook, file: &str, choice: &str) -> Outcome<String> {
    let sheets = workbook.sheet_names();
    let exact = sheets.iter().find(|name| *name == choice);
    let loose = || sheets.iter().find(|name| name.trim().to_lowercase() == choice.trim().to_lowercase());
    let numbered = || sheets.get(choice.parse::<usize>().ok()?.checked_sub(1)?);
    exact.or_else(loose).or_else(numbered).cloned().ok_or_else(|| {
        let hint = names::suggestion(choice, sheets.iter().map(String::as_str), "sheets");
        Fault::error(format!("{file} has no sheet {}", quoted(choice.as_bytes()))).hint(hint)
    })
}

/// The first sheet that is visible and holds something.
fn first_sheet(
    workbook: &mut Workbook,
    file: &str,
    options: &ReadOptions,
    reporter: &Reporter,
) -> Outcome<Sheet> {
    let visible = worksheets(workbook, true);
    for (place, name) in visible.iter().enumerate() {
        let sheet = Sheet::read(workbook, file, name)?;
        if sheet.count() == 0 {
            continue;
        }
        if place + 1 < visible.len() {
            let others = names::listed(visible[place + 1..].iter().map(String::as_str));
            let note = Fault::new(Severity::Note, format!("read the sheet `{name}` of {file}"))
                .hint(format!("choose with `--sheet`; it also has {others}"));
            reporter.show_once(&format!("sheets of {file}"), &note);
        }
        return Ok(sheet);
    }
    Err(headings::empty_file(file, options))
}

/// Gives the headings, and leaves in `sheet` only the rows below them.
fn take_header(
    sheet: &mut Sheet,
    options: &ReadOptions,
    wanted: &[String],
    reporter: &Reporter,
) -> Outcome<Vec<String>> {
    sheet.drop_rows(
        (0..sheet.count()).take_while(|&row| sheet.line(row) <= options.skip.unwrap_or(0) as u64).count(),
    );
    if let Some(columns) = options.columns.as_ref().filter(|_| options.header.unwrap_or(0) == 0) {
        sheet.drop_margin();
        if let Some(row) = (0..sheet.count()).find(|&row| sheet.filled_width(row) > columns.len()) {
            return Err(headings::too_many_cells(sheet.filled_width(row), columns.len())
                .hint("give `--columns` a name for each")
                .on_line(sheet.file(), sheet.line(row)));
        }
        return Ok(columns.clone());
    }
    if sheet.count() == 0 {
        return Err(headings::empty_file(
            &format!("the sheet `{}` of {}", sheet.name, sheet.file()),
            options,
        ));
    }
    sheet.drop_margin();
    let header = headings::find_header(sheet, options, wanted)?;
    header.notes.iter().for_each(|(topic, note)| reporter.show_once(topic, note));
    let mut headings = options.columns.clone().unwrap_or(header.headings);
    let widths = (header.rows.start..header.end).map(|row| sheet.filled_width(row));
    headings.resize(widths.fold(headings.len(), usize::max), String::new());
    sheet.drop_rows(header.rows.end);
    Ok(headings)
}
