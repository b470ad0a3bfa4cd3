//! Random programs, each run with and without optimisation, and with the verifiers and the leak check on.
//! A program depends on nothing but its seed.

mod fusion;
mod portable;
mod tablegen;

use std::process::{Command, Output};

/// Runs a program, and gives its output as well as that of the same run with `TGN_UNOPTIMISED`.
fn run_both_ways(program: &str, arguments: &[&str]) -> [Output; 2] {
    [true, false].map(|is_optimised| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tgn"));
        command.args(["jit", "-e", program]).args(arguments);
        command.env("TGN_VERIFY", "1").env_remove("TGN_UNOPTIMISED");
        if !is_optimised {
            command.env("TGN_UNOPTIMISED", "1");
        }
        command.output().unwrap()
    })
}

/// The seeds to try. `TGN_SEEDS=2000` asks for a longer search than the usual one.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("TGN_SEEDS").map_or(usual, |count| count.parse().expect("TGN_SEEDS is a number"))
}

fn pick<T: Copy>(random: &mut fastrand::Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}
