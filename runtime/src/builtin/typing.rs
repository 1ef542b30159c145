//! What the compiler must know about a builtin, beyond its Rust signature.
//!
//! A row of the table lists these facts after `=>`, as calls of the methods of [`Typing`]. What
//! would make inference wrong if it were left out is required: see [`Typing::check`].

use super::{Builtin, Effect};
use crate::Kinds;

/// Gives the kinds of a result from the kinds of the operands. No kinds means that the call fails.
/// Narrower operands must never give a wider result.
pub type KindRule = fn(&[Kinds]) -> Kinds;

/// The kinds of the first two operands for which compiled code has a fast path.
pub type Form = [Kinds; 2];

/// One of a builtin's operands, as far as it is of certain kinds.
#[derive(Clone, Copy)]
pub struct Operand {
    pub index: usize,
    pub kinds: Kinds,
}

impl Operand {
    /// The operands of a builtin with these parameters.
    pub(super) const fn all<const N: usize>(parameters: &[Kinds]) -> [Operand; N] {
        assert!(parameters.len() == N, "a row must name each parameter of its function");
        let mut operands = [Operand { index: 0, kinds: Kinds::NONE }; N];
        let mut index = 0;
        while index < N {
            operands[index] = Operand { index, kinds: parameters[index] };
            index += 1;
        }
        operands
    }

    pub(super) const fn only(self, kinds: Kinds) -> Operand {
        Operand { kinds, ..self }
    }
}

/// Where the values that a builtin gives or stores come from.
#[derive(Clone, Copy)]
pub enum Source {
    /// The operand itself.
    Whole(Operand),
    /// The items of a list, the values of a dict, or the characters of a string.
    Items(Operand),
    /// The keys of a dict, or the positions in a list or string.
    Keys(Operand),
    /// New values, which are neither lists, dicts nor records.
    New(Kinds),
    /// New Ints from 0 to 255. A list that gets no other items keeps each in a byte.
    Bytes,
    /// New plain data from outside the program. All its lists are in one group, and so are all its dicts.
    Data,
    /// New values whose kinds depend on those of the operands.
    Computed(KindRule),
}

/// One way in which values pass through a builtin.
#[derive(Clone, Copy)]
pub enum Flow {
    /// The result comes from this source, or from another that the builtin gives.
    Gives(Source),
    /// A list or dict that it gives is the operand, or holds the operand's items and keys.
    Shares(Operand),
    /// It adds items to a list, or values to a dict.
    StoresItems(Operand, Source),
    /// It adds keys to a dict.
    StoresKeys(Operand, Source),
}

/// How a builtin treats the positions and keys of the lists and dicts that values flow through.
/// Inference keeps a type for each position or key only as long as no builtin disturbs them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    /// It may read any item. If it writes or shares a list or dict, it may move items anywhere.
    Any,
    /// It touches only the item of its first operand that its second names.
    Keyed,
    /// It looks for its second operand among the keys of a dict, or goes through a list.
    Searching,
    /// What it shares keeps each item at its position or key.
    InPlace,
    /// It is like `Any`, and may also read the fields of objects.
    Fields,
    /// It is like `Any`, and may also move the head of an array.
    Shifting,
}

const MOST_FLOWS: usize = 2;

/// How a builtin's result, and the contents of its operands, follow from the operands.
#[derive(Clone, Copy)]
pub struct Typing {
    pub(super) rule: Option<KindRule>,
    flows: [Option<Flow>; MOST_FLOWS],
    adds_nothing: bool,
    pub access: Access,
    /// The likeliest form comes first.
    pub forms: &'static [Form],
    /// The least and the greatest Int that it can give.
    pub bounds: [i64; 2],
    /// The index of the operand that counts the items which it appends to its first.
    pub appended_count: Option<usize>,
    /// Whether one call may make a whole file's worth of new data, though its result does not show that.
    pub is_bulky: bool,
    /// The builtin that it is the unbounded twin of. They agree wherever neither an operand nor the result is a Long.
    pub(super) bounded: Option<Builtin>,
}

