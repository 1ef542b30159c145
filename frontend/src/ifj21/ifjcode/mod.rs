//! From IFJ21 to IFJcode21, the three-address code that the course's interpreter runs.
//!
//! The target is dynamically typed but converts nothing, so the tree's static types choose each
//! instruction. Arguments and results travel on the data stack. A function has a frame for its
//! locals and temporaries, all defined on entry, since defining one again in a loop is an error.
//!
//! What the target has no instruction for is a *routine* of `support.tl`. Those are IFJ21 too, and
//! the ones that a program needs are translated with it.

mod calls;
mod expressions;
mod operand;
mod statements;

use super::ast::{Function, Local, Module, Ty};
use super::{Status, parser};
use crate::common::unit::Unit;
use operand::Operand;
use std::fmt::{Display, Write};
use symjit_ir::{SourceFile, Span};

/// Appends an instruction to the body that is being translated.
macro_rules! emit {
    ($translator:expr, $($line:tt)*) => { $translator.body.line(format_args!($($line)*)) };
}
use emit;

/// Lines of IFJcode21.
#[derive(Default)]
struct Code(String);

impl Code {
    fn line(&mut self, line: impl Display) {
        writeln!(self.0, "{line}").expect("a string takes any text");
    }
}

/// A parsed file: the program, or the support library.
#[derive(Clone, Copy)]
struct Source<'a> {
    file: &'a SourceFile,
    module: &'a Module,
    /// In the library nothing is checked, and a builtin is just the target's instruction.
    is_library: bool,
}

impl Source<'_> {
    /// The first sign keeps a label apart from the other source's, and from the target's own words.
    fn label_of(&self, function: usize) -> String {
        format!("{}{}", if self.is_library { '%' } else { '$' }, self.module.functions[function].name)
    }
}

/// What has been produced so far.
struct Output<'a> {
    code: Code,
    library: Source<'a>,
    /// The functions of the library that are called, in the order of their first calls.
    routines: Vec<usize>,
}

/// Translates one function, or the top level.
struct Translator<'a, 'o> {
    output: &'o mut Output<'a>,
    source: Source<'a>,
    /// The function's label, which starts each label in it.
    label: String,
    function: Option<&'a Function>,
    body: Code,
    /// The code that reports run-time errors, which follows the body.
    failures: Code,
    labels: usize,
    /// How many temporaries are in use, and the most that have been.
    temporaries: usize,
    most_temporaries: usize,
    /// The label after each open loop.
    loop_ends: Vec<String>,
}

pub fn translate(file: &SourceFile, module: &Module) -> String {
    let mut unit = Unit::default();
    let library_file = unit.add("support.tl".as_ref(), include_bytes!("support.tl"));
    let library_module = parser::parse(&mut unit, &library_file);
    assert!(!unit.diagnostics.has_errors(), "the support library is valid IFJ21");
    let library = Source { file: &library_file, module: &library_module, is_library: true };
    let program = Source { file, module, is_library: false };

    let mut output = Output { code: Code::default(), library, routines: Vec::new() };
    output.code.line(".IFJcode21");
    Translator::new(&mut output, program, None).top_level();
    (0..module.functions.len()).for_each(|index| Translator::new(&mut output, program, Some(index)).function());
    // A routine may call others, so the list grows until every callee is in it.
    let mut done = 0;
    while let Some(&index) = output.routines.get(done) {
        Translator::new(&mut output, library, Some(index)).function();
        done += 1;
    }
    output.code.0
}

impl<'a, 'o> Translator<'a, 'o> {
    fn new(output: &'o mut Output<'a>, source: Source<'a>, function: Option<usize>) -> Self {
        Translator {
            output,
            source,
            label: function.map_or("&top".into(), |index| source.label_of(index)),
            function: function.map(|index| &source.module.functions[index]),
            body: Code::default(),
            failures: Code::default(),
            labels: 0,
            temporaries: 0,
            most_temporaries: 0,
            loop_ends: Vec::new(),
        }
    }

    fn top_level(mut self) {
        for call in &self.source.module.calls {
            self.scoped(|this| this.call(call));
        }
        emit!(self, "EXIT int@0");
        self.finish();
    }

    fn function(mut self) {
        let function = self.current();
        for param in (0..function.signature.params.len()).rev() {
            let variable = self.variable(param);
            emit!(self, "POPS {variable}");
        }
        self.block(&function.body);
        self.return_values(Vec::new());
        self.finish();
    }

    /// Writes the entry, which is known only now, and then the body.
    fn finish(self) {
        let locals = (0..self.function.map_or(0, |it| it.locals.len())).map(|local| self.variable(local));
        let variables: Vec<String> = locals.chain((0..self.most_temporaries).map(temporary)).collect();
        let code = &mut self.output.code;
        code.line(format_args!("\nLABEL {}\nCREATEFRAME\nPUSHFRAME", self.label));
        variables.iter().for_each(|variable| code.line(format_args!("DEFVAR {variable}")));
        code.0.extend([self.body.0, self.failures.0]);
    }

    fn current(&self) -> &'a Function {
        self.function.expect("the top level has only calls")
    }

    /// The number tells apart the locals of one name.
    fn variable(&self, local: Local) -> String {
        format!("LF@{}${local}", self.current().locals[local])
    }

    fn new_label(&mut self, purpose: &str) -> String {
        self.labels += 1;
        format!("{}${purpose}{}", self.label, self.labels)
    }

    /// A temporary for a value that is not nil. It lasts until the end of the innermost [`Translator::scoped`].
    fn new_temporary(&mut self, ty: Ty) -> Operand {
        self.temporaries += 1;
        self.most_temporaries = self.most_temporaries.max(self.temporaries);
        Operand::variable(temporary(self.temporaries - 1), ty).not_nil()
    }

    /// Frees the temporaries that `translate` takes.
    fn scoped<T>(&mut self, translate: impl FnOnce(&mut Self) -> T) {
        let in_use = self.temporaries;
        translate(self);
        self.temporaries = in_use;
    }

    /// Emits an instruction whose first operand is a new temporary, and gives that.
    fn compute(&mut self, ty: Ty, opcode: &str, operands: &[&Operand]) -> Operand {
        let result = self.new_temporary(ty);
        let operands: String = operands.iter().map(|operand| format!(" {operand}")).collect();
        emit!(self, "{opcode} {result}{operands}");
        result
    }

    /// Ends the program with `status` if `value` is `forbidden`, and says why on standard error.
    fn fail_if(&mut self, value: &Operand, forbidden: &Operand, status: Status, span: Span, why: &str) {
        if self.source.is_library || value.differs_from(forbidden) {
            return;
        }
        let label = self.new_label("fail");
        emit!(self, "JUMPIFEQ {label} {value} {forbidden}");
        let file = self.source.file;
        let message = format!("{}:{}: error: {why}\n", file.name, file.line_of(span.start) + 1);
        let message = Operand::string(message.as_bytes());
        self.failures.line(format_args!("LABEL {label}\nDPRINT {message}\nEXIT int@{}", status as u8));
    }

    /// `role` is what the message calls the value.
    fn require(&mut self, value: Operand, span: Span, role: &str) -> Operand {
        self.fail_if(&value, &Operand::nil(), Status::UnexpectedNil, span, &format!("{role} is nil"));
        value.not_nil()
    }
}

fn temporary(index: usize) -> String {
    format!("LF@%{index}")
}
