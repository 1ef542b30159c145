//! The typed forms of operations on lists and dicts.

use super::Selection;
use super::forms::Call;
use crate::{Group, IntOp, Op, Place, Relation, Val};
use symjit_runtime::{Builtin, Kinds};

/// A list, and the group that says how its items are stored.
#[derive(Clone, Copy)]
struct List {
    value: Val,
    group: Group,
}

impl Selection<'_, '_, '_> {
    pub(super) fn on_list(&mut self, call @ Call { builtin, args, .. }: Call) -> Option<Val> {
        use Builtin::*;
        let list = List { value: args[0], group: self.ty(args[0]).group.expand()? };
        Some(match builtin {
            Len | EachEnd => self.length(list),
            EachVersion => self.int(0),
            EachSeek | EachKey => args[1],
            EachNext => self.int_op_with(IntOp::Add, args[1], 1),
            EachItem | EachValue => self.load_item(list, args[1]),
            Index => self.index(list, args[1]),
            SetIndex => self.set_index(list, args[1], args[2]),
            ItemOrNull | SetPadded if !self.is_seldom_run => {
                let length = self.length(list);
                let is_inside = self.compare(Relation::Below, args[1], length);
                self.fast_path(is_inside, call, |this| match builtin {
                    SetPadded => this.set_index(list, args[1], args[2]),
                    _ => this.index(list, args[1]),
                })
            }
            Push if !self.is_seldom_run => {
                self.emit(Op::Append(list.group), args);
                self.null()
            }
            Pop => self.pop(list, call),
            Unpack => {
                let length = self.length(list);
                let fits = self.compare(Relation::Equal, length, args[1]);
                self.guard(fits, call);
                list.value
            }
            _ => return None,
        })
    }

    pub(super) fn on_dict(&mut self, Call { builtin, args, .. }: Call) -> Option<Val> {
        match builtin {
            Builtin::Len => Some(self.emit(Op::Load(Place::DictLength), args)),
            Builtin::EachNext => Some(self.int_op_with(IntOp::Add, args[1], 1)),
            _ => None,
        }
    }

    fn length(&mut self, list: List) -> Val {
        self.emit(Op::Load(Place::Length(list.group)), &[list.value])
    }

    fn items(&mut self, list: List) -> Val {
        self.emit(Op::Load(Place::Items(list.group)), &[list.value])
    }

    fn position(&mut self, list: List, index: Val) -> Val {
        let length = self.length(list);
        self.emit(Op::CheckIndex, &[index, length])
    }

    fn load_item(&mut self, list: List, position: Val) -> Val {
        let items = self.items(list);
        self.emit(Op::Load(Place::Item(list.group)), &[items, position])
    }

    fn index(&mut self, list: List, index: Val) -> Val {
        let position = self.position(list, index);
        self.load_item(list, position)
    }

    fn set_index(&mut self, list: List, index: Val, value: Val) -> Val {
        let position = self.position(list, index);
        let items = self.items(list);
        self.store(Place::Item(list.group), &[items, position, value]);
        self.null()
    }

    fn pop(&mut self, list: List, call: Call) -> Val {
        let length = self.length(list);
        let has_item = self.compare_with(Relation::NotEqual, length, 0);
        self.guard(has_item, call);
        let last = self.int_op_with(IntOp::Subtract, length, 1);
        let last = self.refine(last, Kinds::NATURAL);
        let popped = self.load_item(list, last);
        self.store(Place::Length(list.group), &[list.value, last]);
        // The collector looks at a whole buffer, so the item would stay alive.
        if self.kinds(popped).meets(Kinds::HEAP) {
            let items = self.items(list);
            self.emit(Op::Vacate(list.group), &[items, last]);
        }
        popped
    }
}
