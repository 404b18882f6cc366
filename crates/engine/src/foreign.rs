//! Functors from shared libraries, called with C's convention as Soufflé calls them: numbers as
//! 32-bit values and symbols as NUL-terminated strings.

#![allow(unsafe_code)]

use std::ffi::{CStr, CString, c_char};
use std::path::Path;
use std::sync::{Arc, Mutex};

use cranelift_codegen::ir::{InstBuilder, types};
use libloading::Library;
use whither_compiler::ir::External;
use whither_store::Repr;

use crate::jit::{self, Jit};
use crate::{Functor, Value};

/// Reads arguments from 8-byte cells, and writes the result to the first.
type Trampoline = unsafe extern "C" fn(*mut u64);

/// Shared libraries that implement functors.
#[derive(Default)]
pub struct Libraries(Vec<Arc<Library>>);

impl Libraries {
    /// Loads a library, which runs its code: the caller must trust it.
    pub fn open(&mut self, path: &Path) -> Result<(), String> {
        // SAFETY: the user asked for this library to be run.
        let library = unsafe { Library::new(path) };
        let describe = |error: libloading::Error| {
            std::error::Error::source(&error).map_or_else(|| error.to_string(), ToString::to_string)
        };
        self.0.push(Arc::new(library.map_err(describe)?));
        Ok(())
    }

    /// The implementation of `external` in the first library that has its name.
    pub fn functor(&self, external: &External) -> Result<Functor, String> {
        if external.stateful || external.signature.iter().any(|repr| matches!(repr, Repr::Term(_))) {
            return Err(
                "a functor from a library cannot be `stateful` or take records; define it with `.function`".to_owned()
            );
        }
        // SAFETY: only the address is taken here.
        let address =
            |library: &Library| unsafe { library.get::<*const u8>(external.name.as_str()) }.ok().map(|symbol| *symbol);
        let found = self.0.iter().find_map(|library| Some((library.clone(), address(library)?)));
        let (library, address) = found.ok_or("no library has it; name one with `-l` and `-L`")?;
        let (&result, parameters) = external.signature.split_last().ok_or("it has no result")?;
        let mut jit = Jit::default();
        let code = trampoline(&mut jit, address, parameters, result)
            .map_err(|cause| crate::Error::Codegen(cause).to_string())?;
        // SAFETY: `trampoline` generates a function of this type.
        let code = unsafe { std::mem::transmute::<*const u8, Trampoline>(code) };
        // Such functors often return a static buffer, so only one call runs at a time.
        let owners = Mutex::new((jit, library));
        Ok(Box::new(move |arguments| {
            let mut strings = Vec::new();
            let cell = |argument: &Value| match argument {
                Value::Number(value) => Some(u64::from(value.cast_unsigned())),
                Value::Unsigned(value) => Some(u64::from(*value)),
                Value::Float(value) => Some(u64::from(value.to_bits())),
                Value::Symbol(text) | Value::Term(text) => {
                    Some(strings.push_mut(CString::new(text.as_str()).ok()?).as_ptr() as u64)
                }
            };
            let mut cells: Vec<u64> = arguments.iter().map(cell).chain([Some(0)]).collect::<Option<_>>()?;
            let _running = owners.lock().ok()?;
            // SAFETY: there is a cell for each declared argument, the code and the library are kept
            // alive by `owners`, and the program's `.functor` vouches for the signature.
            unsafe { code(cells.as_mut_ptr()) };
            Some(match result {
                Repr::Number => Value::Number(cells[0] as i32),
                Repr::Unsigned => Value::Unsigned(cells[0] as u32),
                Repr::Float => Value::Float(f32::from_bits(cells[0] as u32)),
                _ if cells[0] == 0 => return None,
                // SAFETY: a functor that is declared to return a symbol returns a C string.
                _ => Value::Symbol(unsafe { CStr::from_ptr(cells[0] as *const c_char) }.to_string_lossy().into_owned()),
            })
        }))
    }
}

fn trampoline(jit: &mut Jit, address: *const u8, parameters: &[Repr], result: Repr) -> Result<*const u8, String> {
    let machine_type = |repr: &Repr| match repr {
        Repr::Float => types::F32,
        Repr::Symbol(_) => jit::POINTER,
        _ => types::I32,
    };
    jit.define(1, &[], |builder, inputs| {
        let load = |(cell, repr)| builder.ins().load(machine_type(repr), jit::trusted(), inputs[0], 8 * cell);
        let arguments: Vec<_> = (0..).zip(parameters).map(load).collect();
        let value = jit::call(builder, address, &arguments, &[machine_type(&result)])[0];
        builder.ins().store(jit::trusted(), value, inputs[0], 0);
        builder.ins().return_(&[]);
    })
}
