//! The rule for facts that depend on control, and the types that follow from it.
//!
//! **A type follows from its operands' types. Whatever more is known at some point, because of a
//! test or a check on the way there, enters only through a `refine`, and a `refine` never moves.**
//!
//! So `length - 1` is an Int. After the check that the list is not empty, a `refine` of it is a
//! Natural. The subtraction may leave a loop, but what relies on its sign uses the `refine`, and
//! cannot go above the check.
//!
//! The rule has three parts in typed code:
//! - An instruction's type includes its [`derived_type`], and its operands are within its
//!   [`operand_types`].
//! - Only an instruction for which [`can_move`] holds may run where the program did not ask for
//!   it. Such an instruction is harmless on any operands of those types.
//! - A pass that replaces a value keeps what its users knew: if the new value's type is not within
//!   the old one's, they get a `refine` of it. Otherwise an operand would fall out of its type.
//!
//! The verifier checks the types after each pass, and the one function that moves instructions
//! refuses a pinned one. The rest is taken on trust. The checking mode asserts, as the program
//! runs, that each `refine` is true, that builtins give what their rows and inference say, and that
//! positions and divisors are in range. Only a comparison with the interpreter shows a wrong
//! effect, a wrong `unreachable`, or a number that is loaded from a field before it is stored.

use crate::{Function, Inst, IntOp, Op, Place, Prim, Relation, Rep, Site, Tables, Type, Val};
use smallvec::{SmallVec, smallvec};
use symjit_runtime::{Access, Builtin, Effect, Flow, Kinds, Operand, Source};

/// The types of some operands.
pub type Types = SmallVec<[Type; 4]>;

/// The type that follows from an operation and its operands' types.
///
/// There is none where the type is a choice that other rules check: for a parameter, a call or a
/// new list or dict. Nor is there one for what a builtin takes out of a dict or a tuple, since that
/// may depend on the key.
pub fn derived_type(op: Op, operands: &[Type], function: &Function, tables: &Tables) -> Option<Type> {
    Some(match op {
        Op::Param | Op::Call(_) | Op::Invoke(_) | Op::NewList | Op::NewDict => return None,
        Op::Const(literal) => tables.type_of(literal),
        Op::Builtin(builtin) => return builtin_type(builtin, operands, tables),
        Op::ForeignCall(signature) => tables.signatures[signature].result_kinds().into(),
        Op::NewRecord(shape) => tables.type_of_record(shape),
        Op::Load(place) => tables.type_at(place, function),
        Op::Is(test) => operands[0].outcomes(test).into(),
        Op::Require(test, _) | Op::Refine(test) => operands[0].refined(test),
        Op::Prim(prim) => prim_type(prim, operands),
        Op::Checked(_, builtin) => (result_kinds(builtin, operands) & Kinds::INT).into(),
        Op::CheckIndex => Kinds::NATURAL.into(),
        Op::Store(_) | Op::Guard(_) | Op::Append(_) | Op::Vacate(_) | Op::Assert(_) => Kinds::NULL.into(),
    })
}

/// What a primitive gives on any operands of these types.
pub fn prim_type(prim: Prim, operands: &[Type]) -> Type {
    Type::from(match prim {
        Prim::Select => return operands[1].or(operands[2]),
        Prim::Int(op) => {
            let [left, right] = [0, 1].map(|index| operands[index].is(Kinds::NATURAL));
            let is_natural = match op {
                // These wrap, whatever their operands' signs.
                IntOp::Add | IntOp::Subtract | IntOp::Multiply | IntOp::ShiftLeft => false,
                IntOp::FloorModulo | IntOp::EuclidModulo => true,
                IntOp::FloorDivide | IntOp::TruncateDivide | IntOp::Remainder | IntOp::ShiftRight => left,
                IntOp::And | IntOp::Max => left || right,
                IntOp::Or | IntOp::Xor | IntOp::Min => left && right,
            };
            if is_natural { Kinds::NATURAL } else { Kinds::INT }
        }
        Prim::FloatToInt | Prim::StrStart | Prim::StrEnd | Prim::StrCode | Prim::StrForC => Kinds::INT,
        Prim::Fits(_) | Prim::Compare(_) | Prim::FloatCompare(_) | Prim::Not | Prim::Same => Kinds::BOOL,
        Prim::Float(_) | Prim::FloatUnary(_) | Prim::IntToFloat => Kinds::FLOAT,
        Prim::BoolToInt | Prim::ShapeOf | Prim::StrChars | Prim::StrSize | Prim::StrByte => Kinds::NATURAL,
        Prim::Letter => Kinds::STR,
        Prim::KnownLetter => Kinds::STR | Kinds::NULL,
    })
}

