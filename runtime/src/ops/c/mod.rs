//! What a call of a C function needs besides the call itself, which is an instruction of the IR.
//!
//! A front end wraps each prototype in a function that checks its arguments, [lends](loans) out its strings
//! and lists, makes the call, and turns the result into a value.

pub mod loans;

use super::display::quote;
use super::system::os_string;
use crate::builtin::Parameter;
use crate::data::Whole;
use crate::fault::fail;
use crate::settings::Permission;
use crate::{CScalar, Fault, Kinds, Long, Outcome, Runtime, Str, Value, os_text};
use std::ffi::{CStr, CString, c_void};
use std::io;
use std::os::unix::ffi::OsStringExt;

unsafe extern "C" {
    static stdout: *mut libc::FILE;
}

pub fn open_library(rt: &mut Runtime, library: Str) -> Outcome<()> {
    // A library may print as it starts.
    rt.console.flush()?;
    handle_of(rt, library)?;
    rt.console.flush_c_output = Some(flush_c_output);
    Ok(())
}

fn flush_c_output() -> io::Result<()> {
    // SAFETY: the C library has set the variable before `main`.
    if unsafe { libc::fflush(stdout) } == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

/// Opens a library, or finds it open. It is never closed, since it may have started threads or left pointers
/// to its code. So opening it again has no effect, and needs no place in the journal.
fn handle_of(rt: &Runtime, library: Str) -> Outcome<*mut c_void> {
    rt.settings.permissions.require(Permission::C)?;
    let refusal =
        |why: &str| Fault::error(format_args!("cannot open the library {}: {why}", quote(rt, library.into())));
    let path = CString::new(os_text::path(library.text()).into_os_string().into_vec());
    let path = path.map_err(|_| refusal("its name has a zero byte"))?;
    // SAFETY: whoever has allowed C vouches for the library. A failure leaves its message for this thread.
    unsafe {
        let handle = libc::dlopen(path.as_ptr(), libc::RTLD_NOW | libc::RTLD_LOCAL);
        if handle.is_null() {
            let why = CStr::from_ptr(libc::dlerror()).to_string_lossy();
            let why = why.strip_prefix(&format!("{}: ", library.text())).unwrap_or(&why);
            let is_bare = !library.text().contains(".so.") && !library.text().contains('/');
            let advice = if is_bare { "; a library's name usually has a version, as \"libm.so.6\" has" } else { "" };
            return Err(refusal(&format!("{why}{advice}")));
        }
        Ok(handle)
    }
}

/// The address of a function.
pub fn find_function(rt: &mut Runtime, library: Str, name: Str) -> Outcome<i64> {
    let (handle, symbol) = (handle_of(rt, library)?, CString::new(name.bytes()).unwrap_or_default());
    // SAFETY: the handle is that of an open library.
    match unsafe { libc::dlsym(handle, symbol.as_ptr()) } as i64 {
        0 => fail!("the library {} has no function `{}`", quote(rt, library.into()), name.text()),
        address => Ok(address),
    }
}

/// Does what must come before C runs. Compiled code leaves it out while [`Runtime::c_call_gate`] is open.
pub fn prepare_call(rt: &mut Runtime) -> Outcome<()> {
    rt.journal.stop_guessing()?;
    rt.c_call_gate = rt.console.pending_count();
    if rt.console.has_pending_output() { rt.console.flush() } else { Ok(()) }
}

/// Checks an argument for an integer type or an address, and gives the Int that has its low bits.
pub fn integer(rt: &mut Runtime, value: Value, scalar: i64, subject: Str) -> Outcome<i64> {
    let scalar = CScalar::numbered(scalar);
    match integer_bits(value, scalar) {
        Some(bits) => Ok(bits),
        None if scalar == CScalar::Address && Kinds::SEQUENCE.admits(value) => {
            let refusal = misfit(rt, subject, &expectation(scalar), value);
            fail!("{}; to lend that, declare a pointer to a known type, such as `unsigned char *`", refusal.message())
        }
        None => Err(misfit(rt, subject, &expectation(scalar), value)),
    }
}

fn integer_bits(value: Value, scalar: CScalar) -> Option<i64> {
    match Whole::accept(value)? {
        Whole::Small(number) if scalar.range().contains(&number) => Some(number as i64),
        _ => None,
    }
}

/// What a value must be to become this type.
fn expectation(scalar: CScalar) -> String {
    match scalar {
        CScalar::Bool => "a Bool".to_owned(),
        CScalar::F32 | CScalar::F64 => "a number".to_owned(),
        CScalar::Address => "an address or NULL".to_owned(),
        _ => format!("a whole number from {} to {}", scalar.range().start(), scalar.range().end()),
    }
}

#[cold]
fn misfit(rt: &Runtime, subject: Str, expectation: &str, value: Value) -> Fault {
    Fault::error(format_args!("{} must be {expectation}, not {}", subject.text(), quote(rt, value)))
}

/// The number that the bits of an Int spell without a sign.
pub fn unsigned(rt: &mut Runtime, bits: i64) -> Outcome<super::Number> {
    Ok(match bits {
        0.. => super::Number::Int(bits),
        _ => super::Number::Long(Long::small(rt, (bits as u64).into())?),
    })
}

/// A copy of the C string at an address. Bytes that are no UTF-8 become escapes, as in a file's name.
pub fn text_at(rt: &mut Runtime, address: i64) -> Outcome<Option<Str>> {
    rt.settings.permissions.require(Permission::C)?;
    // SAFETY: whoever has allowed C vouches that a prototype's `char *` is a string. If that lies in the
    // heap, the pointer keeps it alive.
    let bytes = (address != 0).then(|| unsafe { CStr::from_ptr(address as *const _) }.to_bytes());
    bytes.map(|bytes| os_string(rt, bytes)).transpose()
}
