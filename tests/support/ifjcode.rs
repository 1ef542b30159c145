//! A small interpreter of IFJcode21, after section 10 of the assignment.
//!
//! It shares no code with the compiler, and leaves the spelling of floats to the C library. It is
//! strict, so code that passes here relies on nothing that the specification leaves out.

use super::Ran;
use std::collections::HashMap;
use std::ffi::CString;

/// The statuses with which the interpreter itself gives up.
const BAD_SYNTAX: u8 = 51;
const BAD_NAME: u8 = 52;
const WRONG_TYPE: u8 = 53;
const NO_VARIABLE: u8 = 54;
const NO_FRAME: u8 = 55;
const NO_VALUE: u8 = 56;
const WRONG_VALUE: u8 = 57;
const OUTSIDE_STRING: u8 = 58;
const INTERNAL: u8 = 60;
/// It only turns a hang into a failure.
const MOST_STEPS: u64 = 2_000_000_000;

/// A result, or the status that ends the run.
type Step<T> = Result<T, u8>;
/// A variable that is defined may still have no value.
type Frame<'c> = HashMap<&'c str, Option<Value>>;

#[derive(Clone, PartialEq, PartialOrd)]
enum Value {
    Nil,
    Bool(bool),
    Int(i64),
    Float(f64),
    String(Vec<u8>),
}

/// An operand. A word is a label, or the name of a type.
enum Operand<'c> {
    Constant(Value),
    Variable { frame: &'c str, name: &'c str },
    Word(&'c str),
}

#[derive(Default)]
struct Machine<'c> {
    writes_as_ic21int: bool,
    labels: HashMap<&'c str, usize>,
    next: usize,
    returns: Vec<usize>,
    stack: Vec<Value>,
    global: Frame<'c>,
    locals: Vec<Frame<'c>>,
    temporary: Option<Frame<'c>>,
    /// The lines that are still to be read, last first.
    input: Vec<&'c str>,
    output: Vec<u8>,
    errors: Vec<u8>,
}

/// Runs `code`. It writes a whole float as the specification says, or else as `ic21int` does.
pub fn run(code: &str, input: &str, writes_as_ic21int: bool) -> Ran {
    let input = input.split_terminator('\n').rev().collect();
    let mut machine = Machine { writes_as_ic21int, input, ..Machine::default() };
    let status = machine.run(code).err().unwrap_or(0);
    let [stdout, stderr] = [machine.output, machine.errors].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    Ran { status: Some(status.into()), stdout, stderr }
}

fn parse_operand(word: &str) -> Option<Operand<'_>> {
    let is_name = |name: &str| {
        let is_allowed = |letter: char| letter.is_ascii_alphanumeric() || "_-$&%*!?".contains(letter);
        name.starts_with(|first: char| !first.is_ascii_digit()) && name.chars().all(is_allowed)
    };
    let Some((kind, rest)) = word.split_once('@') else { return is_name(word).then_some(Operand::Word(word)) };
    Some(Operand::Constant(match kind {
        "GF" | "LF" | "TF" => return is_name(rest).then_some(Operand::Variable { frame: kind, name: rest }),
        "nil" if rest == "nil" => Value::Nil,
        "bool" => Value::Bool(rest.parse().ok()?),
        "int" => Value::Int(rest.parse().ok()?),
        "float" => Value::Float(scan_float(rest).filter(|number| number.is_finite())?),
        "string" if rest.bytes().all(|byte| byte.is_ascii_graphic()) => {
            let mut pieces = rest.split('\\');
            let mut bytes = Vec::from(pieces.next()?);
            for piece in pieces {
                let (code, plain) = piece.split_at_checked(3)?;
                bytes.push(code.parse().ok()?);
                bytes.extend(plain.bytes());
            }
            Value::String(bytes)
        }
        _ => return None,
    }))
}

pub fn scan_float(text: &str) -> Option<f64> {
    let (text, mut end) = (CString::new(text.trim()).ok()?, std::ptr::null_mut());
    // SAFETY: the text ends in a zero, and `strtod` leaves `end` within it.
    let (number, rest) = unsafe { (libc::strtod(text.as_ptr(), &mut end), *end) };
    (rest == 0 && !text.is_empty()).then_some(number)
}

