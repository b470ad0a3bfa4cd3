//! Statements and blocks.

use tgn_runtime::base::fault::Fault;
use tgn_runtime::base::names::Name;
use tgn_runtime::native::intrinsics::{lists, tables};

use super::parameters;
use crate::front::lowering::builder::Typed;
use crate::front::lowering::flow::{Counting, Merge};
use crate::front::tablegen::Lowerer;
use crate::front::tablegen::syntax::ast::{Assignment, Block, Expression, Kind, Statement};
use crate::ir::{Operation, Type};

impl Lowerer<'_> {
    /// Checks a statement, and writes its code.
    pub fn statement(&mut self, statement: &Statement) {
        match statement {
            _ if self.builder.is_at_top_level() && parameters::declaration(statement).is_some() => {}
            Statement::Expression(expression) => self.expression_statement(expression),
            Statement::Put(value, targets) => self.put(value, targets),
            Statement::If(arms, otherwise) => self.conditional(arms, otherwise),
            Statement::While(test, body) => self.while_loop(test, body),
            Statement::Foreach(name, over, body) => self.foreach(name, over, body),
            Statement::Function(function) => self.check_definition(function),
            Statement::Use(_) if self.builder.is_at_top_level() => {}
            Statement::Use(span) => self.builder.report(
                Fault::error("`use` must be at top level").at(*span).hint("move it out of this block"),
            ),
            Statement::Return(span, value) => self.return_statement(*span, value.as_ref()),
            Statement::Break(span) => self.builder.leave_loop(false, *span),
            Statement::Continue(span) => self.builder.leave_loop(true, *span),
        }
    }

    fn block(&mut self, block: &Block) {
        self.builder.open_scope();
        block.iter().for_each(|statement| self.statement(statement));
        self.builder.close_scope();
    }

    /// A statement that is only a table prints it.
    fn expression_statement(&mut self, expression: &Expression) {
        if let Kind::Assign(how, pair) = &expression.kind {
            self.assignment(*how, pair, true);
            return;
        }
        let (value, span) = (self.expression(expression), expression.span);
        match value.ty {
            Type::Table(_) => drop(self.builder.runtime(&tables::print_table, &[&value], Type::Unit, span)),
            Type::Any => drop(self.builder.runtime(&tables::print_if_table, &[&value], Type::Bool, span)),
            Type::Never | Type::Unit => {}
            _ if self.may_have_effects(expression) => {}
            _ => self.builder.report(
                Fault::warning("this value is not used")
                    .at(span)
                    .hint("`_print(…)` shows it, and `… -> _row_next` puts it on the sheet"),
            ),
        }
    }

    /// Whether evaluating the expression may change something.
    pub fn may_have_effects(&self, expression: &Expression) -> bool {
        let mut acts = false;
        expression.walk(&mut |inner| {
            acts |= matches!(&inner.kind, Kind::Assign(..))
                || matches!(&inner.kind, Kind::Call(name, _) if self.has_effects(&name.text));
        });
        acts
    }

    fn test(&mut self, test: &Expression) -> Typed {
        if let Kind::Assign(Assignment::Plain(None), pair) = &test.kind {
            let fault = match pair[1].kind {
                Kind::Call(..) => None,
                Kind::Number(_) | Kind::Text(_) | Kind::Negate(_) => {
                    Some(Fault::error("this assigns, where a test is needed"))
                }
                _ => Some(Fault::warning("this assigns, and tests the value assigned")),
            };
            fault
                .into_iter()
                .for_each(|fault| self.builder.report(fault.at(test.span).hint("write `==` to compare")));
        }
        if test.items().len() > 1 {
            let fault = Fault::error("the commas make this test a list, which is always true").at(test.span);
            self.builder.report(fault.hint("put the list in parentheses: `x in (a, b)`"));
        }
        self.condition(test)
    }

    fn conditional(&mut self, arms: &[(Expression, Block)], otherwise: &Block) {
        let (mut merge, span) = (Merge::default(), arms[0].0.span);
        let done = Typed::nothing(Type::Unit, span);
        for (index, (test, body)) in arms.iter().enumerate() {
            // A later test may not run, so a variable that it declares must not outlive the statement.
            if index == 1 {
                self.builder.open_scope();
            }
            let test = self.test(test);
            let next = self.builder.branch(&test);
            self.block(body);
            self.builder.arrive(&mut merge, done.clone(), next);
        }
        self.block(otherwise);
        if arms.len() > 1 {
            self.builder.close_scope();
        }
        self.builder.merge(merge, done, span);
    }

    fn while_loop(&mut self, test: &Expression, body: &Block) {
        self.builder.begin_loop();
        let test = self.test(test);
        self.builder.loop_while(&test);
        self.block(body);
        self.builder.loop_step();
        self.builder.end_loop();
    }

    /// Walks a list, a table or the sheet, as far as it reaches when the loop starts.
    fn foreach(&mut self, name: &Name, over: &Expression, body: &Block) {
        let (span, over) = (over.span, self.expression(over));
        if let Some(range) = self.builder.take_range(&over) {
            let (counting, number) = self.builder.begin_range(&range);
            return self.foreach_body(name, number, body, counting);
        }
        let over = match over.ty {
            Type::Table(_) | Type::Lines(_) => over,
            Type::Any => self.builder.runtime(&lists::walk, &[&over], Type::list(Type::Any), span),
            _ => self.builder.list(over),
        };
        let count = match over.ty {
            Type::Table(_) => self.builder.runtime(&tables::rows_to_walk, &[&over], Type::Int, span),
            _ => self.length(over.clone()),
        };
        let counting = self.builder.begin_counting(&count);
        let index = &counting.index;
        let item = match &over.ty {
            Type::Table(columns) => {
                self.builder.runtime(&tables::row_of, &[&over, index], Type::Row(columns.clone()), span)
            }
            Type::Lines(axis) => Typed { ty: Type::Line(*axis), ..self.builder.word(index.clone()) },
            list => self.builder.emit(Operation::GetItem { first: 0 }, &[&over, index], list.item(), span),
        };
        self.foreach_body(name, item, body, counting);
    }

    fn foreach_body(&mut self, name: &Name, item: Typed, body: &Block, counting: Counting) {
        self.builder.open_scope();
        self.declare(name, item);
        body.iter().for_each(|statement| self.statement(statement));
        self.builder.close_scope();
        self.builder.end_counting(counting);
    }
}
