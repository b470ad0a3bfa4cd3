//! Reports as pages and workbooks, which are too long for transcripts.

use std::io::{Cursor, Read, Write};
use std::process::{Command, Stdio};

const SALES: &str = "region,item,units\nnorth,pen,3\nsouth,pen,NA\nnorth,ink,4\nsouth,ink,-2\n";

/// Runs a program on the sales, which come through a pipe.
fn output(program: &str, format: &str) -> Vec<u8> {
    output_from(SALES, program, format)
}

fn output_from(input: &str, program: &str, format: &str) -> Vec<u8> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tgn"));
    command.args(["jit", "-e", program, "--format", format]).env("TGN_VERIFY", "1");
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let done = child.wait_with_output().unwrap();
    assert!(done.status.success(), "{program}\n{}", String::from_utf8_lossy(&done.stderr));
    done.stdout
}

fn text(program: &str, format: &str) -> String {
    String::from_utf8(output(program, format)).unwrap()
}

fn part(workbook: &[u8], name: &str) -> String {
    let mut xml = String::new();
    zip::ZipArchive::new(Cursor::new(workbook))
        .unwrap()
        .by_name(name)
        .unwrap()
        .read_to_string(&mut xml)
        .unwrap();
    xml
}

/// Each piece of the text that stands between `start` and the next `end`.
fn between<'a>(text: &'a str, start: &str, end: &str) -> Vec<&'a str> {
    text.split(start).skip(1).map(|rest| rest.split(end).next().unwrap()).collect()
}

#[test]
fn a_highlight_follows_its_rows_through_later_verbs() {
    let marked = |verbs: &str| {
        let page = text(&format!("_input.highlight(item, units > 3 || units < 0){verbs}"), "html");
        let rows = between(&page, "<tr>", "</tr>").into_iter().enumerate();
        Vec::from_iter(rows.filter(|(_, row)| row.contains("class=\"marked\">ink")).map(|(place, _)| place))
    };
    assert_eq!(marked(""), [3, 4]);
    assert_eq!(marked(".sort(units).head(3).select(region..item)"), [1, 3]);
    assert_eq!(marked(".where(region == \"south\").rename(thing: item).append(_table(thing: \"ink\"))"), [2]);
    assert_eq!(marked(".group(item, n: _count())"), [0; 0]);
}

#[test]
fn bars_share_a_zero_and_leave_out_the_totals() {
    let page = text("_input.bars(units).totals()", "html");
    let bars = between(&page, "style=\"--from: ", "\"");
    assert_eq!(bars, ["33.3%; --to: 83.3%", "33.3%; --to: 100.0%", "0.0%; --to: 33.3%"]);
}

#[test]
fn users_text_is_no_markup_and_a_page_fetches_nothing() {
    let program = "t = _table(`<x>`: (\"<x>\", \"\\\"<x>\"), v: (1, 2))\n\
        t.totals(label: \"<x>\").named(\"<x>\")\n_title(\"</title><x>\")\n_text(\"<x>\")\n\
        foreach kind in \"line\", \"bar\", \"stacked\", \"area\", \"scatter\"\n    \
            t.format(v: \"\\\"<x>\\\"0\").chart(kind, x: `<x>`, y: v, series: `<x>`).named(\"\\\"><x>\")\n\
        t.chart(\"heatmap\", x: `<x>`, y: `<x>`, value: v)";
    let page = text(program, "html");
    assert!(page.contains("<title>&lt;/title&gt;&lt;x&gt;</title>"));
    assert_eq!(page.matches("<figure").count(), 7);
    for forbidden in ["<x>", "http", "<script", "url("] {
        assert!(!page.contains(forbidden), "{forbidden}");
    }
}

#[test]
fn a_long_series_is_thinned_but_keeps_its_peaks() {
    let table = "_table(n: _range(1, 50000)).derive(v: _case(n == 777, 912, n == 31000, -345, _sin(n)))";
    for kind in ["line", "area", "bar", "scatter"] {
        let picture = text(&format!("{table}.chart(\"{kind}\", x: n, y: v)"), "svg");
        assert!(picture.len() < 200_000, "{kind} takes {} bytes", picture.len());
        assert!(picture.contains("777\nv: 912") && picture.contains("31000\nv: -345"), "{kind}");
    }
}

