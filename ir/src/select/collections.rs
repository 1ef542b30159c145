//! The typed forms of operations on lists and dicts.

use super::Selector;
use crate::{IntOp, Op, Place, Relation, Type, Val};
use symjit_runtime::{Builtin, Kinds};

impl Selector<'_, '_, '_> {
    pub(super) fn on_list(&mut self, builtin: Builtin, args: &[Val], ty: Type) -> Option<Val> {
        use Builtin::*;
        let (list, group) = (args[0], self.ty(args[0]).group.expand()?);
        let length = |this: &mut Self| this.push(Op::Load(Place::Length(group)), &[list], Kinds::NATURAL);
        let items = |this: &mut Self| this.push(Op::Load(Place::Items(group)), &[list], Kinds::INT);
        let item = |this: &mut Self, position| {
            let items = items(this);
            this.push(Op::Load(Place::Item(group)), &[items, position], ty)
        };
        let position = |this: &mut Self| {
            let length = length(this);
            this.push(Op::CheckIndex, &[args[1], length], Kinds::NATURAL)
        };
        Some(match builtin {
            Len | EachEnd => length(self),
            EachVersion => self.int(0),
            EachSeek | EachKey => args[1],
            EachNext => self.int_op_with(IntOp::Add, args[1], 1, Kinds::NATURAL),
            EachItem | EachValue => item(self, args[1]),
            Index => {
                let position = position(self);
                item(self, position)
            }
            SetIndex => {
                let (position, items) = (position(self), items(self));
                self.store(Place::Item(group), &[items, position, args[2]]);
                self.null()
            }
            ItemOrNull | SetPadded if !self.is_seldom_run => {
                let length = length(self);
                let is_inside = self.compare(Relation::Below, args[1], length);
                let plain = if builtin == SetPadded { SetIndex } else { Index };
                let held = if plain == Index { self.output.items_of(group) } else { ty };
                self.usually(is_inside, (builtin, args, ty), |this| {
                    this.on_list(plain, args, held).expect("lists have a typed form of it")
                })
            }
            Push if !self.is_seldom_run => {
                self.push(Op::Append(group), args, Kinds::NULL);
                self.null()
            }
            Pop => {
                let length = length(self);
                let has_item = self.compare_with(Relation::NotEqual, length, 0);
                self.guard(has_item, builtin, args);
                let last = self.int_op_with(IntOp::Subtract, length, 1, Kinds::NATURAL);
                let popped = item(self, last);
                self.store(Place::Length(group), &[list, last]);
                // The collector looks at a whole buffer, so the item would stay alive.
                if ty.kinds.meets(Kinds::HEAP) {
                    let args = [items(self), last, self.null()];
                    self.store(Place::Item(group), &args);
                }
                popped
            }
            Unpack => {
                let length = length(self);
                let fits = self.compare(Relation::Equal, length, args[1]);
                self.guard(fits, builtin, args);
                list
            }
            _ => return None,
        })
    }

    pub(super) fn on_dict(&mut self, builtin: Builtin, args: &[Val]) -> Option<Val> {
        match builtin {
            Builtin::Len => Some(self.push(Op::Load(Place::DictLength), args, Kinds::NATURAL)),
            Builtin::EachNext => Some(self.int_op_with(IntOp::Add, args[1], 1, Kinds::NATURAL)),
            _ => None,
        }
    }
}
