//! `_each(selector, formula)`. The formula is compiled once, and a loop adds it to the plan for each column.

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::base::names::Name;
use tgn_runtime::column::HIDDEN;
use tgn_runtime::native::intrinsics::tables;
use tgn_runtime::plan::program::{Action, Step};

use super::selectors::{OWN_NAME, add_members};
use crate::front::lowering::builder::Typed;
use crate::front::lowering::calls::Signature;
use crate::front::lowering::tables::hidden;
use crate::front::tablegen::Lowerer;
use crate::front::tablegen::syntax::ast::{Argument, Expression, Kind};
use crate::ir::{Arithmetic, Comparison, Operand, Operation, Terminator, Type, Width};

/// What a formula of `_each` calls its column.
pub const IT: &str = "_it";

/// A call of `_each`.
pub struct Each<'e> {
    pub selector: &'e Expression,
    pub formula: &'e Expression,
    /// Names each result, with `{}` for the name of its column.
    pub pattern: &'e str,
    pub span: Span,
}

impl Each<'_> {
    /// The parts of an expression that calls `_each`, or else what is wrong with them.
    pub fn of(value: &Expression) -> Option<Result<Each<'_>, Fault>> {
        let Kind::Call(name, arguments) = &value.kind else { return None };
        (name.text == "_each").then(|| Self::bind(arguments, value.span))
    }

    pub fn bind(arguments: &[Argument], span: Span) -> Result<Each<'_>, Fault> {
        let signature =
            Signature { name: "_each", parameters: vec!["columns", "formula", "name"], required: 2 };
        let bound = signature
            .bind(&Vec::from_iter(arguments.iter().map(|argument| argument.label.as_ref())), span)?;
        let [selector, formula, name] =
            [0, 1, 2].map(|parameter| bound[parameter].map(|index| &arguments[index].value));
        let pattern = match name.map(|name| (&name.kind, name.span)) {
            None => OWN_NAME,
            Some((Kind::Text(pattern), _)) if pattern.contains(OWN_NAME) => pattern,
            Some((_, span)) => {
                return Err(Fault::error("the name must be a string with `{}` for each column's own").at(span).hint(
                    "as in `name: \"{}_avg\"`; several columns go in parentheses: `_each((a, b), _avg(_it))`",
                ));
            }
        };
        let (selector, formula) = selector.zip(formula).expect("they are required");
        Ok(Each { selector, formula, pattern, span })
    }
}

pub fn mentions_it(formula: &Expression) -> bool {
    let mut does = false;
    formula.walk(&mut |found| does |= found.name().is_some_and(|name| name.text == IT));
    does
}

pub fn misplaced_each(span: Span) -> Fault {
    Fault::error("`_each` makes several columns, where one value is needed")
        .at(span)
        .hint("it is a whole argument of `derive`, `select`, `group` or `format`, with no name in front\nor a statistic combines its results, as in `_any(_each(jan..dec, _it > 0))`")
}

