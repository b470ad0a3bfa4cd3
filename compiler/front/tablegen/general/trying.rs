//! `_try(x, fallback)`.
//!
//! In a table, a formula that fails leaves a failed cell, which is an error only when something uses it. So there `x`
//! becomes a column, and the engine says which of its cells failed. Anywhere else `x` runs as an attempt.

use tgn_runtime::base::fault::Span;
use tgn_runtime::base::names::Name;
use tgn_runtime::plan::program::Step;

use crate::front::lowering::builder::Typed;
use crate::front::lowering::flow::Merge;
use crate::front::lowering::tables::{Formula, hidden, with_column};
use crate::front::tablegen::Lowerer;
use crate::front::tablegen::syntax::ast::{Argument, Expression};
use crate::ir::{Operation, Type};

/// A formula that may fail, with the columns for its value and for whether it did.
#[derive(Clone)]
pub struct Catch {
    formula: Formula,
    value: Name,
    has_failed: Name,
}

impl Lowerer<'_> {
    /// Lowers `_try`.
    pub fn try_or(&mut self, arguments: &[Argument], span: Span) -> Typed {
        let Some([x, fallback]) = self.bind("_try", ["x", "fallback"], arguments, span) else {
            return Typed::never(span);
        };
        let (wanted, mut merge) = (self.type_of(fallback), Merge::default());
        let lower = |this: &mut Self, x: &Expression| match this.expression(x) {
            cell @ Typed { ty: Type::Cell | Type::Any, .. } => this.read_like(cell, &wanted),
            other => other,
        };
        if self.can_be_column(x) {
            let Catch { value, has_failed, .. } = self.catch(x, lower);
            let has_failed = self.made_column(&has_failed);
            let has_failed = self.builder.truth(has_failed);
            let has_value = self.builder.not(&has_failed, span);
            let otherwise = self.builder.branch(&has_value);
            let value = self.made_column(&value);
            self.builder.arrive(&mut merge, value, otherwise);
        } else {
            self.builder.begin_formula(x.span);
            let value = lower(self, x);
            let (result, ty) = self.builder.attempt(value);
            let has_value = self.builder.has_value(&result);
            let otherwise = self.builder.branch(&has_value);
            let value = self.builder.emit(
                Operation::GetItem { first: 0 },
                &[&result, &Typed::int(0, span)],
                ty,
                span,
            );
            self.builder.arrive(&mut merge, value, otherwise);
        }
        let fallback = self.conditionally(fallback, Self::expression);
        self.builder.merge(merge, fallback, span)
    }

    /// Whether the expression may be computed apart from the formula that it stands in.
    fn can_be_column(&mut self, x: &Expression) -> bool {
        if !self.is_in_verb() || self.scope().tests_pairs || self.may_have_effects(x) {
            return false;
        }
        let mut uses_variable = false;
        x.walk(&mut |found| uses_variable |= found.name().is_some_and(|name| self.is_formula_variable(name)));
        !uses_variable
            && !matches!(
                self.type_of(x),
                Type::List(_) | Type::Line(_) | Type::Lines(_) | Type::Row(_) | Type::Table(_)
            )
    }

    /// Makes `x` a column, beside another that says where it failed.
    fn catch(&mut self, x: &Expression, lower: impl FnOnce(&mut Self, &Expression) -> Typed) -> Catch {
        let cell = |this: &mut Self, x: &Expression| {
            let value = lower(this, x);
            this.builder.item(value)
        };
        let formula = self.beside_formula(|this| this.formula(x, cell));
        let read = self.builder.columns_read(&formula);
        self.scope().columns_read.extend(read);
        self.note_column_read(x);
        let catch = Catch { formula, value: hidden("tried", x.span), has_failed: hidden("failed", x.span) };
        match &mut self.scope().groups {
            // The groups have yet to be made.
            Some(groups) => {
                groups.columns.set(&catch.value.text, catch.formula.ty.clone());
                groups.columns.set(&catch.has_failed.text, Type::Number);
                groups.catches.push(catch.clone());
            }
            None => self.beside_formula(|this| this.add_catch(catch.clone())),
        }
        catch
    }

    pub fn add_catch(&mut self, Catch { formula, value, has_failed }: Catch) {
        self.change_table(|this, table| {
            let table = this.builder.define(table, &value.text, formula);
            let columns = with_column(&table, &has_failed.text, Type::Number);
            this.builder.step(table, Step::Catch { name: has_failed.text, column: value }, &[], columns)
        });
    }
}

impl Catch {
    pub fn columns(&self) -> [&str; 2] {
        [&self.value.text, &self.has_failed.text]
    }
}
