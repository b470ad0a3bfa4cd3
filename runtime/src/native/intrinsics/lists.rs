//! Building lists, and finding their items by index or key.

use smallvec::SmallVec;

use super::errors::{check_index, out_of_range};
use super::values::{are_equal, number_of};
use super::{nested, tables};
use crate::base::fault::{Fault, Outcome};
use crate::native::Frame;
use crate::native::abi::functions;
use crate::native::heap::{List, Ref, Row, Table, Value};
use crate::value::long::{self, Long};
use crate::value::{Datum, scalar};

functions! {
    Pure fn list_new(room: i64) -> Value { Value::list(Vec::with_capacity(room as usize)) }

    /// Appends a value as it is.
    Pure fn list_push(list: Value, item: Value) -> Value {
        let mut list = list;
        list.make_unique::<List>().push(item)?;
        list
    }

    /// Appends a value, or the items of a list.
    Pure fn list_extend(list: Value, more: Ref) -> Value {
        let mut list = list;
        match more.get::<List>() {
            Some(more) => list.make_unique::<List>().extend(more)?,
            None => list.make_unique::<List>().push(more.scalar().map(|_| more.clone())?)?,
        }
        list
    }

    Pure fn list_push_keyed(list: Value, key: Ref, item: Value) -> Value {
        let mut list = list;
        add_key(list.make_unique(), key.bytes(), item)?;
        list
    }

    /// A list as it is, and one value as a list of one.
    Pure fn to_list(value: Value) -> Value { as_list(value)? }

    /// As `to_list`, and a row as its cells.
    Ordered fn flatten[frame](value: Value) -> Value { cells_of(frame, value)? }

    /// A list that nothing else refers to, so that generated code may change its items.
    Pure fn list_unshare(list: Value) -> Value {
        let mut list = list;
        list.make_unique::<List>();
        list
    }

    /// As `release`, for a list whose type says that no item is on the heap.
    Pure fn release_plain(list: Value) -> () {
        let mut list = list;
        list.get_unique().into_iter().for_each(List::forget_items);
    }

    Pure fn list_get(list: Ref, place: Ref) -> Value { get(&list, &place)? }

    /// `cell.place`, which reaches into a cell of JSON text.
    Pure fn cell_get(cell: Ref, place: Ref) -> Value { get_in_cell(&cell, &place)? }

    /// Setting a key that the list lacks adds it.
    Pure fn list_set(list: Value, place: Ref, item: Value) -> Value {
        let mut list = as_list(list)?;
        match locate(&list, &place, true)? {
            Ok(index) => list.make_unique::<List>().items_mut()[index] = item,
            Err(key) => add_key(list.make_unique(), key, item)?,
        }
        list
    }

    /// `value.place`, for a value of any type.
    Ordered fn member[frame](value: Ref, place: Ref) -> Value {
        if value.get::<Table>().is_some() {
            tables::member_of_table(frame, &value, &place)?
        } else if let Some(row) = value.get::<Row>() {
            tables::member_of_row(frame, row, &place)?
        } else if matches!(value.datum(), Some(Datum::Cell(..) | Datum::Empty)) {
            get_in_cell(&value, &place)?
        } else {
            get(&value, &place)?
        }
    }

    /// What `foreach` walks in a value of any type: a table's rows, or a list's items.
    Ordered fn walk[frame](value: Value) -> Value {
        let Some(table) = value.get::<Table>() else { return cells_of(frame, value) };
        let rows = 0..table.rows(frame.context())?;
        Value::list(rows.map(|index| Value::new(Row { table: value.clone(), index })).collect())
    }

    /// How many items there are from `first` to `last`, which count from 1 and must be in the list.
    Pure fn range_count(list: Ref, first: f64, last: f64) -> i64 {
        let length = list.items().len();
        if last + 1.0 < first {
            return Err(Fault::error(format!("this range runs backwards, from {first} to {last}")));
        }
        let is_outside = |&end: &f64| end.fract() != 0.0 || (last >= first && !(1.0..=length as f64).contains(&end));
        match [first, last].into_iter().find(is_outside) {
            Some(end) => Err(out_of_range(end, length, 1, "item"))?,
            None => (last - first) as i64 + 1,
        }
    }

    Pure fn list_contains(list: Ref, item: Ref) -> bool {
        contains(&list, &item)?
    }

    /// A copy of a list that `index_contains` can search without a scan. Its keys are what its items
    /// could be equal to: each one's text, and each one's number.
    Pure fn list_index(list: Ref) -> Value {
        let mut index = List::new(list.items().to_vec());
        for (place, item) in list.items().iter().enumerate() {
            let datum = item.scalar()?;
            let kind = (!matches!(datum, Datum::Empty | Datum::Text(_) | Datum::Cell(..))).then(|| SearchKey::from_slice(&[kind_of(datum)]));
            let huge = is_huge_float(datum).then(|| SearchKey::from_slice(&[HUGE]));
            // A repeated key is refused, and then the first item with it serves.
            for key in search_keys(datum).into_iter().chain([kind, huge]).flatten() {
                _ = index.position(&key).is_none().then(|| index.set_key(&key, place));
            }
        }
        Value::new(index)
    }

    Pure fn index_contains(index: Ref, item: Ref) -> bool {
        let (list, datum) = (index.expect::<List>(), item.scalar()?);
        let keys = search_keys(datum);
        let mut candidates = keys.iter().flatten().filter_map(|key| list.position(key)).peekable();
        let has = |kind: Datum| list.position(&[kind_of(kind)]).is_some();
        // A scan settles the rare cases: a cell that must be read as a date, or one that is no number.
        let must_scan = candidates.peek().is_some()
            || has(Datum::Boolean(true))
            || is_huge_float(datum)
            || (Long::of(datum).is_some() && list.position(&[HUGE]).is_some())
            || match datum {
                Datum::Cell(..) => has(Datum::Date(0)) || (has(Datum::Number(0.0)) && number_of(&item).is_err()),
                Datum::Date(_) | Datum::Time(_) => !has(datum),
                Datum::Boolean(_) => true,
                _ => false,
            };
        candidates.any(|place| are_equal(&item, &list.items()[place]).unwrap_or(false)) || (must_scan && contains(&index, &item)?)
    }

    /// Enforces `num:`. Cells are read as numbers.
    Pure fn only_numbers(value: Value) -> Value {
        restrict(value, |item| item.as_number().is_some(), |item| number_of(item).map(Value::number))?
    }

    /// Enforces `str:`. Cells become strings.
    Pure fn only_texts(value: Value) -> Value {
        let is_text = |item: &Value| matches!(item.datum(), Some(Datum::Text(_) | Datum::Empty));
        restrict(value, is_text, |item| match item.scalar()? {
            Datum::Cell(text, _) => Ok(Value::text(text)),
            other => Err(scalar::needed("text", other)),
        })?
    }
}

