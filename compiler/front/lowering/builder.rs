//! Writes IR for a front end, and collects its errors.
//!
//! Checking and lowering are one walk. An expression with an error gets the type `Never`, which every
//! operation accepts in silence, so the walk goes on and one mistake gets one message.

use std::collections::{HashMap, HashSet};

use tgn_runtime::base::fault::{Fault, Severity, Span};
use tgn_runtime::native::abi;
use tgn_runtime::native::intrinsics::errors;
use tgn_runtime::plan::program::{Constant, Wanted};

use super::flow::{Loop, Merge};
use super::variables::Scope;
use crate::front::Lowered;
use crate::front::symbols::SymbolTable;
use crate::ir::{
    BlockId, Function, FunctionId, Instruction, Local, Module, Operand, Operation, Terminator, Type, Width,
};

/// A value, its type, and the source that it came from.
#[derive(Clone, Debug)]
pub struct Typed {
    pub operand: Operand,
    pub ty: Type,
    pub span: Span,
}

impl Typed {
    pub fn number(value: f64, span: Span) -> Self {
        Self { operand: Operand::Number(value), ty: Type::Number, span }
    }

    pub fn int(value: i64, span: Span) -> Self {
        Self { operand: Operand::Int(value), ty: Type::Int, span }
    }

    pub fn bool(value: bool, span: Span) -> Self {
        Self { operand: Operand::Bool(value), ty: Type::Bool, span }
    }

    /// A value of a type that has only the empty one, or none.
    pub fn nothing(ty: Type, span: Span) -> Self {
        Self { operand: Operand::EMPTY, ty, span }
    }

    /// The placeholder for an expression that has an error, or that never gives a value.
    pub fn never(span: Span) -> Self {
        Self::nothing(Type::Never, span)
    }

    pub fn at(self, span: Span) -> Self {
        Self { span, ..self }
    }
}

/// What the shared rules need to know of a language.
pub struct Dialect {
    /// A type in the language's own terms, with its article: "a number".
    pub describe: fn(&Type) -> String,
    /// How to get from the first type to the second, if the language has a way.
    pub conversion_hint: fn(&Type, &Type) -> Option<String>,
    /// What the names of library functions start with.
    pub library_prefix: &'static str,
    /// The range of an `Int`.
    pub width: Width,
}

impl Dialect {
    /// Whether the language is TableGen, the only one whose library has a prefix. It alone has the whole
    /// library, long numbers, and columns by bare name.
    pub fn is_tablegen(&self) -> bool {
        !self.library_prefix.is_empty()
    }
}

/// The module that a front end is writing, its place there, and its diagnostics and symbols so far.
pub struct Builder {
    pub module: Module,
    pub dialect: &'static Dialect,
    /// Whether a value of unknown type could be a date. See `note_dates`.
    pub may_have_dates: bool,
    /// The functions being written, outermost first. The first is the main program.
    pub frames: Vec<Frame>,
    /// While code from outside the program is lowered, the call that its errors should point at.
    pub call_site: Option<Span>,
    pub symbols: SymbolTable,
    faults: Vec<Fault>,
    reported: HashSet<(Option<Span>, String)>,
    texts: HashMap<String, usize>,
}

/// A function that is being written.
pub struct Frame {
    pub id: FunctionId,
    pub function: Function,
    pub block: BlockId,
    pub is_reachable: Vec<bool>,
    pub scopes: Vec<Scope>,
    pub loops: Vec<Loop>,
    pub returns: Merge,
    /// A formula sees the variables around it; each one that it uses becomes a parameter.
    pub is_formula: bool,
    pub captured: Vec<Operand>,
}

impl Builder {
    /// Starts the main program.
    pub fn new(dialect: &'static Dialect) -> Self {
        let (module, frames, symbols, faults, reported, texts) = Default::default();
        let mut builder = Self {
            module,
            dialect,
            may_have_dates: false,
            frames,
            call_site: None,
            symbols,
            faults,
            reported,
            texts,
        };
        builder.module.program.wanted.push(Wanted::default());
        builder.begin_function("main", Span::default());
        builder
    }

    /// Ends the main program, with `status` as the exit status.
    pub fn finish(mut self, status: Typed) -> Lowered {
        self.return_value(status);
        self.end_function(Type::Int);
        Lowered { module: self.module, diagnostics: self.faults, symbols: self.symbols }
    }

