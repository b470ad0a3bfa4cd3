//! What-if runs whose results are too many for transcripts.

use std::process::Command;

const RUNS: usize = 20_000;

/// What a program prints as CSV without a header, given the example trades.
fn output(program: &str, options: &[&str]) -> String {
    let trades = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/trades.csv");
    let mut command = Command::new(env!("CARGO_BIN_EXE_tgn"));
    command.args(["jit", "-e", program, "--format", "csv", "--no-header", "--exact"]).args(options);
    command.args(program.contains("_input").then_some(trades));
    let done = command.env("TGN_VERIFY", "1").output().unwrap();
    assert!(done.status.success(), "{program}\n{}", String::from_utf8_lossy(&done.stderr));
    String::from_utf8(done.stdout).unwrap()
}

/// The last column of each run of a simulation, in rising order.
fn sample(program: &str, options: &[&str]) -> Vec<f64> {
    let runs = output(program, &[&["--simulate", &RUNS.to_string(), "--runs"], options].concat());
    let mut values = Vec::from_iter(runs.lines().map(|row| row.rsplit(',').next().unwrap().parse().unwrap()));
    assert_eq!(values.len(), RUNS);
    values.sort_by(f64::total_cmp);
    values
}

/// The Kolmogorov-Smirnov test, at the level of one in a thousand.
fn follows(sample: &[f64], share_below: impl Fn(f64) -> f64) -> bool {
    let gap = |(rank, &x): (usize, &f64)| (share_below(x) - (rank as f64 + 0.5) / RUNS as f64).abs();
    sample.iter().enumerate().map(gap).fold(0.0, f64::max) < 1.95 / (RUNS as f64).sqrt()
}

/// The share of a standard normal distribution below `z`, by the midpoint rule.
#[expect(clippy::disallowed_methods, reason = "the last digit does not matter here")]
fn normal(z: f64) -> f64 {
    let heights = (0..100).map(|slice| (-(z * (f64::from(slice) + 0.5) / 100.0).powi(2) / 2.0).exp());
    0.5 + heights.sum::<f64>() * z / 100.0 / std::f64::consts::TAU.sqrt()
}

#[test]
#[expect(clippy::disallowed_methods, reason = "the last digit does not matter here")]
fn each_distribution_has_its_shape() {
    let drawn = |how: &str| sample("$x = 1\n_table(y: $x)", &["--vary", &format!("x={how}")]);
    let bell = drawn("normal(4,0.5)");
    assert!(follows(&bell, |x| normal((x - 4.0) / 0.5)));
    assert!(!follows(&bell, |x| normal((x - 4.0) / 0.6)));
    assert!(follows(&drawn("lognormal(1,0.5)"), |x| normal((x.ln() - 1.0) / 0.5)));
    assert!(follows(&drawn("uniform(-1,3)"), |x| (x + 1.0) / 4.0));
    let triangle = |x: f64| if x < 1.0 { x * x / 4.0 } else { 1.0 - (4.0 - x).powi(2) / 12.0 };
    assert!(follows(&drawn("triangular(0,1,4)"), triangle));
    let picks = drawn("1,2,2,5");
    assert!((picks.iter().filter(|&&x| x == 2.0).count() as f64 / RUNS as f64 - 0.5).abs() < 0.012);
}

#[test]
fn a_range_cuts_a_curve_off() {
    let cut = sample("$x = 1 in -1..9\n_table(y: $x)", &["--vary", "x=normal(0,1)"]);
    assert!(follows(&cut, |x| (normal(x) - normal(-1.0)) / normal(1.0)));
}

#[test]
fn parameters_and_the_programs_own_draws_are_independent() {
    let options = ["--vary", "a=normal(0,1)", "--vary", "b=normal(0,1)"];
    let sums = sample("$a = 0\n$b = 0\n_table(y: $a + $b + _normal(0, 1))", &options);
    assert!(follows(&sums, |x| normal(x / 3f64.sqrt())));
}

#[test]
fn a_simulation_depends_on_its_seed_but_not_on_threads() {
    let run = |more: [&str; 2]| {
        let options = [&["--simulate", "5000", "--vary", "a=uniform(0,1)"][..], &more].concat();
        output("$a = 0\n_table(y: $a + _random())", &options)
    };
    assert_eq!(run(["--threads", "1"]), run(["--threads", "3"]));
    assert_ne!(run(["--seed", "0"]), run(["--seed", "1"]));
}

#[test]
fn shared_work_gives_what_separate_runs_give() {
    let pipelines = [
        "_input.group(desk, lent: _sum(principal)).derive(y: lent * $k)",
        "_input.where(principal > 100000 * $k).group(desk, lent: _sum(principal))",
        "_input.sort(-principal).head($k).select(id)",
        "_input.derive(y: scaled(principal)).group(total: _sum(y))",
        "_input.derive(y: principal * limit).sort(y).select(id, y)",
        "_input.where(principal in (120000, limit)).group(n: _count())",
        "_input.join(_table(desk: (\"Repo\", \"Bonds\"), fee: ($k, 2)), desk).group(fees: _sum(fee))",
        "_input.join(_input.head($k).select(desk, other: id), desk).group(n: _count())",
        "_input.by(desk).derive(y: _prev(principal, $k)).select(id, y)",
    ];
    for pipeline in pipelines {
        let program =
            format!("$k = 1\nlimit = 125000 * $k\nfunc scaled(num:x)\n    return x * $k\n{pipeline}");
        let alone = |k: u32| {
            let rows = output(&program, &["--set", &format!("k={k}")]);
            rows.lines().map(|row| format!("{k},{row}\n")).collect::<String>()
        };
        assert_eq!(
            output(&program, &["--sweep", "k=1,2,3,1"]),
            [1, 2, 3, 1].map(alone).concat(),
            "{pipeline}"
        );
    }
}
