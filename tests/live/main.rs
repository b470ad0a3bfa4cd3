//! `--serve` and `--watch`, without a browser. `tests/page/` has the tests that use one.

mod guards;
mod runs;
mod server;
mod watch;

/// A model over a file.
const SALES: &str = "$tax = 0 in 0..1\n_input.group(region, total: _sum(amount * (1 + $tax))).sort(-total)\n";
const DATA: &str = "region,amount\nNorth,10\nSouth,30\nNorth,5\n";
