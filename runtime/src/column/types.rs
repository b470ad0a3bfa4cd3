//! The types of columns.

use serde::{Deserialize, Serialize};

use crate::value::Datum;

/// What a schema promises of a column: each of its cells is of this type, or is empty, or has failed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum DataType {
    /// Cells of a text file, or strings.
    Text,
    Float,
    Integer,
    Boolean,
    Date,
    Time,
    /// No promise: each cell has its own type.
    #[default]
    Any,
}

impl DataType {
    /// The type of a column that holds the cells of both.
    pub fn union(self, other: DataType) -> DataType {
        if self == other { self } else { DataType::Any }
    }

    /// The type in a Parquet file that suits such a column, unless only its cells can tell.
    pub fn stored_type(self) -> Option<StoredType> {
        match self {
            DataType::Float => Some(StoredType::Float64),
            DataType::Integer => Some(StoredType::INT64),
            DataType::Boolean => Some(StoredType::Boolean),
            DataType::Date => Some(StoredType::Date),
            DataType::Time => Some(StoredType::Timestamp { decimals: 6, is_utc: false }),
            DataType::Text | DataType::Any => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            DataType::Text => "text",
            DataType::Float => "number",
            DataType::Integer => "integer",
            DataType::Boolean => "boolean",
            DataType::Date => "date",
            DataType::Time => "time",
            DataType::Any => "any",
        }
    }
}

/// The type that a Parquet file gives a column, which it keeps when it is written as Parquet again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StoredType {
    Boolean,
    Integer {
        bits: u8,
        is_signed: bool,
    },
    Float16,
    Float32,
    Float64,
    Decimal {
        precision: u8,
        scale: u8,
    },
    Date,
    /// `decimals` is how many its seconds have: 3, 6 or 9.
    Timestamp {
        decimals: u8,
        is_utc: bool,
    },
    TimeOfDay {
        decimals: u8,
        is_utc: bool,
    },
    Interval,
    Text,
    Json,
    Uuid,
    Binary,
}

impl StoredType {
    pub const INT64: StoredType = StoredType::Integer { bits: 64, is_signed: true };

    /// What a schema can promise of its cells. Those of some types are spelled if they are too large or too fine.
    pub fn data_type(self) -> DataType {
        use StoredType::*;
        match self {
            Boolean => DataType::Boolean,
            Integer { bits: 64, is_signed: false } | Timestamp { decimals: 9, .. } => DataType::Any,
            Integer { .. } => DataType::Integer,
            Float16 | Float32 | Float64 => DataType::Float,
            Date => DataType::Date,
            Timestamp { .. } => DataType::Time,
            Decimal { .. } | TimeOfDay { .. } | Interval | Text | Json | Uuid | Binary => DataType::Text,
        }
    }
}

/// The logical type of a cell that is stored as a 64-bit integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Logical {
    Integer,
    Boolean,
    Date,
    Time,
}

/// The empty cell in a column of 64-bit integers. A column that has this very integer is stored as slots.
pub const NULL: i64 = i64::MIN;

impl Logical {
    /// In the order of their codes.
    pub const ALL: [Logical; 4] = [Logical::Integer, Logical::Boolean, Logical::Date, Logical::Time];

    /// The type and the integer that store a value, if any do.
    #[inline(always)]
    pub fn encode(datum: Datum) -> Option<(Logical, i64)> {
        match datum {
            Datum::Integer(integer) => Some((Logical::Integer, integer)),
            Datum::Boolean(truth) => Some((Logical::Boolean, truth.into())),
            Datum::Date(days) => Some((Logical::Date, days.into())),
            Datum::Time(time) => Some((Logical::Time, time)),
            Datum::Empty | Datum::Number(_) | Datum::Text(_) | Datum::Cell(..) | Datum::Failed(_) => None,
        }
    }

    #[inline(always)]
    pub fn decode(self, integer: i64) -> Datum<'static> {
        match self {
            Logical::Integer => Datum::Integer(integer),
            Logical::Boolean => Datum::Boolean(integer != 0),
            Logical::Date => Datum::Date(integer as i32),
            Logical::Time => Datum::Time(integer),
        }
    }

    pub fn data_type(self) -> DataType {
        match self {
            Logical::Integer => DataType::Integer,
            Logical::Boolean => DataType::Boolean,
            Logical::Date => DataType::Date,
            Logical::Time => DataType::Time,
        }
    }
}
