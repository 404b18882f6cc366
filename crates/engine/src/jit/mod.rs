//! Compiles routines to machine code with Cranelift.
//!
//! Generated code does the loops, the array lookups and the integer arithmetic. It calls [`helpers`] for hashing and
//! for sets, so that a routine compiles in a fraction of a millisecond. It only reads relations: what it derives goes
//! to its thread's output.
//!
//! Making code can fail: the processor may be unknown, or the system may forbid executable memory. Then the caller
//! interprets the routine.

#![allow(unsafe_code)]

pub(crate) mod abi;
mod aggregate;
mod emit;
mod helpers;
mod loops;
mod memory;
mod ops;

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;
use whither_runtime::Activity;

use self::abi::Function;
use self::emit::Emitter;
use self::helpers::RawView;
pub(crate) use self::memory::{Jit, MachineCode};
use crate::context::Context;
use crate::relation::Inputs;
use crate::routine::Routine;

/// A compiled routine takes a view of each of its sources, and the start and end of its turns. It returns its work.
type Entry<'a> = unsafe extern "C" fn(*mut Context<'a>, *const RawView, usize, usize) -> u64;

/// A compiled routine. It owns all that its code has the address of.
pub(crate) struct Compiled {
    code: MachineCode,
    routine: Arc<Routine>,
    _activity: Arc<Activity>,
}

impl Jit {
    /// The code of a routine, or why there can be none. Its loops stop once `activity` is interrupted.
    pub(crate) fn compile(&mut self, routine: &Arc<Routine>, activity: &Arc<Activity>) -> Result<Compiled, String> {
        let code = self.define(Entry::parameters(), Entry::result(), |builder, inputs| {
            Emitter::new(builder, inputs, routine, activity).emit();
        })?;
        Ok(Compiled { code, routine: routine.clone(), _activity: activity.clone() })
    }
}

impl Compiled {
    /// Runs the routine for some `turns` of its outer loop. Returns the number of loop iterations.
    pub(crate) fn run(&self, inputs: Inputs<'_>, context: &mut Context<'_>, turns: Range<usize>) -> u64 {
        let views: SmallVec<[RawView; 8]> =
            self.routine.sources.iter().map(|source| RawView::new(inputs.view(source))).collect();
        assert!(turns.end <= self.routine.outer.map_or(1, |outer| views[outer.index()].len));
        // SAFETY: the function was defined with the signature of `Entry`, and `self` keeps it and what it points to
        // alive. There is a view of each source, whose relation is borrowed, and the turns lie within the outer one.
        unsafe {
            let entry = std::mem::transmute::<*const u8, Entry<'_>>(self.code.address());
            entry(context, views.as_ptr(), turns.start, turns.end)
        }
    }
}
