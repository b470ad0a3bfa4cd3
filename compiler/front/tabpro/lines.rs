//! Rows and columns: literals, elements, ranges, and arithmetic element by element.

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::base::names::Name;
use tgn_runtime::native::intrinsics::{errors, lists};

use super::ast::Own;
use super::{Node, TabPro, line_type};
use crate::front::braced::ast::{Kind, Operator};
use crate::front::braced::{Rules, Statements};
use crate::front::lowering::builder::{Builder, Typed};
use crate::ir::{Arithmetic, Comparison, Operation, Type};

const FROM_ONE: Operation = Operation::GetItem { first: 1 };

/// The line, and the first and last index, if the node is a range. In `x[a-b]` the minus makes one only
/// from a literal to a literal or a size, or before a block.
fn as_range(node: &Node, has_block: bool) -> Option<[&Node; 3]> {
    match &node.kind {
        Kind::Own(own) if let Own::Range(parts) = &**own => Some(parts.each_ref()),
        Kind::Index(pair)
            if let Kind::Binary(Operator::Arithmetic(Arithmetic::Subtract), ends) = &pair[1].kind =>
        {
            let is_literal = matches!(
                (&ends[0].kind, &ends[1].kind),
                (Kind::Number(_), Kind::Number(_) | Kind::Member(..))
            );
            ((has_block || is_literal) && !pair[1].is_parenthesised())
                .then_some([&pair[0], &ends[0], &ends[1]])
        }
        _ => None,
    }
}

/// Indexes that have been checked against their line.
struct Range {
    first: Typed,
    count: Typed,
}

impl Range {
    /// The index from 1 that is `step` places into the range.
    fn index(&self, builder: &mut Builder, step: &Typed) -> Typed {
        builder.arithmetic(Arithmetic::Add, self.first.clone(), step.clone(), self.first.span)
    }
}

/// A line of `count` elements, each of which `element` makes from its place, counted from 0.
pub fn build_line(
    builder: &mut Builder,
    count: &Typed,
    element: impl FnOnce(&mut Builder, &Typed) -> Typed,
) -> Typed {
    let (span, line) = (count.span, builder.new_local(line_type()));
    let start = builder.runtime(&lists::list_new, &[count], line_type(), span);
    builder.push(Some(line), Operation::Copy, vec![start.operand], span);
    let so_far = Typed { operand: crate::ir::Operand::Local(line), ..start };
    let counting = builder.begin_counting(count);
    let element = element(builder, &counting.index);
    let longer = builder.runtime(&lists::list_push, &[&so_far, &element], line_type(), span);
    builder.push(Some(line), Operation::Copy, vec![longer.operand], span);
    builder.end_counting(counting);
    so_far
}

impl<'a> TabPro<'a> {
    pub fn line_literal(&mut self, items: &'a [Node], span: Span) -> Typed {
        let elements = items.iter().map(|item| self.element_value(item)).collect();
        let line = self.builder().join_values(elements, span);
        self.builder().cast(line, line_type())
    }

    pub fn element_value(&mut self, node: &'a Node) -> Typed {
        match self.value(node) {
            line @ Typed { ty: Type::List(_), .. } => self.builder().mismatch(&line, &Type::Any),
            element => self.builder().word(element),
        }
    }

    /// An element, or a copy of a range.
    pub fn part(&mut self, node: &'a Node) -> Typed {
        if let Some([line, first, last]) = as_range(node, false) {
            let line = self.value_as(line, &line_type());
            let range = self.range(&line, first, last, node.span);
            return self.copy_range(&line, &range);
        }
        let Kind::Index(pair) = &node.kind else { unreachable!("a part is a range or an element") };
        let (line, index) = (self.value_as(&pair[0], &line_type()), self.value_as(&pair[1], &Type::Number));
        self.builder().emit(FROM_ONE, &[&line, &index], Type::Any, node.span)
    }

    fn copy_range(&mut self, line: &Typed, range: &Range) -> Typed {
        build_line(self.builder(), &range.count, |builder, step| {
            let index = range.index(builder, step);
            builder.emit(FROM_ONE, &[line, &index], Type::Any, index.span)
        })
    }

    /// A range may be empty by ending just before it starts, as `x[1-x.size]` does for no elements.
    fn range(&mut self, line: &Typed, first: &'a Node, last: &'a Node, span: Span) -> Range {
        let [first, last] = [first, last].map(|end| self.value_as(end, &Type::Number));
        let builder = self.builder();
        let count = builder.runtime(&lists::range_count, &[line, &first, &last], Type::Int, span);
        Range { first: builder.unpack(first, &Type::Int).at(span), count }
    }

