//! The operands of IFJcode21's instructions.

use crate::ifj21::ast::Ty;
use std::fmt;
use symjit_ir::hex_float_text;

/// Every integer up to this size is exactly a number.
const LARGEST_EXACT: u64 = 1 << f64::MANTISSA_DIGITS;

/// A constant or a variable, with what is known of its value.
#[derive(Clone)]
pub struct Operand {
    form: Form,
    pub ty: Ty,
    pub may_be_nil: bool,
}

#[derive(Clone, PartialEq)]
enum Form {
    Nil,
    Boolean(bool),
    Integer(i64),
    /// It is finite, since the target cannot spell the others.
    Number(f64),
    String(Vec<u8>),
    Variable(String),
}

impl Operand {
    fn constant(form: Form, ty: Ty) -> Operand {
        Operand { form, ty, may_be_nil: ty == Ty::Nil }
    }

    pub fn nil() -> Operand {
        Operand::constant(Form::Nil, Ty::Nil)
    }

    pub fn boolean(flag: bool) -> Operand {
        Operand::constant(Form::Boolean(flag), Ty::Boolean)
    }

    pub fn integer(integer: i64) -> Operand {
        Operand::constant(Form::Integer(integer), Ty::Integer)
    }

    pub fn number(number: f64) -> Operand {
        Operand::constant(Form::Number(number), Ty::Number)
    }

    pub fn string(bytes: &[u8]) -> Operand {
        Operand::constant(Form::String(bytes.into()), Ty::String)
    }

    /// The zero of a numeric type.
    pub fn zero(ty: Ty) -> Operand {
        if ty == Ty::Number { Operand::number(0.0) } else { Operand::integer(0) }
    }

    pub fn variable(name: String, ty: Ty) -> Operand {
        Operand { form: Form::Variable(name), ty, may_be_nil: true }
    }

    pub fn not_nil(self) -> Operand {
        Operand { may_be_nil: false, ..self }
    }

    pub fn or_nil(self) -> Operand {
        Operand { may_be_nil: true, ..self }
    }

    /// The same variable, once it has been given `value`.
    pub fn holding(&self, value: &Operand) -> Operand {
        Operand { form: self.form.clone(), ..*value }
    }

    /// The value of a numeric constant, if a number holds it exactly.
    pub fn as_number(&self) -> Option<f64> {
        match self.form {
            Form::Integer(integer) if integer.unsigned_abs() <= LARGEST_EXACT => Some(integer as f64),
            Form::Number(number) => Some(number),
            _ => None,
        }
    }

    /// The opposite of a numeric constant.
    pub fn negated(&self) -> Option<Operand> {
        match self.form {
            Form::Integer(integer) => Some(Operand::integer(integer.wrapping_neg())),
            Form::Number(number) => Some(Operand::number(-number)),
            _ => None,
        }
    }

    /// Whether it is sure to have another value than `constant`.
    pub fn differs_from(&self, constant: &Operand) -> bool {
        match self.form {
            Form::Variable(_) => constant.form == Form::Nil && !self.may_be_nil,
            _ => self.form != constant.form,
        }
    }
}

impl fmt::Display for Operand {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.form {
            Form::Nil => f.write_str("nil@nil"),
            Form::Boolean(flag) => write!(f, "bool@{flag}"),
            Form::Integer(integer) => write!(f, "int@{integer}"),
            Form::Number(number) => write!(f, "float@{}", hex_float_text(*number)),
            Form::String(bytes) => {
                f.write_str("string@")?;
                bytes.iter().try_for_each(|&byte| match byte.is_ascii_graphic() && !b"#\\".contains(&byte) {
                    true => write!(f, "{}", char::from(byte)),
                    false => write!(f, "\\{byte:03}"),
                })
            }
            Form::Variable(name) => f.write_str(name),
        }
    }
}
