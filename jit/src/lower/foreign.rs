//! Calls of C functions, with unboxed arguments.

use super::Lowering;
use super::values::Held;
use crate::symbol::signature;
use cranelift_codegen::ir::types::{F32, F64, I64};
use cranelift_codegen::ir::{InstBuilder, Type, Value};
use cranelift_codegen::isa::CallConv;
use symjit_ir::{Builtin, CScalar, Rep, SignatureId, Val};
use symjit_runtime::native::layout;

/// An integer of any width travels as a whole word. An argument is in its type's range, so that word is
/// extended as any convention wants it.
fn register_type(scalar: CScalar) -> Type {
    match scalar {
        CScalar::F32 => F32,
        CScalar::F64 => F64,
        _ => I64,
    }
}

impl Lowering<'_> {
    pub(super) fn foreign_call(&mut self, id: SignatureId, args: &[Val]) -> Held {
        self.prepare_foreign_call();
        let declared = &self.context.program.tables.signatures[id];
        let parameters: Vec<Type> = declared.parameters.iter().copied().map(register_type).collect();
        let imported = signature(CallConv::SystemV, &parameters, declared.result.map(register_type).as_slice());
        let (imported, address) = (self.e.import_signature(imported), self.word(args[0], Rep::Int));
        let pairs = declared.parameters.iter().zip(&args[1..]);
        let arguments: Vec<Value> = pairs.map(|(&scalar, &arg)| self.foreign_argument(scalar, arg)).collect();
        let call = self.e.ins().call_indirect(imported, address, &arguments);
        let word = match declared.result {
            Some(scalar) => self.foreign_result(scalar, self.e.inst_results(call)[0]),
            None => self.e.int(0),
        };
        self.poll_interrupt();
        let kinds = declared.result_kinds();
        Held { rep: Rep::of(kinds), words: [word][..].into(), kinds }
    }

    /// Calls the runtime only if it has something to do, such as writing pending output.
    fn prepare_foreign_call(&mut self) {
        let gate = self.e.load_runtime(I64, layout::C_CALL_GATE);
        let is_closed = self.e.load(I64, gate, 0);
        let usual = self.e.branch_off(is_closed, true);
        let outcome = self.builtin_slowly(Builtin::PrepareForeignCall, &[]);
        self.check_builtin(outcome[0]);
        self.e.jump(usual, &[]);
        self.e.switch_to_block(usual);
    }

    fn foreign_argument(&mut self, scalar: CScalar, arg: Val) -> Value {
        let word = self.word(arg, Rep::of(scalar.kinds()));
        match scalar {
            CScalar::Bool => self.e.ins().uextend(I64, word),
            CScalar::F32 => self.e.ins().fdemote(F32, word),
            _ => word,
        }
    }

    /// C may leave anything in the bits of a register that its result does not need.
    fn foreign_result(&mut self, scalar: CScalar, register: Value) -> Value {
        let exact = Type::int_with_byte_size(scalar.size() as u16).expect("each size has a type");
        match scalar {
            CScalar::F32 => self.e.ins().fpromote(F64, register),
            _ if exact == I64 => register,
            _ => {
                let low = self.e.ins().ireduce(exact, register);
                match scalar {
                    CScalar::Bool => low,
                    _ if scalar.is_signed() => self.e.ins().sextend(I64, low),
                    _ => self.e.ins().uextend(I64, low),
                }
            }
        }
    }
}
