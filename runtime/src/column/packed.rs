//! Rows as plain bytes, about as few as they took in a text file. This is how operators keep many rows, in
//! memory or on disk.
//!
//! ```text
//! counts    of rows, lists and columns
//! numbers   two bytes for each row: its number in the block that it belongs to
//! lists     the origins of the rows; the columns of one file share a list
//! columns   each: its kind, its list and its shift from that, then its cells
//! padding   so that a slot can be loaded whole
//! ```

use std::sync::Arc;

use super::{Batch, Cells, Column, Contents, Data, Logical, Origins, Slot};

/// The most rows that two bytes can number.
pub const MOST_ROWS: usize = 1 << 16;

const ABSENT: u8 = 0;
const NUMBERS: u8 = 1;
/// Plus the logical type.
const INTEGERS: u8 = 2;
/// Plus a bit for each of the contents.
const SLOTS: u8 = 8;

const NO_LIST: u64 = u64::MAX;

/// Packs any rows of one batch.
pub struct Packer<'a> {
    batch: &'a Batch,
    lists: Vec<Vec<u64>>,
    /// For each column, its list and its shift.
    origins: Vec<[u64; 2]>,
}

/// Rows that have been unpacked.
#[derive(Default)]
pub struct Unpacked {
    pub batch: Batch,
    /// The number that each row was packed with.
    pub numbers: Vec<u32>,
}

impl<'a> Packer<'a> {
    pub fn new(batch: &'a Batch) -> Self {
        let mut lists: Vec<Vec<u64>> = Vec::new();
        let mut place = |column: &Column| {
            let bits = column.store.origins.bits(column.rows.clone());
            let shift = |known: &Vec<u64>| {
                let shift = bits.first()?.wrapping_sub(known[0]);
                bits.iter()
                    .zip(known)
                    .fold(true, |all, (own, theirs)| all & (own.wrapping_sub(*theirs) == shift))
                    .then_some(shift)
            };
            let shared = lists.last().and_then(shift);
            lists.extend(shared.is_none().then_some(bits));
            [lists.len() as u64 - 1, shared.unwrap_or(0)]
        };
        let known =
            |column: &'a Option<Column>| column.as_ref().filter(|column| !column.store.origins.are_unknown());
        let origins =
            batch.columns.iter().map(|column| known(column).map_or([NO_LIST, 0], &mut place)).collect();
        Self { batch, lists, origins }
    }

    /// Replaces `out` with these rows, each under the number at the same place in `numbers`.
    pub fn pack(&self, rows: &[u32], numbers: &[u32], out: &mut Vec<u8>) {
        out.clear();
        put_words(
            out,
            [rows.len(), self.lists.len(), self.origins.len()].into_iter().map(|count| count as u64),
        );
        put_all(out, numbers.iter().map(|&number| (number as u16).to_le_bytes()));
        let mut picked = Vec::new();
        self.lists.iter().for_each(|list| put_words(out, rows.iter().map(|&row| list[row as usize])));
        for (column, origins) in self.batch.columns.iter().zip(&self.origins) {
            out.push(column.as_ref().map_or(ABSENT, kind_of));
            let Some(column) = column else { continue };
            put_words(out, origins.iter().copied());
            match column.cells() {
                Cells::Numbers(numbers) => {
                    put_words(out, rows.iter().map(|&row| numbers[row as usize].to_bits()))
                }
                Cells::Integers(_, integers) => {
                    put_words(out, rows.iter().map(|&row| integers[row as usize] as u64))
                }
                Cells::Slots(slots, bytes) => {
                    // Picked first, so that the processor waits for many far slots at once.
                    for rows in rows.chunks(256) {
                        picked.clear();
                        picked.extend(rows.iter().map(|&row| slots[row as usize]));
                        Slot::write_packed(&picked, bytes, out);
                    }
                }
            }
        }
        out.extend_from_slice(&[0; size_of::<Slot>()]);
    }
}

/// The rows of several packs, one after another. It has the columns that are present in each.
pub fn unpack<'a>(packs: impl Iterator<Item = &'a [u8]>) -> Unpacked {
    let mut readers: Vec<Reader> = packs.map(Reader::new).collect();
    let (rows, width) =
        (readers.iter().map(|reader| reader.rows).sum(), readers.first().map_or(0, |reader| reader.width));
    let mut numbers = Vec::with_capacity(rows);
    readers.iter().for_each(|reader| {
        numbers.extend(reader.numbers.iter().map(|&number| u32::from(u16::from_le_bytes(number))))
    });
    let mut last_list = None;
    let columns = (0..width).map(|_| unpack_column(&mut readers, rows, &mut last_list)).collect();
    Unpacked { batch: Batch { rows, columns }, numbers }
}

/// The origins that the last column had, and where each pack had them.
type SharedList = Option<(Vec<[u64; 2]>, Arc<Vec<u64>>)>;

fn unpack_column(readers: &mut [Reader], rows: usize, last_list: &mut SharedList) -> Option<Column> {
    let kinds: Vec<u8> = readers.iter_mut().map(|reader| reader.take(1)[0]).collect();
    if kinds.contains(&ABSENT) {
        readers.iter_mut().zip(kinds).for_each(|(reader, kind)| reader.skip_column(kind));
        return None;
    }
    let places: Vec<[u64; 2]> = readers.iter_mut().map(|reader| [0; 2].map(|_| reader.word())).collect();
    let origins = origins_of(readers, places, rows, last_list);
    let data = match kinds[0] {
        first if first >= SLOTS || kinds.iter().any(|&kind| kind != first) => slots_of(readers, &kinds, rows),
        NUMBERS => Data::Numbers(words_of(readers, rows, f64::from_bits)),
        integers => Data::Integers(
            Logical::ALL[usize::from(integers - INTEGERS)],
            words_of(readers, rows, |word| word as i64),
        ),
    };
    Some(Column::new(data, origins))
}

