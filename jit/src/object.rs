//! Code in an object file, with a `main` that hands it to the runtime.

use crate::Error;
use crate::compile::Code;
use crate::symbol::signature;
use crate::target::{Cpu, Output, Target};
use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::{DataDescription, DataId, Linkage, Module, ModuleResult};
use cranelift_object::{ObjectBuilder, ObjectModule};
use symjit_ir::Program;
use symjit_ir::pipeline::{self, Versions};

/// The bytes of an object file whose `main` runs the program.
pub fn object_file(program: Program, cpu: Cpu) -> Result<Vec<u8>, Error> {
    let Versions { first, general } = pipeline::versions(program);
    write(&pipeline::compile(first), general.map(pipeline::compile).as_ref(), cpu)
}

/// `general` is the same program without guesses, if `first` makes any.
fn write(first: &Program, general: Option<&Program>, cpu: Cpu) -> Result<Vec<u8>, Error> {
    let target = Target::new(Output::Object(cpu))?;
    let builder = ObjectBuilder::new(target.optimising.clone(), "program", cranelift_module::default_libcall_names());
    let mut module = ObjectModule::new(builder.map_err(Error::internal)?);
    let mut store = |program: &Program, prefix| {
        let entry = Code::compile(program, &target)?.define(&mut module, prefix)?[0].id;
        define_version(&mut module, entry, program.image().encode()).map_err(Error::internal)
    };
    let versions = [Some(store(first, "")?), general.map(|program| store(program, "general.")).transpose()?];
    define_main(&mut module, versions).map_err(Error::internal)?;
    module.finish().emit().map_err(Error::internal)
}

/// The runtime's `StoredVersion`: the addresses of an entry and an image, and the image's size.
#[expect(clippy::result_large_err, reason = "the error type is Cranelift's")]
fn define_version(module: &mut ObjectModule, entry: cranelift_module::FuncId, image: Vec<u8>) -> ModuleResult<DataId> {
    let (image_id, version_id) =
        (module.declare_anonymous_data(false, false)?, module.declare_anonymous_data(false, false)?);
    let mut version = DataDescription::new();
    version.define([0, 0, image.len() as u64].map(u64::to_le_bytes).concat().into());
    version.set_align(8);
    let (entry, address) =
        (module.declare_func_in_data(entry, &mut version), module.declare_data_in_data(image_id, &mut version));
    version.write_function_addr(0, entry);
    version.write_data_addr(8, address, 0);
    let mut bytes = DataDescription::new();
    bytes.define(image.into());
    module.define_data(image_id, &bytes)?;
    module.define_data(version_id, &version).map(|()| version_id)
}

#[expect(clippy::result_large_err, reason = "the error type is Cranelift's")]
fn define_main(module: &mut ObjectModule, versions: [Option<DataId>; 2]) -> ModuleResult<()> {
    let body = signature(CallConv::SystemV, &[I32, I64, I64, I64], &[I32]);
    let body = module.declare_function("symjit_main", Linkage::Import, &body)?;
    let (mut context, mut workspace) = (module.make_context(), FunctionBuilderContext::new());
    context.func.signature = signature(CallConv::SystemV, &[I32, I64], &[I32]);
    let main = module.declare_function("main", Linkage::Export, &context.func.signature)?;
    let mut b = FunctionBuilder::new(&mut context.func, &mut workspace);
    let block = b.create_block();
    b.append_block_params_for_function_params(block);
    b.switch_to_block(block);
    let mut args = b.block_params(block).to_vec();
    for version in versions {
        args.push(match version.map(|id| module.declare_data_in_func(id, b.func)) {
            Some(data) => b.ins().symbol_value(I64, data),
            None => b.ins().iconst(I64, 0),
        });
    }
    let body = module.declare_func_in_func(body, b.func);
    let call = b.ins().call(body, &args);
    let status = b.inst_results(call)[0];
    b.ins().return_(&[status]);
    b.seal_all_blocks();
    b.finalize(module.isa().frontend_config());
    module.define_function(main, &mut context)
}
