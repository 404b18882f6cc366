//! Functors from shared libraries, called with C's convention as Soufflé calls them: numbers as 32-bit values and
//! symbols as NUL-terminated strings. Their signatures are known only at run time, so each gets a generated trampoline.

#![allow(unsafe_code)]

use std::ffi::{CStr, CString, c_char};
use std::path::Path;
use std::sync::Arc;

use cranelift_codegen::ir::{AbiParam, InstBuilder, MemFlagsData, types};
use libloading::Library;
use parking_lot::Mutex;
use whither_compiler::ir::External;
use whither_runtime::{Functor, Value};
use whither_store::Repr;

use crate::jit::{Jit, MachineCode, abi};

/// Reads arguments from 8-byte cells, and writes the result to the first.
type Trampoline = unsafe extern "C" fn(*mut u64);

/// Held during each call, until its result has been copied. C functors often share a static buffer, and the system
/// loads a library only once however many databases open it, so the lock is one for the whole process.
static CALLING: Mutex<()> = Mutex::new(());

/// Shared libraries that implement functors.
#[derive(Default)]
pub struct Libraries {
    opened: Vec<Arc<Library>>,
}

impl Libraries {
    /// Loads a library.
    ///
    /// # Safety
    /// The library's initialisers run now, and its functions when rules call them, with nothing to check them. They
    /// must be sound, and each function that is asked for with [`Self::functor`] must have the signature that its
    /// `.functor` declares. One that is declared to return a symbol must return a C string or null.
    pub unsafe fn open(&mut self, path: &Path) -> Result<(), String> {
        // SAFETY: as required of the caller.
        let library = unsafe { Library::new(path) };
        let describe = |error: libloading::Error| {
            std::error::Error::source(&error).map_or_else(|| error.to_string(), ToString::to_string)
        };
        self.opened.push(Arc::new(library.map_err(describe)?));
        Ok(())
    }

    /// The implementation of `external` in the first library that has its name.
    pub fn functor(&self, external: &External) -> Result<Functor, String> {
        if external.stateful || external.signature.iter().any(|repr| matches!(repr, Repr::Term(_))) {
            return Err(
                "a functor from a library cannot be `stateful` or take records; define it with `.function`".to_owned()
            );
        }
        let found = self.opened.iter().find_map(|library| {
            // SAFETY: only the address is taken here.
            let symbol = unsafe { library.get::<*const u8>(external.name.as_str()) }.ok()?;
            Some((library.clone(), *symbol))
        });
        let (library, address) = found.ok_or("no library has it; name one with `-l` and `-L`")?;
        let (&result, parameters) = external.signature.split_last().ok_or("it has no result")?;
        let trampoline = trampoline(address, parameters, result)
            .map_err(|cause| format!("cannot generate code for this processor: {cause}"))?;
        let function = ForeignFunction { trampoline, parameters: parameters.to_vec(), result, _library: library };
        Ok(Box::new(move |arguments| function.call(arguments)))
    }
}

struct ForeignFunction {
    trampoline: MachineCode,
    parameters: Vec<Repr>,
    result: Repr,
    _library: Arc<Library>,
}

impl ForeignFunction {
    /// It has no value for arguments of other types than it declares, or for a symbol with a NUL in it.
    fn call(&self, arguments: &[Value]) -> Option<Value> {
        if arguments.len() != self.parameters.len() {
            return None;
        }
        let mut strings = Vec::new();
        let mut cells = Vec::with_capacity(arguments.len() + 1);
        for pair in arguments.iter().zip(&self.parameters) {
            cells.push(match pair {
                (Value::Number(value), Repr::Number) => u64::from(value.cast_unsigned()),
                (Value::Unsigned(value), Repr::Unsigned) => u64::from(*value),
                (Value::Float(value), Repr::Float) => u64::from(value.to_bits()),
                (Value::Symbol(text), Repr::Symbol(_)) => {
                    strings.push_mut(CString::new(text.as_str()).ok()?).as_ptr().expose_provenance() as u64
                }
                _ => return None,
            });
        }
        // The result needs a cell even if there are no arguments.
        cells.push(0);
        let _calling = CALLING.lock();
        // SAFETY: the trampoline was generated with this type, each parameter has a cell of its own type, `self` keeps
        // the code and the library alive, and whoever opened the library has vouched for the function.
        unsafe { std::mem::transmute::<*const u8, Trampoline>(self.trampoline.address())(cells.as_mut_ptr()) };
        Some(match self.result {
            Repr::Number => Value::Number(cells[0] as i32),
            Repr::Unsigned => Value::Unsigned(cells[0] as u32),
            Repr::Float => Value::Float(f32::from_bits(cells[0] as u32)),
            _ if cells[0] == 0 => return None,
            // SAFETY: whoever opened the library has vouched that this is a C string.
            _ => Value::Symbol(unsafe { CStr::from_ptr(cells[0] as *const c_char) }.to_string_lossy().into_owned()),
        })
    }
}

fn trampoline(address: *const u8, parameters: &[Repr], result: Repr) -> Result<MachineCode, String> {
    let as_parameter = |repr: &Repr| match repr {
        Repr::Number => abi::word(true),
        Repr::Unsigned => abi::word(false),
        Repr::Float => AbiParam::new(types::F32),
        Repr::Symbol(_) | Repr::Term(_) => AbiParam::new(abi::POINTER),
    };
    let parameters: Vec<AbiParam> = parameters.iter().map(as_parameter).collect();
    Jit::new(None).define(vec![AbiParam::new(abi::POINTER)], None, |builder, inputs| {
        let cells = inputs[0];
        let mut arguments = Vec::new();
        for (offset, parameter) in (0..).step_by(size_of::<u64>()).zip(&parameters) {
            arguments.push(builder.ins().load(parameter.value_type, MemFlagsData::trusted(), cells, offset));
        }
        if let Some(value) = abi::call_address(builder, address, parameters, Some(as_parameter(&result)), &arguments) {
            builder.ins().store(MemFlagsData::trusted(), value, cells, 0);
        }
        builder.ins().return_(&[]);
    })
}
