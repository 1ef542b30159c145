//! Calls a C function whose signature is known only at run time, as the interpreter must.
//!
//! The System V convention fills the integer registers and the floating-point registers each in order, and
//! puts what is left on the stack, a word for each. A callee ignores the registers and words that it has no
//! parameter for. So one signature, which fills them all, serves for every function of scalars.

use crate::{CScalar, CSignature, Value};

const INTEGER_REGISTERS: usize = 6;
const FLOAT_REGISTERS: usize = 8;

/// A struct this large is passed as a copy on the stack, just where single arguments would lie.
#[repr(C)]
struct StackWords([u64; CSignature::MOST_PARAMETERS]);

/// This struct comes back in the two registers that can hold a scalar result.
#[repr(C)]
struct ResultRegisters {
    integer: u64,
    float: f64,
}

#[rustfmt::skip]
type AnyFunction = unsafe extern "C" fn(
    u64, u64, u64, u64, u64, u64,
    f64, f64, f64, f64, f64, f64, f64, f64,
    StackWords,
) -> ResultRegisters;

/// Each argument is of its parameter's [`CScalar::kinds`], and so is the result.
///
/// # Safety
/// `address` is that of a C function with this signature, which is safe to call with these arguments.
pub unsafe fn call_c(address: usize, signature: &CSignature, arguments: impl Iterator<Item = Value>) -> Value {
    let (mut integers, mut floats) = ([0; INTEGER_REGISTERS], [0; FLOAT_REGISTERS]);
    let mut stack = StackWords([0; _]);
    let (mut free_integers, mut free_floats) = (integers.iter_mut(), floats.iter_mut());
    let mut free_words = stack.0.iter_mut();
    for (parameter, argument) in signature.parameters.iter().zip(arguments) {
        let register = if parameter.is_float() { free_floats.next() } else { free_integers.next() };
        *register.or_else(|| free_words.next()).expect("the parameters are limited") = parameter.encode(argument);
    }
    let ([i0, i1, i2, i3, i4, i5], [f0, f1, f2, f3, f4, f5, f6, f7]) = (integers, floats.map(f64::from_bits));
    // SAFETY: the caller vouches for the function, and each argument is where its own signature would put it.
    let registers = unsafe {
        let function = std::mem::transmute::<usize, AnyFunction>(address);
        function(i0, i1, i2, i3, i4, i5, f0, f1, f2, f3, f4, f5, f6, f7, stack)
    };
    let word = |result: CScalar| if result.is_float() { registers.float.to_bits() } else { registers.integer };
    signature.result.map(|result| result.decode(word(result))).into()
}
