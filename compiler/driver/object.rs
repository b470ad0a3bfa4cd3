//! Compiles to an object file.

use cranelift_codegen::isa;
use cranelift_module::default_libcall_names;
use cranelift_object::{ObjectBuilder, ObjectModule};
use tgn_runtime::base::fault::Outcome;

use super::{Target, internal};
use crate::codegen::{self, Listing};
use crate::ir;
use crate::settings::Settings;

/// An object file, and the text that the [`Listing`] asked for.
pub struct Object {
    pub bytes: Vec<u8>,
    pub listing: String,
}

/// Compiles a program, and a `main` that starts it.
///
/// The code uses only the architecture's baseline, not this machine's features, so that an executable runs on
/// any CPU.
///
/// `cancellable` is the same program with checks in its loops, if it has loops. The checks would slow an ordinary run, so
/// that code stands beside the usual code, for `--serve` and `--watch` alone.
pub fn compile(
    program: &ir::Module,
    cancellable: Option<&ir::Module>,
    target: &Target,
    listing: Listing,
    settings: Settings,
) -> Outcome<Object> {
    // Windows has no global offset table. Its loader patches the addresses in the code.
    let flags = codegen::flags(!target.is_windows(), target.is_windows(), settings);
    let isa = isa::lookup(target.0.clone()).map_err(internal)?.finish(flags).map_err(internal)?;
    let mut module =
        ObjectModule::new(ObjectBuilder::new(isa, "program", default_libcall_names()).map_err(internal)?);
    let generated = codegen::generate(&mut module, program, "", listing).map_err(internal)?;
    let second_image = match cancellable {
        Some(program) => {
            codegen::generate(&mut module, program, "cancellable.", Listing::None).map_err(internal)?.image
        }
        None => generated.image,
    };
    codegen::define_c_main(&mut module, [generated.image, second_image]).map_err(internal)?;
    Ok(Object { bytes: module.finish().emit().map_err(internal)?, listing: generated.listing })
}