fn contains(list: &Value, item: &Value) -> Outcome<bool> {
    for other in list.items() {
        if are_equal(item, other)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// A key of the list that `list_index` makes.
type SearchKey = SmallVec<[u8; 32]>;

/// A byte that starts no text. Dates and times share one, since a date equals its midnight.
fn kind_of(datum: Datum) -> u8 {
    match datum {
        Datum::Boolean(_) => 0xFD,
        Datum::Date(_) | Datum::Time(_) => 0xFE,
        _ => 0xFF,
    }
}

/// The key that says that a list has a number for which `is_huge_float` holds.
const HUGE: u8 = 0xFC;

/// Whether a number is as large as a long one without being one, as `1e20` is. Only a scan matches the two.
fn is_huge_float(datum: Datum) -> bool {
    let may_be = match datum {
        Datum::Cell(text, _) => text.len() > 15 || text.iter().any(|byte| byte.eq_ignore_ascii_case(&b'e')),
        _ => true,
    };
    may_be && scalar::number_if_any(datum).is_some_and(long::is_in_range) && Long::of(datum).is_none()
}

fn search_keys(datum: Datum) -> [Option<SearchKey>; 2] {
    let number = match datum {
        Datum::Date(days) => Some(days.into()),
        Datum::Time(time) => Some(time as f64 / crate::value::date::DAY as f64),
        Datum::Number(_) | Datum::Integer(_) | Datum::Cell(..) => scalar::number_if_any(datum),
        _ => None,
    };
    let text = match datum {
        Datum::Text(text) | Datum::Cell(text, _) => Some(SearchKey::from_slice(text)),
        Datum::Empty => Some(SearchKey::new()),
        _ => None,
    };
    // Neighbouring ids share a float, so they are found by their digits.
    if let Some(long) = Long::of(datum) {
        return [text, Some(std::iter::once(HUGE).chain(long.spelling().bytes()).collect())];
    }
    [
        text,
        number
            .map(|number: f64| std::iter::once(kind_of(datum)).chain((number + 0.0).to_le_bytes()).collect()),
    ]
}

fn as_list(value: Value) -> Outcome<Value> {
    if value.get::<List>().is_some() {
        return Ok(value);
    }
    value.scalar()?;
    Ok(Value::list(vec![value]))
}

pub fn cells_of(frame: &Frame, value: Value) -> Outcome<Value> {
    match value.get::<Row>() {
        Some(row) => Ok(Value::new(row.table.expect::<Table>().row_as_list(frame.context(), row.index)?)),
        None => as_list(value),
    }
}

fn add_key(list: &mut List, key: &[u8], item: Value) -> Outcome {
    list.set_key(key, list.items().len())?;
    list.push(item)
}

fn get(list: &Value, place: &Value) -> Outcome<Value> {
    match locate(list, place, false)? {
        Ok(index) => Ok(list.items()[index].clone()),
        Err(key) => Err(list.get::<List>().unwrap_or(&List::new(Vec::new())).missing_key(key)),
    }
}

fn get_in_cell(cell: &Value, place: &Value) -> Outcome<Value> {
    nested::part_of(cell, place)?.map_or_else(|| get(cell, place), Ok)
}

/// The index that `place` names, or the key if the list lacks it. A cell is a key if the list has keys
/// or is being started, and otherwise an index if it is a number.
pub fn locate<'a>(list: &Value, place: &'a Value, is_setting: bool) -> Outcome<Result<usize, &'a [u8]>> {
    let keyed = list.get::<List>().filter(|list| list.has_keys());
    let is_key = match place.scalar()? {
        Datum::Text(_) => true,
        Datum::Empty => keyed.is_some() || is_setting,
        Datum::Cell(..) => keyed.is_some() || list.items().is_empty() || number_of(place).is_err(),
        _ => false,
    };
    if is_key {
        let key = place.single().bytes();
        return Ok(keyed.and_then(|list| list.position(key)).ok_or(key));
    }
    check_index(number_of(place)?, list.items().len(), "item").map(Ok)
}

fn restrict(
    mut value: Value,
    fits: fn(&Value) -> bool,
    convert: fn(&Value) -> Outcome<Value>,
) -> Outcome<Value> {
    if value.items().iter().all(fits) {
        return Ok(value);
    }
    if value.get::<List>().is_none() {
        return convert(&value);
    }
    for item in value.make_unique::<List>().items_mut().iter_mut().filter(|item| !fits(item)) {
        *item = convert(item)?;
    }
    Ok(value)
}
