//! The functions that follow row order: running values, rolling windows, and each row's random draw.

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::base::names::Name;
use tgn_runtime::plan::program::{Constant, Running, Statistic, Step, WINDOW, Windowed};

use crate::front::lowering::builder::Typed;
use crate::front::lowering::calls::Signature;
use crate::front::lowering::library::extreme_type;
use crate::front::lowering::tables::{hidden, with_column};
use crate::front::tablegen::Lowerer;
use crate::front::tablegen::syntax::ast::{Argument, Expression, Kind};
use crate::ir::Type;

impl Lowerer<'_> {
    /// Lowers a call of a function that follows row order, if this is one.
    pub fn running(&mut self, name: &Name, arguments: &[Argument], span: Span) -> Option<Typed> {
        let running =
            Running::NAMES.iter().find(|(known, _)| *known == name.text).map(|&(_, running)| running);
        if running.is_none() && name.text != "_rolling" {
            return None;
        } else if !self.is_about_row() {
            let message = format!(
                "`{}` follows a table's rows, so it belongs in `derive`, `select` or `where`",
                name.text
            );
            return Some(self.builder.fail(Fault::error(message).at(span)));
        }
        // These three leave a column that is spelt otherwise in its place, and programs may count on that.
        if !matches!(running, Some(Running::Previous | Running::Sum | Running::Rank { is_dense: false, .. }))
        {
            arguments
                .iter()
                .for_each(|argument| argument.value.walk(&mut |found| self.note_column_read(found)));
        }
        let result = match running {
            None => self.rolling(arguments, span),
            Some(Running::RowNumber) => (self.bind(&name.text, [], arguments, span))
                .map(|[]| self.window(Windowed::Running(Running::RowNumber, None), &[], Type::Number, span)),
            Some(running @ (Running::Previous | Running::Next)) => self.shifted(running, arguments, span),
            Some(Running::Rank { is_dense, .. }) => {
                self.bind(&name.text, ["x"], arguments, span).map(|[x]| self.rank(x, is_dense, span))
            }
            Some(running) => self.bind(&name.text, ["x"], arguments, span).map(|[x]| {
                let (column, item) = self.window_column(x, running == Running::Sum, None);
                let ty = match running {
                    Running::Sum => Type::Number,
                    Running::Least | Running::Greatest => extreme_type(item),
                    _ => item,
                };
                self.window(Windowed::Running(running, Some(column)), &[], ty, span)
            }),
        };
        Some(result.unwrap_or(Typed::never(span)))
    }

    /// Lowers `_prev` or `_next`.
    fn shifted(&mut self, running: Running, arguments: &[Argument], span: Span) -> Option<Typed> {
        let signature = Signature { name: running.name(), parameters: vec!["x", "n"], required: 1 };
        let [x, count] = self.bind_some(&signature, arguments, span)?;
        let (column, item) = self.window_column(x?, false, None);
        let hint =
            "`_prev` looks back, and `_next` ahead; `_default(_prev(x), 0)` fills the rows that have none";
        let count = count.map(|count| self.row_count(count, 0.0, hint));
        Some(self.window(Windowed::Running(running, Some(column)), count.as_slice(), item, span))
    }

    fn rank(&mut self, x: &Expression, is_dense: bool, span: Span) -> Typed {
        let inner =
            if let Kind::Negate(inner) = &x.kind { Some((&**inner, self.type_of(inner))) } else { None };
        let (column, descending) = match inner {
            // As in `sort`, a minus also reverses what has no negative.
            Some((inner, Type::Date | Type::Time | Type::Moment | Type::Text)) => {
                (self.window_column(inner, false, None).0, true)
            }
            // Negating would round a long number.
            Some((inner, Type::Cell | Type::Exact | Type::Any)) => {
                (self.beside_formula(|this| this.computed_column(inner, Self::exact)), true)
            }
            _ => (self.window_column(x, false, None).0, false),
        };
        self.window(
            Windowed::Running(Running::Rank { descending, is_dense }, Some(column)),
            &[],
            Type::Number,
            span,
        )
    }

    fn rolling(&mut self, arguments: &[Argument], span: Span) -> Option<Typed> {
        use Statistic::*;
        let signature =
            Signature { name: "_rolling", parameters: vec!["aggregate", "n", "days"], required: 2 };
        let [inner, width, days] = self.bind_some(&signature, arguments, span)?;
        let (inner, width) = inner.zip(width)?;
        let call = if let Kind::Call(name, arguments) = &inner.kind {
            self.as_aggregate(name, arguments)
        } else {
            None
        };
        let Some(call) = call.filter(|call| {
            matches!(call.statistic, Sum | Mean | Count | Least | Greatest | Variance | Deviation | Median)
        }) else {
            let fault = Fault::error(
                "`_rolling` needs one of `_sum`, `_avg`, `_count`, `_min`, `_max`, `_var`, `_stdev` and `_median`",
            );
            return Some(self.builder.fail(fault.at(inner.span).hint("as in `_rolling(_avg(price), 7)`")));
        };
        let (aggregate, _) = self.aggregate_columns(&call, call.statistic != Count, span);
        let width = match days {
            Some(_) => self.outside_verb(|this| this.number(width)),
            None => {
                self.row_count(width, 1.0, "as in `_rolling(_avg(price), 7)`; add `days: day` to count days")
            }
        };
        let days = days.map(|days| {
            let ty = self.type_of(days);
            if matches!(ty.plain(), Type::Number | Type::Text | Type::Bool) {
                self.builder.mismatch(&Typed::nothing(ty, days.span), &Type::Date);
            }
            self.window_column(days, false, None).0
        });
        Some(self.window(Windowed::Rolling(aggregate, days), &[width], Type::Number, span))
    }

    /// A number of rows, which is the same for the whole table. A mistake in a literal need not wait for the run.
    fn row_count(&mut self, count: &Expression, least: f64, hint: &str) -> Typed {
        let count = self.outside_verb(|this| this.number(count));
        match self.builder.constant(&count) {
            Some(Constant::Number(rows)) if rows < least || rows.fract() != 0.0 => {
                let fault = Fault::error(format!("a number of rows must be a whole number from {least} up"));
                self.builder.fail(fault.at(count.span).hint(hint))
            }
            _ => count,
        }
    }

    /// The current row's own random number between 0 and 1.
    pub fn draw(&mut self, span: Span) -> Typed {
        let keys = std::mem::take(&mut self.scope().by);
        let draw = self.window(Windowed::Running(Running::Draw, None), &[], Type::Number, span);
        self.scope().by = keys;
        draw
    }

    /// Adds the function's results to the table as a hidden column, and reads that.
    pub fn window(&mut self, function: Windowed, arguments: &[Typed], ty: Type, span: Span) -> Typed {
        let result = self.add_window(function, arguments, ty, span);
        self.column(&result)
    }

    pub fn add_window(&mut self, function: Windowed, arguments: &[Typed], ty: Type, span: Span) -> Name {
        let result = hidden(WINDOW, span);
        let step = Step::Window { keys: self.scope().by.clone(), name: result.text.clone(), function };
        self.add_column(step, arguments, &result, ty);
        result
    }

    /// Applies a step that adds the column `name`, before the current formula.
    pub fn add_column(&mut self, step: Step, arguments: &[Typed], name: &Name, ty: Type) {
        let add = |this: &mut Self, table: Typed| {
            let columns = with_column(&table, &name.text, ty);
            this.builder.step(table, step, arguments, columns)
        };
        self.beside_formula(|this| this.change_table(add));
    }
}