impl Typing {
    /// Says no more than the Rust signature does.
    pub(super) const PLAIN: Typing = Typing {
        rule: None,
        flows: [None; MOST_FLOWS],
        adds_nothing: false,
        access: Access::Any,
        forms: &[],
        bounds: [i64::MIN, i64::MAX],
        appended_count: None,
        is_bulky: false,
        bounded: None,
    };

    pub fn flows(&self) -> impl Iterator<Item = Flow> {
        self.flows.iter().flatten().copied()
    }

    /// Whether the result is just what the [`Flow::Gives`] among its flows say.
    pub fn passes_values_on(&self) -> bool {
        self.flows().any(|flow| matches!(flow, Flow::Gives(_)))
    }

    pub(super) const fn kinds(self, rule: KindRule) -> Typing {
        Typing { rule: Some(rule), ..self }
    }

    pub(super) const fn forms(self, forms: &'static [Form]) -> Typing {
        Typing { forms, ..self }
    }

    pub(super) const fn bounds(self, least: i64, greatest: i64) -> Typing {
        Typing { bounds: [least, greatest], ..self }
    }

    pub(super) const fn appends(self, count: Operand) -> Typing {
        Typing { appended_count: Some(count.index), ..self }
    }

    pub(super) const fn bulky(self) -> Typing {
        Typing { is_bulky: true, ..self }
    }

    pub(super) const fn widens(self, twin: Builtin) -> Typing {
        Typing { bounded: Some(twin), ..self }
    }

    pub(super) const fn gives(self, source: Source) -> Typing {
        self.with(Flow::Gives(source))
    }

    pub(super) const fn shares(self, operand: Operand) -> Typing {
        self.with(Flow::Shares(operand))
    }

    pub(super) const fn access(self, access: Access) -> Typing {
        Typing { access, ..self }
    }

    pub(super) const fn stores(self, collection: Operand, source: Source) -> Typing {
        self.with(Flow::StoresItems(collection, source))
    }

    pub(super) const fn stores_keys(self, dict: Operand, source: Source) -> Typing {
        self.with(Flow::StoresKeys(dict, source))
    }

    /// Says that it only removes, reorders or makes room.
    pub(super) const fn adds_nothing(self) -> Typing {
        Typing { adds_nothing: true, ..self }
    }

    const fn with(mut self, flow: Flow) -> Typing {
        let mut free = 0;
        while self.flows[free].is_some() {
            free += 1;
        }
        self.flows[free] = Some(flow);
        self
    }

    /// Stops the build if a row leaves out a flow that inference needs.
    pub(super) const fn check(self, effect: Effect, result: Kinds) -> Typing {
        let (mut explains_result, mut stores) = (false, false);
        let mut index = 0;
        while index < MOST_FLOWS {
            match self.flows[index] {
                Some(Flow::Gives(_) | Flow::Shares(_)) => explains_result = true,
                Some(Flow::StoresItems(target, _) | Flow::StoresKeys(target, _)) => {
                    assert!(target.index == 0, "a builtin may change only its first operand");
                    stores = true;
                }
                None => {}
            }
            index += 1;
        }
        let has_contents = result.meets(Kinds::LIST.or(Kinds::DICT).or(Kinds::RECORD));
        assert!(explains_result || !has_contents, "the row must say where its result comes from");
        match effect {
            Effect::Writes => assert!(stores != self.adds_nothing, "the row must say `stores` or `adds_nothing`"),
            Effect::Pure | Effect::World => assert!(!stores && !self.adds_nothing, "only a `Writes` row stores"),
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[should_panic(expected = "where its result comes from")]
    fn a_result_that_may_be_a_list_needs_a_flow() {
        Typing::PLAIN.check(Effect::Pure, Kinds::VALUE);
    }

    #[test]
    #[should_panic(expected = "`stores` or `adds_nothing`")]
    fn a_write_needs_a_flow() {
        Typing::PLAIN.check(Effect::Writes, Kinds::NULL);
    }

    #[test]
    #[should_panic(expected = "only a `Writes` row")]
    fn a_store_needs_its_effect() {
        let [list] = Operand::all(&[Kinds::LIST]);
        Typing::PLAIN.stores(list, Source::New(Kinds::STR)).check(Effect::Pure, Kinds::NULL);
    }
}
