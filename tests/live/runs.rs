//! What the server makes of a page's settings.

use serde_json::json;

use crate::server::{Server, TGN, markup, rows};
use crate::{DATA, SALES};

#[test]
fn the_command_line_shown_gives_the_download() {
    let server = Server::jit(
        SALES,
        &[("my data.csv", DATA)],
        &["my data.csv", "--set", "tax=0.1", "--decimals", "1", "--no-trim"],
    );
    let scenario = json!({"settings": {"tax": "0.5"}, "reading": {"dates": "dmy"}});
    let reply = server.run(json!({"scenario": scenario}));
    assert_eq!(rows(&reply), ["South 45.0", "North 22.5"]);
    assert_eq!(rows(&server.run(json!({}))), ["South 33.0", "North 16.5"]);
    let words = shlex::split(reply["command"].as_str().unwrap()).unwrap();
    for (file, format) in [(json!("html"), "html"), (json!({"csv": 0}), "csv")] {
        let written =
            server.folder.command(TGN, &[]).args(&words[1..]).args(["--format", format]).output().unwrap();
        assert_eq!(
            server.post("download", &json!({"scenario": scenario, "file": file}).to_string()).body,
            written.stdout
        );
    }
}

#[test]
fn each_table_can_be_had_as_csv_and_no_cell_runs_as_a_formula() {
    let server = Server::jit("_table(a: 1)\n_table(b: \"=1+1\")\n_table(c: 3).totals(c)", &[], &[]);
    let csv = |table: usize| {
        server.post("download", &json!({"file": {"csv": table}}).to_string()).text().to_owned()
    };
    assert_eq!([csv(0), csv(1), csv(2)], ["a\n1\n", "\u{feff}b\r\n'=1+1\r\n", "c\n3\n"]);
}

#[test]
fn a_long_table_comes_in_pages() {
    let server = Server::jit("_table(n: _range(1, 120))", &[], &[]);
    let page = |number: usize| rows(&server.run(json!({"pages": {"0": number}})));
    assert_eq!(
        [0, 1, 2, 9].map(|number| (page(number).len(), page(number)[0].parse().unwrap())),
        [(50, 1), (50, 51), (20, 101), (20, 101)]
    );
}

#[test]
fn endless_printing_is_cut_off() {
    let server = Server::jit("foreach i in _range(1, 100000)\n    _print(i)\n_table(last: 7)", &[], &[]);
    let markup = markup(&server.run(json!({})));
    assert!(markup.len() < 250_000 && markup.contains("did not fit on the page") && markup.contains(">7<"));
}

#[test]
fn differences_follow_a_row_wherever_it_moves() {
    let program = "$k = 1\n_table(year: (2021, 2022, 2023), x: (1, 2, 3)).derive(x: x * $k).where(year != 2021 + $k).sort(-x).totals()";
    let server = Server::jit(program, &[], &[]);
    let compared = |now: &str, pinned: &str| {
        server.run(json!({"scenario": {"settings": {"k": now}}, "pinned": {"settings": {"k": pinned}}}))
    };
    assert_eq!(rows(&compared("-1", "1")), ["2021 −2 -1", "new 2022 -2", "2023 −6 -3", "Total −10 -6"]);
    assert!(markup(&compared("1", "-1")).contains("Only in the pinned scenario: 1 row (2022)."));
    assert!(!markup(&compared("1", "1")).contains("change"));
    assert!(
        compared("1", "x")["notices"][0]["message"].as_str().unwrap().contains("the pinned scenario fails")
    );
}

#[test]
fn rows_are_paired_by_an_id_wherever_it_stands_and_a_pin_outlives_a_save() {
    let server = Server::jit(
        "$k = 1\n_input.where(n > $k).select(x: n * $k, id)",
        &[("d.csv", "id,n\na,2\nb,3\nc,4\n")],
        &["d.csv"],
    );
    let compared =
        || rows(&server.run(json!({"scenario": {"settings": {"k": "2"}}, "pinned": {}, "pin": "1"})));
    assert_eq!(compared(), ["+3 6 b", "+4 8 c"]);
    server.save("d.csv", "id,n\nb,30\n");
    assert_eq!(compared(), ["+57 60 b"]);
}

#[test]
fn analyses_run_as_their_options_do() {
    let server = Server::jit(&format!("{}.totals()", SALES.trim()), &[("d.csv", DATA)], &["d.csv"]);
    let report = server.run_with(json!({"tax": "5%"}));
    assert_eq!(
        [&report["rows"], &report["usual_row"], &report["readings"]],
        [&json!(["Total", "South", "North"]), &json!("Total"), &json!({"tax": "0.05"})]
    );
    let analysed = |analysis| server.run(json!({"analysis": analysis}));
    let seek = analysed(
        json!({"kind": "seek", "result": "total", "row": "Total", "target": "54", "parameter": "tax"}),
    );
    assert_eq!(
        (seek["solved"].as_f64(), seek["command"].as_str()),
        (Some(0.2), Some("tgn jit m.tg d.csv --seek total=54 --by tax --row Total"))
    );
    assert_eq!(
        rows(&analysed(json!({"kind": "tornado", "result": "total", "row": "South"}))),
        ["tax 0 1 30 60 30"]
    );
    for (row, lines, value) in [(None, 2, "60"), (Some("Total"), 1, "90")] {
        let sweep = analysed(
            json!({"kind": "sweep", "result": "total", "row": row, "parameter": "tax", "range": ["0", "100%", "1"]}),
        );
        let markup = markup(&sweep);
        let chart = markup.split("</svg>").next().unwrap();
        assert!(
            chart.matches("class=\"series\"").count() == lines && chart.contains(&format!("{value}</title>")),
            "{chart}"
        );
    }
}

#[test]
fn saves_of_the_source_its_parts_and_its_data_are_followed() {
    let program = "use \"lib.tg\"\n_input.append(_read(\"more.csv\")).group(total: twice(_sum(amount)))";
    let server = Server::jit(program, &[("d.csv", DATA)], &["d.csv"]);
    let problem = || server.run(json!({}))["notices"][0]["message"].as_str().unwrap().to_owned();
    assert_eq!(problem(), "there is no file lib.tg");
    server.save("lib.tg", "func twice(x)\n    return 2 * x\n");
    assert!(problem().starts_with("cannot read more.csv"));
    server.save("more.csv", "region,amount\nWest,5\n");
    assert_eq!(rows(&server.run(json!({}))), ["100"]);
    server.save("d.csv", "region,amount\nEast,1\n");
    assert_eq!(rows(&server.run(json!({}))), ["12"]);
}

#[test]
fn a_table_is_compared_only_with_its_own_kind() {
    let program = "$eu = 1\nif $eu\n    _table(n: 1)\n_table(n: 100)\n_table(id: _range(1, 4)).derive(id: id + 2 * $eu, x: id * 10)";
    let server = Server::jit(program, &[], &[]);
    let question = json!({"scenario": {"settings": {"eu": "0"}}, "pinned": {}, "pin": "0-a"});
    let reply = server.run(question);
    assert_eq!(rows(&reply), ["100", "new 1 10", "new 2 20", "3 30", "4 40"]);
    assert!(markup(&reply).contains("matches no one table") && reply["notices"] == json!([]));
    server.save("m.tg", "_table(n: 2)");
    assert!(
        server.run(json!({"pinned": {}, "pin": "0-b"}))["notices"][0]["message"]
            .as_str()
            .unwrap()
            .contains("no longer kept")
    );
}
