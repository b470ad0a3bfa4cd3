//! Rewords an error whose true cause lies away from where it was raised: in the wrong file, in the row
//! around a nested verb, or in a parameter.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::program::{Constant, Program};
use super::{Node, Operator};
use crate::base::fault::{DataPlace, Fault, Span, quoted};
use crate::base::names;
use crate::column::Schema;
use crate::value::{Datum, scalar};

/// The arguments of a verb that stands in another verb's formula, and what is known of the outer row.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct NestedVerb {
    pub span: Span,
    pub outer_columns: Vec<String>,
    /// The sources from which the outer row may have more columns.
    pub outer_sources: Vec<usize>,
}

/// An operation that has a parameter for an operand.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ParameterUse {
    pub span: Span,
    pub name: String,
    /// Whether no row has any part in the operation.
    pub is_sole_cause: bool,
    pub is_divisor: bool,
}

/// The columns of the files that one of the program's reads has opened.
pub struct Header {
    source: usize,
    /// The first of the files.
    file: String,
    schema: Arc<Schema>,
}

impl Header {
    pub fn of(source: usize, table: &Node) -> Header {
        let mut first = None;
        table.walk(&mut |node| {
            if let Operator::Scan(file) = &node.operator {
                first.get_or_insert_with(|| file.name.clone());
            }
        });
        Header { source, file: first.unwrap_or_default(), schema: table.schema.clone() }
    }

    fn has(&self, name: &str) -> bool {
        self.schema.names().any(|known| names::are_alike(known, name))
    }
}

/// Improves the error for an unknown column, and leaves any other as it is.
pub fn unknown_column(mut fault: Fault, program: &Program, headers: &[&Header]) -> Fault {
    let (Some(name), Some(span)) = (Schema::unknown_name(&fault).map(str::to_owned), fault.0.span) else {
        return fault;
    };
    let outer_row_has_it = |verb: &NestedVerb| {
        verb.outer_columns.iter().any(|known| names::are_alike(known, &name))
            || headers.iter().any(|header| verb.outer_sources.contains(&header.source) && header.has(&name))
    };
    if program.nested_verbs.iter().any(|verb| contains(verb.span, span) && outer_row_has_it(verb)) {
        return fault.hint(format!(
            "`{name}` is a column of the outer row, and a verb sees only its own table\n\
             bring the two together with a join, as in `left_join(other.group(key, total: _sum(x)), key)`"
        ));
    }
    for header in headers {
        let wanted = &program.wanted[header.source].columns;
        if header.has(&name) || !wanted.iter().any(|column| column.text == name && column.span == span) {
            continue;
        }
        let lacking = wanted.iter().map(|column| column.text.as_str()).filter(|column| !header.has(column));
        // A name that is nearly a column's is a typo in the program, not a sign of the wrong file.
        if lacking.clone().any(|column| names::nearest(column, header.schema.names()).is_none()) {
            let others = names::listed(lacking.filter(|column| *column != name));
            let others = if others.is_empty() { others } else { format!(", nor {others}") };
            fault.0.message = format!("{}: {}{others}", header.file, fault.0.message);
            break;
        }
    }
    fault
}

/// Points an error at a parameter rather than a line of the data, if the parameter's value is its cause.
pub fn parameter(mut fault: Fault, program: &Program, values: &[Constant]) -> Fault {
    let (Some(DataPlace::Cell(origin)), Some(span)) = (&fault.0.place, fault.0.span) else { return fault };
    let is_of_line = origin.line_only() == *origin;
    let is_cause = |found: &&ParameterUse| {
        let index = program.parameters.iter().position(|parameter| parameter.name == found.name);
        let message = &fault.0.message;
        let shows_value = match index.map(|index| &values[index]) {
            Some(Constant::Text(text)) => message.contains(&quoted(text.as_bytes())),
            Some(Constant::Number(number)) if found.is_divisor => *number == 0.0,
            Some(Constant::Number(number)) => {
                message.ends_with(&format!(" {}", scalar::to_string(Datum::Number(*number))))
            }
            _ => false,
        };
        is_of_line && contains(found.span, span) && (found.is_sole_cause || shows_value)
    };
    let causes = program.parameter_uses.iter().filter(is_cause);
    let mut causes: Vec<String> = causes.map(|found| format!("`${}`", found.name)).collect();
    causes.sort();
    causes.dedup();
    if causes.is_empty() {
        return fault;
    }
    fault.0.place = None;
    let advice = fault.0.hint.take().map_or(String::new(), |hint| format!("\n{hint}"));
    fault.hint(format!("this comes from the value of {}, which `--set` changes{advice}", causes.join(" or ")))
}

fn contains(outer: Span, inner: Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}