impl Lowerer<'_> {
    /// The call of `_each` that an argument is, if it is a sound one.
    pub fn as_each<'e>(&self, argument: &'e Argument) -> Option<Each<'e>> {
        Each::of(&argument.value).filter(|_| argument.label.is_none())?.ok()
    }

    /// Computes the formula for each column, and gives the family of results.
    pub fn each_column(&mut self, each: &Each) -> Name {
        let chosen = self.choose(&[each.selector], &[], each.span);
        let result = self.with_each_as_it(&chosen, |this, _| {
            let result = this.computed_column(each.formula, Self::cell);
            (vec![result.text.clone()], result)
        });
        self.note_family(&result, &chosen);
        result
    }

    /// Notes that `family` has a member for each of `like`'s.
    pub fn note_family(&mut self, family: &Name, like: &Name) {
        let ty = self.columns().type_of(&family.text).cloned().unwrap_or(Type::Never);
        let mut members = self.scope().families[&like.text].clone();
        members.known.iter_mut().for_each(|member| member.ty = ty.clone());
        members.others.iter_mut().for_each(|others| others.ty = ty.clone());
        self.scope().families.insert(family.text.clone(), members);
    }

    /// Adds or replaces a column for each member of a family.
    pub fn copy_family(&mut self, family: Name, pattern: &str) {
        let mut columns = self.columns();
        add_members(&mut columns, &self.scope().families[&family.text], pattern);
        let action = Action::Copy { name: pattern.to_owned(), from: family };
        self.change_table(|this, table| this.builder.act(table, action, columns));
    }

    /// As `for_each_member`, where `_it` is the member. `turn` gets the name of that column.
    pub fn with_each_as_it<T>(
        &mut self,
        family: &Name,
        turn: impl FnOnce(&mut Self, &Name) -> (Vec<String>, T),
    ) -> T {
        let it = hidden("it", family.span);
        let outer = self.scope().it.replace(it.text.clone());
        let result =
            self.for_each_member(vec![(it.text.clone(), family.text.clone())], |this| turn(this, &it));
        self.scope().it = outer;
        result
    }

    /// Writes a loop over the members of some families, which its body sees by the names that `views` pairs them with.
    /// `turn` writes that body, and gives the hidden columns that are to become families in their turn.
    ///
    /// A family is never empty, so the test comes last, and what the body computes can be used after the loop.
    pub fn for_each_member<T>(
        &mut self,
        views: Vec<(String, String)>,
        turn: impl FnOnce(&mut Self) -> (Vec<String>, T),
    ) -> T {
        let (before, table) = (self.columns(), self.scope().table.clone());
        let (builder, span) = (&mut self.builder, table.span);
        let family = builder.text(&views[0].1, span);
        let members = builder.runtime(&tables::members_of, &[&table, &family], Type::list(Type::Text), span);
        let [carried, counter] = [table.ty.clone(), Type::Int].map(|ty| builder.new_local(ty));
        let [body, again, end] = [(); 3].map(|()| builder.new_block());
        if table.ty != Type::Never {
            builder.push(Some(carried), Operation::Copy, vec![table.operand], span);
        }
        builder.push(Some(counter), Operation::Copy, vec![Operand::Int(0)], span);
        builder.leave(Terminator::Jump(body));

        builder.resume(body);
        let index = Typed { operand: Operand::Local(counter), ty: Type::Int, span };
        let own = [builder.emit(Operation::GetItem { first: 0 }, &[&members, &index], Type::Text, span)];
        let mut columns = before.clone();
        views.iter().for_each(|(name, family)| {
            columns.set(name, before.type_of(family).cloned().unwrap_or(Type::Never))
        });
        let table = Typed { operand: Operand::Local(carried), ..table };
        self.scope().table = self.builder.step(table, Step::Enter(views.clone()), &own, columns);
        let (kept, result) = turn(self);

        let mut columns = self.columns();
        let is_passing = |name: &str| {
            name.starts_with(HIDDEN) && before.find(name).is_none() && !kept.iter().any(|kept| kept == name)
        };
        let own_views = views.into_iter().filter(|(name, family)| name == family).map(|(name, _)| name);
        let dropped =
            columns.names().filter(|name| is_passing(name)).map(str::to_owned).chain(own_views).collect();
        columns.known.retain(|column| !is_passing(&column.name));
        self.change_table(|this, table| {
            this.builder.step(table, Step::Leave { kept, dropped }, &own, columns)
        });

        let (table, builder) = (self.scope().table.clone(), &mut self.builder);
        let add = Operation::Integer(Arithmetic::Add, Width::Unchecked);
        builder.push(Some(counter), add, vec![index.operand, Operand::Int(1)], span);
        let count = builder.emit(Operation::Length, &[&members], Type::Int, span);
        let has_more =
            builder.emit(Operation::Compare(Comparison::Less), &[&index, &count], Type::Bool, span);
        builder.fork(&has_more, again, end);
        builder.push(Some(carried), Operation::Copy, vec![table.operand], span);
        builder.leave(Terminator::Jump(body));
        builder.resume(end);
        result
    }

    /// The current row's cell in the column that `_each` is at, if this is inside one.
    pub fn it(&mut self, span: Span) -> Option<Typed> {
        let text = self.is_in_verb().then(|| self.scope().it.clone())??;
        Some(match self.scope().groups {
            Some(_) => self.builder.fail(
                Fault::error("`_it` has no one value in a group")
                    .at(span)
                    .hint("aggregate it, as in `_sum(_it)`"),
            ),
            None => self.column(&Name { text, span }),
        })
    }
}