fn kinds_of(operands: &[Type]) -> SmallVec<[Kinds; 4]> {
    operands.iter().map(|operand| operand.kinds).collect()
}

/// What a builtin can give on these operands, whatever they contain.
pub fn result_kinds(builtin: Builtin, operands: &[Type]) -> Kinds {
    builtin.declaration().result_on(&kinds_of(operands))
}

fn builtin_type(builtin: Builtin, operands: &[Type], tables: &Tables) -> Option<Type> {
    let (typing, kinds) = (&builtin.declaration().typing, result_kinds(builtin, operands));
    let mut ty = Type::from(kinds.when(!typing.passes_values_on()));
    for flow in typing.flows() {
        match flow {
            Flow::Gives(source) => ty = ty.or(source_type(source, operands, tables)?),
            Flow::Shares(operand) => {
                let shared = operands[operand.index];
                (ty.lists, ty.dicts) = (shared.lists.expand().or(ty.lists.expand()).into(), shared.dicts);
            }
            Flow::StoresItems(..) | Flow::StoresKeys(..) => {}
        }
    }
    Some(ty.only(kinds))
}

/// The type of the values that come from a source, unless they may come out of a dict or a tuple, or from
/// outside the program.
pub fn source_type(source: Source, operands: &[Type], tables: &Tables) -> Option<Type> {
    let ty = |operand: Operand| operands[operand.index].only(operand.kinds);
    Some(match source {
        Source::Items(operand) | Source::Keys(operand) if ty(operand).kinds.meets(Kinds::DICT) => return None,
        Source::Items(operand) if tables.shape_of(ty(operand).only(Kinds::LIST)).is_some() => return None,
        Source::Items(operand) => {
            let items = ty(operand).lists.map(|group| tables.groups[group].items).unwrap_or_default();
            items.or(ty(operand).only(Kinds::STR))
        }
        Source::Keys(operand) => Kinds::NATURAL.when(ty(operand).kinds.meets(Kinds::SEQUENCE)).into(),
        Source::Whole(operand) => ty(operand),
        Source::New(kinds) => kinds.into(),
        Source::Data => return None,
        Source::Bytes => Kinds::NATURAL.into(),
        Source::Computed(rule) => rule(&kinds_of(operands)).into(),
    })
}

/// The types that the first operands of a typed instruction must be within. Any others are free.
///
/// Calls and new lists are left out, since their operands depend on more than the operation.
pub fn operand_types(inst: &Inst, function: &Function, tables: &Tables) -> Types {
    let all = |kinds: &[Kinds]| kinds.iter().map(|&kinds| kinds.into()).collect::<Types>();
    let address = |place| match place {
        Place::Slot(_) | Place::Global(_) => SmallVec::new(),
        Place::Field(shape, _) => smallvec![tables.type_of_record(shape)],
        Place::Length(group) | Place::Items(group) | Place::Head(group) => smallvec![Type::list_in(group)],
        Place::Item(_) => all(&[Kinds::INT; 2]),
        Place::KeyCount(group) | Place::EntryCount(group) | Place::Version(group) => smallvec![Type::dict_in(group)],
        Place::Entry(group) => smallvec![Type::dict_in(group), (Kinds::INT | Kinds::STR | Kinds::OBJECT).into()],
        Place::PackedEntry(group) | Place::Hole(group) | Place::Key(group) | Place::Value(group) => {
            smallvec![Type::dict_in(group), Kinds::INT.into()]
        }
    };
    match inst.op {
        Op::Param | Op::Const(_) | Op::NewRecord(_) | Op::Call(_) | Op::Invoke(_) | Op::NewList => SmallVec::new(),
        Op::NewDict | Op::Prim(Prim::Same) => SmallVec::new(),
        Op::Builtin(_) | Op::Is(_) | Op::Require(..) | Op::Refine(_) => SmallVec::new(),
        Op::ForeignCall(signature) => {
            let parameters = tables.signatures[signature].parameters.iter().map(|parameter| parameter.kinds());
            [Kinds::INT].into_iter().chain(parameters).map(Type::from).collect()
        }
        Op::Load(place) => address(place),
        Op::Store(place) => address(place).into_iter().chain([tables.type_at(place, function)]).collect(),
        Op::Append(group) => smallvec![Type::list_in(group), tables.groups[group].items],
        Op::Checked(..) | Op::CheckIndex | Op::Vacate(_) | Op::Assert(_) => all(&[Kinds::INT; 2]),
        Op::Guard(_) => all(&[Kinds::BOOL]),
        Op::Prim(Prim::Compare(Relation::Equal | Relation::NotEqual)) => {
            // Both operands must be plain words of one sort. Lists have no group to name here.
            let either = function[inst.args[0]].ty.kinds | function[inst.args[1]].ty.kinds;
            match Rep::of(either) {
                Rep::Bool | Rep::Pointer => SmallVec::new(),
                Rep::Int | Rep::Float | Rep::Tagged | Rep::TaggedFloat => all(&[Kinds::INT; 2]),
            }
        }
        Op::Prim(Prim::Select) => all(&[Kinds::BOOL]),
        Op::Prim(prim) => all(prim.operand_kinds()),
    }
}

