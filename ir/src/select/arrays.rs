//! The typed forms of operations on arrays.

use super::Selection;
use super::forms::Call;
use crate::{Group, IntOp, Layout, Literal, Op, Place, Relation, Val};
use symjit_runtime::{Array, Builtin, Kinds};

/// A list, and the group that says how its items are stored.
#[derive(Clone, Copy)]
struct List {
    value: Val,
    group: Group,
}

impl Selection<'_, '_, '_> {
    pub(super) fn on_array(&mut self, group: Group, call @ Call { builtin, args, .. }: Call) -> Option<Val> {
        use Builtin::*;
        let list = List { value: args[0], group };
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
            Remove if !self.is_seldom_run && self.constant(args[1]) == Some(Literal::Int(0)) => self.shift(list, call),
            Find | Contains if !self.is_seldom_run => return self.search(list, call),
            Unpack => {
                let length = self.length(list);
                let fits = self.compare(Relation::Equal, length, args[1]);
                self.guard(fits, call);
                list.value
            }
            _ => return None,
        })
    }

    fn length(&mut self, list: List) -> Val {
        self.emit(Op::Load(Place::Length(list.group)), &[list.value])
    }

    fn head(&mut self, list: List) -> Val {
        self.emit(Op::Load(Place::Head(list.group)), &[list.value])
    }

    fn position(&mut self, list: List, index: Val) -> Val {
        let length = self.length(list);
        self.emit(Op::CheckIndex, &[index, length])
    }

    fn load_item(&mut self, list: List, position: Val) -> Val {
        let address = self.address(list, position);
        self.emit(Op::Load(Place::Item(list.group)), &address)
    }

    /// The operands that locate the item at a position.
    fn address(&mut self, list: List, mut position: Val) -> [Val; 2] {
        if self.numbering.tables.groups[list.group].layout == Layout::Queue {
            let head = self.head(list);
            position = self.int_op(IntOp::Add, head, position);
        }
        [self.emit(Op::Load(Place::Items(list.group)), &[list.value]), position]
    }

    fn index(&mut self, list: List, index: Val) -> Val {
        let position = self.position(list, index);
        self.load_item(list, position)
    }

    fn set_index(&mut self, list: List, index: Val, value: Val) -> Val {
        let position = self.position(list, index);
        let [items, position] = self.address(list, position);
        self.store(Place::Item(list.group), &[items, position, value]);
        self.null()
    }

    /// Compares an item with each of the list's in turn, unless that would take a call for each.
    fn search(&mut self, list: List, Call { builtin, args, ty }: Call) -> Option<Val> {
        let (items, wanted) = (self.numbering.tables.groups[list.group].items, self.ty(args[1]));
        let is_plain =
            wanted.kinds.only_tag().is_some() && !wanted.kinds.meets(Kinds::LIST | Kinds::DICT | Kinds::LONG);
        if items.is_never() || !(is_plain || [items, wanted].iter().all(|&ty| self.flat_tuple(ty).is_some())) {
            return None;
        }
        let (join, header, zero) = (self.new_join(ty), self.new_block(), self.int(0));
        let position = self.function.add_param(header, Kinds::NATURAL);
        self.jump(header, &[zero]);
        self.switch_to(header);
        let length = self.length(list);
        let has_item = self.compare(Relation::Less, position, length);
        let at_end = self.branch(has_item);
        let item = self.load_item(list, position);
        let is_equal = self.are_equal(item, args[1]);
        let is_other = self.branch(is_equal);
        let found = if builtin == Builtin::Find { position } else { self.bool(true) };
        self.end_arm(join, found, is_other);
        let next = self.int_op_with(IntOp::Add, position, 1);
        let next = self.refine(next, Kinds::NATURAL);
        self.jump(header, &[next]);
        self.switch_to(at_end);
        let missing = if builtin == Builtin::Find { self.int(-1) } else { self.bool(false) };
        Some(self.end_last_arm(join, missing))
    }

    fn pop(&mut self, list: List, call: Call) -> Val {
        let length = self.length(list);
        let has_item = self.compare_with(Relation::NotEqual, length, 0);
        self.guard(has_item, call);
        let last = self.shorten(list, length);
        self.take_item(list, last)
    }

    /// Removes the first item by moving the head, unless it is time for the builtin to move the items.
    fn shift(&mut self, list: List, call: Call) -> Val {
        let (length, head) = (self.length(list), self.head(list));
        let has_item = self.compare_with(Relation::NotEqual, length, 0);
        self.guard(has_item, call);
        let limit = self.int_op_with(IntOp::Add, length, Array::HEAD_SLACK as i64);
        let is_near_front = self.compare(Relation::Less, head, limit);
        self.fast_path(is_near_front, call, |this| {
            this.shorten(list, length);
            let zero = this.int(0);
            let first = this.take_item(list, zero);
            let next = this.int_op_with(IntOp::Add, head, 1);
            let next = this.refine(next, Kinds::NATURAL);
            this.store(Place::Head(list.group), &[list.value, next]);
            first
        })
    }

    /// Takes one from a length that is not zero, and gives the new one.
    fn shorten(&mut self, list: List, length: Val) -> Val {
        let shorter = self.int_op_with(IntOp::Subtract, length, 1);
        let shorter = self.refine(shorter, Kinds::NATURAL);
        self.store(Place::Length(list.group), &[list.value, shorter]);
        shorter
    }

    /// Loads an item that is leaving its list.
    fn take_item(&mut self, list: List, position: Val) -> Val {
        let address = self.address(list, position);
        let item = self.emit(Op::Load(Place::Item(list.group)), &address);
        // The collector looks at a whole buffer, so the item would stay alive.
        if self.kinds(item).meets(Kinds::HEAP) {
            self.emit(Op::Vacate(list.group), &address);
        }
        item
    }
}