fn hex_float(number: f64) -> Vec<u8> {
    let mut buffer = [0u8; 32];
    // SAFETY: the format takes one double, and the size is the buffer's own.
    let size = unsafe { libc::snprintf(buffer.as_mut_ptr().cast(), buffer.len(), c"%a".as_ptr(), number) };
    buffer[..size as usize].into()
}

/// Applies an instruction that only computes. The specification leaves open which way IDIV rounds. Here it
/// truncates, since `ic21int` rounds down and so tries only the other case.
fn compute(opcode: &str, operands: &[Value]) -> Step<Value> {
    use Value::*;
    let are_alike = |a, b| std::mem::discriminant(a) == std::mem::discriminant(b);
    let byte_at = |text: &[u8], at: i64| usize::try_from(at).ok().and_then(|at| text.get(at).copied());
    Ok(match (opcode, operands) {
        ("MOVE", [value]) => value.clone(),
        ("ADD", &[Int(a), Int(b)]) => Int(a.wrapping_add(b)),
        ("SUB", &[Int(a), Int(b)]) => Int(a.wrapping_sub(b)),
        ("MUL", &[Int(a), Int(b)]) => Int(a.wrapping_mul(b)),
        ("IDIV", &[Int(a), Int(b)]) => Int(a.checked_div(b).ok_or(WRONG_VALUE)?),
        ("ADD", &[Float(a), Float(b)]) => Float(a + b),
        ("SUB", &[Float(a), Float(b)]) => Float(a - b),
        ("MUL", &[Float(a), Float(b)]) => Float(a * b),
        ("DIV", &[Float(_), Float(0.0)]) => return Err(WRONG_VALUE),
        ("DIV", &[Float(a), Float(b)]) => Float(a / b),
        ("EQ", [a, b]) if are_alike(a, b) || operands.contains(&Nil) => Bool(a == b),
        ("LT", [a, b]) if are_alike(a, b) && *a != Nil => Bool(a < b),
        ("GT", [a, b]) if are_alike(a, b) && *a != Nil => Bool(a > b),
        ("OR", &[Bool(a), Bool(b)]) => Bool(a || b),
        ("NOT", &[Bool(flag)]) => Bool(!flag),
        ("INT2FLOAT", &[Int(number)]) => Float(number as f64),
        ("FLOAT2INT", &[Float(number)]) => Int(whole_part(number).ok_or(WRONG_VALUE)?),
        ("INT2CHAR", &[Int(code)]) => String(vec![code.try_into().map_err(|_| OUTSIDE_STRING)?]),
        ("STRI2INT", [String(text), Int(at)]) => Int(byte_at(text, *at).ok_or(OUTSIDE_STRING)?.into()),
        ("CONCAT", [String(a), String(b)]) => String([&a[..], b].concat()),
        ("STRLEN", [String(text)]) => Int(text.len() as i64),
        _ => return Err(WRONG_TYPE),
    })
}

fn whole_part(number: f64) -> Option<i64> {
    i64::try_from(number as i128).ok().filter(|_| !number.is_nan())
}

impl<'c> Machine<'c> {
    fn run(&mut self, code: &'c str) -> Step<()> {
        let uncommented = code.lines().filter_map(|line| line.split('#').next());
        let mut lines = uncommented.map(|line| line.split_whitespace().collect::<Vec<_>>()).filter(|it| !it.is_empty());
        lines.next().filter(|first| *first == [".IFJcode21"]).ok_or(BAD_SYNTAX)?;
        let mut instructions = Vec::new();
        for words in lines {
            let operands: Vec<_> =
                words[1..].iter().map(|it| parse_operand(it).ok_or(BAD_SYNTAX)).collect::<Step<_>>()?;
            if words[0] == "LABEL" && self.labels.insert(words[1], instructions.len()).is_some() {
                return Err(BAD_NAME);
            }
            instructions.push((words[0], operands));
        }
        for _ in 0..MOST_STEPS {
            let Some((opcode, operands)) = instructions.get(self.next) else { return Ok(()) };
            self.next += 1;
            self.execute(opcode, operands)?;
        }
        Err(INTERNAL)
    }

