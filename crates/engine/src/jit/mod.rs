//! Compiles plans to machine code with Cranelift.
//!
//! Generated code does the loops, the array lookups and the integer arithmetic. It calls
//! [`runtime`] for hashing and for sets, so that a plan compiles in a fraction of a millisecond.
//! It only reads relations: what it derives goes to its thread's output.

#![allow(unsafe_code)]

mod compute;
mod emit;
mod read;
mod runtime;

use std::ops::Range;

use cranelift_codegen::ir::{AbiParam, InstBuilder, MemFlagsData, Signature, Type, Value, types};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::Module;
use smallvec::SmallVec;
use whither_compiler::ir::{RelationId, Rule};
use whither_compiler::plan::{Access, Plan};

use self::runtime::{Call, View};
use crate::relation::{Inputs, Relation};
use crate::worker::Context;
use crate::{Error, Shared};

pub(crate) const POINTER: Type = types::I64;

type Entry = unsafe extern "C" fn(*mut Context<'_>, *const View, usize, usize) -> u64;

/// The owner of generated code. The code is freed with it.
#[derive(Default)]
pub(crate) struct Jit {
    module: Option<(JITModule, cranelift_codegen::Context, FunctionBuilderContext)>,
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

impl Jit {
    pub(crate) fn compile(
        &mut self,
        shared: &Shared,
        relations: &[Relation],
        rule: &Rule,
        plan: &Plan,
    ) -> Result<Compiled, Error> {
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
    ) -> Result<*const u8, Error> {
        let failed = |error: cranelift_module::ModuleError| Error::Codegen(format!("{error:?}"));
        let (module, context, scratch) = match &mut self.module {
            Some(ready) => ready,
            empty => {
                let verify = if cfg!(debug_assertions) { "true" } else { "false" };
                let flags = [("opt_level", "none"), ("enable_verifier", verify), ("unwind_info", "false")];
                let module = JITModule::new(
                    JITBuilder::with_flags(&flags, cranelift_module::default_libcall_names()).map_err(failed)?,
                );
                let context = module.make_context();
                empty.insert((module, context, FunctionBuilderContext::new()))
            }
        };
        module.clear_context(context);
        context.func.signature.params = vec![AbiParam::new(POINTER); parameters];
        context.func.signature.returns = results.iter().map(|&ty| AbiParam::new(ty)).collect();
        let id = module.declare_anonymous_function(&context.func.signature).map_err(failed)?;

        let mut builder = FunctionBuilder::new(&mut context.func, scratch);
        let entry = builder.create_block();
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        let inputs = builder.block_params(entry).to_vec();
        body(&mut builder, &inputs);
        builder.seal_all_blocks();
        builder.finalize(module.target_config());

        module.define_function(id, context).map_err(failed)?;
        module.finalize_definitions().map_err(failed)?;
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
