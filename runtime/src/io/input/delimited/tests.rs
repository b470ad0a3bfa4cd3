//! One test for each rule of reading delimited text.

use std::io::Write;
use std::sync::{Arc, Mutex};

use crate::base::fault::{DataPlace, Fault, Outcome};
use crate::column::Column;
use crate::io::input::{Input, Piece, Pieces, ReadOptions};
use crate::value::Datum;

pub fn cell_text(column: &Column, row: usize) -> String {
    match column.get(row) {
        Datum::Cell(text, _) => String::from_utf8(text.to_vec()).unwrap(),
        other => {
            assert_eq!(other, Datum::Empty);
            String::new()
        }
    }
}

pub fn line_of(fault: &Fault) -> u64 {
    let Some(DataPlace::Line { line, .. }) = fault.0.place else { panic!("no line in {fault:?}") };
    line
}

/// All the pieces, read by two threads and put in order.
pub fn drain(scan: &dyn Pieces) -> Vec<Piece> {
    let pieces = Mutex::new(Vec::new());
    let work = || std::iter::from_fn(|| scan.next()).for_each(|piece| pieces.lock().unwrap().push(piece));
    std::thread::scope(|scope| {
        scope.spawn(work);
        work();
    });
    let mut pieces = pieces.into_inner().unwrap();
    pieces.sort_by_key(|piece| piece.number);
    assert!(pieces.iter().map(|piece| piece.number).eq(0..pieces.len() as u64));
    pieces
}

fn open(bytes: &[u8], settings: &[(&str, &str)], wanted: &[&str]) -> Outcome<Input> {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    let mut options = ReadOptions::default();
    settings.iter().try_for_each(|(name, value)| options.set(name, value))?;
    let wanted: Vec<String> = wanted.iter().map(|&name| name.into()).collect();
    Input::open(file.path(), &options, &wanted, &Arc::default())
}

fn pieces(input: &Input) -> Vec<Piece> {
    drain(&*input.scan(&vec![true; input.names().len()], false).unwrap())
}

/// The table with `/` between cells and ` // ` between rows, then the lines of warnings and a fault.
fn show(input: Outcome<Input>) -> String {
    let failure = |fault: &Fault| format!("error {}: {}", line_of(fault), fault.0.message);
    let input = match input {
        Ok(input) => input,
        Err(fault) => return failure(&fault),
    };
    let mut rows = vec![input.names().join("/")];
    for piece in pieces(&input) {
        for row in 0..piece.batch.rows {
            let cells = piece.batch.columns.iter().flatten().map(|column| cell_text(column, row));
            rows.push(cells.collect::<Vec<_>>().join("/"));
        }
        rows.extend(piece.warnings.iter().map(|(_, warning)| format!("warning {}", line_of(warning))));
        rows.extend(piece.fault.as_ref().map(failure));
    }
    rows.join(" // ")
}

fn table(bytes: impl AsRef<[u8]>) -> String {
    show(open(bytes.as_ref(), &[], &[]))
}

fn table_with(text: &str, name: &str, value: &str) -> String {
    show(open(text.as_bytes(), &[(name, value)], &[]))
}

#[test]
fn encodings_become_utf8() {
    let text = "\u{FEFF}a,é\n1,ü\n";
    assert_eq!(table(text), "a/é // 1/ü");
    assert_eq!(table(text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>()), "a/é // 1/ü");
    assert_eq!(
        table(text.encode_utf16().skip(1).flat_map(u16::to_le_bytes).collect::<Vec<_>>()),
        "a/é // 1/ü"
    );
    assert_eq!(table(b"a,b\n1,2\n\xC3\xA9,\x80\xE9\n"), "a/b // 1/2 // é/€é // warning 3");
    assert_eq!(show(open(b"a\n\xB1\n", &[("encoding", "latin2")], &[])), "a // ą");
}

#[test]
fn a_large_utf16_file_can_be_scanned_twice() {
    let text = format!("\u{FEFF}a,b\n{}", "1,😀\n".repeat(60_000));
    let input = open(&text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), &[], &[]).unwrap();
    for _ in 0..2 {
        assert_eq!(pieces(&input).iter().map(|piece| piece.batch.rows).sum::<usize>(), 60_000);
    }
}