    /// The function that is being written now.
    pub fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("the main program is always open")
    }

    /// Starts a function. The current one is set aside until `end_function`.
    pub fn begin_function(&mut self, name: &str, span: Span) -> FunctionId {
        let id = self.reserve_function(name, span);
        self.begin_reserved(id);
        id
    }

    /// Numbers a function, so that it can be called before it is written.
    pub fn reserve_function(&mut self, name: &str, span: Span) -> FunctionId {
        self.module.functions.push(Function::new(name, self.call_site.unwrap_or(span)));
        self.module.functions.len() - 1
    }

    /// Starts a function that `reserve_function` numbered.
    pub fn begin_reserved(&mut self, id: FunctionId) {
        let function = self.module.functions[id].clone();
        let (loops, returns, captured) = Default::default();
        let (is_reachable, scopes) = (vec![true], vec![Scope::default()]);
        self.frames.push(Frame {
            id,
            function,
            block: 0,
            is_reachable,
            scopes,
            loops,
            returns,
            is_formula: false,
            captured,
        });
    }

    /// Makes every `return` give a value of type `result`, and puts the function in the module.
    pub fn end_function(&mut self, result: Type) -> Vec<Operand> {
        for (block, value) in std::mem::take(&mut self.frame().returns).arrivals {
            self.frame().block = block;
            let value = self.widen(value, &result);
            self.leave(Terminator::Return(value.operand));
        }
        let Frame { id, function, captured, .. } = self.frames.pop().expect("a function was begun");
        self.module.functions[id] = Function { result, ..function };
        captured
    }

    pub fn new_local(&mut self, ty: Type) -> Local {
        self.frame().function.new_local(ty)
    }

    /// Adds an instruction to the current block, just as it is given.
    pub fn push(&mut self, target: Option<Local>, operation: Operation, operands: Vec<Operand>, span: Span) {
        let (span, frame) = (self.call_site.unwrap_or(span), self.frame());
        frame.function.blocks[frame.block].instructions.push(Instruction {
            target,
            operation,
            operands,
            span,
        });
    }

    /// Does an operation, and gives its result the type `ty`.
    pub fn emit(&mut self, operation: Operation, operands: &[&Typed], ty: Type, span: Span) -> Typed {
        if operands.iter().any(|operand| operand.ty == Type::Never) {
            return self.diverge(span);
        }
        if ty.item().is_moment() {
            self.note_dates();
        }
        let has_result = match &operation {
            Operation::Runtime(callee) => !matches!(callee.result, abi::Kind::Unit | abi::Kind::Never),
            _ => !matches!(operation, Operation::SetItem { .. } | Operation::StoreGlobal(_)),
        };
        let target = has_result.then(|| self.new_local(ty.clone()));
        self.push(target, operation, operands.iter().map(|value| value.operand).collect(), span);
        match target {
            _ if ty == Type::Never => self.diverge(span),
            Some(local) => Typed { operand: Operand::Local(local), ty, span },
            None => Typed::nothing(ty, span),
        }
    }

    /// Calls a runtime function, and gives its result the type `ty`.
    pub fn runtime(
        &mut self,
        callee: &'static abi::Function,
        arguments: &[&Typed],
        ty: Type,
        span: Span,
    ) -> Typed {
        self.emit(Operation::Runtime(callee), arguments, ty, span)
    }

    /// A string literal. Equal ones share a constant.
    pub fn text(&mut self, text: &str, span: Span) -> Typed {
        if text.is_empty() {
            return Typed::nothing(Type::Empty, span);
        }
        let constants = &mut self.module.program.constants;
        let index = *self.texts.entry(text.to_owned()).or_insert_with(|| {
            constants.push(Constant::Text(text.to_owned()));
            constants.len() - 1
        });
        Typed { operand: Operand::Constant(index), ty: Type::Text, span }
    }

    /// The value, if it is a literal.
    pub fn constant(&self, value: &Typed) -> Option<Constant> {
        match (value.operand, &value.ty) {
            (_, Type::Empty) if value.operand.local().is_none() => Some(Constant::Text(String::new())),
            (Operand::Number(number), Type::Number) => Some(Constant::Number(number)),
            (Operand::Constant(index), Type::Text) => Some(self.module.program.constants[index].clone()),
            _ => None,
        }
    }

    /// Notes an error or a warning. A function is checked once for each set of argument types, so the
    /// same one may come several times.
    pub fn report(&mut self, fault: Fault) {
        if self.reported.insert((fault.0.span, fault.0.message.clone())) {
            self.faults.push(fault);
        }
    }

    /// Notes a warning about what the program answers, which whoever runs its executable must see too.
    pub fn report_trap(&mut self, warning: Fault) {
        if !self.reported.contains(&(warning.0.span, warning.0.message.clone())) {
            self.module.program.traps.push(warning.clone());
        }
        self.report(warning);
    }

    pub fn has_errors(&self) -> bool {
        self.faults.iter().any(|fault| fault.severity() == Severity::Error)
    }

    /// Reports an error, and gives a value to go on with.
    pub fn fail(&mut self, fault: Fault) -> Typed {
        let span = fault.0.span.unwrap_or_default();
        self.report(fault);
        Typed::never(span)
    }

    /// Stops the program with this message, when it gets here.
    pub fn fail_at_run_time(&mut self, message: &str, span: Span) -> Typed {
        let message = self.text(message, span);
        self.runtime(&errors::fail_with, &[&message], Type::Never, span)
    }

    /// A type in the language's own words.
    pub fn describe(&self, ty: &Type) -> String {
        (self.dialect.describe)(ty)
    }

    /// Reports that `found` is not of the `wanted` type.
    pub fn mismatch(&mut self, found: &Typed, wanted: &Type) -> Typed {
        if found.ty == Type::Never {
            return Typed::never(found.span);
        }
        let message =
            format!("{} is needed here, but this is {}", self.describe(wanted), self.describe(&found.ty));
        let mut fault = Fault::error(message).at(found.span);
        fault.0.hint = (self.dialect.conversion_hint)(&found.ty, wanted);
        self.fail(fault)
    }
}
