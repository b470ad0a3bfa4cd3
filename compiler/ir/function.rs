//! A function: its blocks, how they end, and the simple questions that passes ask of it.

use tgn_runtime::base::fault::Span;

use super::{BlockId, FunctionId, Instruction, Local, Operand, Operation, Type};

/// A function of the program, a formula, or a kernel, as a control-flow graph.
#[derive(Clone)]
pub struct Function {
    pub name: String,
    pub span: Span,
    pub parameters: Vec<Local>,
    pub result: Type,
    pub locals: Vec<Type>,
    /// The first is the entry, which nothing jumps to.
    pub blocks: Vec<Block>,
    /// Whether it can call itself, directly or not.
    pub recurses: bool,
}

/// A basic block: instructions that run one after another, and then a terminator.
#[derive(Clone, Default)]
pub struct Block {
    pub instructions: Vec<Instruction>,
    pub terminator: Terminator,
    /// Whether it seldom runs, so that its speed may be traded for that of the code around it.
    pub is_cold: bool,
}

/// How a block ends, and where control goes next.
#[derive(Clone, Default)]
pub enum Terminator {
    Jump(BlockId),
    Branch(Operand, BlockId, BlockId),
    Return(Operand),
    /// Follows a call that never returns.
    #[default]
    Unreachable,
}

impl Terminator {
    /// The blocks that may run next. For a branch, the one for true comes first.
    pub fn successors(&self) -> impl DoubleEndedIterator<Item = BlockId> + use<> {
        let pair = match *self {
            Terminator::Jump(to) => [Some(to), None],
            Terminator::Branch(_, yes, no) => [Some(yes), Some(no)],
            Terminator::Return(_) | Terminator::Unreachable => [None, None],
        };
        pair.into_iter().flatten()
    }

    pub fn successors_mut(&mut self) -> Vec<&mut BlockId> {
        match self {
            Terminator::Jump(to) => vec![to],
            Terminator::Branch(_, yes, no) => vec![yes, no],
            Terminator::Return(_) | Terminator::Unreachable => Vec::new(),
        }
    }

    /// Goes to `new` wherever it went to `old`.
    pub fn redirect(&mut self, old: BlockId, new: BlockId) {
        self.successors_mut().into_iter().filter(|to| **to == old).for_each(|to| *to = new);
    }

    /// The test of a branch, or the value of a return.
    pub fn operand(&self) -> Option<Operand> {
        if let Terminator::Branch(operand, ..) | Terminator::Return(operand) = self {
            Some(*operand)
        } else {
            None
        }
    }

    pub fn operand_mut(&mut self) -> Option<&mut Operand> {
        if let Terminator::Branch(operand, ..) | Terminator::Return(operand) = self {
            Some(operand)
        } else {
            None
        }
    }
}

impl Function {
    pub fn new(name: impl Into<String>, span: Span) -> Self {
        let (parameters, locals, blocks) = (Vec::new(), Vec::new(), vec![Block::default()]);
        Self { name: name.into(), span, parameters, result: Type::Never, locals, blocks, recurses: false }
    }

    pub fn new_local(&mut self, ty: Type) -> Local {
        self.locals.push(ty);
        self.locals.len() - 1
    }

    pub fn new_block(&mut self) -> BlockId {
        self.blocks.push(Block::default());
        self.blocks.len() - 1
    }

    pub fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.blocks.iter().flat_map(|block| &block.instructions)
    }

    pub fn type_of(&self, operand: Operand) -> &Type {
        match operand {
            Operand::Local(local) => &self.locals[local],
            Operand::Bool(_) => &Type::Bool,
            Operand::Int(_) => &Type::Int,
            Operand::Number(_) => &Type::Number,
            Operand::Constant(_) => &Type::Any,
        }
    }

    /// How often each local is assigned; being a parameter counts.
    pub fn assignments(&self) -> Vec<u32> {
        let mut counts = vec![0; self.locals.len()];
        let targets = self.instructions().filter_map(|instruction| instruction.target);
        targets.chain(self.parameters.iter().copied()).for_each(|local| counts[local] += 1);
        counts
    }

    /// How often each local is read.
    pub fn uses(&self) -> Vec<u32> {
        let mut counts = vec![0; self.locals.len()];
        let operands = self.instructions().flat_map(|instruction| instruction.operands.iter().copied());
        let all = operands.chain(self.blocks.iter().filter_map(|block| block.terminator.operand()));
        all.filter_map(Operand::local).for_each(|local| counts[local] += 1);
        counts
    }

    /// For each block, the blocks that may run just before it.
    pub fn predecessors(&self) -> Vec<Vec<BlockId>> {
        let mut predecessors = vec![Vec::new(); self.blocks.len()];
        for (from, block) in self.blocks.iter().enumerate() {
            block.terminator.successors().for_each(|to| predecessors[to].push(from));
        }
        predecessors
    }

    /// For each block that lies between the header of a loop and a jump back to it, the nearest such header.
    /// The blocks must be in reverse postorder.
    pub fn loop_headers(&self) -> Vec<Option<BlockId>> {
        let mut open = std::collections::BinaryHeap::new();
        let mut headers = vec![None; self.blocks.len()];
        for (id, block) in self.blocks.iter().enumerate().rev() {
            open.extend(block.terminator.successors().filter(|&to| to <= id));
            while open.peek().is_some_and(|&header| header > id) {
                open.pop();
            }
            headers[id] = open.peek().copied();
        }
        headers
    }

    /// The functions that this one calls, takes the address of, or uses as formulas.
    pub fn callees(&self) -> impl Iterator<Item = FunctionId> {
        self.instructions().filter_map(|instruction| match &instruction.operation {
            Operation::Call(callee) | Operation::Address(callee) => Some(*callee),
            Operation::RowVerb(verb) => verb.formula(),
            _ => None,
        })
    }
}
