//! Hash tables: making one, probing it, and reaching its entries. The runtime's `hash_table.rs` has the design.

use super::Lowering;
use super::values::Held;
use crate::symbol::Symbol;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I16, I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use smallvec::smallvec;
use symjit_ir::{Group, Kinds, Layout, Place, Rep, Val};
use symjit_runtime::Tag;
use symjit_runtime::native::Helper;
use symjit_runtime::native::layout::{self, hash_table};

/// The entry number of a key that is missing.
const MISSING: i64 = -1;

/// A key that a probe compares by its word and its tag.
#[derive(Clone, Copy)]
struct Key {
    word: Value,
    tag: Tag,
    is_packed: bool,
}

impl Lowering<'_> {
    pub(super) fn new_hash_table(&mut self) -> Value {
        let table = self.allocate(hash_table::CELL_SIZE, layout::hash_table_header());
        let (empty, zero) = (self.e.load_runtime(I64, layout::NO_ITEMS), self.e.int(0));
        for offset in (layout::HEADER_SIZE..hash_table::CELL_SIZE).step_by(size_of::<u64>()) {
            let is_buffer = [hash_table::ENTRIES, hash_table::SLOTS].contains(&offset);
            self.e.store(if is_buffer { empty } else { zero }, table, offset);
        }
        table
    }

    /// Loads a place of a hash table, which holds these kinds.
    pub(super) fn load_from_table(&mut self, place: Place, args: &[Val], kinds: Kinds) -> Held {
        let table = self.word(args[0], Rep::Pointer);
        let word = match place {
            Place::KeyCount(_) => self.e.load_unsigned(I32, table, hash_table::LEN),
            Place::EntryCount(_) => self.e.load_unsigned(I32, table, hash_table::USED),
            Place::Version(_) => self.e.load(I64, table, hash_table::CHANGES),
            Place::Entry(group) | Place::PackedEntry(group) => {
                let tag = self.function[args[1]].ty.kinds.only_tag().unwrap_or(Tag::Int);
                let is_packed = matches!(place, Place::PackedEntry(_));
                let word = self.word(args[1], Rep::Int);
                self.probe(group, table, Key { word, tag, is_packed })
            }
            Place::Hole(_) => {
                let entry = self.entry(args);
                let tag = self.e.load(I8, entry, hash_table::KEY_TAG);
                self.e.ins().icmp_imm_s(IntCC::Equal, tag, Tag::Unset as i64)
            }
            Place::Key(_) => return self.load_from_entry(args, [hash_table::KEY_TAG, hash_table::KEY], kinds),
            _ => return self.load_from_entry(args, [hash_table::VALUE_TAG, hash_table::VALUE], kinds),
        };
        Held { rep: Rep::of(kinds), words: smallvec![word], kinds }
    }

    fn load_from_entry(&mut self, args: &[Val], [tag_at, payload_at]: [usize; 2], kinds: Kinds) -> Held {
        let (entry, rep) = (self.entry(args), Rep::of(kinds));
        let types = crate::symbol::words(rep);
        let tag = (types.len() > 1).then(|| self.e.load_unsigned(I8, entry, tag_at));
        let payload = self.e.load(types[types.len() - 1], entry, payload_at);
        Held { rep, words: tag.into_iter().chain([payload]).collect(), kinds }
    }

    pub(super) fn store_in_table(&mut self, args: &[Val]) {
        let (entry, value) = (self.entry(args), self.held(args[2]));
        let (tag, bits) = (self.tag(&value), self.bits(&value));
        let tag = self.e.ins().ireduce(I8, tag);
        self.e.store(tag, entry, hash_table::VALUE_TAG);
        self.e.store(bits, entry, hash_table::VALUE);
        if value.kinds.meets(Kinds::HEAP) {
            let table = self.word(args[0], Rep::Pointer);
            let entries = self.e.load(I64, table, hash_table::ENTRIES);
            self.item_barrier(entries, args[2]);
        }
    }

    /// The address of the entry that a table and a number name.
    fn entry(&mut self, args: &[Val]) -> Value {
        let (table, number) = (self.word(args[0], Rep::Pointer), self.word(args[1], Rep::Int));
        self.entry_at(table, number)
    }

    fn entry_at(&mut self, table: Value, number: Value) -> Value {
        let entries = self.e.load(I64, table, hash_table::ENTRIES);
        let offset = self.e.ins().imul_imm_s(number, hash_table::ENTRY_SIZE as i64);
        self.e.ins().iadd(entries, offset)
    }

    /// The runtime's hash of a word, in 32 bits.
    fn hash_word(&mut self, word: Value) -> Value {
        let [salt, factor] = layout::HASH_SALTS.map(|salt| self.e.int(salt as i64));
        let salted = self.e.ins().bxor(word, salt);
        let (low, high) = (self.e.ins().imul(salted, factor), self.e.ins().umulhi(salted, factor));
        let mixed = self.e.ins().bxor(low, high);
        self.e.ins().ireduce(I32, mixed)
    }

    /// Gives the number of a key's entry, or [`MISSING`]. A string is left to the runtime if it has
    /// no hash yet, or if the table may hold an equal one at another address.
    fn probe(&mut self, group: Group, table: Value, key: Key) -> Value {
        let [search, step, missing, done] = [(); 4].map(|()| self.e.block_like_current());
        let by_content = (key.tag == Tag::Str).then(|| self.e.block_like_current());
        let hash = match by_content {
            None => self.hash_word(key.word),
            Some(by_content) => {
                let hash = self.e.load(I32, key.word, layout::EXTRA);
                self.e.leave_unless(hash, true, by_content, &[]);
                hash
            }
        };
        let (mask, slots) = (self.e.load(I32, table, hash_table::MASK), self.e.load(I64, table, hash_table::SLOTS));
        self.e.jump(search, &[hash]);

        self.e.switch_to_block(search);
        let position = self.e.append_block_param(search, I32);
        let slot = self.load_slot(slots, position, mask);
        self.e.leave_unless(slot, true, missing, &[]);
        let difference = self.e.ins().bxor(slot, hash);
        let has_other_hash = self.e.ins().icmp(IntCC::UnsignedGreaterThan, difference, mask);
        self.e.leave_unless(has_other_hash, false, step, &[]);
        let number = self.e.ins().band(slot, mask);
        let number = self.e.ins().uextend(I64, number);
        let number = self.e.ins().iadd_imm_s(number, -1);
        let entry = self.entry_at(table, number);
        self.match_key(group, entry, key, by_content.unwrap_or(step));
        self.e.jump(done, &[number]);

        self.e.switch_to_block(step);
        let next = self.e.ins().iadd_imm_s(position, 1);
        self.e.jump(search, &[next]);
        if let Some(by_content) = by_content {
            self.e.switch_to_block(by_content);
            let args = [self.e.runtime(), table, key.word];
            let number = self.e.call(Symbol::Helper(Helper::FindText), &args);
            self.e.jump(done, &number);
        }
        self.e.switch_to_block(missing);
        let none = self.e.int(MISSING);
        self.e.jump(done, &[none]);
        self.e.switch_to_block(done);
        self.e.append_block_param(done, I64)
    }

    fn load_slot(&mut self, slots: Value, position: Value, mask: Value) -> Value {
        let index = self.e.ins().band(position, mask);
        let index = self.e.ins().uextend(I64, index);
        let address = self.e.element(slots, index, I32);
        self.e.load(I32, address, 0)
    }

    /// Goes on if an entry has this very key, and otherwise goes to `mismatch`.
    fn match_key(&mut self, group: Group, entry: Value, key: Key, mismatch: Block) {
        let word = self.e.load(I64, entry, hash_table::KEY);
        let is_same = self.e.ins().icmp(IntCC::Equal, word, key.word);
        self.e.leave_unless(is_same, true, mismatch, &[]);
        let layout = self.context.program.tables.groups[group].layout;
        if key.is_packed || !matches!(layout, Layout::HashTable { keys } if keys.is(Kinds::of(key.tag))) {
            let tag = self.e.load(I16, entry, hash_table::KEY_TAG);
            let wanted = i16::from_le_bytes([key.tag as u8, key.is_packed.into()]);
            let has_tag = self.e.ins().icmp_imm_s(IntCC::Equal, tag, i64::from(wanted));
            self.e.leave_unless(has_tag, true, mismatch, &[]);
        }
    }
}
