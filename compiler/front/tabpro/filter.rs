//! `row_filter_condition`, which is written in one place and evaluated in another.

use tgn_runtime::base::fault::Span;
use tgn_runtime::base::names::Name;
use tgn_runtime::native::intrinsics::lists;

use super::{Node, TabPro, line_type};
use crate::front::braced::{Functions, Rules, Statements};
use crate::front::lowering::builder::{Builder, Typed};
use crate::front::lowering::flow::Merge;
use crate::front::lowering::tables::hidden;
use crate::front::lowering::variables::{Scope, Storage, Variable};
use crate::ir::{Arithmetic, Comparison, FunctionId, Operation, Type};

/// Every `row_filter_condition` of the program, and the function that tests a row.
pub struct Filters<'a> {
    /// Every one in the program. Assigning one puts its number in force.
    all: Vec<Filter<'a>>,
    /// Tests a row against the filter in force. It is written last, when all the filters are known.
    passes: FunctionId,
}

/// A condition, with the variables that it could see where it was written.
struct Filter<'a> {
    condition: &'a Node,
    /// What it sees besides the top level. A function's variables end with its call, so these are copies.
    variables: Scope,
}

impl Filters<'_> {
    pub fn new(builder: &mut Builder) -> Self {
        Self { all: Vec::new(), passes: builder.reserve_function("passes_filter", Span::default()) }
    }
}

impl<'a> TabPro<'a> {
    pub fn set_filter(&mut self, condition: &'a Node) {
        let (span, builder) = (condition.span, &mut self.state.builder);
        let is_main = builder.frames.len() == 1;
        let mut variables: Scope = builder
            .frame()
            .scopes
            .iter()
            .skip(usize::from(is_main))
            .flatten()
            .map(|(name, variable)| (name.clone(), variable.clone()))
            .collect();
        let mut own: Vec<&mut Variable> = variables.values_mut().filter(|_| !is_main).collect();
        own.sort_by_key(|variable| variable.span.start);
        for variable in own {
            let value = builder.load(variable, span);
            variable.storage = Storage::Global(builder.module.globals.len());
            builder.module.globals.push(variable.ty.clone());
            builder.store(variable, value);
        }
        self.set("filter in force", Typed::number(self.filters.all.len() as f64, span));
        self.filters.all.push(Filter { condition, variables });
    }

    /// Where the variables that a filter has copied are still there, it sees them as they are now.
    fn refresh_copies(&mut self, span: Span) {
        let builder = &mut self.state.builder;
        let mut copies: Vec<(&String, &Variable)> =
            self.filters.all.iter().flat_map(|filter| &filter.variables).collect();
        copies.sort_by_key(|(_, copy)| copy.span.start);
        for (name, copy) in copies {
            let is_original =
                |own: &Variable| own.span == copy.span && matches!(own.storage, Storage::Local(..));
            if let Some(original) = builder.find_own(name).filter(is_original) {
                let value = builder.load(&original, span);
                builder.store(copy, value);
            }
        }
    }

    /// The numbers, from 0, of the rows that pass the filter.
    pub fn rows_that_pass(&mut self, cells: &Typed, span: Span) -> Typed {
        self.refresh_copies(span);
        let builder = &mut self.state.builder;
        let (kept, none) =
            (builder.declare(&hidden("kept", span), line_type()), builder.list_of_words(&[], span));
        builder.store(&kept, none);
        let count = builder.emit(Operation::Length, &[cells], Type::Int, span);
        let (counting, mut merge) = (builder.begin_counting(&count), Merge::default());
        let row = builder.emit(Operation::GetItem { first: 0 }, &[cells, &counting.index], line_type(), span);
        let place = builder.word(counting.index.clone());
        let number = builder.arithmetic(Arithmetic::Add, place.clone(), Typed::number(1.0, span), span);
        let passes = builder.emit(Operation::Call(self.filters.passes), &[&row, &number], Type::Bool, span);
        let (skip, so_far) = (builder.branch(&passes), builder.load(&kept, span));
        let longer = builder.runtime(&lists::list_push, &[&so_far, &place], line_type(), span);
        builder.store(&kept, longer);
        builder.arrive(&mut merge, Typed::nothing(Type::Unit, span), skip);
        builder.merge(merge, Typed::nothing(Type::Unit, span), span);
        builder.end_counting(counting);
        builder.load(&kept, span)
    }

    pub fn finish_filters(&mut self) {
        let (span, passes) = (Span::default(), self.filters.passes);
        self.builder().begin_reserved(passes);
        let arguments = [line_type(), Type::Number].map(|ty| self.builder().parameter(ty, span));
        for (number, Filter { condition, variables, .. }) in
            std::mem::take(&mut self.filters.all).into_iter().enumerate()
        {
            let (filter, in_force) =
                (self.filter_function(condition, variables), self.setting("filter in force", span));
            let builder = self.builder();
            let is_this =
                builder.compare(Comparison::Equal, in_force, Typed::number(number as f64, span), span);
            let next = builder.branch(&is_this);
            let passes =
                builder.emit(Operation::Call(filter), &arguments.each_ref(), Type::Bool, condition.span);
            builder.return_value(passes);
            builder.resume(next);
        }
        self.builder().return_value(Typed::bool(true, span));
        self.builder().end_function(Type::Bool);
    }

    fn filter_function(&mut self, condition: &'a Node, variables: Scope) -> FunctionId {
        let (span, id) = (condition.span, self.enter_function("filter", condition.span, Type::Bool));
        *self.builder().innermost_scope() = variables;
        self.builder().open_scope();
        for (text, ty) in [("col", line_type()), ("currIndex", Type::Number)] {
            let value = self.builder().parameter(ty.clone(), span);
            self.state.declare(&Name { text: text.to_owned(), span }, ty, value);
        }
        let passes = self.test(condition);
        self.builder().return_value(passes);
        self.leave_function();
        id
    }
}
