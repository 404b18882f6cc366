//! Compiles plans to machine code with Cranelift.
//!
//! Generated code does the loops, the array lookups and the integer arithmetic. It calls
//! [`runtime`] for hashing and for sets, so that a plan compiles in a fraction of a millisecond.
//! It only reads relations: what it derives goes to its thread's output.
//!
//! Making code can fail: the processor may be unknown, or the system may forbid executable memory.
//! Then the caller interprets the plan.

#![allow(unsafe_code)]

mod aggregate;
mod compute;
mod emit;
mod read;
mod runtime;

use std::ops::Range;

use cranelift_codegen::ir::{AbiParam, InstBuilder, MemFlagsData, Signature, Type, Value, types};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::{Module, ModuleError};
use smallvec::SmallVec;
use whither_compiler::ir::{RelationId, Rule};
use whither_compiler::plan::{Access, Plan};

use self::runtime::{Call, View};
use crate::Shared;
use crate::relation::{Inputs, Relation};
use crate::worker::Context;

pub(crate) const POINTER: Type = types::I64;

type Entry = unsafe extern "C" fn(*mut Context<'_>, *const View, usize, usize) -> u64;

/// The owner of generated code. The code is freed with it.
#[derive(Default)]
pub(crate) struct Jit {
    module: Option<(JITModule, cranelift_codegen::Context, FunctionBuilderContext)>,
    /// The most memory for code, if there is a limit.
    code_bytes: Option<usize>,
    /// Why no more code can be made. What has been made still runs.
    fault: Option<String>,
}

/// A compiled plan.
pub(crate) struct Compiled {
    entry: Entry,
    /// What each [`View`] that the code reads must show.
    views: Vec<(RelationId, Access)>,
    /// The view whose rows or changes the outermost loop goes over, if it can be cut into pieces.
    driver: Option<usize>,
    /// The code holds the addresses of these.
    #[expect(clippy::vec_box)]
    _calls: Vec<Box<Call>>,
}

impl Compiled {
    /// Runs the plan for a range of its driver. Returns the number of loop iterations.
    pub(crate) fn run(&self, _owner: &Jit, inputs: Inputs<'_>, context: &mut Context<'_>, range: Range<usize>) -> u64 {
        let views: SmallVec<[View; 8]> =
            self.views.iter().map(|(relation, access)| View::new(inputs, *relation, access)).collect();
        assert!(range.end <= self.driver.map_or(1, |driver| views[driver].len));
        // SAFETY: the code was generated for exactly these views, whose relations are borrowed. The
        // range lies within the driver, and the `Jit` that owns the code is borrowed.
        unsafe { (self.entry)(context, views.as_ptr(), range.start, range.end) }
    }
}

/// A module that makes code for this processor.
fn new_module(code_bytes: Option<usize>) -> Result<JITModule, String> {
    // Other processors want 32-bit arguments to be extended, which calls of the runtime do not do.
    if !cfg!(all(any(target_arch = "x86_64", target_arch = "aarch64"), target_pointer_width = "64")) {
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
    let processor = cranelift_native::builder()?.finish(settings::Flags::new(flags)).map_err(|it| it.to_string())?;
    let mut builder = JITBuilder::with_isa(processor, cranelift_module::default_libcall_names());
    if let Some(bytes) = code_bytes {
        let memory = ArenaMemoryProvider::new_with_size(bytes).map_err(|error| error.to_string())?;
        builder.memory_provider(Box::new(memory));
    }
    Ok(JITModule::new(builder))
}

impl Jit {
    pub(crate) fn new(code_bytes: Option<usize>) -> Self {
        Self { module: None, code_bytes, fault: None }
    }

    /// The code of a plan, or why there can be none.
    pub(crate) fn compile(
        &mut self,
        shared: &Shared,
        relations: &[Relation],
        rule: &Rule,
        plan: &Plan,
    ) -> Result<Compiled, String> {
        let mut parts = None;
        let code = self.define(4, &[types::I64], |builder, inputs| {
            parts = Some(emit::Emitter::new(builder, inputs, shared, relations, rule).plan(plan));
        })?;
        let (views, driver, calls) = parts.unwrap_or_default();
        // SAFETY: the function was defined with four pointer-sized parameters and one result.
        let entry = unsafe { std::mem::transmute::<*const u8, Entry>(code) };
        Ok(Compiled { entry, views, driver, _calls: calls })
    }

    /// Defines a function of pointer-sized parameters, which `body` is given.
    pub(crate) fn define(
        &mut self,
        parameters: usize,
        results: &[Type],
        body: impl FnOnce(&mut FunctionBuilder<'_>, &[Value]),
    ) -> Result<*const u8, String> {
        if let Some(fault) = &self.fault {
            return Err(fault.clone());
        }
        let (module, context, scratch) = match &mut self.module {
            Some(ready) => ready,
            empty => {
                let module = new_module(self.code_bytes).inspect_err(|fault| self.fault = Some(fault.clone()))?;
                let context = module.make_context();
                empty.insert((module, context, FunctionBuilderContext::new()))
            }
        };
        let mut failed = |error: ModuleError| {
            // Other functions may yet compile, but there is no getting over a lack of executable memory.
            if !matches!(error, ModuleError::Compilation(_)) {
                self.fault = Some(error.to_string());
            }
            error.to_string()
        };
        module.clear_context(context);
        context.func.signature.params = vec![AbiParam::new(POINTER); parameters];
        context.func.signature.returns = results.iter().map(|&ty| AbiParam::new(ty)).collect();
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
        Ok(module.get_finalized_function(id))
    }
}

// SAFETY: a shared reference to a `Jit` gives access to nothing.
unsafe impl Sync for Jit {}

impl Drop for Jit {
    fn drop(&mut self) {
        if let Some((module, ..)) = self.module.take() {
            // SAFETY: code runs only while its `Jit` is borrowed or owned by the caller.
            unsafe { module.free_memory() };
        }
    }
}

/// The flags of an aligned access that cannot trap.
pub(crate) fn trusted() -> MemFlagsData {
    MemFlagsData::trusted()
}

/// Calls the C function at `address`.
pub(crate) fn call(
    builder: &mut FunctionBuilder<'_>,
    address: *const u8,
    arguments: &[Value],
    results: &[Type],
) -> Vec<Value> {
    let mut signature = Signature::new(builder.func.signature.call_conv);
    signature.params = arguments.iter().map(|&argument| AbiParam::new(builder.func.dfg.value_type(argument))).collect();
    signature.returns = results.iter().map(|&ty| AbiParam::new(ty)).collect();
    let signature = builder.import_signature(signature);
    let callee = builder.ins().iconst(POINTER, address as i64);
    let call = builder.ins().call_indirect(signature, callee, arguments);
    builder.inst_results(call).to_vec()
}
