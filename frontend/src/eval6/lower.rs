//! From eval6 to IR. Everything is at top level, so that variables can live in registers. Only what a `run` at the
//! start of a block repeats is a function too.

use super::ast::{Proglet, Run, Stmt, TIME, Variables, function};
use crate::common::conditions::LowerCondition;
use crate::common::emit::{Emitter, Lower};
use crate::common::formula::LowerFormula;
use crate::common::tokens::Name;
use symjit_ir::{Block, Builtin, FuncId, Kinds, Program, Role, Span, Val};

/// From here on every Float is whole.
const FIRST_WITHOUT_FRACTION: f64 = (1u64 << (f64::MANTISSA_DIGITS - 1)) as f64;
/// From here on a Float prints with an exponent.
const FIRST_WITH_EXPONENT: f64 = 1e16;

struct Lowerer<'p> {
    emitter: Emitter,
    /// Where `exit` leads outside any loop, and then from each loop, outermost first.
    exits: Vec<Block>,
    /// What a `run` at the start of a block repeats: the latest row of top-level statements that have no `run` in
    /// them. So no `run` can repeat itself.
    repeated: &'p [Stmt],
    /// Their function, once one is needed.
    repetition: Option<FuncId>,
}

/// Lowers proglets, each with the runs to make of it. At a prompt, the `earlier` statements come before them.
pub fn lower<'p>(
    emitter: Emitter,
    variables: &Variables,
    earlier: &'p [Stmt],
    proglets: impl IntoIterator<Item = (&'p Proglet, &'p [Run])>,
) -> Program {
    let mut lowerer = Lowerer { emitter, exits: Vec::new(), repeated: earlier, repetition: None };
    for name in variables {
        if !lowerer.emitter.has_global(name) {
            lowerer.emitter.allow_split();
            let zero = lowerer.emitter.float(0.0);
            lowerer.assign(name, zero);
        }
    }
    for (proglet, runs) in proglets {
        lowerer.emitter.allow_split();
        match runs {
            [] => lowerer.pass(proglet, true),
            [only] if only.times.is_empty() => lowerer.pass(proglet, true),
            _ => lowerer.runs(runs, |lowerer| lowerer.pass(proglet, false)),
        }
    }
    lowerer.emitter.finish()
}

impl Lower for Lowerer<'_> {
    fn emitter(&mut self) -> &mut Emitter {
        &mut self.emitter
    }
}

impl LowerFormula for Lowerer<'_> {
    fn variable(&mut self, name: &Name) -> Val {
        let place = self.emitter.global(&name.text);
        self.emitter.load_set(place, &[])
    }

    fn function(&mut self, name: &Name, args: &[Val]) -> Val {
        self.apply(function(&name.text).expect("the parser has checked it"), args)
    }

    fn apply(&mut self, builtin: Builtin, args: &[Val]) -> Val {
        use Builtin::*;
        let e = &mut self.emitter;
        let via_ints = |e: &mut Emitter, args: &[Val]| {
            let whole = e.builtin(builtin, args);
            e.builtin(ToFloat, &[whole])
        };
        match builtin {
            BitAnd | BitOr | BitNot | ShiftLeft | ShiftRight => {
                let args: Vec<Val> = args.iter().map(|&arg| e.builtin(ToInt, &[arg])).collect();
                via_ints(e, &args)
            }
            Floor | Ceil | Round | ToInt => {
                let may_have_fraction = is_smaller(e, args[0], FIRST_WITHOUT_FRACTION);
                e.choose(may_have_fraction, |e| via_ints(e, args), |_| args[0])
            }
            _ => e.builtin(builtin, args),
        }
    }
}

fn is_smaller(e: &mut Emitter, number: Val, size: f64) -> Val {
    let args = [e.builtin(Builtin::Abs, &[number]), e.float(size)];
    e.builtin(Builtin::Less, &args)
}

fn print(e: &mut Emitter, [number]: [Val; 1]) -> Val {
    let as_float = e.new_block();
    let is_plain = is_smaller(e, number, FIRST_WITH_EXPONENT);
    e.jump_unless(is_plain, true, as_float);
    let whole = e.builtin(Builtin::ToInt, &[number]);
    let is_whole = e.builtin(Builtin::Equal, &[whole, number]);
    e.jump_unless(is_whole, true, as_float);
    let shown = e.new_join(Kinds::NUMBER);
    e.end_arm(shown, whole, as_float);
    let shown = e.end_last_arm(shown, number);
    e.print(shown, b'\n');
    e.null()
}

impl<'p> Lowerer<'p> {
    fn assign(&mut self, name: &str, value: Val) {
        let place = self.emitter.global(name);
        self.emitter.store(place, &[value]);
    }

    /// Lowers one pass through a proglet. `is_alone` says that no loop is open around it.
    fn pass(&mut self, proglet: &'p Proglet, is_alone: bool) {
        let end = proglet.has_exit.then(|| self.emitter.new_block());
        self.exits = vec![end.unwrap_or_default()];
        for row in proglet.body.chunk_by(|a, b| a.has_run() == b.has_run()) {
            if !row[0].has_run() {
                (self.repeated, self.repetition) = (row, None);
            }
            for statement in row {
                if is_alone && end.is_none() {
                    self.emitter.allow_split();
                }
                self.statement(statement);
            }
        }
        end.inspect(|&end| self.emitter.enter(end));
    }

