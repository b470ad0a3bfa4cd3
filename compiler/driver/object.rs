//! Compiles to an object file.

use cranelift_codegen::isa;
use cranelift_module::default_libcall_names;
use cranelift_object::{ObjectBuilder, ObjectModule};
use target_lexicon::{Architecture, BinaryFormat, Endianness, Triple};
use tgn_runtime::base::fault::{Fault, Outcome};

use super::internal;
use crate::codegen::{self, Listing};
use crate::ir;
use crate::settings::Settings;

/// An object file, and the text that the [`Listing`] asked for.
pub struct Object {
    pub bytes: Vec<u8>,
    pub listing: String,
}

/// Compiles a program, and a `main` that starts it, for `target` or else for this machine.
///
/// The code uses only the architecture's baseline, not this machine's features, so that an executable runs on
/// any CPU.
///
/// `cancellable` is the same program with checks in its loops, if it has loops. The checks would slow an ordinary run, so
/// that code stands beside the usual code, for `--serve` and `--watch` alone.
pub fn compile(
    program: &ir::Module,
    cancellable: Option<&ir::Module>,
    target: Option<&str>,
    listing: Listing,
    settings: Settings,
) -> Outcome<Object> {
    let triple = target.map_or(Ok(Triple::host()), parse_target)?;
    let isa =
        isa::lookup(triple).map_err(internal)?.finish(codegen::flags(true, settings)).map_err(internal)?;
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

fn parse_target(text: &str) -> Outcome<Triple> {
    let is_supported = |triple: &Triple| {
        matches!(triple.architecture, Architecture::X86_64 | Architecture::Aarch64(_))
            && matches!(triple.binary_format, BinaryFormat::Elf | BinaryFormat::Macho)
            && triple.endianness() == Ok(Endianness::Little)
    };
    text.parse().ok().filter(is_supported).ok_or_else(|| {
        Fault::usage(format!("`{text}` is not a target that tgn can compile for"))
            .hint("it supports x86_64 and aarch64 on Unix, as in `aarch64-unknown-linux-gnu`")
    })
}
