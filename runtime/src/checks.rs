//! The assertions that compiled code calls in the checking mode, which is for testing the compiler.
//!
//! They read values for themselves, so that they trust none of the reasoning which they test. A
//! failure means that the program can no longer be trusted to run, so it aborts the process. A built
//! program contains this module only if it was built in the checking mode.

use crate::heap::Header;
use crate::{Kinds, Tag};

/// Stands for the tag of a bare pointer, which is zero for NULL and otherwise names a cell.
pub const POINTER: u64 = 0xfe;

/// What the compiler believes of a value. It fits in one register.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Claim {
    kinds: u16,
    /// The shape if the value is a record, or else `ANY_SHAPE`.
    shape: u32,
}

const ANY_SHAPE: u32 = u32::MAX;

impl Claim {
    /// Gives the register's contents.
    pub fn encode(kinds: Kinds, shape: Option<u32>) -> u64 {
        u64::from(kinds.to_bits()) | u64::from(shape.unwrap_or(ANY_SHAPE)) << 32
    }
}

/// Aborts unless a value is as the compiler claims. The last two arguments name the value.
///
/// # Safety
/// If the tag says that the value is in the heap, `bits` is zero or the address of a cell.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn symjit_assert_type(tag: u64, bits: u64, claim: Claim, function: u64, value: u64) {
    let claimed = Kinds::from_bits(claim.kinds);
    let is_tag = |wanted: Tag| tag == wanted as u64;
    let is_cell = tag == POINTER || Kinds::HEAP.tags().any(is_tag);
    // SAFETY: the caller vouches for the address.
    let header = (is_cell && bits != 0).then(|| unsafe { &*(bits as *const Header) });
    let found = match header {
        Some(header) if tag == POINTER || is_tag(header.tag) => Kinds::of(header.tag),
        None if tag == POINTER => Kinds::NULL,
        None if is_tag(Tag::Int) => Kinds::of_int(bits as i64),
        None if is_tag(Tag::Bool) && bits <= 1 => Kinds::of_bool(bits == 1),
        None if let Some(tag) = [Tag::Unset, Tag::Null, Tag::Float].into_iter().find(|&it| is_tag(it)) => {
            Kinds::of(tag)
        }
        _ => abort(function, value, "is no value at all"),
    };
    if !found.within(claimed) {
        abort(function, value, &format!("is {}, but its type says {}", found.exactly(), claimed.exactly()));
    }
    let Some(header) = header else { return };
    if found.meets(Kinds::RECORD) && claim.shape != ANY_SHAPE && claim.shape != header.extra.get() {
        abort(function, value, &format!("has shape {}, but its type says {}", header.extra.get(), claim.shape));
    }
}

/// Aborts if a value is a list or a dict, as `header` is, but is laid out otherwise. That is the
/// header which compiled code would give a new one. The head of a queue is not compared.
///
/// # Safety
/// `cell` is zero or the address of a cell.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn symjit_assert_layout(cell: usize, header: u64, is_queue: u64, function: u64, value: u64) {
    // SAFETY: the caller vouches for the address, and compiled code passes the bits of a header.
    let (found, claimed) = unsafe { ((cell != 0).then(|| Header::of(cell)), Header::from_bits(header)) };
    let Some(found) = found.filter(|found| found.tag == claimed.tag) else { return };
    let is_extra_free = is_queue != 0 || (claimed.tag == Tag::Dict && claimed.detail.get() == 0);
    if found.detail.get() & !Header::OWNED != claimed.detail.get() || !(is_extra_free || found.extra == claimed.extra) {
        abort(function, value, "has another layout than its group");
    }
}

/// Aborts unless `holds` is non-zero. The other arguments name the instruction.
#[unsafe(no_mangle)]
pub extern "C" fn symjit_assert(holds: u64, function: u64, value: u64) {
    if holds == 0 {
        abort(function, value, "rests on a fact that does not hold");
    }
}

fn abort(function: u64, value: u64, complaint: &str) -> ! {
    eprintln!("symjit: unsound optimisation: v{value} of function {function} {complaint}");
    std::process::abort()
}
