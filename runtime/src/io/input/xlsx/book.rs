//! A workbook in any of the four formats that calamine reads, and the cells of its sheets.

use std::io::Cursor;

use bytes::Bytes;
use calamine::{Data, DataRef, Ods, OdsError, Reader, SheetType, Sheets, Xls, XlsError, Xlsb, Xlsx};

use super::archive::{self, Archive, Kind, damaged};
use super::cell;
use super::markup::{self, Remarks};
use crate::base::fault::{Fault, Outcome};
use crate::io::input::detect::refusal;
use crate::io::input::source::ByteSource;

pub struct Workbook {
    file: String,
    archive: Archive,
    sheets: Sheets<Cursor<Bytes>>,
}

/// Takes a cell's row and column, and its value.
type Visit<'a> = &'a mut dyn FnMut((u32, u32), &DataRef) -> Outcome;

impl Workbook {
    pub fn open(source: ByteSource) -> Outcome<Workbook> {
        let (file, archive) = (source.name.clone(), archive::read(source)?);
        let bytes = Cursor::new(archive.bytes.clone());
        let sheets = match archive.kind {
            Kind::Xlsx => Sheets::Xlsx(Xlsx::new(bytes).map_err(|_| damaged(&file))?),
            Kind::Xlsb => Sheets::Xlsb(Xlsb::new(bytes).map_err(|_| damaged(&file))?),
            Kind::Ods => Sheets::Ods(Ods::new(bytes).map_err(|error| match error {
                OdsError::Password => has_password(&file),
                _ => damaged(&file),
            })?),
            Kind::Xls => Sheets::Xls(Xls::new(bytes).map_err(|error| match error {
                XlsError::Password => has_password(&file),
                _ if is_encrypted_package(&archive.bytes) => has_password(&file),
                _ => refusal(
                    &file,
                    "a damaged .xls workbook, or another kind of Office file",
                    "open it and save it afresh, as .xlsx or CSV",
                ),
            })?),
        };
        Ok(Workbook { file, archive, sheets })
    }

    pub fn sheet_names(&self) -> Vec<String> {
        self.sheets.sheet_names()
    }

    pub fn sheets_metadata(&self) -> &[calamine::Sheet] {
        self.sheets.sheets_metadata()
    }

    /// Visits the cells of a sheet. A chart has none.
    pub fn read_cells(&mut self, name: &str, visit: Visit) -> Outcome<Remarks> {
        if !self.sheets_metadata().iter().any(|known| known.name == name && known.typ == SheetType::WorkSheet)
        {
            return Ok(Remarks::default());
        }
        let file = &self.file;
        match &mut self.sheets {
            Sheets::Xlsx(book) => {
                let mut reader = book.worksheet_cells_reader(name).map_err(|_| damaged(file))?;
                let code =
                    |style: &calamine::Style| cell::padded_width(&style.number_format.as_ref()?.format_code);
                let widths: Vec<Option<usize>> = reader.styles().iter().map(code).collect();
                while let Some((found, style)) =
                    reader.next_cell_with_style_id().map_err(|_| damaged(file))?
                {
                    let padded =
                        widths.get(style).and_then(|width| cell::padded(found.get_value(), (*width)?));
                    visit(found.get_position(), padded.as_ref().unwrap_or(found.get_value()))?;
                }
                Ok(markup::remarks(&self.archive, name).unwrap_or_default())
            }
            Sheets::Xlsb(book) => {
                let mut reader = book.worksheet_cells_reader(name).map_err(|_| damaged(file))?;
                while let Some(found) = reader.next_cell().map_err(|_| damaged(file))? {
                    visit(found.get_position(), found.get_value())?;
                }
                Ok(Remarks::default())
            }
            Sheets::Xls(_) | Sheets::Ods(_) => self.read_range(name, visit),
        }
    }

    /// For the formats that calamine gives only as whole rectangles.
    fn read_range(&mut self, name: &str, visit: Visit) -> Outcome<Remarks> {
        let values = self.sheets.worksheet_range(name).map_err(|_| damaged(&self.file))?;
        let place = |start: Option<(u32, u32)>, row: usize, column: usize| {
            let (top, left) = start.unwrap_or_default();
            (top + row as u32, left + column as u32)
        };
        for (row, column, value) in values.used_cells() {
            visit(place(values.start(), row, column), &cell::borrowed(value))?;
        }
        // A result that is missing looks like empty text here, so it counts only if no formula has any other.
        let formulas = self.sheets.worksheet_formula(name).unwrap_or_default();
        let mut uncalculated: Vec<_> =
            formulas.used_cells().map(|(row, column, _)| place(formulas.start(), row, column)).collect();
        let has_result = |value: &Data| !cell::text(&cell::borrowed(value)).is_empty();
        if uncalculated.iter().any(|&place| values.get_value(place).is_some_and(has_result)) {
            uncalculated.clear();
        }
        Ok(Remarks { uncalculated, ..Remarks::default() })
    }
}

/// An .xlsx workbook with a password is a stream of this name, inside the container of an .xls one.
fn is_encrypted_package(bytes: &[u8]) -> bool {
    let name: Vec<u8> = "EncryptedPackage".encode_utf16().flat_map(u16::to_le_bytes).collect();
    memchr::memmem::find(bytes, &name).is_some()
}

fn has_password(file: &str) -> Fault {
    refusal(
        file,
        "a workbook with a password",
        "open it in a spreadsheet program and save it with no password",
    )
}
