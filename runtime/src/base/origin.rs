//! Where a cell came from: its file, line and column, in one word.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

/// The place of a cell: a registered column of a file in the high 24 bits, and a line of that file in the low 38.
/// The two bits between them say that the whole line is meant, and that the file stores its values with types.
#[repr(transparent)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Origin(u64);

const LINE_BITS: u32 = 40;
const WHOLE_LINE: u64 = 1 << (LINE_BITS - 1);
const TYPED: u64 = WHOLE_LINE >> 1;

impl Origin {
    pub const UNKNOWN: Origin = Origin(0);

    /// Marks a date that a formula gave where the compiler expected a number. It can be written, sorted and
    /// grouped, but must never become a program's value.
    pub const UNEXPECTED_DATE: Origin = Origin(TYPED | WHOLE_LINE);

    /// `source` comes from `Reporter::register_column`; lines count from 1.
    pub fn new(source: u32, line: u64) -> Self {
        Self(u64::from(source) << LINE_BITS | line)
    }

    /// The same place, in a file whose cells need not be text. See `column::typed`.
    pub fn typed(self) -> Self {
        Self(self.0 | TYPED)
    }

    /// Whether this marks a typed cell that stands for many, such as their greatest, and so has no place.
    pub fn is_summary(self) -> bool {
        self.0 >> LINE_BITS == 0 && self.is_typed()
    }

    /// What the origin says of a value's kind, without its place.
    pub fn summary(self) -> Self {
        Self(self.0 & (TYPED | WHOLE_LINE))
    }

    pub fn untyped(self) -> Self {
        Self(self.0 & !TYPED)
    }

    #[inline]
    pub fn is_typed(self) -> bool {
        self.0 & TYPED != 0
    }

    /// The cell's line, for an error that is no one cell's fault.
    pub fn line_only(self) -> Self {
        if self == Self::UNKNOWN { self } else { Self(self.0 | WHOLE_LINE) }
    }

    #[inline(always)]
    pub fn to_bits(self) -> u64 {
        self.0
    }

    #[inline(always)]
    pub fn from_bits(bits: u64) -> Self {
        Self(bits)
    }

    /// The origin of the cell that many lines further down.
    pub fn below(self, rows: usize) -> Self {
        if self == Self::UNKNOWN { self } else { Self(self.0 + rows as u64) }
    }
}

/// Numbers the columns of all files read so far, from 1, so that an [`Origin`] can name one in few bits.
#[derive(Default)]
pub struct ColumnRegistry {
    numbers: HashMap<(String, String), u32>,
}

impl ColumnRegistry {
    pub fn register(&mut self, file: &str, column: &str) -> u32 {
        let next = self.numbers.len() as u32 + 1;
        *self.numbers.entry((file.to_owned(), column.to_owned())).or_insert(next)
    }

    pub fn describe(&self, origin: Origin) -> String {
        let (source, line) = ((origin.0 >> LINE_BITS) as u32, origin.0 & (TYPED - 1));
        match self.numbers.iter().find(|&(_, &number)| number == source) {
            Some(((file, _), _)) if origin.0 & WHOLE_LINE != 0 => format!("{file}:{line}"),
            Some(((file, column), _)) => format!("{file}:{line}, column `{column}`"),
            None => format!("line {line}"),
        }
    }
}
