//! What the runtime's functions do to a mark.

use tgn_runtime::native::abi::Function;
use tgn_runtime::native::intrinsics::{self, attempts, values};
use tgn_runtime::native::library::{chance, finance, math, ranges, relations, statistics, text};

use super::{Mark, Source};
use crate::ir::Operand;

/// Whether a function's result is a plain float, whatever it is given.
pub fn is_approximate(function: &Function) -> bool {
    use math::{cos, exp, log, log10, pi, pow, sin, tan};
    use relations::{corr, cov, intercept, slope, weighted_avg};
    use statistics::{avg, median, quantile, stdev, var};
    [&pow, &exp, &log, &log10, &sin, &cos, &tan, &pi, &avg, &median, &quantile, &var, &stdev]
        .contains(&function)
        || [&corr, &cov, &slope, &intercept, &weighted_avg].contains(&function)
        || [finance::ALL, chance::ALL, intrinsics::chance::ALL].iter().any(|area| area.contains(&function))
}

/// The mark of a call's result. `given` is the highest of the operands' marks. Most functions only move
/// values about, and so pass it on.
pub fn result_of(function: &Function, operands: &[Operand], given: Mark) -> Mark {
    match function {
        _ if is_approximate(function) => Mark::PLAIN,
        _ if *function == math::round => {
            Mark { source: Source::Data, has_fraction: operands[1] != Operand::Number(0.0) }
        }
        _ if *function == ranges::bin => Mark::DATA,
        _ if [&math::floor, &math::ceil].contains(&function) => {
            Mark { has_fraction: false, ..given.join(Mark::COUNT) }
        }
        _ if [&statistics::count, &statistics::count_distinct, &text::chars].contains(&function) => {
            Mark::COUNT
        }
        _ if *function == values::parameter => Mark { source: Source::Program, has_fraction: true },
        _ if *function == attempts::attempt => Mark::DATA,
        _ => given.join(Mark::COUNT),
    }
}
