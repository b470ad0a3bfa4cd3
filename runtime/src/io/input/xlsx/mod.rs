//! Reads one sheet of an Excel workbook.
//!
//! `archive` checks the zip file, `sheet` holds the cells that are filled, and `cell` gives each its text.

mod archive;
mod cell;
mod sheet;

use std::io::Cursor;
use std::sync::Arc;

use calamine::{Reader, SheetType, SheetVisible, Xlsx};

use super::headings::{self, Candidates};
use super::listed::Listed;
use super::source::ByteSource;
use super::{Format, ReadOptions};
use crate::base::fault::{Fault, Outcome, Severity, quoted};
use crate::base::names::{self, unique_names};
use crate::base::report::Reporter;
use sheet::Sheet;

type Workbook = Xlsx<Cursor<Vec<u8>>>;

pub fn open(
    source: ByteSource,
    options: &ReadOptions,
    wanted: &[String],
    reporter: &Arc<Reporter>,
) -> Outcome<Box<dyn Format>> {
    let file = source.name.clone();
    let mut workbook: Workbook =
        Xlsx::new(Cursor::new(archive::read(source)?)).map_err(|_| archive::damaged(&file))?;
    let mut sheet = match &options.sheet {
        Some(choice) => {
            let name = chosen_sheet(&workbook, &file, choice)?;
            Sheet::read(&mut workbook, &file, &name)?
        }
        None => first_sheet(&mut workbook, &file, options, reporter)?,
    };
    let names = unique_names(&take_header(&mut sheet, options, wanted, reporter)?);
    Ok(Box::new(Listed { file, names, rows: sheet, options: options.clone(), reporter: reporter.clone() }))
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
    let visible: Vec<String> = (workbook.sheets_metadata().iter())
        .filter(|sheet| sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet)
        .map(|sheet| sheet.name.clone())
        .collect();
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
    if let Some(columns) = &options.columns {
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
    let place = headings::find_header(sheet, options, wanted)?;
    if place > 0 {
        let (topic, note) = headings::skip_note(sheet.file(), sheet.line(place));
        reporter.show_once(&topic, &note);
    }
    sheet.drop_rows(place);
    let mut headings: Vec<String> = sheet.texts(0).collect();
    headings.resize((0..sheet.count()).map(|row| sheet.filled_width(row)).max().unwrap_or(0), String::new());
    sheet.drop_rows(1);
    Ok(headings)
}
