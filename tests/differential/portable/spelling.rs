//! Writes a program in each language.

use Dialect::*;

use super::{Index, Number, Place, Program, SIZE, Statement, Test, Text, TextPlace};

/// A language, and where it keeps the cells. The first three are TableGen.
#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    Sheet,
    MixedList,
    /// As `MixedList`, with a date in it that is never used. Any sum of its items may then be a date.
    Dated,
    Tgl,
    Tpl,
    TabPro,
}

const LISTS: [&str; 2] = ["xs", "ys"];
const TABLEGEN: &str = "a = 1\nb = 2\nc = 3\ns = \"p\"\nxs = 1, 2, 3, 4\nys = 5, 6, 7, 8\n";
const CELLS: &str = r#"9, 9, 9, 9, "q", "q", "q", "q""#;
const TGL: &str = r#"Table Box { n -> Int, s -> String };
Int a := 1; Int b := 2; Int c := 3; String s := "p";
Int xs[4] := {1, 2, 3, 4}; Int ys[4] := {5, 6, 7, 8};
Box cells[4] := {Box(9, "q"), Box(9, "q"), Box(9, "q"), Box(9, "q")};
"#;
const TPL: &str = r#"int a = 1; int b = 2; int c = 3; string s = "p";
list int xs = {1, 2, 3, 4}; list int ys = {5, 6, 7, 8};
table cells = {"n", "s"} {int, string};
for (int i = 0; i < 4; i = i + 1) cells.appendrow(9, "q");
"#;
const TABPRO: &str = r#"col_heading = {"heading"};
num: a = 1; num: b = 2; num: c = 3; string: s = "p";
row: xs = {1, 2, 3, 4}; row: ys = {5, 6, 7, 8};
"#;

