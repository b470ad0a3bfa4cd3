//! Finds the runs of row verbs that are nothing but arithmetic, which can be done on several rows at once.

use std::collections::HashMap;

use tgn_runtime::plan::program::View;

use super::kernel::{Kernel, Part, Source};
use crate::ir::{Arithmetic, Exit, Function, Lane, Lanes, Local, Module, Operand, Operation, Type};

pub fn of(kernel: &Kernel, module: &Module) -> Option<Lanes> {
    let mut lanes = Lanes::default();
    for part in &kernel.parts {
        let result = add_formula(&mut lanes, part, &module.functions[part.function])?;
        lanes.results.push(result);
    }
    (!lanes.results.is_empty()).then_some(lanes)
}

fn add_formula(lanes: &mut Lanes, part: &Part, function: &Function) -> Option<usize> {
    let [block] = &function.blocks[..] else { return None };
    let mut nodes: HashMap<Local, usize> = HashMap::new();
    for (&parameter, &place) in function.parameters.iter().zip(&part.captured) {
        (function.locals[parameter] == Type::Number).then_some(())?;
        nodes.insert(parameter, add(lanes, Lane::Captured(place)));
    }
    let node_of = |lanes: &mut Lanes, nodes: &HashMap<Local, usize>, operand| match operand {
        Operand::Local(local) => nodes.get(&local).copied(),
        Operand::Number(number) => Some(add(lanes, Lane::Constant(number))),
        _ => None,
    };
    for instruction in &block.instructions {
        let target = instruction.target.filter(|&target| function.locals[target] == Type::Number)?;
        let operands = instruction
            .operands
            .iter()
            .map(|&operand| node_of(lanes, &nodes, operand))
            .collect::<Option<Vec<_>>>()?;
        let node = match instruction.operation {
            Operation::Column(ref name, View::Number) => match part.source(name, View::Number) {
                Source::Input(input) => add(lanes, Lane::Input(input)),
                Source::Formula(earlier) => lanes.results[earlier],
            },
            Operation::LoadGlobal(global) => add(lanes, Lane::Global(global)),
            Operation::Negate => add(lanes, Lane::Negate(operands[0])),
            Operation::Absolute => add(lanes, Lane::Absolute(operands[0])),
            Operation::SquareRoot => add(lanes, Lane::SquareRoot(operands[0])),
            Operation::Float(operator) if operator != Arithmetic::Remainder => {
                add(lanes, Lane::Arithmetic(operator, operands[0], operands[1]))
            }
            _ => return None,
        };
        nodes.insert(target, node);
    }
    let Exit::Return(result) = block.exit else { return None };
    node_of(lanes, &nodes, result)
}

fn add(lanes: &mut Lanes, lane: Lane) -> usize {
    lanes.nodes.push(lane);
    lanes.nodes.len() - 1
}
