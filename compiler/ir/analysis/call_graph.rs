//! What follows from the call graph: recursion, side effects, and which functions can be reached.

use std::collections::BTreeSet;

use tgn_runtime::native::abi::Effect;
use tgn_runtime::native::intrinsics::attempts;

use crate::ir::{Function, FunctionId, Kernel, MAIN, Module, Operation, Type};

/// Every function, with callees before their callers as far as recursion allows.
pub fn callees_first(module: &Module) -> Vec<FunctionId> {
    let graph = graph(module);
    postorder(&graph, 0..graph.len(), &mut vec![false; graph.len()])
}

/// Marks the functions that lie on a cycle of calls, by Kosaraju's algorithm.
pub fn mark_recursion(module: &mut Module) {
    let mut callers = vec![Vec::new(); module.functions.len()];
    for (caller, function) in module.functions.iter().enumerate() {
        function.callees().for_each(|callee| callers[callee].push(caller));
    }
    let mut seen = vec![false; callers.len()];
    for root in callees_first(module).into_iter().rev() {
        let component = postorder(&callers, [root], &mut seen);
        for &member in &component {
            module.functions[member].recurses = component.len() > 1 || callers[member].contains(&member);
        }
    }
}

/// What a function does besides giving its result, itself or through the functions that it calls.
#[derive(Default)]
pub struct Effects {
    pub is_ordered: bool,
    pub reads_globals: BTreeSet<usize>,
}

/// The effects of calling `root`.
pub fn effects(module: &Module, root: FunctionId) -> Effects {
    let (mut effects, mut seen, mut pending) = (Effects::default(), BTreeSet::from([root]), vec![root]);
    while let Some(id) = pending.pop() {
        let function = &module.functions[id];
        for instruction in function.instructions() {
            match instruction.operation {
                Operation::LoadGlobal(global) => drop(effects.reads_globals.insert(global)),
                Operation::StoreGlobal(_) | Operation::RowVerb(_) => effects.is_ordered = true,
                Operation::SetItem { .. } => {
                    effects.is_ordered |= !matches!(function.type_of(instruction.operands[0]), Type::List(_))
                }
                // An attempt does only what its function does.
                Operation::Runtime(callee) if *callee == attempts::attempt => {}
                Operation::Runtime(callee) => effects.is_ordered |= callee.effect == Effect::Ordered,
                _ => {}
            }
        }
        pending.extend(function.callees().filter(|&callee| seen.insert(callee)));
    }
    effects
}

/// Which functions the main program or a kernel can reach.
pub fn reached(module: &Module) -> Vec<bool> {
    reached_from_kernels_and(module, [MAIN])
}

/// Which functions may run under something that outlives their errors: a kernel, or an attempt.
pub fn recoverable(module: &Module) -> Vec<bool> {
    let attempted = module
        .functions
        .iter()
        .flat_map(Function::instructions)
        .filter_map(|found| if let Operation::Address(id) = found.operation { Some(id) } else { None });
    reached_from_kernels_and(module, attempted)
}

fn reached_from_kernels_and(module: &Module, roots: impl IntoIterator<Item = FunctionId>) -> Vec<bool> {
    let kernels = module.kernels.iter().filter_map(|kernel| match kernel {
        Kernel::Scalar(id) => Some(*id),
        Kernel::Vector(_) => None,
    });
    let mut is_reached = vec![false; module.functions.len()];
    postorder(&graph(module), kernels.chain(roots), &mut is_reached);
    is_reached
}

/// Each function's callees.
fn graph(module: &Module) -> Vec<Vec<FunctionId>> {
    module.functions.iter().map(|function| function.callees().collect()).collect()
}

/// The nodes not yet `seen` that the roots reach, each after those that it leads to.
fn postorder(graph: &[Vec<usize>], roots: impl IntoIterator<Item = usize>, seen: &mut [bool]) -> Vec<usize> {
    let mut order = Vec::new();
    for root in roots {
        let mut path = if std::mem::replace(&mut seen[root], true) {
            Vec::new()
        } else {
            vec![(root, graph[root].iter())]
        };
        while let Some((node, edges)) = path.last_mut() {
            match edges.find(|&&next| !std::mem::replace(&mut seen[next], true)) {
                Some(&next) => path.push((next, graph[next].iter())),
                None => {
                    order.push(*node);
                    path.pop();
                }
            }
        }
    }
    order
}
