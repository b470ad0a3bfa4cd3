//! The IR as text, for `tgn build --emit ir`.

use std::fmt::{Display, Formatter, Result};

use super::{Function, Instruction, Kernel, Module, Operand, Operation, RowVerb, Terminator, Type};

impl Display for Module {
    fn fmt(&self, out: &mut Formatter) -> Result {
        for (index, constant) in self.program.constants.iter().enumerate() {
            writeln!(out, "constant c{index} = {constant:?}")?;
        }
        for (index, step) in self.program.steps.iter().enumerate() {
            writeln!(out, "step {index} = {step:?}")?;
        }
        for (index, kernel) in self.kernels.iter().enumerate() {
            match kernel {
                Kernel::Scalar(function) => writeln!(out, "kernel {index} = f{function}")?,
                Kernel::Vector(vector) => writeln!(out, "kernel {index} = {vector:?}")?,
            }
        }
        self.functions
            .iter()
            .enumerate()
            .try_for_each(|(index, function)| write!(out, "\nfunction f{index} {function}"))
    }
}

impl Display for Function {
    fn fmt(&self, out: &mut Formatter) -> Result {
        let parameters: Vec<_> =
            self.parameters.iter().map(|&local| format!("%{local}: {}", self.locals[local])).collect();
        let mark = if self.recurses { " recursive" } else { "" };
        writeln!(out, "{}({}) -> {}{mark}", self.name, parameters.join(", "), self.result)?;
        for (index, block) in self.blocks.iter().enumerate() {
            writeln!(out, "b{index}:")?;
            for instruction in &block.instructions {
                let target = instruction.target.map(|local| format!("%{local}: {} = ", self.locals[local]));
                writeln!(out, "    {}{instruction}", target.unwrap_or_default())?;
            }
            match block.terminator {
                Terminator::Jump(to) => writeln!(out, "    jump b{to}"),
                Terminator::Branch(test, yes, no) => writeln!(out, "    branch {test} b{yes} b{no}"),
                Terminator::Return(value) => writeln!(out, "    return {value}"),
                Terminator::Unreachable => writeln!(out, "    unreachable"),
            }?;
        }
        Ok(())
    }
}

impl Display for Instruction {
    fn fmt(&self, out: &mut Formatter) -> Result {
        write!(out, "{}", self.operation)?;
        self.operands.iter().try_for_each(|operand| write!(out, " {operand}"))
    }
}

impl Display for Operation {
    fn fmt(&self, out: &mut Formatter) -> Result {
        use Operation::*;
        let text = match self {
            Copy => "copy".into(),
            Convert(width) => format!("convert.{width:?}"),
            ToNumber => "to_number".into(),
            Finite => "finite".into(),
            IsNumber => "is_number".into(),
            IsEmpty => "is_empty".into(),
            Fits(bounds) => format!("fits.{}..{}", bounds.low, bounds.high),
            Assume(bounds) => format!("assume.{}..{}", bounds.low, bounds.high),
            Not => "not".into(),
            Negate => "negate".into(),
            Absolute => "absolute".into(),
            SquareRoot => "square_root".into(),
            Float(operator) => format!("{operator:?}"),
            Decimal(operator) => format!("{operator:?}.decimal"),
            Scaled { operator, is_final } => {
                format!("{operator:?}.scaled{}", if *is_final { ".final" } else { "" })
            }
            Scale(index) => format!("scale {index}"),
            Integer(operator, width) => format!("{operator:?}.{width:?}"),
            Compare(comparison) => format!("{comparison:?}"),
            Pick(comparison) => format!("pick.{comparison:?}"),
            Length => "length".into(),
            GetItem { first } => format!("get_item.from{first}"),
            SetItem { first } => format!("set_item.from{first}"),
            Items => "items".into(),
            Room => "room".into(),
            SetLength { may_be_zero } => {
                format!("set_length{}", if *may_be_zero { ".unless_zero" } else { "" })
            }
            CheckIndex { first, is_whole } => {
                format!("check_index.from{first}{}", if *is_whole { ".whole" } else { "" })
            }
            Unshare => "unshare".into(),
            LoadGlobal(global) => format!("load g{global}"),
            TakeGlobal(global) => format!("take g{global}"),
            StoreGlobal(global) => format!("store g{global}"),
            Call(function) => format!("call f{function}"),
            Address(function) => format!("address f{function}"),
            Runtime(function) => format!("runtime {}", function.name),
            Column(name, view) => return write!(out, "column {name:?} as {view:?}"),
            RowVerb(verb) => return verb.fmt(out),
            LoadElement(bytes) => format!("load_element{bytes}"),
            StoreElement(bytes) => format!("store_element{bytes}"),
            CheckReadable(source) => format!("check_readable.{source}"),
            Retain => "retain".into(),
            Release => "release".into(),
        };
        out.write_str(&text.to_lowercase())
    }
}

impl Display for RowVerb {
    fn fmt(&self, out: &mut Formatter) -> Result {
        match self {
            RowVerb::Filter(formula) => write!(out, "filter f{formula}"),
            RowVerb::Define(name, formula) => write!(out, "define {name:?} f{formula}"),
            RowVerb::Plain(action) => write!(out, "{action:?}"),
        }
    }
}

impl Display for Operand {
    fn fmt(&self, out: &mut Formatter) -> Result {
        match *self {
            Operand::Local(local) => write!(out, "%{local}"),
            Operand::Bool(value) => write!(out, "{value}"),
            Operand::Int(value) => write!(out, "{value}"),
            Operand::Number(value) if tgn_runtime::value::number::is_empty(value) => write!(out, "empty"),
            Operand::Number(value) => write!(out, "{value:?}"),
            Operand::Constant(index) => write!(out, "c{index}"),
        }
    }
}

impl Display for Type {
    fn fmt(&self, out: &mut Formatter) -> Result {
        match self {
            Type::List(item) => write!(out, "list<{item}>"),
            Type::Array(item) => write!(out, "array<{item}>"),
            Type::Record(record) => write!(out, "record<{}>", record.name),
            Type::Records(record) => write!(out, "table<{}>", record.name),
            Type::Table(_) => write!(out, "table"),
            Type::Row(_) => write!(out, "row"),
            other => out.write_str(&format!("{other:?}").to_lowercase()),
        }
    }
}