    /// Lowers a pass within another. An `exit` outside any loop ends only the inner one.
    fn inner_pass(&mut self, body: &[Stmt]) {
        let end = self.emitter.new_block();
        let outer_end = std::mem::replace(&mut self.exits[0], end);
        self.statements(body);
        self.exits[0] = outer_end;
        self.emitter.enter(end);
    }

    /// Makes a function of one pass through the repeated statements.
    fn define_repetition(&mut self, span: Span) -> FuncId {
        let function = self.emitter.declare("run", Role::User, span);
        let outer = self.emitter.begin_function(function);
        let outer_exits = std::mem::replace(&mut self.exits, vec![Block::default()]);
        self.inner_pass(self.repeated);
        self.exits = outer_exits;
        self.emitter.end_function(outer);
        *self.repetition.insert(function)
    }

    /// One copy of the `pass` serves all the runs, in a loop that goes through them.
    fn runs(&mut self, runs: &[Run], pass: impl FnOnce(&mut Self)) {
        let [start, limit, step, is_timed, passes] = [(); 5].map(|()| self.emitter.slot());
        let first = self.emitter.int(0);
        let last = self.emitter.int(runs.len() as i64 - 1);
        let no_skip = self.emitter.int(0);
        let (each_run, number) = self.emitter.begin_count(first, last, no_skip);
        let chosen = self.emitter.new_block();
        for (index, run) in runs.iter().enumerate() {
            let index = self.emitter.int(index as i64);
            let is_this = self.emitter.builtin(Builtin::LessEqual, &[number, index]);
            let other = self.emitter.branch(is_this);
            let values = self.times(run);
            [start, limit, step, is_timed]
                .into_iter()
                .zip(values)
                .for_each(|(slot, value)| self.emitter.set(slot, value));
            self.emitter.jump(chosen, &[]);
            self.emitter.switch_to(other);
        }
        self.emitter.exit(symjit_ir::Exit::Unreachable);
        self.emitter.switch_to(chosen);

        let e = &mut self.emitter;
        let [start, limit, step, is_timed] = [start, limit, step, is_timed].map(|slot| e.get(slot));
        let zero = e.float(0.0);
        let one = e.float(1.0);
        let goes_up = e.builtin(Builtin::Less, &[zero, step]);
        e.set(passes, zero);
        let (each_time, exits) = e.begin_loop();
        let count = e.get(passes);
        let offset = e.builtin(Builtin::Multiply, &[count, step]);
        let time = e.builtin(Builtin::Add, &[start, offset]);
        let [up, down] =
            [[time, limit], [limit, time]].map(|args| move |e: &mut Emitter| e.builtin(Builtin::LessEqual, &args));
        let is_due = e.choose(goes_up, up, down);
        e.jump_unless(is_due, true, exits.done);
        let place = e.global(TIME);
        let next = e.builtin(Builtin::Add, &[count, one]);
        e.when(is_timed, |e| e.store(place, &[time]));
        e.set(passes, next);
        pass(self);
        self.emitter.end_loop(each_time);
        self.emitter.end_loop(each_run);
    }

    /// The start, the limit, the step, and whether `t` is set. A plain `run` gets one time.
    fn times(&mut self, Run { times, span }: &Run) -> [Val; 4] {
        let mut time = |index: usize, default: f64| match times.get(index) {
            Some(formula) => self.number(formula),
            None => self.emitter.float(default),
        };
        let start = time(0, 0.0);
        let stop = time(1, 0.0);
        let step = time(2, 1.0);
        let e = self.emitter.at(*span);
        e.builtin(Builtin::NonzeroStep, &[step]);
        let half = e.float(0.5);
        let slack = e.builtin(Builtin::Multiply, &[step, half]);
        [start, e.builtin(Builtin::Add, &[stop, slack]), step, e.bool(!times.is_empty())]
    }

    fn statements(&mut self, body: &[Stmt]) {
        body.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Stmt) {
        match statement {
            Stmt::Print(formula) | Stmt::Echo(formula) => {
                let number = self.number(formula);
                self.emitter.at(formula.span).helper("print", [number], print);
            }
            Stmt::Assign { name, update, value } => {
                let mut value = self.number(value);
                if let Some(builtin) = *update {
                    let old = self.variable(name);
                    value = self.emitter.at(name.span).builtin(builtin, &[old, value]);
                }
                self.emitter.probe(name.span, value);
                self.assign(&name.text, value);
            }
            Stmt::If { arm, otherwise } => self.if_statement(arm, otherwise, |this, body| this.statements(body)),
            Stmt::Loop(body) => {
                let (open, exits) = self.emitter.begin_loop();
                self.exits.push(exits.done);
                self.statements(body);
                self.exits.pop();
                self.emitter.end_loop(open);
            }
            Stmt::Exit { depth, condition } => {
                let target = self.exits[depth.map_or(0, |depth| depth + 1)];
                match condition {
                    Some((condition, sense)) => self.test(condition, !sense, target),
                    None => self.emitter.jump(target, &[]),
                }
            }
            Stmt::Runs(body, runs) if body.is_empty() => {
                let span = runs[0].span;
                let function = self.repetition.unwrap_or_else(|| self.define_repetition(span));
                self.runs(runs, |this| _ = this.emitter.at(span).call(function, &[]));
            }
            Stmt::Runs(body, runs) => self.runs(runs, |this| this.inner_pass(body)),
        }
    }
}
