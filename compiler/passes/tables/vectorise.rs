//! Builds a vector kernel, which does several rows at once, for row verbs that are nothing but arithmetic.
//!
//! ```text
//! before                               after
//!   %0 = column "price" as Number        0: Input(0)
//!   %1 = multiply %0 2.0                 1: Constant(2.0)
//!   return %1                            2: Arithmetic(Multiply, 0, 1)
//!                                        results: [2]
//! ```

use std::collections::HashMap;

use tgn_runtime::plan::program::View;

use super::kernel::{BoundFormula, ColumnSource, KernelBuilder};
use crate::ir::{
    Arithmetic, Function, Local, Module, Operand, Operation, Terminator, Type, VectorKernel, VectorNode,
};

/// The vector form of a kernel, if each formula is one block of arithmetic on numbers.
pub fn of(kernel: &KernelBuilder, module: &Module) -> Option<VectorKernel> {
    let mut vector = VectorKernel::default();
    for part in &kernel.parts {
        let result = add_formula(&mut vector, part, &module.functions[part.function])?;
        vector.results.push(result);
    }
    (!vector.results.is_empty()).then_some(vector)
}

/// Adds a formula's nodes, and gives the node of its result.
fn add_formula(vector: &mut VectorKernel, part: &BoundFormula, function: &Function) -> Option<usize> {
    let [block] = &function.blocks[..] else { return None };
    let mut nodes: HashMap<Local, usize> = HashMap::new();
    for (&parameter, &place) in function.parameters.iter().zip(&part.captured) {
        (function.locals[parameter] == Type::Number).then_some(())?;
        nodes.insert(parameter, add(vector, VectorNode::Captured(place)));
    }
    let node_of = |vector: &mut VectorKernel, nodes: &HashMap<Local, usize>, operand| match operand {
        Operand::Local(local) => nodes.get(&local).copied(),
        Operand::Number(number) => Some(add(vector, VectorNode::Constant(number))),
        _ => None,
    };
    for instruction in &block.instructions {
        let target = instruction.target.filter(|&target| function.locals[target] == Type::Number)?;
        let operands = instruction
            .operands
            .iter()
            .map(|&operand| node_of(vector, &nodes, operand))
            .collect::<Option<Vec<_>>>()?;
        let node = match instruction.operation {
            Operation::Column(ref name, View::Number) => match part.source(name, View::Number) {
                ColumnSource::Input(input) => add(vector, VectorNode::Input(input)),
                ColumnSource::Formula(earlier) => vector.results[earlier],
            },
            Operation::LoadGlobal(global) => add(vector, VectorNode::Global(global)),
            Operation::Scale(index) => add(vector, VectorNode::Scale(index)),
            Operation::Scaled { operator, is_final } => {
                let plain = add(vector, VectorNode::Arithmetic(operator, operands[0], operands[1]));
                if is_final { add(vector, VectorNode::Rounded(plain, operands[2])) } else { plain }
            }
            Operation::Negate => add(vector, VectorNode::Negate(operands[0])),
            Operation::Absolute => add(vector, VectorNode::Absolute(operands[0])),
            Operation::SquareRoot => add(vector, VectorNode::SquareRoot(operands[0])),
            Operation::Float(operator) if operator != Arithmetic::Remainder => {
                add(vector, VectorNode::Arithmetic(operator, operands[0], operands[1]))
            }
            _ => return None,
        };
        nodes.insert(target, node);
    }
    let Terminator::Return(result) = block.terminator else { return None };
    node_of(vector, &nodes, result)
}

fn add(vector: &mut VectorKernel, node: VectorNode) -> usize {
    vector.nodes.push(node);
    vector.nodes.len() - 1
}
