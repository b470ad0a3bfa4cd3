//! The sizes past which tgn refuses a job. docs/limits.md lists them for users.

/// Levels of nesting, in a program or in JSON.
pub const NESTING: usize = 200;
pub const SOURCE_BYTES: usize = 16 << 20;
pub const COLUMNS: usize = 100_000;
pub const EXCEL_COLUMNS: usize = 16_384;
pub const ROW_BYTES: usize = 64 << 20;
/// Cells on the sheet, or items in one list.
pub const CELLS: usize = 200_000_000;
pub const SCENARIOS: usize = 1_000_000;
/// The size of a file that is dropped on the live page.
pub const UPLOAD_BYTES: u64 = 1 << 30;
/// The length of one computed string.
pub const TEXT_BYTES: usize = 1 << 30;
/// Rows of a table in memory are numbered with 32 bits, and one number means "no row".
pub const ROWS_IN_MEMORY: usize = u32::MAX as usize - 1;
/// The stack of a program that recurses: room for 100,000 calls with 2 KiB of variables each.
pub const STACK_BYTES: usize = 256 << 20;
