//! A program's parameters, and the comments that document it for `--help`.

use tgn_runtime::base::fault::Span;
use tgn_runtime::base::names::Name;
use tgn_runtime::native::intrinsics::values;
use tgn_runtime::plan::program::{Constant, Parameter, ParameterKind};

use super::builder::{Builder, Typed};
use super::convert::stored;
use crate::ir::Type;

impl Builder {
    /// Declares the variable `name`, which starts with `$`. Its help is the comment after `end`, on that line.
    pub fn declare_parameter(
        &mut self,
        name: &Name,
        (default, ty): (Constant, Type),
        end: Span,
        source: &str,
        comments: &[(Span, &str)],
    ) {
        let next = comments.get(comments.partition_point(|(span, _)| span.start < end.end));
        let on_its_line =
            next.filter(|(span, _)| !source[end.end as usize..span.start as usize].contains(['\n', '\r']));
        let help = on_its_line
            .map_or(String::new(), |(_, text)| text.split_whitespace().collect::<Vec<_>>().join(" "));
        let kind = match ty {
            Type::Int => ParameterKind::Whole,
            Type::Bool => ParameterKind::Truth,
            Type::Text => ParameterKind::Text,
            Type::Exact => ParameterKind::Exact,
            _ => ParameterKind::Number,
        };
        let index = Typed::int(self.module.program.parameters.len() as i64, name.span);
        self.module.program.parameters.push(Parameter {
            name: name.text[1..].to_owned(),
            kind,
            default,
            help,
            domain: None,
        });

        let word = self.runtime(&values::parameter, &[&index], stored(&ty), name.span);
        let value = self.unpack(word, &ty);
        let variable = self.declare(name, ty);
        self.store(&variable, value);
    }
}

/// The comments that open the file, up to the first blank line or code.
pub fn description(source: &str, comments: &[(Span, &str)]) -> String {
    let mut from = if source.starts_with("#!") { source.find('\n').unwrap_or(0) } else { 0 };
    let mut lines: Vec<&str> = Vec::new();
    for (span, text) in comments {
        let gap = &source[from..span.start as usize];
        if !gap.trim().is_empty() || (!lines.is_empty() && gap.matches('\n').count() > 1) {
            break;
        }
        lines.extend(text.split('\n').map(|line| line.trim().trim_start_matches('*').trim_start()));
        from = span.end as usize;
    }
    lines.retain(|line| !line.starts_with(crate::front::syntax::SAMPLE_DIRECTIVE));
    lines.join("\n").trim().to_owned()
}
