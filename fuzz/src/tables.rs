//! Any file must be refused or read, and what is read must not depend on which columns are asked for.

use std::io::Write;
use std::sync::Arc;

use tgn_runtime::io::input::{Input, Piece, ReadOptions};

use crate::cells;

/// Reads `bytes` as a file whose name ends in `suffix`: with every guess left to the reader, then with none.
pub fn read(suffix: &str, bytes: &[u8]) {
    let mut file = tempfile::Builder::new().suffix(suffix).tempfile().expect("a temporary file can be made");
    file.write_all(bytes).expect("a temporary file can be written");
    let explicit = ReadOptions {
        encoding: Some("utf-8".to_owned()),
        separator: Some(b','),
        no_trim: true,
        skip: Some(1),
        columns: Some(["a", "b", "c"].map(String::from).into()),
        na: vec!["-".to_owned()],
        ..ReadOptions::default()
    };
    let nested = ReadOptions { records: Some("a.0".to_owned()), ..ReadOptions::default() };
    let rewritten = ReadOptions {
        is_spaced: bytes.len() % 2 == 0,
        quote: Some(Some(b'\'')),
        has_escapes: Some(true),
        comment: Some(b'#'),
        header: Some(bytes.len() % 3),
        rows: Some(20),
        rejects: Some("never written".into()),
        ..ReadOptions::default()
    };
    for options in [ReadOptions::default(), explicit, nested, rewritten] {
        if let Ok(input) = Input::open(file.path(), &options, &[], &Arc::default()) {
            check(&input);
        }
    }
}

/// Reads `bytes` as Parquet. Damage to one column does not show in another, so only the cells are checked.
pub fn read_parquet(bytes: &[u8]) {
    let mut file = tempfile::Builder::new().suffix(".parquet").tempfile().expect("a temporary file can be made");
    file.write_all(bytes).expect("a temporary file can be written");
    let Ok(input) = Input::open(file.path(), &ReadOptions::default(), &[], &Arc::default()) else { return };
    for Piece { batch, .. } in scan(&input, &vec![true; input.names().len()]) {
        batch.columns.iter().flatten().for_each(cells::check_numbers);
    }
}

fn check(input: &Input) {
    let width = input.names().len();
    let Some(last) = width.checked_sub(1) else { return };
    let whole = scan(input, &vec![true; width]);
    for Piece { batch, .. } in &whole {
        for column in batch.columns.iter().flatten() {
            assert_eq!(column.rows(), batch.rows);
            cells::check_numbers(column);
        }
    }

    let narrow = scan(input, &(0..width).map(|index| index == last).collect::<Vec<_>>());
    let [whole, narrow] = [&whole, &narrow].map(|pieces| {
        let filled = pieces.iter().filter(|piece| piece.batch.rows > 0);
        let cells: Vec<_> = filled.flat_map(|piece| piece.batch.column(last).iter()).collect();
        (cells, pieces.iter().any(|piece| piece.fault.is_some()))
    });
    assert_eq!(whole, narrow, "a column reads the same alone as with the others");
}

/// The pieces up to the first fault, which is where a run would stop.
fn scan(input: &Input, needed: &[bool]) -> Vec<Piece> {
    let mut pieces = Vec::new();
    let Ok(scan) = input.scan(needed, true) else { return pieces };
    while let Some(piece) = scan.next() {
        assert_eq!(piece.number, pieces.len() as u64);
        let has_failed = piece.fault.is_some();
        pieces.push(piece);
        if has_failed {
            break;
        }
    }
    pieces
}
