//! What a bare name means: a variable, a column, or one of the names that are built in.

use std::collections::{HashMap, HashSet};

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::base::names::Name;

use super::builtins;
use crate::front::lowering::builder::Typed;
use crate::front::lowering::variables::Variable;
use crate::front::tablegen::Lowerer;
use crate::front::tablegen::syntax::ast::{self, Assignment, Function, Kind, Member, Statement};
use crate::front::tablegen::tables::changes::Changes;

/// What can be known of a program without checking it.
#[derive(Default)]
pub struct Outline<'a> {
    /// The first definition of each name.
    pub functions: HashMap<&'a str, &'a Function>,
    /// What each function changes itself.
    pub changes: HashMap<&'a str, Changes>,
    pub may_write_sheet: bool,
    /// Where each top-level variable is first assigned.
    first_assigned: HashMap<&'a str, Span>,
    /// Every name that some function mentions, and so may use as a global.
    pub named_in_functions: HashSet<&'a str>,
    /// Every name that is written in backticks.
    pub backticked: HashSet<&'a str>,
    /// Every name that is assigned anywhere, for a better message when it is out of scope.
    assigned: HashSet<&'a str>,
}

impl<'a> Outline<'a> {
    pub fn of(program: &'a [Statement]) -> Self {
        let mut outline = Self::default();
        let target_of = |expression: &'a ast::Expression| match &expression.kind {
            Kind::Assign(Assignment::Plain(_), pair) => pair[0].name(),
            _ => None,
        };
        ast::walk_block(program, &mut |found| {
            outline.assigned.extend(target_of(found).map(|name| name.text.as_str()));
            if let Kind::Column(name) | Kind::Member(_, Member::Key(name)) = &found.kind {
                outline.backticked.insert(&name.text);
            }
        });
        outline.may_write_sheet = Changes::of_block(program).reach_sheet();
        for statement in program {
            let mut targets = Vec::new();
            match statement {
                Statement::Function(function) => outline.add_function(function),
                Statement::Expression(value) => value.walk(&mut |found| targets.extend(target_of(found))),
                Statement::Put(_, places) => targets.extend(places.iter().filter_map(ast::Expression::name)),
                _ => {}
            }
            for name in targets {
                outline.first_assigned.entry(&name.text).or_insert(name.span);
            }
        }
        outline
    }

    fn add_function(&mut self, function: &'a Function) {
        self.functions.entry(&function.name.text).or_insert(function);
        self.changes.entry(&function.name.text).or_insert_with(|| Changes::of_function(function));
        ast::walk_block(&function.body, &mut |found| {
            if let Kind::Name(name) | Kind::Member(_, Member::Name(name)) = &found.kind {
                self.named_in_functions.insert(&name.text);
            }
        });
    }
}

impl Lowerer<'_> {
    /// Lowers a bare name.
    pub fn name(&mut self, name: &Name) -> Typed {
        if let Some(variable) = self.use_variable(&name.text) {
            self.note_variable_in_verb(name);
            return self.builder.load(&variable, name.span);
        }
        if let Some(value) = self.builtin_value(name) {
            return value;
        }
        if self.is_in_verb() && !name.text.starts_with('$') && !self.is_global_yet_to_come(&name.text) {
            return self.column(name);
        }
        self.builder.fail(self.unknown_variable(name))
    }

    /// A variable of this function, or else a top-level one above it.
    pub fn find_variable(&self, name: &str) -> Option<Variable> {
        self.builder.find_own(name).or_else(|| self.find_global(name))
    }

    /// As `find_variable`, and notes that the function's first use of a global's name was not to assign it.
    pub fn use_variable(&mut self, name: &str) -> Option<Variable> {
        self.builder.find_own(name).or_else(|| {
            let global = self.find_global(name)?;
            self.current_function_mut().globals_used.insert(name.to_owned());
            Some(global)
        })
    }

    /// A top-level variable that the current function can see.
    pub fn find_global(&self, name: &str) -> Option<Variable> {
        let is_visible =
            |variable: &&Variable| name.starts_with('$') || self.is_above_function(variable.span);
        self.builder.top_scope().get(name).filter(is_visible).cloned()
    }

    /// Whether this place in the main file is above the current function. One from a used file has nothing above it.
    fn is_above_function(&self, place: Span) -> bool {
        (place.start + 1..self.main_file_end).contains(&self.current_function().instance.0.start)
    }

    /// Whether the function may use this global, but was called before it got a value.
    fn is_global_yet_to_come(&self, name: &str) -> bool {
        self.outline.first_assigned.get(name).is_some_and(|span| self.is_above_function(*span))
    }

    pub fn unknown_variable(&self, name: &Name) -> Fault {
        let text = name.text.as_str();
        if self.is_global_yet_to_come(text) {
            return Fault::error(format!("this function is called before `{text}` has a value"))
                .at(name.span)
                .hint(format!("assign `{text}` above the first call"));
        }
        let fault = self.builder.unknown_name(name, builtins::VALUES.iter().copied());
        let hint = match text {
            _ if self.outline.functions.contains_key(text) || self.is_builtin_function(text) => {
                format!("it is a function; call it with parentheses: `{text}()`")
            }
            "_it" => "it stands for a column inside `_each`, as in `_each(jan..dec, _it * 2)`".to_owned(),
            _ if name.span.start >= self.main_file_end && self.outline.first_assigned.contains_key(text) => {
                format!("a function in a used file cannot see the program's variables; pass `{text}` to it")
            }
            _ if self.outline.first_assigned.contains_key(text) => {
                format!("`{text}` is first assigned further down; move that above")
            }
            _ if self.outline.assigned.contains(text) => {
                format!(
                    "a variable lives only to the end of the block that first assigns it; assign `{text}` before that block"
                )
            }
            _ if self.find_variable(&format!("${text}")).is_some() => {
                format!("the parameter is written `${text}`")
            }
            _ if fault.0.hint.is_some() => return fault,
            _ if text.starts_with('$') => format!("declare the parameter at top level: `{text} = 0`"),
            "true" | "True" | "TRUE" | "false" | "False" | "FALSE" => {
                "write 1 for true and 0 for false".to_owned()
            }
            "None" | "null" | "NULL" => "the empty value is `\"\"`".to_owned(),
            _ => return fault,
        };
        fault.hint(hint)
    }
}
