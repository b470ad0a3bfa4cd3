//! Compiles into this process's memory, and runs the result.
#![allow(unsafe_code)]

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::default_libcall_names;
use tgn_runtime::base::fault::Outcome;
use tgn_runtime::base::os::jump;
use tgn_runtime::host::{Runnable, Session};
use tgn_runtime::native::{Module, abi};

use super::internal;
use crate::codegen::{self, Listing};
use crate::ir;
use crate::settings::Settings;

/// A program in executable memory, which is freed when this is dropped.
pub struct Loaded {
    /// The owner of that memory. Only `drop` uses it; the mutex lets threads share a `Loaded`.
    module: Mutex<Option<JITModule>>,
    session: Session,
}

/// Compiles a program for this CPU, with all its features, and links it with this process's runtime.
pub fn load(program: &ir::Module, settings: Settings) -> Outcome<Loaded> {
    let isa = cranelift_native::builder()
        .map_err(internal)?
        .finish(codegen::flags(false, cfg!(windows), settings))
        .map_err(internal)?;
    let mut builder = JITBuilder::with_isa(isa, default_libcall_names());
    // In one arena, code and data are always within the reach of a 32-bit offset.
    let instructions: usize =
        program.functions.iter().map(|function| function.instructions().count() + 8).sum();
    let room = (1 << 20) + 512 * instructions + 16 * program.program.source.text.len();
    builder.memory_provider(Box::new(ArenaMemoryProvider::new_with_size(room).map_err(internal)?));

    // Symbols are looked up when the definitions are finalised, by which time the imports are known.
    let imports = Arc::new(OnceLock::<Vec<&abi::Function>>::new());
    let known = imports.clone();
    builder.symbol(jump::setjmp_symbol(cfg!(windows)), jump::setjmp_address());
    builder.symbol_lookup_fn(Box::new(move |name| {
        known.get()?.iter().find(|function| function.symbol == name).map(|function| (function.address)())
    }));

    let mut module = JITModule::new(builder);
    let generated = codegen::generate(&mut module, program, "", Listing::None).map_err(internal)?;
    imports.get_or_init(|| generated.imports);
    module.finalize_definitions().map_err(internal)?;
    // SAFETY: this is the image that was just generated, and `Loaded` keeps it mapped.
    let session = Session::new(unsafe { Module::load(module.get_finalized_data(generated.image).0.cast()) });
    Ok(Loaded { module: Mutex::new(Some(module)), session })
}

impl Loaded {
    /// What runs the program.
    pub fn session(&self) -> &Session {
        &self.session
    }
}

impl Runnable for Loaded {
    fn session(&self) -> &Session {
        &self.session
    }
}

impl Drop for Loaded {
    fn drop(&mut self) {
        // Left to itself a `JITModule` leaks its code, since it cannot know that nothing points there.
        if let Some(module) = self.module.get_mut().unwrap_or_else(PoisonError::into_inner).take() {
            // SAFETY: whatever runs the code borrows `self`, and joins its threads before it returns.
            unsafe { module.free_memory() }
        }
    }
}
