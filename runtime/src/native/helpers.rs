//! The runtime's services for compiled code, other than the builtins.

use crate::heap::Header;
use crate::ops::dicts;
use crate::{Array, Dict, Fault, Runtime, Str, platform};

macro_rules! helpers {
    ($($(#[$doc:meta])* $variant:ident($rt:ident, $first:pat, $second:pat) $body:block)*) => {
        /// Services for compiled code. Each takes the runtime and two words, and gives a word.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Helper {
            $($(#[$doc])* $variant,)*
        }

        impl Helper {
            pub const ALL: &[Helper] = &[$(Helper::$variant),*];

            /// The helper's name in an object file, and its entry in this process.
            pub fn symbol_and_address(self) -> (&'static str, *const u8) {
                match self {$(
                    Helper::$variant => {
                        /// # Safety
                        /// The two words are what the helper's description says.
                        #[unsafe(export_name = concat!("symjit_helper_", stringify!($variant)))]
                        unsafe extern "C" fn entry($rt: &mut Runtime, first: usize, second: usize) -> usize {
                            let ($first, $second) = (first, second);
                            $body
                        }
                        (concat!("symjit_helper_", stringify!($variant)), entry as *const u8)
                    }
                )*}
            }
        }
    };
}

helpers! {
    /// Allocates a cell of a size, with a header from [`super::layout`]. Gives zero after a fault.
    Allocate(rt, size, header) {
        // SAFETY: compiled code passes the header of a cell of that size, and fills the cell at once.
        let cell = unsafe { rt.heap.allocate(size, Header::from_bits(header as u64)) };
        zero_after_fault(rt, cell)
    }
    /// Makes room for one more item in a list. Gives zero after a fault.
    Grow(rt, list, _) {
        // SAFETY: compiled code passes a live array.
        let outcome = unsafe { Array::at(list) }.reserve(&mut rt.heap, 1);
        zero_after_fault(rt, outcome.map(|()| list))
    }
    /// Gives the number of a string's entry in a dict, or -1.
    FindText(_rt, dict, text) {
        // SAFETY: compiled code passes a live dict and a live string.
        let (dict, text) = unsafe { (Dict::at(dict), Str::at(text)) };
        dicts::find(dict, text.into()).ok().flatten().unwrap_or(usize::MAX)
    }
    /// The write barrier, for a watched cell.
    Remember(rt, cell, _) {
        // SAFETY: compiled code has just written to the cell, so it is live.
        rt.heap.note_store(unsafe { Header::of(cell) });
        cell
    }
    /// Starts a phase of the program, in a loop if the first word is not zero.
    StartPhase(rt, is_in_loop, _) {
        if rt.start_phase(is_in_loop != 0) {
            platform::wipe_dead_stack();
        }
        0
    }
    /// Notes that the fault has passed a site. Gives one if a handler may catch it.
    Unwind(rt, site, _) {
        rt.unwind_through(site as u32).into()
    }
    /// Raises a stack overflow.
    Overflow(rt, _, _) {
        zero_after_fault(rt, Err(Fault::stack_overflow()))
    }
}

fn zero_after_fault(rt: &mut Runtime, outcome: Result<usize, Fault>) -> usize {
    outcome.unwrap_or_else(|fault| rt.raise(fault).bits() as usize)
}
