//! Calls of C. Each prototype becomes a small function, which is specialised and inlined like any other.
//!
//! That function converts its arguments, makes the call and converts the result. The address that it calls
//! is in a global, which the `%/` block sets.

use super::Lowerer;
use crate::common::Spanned;
use crate::common::emit::Emitter;
use crate::sym::ast::{CResult, CType, Function, Name, Prototype};
use symjit_ir::{Builtin, CPointer, CScalar, CSignature, Exit, FuncId, Kinds, Op, Place, Test, Val};

/// A list that C may have changed.
struct WritableLoan {
    argument: Val,
    number: Val,
    item: CScalar,
}

/// The global for a function's address. Modules, and entries at a prompt, may each declare the same name.
fn address_of(e: &mut Emitter, name: &Name) -> Place {
    e.global(&format!("{name}.{}", name.span.start))
}

impl Lowerer<'_, '_> {
    pub fn open_library(&mut self, file: &Spanned<String>, functions: &[Function]) {
        let e = self.emitter.at(file.span);
        let library = e.text(&file.kind);
        e.builtin(Builtin::OpenLibrary, &[library]);
        for name in functions.iter().map(|function| &function.head.name) {
            let args = [library, e.text(&name.text)];
            let (address, global) = (e.at(name.span).builtin(Builtin::FindForeign, &args), address_of(e, name));
            e.store(global, &[address]);
        }
    }

    pub fn define_foreign_function(&mut self, function: FuncId, syntax: &Function, prototype: &Prototype) {
        let (e, name) = (&mut self.emitter, &syntax.head.name);
        let outer = e.begin_function(function);
        let arguments: Vec<Val> = syntax.params.iter().map(|_| e.param()).collect();
        let global = address_of(e, name);
        let address = e.load(global, &[]);
        let too_early = format!("`{name}` is called before its `%/` block has run");
        let mut operands = vec![e.require(address, Test::IS_SET, &too_early)];
        let (mut parameters, mut writable) = (Vec::new(), Vec::new());
        // The runtime wants the loans of lists numbered before the others.
        let list_count = prototype.parameters.iter().filter(|parameter| takes_only_lists(parameter.ty)).count() as i64;
        let (mut list_numbers, mut other_numbers) = (0..list_count, list_count..i64::MAX);
        for (index, (parameter, argument)) in prototype.parameters.iter().zip(arguments).enumerate() {
            let subject = match parameter.is_named {
                true => format!("argument `{}` of `{name}`", syntax.params[index].variable.name),
                false => format!("argument {} of `{name}`", index + 1),
            };
            let (scalar, operand) = match parameter.ty {
                CType::Scalar(scalar) => (scalar, scalar_argument(e, argument, scalar, &subject)),
                CType::Pointer { pointer, is_const } => {
                    let numbers = if takes_only_lists(parameter.ty) { &mut list_numbers } else { &mut other_numbers };
                    let number = e.int(numbers.next().expect("each parameter has a number"));
                    let args = [argument, e.int(pointer.number()), number, e.text(&subject)];
                    if let (CPointer::List(item), false) = (pointer, is_const) {
                        writable.push(WritableLoan { argument, number, item });
                    }
                    (CScalar::Address, e.builtin(Builtin::Lend, &args))
                }
            };
            parameters.push(scalar);
            operands.push(operand);
        }
        let result = call(e, parameters, prototype.result, &operands);
        writable.into_iter().for_each(|loan| take_back(e, loan));
        e.exit(Exit::Return(result));
        e.end_function(outer);
    }
}

fn takes_only_lists(ty: CType) -> bool {
    matches!(ty, CType::Pointer { pointer: CPointer::List(_), .. })
}

fn scalar_argument(e: &mut Emitter, argument: Val, scalar: CScalar, subject: &str) -> Val {
    let integer = |e: &mut Emitter| {
        let args = [argument, e.int(scalar as i64), e.text(subject)];
        e.builtin(Builtin::ForeignInteger, &args)
    };
    match scalar {
        CScalar::Bool => e.require(argument, Kinds::BOOL, &format!("{subject} must be a Bool, not {{}}")),
        CScalar::F32 | CScalar::F64 => {
            let number = e.require(argument, Kinds::NUMBER, &format!("{subject} must be a number, not {{}}"));
            e.builtin(Builtin::ToFloat, &[number])
        }
        CScalar::Address => {
            let is_null = e.is(argument, Kinds::NULL);
            e.choose(is_null, |e| e.int(0), integer)
        }
        _ => integer(e),
    }
}

/// Makes the call, and gives its result as a value.
fn call(e: &mut Emitter, parameters: Vec<CScalar>, declared: CResult, operands: &[Val]) -> Val {
    let result = match declared {
        CResult::Void => None,
        CResult::Scalar(scalar) => Some(scalar),
        CResult::Text => Some(CScalar::Address),
    };
    let signature = CSignature { parameters, result };
    let (kinds, id) = (signature.result_kinds(), e.program.tables.signatures.intern(signature));
    let value = e.push(Op::ForeignCall(id), operands, kinds);
    match declared {
        CResult::Text => e.builtin(Builtin::ForeignText, &[value]),
        CResult::Scalar(CScalar::U64) => e.builtin(Builtin::ForeignUnsigned, &[value]),
        CResult::Scalar(CScalar::Address) => {
            let is_address = e.is_truthy(value);
            e.choose(is_address, |_| value, |e| e.null())
        }
        CResult::Void | CResult::Scalar(_) => value,
    }
}

fn take_back(e: &mut Emitter, WritableLoan { argument, number, item }: WritableLoan) {
    let builtin = match item {
        CScalar::Bool => Builtin::TakeBackBools,
        CScalar::F32 | CScalar::F64 => Builtin::TakeBackFloats,
        CScalar::U64 => Builtin::TakeBackUnsigned,
        CScalar::Address => Builtin::TakeBackAddresses,
        _ => Builtin::TakeBackInts,
    };
    let is_list = e.is(argument, Kinds::LIST);
    e.when(is_list, |e| _ = e.builtin(builtin, &[argument, number]));
}
