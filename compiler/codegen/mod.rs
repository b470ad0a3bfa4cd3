//! Translates the IR to machine code with Cranelift.
//!
//! This is the only code generator. It works against `dyn Module`, so it cannot tell the JIT from an
//! object file, and it puts no address of this process into code: runtime functions are imported by
//! name, and everything else is reached through the frame, each function's first argument.
//!
//! `docs/cranelift.md` follows a small program through all of it.

mod arithmetic;
mod calls;
mod decimals;
mod exits;
mod function;
mod image;
mod memory;
mod paths;
mod shims;
mod signature;
mod vector;
mod whole;

use std::collections::{BTreeMap, HashMap};

use cranelift_codegen::Context;
use cranelift_codegen::ir::{ExternalName, Function, Value};
use cranelift_codegen::settings::{self, Configurable, Flags};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::{DataId, FuncId, Linkage, Module, ModuleError};
pub use image::define_c_main;
use tgn_runtime::native::abi;

use crate::ir;
use crate::settings::Settings;

/// The result of generating code. Cranelift's errors are large, and here they are always tgn's own fault.
pub type Generation<T = ()> = Result<T, Box<ModuleError>>;

/// Which text to keep of each function, for `--emit`.
#[derive(Clone, Copy, PartialEq)]
pub enum Listing {
    None,
    Clif,
    Assembly,
}

/// What a driver needs once the code has been generated.
pub struct Generated {
    /// The table of contents that the runtime starts from.
    pub image: DataId,
    /// The runtime functions that the code calls, whose addresses the JIT must supply.
    pub imports: Vec<&'static abi::Function>,
    /// The text that the [`Listing`] asked for.
    pub listing: String,
}

/// Cranelift's settings. Its defaults are no optimisation with the verifier on, so both are set here.
pub fn flags(
    is_position_independent: bool,
    is_for_windows: bool,
    Settings { optimise, verify, .. }: Settings,
) -> Flags {
    let mut flags = settings::builder();
    let mut set = |name, value: &str| flags.set(name, value).expect("Cranelift has this setting");
    set("opt_level", if optimise { "speed" } else { "none" });
    set("enable_verifier", &verify.to_string());
    set("is_pic", &is_position_independent.to_string());
    // Windows grows a stack one page at a time, so a large frame must touch each page in turn.
    set("enable_probestack", &is_for_windows.to_string());
    set("probestack_strategy", "inline");
    // Nothing unwinds through generated code.
    set("unwind_info", "false");
    Flags::new(flags)
}

/// Defines a whole program in `module`: its functions, the shims that they call, and the image.
///
/// Nothing has an address yet. The driver has the module finalised in memory, or written as an object file.
/// `prefix` starts the name of all that is defined, so that a module can hold two versions of a program.
pub fn generate(
    module: &mut dyn Module,
    program: &ir::Module,
    prefix: &'static str,
    listing: Listing,
) -> Generation<Generated> {
    let mut generator = Generator {
        context: module.make_context(),
        builder_context: FunctionBuilderContext::new(),
        symbols: Symbols {
            module,
            prefix,
            functions: Vec::new(),
            imports: HashMap::new(),
            shims: BTreeMap::new(),
        },
        listing,
        text: String::new(),
    };
    // Functions call each other in any order, so all are declared before any is defined.
    for (index, function) in program.functions.iter().enumerate() {
        let module = &mut *generator.symbols.module;
        let (name, signature) =
            (format!("{prefix}f{index}.{}", function.name), signature::of_function(module, function));
        generator.symbols.functions.push(module.declare_function(&name, Linkage::Local, &signature)?);
    }
    for (index, function) in program.functions.iter().enumerate() {
        generator.context.func.signature = signature::of_function(generator.symbols.module, function);
        function::translate(&mut generator, function)?;
        generator.define(generator.symbols.functions[index], &function.name)?;
    }
    shims::define_shims(&mut generator)?;
    let image = image::define_image(&mut generator, program)?;
    let imports = generator.symbols.imports.into_values().map(|(function, _)| function).collect();
    Ok(Generated { image, imports, listing: generator.text })
}

/// What lasts while a whole program is generated. The contexts are reused to keep their allocations.
struct Generator<'m> {
    symbols: Symbols<'m>,
    /// Holds the one function that is being built and compiled.
    context: Context,
    /// The working memory of Cranelift's SSA builder.
    builder_context: FunctionBuilderContext,
    listing: Listing,
    text: String,
}

/// The Cranelift module, and the ids of the functions that have been declared in it.
struct Symbols<'m> {
    module: &'m mut dyn Module,
    prefix: &'static str,
    /// By the IR's function number.
    functions: Vec<FuncId>,
    imports: HashMap<&'static str, (&'static abi::Function, FuncId)>,
    /// Ordered, so that a program always compiles to the same bytes.
    shims: BTreeMap<&'static str, (&'static abi::Function, FuncId)>,
}

impl Generator<'_> {
    /// Compiles the function that has just been built in the context.
    fn define(&mut self, id: FuncId, name: &str) -> Generation {
        if self.listing == Listing::Clif {
            self.text += &format!("; {name}\n{}{}\n", self.legend(), self.context.func.display());
        }
        self.context.set_disasm(self.listing == Listing::Assembly);
        self.symbols.module.define_function(id, &mut self.context)?;
        if let Some(assembly) = self.context.compiled_code().and_then(|code| code.vcode.as_ref()) {
            self.text += &format!("{name}:\n{}{assembly}\n", self.legend());
        }
        self.symbols.module.clear_context(&mut self.context);
        Ok(())
    }

    /// Comments that name the functions which the current one refers to. Cranelift knows only their numbers.
    fn legend(&self) -> String {
        let (function, declarations) = (&self.context.func, self.symbols.module.declarations());
        let mut legend = String::new();
        for (reference, callee) in &function.dfg.ext_funcs {
            let ExternalName::User(name) = callee.name else { continue };
            let id = FuncId::from_u32(function.params.user_named_funcs()[name].index);
            let label = if self.listing == Listing::Clif { reference.to_string() } else { name.to_string() };
            legend += &format!("; {label} is {}\n", declarations.get_function_decl(id).linkage_name(id));
        }
        legend
    }
}

impl Symbols<'_> {
    /// The id of a runtime function, which is declared as an import at its first use.
    fn import(&mut self, function: &'static abi::Function) -> FuncId {
        let declare = || {
            let signature = signature::of_runtime(self.module, function);
            let id = self.module.declare_function(function.symbol, Linkage::Import, &signature);
            (function, id.expect("a runtime function has one signature, and no other function has its name"))
        };
        self.imports.entry(function.symbol).or_insert_with(declare).1
    }
}

/// Starts a function in its entry block, and gives the builder and the arguments.
fn start_function<'a>(
    function: &'a mut Function,
    builder_context: &'a mut FunctionBuilderContext,
) -> (FunctionBuilder<'a>, Vec<Value>) {
    let mut builder = FunctionBuilder::new(function, builder_context);
    let entry = builder.create_block();
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    let arguments = builder.block_params(entry).to_vec();
    (builder, arguments)
}
