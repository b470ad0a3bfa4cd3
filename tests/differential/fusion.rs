//! Random chains of verbs whose column names differ only in case. Fusing the verbs must never show.

use fastrand::Rng;

use crate::{pick, run_both_ways, seeds};

const DATA: &str = "id,Rate,cost\n1,5,2.50\n2,0,7\n3,4,NA\n4,9,1\n";
const READ: [&str; 9] = ["id", "ID", "rate", "rate", "Rate", "RATE", "cost", "Cost", "total"];
const MADE: [&str; 6] = ["rate", "Rate", "COST", "Id", "Total", "total"];

#[test]
fn fused_verbs_give_what_separate_ones_do() {
    let folder = tempfile::tempdir().unwrap();
    let data = folder.path().join("data.csv");
    std::fs::write(&data, DATA).unwrap();
    let mut successes = 0;
    for seed in seeds(60) {
        let random = &mut Rng::with_seed(seed);
        let source = pick(random, &["_input", "_input", "_table(id: (1, 2), Rate: (5, 0), cost: (3, 8))"]);
        let verbs: String = (0..random.u8(2..5)).map(|_| verb(random)).collect();
        let program = format!("_input.head(0).select(n: 1)\n{source}.derive(Total: id * 2){verbs}");
        let [fused, separate] = run_both_ways(&program, &[data.to_str().unwrap()]);
        let errors = String::from_utf8_lossy(&fused.stderr);
        assert!(matches!(fused.status.code(), Some(0 | 1)), "seed {seed}: {program}\n{errors}");
        // Only a fused loop knows the line that a computed cell came from, so errors may differ in that.
        let result = |output: &std::process::Output| {
            (output.status, String::from_utf8_lossy(&output.stdout).into_owned())
        };
        assert_eq!(result(&fused), result(&separate), "seed {seed}: {program}");
        successes += usize::from(fused.status.success());
    }
    assert!(successes > seeds(60).count() / 3, "only {successes} programs ran to their end");
}

fn verb(random: &mut Rng) -> String {
    let [a, b] = [(); 2].map(|()| pick(random, &READ));
    let [new, other] = [(); 2].map(|()| pick(random, &MADE));
    let [x, y] = [(); 2].map(|()| value(random));
    match random.u8(..14) {
        0..=2 => format!(".where({a} > 1)"),
        3..=5 => format!(".derive({new}: {x})"),
        6 | 7 => format!(".derive({new}: {x}, {other}: {y})"),
        8 => format!(".select(id, rate, cost: {x}, Total: {y})"),
        9 => format!(".rename({new}: {a})"),
        10 => format!(".drop({a})"),
        11 => format!(".sort(-{a})"),
        12 => format!(".full_join(_table(ID: (\"1\", \"x\"), COST: (6, 7)), {a} == id)"),
        _ => format!(".by({b}).derive({new}: {x})"),
    }
}

fn value(random: &mut Rng) -> String {
    let [a, b] = [(); 2].map(|()| pick(random, &READ));
    match random.u8(..10) {
        0 | 1 => "7".to_owned(),
        2 => a.to_owned(),
        3 => format!("_cumsum({a})"),
        4 => format!("_if({a} > 2, {b}, 3)"),
        5 => format!("20 / {a}"),
        6 => format!("_str({a})"),
        _ => format!("{a} + {b}"),
    }
}
