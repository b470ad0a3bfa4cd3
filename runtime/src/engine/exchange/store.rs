//! Keeps packed rows: in memory while the budget allows, and otherwise in a temporary file.

use std::borrow::Cow;
use std::io;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::base::fault::{Fault, Outcome};
use crate::base::memory::{MemoryPool, Reservation};
use crate::base::os::files::{self, File};
use crate::column::Batch;
use crate::column::packed::{self, Packer, Unpacked};

/// Where one operator keeps its segments.
pub struct Store {
    memory: MemoryPool,
    /// Made when it is first needed. It has no name, so it goes with the process.
    file: OnceLock<io::Result<File>>,
    length: AtomicU64,
}

/// Some packed rows.
pub enum Segment {
    InMemory(Box<[u8]>, #[allow(dead_code)] Reservation),
    OnDisk { offset: u64, length: usize },
}

impl Store {
    pub fn new(memory: &MemoryPool) -> Self {
        Self { memory: memory.clone(), file: OnceLock::new(), length: AtomicU64::new(0) }
    }

    pub fn put(&self, bytes: &[u8]) -> Outcome<Segment> {
        let mut reservation = self.memory.reservation();
        if reservation.try_resize(bytes.len()) {
            return Ok(Segment::InMemory(bytes.into(), reservation));
        }
        let offset = self.length.fetch_add(bytes.len() as u64, Relaxed);
        files::write_all_at(self.file()?, bytes, offset).map_err(|error| cannot_spill(&error))?;
        Ok(Segment::OnDisk { offset, length: bytes.len() })
    }

    /// Keeps all the rows of a batch, each under its number.
    pub fn put_rows(&self, batch: &Batch, numbers: &[u32]) -> Outcome<Segment> {
        self.put_some(batch, &Vec::from_iter(0..batch.rows as u32), numbers)
    }

    /// As `put_rows`, for only these rows.
    pub fn put_some(&self, batch: &Batch, rows: &[u32], numbers: &[u32]) -> Outcome<Segment> {
        let mut bytes = Vec::with_capacity(rows.len() * 16);
        Packer::new(batch).pack(rows, numbers, &mut bytes);
        self.put(&bytes)
    }

    /// Keeps a whole block.
    pub fn put_block(&self, block: &Batch) -> Outcome<Segment> {
        self.put_rows(block, &Vec::from_iter(0..block.rows as u32))
    }

    /// The rows of some segments, one after another.
    pub fn read<'a>(&self, segments: impl IntoIterator<Item = &'a Segment>) -> Outcome<Unpacked> {
        let bytes = |segment: &'a Segment| match *segment {
            Segment::InMemory(ref bytes, _) => Ok(Cow::Borrowed(&bytes[..])),
            Segment::OnDisk { offset, length } => {
                let mut bytes = vec![0; length];
                files::read_exact_at(self.file()?, &mut bytes, offset)
                    .map_err(|error| cannot_spill(&error))?;
                Ok(Cow::Owned(bytes))
            }
        };
        let packs = segments.into_iter().map(bytes).collect::<Outcome<Vec<_>>>()?;
        Ok(packed::unpack(packs.iter().map(|pack| &pack[..])))
    }

    fn file(&self) -> Outcome<&File> {
        self.file
            .get_or_init(files::temporary_file)
            .as_ref()
            .map_err(|error| cannot_spill(&error.kind().into()))
    }
}

fn cannot_spill(error: &io::Error) -> Fault {
    Fault::io("keep rows in the temporary folder", error).hint(format!(
"the job is larger than its memory; free some disk space, set `{}` to another folder, or raise `--memory`", files::TEMPORARY_VARIABLE))
}
