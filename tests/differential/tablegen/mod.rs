//! Random TableGen programs with fractions, recursion, early exits and errors, compared with a plain model.
//!
//! Each function in `expressions` and `statements` gives a piece of source text, and a closure that does
//! the same to the model.

mod expressions;
mod model;
mod statements;

use fastrand::Rng;
use model::{Machine, Stop};

#[test]
fn sound_programs_agree_with_the_model() {
    let lines: usize = (0..28).map(|seed| check(seed, false).0).sum();
    assert!(lines > 28 * 12, "the programs printed only {lines} lines");
}

#[test]
fn failing_programs_stop_where_the_model_does() {
    let failures = (100..112).filter(|&seed| check(seed, true).1).count();
    assert!(failures >= 4, "only {failures} programs failed");
}

/// What is in scope at the place being written.
struct Writer {
    random: Rng,
    /// Whether a divisor or an index may go unguarded.
    is_risky: bool,
    /// How many functions can be called.
    functions: usize,
    is_in_function: bool,
    /// How many loops are open. Each has a counter.
    loops: usize,
}

/// Gives the number of lines printed, and whether the program ended in an error.
fn check(seed: u64, is_risky: bool) -> (usize, bool) {
    let random = Rng::with_seed(seed);
    let mut writer = Writer { random, is_risky, functions: 0, is_in_function: false, loops: 0 };
    let (program, functions, main) = writer.program();
    let mut machine = Machine { functions: functions.into(), ..Machine::default() };
    let (status, cause) = match main(&mut machine) {
        Err(Stop::Error(cause)) => (1, cause),
        _ => (0, ""),
    };

    let expected = machine.printed.join("\n");
    let outputs = crate::run_both_ways(&program, &["--exact"]);
    for (output, is_optimised) in outputs.iter().zip([true, false]) {
        let actual =
            String::from_utf8_lossy(&output.stdout).lines().map(respell).collect::<Vec<_>>().join("\n");
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(status) && errors.contains(cause) && agree(&actual, &expected),
            "seed {seed}, optimised: {is_optimised}, {}, expected {status} {cause}\n{program}\n{errors}\n\
             --- expected\n{expected}\n--- actual\n{actual}",
            output.status
        );
    }
    assert_eq!(outputs[0], outputs[1], "seed {seed}: optimising changed the output\n{program}");
    (machine.printed.len(), status != 0)
}

/// The model has only floats, so its last digits may differ where the program finds a decimal answer.
fn agree(actual: &str, expected: &str) -> bool {
    let [actual, expected] = [actual, expected].map(|text| text.split([' ', '\n']).collect::<Vec<_>>());
    let is_near = |a: f64, b: f64| (a - b).abs() <= b.abs() * 1e-14;
    actual.len() == expected.len()
        && actual
            .iter()
            .zip(expected)
            .all(|(&a, b)| a == b || a.parse().ok().zip(b.parse().ok()).is_some_and(|(a, b)| is_near(a, b)))
}

/// Spells a line's numbers as the model does, which never uses an exponent.
fn respell(line: &str) -> String {
    let words = line.split(' ').map(|word| word.parse().map_or_else(|_| word.to_owned(), model::spell));
    words.collect::<Vec<_>>().join(" ")
}
