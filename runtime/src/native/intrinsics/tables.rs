//! Reading files, applying verbs, looking into tables and printing them.

use std::path::{Path, PathBuf};

use super::errors::check_index;
use super::values::number_of;
use crate::base::fault::{Fault, Outcome, Span};
use crate::base::os::files;
use crate::column::items;
use crate::engine::{self, Execute};
use crate::io::input::ReadOptions;
use crate::io::output::Layout;
use crate::io::output::{self, Output, WriteOptions};
use crate::native::Frame;
use crate::native::abi::functions;
use crate::native::heap::{List, Ref, Row, Table, Value, as_str, check_length};
use crate::native::prints::Prints;
use crate::native::{inputs, steps};
use crate::plan::explain::explain;
use crate::plan::{Want, bind};
use crate::value::{Datum, scalar};

functions! {
    /// The program keeps its input in a variable of its own, empty until this first opens the files.
    /// That variable dies after its last use, which is how the engine knows that a pipe is read once.
    Ordered fn open_input[frame](opened: Value) -> Value {
        if opened.get::<Table>().is_some() {
            return Ok(opened);
        }
        let (options, standard_input) = (frame.settings(), [PathBuf::from("-")]);
        let paths = if options.files.is_empty() { &standard_input[..] } else { &options.files };
        read(frame, paths, &options.read, 0)?
    }

    /// `settings` is a list of input options, keyed by their names.
    Ordered fn read_file[frame](path: Ref, source: i64, settings: Ref) -> Value {
        let (given, has_input) = (&frame.settings().read, frame.program().reads_input);
        let mut options = if has_input { given.for_other_files() } else { given.clone() };
        for (name, index) in settings.expect::<List>().keys() {
            options.set(&String::from_utf8_lossy(name), &scalar::to_string(settings.items()[index].scalar()?))?;
        }
        let path = path_of(&path)?;
        options.staged = frame.state.invocation.staged.find(&path);
        if options.staged.is_none() {
            frame.state.invocation.staged.check_pattern(&path)?;
        }
        read(frame, &[path], &options, source as usize)?
    }

    Ordered fn apply_step[frame, span](table: Value, step: i64, arguments: Ref) -> Value {
        let result = steps::apply(frame, Table::into_node(table), step as usize, arguments.items(), span)?;
        bind::check_step(&result, frame.program(), frame.reporter());
        Table::value(result)
    }

    /// The names of the columns that the members of a family came from.
    Ordered fn members_of(table: Ref, family: Ref) -> Value {
        let schema = table.expect::<Table>().schema();
        Value::list(schema.members(as_str(&family)).iter().map(|(_, own)| Value::text(own.as_bytes())).collect())
    }

    /// A list as one cell, for `explode`. A cell that holds a JSON array stays as it is.
    Pure fn pack_items(list: Ref) -> Value {
        if let Some(Datum::Cell([b'[', ..], _)) = list.datum() {
            return Ok(list.clone());
        }
        let mut packed = Vec::new();
        for item in list.items() {
            item.as_number().map_or(Ok(()), scalar::check_finite)?;
            items::pack(item.scalar()?, &mut packed);
        }
        check_length(packed.len())?;
        Value::text(&packed)
    }

    Pure fn to_table(value: Value) -> Value {
        match value.get::<Table>() {
            Some(_) => value,
            None => Err(Fault::error(format!("a table is needed here, but this is {}", value.describe())))?,
        }
    }

    Ordered fn print_table[frame, span](table: Value) -> () { print(frame, table, span)? }

    /// Writes a file, in the format of its extension.
    Ordered fn write_table[frame](table: Value, path: Ref) -> () { save(frame, table, path_of(&path)?)? }

    /// Writes a CSV file in the current folder, named like the program.
    Ordered fn write_named_like_program[frame](table: Value) -> () {
        let name = Some(frame.program().source.name.as_str()).filter(|&name| name != "-e").unwrap_or("table");
        save(frame, table, Path::new(Path::new(name).file_stem().unwrap_or_default()).with_added_extension("csv"))?
    }

    Ordered fn table_to_text[frame](table: Value) -> Value {
        let node = Table::into_node(table);
        let rows = engine::writable(node.collect_all(frame.context())?)?;
        Value::text(&output::table_as_text(&Layout::of(&node.schema), &rows, frame.settings().digits)?)
    }

    /// A statement whose value may be a table prints it if it is.
    Ordered fn print_if_table[frame, span](value: Value) -> bool {
        let is_table = value.get::<Table>().is_some();
        if is_table {
            print(frame, value, span)?;
        }
        is_table
    }

    /// A table's rows, a row's cells or a list's items.
    Ordered fn length_of[frame](value: Ref) -> i64 {
        let cells = value.get::<Row>().map(|row| row.table.expect::<Table>().schema().len());
        let rows = value.get::<Table>().map(|table| table.rows(frame.context())).transpose()?;
        rows.or(cells).unwrap_or(value.items().len()) as i64
    }

    /// How many rows there are to walk. It readies the table for that in the same pass.
    Ordered fn rows_to_walk[frame](table: Ref) -> i64 {
        table.expect::<Table>().cache_likely_columns(frame.context(), &frame.program().members);
        table.expect::<Table>().rows(frame.context())? as i64
    }

    /// The cell of a table that has exactly one.
    Ordered fn only_cell[frame](table: Value) -> Value {
        Value::from_column(Table::into_node(table).collect(frame.context(), &[Want::Surely])?.column(0), 0)?
    }

    /// The last cell of a column, if rows are being appended to the table; otherwise empty.
    Ordered fn last_if_open(table: Ref, column: Ref) -> Value { table.expect::<Table>().last_if_open(column.bytes())? }

    Pure fn row_of(table: Value, index: i64) -> Value { Value::new(Row { table, index: index as usize }) }
}

