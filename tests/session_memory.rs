//! Runs that fail free what they held. This is a test program of its own, since it measures the process.
#![cfg(target_os = "linux")]

#[path = "session/common.rs"]
mod common;

use common::{DataFile, load, run};

#[test]
fn failed_runs_leave_memory_flat() {
    // Each fails while temporaries hold a long string: in the program, and in a formula.
    let long = "long = \"x\"\nforeach i in _range(1, 19)\n    long += long\n";
    let endings = ["_print(_upper(long) + _str(1 / $by))", "_input.select(x: (k + long) + _str(v / $by))"];
    let data = DataFile::new("k,v\na,1\n");
    for ending in endings {
        let program = load(&format!("$by = 0\n{long}{ending}"));
        let resident_after = |runs| {
            (0..runs).for_each(|_| assert!(run(&program, &[&data.path]).2.contains("division by zero")));
            let pages = std::fs::read_to_string("/proc/self/statm").unwrap();
            pages.split(' ').nth(1).unwrap().parse::<usize>().unwrap() * 4096
        };
        let (before, after) = (resident_after(10), resident_after(100));
        assert!(after < before + (10 << 20), "{ending}: from {before} to {after} bytes");
    }
}