    pub fn range_block(&mut self, range: &'a Node, body: &'a Node) -> Typed {
        let span = range.span;
        let Some([line, first, last]) = as_range(range, true) else {
            let hint = match &range.kind {
                Kind::Call(name, _) if name.text == "while" || name.text == "for" => {
                    "the loop is `loop (test) { … }`"
                }
                Kind::Name(name) if name.text == "Else" => "write `else`, in small letters",
                _ => "write `x[2-4] { … }`, or `x of first, last { … }`",
            };
            return self
                .builder()
                .fail(Fault::error("only a range can have a block after it").at(span).hint(hint));
        };
        let subtracts = matches!(first.kind, Kind::Binary(Operator::Arithmetic(Arithmetic::Subtract), _));
        if matches!(range.kind, Kind::Index(_)) && subtracts && !first.is_parenthesised() {
            let fault = Fault::error("it is not clear which `-` parts the ends of this range").at(span);
            return self
                .builder()
                .fail(fault.hint("write `x of first, last`, as in `x of 1, x.size - 1 { … }`"));
        }
        let line = self.value_as(line, &line_type());
        let range = self.range(&line, first, last, span);
        let counting = self.builder().begin_counting(&range.count);
        let index = range.index(self.builder(), &counting.index);
        let index = self.builder().word(index);
        self.scoped(span, |this| {
            this.state.declare(&Name { text: "currIndex".to_owned(), span }, Type::Number, index);
            this.branch(body);
        });
        self.builder().end_counting(counting);
        Typed::nothing(Type::Unit, span)
    }

    pub fn each_element(&mut self, operator: Arithmetic, left: Typed, right: Typed, span: Span) -> Typed {
        let sides = [left, right]
            .map(|side| if side.ty == line_type() { side } else { self.coerce(side, &Type::Number) });
        let builder = self.builder();
        let lines = sides.iter().filter(|side| side.ty == line_type());
        let sizes: Vec<Typed> =
            lines.map(|line| builder.emit(Operation::Length, &[line], Type::Int, span)).collect();
        if let [left, right] = &sizes[..] {
            require_same_size(builder, left, right, span);
        }
        build_line(builder, &sizes[0], |builder, place| {
            let [left, right] = sides.map(|side| match side.ty {
                Type::List(_) => {
                    builder.emit(Operation::GetItem { first: 0 }, &[&side, place], Type::Any, side.span)
                }
                _ => side,
            });
            let (left, right) = (as_number(builder, left), as_number(builder, right));
            builder.arithmetic(operator, left, right, span)
        })
    }

    pub fn assign_part(&mut self, target: &'a Node, operator: Option<Arithmetic>, value: &'a Node) -> Typed {
        let (range, span) = (as_range(target, false), target.span);
        let (holder, index) = match (range, &target.kind) {
            (Some([line, ..]), _) => (line, None),
            (None, Kind::Index(pair)) => (&pair[0], Some(&pair[1])),
            _ => return self.not_assignable(target),
        };
        let Kind::Name(name) = &holder.kind else { return self.not_assignable(target) };
        let line = self.value_as(holder, &line_type());
        if let Some(index) = index {
            let index = self.value_as(index, &Type::Number);
            let new = self.new_value(operator, value, &Type::Any, |this| {
                this.builder().emit(FROM_ONE, &[&line, &index], Type::Any, span)
            });
            self.set_element(name, &index, &new, span);
            return new;
        }
        let [_, first, last] = range.expect("what is no element is a range");
        let range = self.range(&line, first, last, span);
        let new = match operator {
            Some(_) => self.new_value(operator, value, &line_type(), |this| this.copy_range(&line, &range)),
            None => self.value(value),
        };
        let builder = self.builder();
        if new.ty == line_type() {
            let size = builder.emit(Operation::Length, &[&new], Type::Int, span);
            require_same_size(builder, &range.count, &size, span.to(value.span));
        }
        let counting = builder.begin_counting(&range.count);
        let element = match new.ty {
            Type::List(_) => {
                builder.emit(Operation::GetItem { first: 0 }, &[&new, &counting.index], Type::Any, span)
            }
            _ => builder.word(new.clone()),
        };
        let index = range.index(builder, &counting.index);
        self.set_element(name, &index, &element, span);
        self.builder().end_counting(counting);
        new
    }

    fn set_element(&mut self, name: &Name, index: &Typed, element: &Typed, span: Span) {
        let Some(variable) =
            self.find_with_settings(&name.text).filter(|variable| variable.ty == line_type())
        else {
            return;
        };
        let builder = self.builder();
        builder.record_use(variable.span, name.span);
        let line = builder.load(&variable, span);
        let line = builder.emit(Operation::Unshare, &[&line], line_type(), span);
        builder.emit(Operation::SetItem { first: 1 }, &[&line, index, element], Type::Unit, span);
        builder.store(&variable, line);
    }
}

/// An element as a number. The empty string is no more one than any other string is.
pub fn as_number(builder: &mut Builder, element: Typed) -> Typed {
    if element.ty != Type::Any {
        return element;
    }
    let (span, number) = (element.span, builder.number(element));
    let is_number = builder.emit(Operation::IsNumber, &[&number], Type::Bool, span);
    builder.unless_fail(&is_number, |builder| {
        builder.fail_at_run_time("a number is needed here, but this is the empty string", span)
    });
    number
}

fn require_same_size(builder: &mut Builder, left: &Typed, right: &Typed, span: Span) {
    let agree = builder.emit(Operation::Compare(Comparison::Equal), &[left, right], Type::Bool, span);
    builder.unless_fail(&agree, |builder| {
        builder.runtime(&errors::fail_sizes, &[left, right], Type::Never, span)
    });
}
