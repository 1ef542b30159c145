//! The rule that code treats each list and dict as the layout that its group has.

use super::{Rule, Verdict, Verifier};
use crate::typing::result_kinds;
use crate::{Group, Inst, Layout, Op, Place, Type, Val};
use symjit_runtime::{Access, Builtin, Effect, Flow, Kinds, Source};

impl Verifier<'_> {
    pub(super) fn layouts(&self, value: Val, inst: &Inst) -> Verdict {
        let fits_kind = |kinds, group: Option<Group>| group.is_none_or(|group| self.kinds_in(group) == kinds);
        let is_sorted =
            fits_kind(Kinds::LIST, inst.ty.lists.expand()) && fits_kind(Kinds::DICT, inst.ty.dicts.expand());
        let fits = match inst.op {
            Op::Store(Place::Item(group)) | Op::Append(group) if self.is_bytes(group) => false,
            Op::NewList if inst.ty.groups().any(|group| self.is_bytes(group)) => inst.args.is_empty(),
            Op::Load(place) | Op::Store(place) => self.has_place(place, inst),
            Op::Append(group) | Op::Vacate(group) => self.is_array(group),
            Op::NewList | Op::NewDict => !self.has_fields(inst.ty),
            Op::Builtin(builtin) => self.can_take(builtin, inst),
            _ => true,
        };
        self.require(is_sorted && fits, Rule::Layout, format_args!("{value} does not fit the layout of its group"))
    }

    fn layout(&self, group: Group) -> Layout {
        self.program.tables.groups[group].layout
    }

    fn kinds_in(&self, group: Group) -> Kinds {
        match self.layout(group) {
            Layout::Array | Layout::Queue => Kinds::LIST,
            Layout::HashTable { .. } => Kinds::DICT,
            Layout::Record(shape) => self.program.tables.shapes[shape].kinds(),
        }
    }

    fn is_array(&self, group: Group) -> bool {
        matches!(self.layout(group), Layout::Array | Layout::Queue)
    }

    fn is_bytes(&self, group: Group) -> bool {
        self.program.tables.groups[group].is_bytes
    }

    fn has_fields(&self, ty: Type) -> bool {
        ty.groups().any(|group| matches!(self.layout(group), Layout::Record(_)))
    }

    fn has_place(&self, place: Place, inst: &Inst) -> bool {
        let Some(group) = place.group() else { return true };
        match (place, self.layout(group)) {
            (Place::Head(_), layout) => layout == Layout::Queue,
            (Place::Length(_) | Place::Items(_) | Place::Item(_), _) => self.is_array(group),
            (Place::Key(_), Layout::HashTable { keys }) => !keys.kinds.meets(Kinds::LIST | Kinds::DICT),
            (Place::Entry(_), Layout::HashTable { keys }) => {
                let key = self.function[inst.args[1]].ty.kinds;
                key.tags().count() <= 1 && !(key.meets(Kinds::INT) && keys.kinds.meets(Kinds::FLOAT | Kinds::LONG))
            }
            (_, layout) => matches!(layout, Layout::HashTable { .. }),
        }
    }

    /// Only a builtin that leaves each item in its place may change or share a tuple or a struct, and
    /// only a queue may have its head moved. Bytes get only bytes. A call that must fail does none of this.
    fn can_take(&self, builtin: Builtin, inst: &Inst) -> bool {
        let (declaration, operands) = (builtin.declaration(), self.function.types_of(&inst.args));
        let (access, kinds) = (declaration.typing.access, result_kinds(builtin, &operands));
        let shares_fields = |flow| matches!(flow, Flow::Shares(it) if self.has_fields(operands[it.index].only(kinds)));
        let Some(&first) = operands.first().filter(|_| !kinds.is_empty()) else { return true };
        let is_reshaped = declaration.effect == Effect::Writes && access != Access::Keyed;
        let is_shifted = access == Access::Shifting;
        let stores_others = |flow| matches!(flow, Flow::StoresItems(_, source) if !matches!(source, Source::Bytes));
        let may_widen = declaration.typing.flows().any(stores_others) && first.groups().any(|it| self.is_bytes(it));
        let misses_lists = access == Access::Keyed && !operands[1].kinds.meets(Kinds::WHOLE);
        !(is_reshaped && self.has_fields(first))
            && (!may_widen || misses_lists)
            && (access == Access::InPlace || !declaration.typing.flows().any(shares_fields))
            && (!is_shifted || first.lists.expand().is_none_or(|group| self.layout(group) == Layout::Queue))
    }
}