fn origins_of(readers: &[Reader], places: Vec<[u64; 2]>, rows: usize, last_list: &mut SharedList) -> Origins {
    if places.iter().all(|[list, _]| *list == NO_LIST) {
        return Origins::default();
    }
    if let Some((known, bits)) = last_list {
        let shift = places[0][1].wrapping_sub(known[0][1]);
        if places
            .iter()
            .zip(&*known)
            .all(|(own, theirs)| own[0] != NO_LIST && *own == [theirs[0], theirs[1].wrapping_add(shift)])
        {
            return Origins::Listed { bits: bits.clone(), shift };
        }
    }
    let mut bits = Vec::with_capacity(rows);
    for (reader, &[list, shift]) in readers.iter().zip(&places) {
        match list {
            NO_LIST => bits.resize(bits.len() + reader.rows, 0),
            _ => bits.extend(
                words(&reader.lists[list as usize * reader.rows * 8..][..reader.rows * 8])
                    .map(|word| word.wrapping_add(shift)),
            ),
        }
    }
    Origins::Listed { bits: last_list.insert((places, Arc::new(bits))).1.clone(), shift: 0 }
}

fn words_of<T>(readers: &mut [Reader], rows: usize, from_bits: impl Fn(u64) -> T) -> Vec<T> {
    let mut cells = Vec::with_capacity(rows);
    readers.iter_mut().for_each(|reader| cells.extend(words(reader.take(reader.rows * 8)).map(&from_bits)));
    cells
}

/// Slots can hold the cells of packs of any kinds.
fn slots_of(readers: &mut [Reader], kinds: &[u8], rows: usize) -> Data {
    let (mut slots, mut bytes, mut flags) = (Vec::with_capacity(rows), Vec::new(), 0);
    for (reader, &kind) in readers.iter_mut().zip(kinds) {
        let count = reader.rows;
        if kind >= SLOTS {
            let mut rest = reader.rest;
            slots.extend((0..count).map(|_| Slot::read_packed(&mut rest, &mut bytes)));
            (reader.rest, flags) = (rest, flags | kind);
            continue;
        }
        let bits = words(reader.take(count * 8));
        let column = match kind {
            NUMBERS => Column::from_numbers(bits.map(f64::from_bits).collect()),
            _ => Column::from_integers(
                Logical::ALL[usize::from(kind - INTEGERS)],
                bits.map(|word| word as i64).collect(),
                Origins::default(),
            ),
        };
        slots.extend(column.iter().map(|datum| Slot::encode(datum, &mut bytes)));
        flags |= if kind == NUMBERS { 2 } else { 4 };
    }
    Data::Slots {
        slots,
        bytes: Arc::new(bytes),
        contents: Contents { failures: flags & 1 != 0, numbers: flags & 2 != 0, integers: flags & 4 != 0 },
    }
}

fn kind_of(column: &Column) -> u8 {
    match column.store.data {
        Data::Numbers(_) => NUMBERS,
        Data::Integers(logical, _) => INTEGERS + logical as u8,
        Data::Slots { contents: Contents { failures, numbers, integers }, .. } => {
            SLOTS | u8::from(failures) | u8::from(numbers) << 1 | u8::from(integers) << 2
        }
    }
}

/// One pack, while its columns are being read.
struct Reader<'a> {
    rows: usize,
    width: usize,
    numbers: &'a [[u8; 2]],
    lists: &'a [u8],
    rest: &'a [u8],
}

impl<'a> Reader<'a> {
    fn new(pack: &'a [u8]) -> Self {
        let mut reader = Reader { rows: 0, width: 0, numbers: &[], lists: &[], rest: pack };
        let [rows, lists, width] = [0; 3].map(|_| reader.word() as usize);
        Reader {
            rows,
            width,
            numbers: reader.take(rows * 2).as_chunks().0,
            lists: reader.take(lists * rows * 8),
            rest: reader.rest,
        }
    }

    fn take(&mut self, length: usize) -> &'a [u8] {
        self.rest.split_off(..length).expect("a pack is as long as its counts say")
    }

    /// Passes what follows a column's kind.
    fn skip_column(&mut self, kind: u8) {
        match kind {
            ABSENT => {}
            SLOTS.. => {
                self.take(16);
                let mut bytes = Vec::new();
                (0..self.rows).for_each(|_| _ = Slot::read_packed(&mut self.rest, &mut bytes));
            }
            _ => _ = self.take(16 + self.rows * 8),
        }
    }

    fn word(&mut self) -> u64 {
        words(self.take(8)).sum()
    }
}

fn words(bytes: &[u8]) -> impl Iterator<Item = u64> {
    bytes.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word))
}

fn put_words(out: &mut Vec<u8>, words: impl ExactSizeIterator<Item = u64>) {
    put_all(out, words.map(u64::to_le_bytes));
}

fn put_all<const N: usize>(out: &mut Vec<u8>, items: impl ExactSizeIterator<Item = [u8; N]>) {
    let start = out.len();
    out.resize(start + items.len() * N, 0);
    out[start..].as_chunks_mut().0.iter_mut().zip(items).for_each(|(place, item)| *place = item);
}
