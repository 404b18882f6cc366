//! Calls from generated code to Rust. The signature of a call is derived from the type of the function.
//!
//! [`call!`] does not compile unless it has as many arguments as the function has parameters, and it panics while the
//! code is being generated if one of them has another machine type than its parameter.

use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{AbiParam, InstBuilder, Signature, Type, Value};
use cranelift_frontend::FunctionBuilder;
use whither_store::Set;

pub(crate) const POINTER: Type = I64;

/// An integer of 32 bits as C passes it. Most conventions extend it by its sign, or ignore the upper bits.
pub(crate) fn word(is_signed: bool) -> AbiParam {
    // RISC-V extends the sign bit of unsigned integers too.
    if is_signed || cfg!(target_arch = "riscv64") { AbiParam::new(I32).sext() } else { AbiParam::new(I32).uext() }
}

/// A Rust type that generated code can pass or receive.
pub(super) trait Passed {
    fn parameter() -> AbiParam;
}

macro_rules! passed {
    ($($(<$generic:ident>)? [$ty:ty] => $parameter:expr),* $(,)?) => {$(
        impl$(<$generic>)? Passed for $ty {
            fn parameter() -> AbiParam {
                $parameter
            }
        }
    )*};
}

passed! {
    [u32] => word(false),
    [Set] => word(false),
    [u64] => AbiParam::new(I64),
    [usize] => AbiParam::new(POINTER),
    <T> [&T] => AbiParam::new(POINTER),
    <T> [&mut T] => AbiParam::new(POINTER),
    <T> [*const T] => AbiParam::new(POINTER),
    <T> [*mut T] => AbiParam::new(POINTER),
}

/// The result of a Rust function, and what generated code gets for it.
pub(super) trait Returned {
    type Received;

    fn parameter() -> Option<AbiParam>;
    fn receive(result: Option<Value>) -> Self::Received;
}

impl Returned for () {
    type Received = ();

    fn parameter() -> Option<AbiParam> {
        None
    }

    fn receive(_: Option<Value>) {}
}

impl<T: Passed> Returned for T {
    type Received = Value;

    fn parameter() -> Option<AbiParam> {
        Some(T::parameter())
    }

    fn receive(result: Option<Value>) -> Value {
        result.expect("the signature has a result")
    }
}

/// A pointer to a function with C's convention.
pub(super) trait Function: Copy {
    type Result: Returned;

    fn parameters() -> Vec<AbiParam>;
    fn address(self) -> *const u8;

    fn result() -> Option<AbiParam> {
        Self::Result::parameter()
    }
}

macro_rules! functions {
    ($(($($parameter:ident),*))*) => {$(
        impl<$($parameter: Passed,)* R: Returned> Function for unsafe extern "C" fn($($parameter),*) -> R {
            type Result = R;

            fn parameters() -> Vec<AbiParam> {
                vec![$($parameter::parameter()),*]
            }

            fn address(self) -> *const u8 {
                self as *const u8
            }
        }
    )*};
}

functions! { (A) (A, B) (A, B, C) (A, B, C, D) (A, B, C, D, E) }

/// `call!(builder, function, arguments...)` emits a call. It gives a [`Value`] unless the function returns nothing.
macro_rules! call {
    (@hole $argument:expr) => { _ };
    ($builder:expr, $function:expr, $($argument:expr),+) => {{
        let function = $function as unsafe extern "C" fn($(call!(@hole $argument)),+) -> _;
        let arguments = [$($argument),+];
        $crate::jit::abi::call_function($builder, function, &arguments)
    }};
}
pub(super) use call;

pub(super) fn call_function<F: Function>(
    builder: &mut FunctionBuilder<'_>,
    function: F,
    arguments: &[Value],
) -> <F::Result as Returned>::Received {
    F::Result::receive(call_address(builder, function.address(), F::parameters(), F::result(), arguments))
}

/// Calls the C function at `address`, whose signature the caller vouches for.
pub(crate) fn call_address(
    builder: &mut FunctionBuilder<'_>,
    address: *const u8,
    parameters: Vec<AbiParam>,
    result: Option<AbiParam>,
    arguments: &[Value],
) -> Option<Value> {
    let given = arguments.iter().map(|&argument| builder.func.dfg.value_type(argument));
    assert!(given.eq(parameters.iter().map(|it| it.value_type)), "the arguments of a call do not fit {parameters:?}");
    let mut signature = Signature::new(builder.func.signature.call_conv);
    signature.params = parameters;
    signature.returns.extend(result);
    let signature = builder.import_signature(signature);
    let callee = builder.ins().iconst(POINTER, address.expose_provenance() as i64);
    let call = builder.ins().call_indirect(signature, callee, arguments);
    builder.inst_results(call).first().copied()
}

#[cfg(test)]
mod tests {
    use cranelift_codegen::ir::{ArgumentExtension, Function as Body};
    use cranelift_frontend::FunctionBuilderContext;

    use super::*;

    extern "C" fn example(_: &u8, _: u32) -> u64 {
        0
    }

    /// The signature of a call of `example` whose second argument has this type.
    fn call_with(second: Type) -> Signature {
        let (mut body, mut scratch) = (Body::new(), FunctionBuilderContext::new());
        let mut builder = FunctionBuilder::new(&mut body, &mut scratch);
        let block = builder.create_block();
        builder.switch_to_block(block);
        let (first, second) = (builder.ins().iconst(POINTER, 0), builder.ins().iconst(second, 0));
        call!(&mut builder, example, first, second);
        body.dfg.signatures.values().next().unwrap().clone()
    }

    #[test]
    fn a_call_has_the_signature_of_its_function() {
        let Signature { params, returns, .. } = call_with(I32);
        assert_eq!(Vec::from_iter(params.iter().chain(&returns).map(|it| it.value_type)), [I64, I32, I64]);
        assert_ne!(params[1].extension, ArgumentExtension::None);
    }

    #[test]
    #[should_panic = "do not fit"]
    fn an_argument_of_another_width_is_refused() {
        call_with(I64);
    }
}
