//! Holds the filled cells of a sheet and nothing for the gaps, so a far-away cell costs no more than a near one.

use std::ops::Range;

use calamine::DataRef;

use super::archive::{LARGEST, damaged, too_large};
use super::markup::Remarks;
use super::{Workbook, cell};
use crate::base::fault::{Fault, Outcome, Severity, counted};
use crate::base::limits;
use crate::io::input::headings::Candidates;
use crate::io::input::listed::{Cells, Mark, RowReader};
use crate::value::Stated;

const MOST_CELLS: usize = 50_000_000;

#[derive(Default)]
pub struct Sheet {
    file: String,
    pub name: String,
    /// The text of all cells, end to end.
    text: String,
    /// In order of row, then column.
    cells: Vec<Cell>,
    /// For each row that is not blank, its cells and its mark.
    rows: Vec<Range<usize>>,
    marks: Vec<Mark>,
    /// How many empty columns lie left of the table.
    margin: usize,
    remarks: Remarks,
    /// How many rows at the top of the sheet, blank ones too, are not the table's.
    top: u32,
}

struct Cell {
    row: u32,
    column: u16,
    stated: Stated,
    text: Range<u32>,
}

impl Sheet {
    pub fn read(workbook: &mut Workbook, file: &str, name: &str) -> Outcome<Sheet> {
        let mut sheet = Sheet { file: file.to_owned(), name: name.to_owned(), ..Sheet::default() };
        sheet.remarks = workbook.read_cells(name, &mut |place, value| sheet.add(place, value))?;
        sheet.find_rows()?;
        Ok(sheet)
    }

    fn add(&mut self, (row, column): (u32, u32), value: &DataRef) -> Outcome {
        let text = cell::text(value);
        let (start, end) = (self.text.len(), self.text.len() + text.len());
        if text.is_empty() {
            return Ok(());
        } else if column as usize >= limits::EXCEL_COLUMNS {
            return Err(damaged(&self.file));
        } else if end as u64 > LARGEST {
            return Err(too_large(&self.file));
        } else if self.cells.len() == MOST_CELLS {
            let message = format!("a sheet of {} has more than the limit of {MOST_CELLS} cells", self.file);
            return Err(Fault::error(message).hint("save the sheet as CSV, which can be of any size"));
        }
        self.text.push_str(&text);
        let is_text = matches!(value, DataRef::String(_) | DataRef::SharedString(_));
        let stated = if is_text { Stated::Text } else { Stated::Value };
        self.cells.push(Cell { row, column: column as u16, stated, text: start as u32..end as u32 });
        Ok(())
    }

    fn find_rows(&mut self) -> Outcome {
        self.cells.sort_unstable_by_key(|cell| (cell.row, cell.column));
        let (mut first, mut offset) = (0, 0);
        for cells in self.cells.chunk_by(|left, right| left.row == right.row) {
            if cells.windows(2).any(|pair| pair[0].column == pair[1].column) {
                return Err(damaged(&self.file));
            }
            self.rows.push(first..first + cells.len());
            self.marks.push(Mark { offset, line: u64::from(cells[0].row) + 1 });
            first += cells.len();
            offset += cells.iter().map(|cell| cell.text.len() as u64).sum::<u64>();
        }
        Ok(())
    }

    pub fn drop_rows(&mut self, count: usize) {
        self.top = self.marks[..count].last().map_or(self.top, |mark| mark.line as u32);
        self.rows.drain(..count);
        self.marks.drain(..count);
    }

    /// Makes the leftmost column that holds anything the first.
    pub fn drop_margin(&mut self) {
        self.margin = self.rows.iter().map(|row| self.cells[row.start].column).min().unwrap_or(0).into();
    }

    /// The topic and the note for the hidden rows that are left, if there are any.
    pub fn hidden_rows_note(&self) -> Option<(String, Fault)> {
        let is_filled = |line: &u64| self.marks.binary_search_by_key(line, |mark| mark.line).is_ok();
        let lines: Vec<u64> =
            self.remarks.hidden_rows.iter().map(|&row| u64::from(row) + 1).filter(is_filled).collect();
        let note = Fault::new(
            Severity::Note,
            format!("read {} with the others", counted(lines.len(), "hidden row")),
        )
        .hint("a sheet's filter does not apply here; leave rows out with `where`");
        Some((format!("hidden rows of {}", self.file), note.on_line(&self.file, *lines.first()?)))
    }

    /// The topic and the warning for the first formula with no result, in the columns that `is_used` picks.
    pub fn formula_warning(&self, is_used: impl Fn(usize) -> bool) -> Option<(String, Fault)> {
        let is_in_table = |&&(row, column): &&(u32, u32)| {
            row >= self.top && (column as usize).checked_sub(self.margin).is_some_and(&is_used)
        };
        let &(row, column) = self.remarks.uncalculated.iter().find(is_in_table)?;
        let place = rust_xlsxwriter::utility::column_number_to_name(
            column.min(limits::EXCEL_COLUMNS as u32 - 1) as u16,
        );
        let line = u64::from(row) + 1;
        let warning = Fault::warning(format!(
            "the formula in {place}{line} may never have been calculated, so it reads as empty or 0"
        ))
        .hint("open the workbook in a spreadsheet program and save it first");
        Some((format!("formulas of {}", self.file), warning.on_line(&self.file, line)))
    }

    fn row(&self, row: usize) -> &[Cell] {
        &self.cells[self.rows[row].clone()]
    }

    fn column_of(&self, cell: &Cell) -> usize {
        usize::from(cell.column) - self.margin
    }

    fn text_of(&self, cell: &Cell) -> &str {
        &self.text[cell.text.start as usize..cell.text.end as usize]
    }
}

impl Candidates for Sheet {
    fn file(&self) -> &str {
        &self.file
    }

    fn count(&self) -> usize {
        self.rows.len()
    }

    fn line(&self, row: usize) -> u64 {
        self.marks[row].line
    }

    fn texts(&self, row: usize) -> impl Iterator<Item = String> {
        let mut texts = vec![String::new(); self.filled_width(row)];
        for cell in self.row(row) {
            texts[self.column_of(cell)] = self.text_of(cell).trim_matches(' ').to_owned();
        }
        texts.into_iter()
    }

    fn filled_width(&self, row: usize) -> usize {
        self.row(row).last().map_or(0, |cell| self.column_of(cell) + 1)
    }
}

impl RowReader for Sheet {
    fn marks(&self) -> &[Mark] {
        &self.marks
    }

    fn sheet_name(&self) -> Option<&str> {
        Some(&self.name)
    }

    fn warning(&self, needed: &[bool]) -> Option<(String, Fault)> {
        self.formula_warning(|column| needed.get(column) == Some(&true))
    }

    fn fill(&self, rows: Range<usize>, cells: &mut Cells) -> Outcome {
        for (place, row) in rows.enumerate() {
            for cell in self.row(row) {
                cells.set(place, self.column_of(cell), self.text_of(cell), cell.stated);
            }
        }
        Ok(())
    }
}