#[test]
fn the_separator_is_the_one_that_splits_most() {
    assert_eq!(table("a;b\n1,5;2\n"), "a/b // 1,5/2");
    assert_eq!(table("a|b,c\n1|2,3\n"), "a/b,c // 1/2,3");
    assert_eq!(table("a\tb\n\"x,y\"\t\n"), "a/b // x,y/");
    assert_eq!(table("name\nLee, A\nKim\nOde\n"), "name // Lee, A // Kim // Ode");
    assert_eq!(table("at, in;n\nBonn, DE;15\n"), "at, in/n // Bonn, DE/15");
    assert_eq!(table("To: Lee, A\nOn: 3, May\na;b\nx;1,5\ny;2,5\n"), "a/b // x/1,5 // y/2,5");
    assert_eq!(table("id,tags\n1,2;3\n2,4;5\n"), "id/tags // 1/2;3 // 2/4;5");
    assert_eq!(table("Report\nMay\nname, age\nBob, 3\n"), "name/age // Bob/3");
    assert_eq!(table("sep=:\r\na,x:b\r\n1,2:3"), "a,x/b // 1,2/3");
    assert_eq!(table_with("a b c\n1  2\n", "separator", "space"), "a/b/c // 1//2");
}

#[test]
fn blank_rows_are_skipped_but_quoted_ones_are_not() {
    assert_eq!(table("\na,b\r1,2\r\n\r\n , \n\"\",\"\"\n3,4"), "a/b // 1/2 // / // 3/4");
    assert_eq!(table("a\n\"\"\n\n1\n"), "a //  // 1");
}

#[test]
fn quotes_and_spaces() {
    assert_eq!(
        table("a,b\n3\" pipe, \"x,\"\"y\"\"\" \n\"p\"q,\" \n\"\n"),
        "a/b // 3\" pipe/x,\"y\" // \"p\"q/ \n"
    );
    assert_eq!(table("a,b\n1,2\n\"x\ny\",\"z\n4,5\n"), "a/b // 1/2 // error 4: a quote is never closed");
    assert!(table("a,b\n1,\"x\n2,\"y\"\n").starts_with("a/b // error 2: a quote is not closed"));
    assert_eq!(table("\"a,b\n1,2\n"), "error 1: a quote is never closed");
    assert_eq!(table_with("a,b\n 1 , \"2\"\n", "no-trim", ""), "a/b //  1 / \"2\"");
}

#[test]
fn the_header_is_found_below_titles() {
    assert_eq!(table("Report,\n\na,b\n1,2\n"), "a/b // 1/2");
    assert_eq!(show(open(b"Made,today\nUnit Price,b\n1,2\n", &[], &["unit_price"])), "Unit Price/b // 1/2");
    assert!(table("x\n1,5\n2,5\n").starts_with("error 2: cannot tell which line is the header"));
    assert_eq!(table_with("\"x,y\r\na,b\r\n1,2\r\n", "skip", "1"), "a/b // 1/2");
    assert_eq!(table_with("1,2\n3,4\n", "columns", "a, b"), "a/b // 1/2 // 3/4");
    assert_eq!(table("v,v,,v_2,,,\n1,2,3,4,5,,\n"), "v/v_3/column_3/v_2/column_5 // 1/2/3/4/5");
}

#[test]
fn the_top_rows_are_weighed_together() {
    assert_eq!(table("7,2024-01-05\n8,NA\n"), "column_1/column_2 // 7/2024-01-05 // 8/NA");
    assert_eq!(table(",0,1\n0,2.5,3\n"), "column_1/0/1 // 0/2.5/3");
    assert_eq!(table("Harvest\nfarm,2021,2022\nElm,4,5\n"), "farm/2021/2022 // Elm/4/5");
    assert_eq!(table("Probe,T7,\nRate,50,\nt,x,y\n0,1,2\n"), "t/x/y // 0/1/2");
    assert_eq!(table(",Rainfall,\nday,place,mm\n1,Ayr,4\n"), "day/place/mm // 1/Ayr/4");
    assert_eq!(table("# a, b\n# c\nx;y\n1;2\n"), "x/y // 1/2");
    assert_eq!(table("x,y\nr1,1,2\nr2,3,4\n"), "x/y/column_3 // r1/1/2 // r2/3/4");
    assert_eq!(table_with(",Wind,\nday,low,high\n1,2,3\n", "header", "2"), "day/Wind low/Wind high // 1/2/3");
    assert_eq!(table_with("a,b\nc,d\n", "header", "0"), "column_1/column_2 // a/b // c/d");
}

#[test]
fn what_follows_a_table_is_warned_of_or_left_unread() {
    let two = "k,v\na,1\n\nplace,size\nb,2,3\n";
    assert!(table(two).contains("warning 4"));
    assert_eq!(table_with(two, "rows", "1"), "k/v // a/1");
    assert_eq!(table("k,v\na,1\nk,v\n"), "k/v // a/1 // k/v // warning 3");
    assert_eq!(table("k,v,w\na,\",1\nb,\",2\n"), "k/v/w // a/,1\nb,/2 // warning 2");
}

