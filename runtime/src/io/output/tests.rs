//! The rules of each format, checked on the files that an [`Output`] leaves.

use std::fs;
use std::path::Path;

use super::*;
use crate::column::Column;
use crate::value::{Datum, number};
use crate::value::{DecimalMark, Style};

fn cells(texts: &[&str]) -> Column {
    cells_with(DecimalMark::Point, texts)
}

fn cells_with(decimal: DecimalMark, texts: &[&str]) -> Column {
    let style = Style { decimal, ..Style::default() };
    let data = texts.iter().map(|text| text.as_bytes());
    Column::from_data(data.map(|text| if text.is_empty() { Datum::Empty } else { Datum::Cell(text, style) }))
}

fn numbers(numbers: &[f64]) -> Column {
    Column::from_numbers(numbers.to_vec())
}

fn table(columns: &[(&str, Column)]) -> (Layout, Batch) {
    let names = columns.iter().map(|(name, _)| name.to_string()).collect();
    let rows = columns[0].1.rows();
    let columns = columns.iter().map(|(_, column)| Some(column.clone())).collect();
    (Layout { names, has_header: true, ..Layout::default() }, Batch { rows, columns })
}

fn open(path: &Path) -> Outcome<Output> {
    Output::new(&WriteOptions { path: Some(path.to_owned()), ..WriteOptions::default() }, &Arc::default())
}

fn put(output: &mut Output, columns: &[(&str, Column)]) -> Outcome {
    let (layout, rows) = table(columns);
    let Some(encoder) = output.begin_table(&layout)? else { return output.write_whole(&layout, &rows, 2) };
    if rows.rows > 0 {
        output.write(encoder.encode(&rows))?;
    }
    output.end_table()
}

fn written_by(options: WriteOptions, write: impl FnOnce(&mut Output) -> Outcome) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    let options = WriteOptions { path: Some(path.clone()), ..options };
    let mut output = Output::new(&options, &Arc::default()).unwrap();
    write(&mut output).unwrap();
    output.finish().unwrap();
    fs::read_to_string(path).unwrap()
}

fn options(format: Format) -> WriteOptions {
    WriteOptions { format: Some(format), ..WriteOptions::default() }
}

fn written(format: Format, columns: &[(&str, Column)]) -> String {
    written_by(options(format), |output| put(output, columns))
}

fn lines(columns: &[(&str, Column)]) -> Vec<String> {
    written(Format::Table, columns).lines().map(str::to_owned).collect()
}

#[test]
fn csv_and_tsv_quote_only_what_they_must() {
    let mixed = Column::from_data([Datum::Number(0.5), Datum::Date(1), Datum::Text(b"a\tb")]);
    let columns = [
        ("a,b", cells(&["3\" pipe", " x", "two words"])),
        ("n", numbers(&[1.1 + 2.2, number::EMPTY, 1.0 / 3.0])),
        ("", mixed),
    ];
    let csv = "\"a,b\",n,\n\"3\"\" pipe\",3.3,0.5\n\" x\",,1970-01-02\ntwo words,0.333333333333333,a\tb\n";
    assert_eq!(written(Format::Csv, &columns), csv);
    let tsv = written(Format::Tsv, &columns);
    assert!(tsv.starts_with("a,b\tn\t\n") && tsv.ends_with("3\t\"a\tb\"\n"));
}

#[test]
fn a_lone_empty_cell_is_quoted_and_a_table_without_rows_has_its_header() {
    assert_eq!(written(Format::Csv, &[("a", cells(&["", "x"]))]), "a\n\"\"\nx\n");
    assert_eq!(written(Format::Csv, &[("a", cells(&[]))]), "a\n");
}

#[test]
fn the_encoder_agrees_with_the_plain_rule() {
    let mut random = fastrand::Rng::with_seed(5);
    for (format, separator) in [(Format::Csv, ','), (Format::Tsv, '\t')] {
        let encoder = Encoder::new(format, &Layout::default(), Digits::Usual).unwrap();
        for _ in 0..5000 {
            let mut text = "x".repeat(random.usize(..40));
            let special = random.choice([',', '\t', '"', '\n', '\r', ' ', '=', 'é', '\0']).unwrap();
            text.insert(random.usize(..=text.len()), special);
            let quote = text.contains([separator, '"', '\n', '\r']) || text.trim_matches(' ') != text;
            let cell = if quote { format!("\"{}\"", text.replace('"', "\"\"")) } else { text.clone() };
            let column = cells_with(DecimalMark::Comma, &[&text]);
            let encoded = encoder.encode(&table(&[("a", column.clone()), ("b", column)]).1);
            assert_eq!(String::from_utf8(encoded.bytes).unwrap(), format!("{cell}{separator}{cell}\n"));
            assert_eq!(encoded.has_formula, text.starts_with('='));
        }
    }
}

