//! Random expressions over a table's columns, each with its value in every row.

use fastrand::Rng;

use crate::model;

/// The value of the programs' parameter, `$p`.
pub const PARAMETER: f64 = 0.19;

/// A key, then numbers. The columns are `k`, `c0`, `c1` and so on.
#[derive(Clone)]
pub struct Table {
    pub keys: Vec<u8>,
    pub columns: Vec<Vec<f64>>,
}

pub struct Expression {
    pub text: String,
    pub values: Vec<f64>,
}

/// `row` is what comes before a column's name. `None` if the model cannot say what the result must be.
pub fn expression(random: &mut Rng, table: &Table, row: &str, depth: u8) -> Option<Expression> {
    let constant = |text: String, value| Some(Expression { text, values: vec![value; table.keys.len()] });
    match random.u8(if depth == 0 { 0..6 } else { 4..20 }) {
        0 => constant("$p".to_owned(), PARAMETER),
        1 => {
            let literal = random.choice(["0.1", "3", "1.07", "0.005", "100", "2.5"])?;
            constant(literal.to_owned(), literal.parse().ok()?)
        }
        2..6 => {
            let column = random.usize(..table.columns.len());
            Some(Expression {
                text: if random.u8(..4) == 0 {
                    format!("_num({row}c{column})")
                } else {
                    format!("{row}c{column}")
                },
                values: table.columns[column].clone(),
            })
        }
        choice => {
            let (a, b) =
                (expression(random, table, row, depth - 1)?, expression(random, table, row, depth - 1)?);
            let both = |text: String, compute: &dyn Fn(f64, f64) -> Option<f64>| {
                Some(Expression {
                    text,
                    values: a
                        .values
                        .iter()
                        .zip(&b.values)
                        .map(|(&x, &y)| compute(x, y))
                        .collect::<Option<_>>()?,
                })
            };
            let (x, y) = (&a.text, &b.text);
            match choice {
                6 => both(format!("_abs({x})"), &|x, _| Some(x.abs())),
                7 => both(format!("_round({x}, 2)"), &|x, _| model::round(x, 2)),
                8 => both(format!("_max({x}, {y})"), &|x, y| Some(x.max(y))),
                9 => both(format!("_if({x} > 1, {y}, 0.3)"), &|x, y| Some(if x > 1.0 { y } else { 0.3 })),
                10 => both(format!("less({x}, {y})"), &|x, y| Some(model::apply('-', x, y))),
                11 => both(format!("({x} % 0.25)"), &|x, _| Some(model::apply('%', x, 0.25))),
                _ => {
                    let operator = random.choice(['+', '-', '*'])?;
                    both(format!("({x} {operator} {y})"), &|x, y| Some(model::apply(operator, x, y)))
                }
            }
        }
    }
}
