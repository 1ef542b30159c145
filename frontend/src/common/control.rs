//! The shapes of control flow that the languages have in common.

use super::emit::Emitter;
use symjit_ir::{Block, Builtin, Kinds, Site, Val};

#[derive(Clone, Copy)]
pub struct LoopExits {
    pub next: Block,
    pub done: Block,
}

/// A loop whose body is being emitted.
pub struct OpenLoop {
    header: Block,
    site: Site,
    step: Step,
}

enum Step {
    None,
    Count { counter: Val, last: Val, skip: Val },
    Each(Pass),
}

/// One pass of a loop over a collection.
#[derive(Clone, Copy)]
pub struct Pass {
    collection: Val,
    position: Val,
    /// How many passes came before, if the loop counts them.
    count: Option<Val>,
}

impl Emitter {
    /// One of two values, each computed only on its own path.
    pub fn choose(
        &mut self,
        condition: Val,
        yes: impl FnOnce(&mut Emitter) -> Val,
        no: impl FnOnce(&mut Emitter) -> Val,
    ) -> Val {
        let (join, otherwise) = (self.new_join(Kinds::VALUE), self.branch(condition));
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

    /// True if control arrives here, and false if it arrives at `no`.
    pub fn arrival(&mut self, no: Block) -> Val {
        let (join, yes) = (self.new_join(Kinds::BOOL), self.bool(true));
        self.end_arm(join, yes, no);
        let no = self.bool(false);
        self.end_last_arm(join, no)
    }

    fn open_loop(&mut self) -> (Block, LoopExits) {
        let exits = LoopExits { next: self.new_block(), done: self.new_block() };
        self.loops().push(exits);
        (self.new_block(), exits)
    }

    /// A loop that only a jump to its `done` ends.
    pub fn begin_loop(&mut self) -> (OpenLoop, LoopExits) {
        let (header, exits) = self.open_loop();
        self.enter(header);
        (OpenLoop { header, site: self.site, step: Step::None }, exits)
    }

    /// Gives the counter. The test comes after the body, so the counter never passes `last`.
    pub fn begin_count(&mut self, first: Val, last: Val, skip: Val) -> (OpenLoop, Val) {
        let (header, exits) = self.open_loop();
        let start = self.builtin(Builtin::CountStart, &[first, last]);
        let has_passes = self.builtin(Builtin::LessEqual, &[start, last]);
        self.jump_unless(has_passes, true, exits.done);
        let counter = self.function.add_param(header, Kinds::WHOLE);
        self.jump(header, &[start]);
        self.switch_to(header);
        (OpenLoop { header, site: self.site, step: Step::Count { counter, last, skip } }, counter)
    }

    pub fn begin_each(&mut self, collection: Val, counts_passes: bool) -> (OpenLoop, Pass) {
        let (header, exits) = self.open_loop();
        let (version, zero) = (self.builtin(Builtin::EachVersion, &[collection]), self.int(0));
        let from = self.function.add_param(header, Kinds::NATURAL);
        let count = counts_passes.then(|| self.function.add_param(header, Kinds::NATURAL));
        self.jump(header, &[zero; 2][..1 + usize::from(counts_passes)]);
        self.switch_to(header);
        let position = self.builtin(Builtin::EachSeek, &[collection, from, version]);
        let end = self.builtin(Builtin::EachEnd, &[collection]);
        let has_item = self.builtin(Builtin::Less, &[position, end]);
        self.jump_unless(has_item, true, exits.done);
        let pass = Pass { collection, position, count };
        (OpenLoop { header, site: self.site, step: Step::Each(pass) }, pass)
    }

    /// The item of a list or string, or the key of a dict.
    pub fn item(&mut self, pass: Pass) -> Val {
        self.builtin(Builtin::EachItem, &[pass.collection, pass.position])
    }

    /// The index and item, or the key and value.
    pub fn entry(&mut self, Pass { collection, position, count }: Pass) -> [Val; 2] {
        let key = self.builtin(Builtin::EachKey, &[collection, position, count.unwrap_or(position)]);
        [key, self.builtin(Builtin::EachValue, &[collection, position])]
    }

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
            Step::Each(Pass { collection, position, count }) => {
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
