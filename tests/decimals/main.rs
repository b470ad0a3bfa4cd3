//! Random chains of verbs and expressions on decimals, against an exact model, to the last bit. A case depends on
//! nothing but its seed, and no way of running it may change its result.

mod expressions;
mod model;

use std::process::Command;

use expressions::{Expression, PARAMETER, Table, expression};
use fastrand::Rng;

#[test]
fn chains_of_verbs_agree_with_the_model() {
    for seed in 0..seeds() {
        let mut random = Rng::with_seed(seed);
        let input = table(&mut random);
        let (mut program, mut result) = ("_input".to_owned(), input.clone());
        for _ in 0..random.usize(2..6) {
            if let Some((text, next)) = verb(&mut random, &result).filter(|(_, next)| !next.keys.is_empty()) {
                (program, result) = (format!("{program}.{text}"), next);
            }
        }
        let rows =
            (0..result.keys.len()).flat_map(|row| result.columns.iter().map(move |column| column[row]));
        check(seed, &format!("{program}.drop(k)"), &input, &rows.collect::<Vec<_>>());
    }
}

#[test]
fn loops_lists_and_variables_agree_with_the_model() {
    for seed in 1000..1000 + seeds() / 2 {
        let mut random = Rng::with_seed(seed);
        let input = table(&mut random);
        let Some(Expression { text, values }) = expression(&mut random, &input, "r.", 2) else { continue };
        let Some(sum) = model::sum(values.iter().copied()) else { continue };
        let running = values.iter().fold(0.0, |total, &value| model::apply('+', total, value));
        let program = format!(
            "total = 0\nxs = ()\nforeach r in _input\n    x = _num({text})\n    total += x\n    xs = xs, x\n\
             _table(a: total, b: _sum(xs), c: xs.0 - xs.1)"
        );
        check(seed, &program, &input, &[running, sum, model::apply('-', values[0], values[1])]);
    }
}

/// `TGN_SEEDS=2000` asks for a longer search than the usual one.
fn seeds() -> u64 {
    std::env::var("TGN_SEEDS").map_or(60, |count| count.parse().expect("TGN_SEEDS is a number"))
}

/// Money, rates and counts, and now and then a number with too many digits for the rest of its batch.
fn table(random: &mut Rng) -> Table {
    let rows = random.usize(2..40);
    let mut column = |size: i64, decimals: i32| {
        let has_strays = random.u8(..5) == 0;
        let cell = |_| match random.u8(..12) {
            0 if has_strays => {
                format!("{}e-{}", random.i64(..).unsigned_abs() % 10u64.pow(15), random.u8(9..15))
            }
            _ => format!("{}e-{decimals}", random.i64(-size..size)),
        };
        Vec::from_iter((0..rows).map(cell).map(|text| text.parse::<f64>().unwrap()))
    };
    let columns = vec![column(500_000, 2), column(2000, 2), column(900, 4), column(30, 0)];
    Table { keys: (0..rows).map(|_| random.u8(..3)).collect(), columns }
}

/// A verb as source text, and its result.
fn verb(random: &mut Rng, table: &Table) -> Option<(String, Table)> {
    let Expression { text, values } = expression(random, table, "", 3)?;
    // Whatever else it does, each formula then gives a number and reads a column.
    let (text, values) = (
        format!("({text} + c0)"),
        Vec::from_iter(values.iter().zip(&table.columns[0]).map(|(&x, &y)| model::apply('+', x, y))),
    );
    let (rows, name) = (0..table.keys.len(), format!("c{}", table.columns.len()));
    let with = |text: String, column: Vec<f64>| {
        Some((text, Table { keys: table.keys.clone(), columns: [&table.columns[..], &[column]].concat() }))
    };
    let sum_until = |key: u8, end: usize| {
        model::sum((0..end).filter(|&row| table.keys[row] == key).map(|row| values[row]))
    };
    let pick = |text: String, rows: Vec<usize>| {
        let columns =
            table.columns.iter().map(|column| rows.iter().map(|&row| column[row]).collect()).collect();
        Some((text, Table { keys: rows.iter().map(|&row| table.keys[row]).collect(), columns }))
    };
    match random.u8(..9) {
        0 => {
            let limit = values[random.usize(rows.clone())];
            pick(format!("where({text} >= {limit:e})"), rows.filter(|&row| values[row] >= limit).collect())
        }
        1 => {
            let mut order = Vec::from_iter(rows);
            order.sort_by(|&a, &b| values[a].partial_cmp(&values[b]).unwrap());
            pick(format!("sort({text})"), order)
        }
        2 => {
            let keys = Vec::from_iter(
                rows.clone()
                    .filter(|&row| !table.keys[..row].contains(&table.keys[row]))
                    .map(|row| table.keys[row]),
            );
            let sums = keys.iter().map(|&key| sum_until(key, rows.end)).collect::<Option<_>>()?;
            Some((format!("group(k, c0: _sum({text}))"), Table { keys, columns: vec![sums] }))
        }
        3 => with(
            format!("by(k).derive({name}: _cumsum({text}))"),
            rows.map(|row| sum_until(table.keys[row], row + 1)).collect::<Option<_>>()?,
        ),
        4 => {
            let sum = model::sum(values.iter().copied())?;
            with(
                format!("derive({name}: _sum({text}) - c0)"),
                table.columns[0].iter().map(|&own| model::apply('-', sum, own)).collect(),
            )
        }
        5 => {
            let change = |row: usize| {
                model::apply('-', values[row], row.checked_sub(1).map_or(0.1, |above| values[above]))
            };
            with(format!("derive({name}: {text} - _default(_prev({text}), 0.1))"), rows.map(change).collect())
        }
        _ => with(format!("derive({name}: {text})"), values.clone()),
    }
}

fn check(seed: u64, program: &str, input: &Table, expected: &[f64]) {
    let line = |row: usize| {
        input
            .columns
            .iter()
            .fold(input.keys[row].to_string(), |line, column| format!("{line},{}", column[row]))
            + "\n"
    };
    let csv = format!("k,c0,c1,c2,c3\n{}", (0..input.keys.len()).map(line).collect::<String>());
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, &csv).unwrap();
    let program = format!("$p = {PARAMETER}\nfunc less(a, b)\n    return a - b\n{program}");
    for (switch, threads) in [("TGN_VERIFY", "1"), ("TGN_SMALL_BATCHES", "3"), ("TGN_UNOPTIMISED", "1")] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tgn"));
        command.args([
            "jit",
            "-e",
            &program,
            "--format",
            "csv",
            "--no-header",
            "--exact",
            "--decimal",
            "point",
            "--threads",
            threads,
        ]);
        let output = command.arg(file.path()).env(switch, "1").output().unwrap();
        let text = String::from_utf8_lossy(&output.stdout);
        let actual = Vec::from_iter(text.split([',', '\n']).filter_map(|cell| cell.parse::<f64>().ok()));
        let first = actual.iter().zip(expected).find(|(actual, expected)| actual != expected);
        assert!(
            actual == expected,
            "seed {seed}, {switch}: {first:?}\n{program}\n{}{csv}",
            String::from_utf8_lossy(&output.stderr)
        );
    }
}
