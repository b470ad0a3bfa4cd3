//! The formats that other programs read.

pub mod delimited;
pub mod excel_csv;
pub mod json;
pub mod numeric_cells;
pub mod parquet;
pub mod xlsx;
