//! The shapes of control flow that the languages have in common.

use super::emit::Emitter;
use symjit_ir::{Block, Builtin, Kinds, Site, Val};

/// The blocks that `continue` and `break` jump to.
#[derive(Clone, Copy)]
pub struct LoopExits {
    pub next: Block,
    pub done: Block,
}

/// A loop whose body is being emitted. [`Emitter::end_loop`] closes it.
pub struct OpenLoop {
    header: Block,
    site: Site,
    step: Step,
}

/// How a loop advances at the end of its body.
enum Step {
    None,
    Count { counter: Val, last: Val, skip: Val },
    Each(Iteration),
}

/// The position of a loop over a collection, during one iteration.
#[derive(Clone, Copy)]
pub struct Iteration {
    collection: Val,
    position: Val,
    /// The number of earlier iterations, if the loop counts them.
    count: Option<Val>,
}

impl Emitter {
    /// Emits a conditional expression. Each of the two values is computed only on its own path.
    pub fn choose(
        &mut self,
        condition: Val,
        yes: impl FnOnce(&mut Emitter) -> Val,
        no: impl FnOnce(&mut Emitter) -> Val,
    ) -> Val {
        let join = self.new_join(Kinds::VALUE);
        let otherwise = self.branch(condition);
        let value = yes(self);
        self.end_arm(join, value, otherwise);
        let value = no(self);
        self.end_last_arm(join, value)
    }

    /// Emits code that runs only if `condition` holds.
    pub fn when(&mut self, condition: Val, then: impl FnOnce(&mut Emitter)) {
        let after = self.new_block();
        self.jump_unless(condition, true, after);
        then(self);
        self.enter(after);
    }

    /// Turns control flow into a Bool, which is true on the current path and false on the paths that jump to `no`.
    pub fn materialise_bool(&mut self, no: Block) -> Val {
        let join = self.new_join(Kinds::BOOL);
        let yes = self.bool(true);
        self.end_arm(join, yes, no);
        let no = self.bool(false);
        self.end_last_arm(join, no)
    }

    fn open_loop(&mut self) -> (Block, LoopExits) {
        let exits = LoopExits { next: self.new_block(), done: self.new_block() };
        self.loops().push(exits);
        (self.new_block(), exits)
    }

    /// Opens a loop with no test of its own. Only a jump to its `done` block ends it.
    pub fn begin_loop(&mut self) -> (OpenLoop, LoopExits) {
        let (header, exits) = self.open_loop();
        self.enter(header);
        (OpenLoop { header, site: self.site, step: Step::None }, exits)
    }

    /// Opens a loop from `first` to `last` that leaves out `skip` numbers at each step, and returns
    /// its counter. The test comes after the body, so the counter never passes `last` and cannot
    /// overflow.
    pub fn begin_count(&mut self, first: Val, last: Val, skip: Val) -> (OpenLoop, Val) {
        let (header, exits) = self.open_loop();
        let start = self.builtin(Builtin::CountStart, &[first, last]);
        let has_passes = self.builtin(Builtin::LessEqual, &[start, last]);
        self.jump_unless(has_passes, true, exits.done);
        let counter = self.function.add_param(header, Kinds::WHOLE);
        self.jump(header, &[start]);
        self.switch_to(header);
        // The counter is a Long if either bound is, and an unbounded `+` makes an Int of one that fits.
        let shown = if self.dialect.is_unbounded { self.builtin(Builtin::Plus, &[counter]) } else { counter };
        (OpenLoop { header, site: self.site, step: Step::Count { counter, last, skip } }, shown)
    }

    /// Opens a loop over a list, string or dict. [`Emitter::entry`] needs `counts_iterations` to give an index.
    pub fn begin_each(&mut self, collection: Val, counts_iterations: bool) -> (OpenLoop, Iteration) {
        let (header, exits) = self.open_loop();
        let version = self.builtin(Builtin::EachVersion, &[collection]);
        let zero = self.int(0);
        let from = self.function.add_param(header, Kinds::NATURAL);
        let count = counts_iterations.then(|| self.function.add_param(header, Kinds::NATURAL));
        let initial: &[Val] = if counts_iterations { &[zero, zero] } else { &[zero] };
        self.jump(header, initial);
        self.switch_to(header);
        let position = self.builtin(Builtin::EachSeek, &[collection, from, version]);
        let end = self.builtin(Builtin::EachEnd, &[collection]);
        let has_item = self.builtin(Builtin::Less, &[position, end]);
        self.jump_unless(has_item, true, exits.done);
        let pass = Iteration { collection, position, count };
        (OpenLoop { header, site: self.site, step: Step::Each(pass) }, pass)
    }

    /// Returns the current item of a list or string, or the current key of a dict.
    pub fn item(&mut self, pass: Iteration) -> Val {
        self.builtin(Builtin::EachItem, &[pass.collection, pass.position])
    }

    /// Returns the current index and item, or the current key and value.
    pub fn entry(&mut self, Iteration { collection, position, count }: Iteration) -> [Val; 2] {
        let key = self.builtin(Builtin::EachKey, &[collection, position, count.unwrap_or(position)]);
        [key, self.builtin(Builtin::EachValue, &[collection, position])]
    }

    /// Emits the step and the jump back, and continues after the loop.
    pub fn end_loop(&mut self, OpenLoop { header, site, step }: OpenLoop) {
        let exits = self.loops().pop().expect("a loop is open");
        self.enter(exits.next);
        self.site = site;
        let mut args = Vec::new();
        match step {
            Step::None => {}
            Step::Count { counter, last, skip } => {
                let is_done = self.builtin(Builtin::CountDone, &[counter, last, skip]);
                self.jump_unless(is_done, false, exits.done);
                args.push(self.builtin(Builtin::CountNext, &[counter, skip]));
            }
            Step::Each(Iteration { collection, position, count }) => {
                args.push(self.builtin(Builtin::EachNext, &[collection, position]));
                if let Some(count) = count {
                    let no_skip = self.int(0);
                    args.push(self.builtin(Builtin::CountNext, &[count, no_skip]));
                }
            }
        }
        self.jump(header, &args);
        self.switch_to(exits.done);
    }
}