#[test]
fn other_notations_are_recognised_only_beyond_doubt() {
    assert_eq!(table("k,v\n1,\"a \\\"b\\\", c\"\n"), "k/v // 1/a \"b\", c");
    assert_eq!(table("k,v\n1,\"c:\\\"\n"), "k/v // 1/c:\\");
    assert_eq!(table("'k','v'\n1,'a, b'\n"), "k/v // 1/a, b");
    assert_eq!(table("k,v\n1,'tis\n"), "k/v // 1/'tis");
    assert_eq!(table("well   m\nA    2.5\nB     11\n"), "well/m // A/2.5 // B/11");
    assert_eq!(table("full name\nAnn Lee\n"), "full name // Ann Lee");
}

#[test]
fn compressed_files_are_unpacked() {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(b"a,b\n1,2\n").unwrap();
    assert_eq!(table([gzip.finish().unwrap(), vec![0; 512]].concat()), "a/b // 1/2");
    let zstd = zstd::encode_all(&b"a,b\n1,2\n"[..], 1).unwrap();
    assert_eq!(table(&zstd), "a/b // 1/2");
    assert!(open(&zstd[..zstd.len() - 2], &[], &[]).err().unwrap().0.message.contains("cut short"));
}

#[test]
fn short_rows_are_padded_and_long_ones_refused() {
    assert_eq!(table("a,b\n1,2,\n3\n4\n5,6\n7,8\n"), "a/b // 1/2 // 3/ // 4/ // 5/6 // 7/8 // warning 3");
    assert_eq!(
        table("a,b\n1,2\n3,4,5\n"),
        "a/b // 1/2 // error 3: a row has 3 cells, but the table has 2 columns"
    );
}

#[test]
fn the_decimal_mark_comes_from_the_cells() {
    let first =
        |text: &str| pieces(&open(text.as_bytes(), &[], &[]).unwrap())[0].batch.column(0).numbers()[0];
    assert_eq!(first("a;b\n1.234;2,5\n"), 1234.0);
    assert_eq!(first("a;b\n1.234;2.5\n"), 1.234);
    assert_eq!(first("a\tb\n1,234\tx\n"), 1234.0);
    assert_eq!(first("a,b\n1.234,\"2,5\"\n"), 1.234);
    assert!(crate::value::number::is_unreadable(first("a;b\n1.234;x\n")));
    assert!(crate::value::number::is_unreadable(first("a;b;c\n1.234;2,5;2.5\n")));
}

#[test]
fn named_markers_are_empty() {
    assert_eq!(table_with("a,b\n-,NA\n", "na", "-"), "a/b // /NA");
}

#[test]
fn bad_files_and_options_are_refused() {
    let message = |input: Outcome<Input>| input.err().unwrap().0.message;
    assert!(message(open(b"", &[], &[])).ends_with("is empty"));
    assert!(message(open(b"\xEF\xBB\xBF\r\n\n", &[], &[])).ends_with("is empty"));
    assert!(message(open(b"AB\x03\x04\0\0", &[], &[])).ends_with("does not look like a text file"));
    assert!(message(open("a,".repeat(100_001).as_bytes(), &[], &[])).contains("100001 columns"));
    for setting in [("separator", "\""), ("skip", "-1"), ("decimal", "x"), ("encoding", "x"), ("skp", "1")] {
        assert!(open(b"a\n", &[setting], &[]).err().unwrap().0.hint.is_some());
    }
}

#[test]
fn a_row_may_span_blocks_up_to_the_limit() {
    let long = "x".repeat(500_000);
    assert_eq!(table(format!("a,b\n1,\"{long}\"\n2,y")), format!("a/b // 1/{long} // 2/y"));
    let endless = format!("a,b\n{}{}", "1,2\n".repeat(100), "x".repeat(65 << 20));
    assert!(table(endless).ends_with("1/2 // error 102: a row is longer than the limit of 64 MiB"));
}

#[test]
fn short_rows_under_a_wide_header_come_in_small_pieces() {
    let header: Vec<String> = (0..5000).map(|column| format!("c{column}")).collect();
    let rows: String = (0..2000).map(|row| format!("{row}\r\n")).collect();
    let input =
        open(format!("{}\r\n{rows}", header.join(",")).as_bytes(), &[("separator", ",")], &[]).unwrap();
    let (scan, mut firsts) = (input.scan(&[true; 5000], false).unwrap(), Vec::new());
    while let Some(Piece { batch, .. }) = scan.next() {
        assert!(batch.rows * 5000 <= crate::io::input::MOST_SLOTS);
        firsts.extend((0..batch.rows).map(|row| cell_text(batch.column(0), row)));
    }
    assert_eq!(firsts, rows.lines().collect::<Vec<_>>());
}
