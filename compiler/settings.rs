//! The choices that affect how a program is compiled, though never what it does.

/// How much work the passes and the code generator do.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// Whether to merge verbs, and to run the optimising passes and Cranelift's optimiser.
    pub optimise: bool,
    /// Whether to run the IR's verifier and Cranelift's, which find faults in the compiler itself.
    pub verify: bool,
    /// Whether the program's own loops and recursion stop when its run is cancelled, which slows them.
    pub cancellable: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self { optimise: true, verify: false, cancellable: false }
    }
}
