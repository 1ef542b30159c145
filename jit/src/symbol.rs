//! What generated code can call, and the signature of each.

use cranelift_codegen::ir::types::{F64, I8, I64};
use cranelift_codegen::ir::{AbiParam, Signature, Type, UserExternalName};
use cranelift_codegen::isa::CallConv;
use symjit_ir::{EntityRef, FuncId, Program, Rep};
use symjit_runtime::native::Helper;
use symjit_runtime::{Builtin, checks};

/// A function that generated code defines or calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    /// Runs the top level, for the runtime.
    Entry,
    /// Runs the dispatcher, for the runtime.
    DispatcherEntry,
    Function(FuncId),
    Builtin(Builtin),
    Helper(Helper),
    /// Calls a builtin with so many arguments from the mailbox, and keeps every register.
    BuiltinTrampoline(usize),
    /// Does the same for a helper.
    HelperTrampoline,
    /// The checking mode's test of a value's type.
    AssertType,
    /// The checking mode's test of a list's or dict's layout.
    AssertLayout,
    /// The checking mode's test of any other fact.
    Assert,
}

/// The machine types of a representation.
pub fn words(rep: Rep) -> &'static [Type] {
    match rep {
        Rep::Bool => &[I8],
        Rep::Int | Rep::Pointer => &[I64],
        Rep::Float => &[F64],
        Rep::Tagged => &[I64, I64],
        Rep::TaggedFloat => &[I64, F64],
    }
}

pub fn signature(convention: CallConv, params: &[Type], results: &[Type]) -> Signature {
    let convert = |types: &[Type]| types.iter().copied().map(AbiParam::new).collect();
    Signature { params: convert(params), returns: convert(results), call_conv: convention }
}

pub fn builtin_signature(arity: usize) -> Signature {
    signature(CallConv::SystemV, &vec![I64; 2 * arity + 1], &[I64; 2])
}

impl Symbol {
    /// A function gives its result, then a flag that is set if it has failed.
    pub fn signature(self, program: &Program) -> Signature {
        match self {
            Symbol::Entry | Symbol::DispatcherEntry => signature(CallConv::SystemV, &[I64], &[I8]),
            Symbol::Function(id) => {
                let function = &program[id];
                let params = function.params().iter().flat_map(|&param| words(function[param].ty.rep()));
                let results = [words(function.result.rep()), &[I8]].concat();
                signature(CallConv::Tail, &params.copied().collect::<Vec<_>>(), &results)
            }
            Symbol::Builtin(builtin) => builtin_signature(builtin.declaration().parameters.len()),
            Symbol::Helper(_) => signature(CallConv::SystemV, &[I64; 3], &[I64]),
            Symbol::BuiltinTrampoline(_) | Symbol::HelperTrampoline => signature(CallConv::PreserveAll, &[], &[]),
            Symbol::AssertType | Symbol::AssertLayout => signature(CallConv::SystemV, &[I64; 5], &[]),
            Symbol::Assert => signature(CallConv::SystemV, &[I64; 3], &[]),
        }
    }

    /// The name and address of something that the runtime defines.
    pub fn import(self) -> Option<(&'static str, *const u8)> {
        match self {
            Symbol::Builtin(builtin) => Some((builtin.declaration().symbol, (builtin.declaration().address)())),
            Symbol::Helper(helper) => Some(helper.symbol_and_address()),
            Symbol::AssertType => Some(("symjit_assert_type", checks::symjit_assert_type as *const u8)),
            Symbol::AssertLayout => Some(("symjit_assert_layout", checks::symjit_assert_layout as *const u8)),
            Symbol::Assert => Some(("symjit_assert", checks::symjit_assert as *const u8)),
            Symbol::Entry | Symbol::DispatcherEntry | Symbol::Function(_) => None,
            Symbol::BuiltinTrampoline(_) | Symbol::HelperTrampoline => None,
        }
    }

    /// The name that profilers show.
    pub fn name(self, program: &Program) -> String {
        match self {
            Symbol::Function(id) if program[id].name.is_empty() => format!("top_level.{}", id.index()),
            Symbol::Function(id) => format!("{}.{}", program[id].name, id.index()),
            Symbol::BuiltinTrampoline(arity) => format!("symjit.slow_builtin.{arity}"),
            Symbol::DispatcherEntry => "symjit.dispatch".to_owned(),
            Symbol::HelperTrampoline => "symjit.slow_helper".to_owned(),
            _ => self.import().map_or("symjit.entry", |import| import.0).to_owned(),
        }
    }

    /// Functions are compiled on several threads, so they cannot use a module's numbers.
    pub fn encode(self) -> UserExternalName {
        let (namespace, index) = match self {
            Symbol::Entry => (0, 0),
            Symbol::Function(id) => (1, id.as_u32()),
            Symbol::Builtin(builtin) => (2, builtin as u32),
            Symbol::Helper(helper) => (3, helper as u32),
            Symbol::BuiltinTrampoline(arity) => (4, arity as u32),
            Symbol::HelperTrampoline => (5, 0),
            Symbol::AssertType => (6, 0),
            Symbol::Assert => (7, 0),
            Symbol::AssertLayout => (8, 0),
            Symbol::DispatcherEntry => (9, 0),
        };
        UserExternalName { namespace, index }
    }

    pub fn decode(namespace: u32, index: u32) -> Symbol {
        match namespace {
            0 => Symbol::Entry,
            1 => Symbol::Function(FuncId::from_u32(index)),
            2 => Symbol::Builtin(Builtin::ALL[index as usize]),
            3 => Symbol::Helper(Helper::ALL[index as usize]),
            4 => Symbol::BuiltinTrampoline(index as usize),
            5 => Symbol::HelperTrampoline,
            6 => Symbol::AssertType,
            7 => Symbol::Assert,
            8 => Symbol::AssertLayout,
            9 => Symbol::DispatcherEntry,
            _ => unreachable!("no symbol is encoded in namespace {namespace}"),
        }
    }
}