#[test]
fn rows_are_whole_however_often_the_buffer_grows() {
    let column = Column::from_numbers((0..3000).map(|row| f64::from(row) / 8.0).collect());
    for width in [1, 3] {
        let line = |row| vec![(f64::from(row) / 8.0).to_string(); width].join(",") + "\n";
        let csv = written(Format::Csv, &vec![("a", column.clone()); width]);
        assert_eq!(csv.split_once('\n').unwrap().1, (0..3000).map(line).collect::<String>());
    }
}

#[test]
fn fixed_decimals_change_only_computed_numbers() {
    let columns = [("computed", numbers(&[2.0 / 3.0])), ("read", cells(&["4.5"]))];
    for (format, expected) in [(Format::Csv, "0.667,4.5\n"), (Format::Table, "0.667  4.5\n")] {
        let options = WriteOptions { digits: Digits::Fixed(3), no_header: true, ..options(format) };
        assert_eq!(written_by(options, |output| put(output, &columns)), expected);
    }
}

#[test]
fn numbers_line_up_on_the_point_and_text_on_the_left() {
    let columns = [
        ("id", cells(&["7", "x", ""])),
        ("balance", numbers(&[1.25, -30.0, number::EMPTY])),
        ("r", cells(&["4.50", "NA", "100"])),
        ("note", cells(&["a", "", ""])),
    ];
    let expected = [
        "id  balance       r  note",
        "--  -------  ------  ----",
        "7      1.25    4.50  a",
        "x    -30      NA",
        "             100",
    ];
    assert_eq!(lines(&columns), expected);
}

#[test]
fn one_long_fraction_shortens_its_whole_column() {
    let long = numbers(&[214.0 / 3.0, 0.012_345, 70.0, 1.234_56]);
    assert_eq!(lines(&[("x", long.clone())])[2..], ["71.33", " 0.01235", "70", " 1.235"]);
    assert_eq!(lines(&[("x", long.slice(1..4))])[2..], [" 0.012345", "70", " 1.23456"]);
}

#[test]
fn widths_are_terminal_cells_and_controls_are_escaped() {
    let columns = [("名", cells(&["東京", "e\u{301}", "a\nb"])), ("c", cells(&["\u{1b}", "\t", "z"]))];
    let expected = ["名    c", "----  ------", "東京  \\u{1b}", "e\u{301}     \\t", "a\\nb  z"];
    assert_eq!(lines(&columns), expected);
}

#[test]
fn only_the_table_format_takes_text_and_several_tables() {
    let columns = [("a", numbers(&[1.0]))];
    let both = written_by(options(Format::Table), |output| {
        output.print_line(b"title")?;
        put(output, &columns)?;
        put(output, &columns)
    });
    assert_eq!(both, "title\na\n-\n1\n\na\n-\n1\n");
    let first = written_by(options(Format::Csv), |output| {
        put(output, &columns)?;
        assert!(put(output, &columns).unwrap_err().0.hint.unwrap().contains("_write"));
        Ok(())
    });
    assert_eq!(first, "a\n1\n");
}

#[test]
fn the_header_waits_for_rows() {
    let layout = table(&[("a", cells(&[]))]).0;
    assert_eq!(written_by(options(Format::Csv), |output| output.begin_table(&layout).map(drop)), "");
}

