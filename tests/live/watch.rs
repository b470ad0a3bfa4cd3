//! `--watch`, in a terminal.

use std::fs;
use std::process::Child;

use crate::server::{Folder, TGN, eventually};
use crate::{DATA, SALES};

struct Watching(Child, Folder);

impl Watching {
    fn start(program: &str, words: &[&str]) -> Self {
        let folder = Folder::new(program, &[("d.csv", DATA)]);
        let log = fs::File::create(folder.path("log")).unwrap();
        let mut command = folder.command(TGN, &["jit", "m.tg", "--watch", "--format", "csv"]);
        Self(command.args(words).stdout(log.try_clone().unwrap()).stderr(log).spawn().unwrap(), folder)
    }

    fn shows(&self, text: &str) {
        eventually(|| fs::read_to_string(self.1.path("log")).unwrap().contains(text));
    }
}

impl Drop for Watching {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[test]
fn each_save_runs_again_even_after_an_error_or_an_endless_loop() {
    let watching = Watching::start(SALES, &["d.csv"]);
    watching.shows("South,30\nNorth,15\n");
    watching.1.save("d.csv", "region,amount\nEast,7\n");
    watching.shows("East,7\n");
    watching.1.save("m.tg", "_input.nonsense()");
    watching.shows("error: ");
    watching.1.save("m.tg", "_print(\"looping\")\nn = 0\nwhile (n < 1)\n    n *= 2");
    watching.shows("looping");
    watching.1.save("m.tg", "_table(mended: 1)");
    watching.shows("mended\n1\n");
}

#[test]
fn a_save_during_a_run_that_writes_is_not_lost() {
    let program = "n = _length(_input)\n_print(\"rows\", n)\nwhile (n == 3)\n    n *= 1\n_table(rows: n)";
    let watching = Watching::start(program, &["d.csv", "-o", "out.csv"]);
    watching.shows("rows 3");
    watching.1.save("d.csv", "region,amount\nEast,7\n");
    watching.shows("waiting");
    assert_eq!(fs::read_to_string(watching.1.path("out.csv")).unwrap(), "rows\n1\n");
}

#[test]
fn a_run_that_writes_its_own_input_does_not_set_itself_off() {
    let watching = Watching::start("_write(_input.derive(amount: amount + 1), \"d.csv\")", &["d.csv"]);
    watching.shows("waiting");
    watching.1.save("m.tg", "_input.head(1)");
    watching.shows("region,amount\nNorth,11\n");
}

#[test]
fn a_run_reads_what_it_has_just_written() {
    let watching = Watching::start(
        "foreach n in 1, 2\n    _write(_table(n: n), \"n.csv\")\n    _print(\"read\", _read(\"n.csv\").n)",
        &[],
    );
    watching.shows("read 1\nread 2\n");
}
