//! JSON and JSON Lines: an object for each row, on a line of its own.

use super::numeric_cells;
use crate::base::fault::Outcome;
use crate::base::names::unique_names;
use crate::io::output::whole_table::WholeTable;
use crate::value::number::Digits;
use crate::value::{Datum, print_datum};

pub const NO_ROWS: &[u8] = b"[]\n";

pub fn write_array(table: &WholeTable, to: &mut dyn FnMut(&[u8]) -> Outcome) -> Outcome {
    if table.height() == 0 {
        return to(NO_ROWS);
    }
    to(b"[\n")?;
    write_objects(table, b"  ", b",\n", to)?;
    to(b"]\n")
}

pub fn write_lines(table: &WholeTable, to: &mut dyn FnMut(&[u8]) -> Outcome) -> Outcome {
    write_objects(table, b"", b"\n", to)
}

fn write_objects(
    table: &WholeTable,
    indent: &[u8],
    between: &[u8],
    to: &mut dyn FnMut(&[u8]) -> Outcome,
) -> Outcome {
    let describe = |(index, key): (usize, String)| {
        let mut label = if index == 0 { Vec::new() } else { vec![b','] };
        put_string(key.as_bytes(), &mut label);
        label.push(b':');
        (label, table.column(index).cells(), numeric_cells::cells_are_numbers(table.column(index)))
    };
    // A sheet's headings may be blank or repeated, and a reader would keep only one value for each key.
    let headings: Vec<String> = (0..table.width()).map(|index| table.name(index).to_owned()).collect();
    let columns: Vec<_> = unique_names(&headings).into_iter().enumerate().map(describe).collect();
    let mut line = Vec::new();
    for row in 0..table.height() {
        line.clear();
        line.extend_from_slice(indent);
        line.push(b'{');
        for (label, cells, are_numbers) in &columns {
            line.extend_from_slice(label);
            put_value(cells.get(row), *are_numbers, table.digits, &mut line);
        }
        line.push(b'}');
        line.extend_from_slice(if row + 1 < table.height() { between } else { b"\n" });
        to(&line)?;
    }
    Ok(())
}

fn put_value(datum: Datum, cells_are_numbers: bool, digits: Digits, out: &mut Vec<u8>) {
    match datum {
        Datum::Empty | Datum::Failed(_) => out.extend_from_slice(b"null"),
        Datum::Number(_) | Datum::Boolean(_) => print_datum(datum, digits, out),
        Datum::Integer(integer) if integer.unsigned_abs() < 1 << 53 => print_datum(datum, digits, out),
        // Many readers of JSON would round a longer integer.
        Datum::Integer(_) | Datum::Date(_) | Datum::Time(_) => {
            out.push(b'"');
            print_datum(datum, digits, out);
            out.push(b'"');
        }
        Datum::Cell(text, _) if cells_are_numbers => {
            out.extend(text.iter().map(|&byte| if byte == b',' { b'.' } else { byte }));
        }
        Datum::Text(text) | Datum::Cell(text, _) => put_string(text, out),
    }
}

fn put_string(text: &[u8], out: &mut Vec<u8>) {
    serde_json::to_writer(out, &*String::from_utf8_lossy(text)).expect("a vector takes any string");
}
