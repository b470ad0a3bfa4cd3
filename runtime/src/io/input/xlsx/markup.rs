//! Finds what calamine passes over in an .xlsx sheet's XML: hidden rows, and formulas that were never calculated.

use std::io::{BufReader, Cursor};

use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::archive::Archive;

/// A sheet's hidden rows and uncalculated formulas. Rows and columns count from 0.
#[derive(Default)]
pub struct Remarks {
    pub hidden_rows: Vec<u32>,
    pub uncalculated: Vec<(u32, u32)>,
}

/// The remarks on the sheet of this name. It is for calamine to say whether the workbook is damaged.
pub fn remarks(archive: &Archive, sheet: &str) -> Option<Remarks> {
    if archive.notable_parts.is_empty() {
        return None;
    }
    let (mut relation, mut awaits_calculation, mut part) = (None, false, None);
    walk(archive, "xl/workbook.xml", |event| match event {
        Event::Start(tag) if is(tag, "sheet") && attribute(tag, "name").as_deref() == Some(sheet) => {
            relation = attribute(tag, "id");
        }
        Event::Start(tag) if is(tag, "calcPr") => awaits_calculation = is_set(tag, "fullCalcOnLoad"),
        _ => {}
    })?;
    walk(archive, "xl/_rels/workbook.xml.rels", |event| match event {
        Event::Start(tag) if is(tag, "Relationship") && attribute(tag, "Id") == relation => {
            part = attribute(tag, "Target")
        }
        _ => {}
    })?;
    let part = part?;
    let part = part_key(part.strip_prefix('/').map_or(format!("xl/{part}"), str::to_owned).as_bytes());
    let mut reader = SheetReader { awaits_calculation, ..SheetReader::default() };
    walk(archive, archive.notable_parts.get(&part)?, |event| reader.take(event))?;
    Some(reader.remarks)
}

/// A part's name, in the one spelling by which it is looked up.
pub fn part_key(name: &[u8]) -> String {
    String::from_utf8_lossy(name).to_lowercase().replace('\\', "/")
}

#[derive(Default)]
struct SheetReader {
    remarks: Remarks,
    /// Whether the workbook asks to be calculated on opening. Its writer then saves 0 for what it does not know.
    awaits_calculation: bool,
    row: u32,
    column: u32,
    cell: Cell,
}

#[derive(Default)]
struct Cell {
    has_formula: bool,
    is_text: bool,
    is_in_result: bool,
    result: Option<String>,
}

impl SheetReader {
    fn take(&mut self, event: &Event) {
        match event {
            Event::Start(tag) => self.start(tag),
            Event::Text(text) if self.cell.is_in_result && self.cell.has_formula => {
                self.cell.result = Some(text.trim().to_owned());
            }
            Event::End(tag) => match tag.local_name().as_ref() {
                "row" => (self.row, self.column) = (self.row.saturating_add(1), 0),
                "c" => self.end_cell(),
                _ => self.cell.is_in_result = false,
            },
            _ => {}
        }
    }

    fn start(&mut self, tag: &BytesStart) {
        match tag.local_name().as_ref() {
            "row" => {
                self.row = attribute(tag, "r")
                    .and_then(|row| row.parse::<u32>().ok()?.checked_sub(1))
                    .unwrap_or(self.row);
                self.remarks.hidden_rows.extend(is_set(tag, "hidden").then_some(self.row));
            }
            "c" => {
                self.column = attribute(tag, "r").and_then(|place| column_of(&place)).unwrap_or(self.column);
                let is_text = matches!(attribute(tag, "t").as_deref(), Some("str" | "inlineStr"));
                self.cell = Cell { is_text, ..Cell::default() };
            }
            "f" => self.cell.has_formula = true,
            "v" | "t" => (self.cell.is_in_result, self.cell.result) = (true, Some(String::new())),
            _ => {}
        }
    }

    fn end_cell(&mut self) {
        let lacks_result = match self.cell.result.as_deref() {
            None => true,
            Some("") => !self.cell.is_text,
            Some(result) => result == "0" && self.awaits_calculation,
        };
        self.remarks
            .uncalculated
            .extend((self.cell.has_formula && lacks_result).then_some((self.row, self.column)));
        self.column = self.column.saturating_add(1);
    }
}

/// The column of a place such as `AB12`.
fn column_of(place: &str) -> Option<u32> {
    let letters = place.bytes().take_while(u8::is_ascii_alphabetic).take(4);
    letters
        .fold(0, |column, letter| column * 26 + u32::from(letter.to_ascii_uppercase() - b'A') + 1)
        .checked_sub(1)
}

/// Calls `visit` with each event of a part's XML. An empty element is a start and an end.
fn walk(archive: &Archive, part: &str, mut visit: impl FnMut(&Event)) -> Option<()> {
    let mut zip = ZipArchive::new(Cursor::new(&archive.bytes[..])).ok()?;
    let index = (0..zip.len())
        .find(|&index| zip.by_index(index).is_ok_and(|found| part_key(found.name_raw()) == part))?;
    let mut xml = quick_xml::Reader::from_reader(BufReader::new(zip.by_index(index).ok()?));
    xml.config_mut().expand_empty_elements = true;
    let mut buffer = Vec::new();
    loop {
        match xml.read_event_into(&mut buffer).ok()? {
            Event::Eof => return Some(()),
            event => visit(&event),
        }
        buffer.clear();
    }
}

fn is(tag: &BytesStart, name: &str) -> bool {
    tag.local_name().as_ref() == name
}

fn is_set(tag: &BytesStart, name: &str) -> bool {
    matches!(attribute(tag, name).as_deref(), Some("1" | "true"))
}

fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let found = tag.attributes().flatten().find(|found| found.key.local_name().as_ref() == name)?;
    Some(quick_xml::escape::unescape(&found.value).ok()?.into_owned())
}
