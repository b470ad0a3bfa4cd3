//! Encodes row groups on several threads, and joins them into a Parquet file.

use std::ops::Range;
use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::{Compression, LogicalType, Repetition, TimeUnit, Type as Physical};
use parquet::column::writer::{ColumnCloseResult, ColumnWriter, get_column_writer};
use parquet::data_type::ByteArray;
use parquet::errors::{ParquetError, Result};
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::{SerializedFileWriter, SerializedPageWriter, TrackedWrite};
use parquet::schema::types::{ColumnDescPtr, Type};

use super::spool::Spool;
use super::types;
use crate::base::fault::{Fault, Outcome};
use crate::base::os::stack;
use crate::column::{Cells, Slot, StoredType, kind, read_slots};
use crate::value::{Datum, print_exactly};

pub fn write_file(
    names: &[String],
    types: &[StoredType],
    spool: &Spool,
    threads: usize,
    to: &mut dyn FnMut(&[u8]) -> Outcome,
) -> Outcome {
    let fields = names.iter().zip(types).map(|(name, &stored)| field(name, stored).map(Arc::new));
    let schema = fields
        .collect::<Result<_>>()
        .and_then(|fields| Type::group_type_builder("schema").with_fields(fields).build());
    let properties = WriterProperties::builder()
        .set_compression(Compression::SNAPPY)
        .set_statistics_enabled(EnabledStatistics::Chunk)
        .set_dictionary_page_size_limit(256 << 10)
        .set_created_by(concat!("tgn version ", env!("CARGO_PKG_VERSION")).to_owned());
    let properties = Arc::new(properties.build());
    let mut file =
        SerializedFileWriter::new(Vec::new(), Arc::new(schema.map_err(failure)?), properties.clone())
            .map_err(failure)?;
    let encoder = Encoder { columns: file.schema_descr().columns().to_vec(), types, spool, properties };
    for groups in spool.groups().chunks(threads).filter(|_| !names.is_empty()) {
        for chunks in stack::side_by_side(groups, |batches| encoder.group(batches)) {
            append(&mut file, chunks?).map_err(failure)?;
            to(&std::mem::take(file.inner_mut()))?;
        }
    }
    to(&file.into_inner().map_err(failure)?)
}

/// The pages of one column in one row group, and what the footer will say of them.
type Chunk = (Bytes, ColumnCloseResult);

fn append(file: &mut SerializedFileWriter<Vec<u8>>, chunks: Vec<Chunk>) -> Result<()> {
    let mut group = file.next_row_group()?;
    chunks.into_iter().try_for_each(|(bytes, summary)| group.append_column(&bytes, summary))?;
    group.close().map(drop)
}

struct Encoder<'a> {
    columns: Vec<ColumnDescPtr>,
    types: &'a [StoredType],
    spool: &'a Spool,
    properties: Arc<WriterProperties>,
}

impl Encoder<'_> {
    fn group(&self, batches: &Range<usize>) -> Outcome<Vec<Chunk>> {
        (0..self.columns.len()).map(|column| self.chunk(batches.clone(), column)).collect()
    }

    fn chunk(&self, batches: Range<usize>, column: usize) -> Outcome<Chunk> {
        let mut bytes = TrackedWrite::new(Vec::new());
        let pages = Box::new(SerializedPageWriter::new(&mut bytes));
        let mut writer = get_column_writer(self.columns[column].clone(), self.properties.clone(), pages);
        for batch in batches {
            let write = |cells: Cells, rows| write_cells(&mut writer, cells, rows, self.types[column]);
            self.spool.with_cells(batch, column, write)?.map_err(failure)?;
        }
        let summary = writer.close().map_err(failure)?;
        Ok((bytes.into_inner().map_err(failure)?.into(), summary))
    }
}

