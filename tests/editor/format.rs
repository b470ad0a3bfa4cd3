//! `tgn fmt`.

use std::fs;
use std::process::Command;

use tgn::editor::format;
use tgn::{Language, Settings, SourceFile};

use crate::{Project, all_programs};

#[test]
fn each_rule_applies() {
    for (before, after) in [
        ("x=-1+ 2*( 3 ,4 ) .0", "x = -1 + 2 * (3, 4).0\n"),
        (
            "\n\nif(!a&&b)\n\tx ++\n\n\n\tf( - - y,a--b)\nelse  if c\n  [0,1]->y\n\n",
            "if (!a && b)\n    x ++\n\n    f(- -y, a--b)\nelse if c\n    [0, 1] -> y\n",
        ),
        (
            "$p=4 in -1 .. 7 : 0.5//a\n$long=1   // b\n\nq=1     // c",
            "$p = 4 in -1..7:0.5 //a\n$long = 1           // b\n\nq = 1 // c\n",
        ),
        (
            "t\n.where( a>1 )\n        // why\n .group( k,\nn : _count(),\nm: f(\n1\n)\n)",
            "t\n    .where(a > 1)\n    // why\n    .group(k,\n        n: _count(),\n        m: f(\n            1\n        )\n    )\n",
        ),
        (
            "func f num:x\n  x+=1 /* a */ +2\n  // inside\n// outside\nf(1)",
            "func f num: x\n    x += 1 /* a */ + 2\n    // inside\n// outside\nf(1)\n",
        ),
        ("#!/bin/tgn\r\nx =\r\n1\r\n", "#!/bin/tgn\r\nx =\r\n    1\r\n"),
        // Without a label, a formula's own text is its column's name.
        ("t.select( a+b ,c:a+b, -x,f( 1 ))", "t.select(a+b, c: a + b, -x, f( 1 ))\n"),
        ("t.join(u\n.head( x . 1 ),a)\n.head(1)", "t.join(u\n        .head(x.1), a)\n    .head(1)\n"),
        ("", ""),
    ] {
        assert_eq!(format(before).unwrap(), after);
    }
}

#[test]
fn every_program_in_the_project_keeps_its_text_and_its_meaning_and_settles() {
    let without_space = |text: &str| String::from_iter(text.split_whitespace());
    let compiled = |text: &str| {
        let module = tgn::compile(
            &SourceFile::new("p.tg", text, Language::tablegen()).unwrap(),
            Settings { optimise: false, ..Settings::default() },
        )
        .program
        .ok()?;
        let helps = Vec::from_iter(module.program.parameters.iter().map(|parameter| &parameter.help));
        // Hidden columns are named after their places in the source, which move.
        let (ir, digits) = (module.to_string(), |letter: char| letter.is_ascii_digit());
        Some(format!("{} {helps:?} {}", module.program.description, ir.replace(digits, "")))
    };
    for (file, program) in all_programs() {
        let formatted = match format(&program) {
            Ok(formatted) => formatted,
            Err(fault) => {
                assert!(fault.0.span.is_some() && compiled(&program).is_none(), "{file}: {program}");
                continue;
            }
        };
        assert_eq!(without_space(&formatted), without_space(&program), "{file}");
        assert_eq!(format(&formatted).unwrap(), formatted, "{file}");
        assert!(formatted == program || compiled(&formatted) == compiled(&program), "{file}: {program}");
        assert!(formatted == program || !file.starts_with("examples"), "run `tgn fmt {file}`");
    }
}

#[test]
fn the_command_checks_or_rewrites_and_spares_what_it_cannot_read() {
    let project = Project::new();
    let path = |name: &str| project.folder.path().join(name);
    [("a.tg", "\u{feff}x=1"), ("bad.tg", "x=(1"), ("c.tpl", "x=1")]
        .iter()
        .for_each(|(name, text)| fs::write(path(name), text).unwrap());
    let fmt = |words: &[&str]| {
        let run = Command::new(env!("CARGO_BIN_EXE_tgn"))
            .arg("fmt")
            .args(words)
            .current_dir(&project.folder)
            .output()
            .unwrap();
        (run.status.code().unwrap(), String::from_utf8([run.stdout, run.stderr].concat()).unwrap())
    };
    assert_eq!(fmt(&["--check", "a.tg", "lib.tg"]), (1, "a.tg is not formatted\n".to_owned()));
    assert_eq!(fmt(&["c.tpl", "a.tg"]).0, 2);
    assert_eq!(fs::read_to_string(path("a.tg")).unwrap(), "\u{feff}x=1");
    let (status, said) = fmt(&["bad.tg", "a.tg"]);
    assert!(status == 1 && said.contains("bad.tg:1:3"), "{said}");
    assert_eq!(
        ["a.tg", "bad.tg"].map(|name| fs::read_to_string(path(name)).unwrap()),
        ["\u{feff}x = 1\n", "x=(1"]
    );
    assert_eq!(fmt(&["--check", "a.tg"]), (0, String::new()));
}