fn read(frame: &Frame, paths: &[PathBuf], options: &ReadOptions, source: usize) -> Outcome<Value> {
    inputs::read(frame, paths, options, source).map(Table::value)
}

fn print(frame: &Frame, table: Value, span: Span) -> Outcome {
    frame.run().output.borrow_mut().print_table(frame, &Table::into_node(table), span)
}

fn save(frame: &Frame, table: Value, path: PathBuf) -> Outcome {
    if let Prints::Explained(plans) = &mut *frame.run().output.borrow_mut() {
        plans.push(explain(
            &format!("write {}", path.display()),
            &Table::into_node(table),
            &frame.program().source.text,
        ));
        return Ok(());
    }
    let options =
        WriteOptions { path: Some(path), digits: frame.settings().digits, ..WriteOptions::default() };
    let mut file = Output::new(&options, frame.reporter())?;
    engine::write(frame.context(), &Table::into_node(table), &mut file)?;
    frame.state.invocation.staged.finish(file)
}

fn path_of(path: &Value) -> Outcome<PathBuf> {
    match path.bytes() {
        [] => Err(Fault::error("the file's name is empty")),
        bytes => Ok(files::path_from_text(bytes)),
    }
}

/// A column by its name, or a row by its number.
pub fn member_of_table(frame: &Frame, value: &Value, place: &Value) -> Outcome<Value> {
    let (table, context) = (value.expect::<Table>(), frame.context());
    if let Some(name) = as_name(place)? {
        return table.column_as_list(context, table.find(name)?);
    }
    table.cache_likely_columns(context, &frame.program().members);
    Ok(Value::new(Row {
        table: value.clone(),
        index: check_index(number_of(place)?, table.rows(context)?, "row")?,
    }))
}

pub fn member_of_row(frame: &Frame, row: &Row, place: &Value) -> Outcome<Value> {
    let table = row.table.expect::<Table>();
    let column = match as_name(place)? {
        Some(name) => table.find(name)?,
        None => check_index(number_of(place)?, table.schema().len(), "column")?,
    };
    table.cell(frame.context(), column, row.index)
}

fn as_name(place: &Value) -> Outcome<Option<&[u8]>> {
    Ok(match place.scalar()? {
        Datum::Cell(..) if number_of(place).is_ok() => None,
        Datum::Text(name) | Datum::Cell(name, _) => Some(name),
        _ => None,
    })
}