/// Whether a typed instruction may run wherever its operands are available, even where the program
/// did not ask for it. Every other instruction is *pinned*.
///
/// A load gives the same there only if nothing writes its place in between, which the caller checks.
pub fn can_move(inst: &Inst, function: &Function) -> bool {
    match inst.op {
        Op::Const(_) | Op::Is(_) => true,
        Op::Prim(Prim::Int(op)) if op.divides() => function.int(inst.args[1]).is_some_and(|divisor| divisor > 0),
        // These rely on a bounds check that no type expresses.
        Op::Prim(Prim::StrByte | Prim::StrEnd | Prim::StrCode | Prim::Letter) => false,
        Op::Load(Place::Item(_) | Place::Hole(_) | Place::Key(_) | Place::Value(_)) => false,
        // These would have no answer in any pass, if they moved above the builtin that provides one.
        Op::Prim(Prim::KnownLetter | Prim::StrForC) => false,
        Op::Prim(_) => true,
        // A slot holds nothing until it is stored, and nor does a place that is never stored.
        Op::Load(place) => !matches!(place, Place::Slot(_)) && !inst.ty.is_never(),
        Op::Builtin(builtin) => {
            // A builtin on a collection may take a position that only a test has shown to be valid.
            let takes_numbers = inst.args.iter().all(|&arg| function[arg].ty.is(Kinds::NUMBER));
            takes_numbers && is_repeatable(builtin, inst, function) && !function.can_fail(builtin, &inst.args)
        }
        Op::Param | Op::Refine(_) | Op::Assert(_) => false,
        Op::Require(..) | Op::Checked(..) | Op::Guard(_) | Op::CheckIndex => false,
        Op::Call(_) | Op::Invoke(_) | Op::ForeignCall(_) | Op::NewRecord(_) | Op::NewList | Op::NewDict => false,
        Op::Store(_) | Op::Append(_) | Op::Vacate(_) => false,
    }
}

/// Whether a call of a builtin gives the same for the same operands, whatever happens in between.
pub fn is_repeatable(builtin: Builtin, inst: &Inst, function: &Function) -> bool {
    let mut types = inst.args.iter().map(|&arg| function[arg].ty).chain([inst.ty]);
    let reads_fields = builtin.declaration().typing.access == Access::Fields;
    let changeable = Kinds::LIST | Kinds::DICT | Kinds::OBJECT.when(reads_fields);
    builtin.declaration().effect == Effect::Pure && !types.any(|ty| ty.kinds.meets(changeable))
}

impl Function {
    pub fn types_of(&self, values: &[Val]) -> Types {
        values.iter().map(|&value| self[value].ty).collect()
    }

    /// Makes an instruction that has its derived type, and is in no block yet.
    pub fn make_derived(&mut self, op: Op, args: &[Val], site: Site, tables: &Tables) -> Val {
        let ty = derived_type(op, &self.types_of(args), self, tables).expect("the operation's type can be derived");
        self.make(op, args, ty, site)
    }

    /// Turns `value` into a `refine` of `source`, an equal value whose type may say less. The users
    /// of `value` keep what they knew, and it stays pinned where they learned it.
    pub fn turn_into_refine(&mut self, value: Val, source: Val) {
        let test = self[value].ty.as_test();
        self[value].ty = self[source].ty.refined(test);
        self[value].rewrite(Op::Refine(test), &[source]);
    }
}