#[test]
fn extreme_values_draw_without_a_bad_number() {
    for values in ["(1e308, -1e308)", "(0, 0)", "(1e-300, 2e-300)", "(5, \"\")", "(1e15, 1e15 + 1)"] {
        let charts = ["line", "bar", "stacked", "area", "scatter"]
            .map(|kind| format!("t.chart(\"{kind}\", x: v, y: (v, w))\n"));
        let program = format!(
            "t = _table(v: {values}, w: {values}, k: (1, 2))\n{}t.chart(\"histogram\", x: v)\nt.chart(\"heatmap\", x: k, y: w, value: v)",
            charts.concat()
        );
        for format in ["html", "chart"] {
            let drawn = text(&program, format);
            assert!(!drawn.contains("NaN") && !drawn.contains("inf"), "{values} as {format}");
        }
        assert!(part(&output(&program, "xlsx"), "xl/charts/chart1.xml").contains("<c:ser>"));
    }
}

#[test]
fn totals_in_a_workbook_are_formulas_with_their_results() {
    let book = output("_title(\"=1+1\")\n_input.by(region).totals(units, item: _count())", "xlsx");
    let sheet = part(&book, "xl/worksheets/sheet1.xml");
    let formulas = between(&sheet, "<f>", "</v>");
    assert_eq!(
        formulas,
        ["SUBTOTAL(9,C4:C5)</f><v>7", "SUBTOTAL(9,C7:C8)</f><v>-2", "SUBTOTAL(9,C4:C8)</f><v>5"]
    );
}

#[test]
fn a_column_with_missing_markers_is_numbers_in_a_workbook() {
    let sheet = part(&output("_input", "xlsx"), "xl/worksheets/sheet1.xml");
    assert!(sheet.contains("<c r=\"C2\"><v>3</v>") && sheet.contains("<c r=\"C3\" t=\"s\">"), "{sheet}");
}

#[test]
fn totals_leave_codes_as_text_and_amounts_with_their_signs() {
    let book = output_from("name,zip,share,fee\nann,02134,5%,$5\n", "_input.totals()", "xlsx");
    assert!(part(&book, "xl/sharedStrings.xml").contains("<t>02134</t>"));
    let sheet = part(&book, "xl/worksheets/sheet1.xml");
    assert_eq!(between(&sheet, "<f>", "</f>"), ["SUBTOTAL(9,C2)", "SUBTOTAL(9,D2)"]);
    let styles = part(&book, "xl/styles.xml");
    assert!(styles.contains("0.00%") && styles.contains("&quot;$&quot;#,##0.00"), "{styles}");
}

#[test]
fn sheet_names_are_made_legal_and_unique() {
    let names = ["a/b: [c]?", "A B C", "History", "'", "Sheet4", "😀 twelve words will not fit in a tab"];
    let program = String::from_iter(names.map(|name| format!("_table(x: 1).named(\"{name}\")\n")));
    let workbook = part(&output(&program, "xlsx"), "xl/workbook.xml");
    let expected =
        ["a b c", "A B C (2)", "History (2)", "Sheet4", "Sheet4 (2)", "😀 twelve words will not fit in"];
    assert_eq!(between(&workbook, "<sheet name=\"", "\""), expected);
}

#[test]
fn a_native_chart_reads_the_table_or_a_wide_copy_of_it() {
    let program = "_input.where(item == \"ink\").chart(\"bar\", x: region, y: units)\n\
        _input.chart(\"stacked\", x: region, y: units, series: item).named(\"Q1!A1\")";
    let book = output(program, "xlsx");
    let [direct, wide] = [1, 2].map(|number| part(&book, &format!("xl/charts/chart{number}.xml")));
    assert_eq!(between(&direct, "<c:f>", "<"), ["Sheet1!$C$1", "Sheet1!$A$2:$A$3", "Sheet1!$C$2:$C$3"]);
    let values = Vec::from_iter(
        between(&wide, "<c:val>", "</c:val>").into_iter().map(|series| between(series, "<c:v>", "<")),
    );
    assert_eq!(values, [vec!["3"], vec!["4", "-2"]]);
    assert!(wide.contains("<a:t>\u{200b}Q1!A1"));
}