impl Dialect {
    pub fn language(self) -> &'static str {
        match self {
            Sheet | MixedList | Dated => "tablegen",
            Tgl => "tgl",
            Tpl => "tpl",
            TabPro => "tabpro",
        }
    }

    pub fn joins_text(self) -> bool {
        !matches!(self, Tpl | TabPro)
    }

    pub fn shares_lists(self) -> bool {
        matches!(self, Tgl | Tpl)
    }

    /// The values in a program's output, without TabPro's heading or the sheet that follows them.
    pub fn values(self, output: &str) -> Vec<String> {
        let words = output.split_whitespace().skip(if self == TabPro { 2 } else { 0 });
        words.take_while(|word| *word != "end").map(str::to_owned).collect()
    }

    pub fn program(self, Program { functions, main }: &Program) -> String {
        let texts = self.print(&self.all_texts());
        let mut source = match self {
            Sheet => format!("{TABLEGEN}{CELLS} -> [0, 0]\n"),
            MixedList => format!("{TABLEGEN}cells = {CELLS}\n"),
            Dated => format!("{TABLEGEN}cells = {CELLS}, _date(2024, 2, 29)\n"),
            Tgl => format!("{TGL}Func String show() {{ {texts} \"k\" }}\n"),
            Tpl => TPL.to_owned(),
            TabPro => format!("{TABPRO}row: cells = {{{CELLS}}};\n"),
        };
        if self.is_tablegen() {
            source += &format!("func show()\n    {texts}    return \"k\"\n");
        }
        for (index, (body, result)) in functions.iter().enumerate() {
            let (body, result) = (self.block(body), self.number(result));
            source += &match self {
                Tgl => format!("Func Int f{index}(Int a, Int xs[]) {{\n{body}{result} }}\n"),
                Tpl => format!("int f{index}(int a, list int xs) {{\n{body}return {result}; }}\n"),
                TabPro => format!("function f{index}(num:a, row:xs) num:k {{\n{body}k = {result}; }}\n"),
                // Reading the globals first makes them what the body assigns to.
                _ => format!("func f{index}(a, xs)\n    seen = b, c, s, ys\n{body}    return {result}\n"),
            };
        }
        source.extend(main.iter().map(|statement| self.statement(statement)));
        if self == Sheet { source + "_print(\"end\")\n" } else { source }
    }

    fn is_tablegen(self) -> bool {
        matches!(self, Sheet | MixedList | Dated)
    }

    fn block(self, block: &[Statement]) -> String {
        indent(&block.iter().map(|statement| self.statement(statement)).collect::<String>())
    }

    fn statement(self, statement: &Statement) -> String {
        match statement {
            Statement::Set(place, value) => self.assign(&self.place(*place), &self.number(value)),
            Statement::SetText(place, terms) => {
                let (place, terms) = (self.text_place(*place), terms.iter().map(|term| self.text(term)));
                match &terms.collect::<Vec<_>>()[..] {
                    [first, more] if *first == place && self.is_tablegen() => format!("{place} += {more}\n"),
                    terms @ [_, _, _] if self == Sheet => format!("{} -> {place}\n", terms.join(" + ")),
                    terms => self.assign(&place, &terms.join(" + ")),
                }
            }
            Statement::CopyList(target) => self.assign(LISTS[*target], LISTS[1 - target]),
            Statement::Call(function, argument, list) => {
                self.assign("a", &format!("f{function}({}, {})", self.number(argument), LISTS[*list]))
            }
            Statement::If(test, then, otherwise) => {
                let (test, then, otherwise) = (self.test(test), self.block(then), self.block(otherwise));
                match self {
                    Tgl => format!("if ({test}) then {{\n{then}}} else {{\n{otherwise}}}\n"),
                    Tpl | TabPro => format!("if ({test}) {{\n{then}}} else {{\n{otherwise}}}\n"),
                    _ => format!("if {test}\n{then}else\n{otherwise}"),
                }
            }
            Statement::Repeat(counter, turns, body) => {
                self.repeat(&format!("i{counter}"), *turns, &self.block(body))
            }
            Statement::Print => {
                let indexes = || (0..SIZE).map(|index| Index(None, index));
                let items = (0..2).flat_map(|list| indexes().map(move |index| Place::Item(list, index)));
                let places = (0..3).map(Place::Variable).chain(items).chain(indexes().map(Place::Cell));
                self.print(&places.map(|place| self.place(place)).chain(self.all_texts()).collect::<Vec<_>>())
            }
        }
    }

    /// A block around the loop ends its counter's life, so that the next loop can use the name.
    fn repeat(self, i: &str, turns: i64, body: &str) -> String {
        match self {
            Tgl => format!(
                "if (true) then {{ Int {i}; for ({i} := 0; {i} < {turns}; {i} := {i} + 1) {{\n{body}}} }}\n"
            ),
            Tpl => format!("for (int {i} = 0; {i} < {turns}; {i} = {i} + 1) {{\n{body}}}\n"),
            TabPro => format!("if (1) {{ num: {i} = 0; loop ({i} < {turns}) {{\n{body}{i} += 1; }} }}\n"),
            _ => format!("if 1\n{}", indent(&format!("{i} = 0\nwhile {i} < {turns}\n{body}    {i}++\n"))),
        }
    }

    fn assign(self, place: &str, value: &str) -> String {
        match self {
            Tgl => format!("{place} := {value};\n"),
            Tpl | TabPro => format!("{place} = {value};\n"),
            _ => format!("{place} = {value}\n"),
        }
    }

    fn print(self, values: &[String]) -> String {
        match self {
            Tgl => format!("Output.print({});\n", values.join("); Output.print(")),
            Tpl => format!("print({});\n", values.join("); print(")),
            TabPro => format!("col: all = {{{}}}; generate_table(0, all);\n", values.join(", ")),
            _ => format!("_print({})\n", values.join(", ")),
        }
    }

    fn all_texts(self) -> Vec<String> {
        let cells = (0..SIZE).map(|index| TextPlace::Cell(Index(None, index)));
        [TextPlace::Variable].into_iter().chain(cells).map(|place| self.text_place(place)).collect()
    }

    fn test(self, test: &Test) -> String {
        match test {
            Test::Compare(sign, [left, right]) => {
                format!("{} {sign} {}", self.number(left), self.number(right))
            }
            Test::SameText([left, right]) => format!("{} == {}", self.text(left), self.text(right)),
        }
    }

    fn number(self, number: &Number) -> String {
        match number {
            Number::Literal(value) => value.to_string(),
            Number::Counter(counter) => format!("i{counter}"),
            Number::Read(place) => self.place(*place),
            Number::Arithmetic(sign, pair) => {
                format!("({} {sign} {})", self.number(&pair[0]), self.number(&pair[1]))
            }
        }
    }

    fn text(self, text: &Text) -> String {
        match text {
            Text::Literal(literal) => format!("\"{literal}\""),
            Text::Read(place) => self.text_place(*place),
            Text::Show => "show()".to_owned(),
        }
    }

    fn place(self, place: Place) -> String {
        match place {
            Place::Variable(variable) => ["a", "b", "c"][variable].to_owned(),
            Place::Item(list, index) => self.item(LISTS[list], index, 0),
            Place::Cell(index) => self.cell("n", index, 0),
        }
    }

    fn text_place(self, place: TextPlace) -> String {
        match place {
            TextPlace::Variable => "s".to_owned(),
            TextPlace::Cell(index) => self.cell("s", index, SIZE),
        }
    }

    /// A cell has a member's name where the cells are records, and starts at `first` where they are in one row.
    fn cell(self, member: &str, index: Index, first: usize) -> String {
        match self {
            Sheet => format!("[0, {}]", spell_index(index, first)),
            Tgl => format!("{}.{member}", self.item("cells", index, 0)),
            Tpl => self.item(&format!("cells[\"{member}\"]"), index, 0),
            _ => self.item("cells", index, first),
        }
    }

    fn item(self, list: &str, index: Index, first: usize) -> String {
        let index = spell_index(index, first + usize::from(self == TabPro));
        if self.is_tablegen() { format!("{list}.({index})") } else { format!("{list}[{index}]") }
    }
}

fn spell_index(Index(counter, offset): Index, first: usize) -> String {
    match counter {
        Some(counter) => format!("(i{counter} + {offset}) % {SIZE} + {first}"),
        None => (offset + first).to_string(),
    }
}

fn indent(text: &str) -> String {
    text.lines().flat_map(|line| ["    ", line, "\n"]).collect()
}
