//! Object Tables: defining them, making objects, and getting and setting their parts.

use std::collections::HashSet;
use std::sync::Arc;

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::base::names::{self, Name};
use tgn_runtime::native::intrinsics::arrays;

use super::ast::Table;
use super::data_tables::Derivation;
use super::{Node, Tgl};
use crate::front::braced::ast::Kind;
use crate::front::braced::{Functions, Rules, Statements};
use crate::front::lowering::builder::Typed;
use crate::front::lowering::calls::Signature;
use crate::front::lowering::convert::stored;
use crate::ir::{FunctionId, Operation, Record, Type};

/// A table type that the program has defined.
#[derive(Clone)]
pub struct Defined {
    pub record: Arc<Record>,
    pub form: Form,
}

/// Which kind of table type it is, with the code that makes one.
#[derive(Clone)]
pub enum Form {
    /// With the function that makes a zeroed one.
    Object(FunctionId),
    Data(Derivation),
}

impl<'a> Tgl<'a> {
    pub fn named_type(&mut self, name: &Name) -> Type {
        match (name.text.as_str(), self.tables.get(&name.text)) {
            ("Int", _) => Type::Int,
            ("Float", _) => Type::Number,
            ("String", _) => Type::Text,
            ("Boolean", _) => Type::Bool,
            (_, Some(Defined { record, form: Form::Object(_) })) => Type::Record(record.clone()),
            (_, Some(Defined { record, .. })) => Type::Records(record.clone()),
            ("Void" | "void", _) => {
                let fault = Fault::error("every function has a result").at(name.span);
                self.builder().fail(fault.hint("give it a type, as in `Func Int f() { …; 0 }`")).ty
            }
            ("return", _) => {
                self.builder()
                    .fail(
                        Fault::error("there is no `return`")
                            .at(name.span)
                            .hint("a function gives the value of its last expression"),
                    )
                    .ty
            }
            _ => {
                let known = ["Int", "Float", "String", "Boolean"]
                    .into_iter()
                    .chain(self.tables.keys().map(String::as_str));
                let hint = names::nearest(&name.text, known)
                    .map_or("define a Table above its first use".to_owned(), |near| {
                        format!("did you mean `{near}`?")
                    });
                self.builder()
                    .fail(Fault::error(format!("there is no type `{}`", name.text)).at(name.span).hint(hint))
                    .ty
            }
        }
    }

    pub fn define_table(&mut self, table: &'a Table) {
        let name = &table.name;
        self.check_place(name);
        self.check_names(table);
        let member = |this: &mut Self, ty: &Name| match ty.text == name.text {
            true => this.builder().fail(Fault::error("a Table cannot contain itself").at(ty.span)).ty,
            false => this.named_type(ty),
        };
        let members =
            table.members.iter().map(|found| (found.name.clone(), member(self, &found.ty))).collect();
        let record = Arc::new(Record { id: name.span.start as usize, name: name.text.clone(), members });
        let form = match &table.source {
            Some(source) => Form::Data(self.derivation(table, &record, source)),
            None => {
                let id = self.enter_function("zeroed", name.span, Type::Record(record.clone()));
                let zeros = record.members.iter().map(|(_, ty)| self.zeroed(ty, name.span)).collect();
                let object = self.new_object(&record, zeros, name.span);
                self.builder().return_value(object);
                self.leave_function();
                Form::Object(id)
            }
        };
        self.tables.entry(name.text.clone()).or_insert(Defined { record, form });
    }

    fn check_names(&mut self, Table { name, source, members }: &Table) {
        let mut problems = Vec::new();
        if !name.text.starts_with(char::is_uppercase) {
            problems.push((name, "a Table's name must start with a capital letter".to_owned()));
        } else if self.tables.contains_key(&name.text) || self.state.functions.contains_key(&name.text) {
            problems.push((name, format!("`{}` is already defined", name.text)));
        } else if members.is_empty() {
            problems.push((name, "a Table needs at least one member".to_owned()));
        }
        let mut seen = HashSet::new();
        for member in members {
            let problem = match (source, &member.formula) {
                _ if member.name.text.starts_with(|c: char| c.is_uppercase() || !c.is_alphabetic()) => {
                    "a member's name must start with a small letter"
                }
                _ if !seen.insert(&member.name.text) => "the Table already has a member with this name",
                (None, Some(_)) => {
                    "only a Data Table, such as `Table Price(Cashflow)`, has functions for its members"
                }
                (Some(_), None) => "a Data Table's member needs a function, as in `age -> Int : item.age`",
                _ => continue,
            };
            problems.push((&member.name, problem.to_owned()));
        }
        problems
            .into_iter()
            .for_each(|(name, problem)| self.builder().report(Fault::error(problem).at(name.span)));
    }

    /// The value of a variable that is declared without one.
    pub fn zeroed(&mut self, ty: &Type, span: Span) -> Typed {
        match ty {
            Type::Record(record) => match self.tables[&record.name].form {
                Form::Object(make) => self.builder().emit(Operation::Call(make), &[], ty.clone(), span),
                Form::Data(_) => unreachable!("a Data Table's name stands for the table, not a row"),
            },
            Type::Records(record) => self.no_rows(record, span),
            _ => self.builder().zero(ty, span),
        }
    }

    pub fn new_object(&mut self, record: &Arc<Record>, members: Vec<Typed>, span: Span) -> Typed {
        self.reference_to(members, Type::Record(record.clone()), span)
    }

    /// A new object or array of these values.
    pub fn reference_to(&mut self, values: Vec<Typed>, ty: Type, span: Span) -> Typed {
        let builder = self.builder();
        let words: Vec<Typed> = values.into_iter().map(|value| builder.word(value)).collect();
        let are_literals = words.iter().all(|word| builder.constant(word).is_some());
        let list =
            if are_literals { builder.join_values(words, span) } else { builder.list_of_words(&words, span) };
        builder.runtime(&arrays::array_of, &[&list], ty, span)
    }