fn write_cells(writer: &mut ColumnWriter, cells: Cells, rows: usize, stored: StoredType) -> Result<usize> {
    const FITS: &str = "the type was chosen to fit every cell";
    let all = (0..rows).map(|row| cells.get(row));
    let levels: Vec<i16> = match cells {
        Cells::Slots(slots, _) => slots.iter().map(|slot| i16::from(!slot.is_empty())).collect(),
        _ => all.clone().map(|datum| i16::from(!matches!(datum, Datum::Empty))).collect(),
    };
    let (filled, levels) = (all.filter(|datum| !matches!(datum, Datum::Empty)), Some(&levels[..]));
    let integers = filled.clone().map(|datum| types::integer(datum, stored).expect(FITS));
    let floats = filled.clone().map(|datum| types::float(datum).expect(FITS));
    let parsed =
        matches!(stored, StoredType::INT64 | StoredType::Float64).then(|| short_numbers(cells)).flatten();
    match writer {
        ColumnWriter::Int64ColumnWriter(to) if let Some(numbers) = parsed => {
            to.write_batch(&Vec::from_iter(numbers.into_iter().map(|whole| whole as i64)), levels, None)
        }
        ColumnWriter::DoubleColumnWriter(to) if let Some(numbers) = parsed => {
            to.write_batch(&numbers, levels, None)
        }
        ColumnWriter::ByteArrayColumnWriter(to)
            if let Cells::Slots(slots, bytes) = cells
                && slots.iter().all(is_text) =>
        {
            let texts = slots.iter().filter(|slot| !slot.is_empty()).map(|slot| slot.text(bytes));
            to.write_batch(&arrays(texts, |text, buffer| buffer.extend_from_slice(text)), levels, None)
        }
        ColumnWriter::BoolColumnWriter(to) => {
            to.write_batch(&Vec::from_iter(integers.map(|bit| bit != 0)), levels, None)
        }
        ColumnWriter::Int32ColumnWriter(to) => {
            to.write_batch(&Vec::from_iter(integers.map(|wide| wide as i32)), levels, None)
        }
        ColumnWriter::Int64ColumnWriter(to) => {
            to.write_batch(&Vec::from_iter(integers.map(|wide| wide as i64)), levels, None)
        }
        ColumnWriter::FloatColumnWriter(to) => {
            to.write_batch(&Vec::from_iter(floats.map(|wide| wide as f32)), levels, None)
        }
        ColumnWriter::DoubleColumnWriter(to) => to.write_batch(&Vec::from_iter(floats), levels, None),
        ColumnWriter::ByteArrayColumnWriter(to) => {
            to.write_batch(&arrays(filled, print_exactly), levels, None)
        }
        ColumnWriter::FixedLenByteArrayColumnWriter(to) => {
            let arrays = arrays(integers, |integer, bytes| bytes.extend(integer.to_be_bytes()));
            to.write_batch(&Vec::from_iter(arrays.into_iter().map(Into::into)), levels, None)
        }
        ColumnWriter::Int96ColumnWriter(_) => unreachable!("no column is given this type"),
    }
}

fn is_text(slot: &Slot) -> bool {
    slot.is_empty() || matches!(slot.kind(), kind::TEXT | kind::CELL)
}

/// The filled cells as numbers, if they are all spelled in so few digits that floats hold them exactly.
fn short_numbers(cells: Cells) -> Option<Vec<f64>> {
    let Cells::Slots(slots, bytes) = cells else { return None };
    slots.iter().all(|slot| is_text(slot) && slot.inline_length().is_some()).then_some(())?;
    let numbers = read_slots(slots, bytes).numbers;
    let filled = Vec::from_iter(
        numbers.into_iter().zip(slots).filter(|(_, slot)| !slot.is_empty()).map(|(number, _)| number),
    );
    filled.iter().all(|number| number.is_finite()).then_some(filled)
}

/// The bytes that `put` gives for each value, all in one buffer.
fn arrays<T>(values: impl Iterator<Item = T>, put: impl Fn(T, &mut Vec<u8>)) -> Vec<ByteArray> {
    let (mut buffer, mut ends) = (Vec::new(), vec![0]);
    for value in values {
        put(value, &mut buffer);
        ends.push(buffer.len());
    }
    let buffer = Bytes::from(buffer);
    ends.windows(2).map(|pair| buffer.slice(pair[0]..pair[1]).into()).collect()
}

fn field(name: &str, stored: StoredType) -> Result<Type> {
    use StoredType::*;
    let unit = |decimals| match decimals {
        3 => TimeUnit::MILLIS,
        6 => TimeUnit::MICROS,
        _ => TimeUnit::NANOS,
    };
    let whole = |is_short| if is_short { Physical::INT32 } else { Physical::INT64 };
    let (physical, logical) = match stored {
        Boolean => (Physical::BOOLEAN, None),
        Integer { bits, is_signed } => (whole(bits < 64), Some(LogicalType::integer(bits as i8, is_signed))),
        Float16 | Float32 => (Physical::FLOAT, None),
        Float64 => (Physical::DOUBLE, None),
        Decimal { precision, scale } => (
            if precision > 18 { Physical::FIXED_LEN_BYTE_ARRAY } else { whole(precision <= 9) },
            Some(LogicalType::decimal(scale.into(), precision.into())),
        ),
        Date => (Physical::INT32, Some(LogicalType::Date)),
        Timestamp { decimals, is_utc } => {
            (Physical::INT64, Some(LogicalType::timestamp(is_utc, unit(decimals))))
        }
        TimeOfDay { decimals, is_utc } => {
            (whole(decimals == 3), Some(LogicalType::time(is_utc, unit(decimals))))
        }
        Uuid => (Physical::FIXED_LEN_BYTE_ARRAY, Some(LogicalType::Uuid)),
        Json => (Physical::BYTE_ARRAY, Some(LogicalType::Json)),
        Text | Binary | Interval => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
    };
    let mut field = Type::primitive_type_builder(name, physical)
        .with_repetition(Repetition::OPTIONAL)
        .with_logical_type(logical);
    if physical == Physical::FIXED_LEN_BYTE_ARRAY {
        field = field.with_length(size_of::<i128>() as i32);
    }
    if let Decimal { precision, scale } = stored {
        field = field.with_precision(precision.into()).with_scale(scale.into());
    }
    field.build()
}

fn failure(error: ParquetError) -> Fault {
    Fault::error(format!("cannot write the table as Parquet: {error}"))
}
