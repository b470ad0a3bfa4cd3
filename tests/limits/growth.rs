//! Loops whose memory must stay flat, and whose work must stay in proportion to their turns.
//!
//! Each is sized so that it needs a second or two, while a copy on every turn would move hundreds of gigabytes
//! and meet the cap on processor time, and a leak would meet the cap on memory.

use std::process::Command;

use super::{TGN, capped};

const TURNS: usize = 200_000;

/// `$turns` in the program stands for the number of turns, and `$text` for a string of 100 characters.
fn prints(language: &str, program: &str, expected: usize) {
    let program =
        program.replace("$turns", &TURNS.to_string()).replace("$text", &format!("{:?}", "x".repeat(100)));
    let output = capped(&std::env::temp_dir(), "-t 20", &["-e", &program, "--lang", language]);
    let (printed, errors) =
        (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    assert_eq!(printed, format!("{expected}\n"), "{}\n{program}\n{errors}", output.status);
}

/// `step` must add 100 characters to `place`, which starts with one.
fn tablegen_text_grows(start: &str, step: &str, place: &str) {
    let program = format!(
        "{start}\nfunc more()\n    return $text\nfunc step()\n    {step}\nforeach i in _range(1, $turns)\n    step()\n\
         _print(_chars({place}))\nexit(\"before the sheet is printed\")"
    );
    prints("tablegen", &program, 1 + 100 * TURNS);
}

#[test]
fn text_of_unknown_type() {
    let program = "xs = \"x\", $text, 1\ns = xs.0\nforeach i in _range(1, $turns)\n    \
                   if s != xs.1\n        s = s + xs.1\n_print(_chars(s))";
    prints("tablegen", program, 1 + 100 * TURNS);
    tablegen_text_grows("xs = \"x\", $text, 1\ns = xs.0", "s = s + xs.1", "s");
}

#[test]
fn text_in_a_list() {
    tablegen_text_grows("xs = \"x\", \"y\"", "xs.0 += $text", "xs.0");
    tablegen_text_grows("xs = \"x\", $text, 1", "xs.0 += xs.1", "xs.0");
    tablegen_text_grows("xs = \"k\" > \"x\", \"n\" > 1", "xs.k = xs.k + \"\" + more()", "xs.k");
}

#[test]
fn text_on_the_sheet() {
    tablegen_text_grows("\"x\", $text -> [0, 0]", "[0, 0] += [0, 1]", "[0, 0]");
    tablegen_text_grows("\"x\" -> [0, 0]", "[0, 0] + more() -> [0, 0]", "[0, 0]");
}

#[test]
fn text_in_an_object_an_array_or_a_global() {
    for place in ["b.s", "texts[0]", "s"] {
        let program = format!(
            "Table Box {{ s -> String }}; Box b; String texts[1]; String s;\n\
             Func String more() {{ $text }}\nFunc Int step() {{ {place} := {place} + \"y\" + more(); 0 }}\n\
             Int i; for (i := 0; i < $turns; i := i + 1) {{ step(); }}\nOutput.print(chars({place}));"
        );
        prints("tgl", &program, 101 * TURNS);
    }
}

#[test]
fn looking_into_a_column_after_each_new_row() {
    let program =
        "t = _table(a: 0)\nforeach i in _range(1, $turns)\n    t.a.(i - 1) + 1 -> t\n_print(t.a.($turns))";
    prints("tablegen", program, TURNS);
}

#[test]
fn assigning_to_a_cell_of_text() {
    let program = format!(
        "table t = {{\"s\"}} {{string}}; t.appendrow(\"\"); string long = {:?};\n\
         for (int i = 0; i < $turns; i = i + 1) t[\"s\"][0] = long;\nprint(chars(t[\"s\"][0]));",
        "x".repeat(10_000)
    );
    prints("tpl", &program, 10_000);
}

/// The block with the store need only check its index, load and store.
#[test]
fn nested_loops_take_a_lists_address_outside_the_inner_one() {
    for store in ["xs.j = xs.j * 2", "xs.j += xs.i", "xs.j = i"] {
        let program = format!(
            "xs = _range(1, 9)\ni = 0\nwhile i < 9\n    j = 0\n    while j < _length(xs)\n        {store}\n        \
             j++\n    xs = xs, i\n    i++\n_print(xs)"
        );
        let output = Command::new(TGN).args(["build", "-e", &program, "--emit", "ir"]).output().unwrap();
        let ir = String::from_utf8(output.stdout).unwrap();
        let inner =
            ir.split("\nb").find(|block| block.contains("store_element8")).expect("the store is inline");
        assert!(!inner.contains("unshare") && !inner.contains("items"), "{ir}");
    }
}