    /// `Name(…)`, if that names a Table.
    pub fn construct(&mut self, name: &Name, arguments: &'a [Node], span: Span) -> Option<Typed> {
        let Some(Defined { record, form }) = self.tables.get(&name.text).cloned() else {
            return self.unknown_call(name);
        };
        let parameters: Vec<&str> = match form {
            Form::Object(_) => record.members.iter().map(|(name, _)| name.text.as_str()).collect(),
            Form::Data(_) => vec!["rows"],
        };
        if arguments.len() != parameters.len() {
            return Some(
                self.builder().fail(
                    Signature { name: &name.text, required: parameters.len(), parameters }
                        .wrong_count(arguments.len(), span),
                ),
            );
        }
        Some(match form {
            Form::Data(derivation) => self.derive(&record, &derivation, &arguments[0], span),
            Form::Object(_) => {
                let members = record
                    .members
                    .iter()
                    .zip(arguments)
                    .map(|((_, ty), value)| self.value_as(value, ty))
                    .collect();
                self.new_object(&record, members, span)
            }
        })
    }

    fn unknown_call(&mut self, name: &Name) -> Option<Typed> {
        let hint = match names::nearest(&name.text, self.tables.keys().map(String::as_str)) {
            _ if self.state.functions.contains_key(&name.text)
                || self.state.builder.find_library(&name.text).is_some() =>
            {
                return None;
            }
            _ if name.text == "print" => "write `x.print()` or `Output.print(x)`".to_owned(),
            Some(near) => format!("did you mean `{near}`?"),
            None if names::nearest(&name.text, self.state.functions.keys().map(String::as_str)).is_some() => {
                return None;
            }
            None => "a function or a Table must be defined above its first use".to_owned(),
        };
        Some(
            self.builder()
                .fail(Fault::error(format!("there is no function `{}`", name.text)).at(name.span).hint(hint)),
        )
    }

    pub fn member(&mut self, object: &'a Node, name: &Name) -> Typed {
        if let Some(cell) = self.streamed_member(object, name) {
            return cell;
        }
        let object = self.value(object);
        let object = match &object.ty {
            Type::Records(record) if record.members.iter().any(|member| member.0.text == name.text) => {
                self.only_row(&object, record)
            }
            Type::Array(_) | Type::Records(_) if name.text == "length" => return self.count(&object),
            _ => object,
        };
        match self.find_member(&object, name) {
            Some((index, ty)) => self.get_member(&object, index, &ty, name),
            None => Typed::never(name.span),
        }
    }

    /// Reads a member. An object made from a row of input may have an empty cell, which is an error only when
    /// it is used.
    pub fn get_member(&mut self, object: &Typed, index: usize, ty: &Type, name: &Name) -> Typed {
        let place = Typed::int(index as i64, name.span);
        let word =
            self.builder().emit(Operation::GetItem { first: 0 }, &[object, &place], stored(ty), name.span);
        if matches!(ty, Type::Int | Type::Number) {
            self.builder().checked_number(word, ty, name)
        } else {
            self.builder().unpack(word, ty)
        }
    }

    pub fn find_member(&mut self, object: &Typed, name: &Name) -> Option<(usize, Type)> {
        let members = if let Type::Record(record) | Type::Records(record) = &object.ty {
            &record.members[..]
        } else {
            &[]
        };
        let found = members.iter().position(|(member, _)| member.text == name.text);
        if found.is_none() && object.ty != Type::Never {
            let fault = Fault::error(format!(
                "{} has no member `{}`",
                self.builder().describe(&object.ty),
                name.text
            ))
            .at(name.span);
            self.builder().report(fault.hint(names::suggestion(
                &name.text,
                members.iter().map(|(member, _)| member.text.as_str()),
                "members",
            )));
        }
        found.map(|index| (index, members[index].1.clone()))
    }

    pub fn assign_part(&mut self, target: &'a Node, value: &'a Node) -> Typed {
        let (holder, place) = match &target.kind {
            Kind::Index(pair) => {
                let (array, index) = (self.value(&pair[0]), self.value_as(&pair[1], &Type::Int));
                if !matches!(array.ty, Type::Array(_) | Type::Records(_)) {
                    return self.builder().mismatch(&array, &Type::Array(Type::Any.into()));
                }
                let place = Some((index, array.ty.item()));
                (array, place)
            }
            Kind::Member(object, name) => {
                let object = self.value(object);
                let place = self
                    .find_member(&object, name)
                    .map(|(index, ty)| (Typed::int(index as i64, name.span), ty));
                (object, place)
            }
            _ => return self.not_assignable(target),
        };
        let Some((index, ty)) = place else { return Typed::never(target.span) };
        if let Type::Record(record) | Type::Records(record) = &holder.ty
            && matches!(self.tables[&record.name].form, Form::Data(_))
        {
            return self.builder().fail(
                Fault::error("a Data Table does not change")
                    .at(target.span)
                    .hint("change the objects that it is made from, and make it again"),
            );
        }
        if let Type::Record(record) = &holder.ty
            && self.state.builder.frames.len() > 1
        {
            self.changed_in_functions.insert(record.id);
        }
        let store = |this: &mut Self, value: Typed| {
            let word = this.builder().word(value);
            this.builder().emit(
                Operation::SetItem { first: 0 },
                &[&holder, &index, &word],
                Type::Unit,
                target.span,
            );
        };
        let value = self.value_to_store(value, &ty, store);
        store(self, value.clone());
        value
    }
}