#[test]
#[cfg(unix)]
fn a_file_is_replaced_whole_or_not_at_all() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let (real, link) = (folder.path().join("real"), folder.path().join("link.CSV"));
    fs::write(&real, "old").unwrap();
    fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real", &link).unwrap();
    for (finish, expected) in [(false, "old"), (true, "a\n1\n")] {
        let mut output = open(&link).unwrap();
        put(&mut output, &[("a", numbers(&[1.0]))]).unwrap();
        output.flush().unwrap();
        assert_eq!(fs::read_to_string(&real).unwrap(), "old");
        if finish {
            output.finish().unwrap()
        } else {
            drop(output)
        }
        assert_eq!(fs::read_to_string(&real).unwrap(), expected);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }
    assert!(link.is_symlink());
    assert_eq!(fs::metadata(&real).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn a_path_that_cannot_be_written_is_refused_at_once() {
    let folder = tempfile::tempdir().unwrap();
    let refusal = |name: &str| open(&folder.path().join(name)).err().unwrap().0;
    assert!(refusal("out.doc").hint.unwrap().contains("--format"));
    assert!(refusal("missing/out.csv").message.ends_with("out.csv`: no such file or directory"));
    assert!(refusal("").message.ends_with("is a directory"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_pipe_is_written_directly_and_its_closing_is_quiet() {
    use std::io::Read;
    use std::os::fd::AsRawFd;

    let (mut reader, writer) = std::io::pipe().unwrap();
    let mut output = open(Path::new(&format!("/dev/fd/{}", writer.as_raw_fd()))).unwrap();
    output.print_line(b"hi").and_then(|()| output.flush()).unwrap();
    let mut received = [0; 3];
    reader.read_exact(&mut received).unwrap();
    assert_eq!(&received, b"hi\n");
    drop(reader);
    let closed = output.print_line(b"again").and_then(|()| output.finish()).unwrap_err();
    assert_eq!((closed.status(), closed.0.message.ends_with("broken pipe")), (1, true));
}

#[test]
fn excel_csv_disarms_formulas_and_leaves_line_ends_in_cells() {
    let columns = [("=a", cells(&["-5", "-1+1", "@x\ny"])), ("b", cells(&["+7", "\tz", "=1"]))];
    let rows = "-5,'+7\r\n'-1+1,'\tz\r\n\"'@x\ny\",'=1\r\n";
    assert_eq!(written(Format::ExcelCsv, &columns), format!("\u{FEFF}'=a,b\r\n{rows}"));
    let bare = WriteOptions { no_header: true, ..options(Format::ExcelCsv) };
    assert_eq!(written_by(bare, |output| put(output, &columns)), format!("\u{FEFF}{rows}"));
}

#[test]
fn json_keys_are_distinct() {
    let columns = ["v", "", "v", "v_2"].map(|name| (name, numbers(&[1.0])));
    assert_eq!(written(Format::JsonLines, &columns), "{\"v\":1,\"column_2\":1,\"v_3\":1,\"v_2\":1}\n");
}

#[test]
fn html_is_one_page_for_all_tables() {
    let page = written_by(options(Format::Html), |output| {
        put(output, &[("<a>", cells(&["x & \"y\""]))])?;
        put(output, &[("n", numbers(&[1.25, 30.0]))])
    });
    let body = page.strip_prefix(text::html::PAGE_START).unwrap().strip_suffix(text::html::PAGE_END).unwrap();
    assert_eq!(body.matches("<table>").count(), 2);
    assert!(body.contains("<th>&lt;a&gt;</th>") && body.contains("<td>x &amp; &quot;y&quot;</td>"));
    assert!(body.contains("<td class=\"number\" data-fill=\".00\">30</td>"));
}

#[test]
fn a_workbook_has_real_numbers_and_dates_and_no_formulas() {
    use calamine::{Data, Reader, Xlsx};

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.xlsx");
    let mut output = open(&path).unwrap();
    let columns = [
        ("n", cells(&["4.50", "-2"])),
        ("text", cells(&["007", "=1+1"])),
        ("day", cells(&["1970-01-02", "1899-12-31"])),
    ];
    put(&mut output, &columns).unwrap();
    put(&mut output, &columns[..1]).unwrap();
    output.finish().unwrap();
    let mut book: Xlsx<_> = calamine::open_workbook(path).unwrap();
    assert_eq!(book.sheet_names().len(), 2);
    let sheet = book.worksheet_range("Sheet1").unwrap();
    assert_eq!(sheet[1][..2], [Data::Float(4.5), Data::String("007".into())]);
    assert!(matches!(sheet[1][2], Data::DateTime(day) if day.as_f64() == 25_570.0));
    assert_eq!(sheet[2][1..], ["=1+1", "1899-12-31"].map(|text| Data::String(text.into())));
}

#[test]
fn what_excel_cannot_hold_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let refusal = |column| {
        let mut output = open(&folder.path().join("out.xlsx")).unwrap();
        put(&mut output, &[("a", column)]).unwrap_err().0.message
    };
    assert!(refusal(cells(&[&"x".repeat(32_768)])).starts_with("row 2 of column \"a\" is longer"));
    assert!(refusal(Column::empties(1 << 20)).contains("needs 1048577 rows"));
}
