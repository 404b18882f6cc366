//! Defines functions in executable memory, which lives for as long as any of them does.

use std::sync::Arc;

use cranelift_codegen::ir::{AbiParam, Value};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::{Module, ModuleError};
use parking_lot::Mutex;

/// The owner of generated code. The module is there until it is dropped.
struct Memory(Option<JITModule>);

impl Drop for Memory {
    fn drop(&mut self) {
        if let Some(module) = self.0.take() {
            // SAFETY: each function's `MachineCode` shares the ownership of this, so none is left that could be run.
            unsafe { module.free_memory() };
        }
    }
}

/// A generated function. Its address is valid for as long as this exists.
pub(crate) struct MachineCode {
    address: usize,
    _memory: Arc<Mutex<Memory>>,
}

impl MachineCode {
    pub(crate) fn address(&self) -> *const u8 {
        std::ptr::with_exposed_provenance(self.address)
    }
}

/// Cranelift's state, which is set up for the first function and reused for the others.
struct Generator {
    memory: Arc<Mutex<Memory>>,
    context: cranelift_codegen::Context,
    scratch: FunctionBuilderContext,
}

/// A maker of machine code.
pub(crate) struct Jit {
    generator: Option<Generator>,
    /// The most memory for code, if there is a limit.
    code_bytes: Option<usize>,
    /// Why no more code can be made. What has been made still runs.
    fault: Option<String>,
}

impl Jit {
    pub(crate) fn new(code_bytes: Option<usize>) -> Self {
        Self { generator: None, code_bytes, fault: None }
    }

    /// Defines a function with C's convention. `body` is given the values of its parameters.
    pub(crate) fn define(
        &mut self,
        parameters: Vec<AbiParam>,
        result: Option<AbiParam>,
        body: impl FnOnce(&mut FunctionBuilder<'_>, &[Value]),
    ) -> Result<MachineCode, String> {
        if let Some(fault) = &self.fault {
            return Err(fault.clone());
        }
        let Generator { memory, context, scratch } = match &mut self.generator {
            Some(generator) => generator,
            empty => {
                empty.insert(Generator::new(self.code_bytes).inspect_err(|fault| self.fault = Some(fault.clone()))?)
            }
        };
        let mut failed = |error: ModuleError| {
            // Other functions may yet compile, but there is no getting over a lack of executable memory.
            if !matches!(error, ModuleError::Compilation(_)) {
                self.fault = Some(error.to_string());
            }
            error.to_string()
        };
        let mut guard = memory.lock();
        let module = guard.0.as_mut().expect("the module is there until it is dropped");
        module.clear_context(context);
        context.func.signature.params = parameters;
        context.func.signature.returns = Vec::from_iter(result);
        let id = module.declare_anonymous_function(&context.func.signature).map_err(&mut failed)?;

        let mut builder = FunctionBuilder::new(&mut context.func, scratch);
        let entry = builder.create_block();
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        let inputs = builder.block_params(entry).to_vec();
        body(&mut builder, &inputs);
        builder.seal_all_blocks();
        builder.finalize(module.target_config());

        module.define_function(id, context).map_err(&mut failed)?;
        module.finalize_definitions().map_err(&mut failed)?;
        Ok(MachineCode { address: module.get_finalized_function(id).expose_provenance(), _memory: memory.clone() })
    }
}

impl Generator {
    fn new(code_bytes: Option<usize>) -> Result<Self, String> {
        // Generated code assumes pointers of 64 bits and the low byte first, and has been run on no other processors.
        let is_known = cfg!(any(target_arch = "x86_64", target_arch = "aarch64"));
        if !is_known || !cfg!(all(target_pointer_width = "64", target_endian = "little")) {
            return Err(format!("the processor is {}", std::env::consts::ARCH));
        }
        let verify = if cfg!(debug_assertions) { "true" } else { "false" };
        let mut flags = settings::builder();
        for (name, value) in [
            ("opt_level", "none"),
            ("enable_verifier", verify),
            ("unwind_info", "false"),
            ("use_colocated_libcalls", "false"),
            ("is_pic", "false"),
        ] {
            flags.set(name, value).map_err(|error| error.to_string())?;
        }
        let processor =
            cranelift_native::builder()?.finish(settings::Flags::new(flags)).map_err(|it| it.to_string())?;
        let mut builder = JITBuilder::with_isa(processor, cranelift_module::default_libcall_names());
        if let Some(bytes) = code_bytes {
            let memory = ArenaMemoryProvider::new_with_size(bytes).map_err(|error| error.to_string())?;
            builder.memory_provider(Box::new(memory));
        }
        let module = JITModule::new(builder);
        let context = module.make_context();
        Ok(Self { memory: Arc::new(Mutex::new(Memory(Some(module)))), context, scratch: FunctionBuilderContext::new() })
    }
}
