//! Loads, stores, the write barrier and inline allocation.

use super::Lowering;
use super::values::Held;
use crate::symbol::words;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{InstBuilder, StackSlotData, StackSlotKind, Value};
use smallvec::smallvec;
use symjit_ir::{EntityRef, EntitySet, Function, Group, Kinds, Layout, Op, Place, RecordLayout, Rep, ShapeId, Val};
use symjit_runtime::Storage;
use symjit_runtime::native::{Helper, layout};

/// The size of a machine word, in bytes.
pub(super) const WORD: usize = size_of::<u64>();
/// A slot has room for a tagged value.
const SLOT_SIZE: u32 = 2 * WORD as u32;

pub fn growing_lists(function: &Function) -> EntitySet<Val> {
    let mut lists = EntitySet::new();
    let appends = function.values.values().filter(|inst| matches!(inst.op, Op::Append(_)));
    lists.extend(appends.map(|inst| function.unrefined(inst.args[0])));
    lists
}

impl Lowering<'_> {
    fn rep_at(&self, place: Place) -> Rep {
        self.context.program.tables.type_at(place, self.function).rep()
    }

    fn storage_of(&self, group: Group) -> Storage {
        self.context.program.tables.groups[group].storage()
    }

    fn item_address(&mut self, group: Group, items: Value, position: Value) -> Value {
        let width = self.storage_of(group).width();
        let offset = self.e.ins().ishl_imm_s(position, i64::from(width.trailing_zeros()));
        self.e.ins().iadd(items, offset)
    }

    fn address(&mut self, place: Place, args: &[Val]) -> (Value, usize) {
        let offset = match place {
            Place::Slot(slot) => {
                let data = StackSlotData::new(StackSlotKind::ExplicitSlot, SLOT_SIZE, WORD.ilog2() as u8);
                let slot = *self.slots[slot].get_or_insert_with(|| self.e.create_sized_stack_slot(data));
                return (self.e.ins().stack_addr(I64, slot, 0), 0);
            }
            Place::Global(global) => return (self.e.runtime(), layout::of_static(global.index())),
            Place::Item(group) => {
                let (items, position) = (self.word(args[0], Rep::Int), self.word(args[1], Rep::Int));
                return (self.item_address(group, items, position), 0);
            }
            Place::Field(shape, index) => self.context.layouts[shape].offsets[index as usize],
            Place::Length(_) => layout::LIST_LEN,
            Place::Items(_) => layout::LIST_ITEMS,
            Place::Head(_) => layout::EXTRA,
            _ => unreachable!("{place:?} is part of a hash table"),
        };
        (self.word(args[0], Rep::Pointer), offset)
    }

    pub(super) fn load(&mut self, place: Place, args: &[Val]) -> Held {
        let kinds = self.context.program.tables.type_at(place, self.function).kinds;
        if place.follows_keys() || matches!(place, Place::Value(_)) {
            return self.load_from_table(place, args, kinds);
        }
        let ((base, offset), rep) = (self.address(place, args), Rep::of(kinds));
        let narrow = match place {
            Place::Head(_) => Some(I32),
            Place::Item(group) => (self.storage_of(group) == Storage::Bytes).then_some(I8),
            _ => None,
        };
        if let Some(ty) = narrow {
            return Held { rep, words: smallvec![self.e.load_unsigned(ty, base, offset)], kinds };
        }
        let words = words(rep).iter().enumerate().map(|(index, &ty)| self.e.load(ty, base, offset + WORD * index));
        Held { rep, words: words.collect(), kinds }
    }

    fn write(&mut self, place: Place, value: Val, (base, offset): (Value, usize)) {
        for (index, word) in self.words(value, self.rep_at(place)).into_iter().enumerate() {
            self.e.store(word, base, offset + WORD * index);
        }
    }

    pub(super) fn store(&mut self, place: Place, args: &[Val]) {
        if let Place::Value(_) = place {
            return self.store_in_table(args);
        }
        let (value, address) = (args[args.len() - 1], self.address(place, args));
        if let Place::Head(_) = place {
            let head = self.word(value, Rep::Int);
            let head = self.e.ins().ireduce(I32, head);
            return self.e.store(head, address.0, address.1);
        }
        self.write(place, value, address);
        match place {
            Place::Field(..) if self.newest != Some(self.function.unrefined(args[0])) => self.barrier(address.0, value),
            Place::Item(_) => {
                let items = self.word(args[0], Rep::Int);
                self.item_barrier(items, value);
            }
            _ => {}
        }
    }

    /// Zero is NULL as a pointer, and Unset as a tag, so the collector finds nothing in either.
    pub(super) fn vacate(&mut self, group: Group, args: &[Val]) {
        let (base, offset) = self.address(Place::Item(group), args);
        let zero = self.e.int(0);
        self.e.store(zero, base, offset);
    }

    pub(super) fn item_barrier(&mut self, items: Value, value: Val) {
        let buffer = self.e.ins().iadd_imm_s(items, -(layout::HEADER_SIZE as i64));
        self.barrier(buffer, value);
    }

    /// The write barrier, after `value` has been stored in `cell`.
    fn barrier(&mut self, cell: Value, value: Val) {
        let is_constant = self.function.literal(value).is_some();
        if self.function[value].ty.kinds.meets(Kinds::HEAP) && !is_constant {
            let is_watched = self.e.load(I8, cell, layout::WATCHED);
            let usual = self.e.branch_off(is_watched, true);
            self.helper(Helper::Remember, &[cell]);
            self.e.jump(usual, &[]);
            self.e.switch_to_block(usual);
        }
    }

    /// Allocates, inline if the code runs often. The cell must be complete before anything else can allocate or fail.
    pub(super) fn allocate(&mut self, size: usize, header: u64) -> Value {
        let slow = |this: &mut Self| {
            let args = [this.e.int(size as i64), this.e.int(header as i64)];
            let cell = this.helper(Helper::Allocate, &args);
            this.unwind_if(cell, false);
            cell
        };
        let is_worth_inlining = !self.context.heat.runs_seldom(self.id, self.block);
        let Some((supply, step)) = layout::supply_for(size).filter(|_| is_worth_inlining) else { return slow(self) };
        let [cursor_at, limit_at, list_at] =
            [layout::SUPPLY_CURSOR, layout::SUPPLY_LIMIT, layout::SUPPLY_FREE_LIST].map(|field| supply + field);
        let runtime = self.e.runtime();
        let (cursor, limit) = (self.e.load(I64, runtime, cursor_at), self.e.load(I64, runtime, limit_at));
        let has_room = self.e.ins().icmp(IntCC::NotEqual, cursor, limit);
        let bump = |this: &mut Self| {
            let next = this.e.ins().iadd_imm_s(cursor, step as i64);
            this.e.store(next, runtime, cursor_at);
            this.with_header(cursor, header)
        };
        let from_list = |this: &mut Self| {
            let cell = this.e.load_runtime(I64, list_at);
            let unlink = |this: &mut Self| {
                let next = this.e.load(I64, cell, 0);
                this.e.store_runtime(next, list_at);
                this.with_header(cell, header)
            };
            this.fast_or_slow(cell, unlink, slow)
        };
        self.fast_or_slow(has_room, bump, from_list)
    }

    fn with_header(&mut self, cell: Value, header: u64) -> Value {
        let header = self.e.int(header as i64);
        self.e.store(header, cell, 0);
        cell
    }

    pub(super) fn record_header(&self, shape: ShapeId) -> u64 {
        let tag = self.context.program.tables.shapes[shape].kinds().only_tag().expect("a shape has one tag");
        layout::record_header(tag, shape.as_u32())
    }

    /// `rest` is the rest of the block, whose first stores save clearing their fields.
    pub(super) fn new_record(&mut self, value: Val, shape: ShapeId, rest: &[Val]) -> Value {
        let known = &self.context.program.tables.shapes[shape];
        let RecordLayout { offsets, size } = &self.context.layouts[shape];
        let record = self.allocate(*size, self.record_header(shape));
        if known.group.is_some() {
            let schemas = self.e.load_runtime(I64, layout::SCHEMAS);
            let schema = self.e.ins().iadd_imm_s(schemas, (shape.index() * layout::SCHEMA_SIZE) as i64);
            self.e.store(schema, record, layout::SCHEMA);
        }
        let is_traced = |kinds| Rep::of(kinds) == Rep::Pointer || Rep::of(kinds).is_tagged();
        let mut to_clear: Vec<bool> = known.fields.iter().map(|field| is_traced(field.ty.kinds)).collect();
        for inst in rest.iter().map(|&inst| &self.function[inst]) {
            match inst.op {
                Op::Store(Place::Field(_, index)) if inst.args[0] == value => to_clear[index as usize] = false,
                Op::Const(_) | Op::Load(_) | Op::Prim(_) | Op::Refine(_) | Op::Store(_) => {}
                _ => break,
            }
        }
        let zero = self.e.int(0);
        offsets.iter().zip(to_clear).filter(|pair| pair.1).for_each(|(&offset, _)| self.e.store(zero, record, offset));
        self.newest = Some(value);
        record
    }

    /// A list that this function goes on to append to starts with room, which saves a call of the runtime.
    pub(super) fn new_list(&mut self, list: Val, values: &[Val]) -> Value {
        let group = self.function[list].ty.lists.expect("lists are grouped");
        let storage = self.storage_of(group);
        let capacity =
            values.len().max(if self.growing.contains(list) { layout::FIRST_BUFFER / storage.width() } else { 0 });
        let items = if capacity == 0 {
            self.e.load_runtime(I64, layout::NO_ITEMS)
        } else {
            let offset = |index: usize| layout::HEADER_SIZE + index * storage.width();
            let buffer = self.allocate(offset(capacity), layout::buffer_header(storage, capacity as u32));
            for (index, &value) in values.iter().enumerate() {
                self.write(Place::Item(group), value, (buffer, offset(index)));
            }
            // The collector looks at a whole buffer. Zero is NULL as a pointer, and Unset as a tag.
            if matches!(storage, Storage::Pointers | Storage::Values) {
                let zero = self.e.int(0);
                (values.len()..capacity).for_each(|index| self.e.store(zero, buffer, offset(index)));
            }
            self.e.ins().iadd_imm_s(buffer, layout::HEADER_SIZE as i64)
        };
        let list = self.allocate(layout::LIST_SIZE, layout::list_header(storage));
        let length = self.e.int(values.len() as i64);
        self.e.store(length, list, layout::LIST_LEN);
        self.e.store(items, list, layout::LIST_ITEMS);
        list
    }

    pub(super) fn append(&mut self, group: Group, list: Val, value: Val) {
        let list = self.word(list, Rep::Pointer);
        let (length, items) = (self.e.load(I64, list, layout::LIST_LEN), self.e.load(I64, list, layout::LIST_ITEMS));
        let buffer = self.e.ins().iadd_imm_s(items, -(layout::HEADER_SIZE as i64));
        let capacity = self.e.load_unsigned(I32, buffer, layout::EXTRA);
        let is_queue = self.context.program.tables.groups[group].layout == Layout::Queue;
        let end = |this: &mut Self| match is_queue {
            true => {
                let head = this.e.load_unsigned(I32, list, layout::EXTRA);
                this.e.ins().iadd(head, length)
            }
            false => length,
        };
        let old_end = end(self);
        let has_room = self.e.ins().icmp(IntCC::NotEqual, old_end, capacity);
        let grow = |this: &mut Self| {
            let grown = this.helper(Helper::Grow, &[list]);
            this.unwind_if(grown, false);
            this.e.load(I64, list, layout::LIST_ITEMS)
        };
        let items = self.fast_or_slow(has_room, |_| items, grow);
        // Growing may have moved the head.
        let end = end(self);
        let (address, longer) = (self.item_address(group, items, end), self.e.ins().iadd_imm_s(length, 1));
        self.write(Place::Item(group), value, (address, 0));
        self.e.store(longer, list, layout::LIST_LEN);
        self.item_barrier(items, value);
    }
}
