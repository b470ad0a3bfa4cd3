//! Completion, hover and definitions, in programs that are not finished.

use std::fs;

use tgn::editor::SuggestionKind::{Function, Label, Parameter, Verb};

use crate::{Project, all_programs};

const ALL: &str = "id `Unit Price` units region jan feb mar";

#[test]
fn columns_are_found_in_half_typed_code() {
    let project = Project::new();
    for (program, columns) in [
        ("_input.where(^", ALL),
        ("_input\n    .where(id > 1 && _round(un^)\n    .sort(", ALL),
        ("_input.select(\nid,\n^", ALL),
        ("a = _input.where(id >\nb = \"oops\nc = a.select(id).\nc.sort(-^)", "id"),
        ("_input.select(id).derive(x: 1, y: ^, z: 2)", "id x"),
        ("_input.select(id).join(_read(\"regions.csv\").select(boss, id), ^", "id boss id_2"),
        ("_input.select(id).where(id in _read(\"regions.csv\").select(code).^", "code"),
        ("foreach row in _input.select(jan)\n    _print(row.^", "jan"),
        ("func f(n, t)\n    return t.sort(^\n\nf(t: _input.select(feb), n: 1)", "feb"),
        ("func f()\n    return f().derive(k: 1).sort(^", "k"),
        ("$file = \"regions.csv\"\n_read($file).select(region..code).sort(^", "region code"),
        ("// @input regions.csv --header 0\n_input.drop(column_2..column_4).sort(^", "column_1"),
        ("_input.pivot(id, across: region, value: _sum(units)).sort(^", "id"),
        ("units = 1\n_input.select(`units`, if: 1).where(^", "`units` `if`"),
        ("_input.where(id > 1)\n^", ""),
    ] {
        assert_eq!(project.columns(program), columns, "{program}");
    }
}

#[test]
fn a_backtick_is_replaced_with_its_name() {
    let project = Project::new();
    for (program, replaced) in [
        ("_input.sort(`Unit P^)", 12..19),
        ("_input.sort(`^`)", 12..14),
        ("_input.sort(`U^nit`, `id`)", 12..18),
        ("_input.sort(`U^, `id`)", 12..14),
        ("_input.sort(Un^", 12..14),
    ] {
        let found = project.complete(program);
        assert_eq!((found.replaced, found.suggestions[1].text.as_str()), (replaced, "`Unit Price`"));
    }
}

#[test]
fn verbs_functions_parameters_and_labels_are_offered_where_they_fit() {
    let project = Project::new();
    let offers = |program, kind, text: &str| project.offered(program, kind).contains(&text.to_owned());
    assert!(offers("_input\n    .gr^", Verb, "group") && !offers("_input.^", Function, "_sum"));
    assert!(
        offers("_input.group(n: _s^", Function, "_sum") && offers("use \"lib.tg\"\nx = (t^", Function, "top")
    );
    assert!(
        offers("$rate = 1\n_print($^", Parameter, "$rate") && offers("_input.pivot(id, ^", Label, "across: ")
    );
    for silent in ["// _input.^", "/* a\n_in^", "_print(\"_input.^", "x = 1.^"] {
        assert!(project.complete(silent).suggestions.is_empty(), "{silent}");
    }
}

#[test]
fn a_changed_header_is_read_again_and_checked() {
    let project = Project::new();
    let messages = || {
        project.complete("_input.^");
        Vec::from_iter(
            project.document("_input.select(units)").diagnostics().1.into_iter().map(|fault| fault.0.message),
        )
    };
    assert_eq!(messages(), [""; 0]);
    fs::write(project.folder.path().join("sales.csv"), "unit,n\nx,1\n").unwrap();
    assert_eq!(project.columns("_input.sort(^"), "unit n");
    assert_eq!(messages(), ["sales.csv: there is no column `units`"]);
    let program = "_read(\"regions.csv\").select(bos)\n_read(\"later.csv\").select(x)";
    project.complete("_read(\"regions.csv\").^");
    assert_eq!(
        Vec::from_iter(project.document(program).diagnostics().1.into_iter().map(|fault| fault.0.message)),
        ["regions.csv: there is no column `bos`"]
    );
}

#[test]
fn the_programs_names_pick_a_header_from_below_titles() {
    let project = Project::new();
    fs::write(project.folder.path().join("sales.csv"), "Report,Q1,2024\nby,Ann,Sales\nid,qty,price\n1,2,3\n")
        .unwrap();
    assert_eq!(project.columns("_input.where(qty > 1).sort(^"), "id qty price");
}

#[test]
fn a_name_leads_to_its_help_and_its_definition() {
    let project = Project::new();
    let text = "use \"lib.tg\"\n$k = 2 // Times.\nt = _input.select(id, net: units * $k)\ntop(t).sort(net, id, _round(";
    project.complete("_input.^");
    let meaning = |word: &str| {
        let found = project.document(text).meaning(text.rfind(word).unwrap() + 1).unwrap();
        let definition = found.definition.map(|span| found.source.text[span.range()].to_owned());
        format!("{} | {} | {}", found.code, found.help, definition.unwrap_or_default())
    };
    assert_eq!(meaning("net"), "net: units * $k | A column. | net: units * $k");
    assert_eq!(meaning("id"), "id | A column from sales.csv. | ");
    assert_eq!(meaning("top"), "func top(t) | The first two. | top");
    assert_eq!(meaning("$k"), "$k = 2 // Times. | A parameter, which `--set k=VALUE` changes. | $k");
    assert_eq!(meaning("(t)"), "t = _input.select(id, net: units * $k) | A table with `id`, `net`. | t");
    assert!(
        meaning("sort").starts_with("sort(column, -column, …) | The rows in order.")
            && meaning("_round").starts_with("_round(x, digits: 0)")
    );
}

#[test]
fn no_cut_of_any_program_upsets_it() {
    let (project, mut random) = (Project::new(), fastrand::Rng::with_seed(1));
    for (_, program) in all_programs() {
        let [start, end] = [(); 2].map(|()| program.floor_char_boundary(random.usize(..=program.len())));
        let text = format!("{}{}", &program[..start], &program[end..]);
        let (document, cursor) = (project.document(&text), start);
        assert!(text.get(document.complete(cursor).replaced).is_some());
        assert!(document.meaning(cursor).is_none_or(|meaning| text.get(meaning.span.range()).is_some()));
    }
}
