//! How values move into and out of lists and dicts: by literals, and by the flows that each builtin
//! declares.

use super::containers::{Container, Label, Uses};
use super::lattice::Fact;
use super::{Inference, Task};
use crate::{Constant, Function, Literal, Tables, Val};
use smallvec::SmallVec;
use symjit_runtime::{Access, Builtin, Effect, Flow, Kinds, Operand, Source};

/// A call of a builtin that is being evaluated.
#[derive(Clone, Copy)]
struct Call<'a> {
    task: Task,
    access: Access,
    args: &'a [Fact],
    /// The second operand, if it is a constant.
    key: Option<Literal>,
}

/// The label of a key that is a constant string.
pub fn label_of_key(key: Literal, tables: &Tables) -> Option<Label> {
    let Literal::Heap(constant) = key else { return None };
    matches!(tables.constants[constant], Constant::Text(_)).then_some(Label::Key(constant))
}

/// The label of an index that is a constant, among `len` items.
pub fn label_of_index(index: Literal, len: usize) -> Option<Label> {
    let Literal::Int(index) = index else { return None };
    u32::try_from(if index < 0 { index + len as i64 } else { index }).ok().map(Label::Position)
}

/// The labels of a dict literal, whose operands are its keys and values in turn.
pub fn labels_of_literal(function: &Function, args: &[Val], tables: &Tables) -> Option<Vec<Label>> {
    args.iter().step_by(2).map(|&key| label_of_key(function.literal(key)?, tables)).collect()
}

