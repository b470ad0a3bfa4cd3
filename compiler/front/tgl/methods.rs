//! Method calls: the program's own, the conversions, and printing.

use std::sync::Arc;

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::base::names::{self, Name};
use tgn_runtime::native::intrinsics::{lists, tables, values};
use tgn_runtime::native::library::text;

use super::{Node, Tgl};
use crate::front::braced::ast::Kind;
use crate::front::braced::{Functions, Rules, Statements};
use crate::front::lowering::builder::Typed;
use crate::front::lowering::calls::Signature;
use crate::front::lowering::convert::stored;
use crate::front::lowering::tables::hidden;
use crate::ir::{Operation, Record, Type, Width};

const BUILT_IN: [&str; 4] = ["print", "toString", "toInt", "toFloat"];

impl<'a> Tgl<'a> {
    pub fn method(&mut self, object: &'a Node, name: &Name, arguments: &'a [Node], span: Span) -> Typed {
        let is_named =
            |node: &Node, wanted: &str| matches!(&node.kind, Kind::Name(name) if name.text == wanted);
        let (object, arguments) = match (name.text.as_str(), arguments) {
            ("print", [value]) if is_named(object, "Output") => (value, &[][..]),
            _ => (object, arguments),
        };
        let value = match is_named(object, "Input") && name.text == "print" {
            true => self.state.builder.input(&self.input, object.span),
            false => self.value(object),
        };
        let owner = self.owner_name(&value.ty);
        if let Some(&method) = self.state.functions.get(&format!("{owner}::{}", name.text)) {
            self.builder().record_use(method.name.span, name.span);
            let receiver = self.resolve(&method.parameters[0].0);
            let receiver = self.coerce(value, &receiver);
            return self.call_function(method, Some(receiver), arguments, span);
        }
        match (name.text.as_str(), &value.ty) {
            (_, Type::Never) => value,
            (built_in, _) if BUILT_IN.contains(&built_in) && !arguments.is_empty() => self.builder().fail(
                Signature { name: built_in, parameters: Vec::new(), required: 0 }
                    .wrong_count(arguments.len(), span),
            ),
            ("print", _) => self.show(value, true, span),
            ("toString", _) => self.show(value, false, span),
            ("toFloat", Type::Int | Type::Number) => self.builder().word(value),
            ("toInt", Type::Int) => value,
            ("toInt", Type::Number) => {
                self.builder().emit(Operation::Convert(Width::Bits32), &[&value], Type::Int, span)
            }
            ("toInt" | "toFloat", Type::Text) => {
                let number = self.builder().runtime(&text::num, &[&value], Type::Number, span);
                let is_filled = self.builder().emit(Operation::IsNumber, &[&number], Type::Bool, span);
                self.builder().unless_fail(&is_filled, |builder| {
                    builder.fail_at_run_time("this String holds no number", span)
                });
                self.builder().checked_number(
                    number,
                    if name.text == "toInt" { &Type::Int } else { &Type::Number },
                    name,
                )
            }
            _ => {
                let prefix = format!("{owner}::");
                let own = self.state.functions.keys().filter_map(|known| known.strip_prefix(&prefix));
                let converts = matches!(value.ty, Type::Int | Type::Number | Type::Text);
                let built_in =
                    BUILT_IN.into_iter().filter(|known| converts || !matches!(*known, "toInt" | "toFloat"));
                let mut known: Vec<&str> = built_in.chain(own).collect();
                known.sort_unstable();
                let hint = names::suggestion(&name.text, known, "methods");
                let message = format!("{} has no method `{}`", self.builder().describe(&value.ty), name.text);
                self.builder().fail(Fault::error(message).at(name.span).hint(hint))
            }
        }
    }

    fn owner_name(&self, ty: &Type) -> String {
        match ty {
            Type::Record(record) | Type::Records(record) => record.name.clone(),
            Type::Int | Type::Number | Type::Text | Type::Bool => {
                self.state.builder.describe(ty).rsplit(' ').next().unwrap_or_default().to_owned()
            }
            _ => String::new(),
        }
    }

    /// Prints a value, or gives the text that printing it would.
    fn show(&mut self, value: Typed, prints: bool, span: Span) -> Typed {
        let (is_table, shown) = match &value.ty {
            Type::Table(_) | Type::Records(_) => (true, value),
            Type::Record(_) => (true, self.table_of_one(value, Type::Any)),
            Type::Array(item) if matches!(**item, Type::Record(_)) => (true, self.table_of(&value)),
            Type::Array(item) if **item == Type::Bool => (false, self.truths_as_text(&value)),
            Type::Array(item) if matches!(**item, Type::Records(_)) => {
                return self.builder().fail(Fault::error("Data Tables are printed one at a time").at(span));
            }
            _ => (false, self.cell_of(value)),
        };
        let (function, ty) = match (is_table, prints) {
            (true, true) => (&tables::print_table, Type::Unit),
            (true, false) => (&tables::table_to_text, Type::Text),
            (false, true) => (&values::print_values, Type::Unit),
            (false, false) => (&values::values_to_text, Type::Text),
        };
        self.builder().runtime(function, &[&shown], ty, span)
    }

    fn truths_as_text(&mut self, array: &Typed) -> Typed {
        let span = array.span;
        let (words, none) = (
            self.builder().declare(&hidden("words", span), Type::list(Type::Any)),
            self.builder().list_of_words(&[], span),
        );
        self.builder().store(&words, none);
        self.for_each(array, |this, truth| {
            let (word, builder) = (this.cell_of(truth), this.builder());
            let so_far = builder.load(&words, span);
            let longer = builder.runtime(&lists::list_push, &[&so_far, &word], so_far.ty.clone(), span);
            builder.store(&words, longer);
        });
        self.builder().load(&words, span)
    }

    /// An array of objects as a table. An object inside another gives columns such as `owner.name`.
    pub fn table_of(&mut self, array: &Typed) -> Typed {
        let Type::Record(record) = array.ty.item() else { return Typed::never(array.span) };
        let flat = Arc::new(Record { id: record.id, name: record.name.clone(), members: flattened(&record) });
        self.collect_rows(&flat, array, |this, object| this.simple_members(&object))
    }

    fn simple_members(&mut self, object: &Typed) -> Vec<Typed> {
        let Type::Record(record) = &object.ty else { return vec![object.clone()] };
        let mut members = Vec::new();
        for (index, (_, ty)) in record.members.iter().enumerate() {
            let place = Typed::int(index as i64, object.span);
            let word = self.builder().emit(
                Operation::GetItem { first: 0 },
                &[object, &place],
                stored(ty),
                object.span,
            );
            let member = if *ty == Type::Bool { self.builder().unpack(word, ty) } else { word };
            members.extend(self.simple_members(&member));
        }
        members
    }
}

fn flattened(record: &Record) -> Vec<(Name, Type)> {
    let expand = |(name, ty): &(Name, Type)| match ty {
        Type::Record(inner) => {
            let prefixed = |(part, ty): (Name, Type)| {
                (Name { text: format!("{}.{}", name.text, part.text), ..part }, ty)
            };
            flattened(inner).into_iter().map(prefixed).collect()
        }
        _ => vec![(name.clone(), ty.clone())],
    };
    record.members.iter().flat_map(expand).collect()
}
