//! A table's header, as the writers see it.

use super::Look;
use crate::column::{Schema, StoredType};

/// What is known of a table before its rows.
#[derive(Clone, Default)]
pub struct Layout {
    pub names: Vec<String>,
    /// False for a sheet without column headings.
    pub has_header: bool,
    /// The number or date pattern of each column that has one.
    pub patterns: Vec<Option<String>>,
    /// The type of each column that came from a Parquet file, or whose formula has one.
    pub stored_types: Vec<Option<StoredType>>,
    /// Whether each value is sure to say what type it has, as a cell of delimited text does not.
    pub states_types: bool,
    pub look: Look,
}

impl Layout {
    pub fn of(schema: &Schema) -> Layout {
        Layout {
            names: schema.names().map(str::to_owned).collect(),
            has_header: schema.has_header,
            patterns: schema.fields.iter().map(|field| field.pattern.clone()).collect(),
            stored_types: schema
                .fields
                .iter()
                .map(|field| field.stored_type.or(field.data_type.stored_type()))
                .collect(),
            states_types: false,
            look: Look::default(),
        }
    }

    pub(super) fn stored_type(&self, column: usize) -> Option<StoredType> {
        self.stored_types.get(column).copied().flatten()
    }
}