impl Inference<'_> {
    /// `known` is what this instruction has given so far, here and below.
    pub(super) fn list_literal(&mut self, items: &[Fact], known: Fact) -> Fact {
        let labels = (0..items.len() as u32).map(Label::Position);
        let is_short = (1..=self.limits().longest_tuple).contains(&items.len());
        let new = || self.lattice.container(Kinds::LIST, is_short.then(|| labels.clone().collect()));
        let container = known.lists.expand().unwrap_or_else(new);
        labels.zip(items).for_each(|(label, &item)| self.lattice.write_item(container, Some(label), item));
        Fact { lists: container.into(), ..Kinds::LIST.into() }
    }

    pub(super) fn dict_literal(&mut self, labels: Vec<Label>, args: &[Fact], known: Fact) -> Fact {
        let is_short = labels.len() <= self.limits().most_struct_keys;
        let new = || self.lattice.container(Kinds::DICT, is_short.then(|| labels.clone()));
        let container = known.dicts.expand().unwrap_or_else(new);
        for (label, &[key, value]) in labels.into_iter().zip(args.as_chunks().0) {
            self.lattice.write(self.lattice.contents(container).keys, key);
            self.lattice.write_item(container, Some(label), value);
        }
        Fact { dicts: container.into(), ..Kinds::DICT.into() }
    }

    /// What a call of a builtin gives.
    pub(super) fn builtin(&mut self, builtin: Builtin, args: &[Fact], key: Option<Literal>, task: Task) -> Fact {
        let declaration = builtin.declaration();
        let kinds = declaration.result_on(&kinds_of(args));
        if kinds.is_empty() {
            return Fact::default();
        }
        let call = Call { task, access: declaration.typing.access, args, key };
        self.note_uses(builtin, call);
        let mut result = Fact::from(kinds.when(!declaration.typing.passes_values_on()));
        for flow in declaration.typing.flows() {
            match flow {
                Flow::Gives(source) => {
                    let given = self.source(source, call).only(kinds);
                    result = self.lattice.join(result, given);
                }
                Flow::Shares(operand) => {
                    let shared = part(args, operand).only(kinds & (Kinds::LIST | Kinds::DICT));
                    if call.access != Access::InPlace {
                        shared.collections().for_each(|container| self.lattice.make_uniform(container));
                    }
                    result = self.lattice.join(result, shared);
                }
                Flow::StoresItems(target, Source::Bytes) => {
                    part(args, target).collections().for_each(|container| self.lattice.write_bytes(container));
                }
                Flow::StoresItems(target, source) => {
                    let items = self.source(source, call);
                    for (container, label) in self.items_reached(target, call) {
                        self.lattice.write_item(container, label, items);
                    }
                }
                Flow::StoresKeys(target, source) => {
                    let keys = self.source(source, call);
                    let dicts = part(args, target).dicts.expand();
                    dicts.inspect(|&dicts| self.lattice.write(self.lattice.contents(dicts).keys, keys));
                }
            }
        }
        result
    }

    /// Notes what a call does with its lists and dicts, apart from moving values.
    fn note_uses(&mut self, builtin: Builtin, call @ Call { access, args, .. }: Call) {
        let declaration = builtin.declaration();
        let compares_identity = builtin == Builtin::Identical;
        let writes = declaration.effect == Effect::Writes;
        for container in args.iter().take(if compares_identity { 2 } else { 1 }).flat_map(|arg| arg.collections()) {
            let mut uses = Uses::empty();
            uses.set(Uses::TOLD_APART, writes || compares_identity);
            uses.set(Uses::SHIFTED, access == Access::Shifting);
            if access == Access::Searching {
                let is_dict = self.lattice.contents(container).kinds == Kinds::DICT;
                uses |= if is_dict && self.label(container, call).is_some() { Uses::PICKED } else { Uses::SCANNED };
            }
            self.lattice.note(container, uses);
            if writes && access != Access::Keyed {
                self.lattice.make_uniform(container);
            }
        }
    }

    /// The part of a container that the second operand names.
    fn label(&self, container: Container, call: Call) -> Option<Label> {
        let contents = self.lattice.contents(container);
        match contents.kinds {
            Kinds::LIST => label_of_index(call.key?, contents.parts.as_ref()?.cells.len()),
            _ => label_of_key(call.key?, &self.program.tables),
        }
    }

    /// The containers in which a call reaches items, each with the label of the only part that it can.
    fn items_reached(&self, operand: Operand, call: Call) -> SmallVec<[(Container, Option<Label>); 2]> {
        let is_keyed = call.access == Access::Keyed;
        let misses_lists = is_keyed && !call.args[1].kinds.meets(Kinds::WHOLE);
        let collection = part(call.args, operand).only(Kinds::ANY - Kinds::LIST.when(misses_lists));
        collection.collections().map(|it| (it, self.label(it, call).filter(|_| is_keyed))).collect()
    }

    /// Plain data, whose lists and dicts hold more of the same. The runtime makes those as arrays of tagged values
    /// and as hash tables, which is how such a mixture is laid out.
    fn outside_data(&mut self) -> Fact {
        *self.outside_data.get_or_insert_with(|| {
            let [lists, dicts] = [Kinds::LIST, Kinds::DICT].map(|kinds| self.lattice.container(kinds, None));
            let data = Fact { lists: lists.into(), dicts: dicts.into(), ..Kinds::DATA.into() };
            data.collections().for_each(|container| self.lattice.write_item(container, None, data));
            self.lattice.write(self.lattice.contents(dicts).keys, data);
            data
        })
    }

    fn source(&mut self, source: Source, call @ Call { args, task, .. }: Call) -> Fact {
        match source {
            Source::Whole(operand) => part(args, operand),
            Source::New(kinds) => kinds.into(),
            Source::Bytes => Kinds::NATURAL.into(),
            Source::Data => self.outside_data(),
            Source::Computed(rule) => rule(&kinds_of(args)).into(),
            Source::Items(operand) => {
                let has_letters = call.access != Access::Keyed || args[1].kinds.meets(Kinds::WHOLE);
                let letters = Fact::from(part(args, operand).kinds & Kinds::STR.when(has_letters));
                self.items_reached(operand, call).into_iter().fold(letters, |known, (container, label)| {
                    let held = self.lattice.read_item(container, label, task);
                    self.lattice.join(known, held)
                })
            }
            Source::Keys(operand) => {
                let collection = part(args, operand);
                let positions = Kinds::NATURAL.when(collection.kinds.meets(Kinds::SEQUENCE));
                let keys = collection.dicts.map(|dicts| self.lattice.read(self.lattice.contents(dicts).keys, task));
                self.lattice.join(positions.into(), keys.unwrap_or_default())
            }
        }
    }
}

fn part(args: &[Fact], operand: Operand) -> Fact {
    args[operand.index].only(operand.kinds)
}

fn kinds_of(args: &[Fact]) -> SmallVec<[Kinds; 4]> {
    args.iter().map(|arg| arg.kinds).collect()
}