    /// It has only the instructions that symjit may emit, so any other is an error.
    fn execute(&mut self, opcode: &str, operands: &[Operand<'c>]) -> Step<()> {
        use Operand::*;
        match (opcode, operands) {
            ("LABEL", [Word(_)]) => {}
            ("CREATEFRAME", []) => self.temporary = Some(Frame::new()),
            ("PUSHFRAME", []) => self.locals.push(self.temporary.take().ok_or(NO_FRAME)?),
            ("POPFRAME", []) => self.temporary = Some(self.locals.pop().ok_or(NO_FRAME)?),
            ("DEFVAR", &[Variable { frame, name }]) => {
                self.frame(frame)?.insert(name, None).map_or(Ok(()), |_| Err(BAD_NAME))?
            }
            ("CALL", [Word(label)]) => {
                self.returns.push(self.next);
                self.jump(label, true)?;
            }
            ("RETURN", []) => self.next = self.returns.pop().ok_or(NO_VALUE)?,
            ("JUMP", [Word(label)]) => self.jump(label, true)?,
            ("JUMPIFEQ" | "JUMPIFNEQ", [Word(label), pair @ ..]) => {
                let is_equal = compute("EQ", &self.values(pair)?)?;
                self.jump(label, is_equal == Value::Bool(opcode == "JUMPIFEQ"))?;
            }
            ("EXIT", [_]) => match self.values(operands)?[0] {
                Value::Int(status @ 0..50) => return Err(status as u8),
                _ => return Err(WRONG_VALUE),
            },
            ("PUSHS", [_]) => {
                let values = self.values(operands)?;
                self.stack.extend(values);
            }
            ("POPS", [target]) => *self.variable(target)? = Some(self.stack.pop().ok_or(NO_VALUE)?),
            ("READ", [target, Word(kind)]) => *self.variable(target)? = Some(self.read(kind)?),
            ("WRITE" | "DPRINT", [_]) => {
                let value = self.values(operands)?.remove(0);
                let text = self.shown(value);
                if opcode == "WRITE" { &mut self.output } else { &mut self.errors }.extend(text);
            }
            (_, [target, sources @ ..]) => *self.variable(target)? = Some(compute(opcode, &self.values(sources)?)?),
            _ => return Err(BAD_SYNTAX),
        }
        Ok(())
    }

    fn jump(&mut self, label: &str, is_taken: bool) -> Step<()> {
        let target = *self.labels.get(label).ok_or(BAD_NAME)?;
        self.next = if is_taken { target } else { self.next };
        Ok(())
    }

    fn frame(&mut self, frame: &str) -> Step<&mut Frame<'c>> {
        match frame {
            "GF" => Ok(&mut self.global),
            "LF" => self.locals.last_mut().ok_or(NO_FRAME),
            _ => self.temporary.as_mut().ok_or(NO_FRAME),
        }
    }

    fn variable(&mut self, operand: &Operand) -> Step<&mut Option<Value>> {
        let &Operand::Variable { frame, name } = operand else { return Err(BAD_SYNTAX) };
        self.frame(frame)?.get_mut(name).ok_or(NO_VARIABLE)
    }

    fn values(&mut self, operands: &[Operand]) -> Step<Vec<Value>> {
        let value = |operand: &Operand| match operand {
            Operand::Constant(value) => Ok(value.clone()),
            _ => self.variable(operand)?.clone().ok_or(NO_VALUE),
        };
        operands.iter().map(value).collect()
    }

    fn read(&mut self, kind: &str) -> Step<Value> {
        let value = match kind {
            "string" => self.input.pop().map(|line| Value::String(line.into())),
            "float" => self.input.pop().and_then(scan_float).map(Value::Float),
            _ => return Err(BAD_SYNTAX),
        };
        Ok(value.unwrap_or(Value::Nil))
    }

    fn shown(&self, value: Value) -> Vec<u8> {
        match value {
            Value::Nil => Vec::new(),
            Value::Bool(flag) => flag.to_string().into(),
            Value::Int(number) => number.to_string().into(),
            Value::Float(number) if self.writes_as_ic21int && number.trunc() == number => {
                whole_part(number).unwrap_or(i64::MIN).to_string().into()
            }
            Value::Float(number) => hex_float(number),
            Value::String(bytes) => bytes,
        }
    }
}
