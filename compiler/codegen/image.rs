//! What surrounds a program's functions: the guard that errors jump to, the table of contents that the
//! runtime starts from, and an executable's `main`.

use std::mem::offset_of;

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_frontend::FunctionBuilderContext;
use cranelift_module::{DataDescription, DataId, FuncId, Linkage, Module};
use target_lexicon::OperatingSystem;
use tgn_runtime::base::os::jump;
use tgn_runtime::host::START_SYMBOL;
use tgn_runtime::native::Image;

use super::signature::{POINTER, signature};
use super::{Generation, Generator, start_function, vector};
use crate::ir;

/// Lays out an [`Image`]. Addresses are left as relocations, for the JIT or the linker.
pub fn define_image(generator: &mut Generator, program: &ir::Module) -> Generation<DataId> {
    let guard = define_guard(generator)?;
    let define_kernel = |(number, kernel): (usize, &ir::Kernel)| match kernel {
        ir::Kernel::Scalar(function) => Ok(generator.symbols.functions[*function]),
        ir::Kernel::Vector(vector) => vector::define(generator, vector, number),
    };
    let kernels = program.kernels.iter().enumerate().map(define_kernel).collect::<Generation<Vec<_>>>()?;
    let prefix = generator.symbols.prefix;
    let (module, functions) = (&mut *generator.symbols.module, &generator.symbols.functions);
    let encoded = postcard::to_stdvec(&program.program).expect("a program is plain data");
    let mut bytes = vec![0; Image::kernel_offset(kernels.len())];
    for (offset, count) in
        [(offset_of!(Image, program_length), encoded.len()), (offset_of!(Image, kernel_count), kernels.len())]
    {
        bytes[offset..][..size_of::<usize>()].copy_from_slice(&count.to_le_bytes());
    }

    let mut description = DataDescription::new();
    description.define(encoded.into());
    let encoded = module.declare_data(&format!("{prefix}program"), Linkage::Local, false, false)?;
    module.define_data(encoded, &description)?;

    description.clear();
    description.define(bytes.into());
    // Data is aligned to one byte unless told otherwise.
    description.set_align(align_of::<Image>() as u64);
    let encoded = module.declare_data_in_data(encoded, &mut description);
    description.write_data_addr(offset_of!(Image, program) as u32, encoded, 0);
    let entries = [(offset_of!(Image, guard), guard), (offset_of!(Image, main), functions[ir::MAIN])];
    for (offset, function) in entries.into_iter().chain((0..).map(Image::kernel_offset).zip(kernels)) {
        let function = module.declare_func_in_data(function, &mut description);
        description.write_function_addr(offset as u32, function);
    }
    let image = module.declare_data(&format!("{prefix}image"), Linkage::Local, false, false)?;
    module.define_data(image, &description)?;
    Ok(image)
}

/// Defines the function that a run-time error jumps back to. `guard(buffer, entry, frame, argument)` is `if
/// _setjmp(buffer) { 0 } else { entry(frame, argument) }`. Cranelift knows nothing of calls that return
/// twice, but the second return uses no value at all.
fn define_guard(generator: &mut Generator) -> Generation<FuncId> {
    let module = &mut *generator.symbols.module;
    let setjmp = module.declare_function(
        jump::setjmp_symbol(module.isa().triple().operating_system == OperatingSystem::Windows),
        Linkage::Import,
        &signature(module, [POINTER], Some(I32)),
    )?;
    generator.context.func.signature = signature(module, [POINTER; 4], Some(I64));
    let name = format!("{}guard", generator.symbols.prefix);
    let guard = module.declare_function(&name, Linkage::Local, &generator.context.func.signature)?;

    let (mut builder, arguments) =
        start_function(&mut generator.context.func, &mut generator.builder_context);
    let (landed, first_time) = (builder.create_block(), builder.create_block());
    let setjmp = module.declare_func_in_func(setjmp, builder.func);
    let call = builder.ins().call(setjmp, &arguments[..1]);
    let has_jumped = builder.inst_results(call)[0];
    builder.ins().brif(has_jumped, landed, &[], first_time, &[]);

    builder.switch_to_block(landed);
    let nothing = builder.ins().iconst(I64, 0);
    builder.ins().return_(&[nothing]);

    builder.switch_to_block(first_time);
    let entry = builder.import_signature(signature(module, [POINTER; 2], Some(I64)));
    let call = builder.ins().call_indirect(entry, arguments[1], &arguments[2..]);
    let result = builder.inst_results(call)[0];
    builder.ins().return_(&[result]);
    builder.seal_all_blocks();
    builder.finalize(module.target_config());
    generator.define(guard, "guard")?;
    Ok(guard)
}

/// Defines an executable's entry point. `main(count, words)` is `tgn_start(count, words, &images[0],
/// &images[1])`.
pub fn define_c_main(module: &mut dyn Module, images: [DataId; 2]) -> Generation {
    let runtime = module.declare_function(
        START_SYMBOL,
        Linkage::Import,
        &signature(module, [I32, POINTER, POINTER, POINTER], Some(I32)),
    )?;
    let (mut context, mut builder_context) = (module.make_context(), FunctionBuilderContext::new());
    context.func.signature = signature(module, [I32, POINTER], Some(I32));
    let main = module.declare_function("main", Linkage::Export, &context.func.signature)?;

    let (mut builder, arguments) = start_function(&mut context.func, &mut builder_context);
    let runtime = module.declare_func_in_func(runtime, builder.func);
    let [usual, cancellable] = images.map(|image| {
        let image = module.declare_data_in_func(image, builder.func);
        builder.ins().symbol_value(POINTER, image)
    });
    let call = builder.ins().call(runtime, &[arguments[0], arguments[1], usual, cancellable]);
    let status = builder.inst_results(call)[0];
    builder.ins().return_(&[status]);
    builder.seal_all_blocks();
    builder.finalize(module.target_config());
    Ok(module.define_function(main, &mut context)?)
}
