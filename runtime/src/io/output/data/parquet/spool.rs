//! Keeps batches until their columns' types are known: the first in memory, the rest in a temporary file.

use std::borrow::Cow;
use std::ops::Range;

use crate::base::fault::{Fault, Outcome};
use crate::base::os::files::{self, File};
use crate::column::{Batch, Cells, Logical, Slot};

const BYTES_IN_MEMORY: usize = 16 << 20;

/// A row group ends once it has this many rows, or its cells take this many bytes.
const GROUP_ROWS: usize = 120_000;
const GROUP_BYTES: usize = 64 << 20;

/// A batch with each column compressed.
pub struct Packed {
    rows: usize,
    unpacked_size: usize,
    columns: Vec<(Storage, Range<usize>)>,
    bytes: Vec<u8>,
}

/// Which kind of [`Cells`] a packed column had.
#[derive(Clone, Copy)]
enum Storage {
    Numbers,
    Integers(Logical),
    /// The long text follows the slots.
    Slots,
}

pub fn pack(batch: &Batch) -> Packed {
    let mut packed = Packed { rows: batch.rows, unpacked_size: 0, columns: Vec::new(), bytes: Vec::new() };
    for column in batch.columns.iter().flatten() {
        let (storage, bytes): (_, Cow<[u8]>) = match column.cells() {
            Cells::Numbers(numbers) => (Storage::Numbers, bytemuck::cast_slice(numbers).into()),
            Cells::Integers(logical, integers) => {
                (Storage::Integers(logical), bytemuck::cast_slice(integers).into())
            }
            Cells::Slots(slots, bytes) => {
                let mut long_text = Vec::new();
                let moved = |slot: &Slot| match slot.inline_length() {
                    Some(_) => slot.0,
                    None => Slot::encode(slot.decode(bytes), &mut long_text).0,
                };
                let mut all = slots.iter().map(moved).collect::<Vec<_>>().into_flattened();
                all.append(&mut long_text);
                (Storage::Slots, all.into())
            }
        };
        let start = packed.bytes.len();
        packed.unpacked_size += bytes.len();
        packed.bytes.extend(lz4_flex::block::compress_prepend_size(&bytes));
        packed.columns.push((storage, start..packed.bytes.len()));
    }
    packed
}

/// The batches of a table, in order.
#[derive(Default)]
pub struct Spool {
    /// Each batch, and the offset of its bytes if they have gone to the file.
    batches: Vec<(Packed, Option<u64>)>,
    size: usize,
    file: Option<File>,
    file_length: u64,
}

impl Spool {
    pub fn push(&mut self, mut packed: Packed) -> Outcome {
        self.size += packed.bytes.len();
        let offset = (self.size > BYTES_IN_MEMORY).then_some(self.file_length);
        if let Some(offset) = offset {
            let (file, bytes) =
                (self.file.take().map_or_else(files::temporary_file, Ok), std::mem::take(&mut packed.bytes));
            files::write_all_at(self.file.insert(file.map_err(failure)?), &bytes, offset).map_err(failure)?;
            self.file_length += bytes.len() as u64;
        }
        self.batches.push((packed, offset));
        Ok(())
    }

    /// The batches of each row group.
    pub fn groups(&self) -> Vec<Range<usize>> {
        let (mut groups, mut start, mut rows, mut size) = (Vec::new(), 0, 0, 0);
        for (end, (batch, _)) in (1..).zip(&self.batches) {
            (rows, size) = (rows + batch.rows, size + batch.unpacked_size);
            if rows >= GROUP_ROWS || size >= GROUP_BYTES || end == self.batches.len() {
                groups.push(start..end);
                (start, rows, size) = (end, 0, 0);
            }
        }
        groups
    }

    /// Calls `visit` with one column of one batch, and its number of rows.
    pub fn with_cells<T>(
        &self,
        batch: usize,
        column: usize,
        visit: impl FnOnce(Cells, usize) -> T,
    ) -> Outcome<T> {
        let (packed, offset) = &self.batches[batch];
        let (storage, range) = packed.columns[column].clone();
        let compressed: Cow<[u8]> = match self.file.as_ref().zip(*offset) {
            Some((file, offset)) => {
                let mut bytes = vec![0; range.len()];
                files::read_exact_at(file, &mut bytes, offset + range.start as u64).map_err(failure)?;
                bytes.into()
            }
            None => packed.bytes[range].into(),
        };
        let bytes = lz4_flex::block::decompress_size_prepended(&compressed)
            .map_err(|error| failure(std::io::Error::other(error)))?;
        let (words, rows) = (bytes.as_chunks().0.iter().copied(), packed.rows);
        Ok(match storage {
            Storage::Numbers => {
                visit(Cells::Numbers(&words.map(f64::from_ne_bytes).collect::<Vec<_>>()), rows)
            }
            Storage::Integers(logical) => {
                visit(Cells::Integers(logical, &words.map(i64::from_ne_bytes).collect::<Vec<_>>()), rows)
            }
            Storage::Slots => {
                let (slots, long_text) = bytes.split_at(rows * size_of::<Slot>());
                visit(
                    Cells::Slots(
                        &slots.as_chunks().0.iter().copied().map(Slot).collect::<Vec<_>>(),
                        long_text,
                    ),
                    rows,
                )
            }
        })
    }
}

fn failure(error: std::io::Error) -> Fault {
    Fault::io("keep rows for a Parquet file in the temporary folder", &error)
}
