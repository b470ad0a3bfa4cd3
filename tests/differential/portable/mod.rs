//! Random programs that are written out in each of the four languages, and compared with one model.
//!
//! They keep to what the languages share: whole numbers, strings, lists, loops and functions. Each also has four
//! *cells* for numbers and four for text, which every language keeps in its own way: on the sheet, in a mixed
//! list, in objects or in a table.

mod generate;
mod model;
mod spelling;

use spelling::Dialect;

use crate::{run_both_ways, seeds};

/// How many items a list has, and how many cells there are of each kind.
const SIZE: usize = 4;

/// A function takes `a` and `xs`. All else is global.
struct Program {
    functions: Vec<(Vec<Statement>, Number)>,
    main: Vec<Statement>,
}

enum Statement {
    Set(Place, Number),
    /// Joins the terms.
    SetText(TextPlace, Vec<Text>),
    /// `xs = ys`, or the other way round. The index is the target's.
    CopyList(usize),
    /// `a = f(number, list)`.
    Call(usize, Number, usize),
    If(Test, Vec<Statement>, Vec<Statement>),
    /// The counter, the number of turns, and the body.
    Repeat(usize, i64, Vec<Statement>),
    /// Prints every variable.
    Print,
}

/// A loop's counter, if any, plus a constant, wrapped round to fit a list.
#[derive(Clone, Copy)]
struct Index(Option<usize>, usize);

#[derive(Clone, Copy)]
enum Place {
    /// `a`, `b` or `c`.
    Variable(usize),
    /// Of `xs` or `ys`.
    Item(usize, Index),
    Cell(Index),
}

#[derive(Clone, Copy)]
enum TextPlace {
    Variable,
    Cell(Index),
}

enum Number {
    Literal(i64),
    Counter(usize),
    Read(Place),
    Arithmetic(char, Box<[Number; 2]>),
}

enum Text {
    Literal(&'static str),
    Read(TextPlace),
    /// A call that prints all the text, and gives "k". It would see a place that was emptied too soon.
    Show,
}

enum Test {
    Compare(&'static str, [Number; 2]),
    SameText([Text; 2]),
}

#[test]
fn tablegen_with_the_sheet() {
    check(Dialect::Sheet);
}

#[test]
fn tablegen_with_a_mixed_list() {
    check(Dialect::MixedList);
}

#[test]
fn tablegen_with_a_date_in_the_list() {
    check(Dialect::Dated);
}

#[test]
fn tgl_with_objects() {
    check(Dialect::Tgl);
}

#[test]
fn tpl_with_a_table() {
    check(Dialect::Tpl);
}

#[test]
fn tabpro_with_a_mixed_row() {
    check(Dialect::TabPro);
}

fn check(dialect: Dialect) {
    for seed in seeds(5) {
        let program = generate::program(seed * 8 + dialect as u64, dialect.joins_text());
        let (source, expected) = (dialect.program(&program), model::run(&program, dialect.shares_lists()));
        for output in run_both_ways(&source, &["--lang", dialect.language()]) {
            let (printed, errors) =
                (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
            assert!(output.status.success(), "seed {seed}, {}\n{source}\n{errors}", output.status);
            assert_eq!(dialect.values(&printed), expected, "seed {seed}\n{source}");
        }
    }
}
