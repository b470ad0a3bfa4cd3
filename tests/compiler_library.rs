//! The compiler as a library: what an editor, or a program that compiles many times, relies on.

use tgn::{Failure, Language, Settings, SourceFile};
use tgn_runtime::base::fault::{Severity, Span};

fn source(language: &str, text: &str) -> SourceFile {
    SourceFile::new("program", text, Language::named(language).unwrap()).unwrap()
}

/// Each symbol as a line: its kind, name, place, owner, types, and the places of its references.
fn symbols(language: &str, text: &str) -> Vec<String> {
    let place = |span: &Span| {
        let before = &text[..span.start as usize];
        format!("{}:{}", before.matches('\n').count() + 1, before.rsplit('\n').next().unwrap().len() + 1)
    };
    let line = |symbol: &tgn::Symbol| {
        let owner = symbol.owner.map_or(String::new(), |span| format!(" in {}", &text[span.range()]));
        let references = Vec::from_iter(symbol.references.iter().map(place)).join(" ");
        let (name, types) = (&symbol.name, symbol.types.join(", "));
        format!("{:?} {name} {}{owner} ({types}) [{references}]", symbol.kind, place(&symbol.span))
    };
    tgn::analyse(&source(language, text)).symbols.iter().map(line).collect()
}

#[test]
fn diagnostics_come_back_in_the_order_of_the_source() {
    let text = "func late(n)\n    return first\n_print(second)\n";
    let compilation = tgn::compile(&source("tablegen", text), Settings::default());
    assert!(matches!(compilation.program, Err(Failure::HasErrors)));
    let marked = compilation.diagnostics.iter().map(|fault| &text[fault.0.span.unwrap().range()]);
    assert_eq!(Vec::from_iter(marked), ["first", "second"]);
}

#[test]
fn a_warning_comes_with_a_program() {
    let text = "total = 1\nfunc reset()\n    total = 0\nreset()\n";
    let compilation = tgn::compile(&source("tablegen", text), Settings::default());
    assert!(compilation.program.is_ok());
    assert_eq!(
        Vec::from_iter(compilation.diagnostics.iter().map(|fault| fault.severity())),
        [Severity::Warning]
    );
}

#[test]
fn the_callers_stack_may_be_small() {
    let text = format!("_print({}1{})", "_abs(".repeat(90), ")".repeat(90));
    let compile = move || tgn::compile(&source("tablegen", &text), Settings::default()).program.is_ok();
    assert!(std::thread::Builder::new().stack_size(128 << 10).spawn(compile).unwrap().join().unwrap());
}

#[test]
fn text_past_the_size_limit_is_refused() {
    assert!(SourceFile::new("program", &" ".repeat((16 << 20) + 1), Language::tablegen()).is_err());
}

#[test]
fn tablegen_symbols_follow_its_scopes() {
    let text = "$rate = 2\nn = 1\nfunc twice(n)\n    both = n + n\n    return both\nn = twice(\"a\")\n\
                _input.derive(cost: twice(price * $rate))\n";
    let expected = [
        "ProgramParameter $rate 1:1 (a number) [7:35]",
        "Variable n 2:1 (a value) [6:1]",
        "Function twice 3:6 (text, a number) [6:5 7:21]",
        "FunctionParameter n 3:12 in twice (text, a number) [4:12 4:16]",
        "Variable both 4:5 in twice (text, a number) [5:12]",
    ];
    assert_eq!(symbols("tablegen", text), expected);
}

#[test]
fn symbols_outlast_an_error_and_need_no_call() {
    let text = "count = missing\nfunc unused(x)\n    return x\nwhile count\n    count = 0\n";
    let expected = [
        "Variable count 1:1 (a number) [4:7 5:5]",
        "Function unused 2:6 () []",
        "FunctionParameter x 2:13 in unused () [3:12]",
    ];
    assert_eq!(symbols("tablegen", text), expected);
}

#[test]
fn tpl_symbols_follow_its_blocks() {
    let text = "int n = 1;\nint next(int k) { return k + n; }\n{ float n = 0.5; n = 1.5; }\nn = next(n);\n";
    let expected = [
        "Variable n 1:5 (an int) [2:30 4:1 4:10]",
        "Function next 2:5 (an int) [4:5]",
        "FunctionParameter k 2:14 in next (an int) [2:26]",
        "Variable n 3:9 (a float) [3:18]",
    ];
    assert_eq!(symbols("tpl", text), expected);
}

#[test]
fn tgl_symbols_are_found_by_their_short_names() {
    let text = "$size := 2;\nTable Box { side -> Int };\nFunc Int Box::twice() { self.side * 2 }\n\
                size := Box(size).twice();\n";
    let expected =
        ["ProgramParameter $size 1:1 (an Int) [4:1 4:13]", "Function Box::twice 3:15 (an Int) [4:19]"];
    assert_eq!(symbols("tgl", text), expected);
}

#[test]
fn tabpros_library_adds_no_symbols() {
    let text = "row: data = {8, 1, 3};\ndata[1] = median(data);\n";
    assert_eq!(symbols("tabpro", text), ["Variable data 1:6 (a row or column) [2:1 2:18]"]);
}

/// Every symbol of every example marks its own name, and every language has some.
#[test]
fn the_examples_have_symbols_in_every_language() {
    let mut languages = std::collections::BTreeSet::new();
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples")).unwrap() {
        let Ok(source) = SourceFile::read(&entry.unwrap().path(), None) else { continue };
        for symbol in tgn::analyse(&source).symbols {
            for span in symbol.references.iter().chain([&symbol.span]) {
                assert!(symbol.name.ends_with(&source.source().text[span.range()]), "{symbol:?}");
            }
            languages.insert(source.language().name);
        }
    }
    assert_eq!(languages.len(), tgn::LANGUAGES.len());
}

/// No other test of this file may load code, since this one counts the process's mappings.
#[test]
#[cfg(target_os = "linux")]
fn dropping_a_loaded_program_frees_its_code() {
    let generated_code = || {
        let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
        maps.lines().filter(|line| line.contains(" r-xp ") && line.trim_end().ends_with(" 0")).count()
    };
    let module = tgn::compile(&source("tablegen", "_print(1)"), Settings::default()).program.unwrap();
    let before = generated_code();
    let loaded = tgn::driver::jit::load(&module, Settings::default()).unwrap();
    assert!(generated_code() > before);
    // A live page shares it between threads, and drops it on any of them.
    let shared = std::sync::Arc::new(loaded);
    std::thread::spawn(move || drop(shared)).join().unwrap();
    assert_eq!(generated_code(), before);
}
