//! What a user can choose about one run of a program.

use crate::Outcome;
use crate::fault::fail;
use std::ffi::OsString;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// Something outside a program that its host may keep from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Permission {
    Files,
    /// The environment's variables, and the local time zone.
    Environment,
    Processes,
    /// Calls of C functions.
    C,
}

impl Permission {
    /// The message for a program that lacks it.
    pub fn refusal(self) -> String {
        let what = match self {
            Permission::Files => "use files",
            Permission::Environment => "read the environment",
            Permission::Processes => "use `process`",
            Permission::C => "call C",
        };
        format!("the host of this script has not allowed it to {what}")
    }
}

/// A set of [`Permission`]s. The default is that of an embedded program: files and the environment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Permissions(u8);

impl Default for Permissions {
    fn default() -> Permissions {
        Permissions::NONE.with(Permission::Files, true).with(Permission::Environment, true)
    }
}

impl Permissions {
    pub const NONE: Permissions = Permissions(0);
    pub const ALL: Permissions = Permissions(u8::MAX);

    pub const fn with(self, permission: Permission, is_allowed: bool) -> Permissions {
        let bit = 1 << permission as u8;
        Permissions(if is_allowed { self.0 | bit } else { self.0 & !bit })
    }

    pub const fn allow(self, permission: Permission) -> bool {
        self.0 & 1 << permission as u8 != 0
    }

    /// Raises an ordinary error unless the permission is in the set.
    pub fn require(self, permission: Permission) -> Outcome<()> {
        if self.allow(permission) { Ok(()) } else { fail!("{}", permission.refusal()) }
    }
}

/// The arguments and limits of a run.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// What `args()` gives.
    pub arguments: Vec<OsString>,
    /// The heap's limit in bytes. The default is most of the machine's memory.
    pub max_heap: Option<usize>,
    /// Whether to collect at every allocation, which exposes a pointer that the collector misses.
    pub stress_collector: bool,
    /// Whether internal limits are so small that short tests reach them. Results stay the same.
    pub has_tiny_limits: bool,
    pub permissions: Permissions,
    /// A flag that another thread may set to stop the program. Compiled code looks at it only if it was compiled to.
    pub interrupt: Option<Arc<AtomicBool>>,
    /// Which test to call, if the program was compiled for its tests.
    pub chosen_test: u32,
}

impl Settings {
    /// The settings of a program that its user has started, which may do whatever that user may. It reads
    /// `SYMJIT_MAX_HEAP`, `SYMJIT_GC_STRESS` and `SYMJIT_TINY_LIMITS`.
    pub fn from_environment(arguments: Vec<OsString>) -> Result<Settings, String> {
        let read = |name| std::env::var_os(name).filter(|value| !value.is_empty());
        let is_on = |name| read(name).is_some_and(|value| value != "0");
        let parse = |text: OsString| {
            let text = text.to_string_lossy();
            parse_size(&text).ok_or_else(|| format!("SYMJIT_MAX_HEAP must be a size such as 256M or 2G, not `{text}`"))
        };
        Ok(Settings {
            arguments,
            max_heap: read("SYMJIT_MAX_HEAP").map(parse).transpose()?,
            stress_collector: is_on("SYMJIT_GC_STRESS"),
            has_tiny_limits: is_on("SYMJIT_TINY_LIMITS"),
            permissions: Permissions::ALL,
            interrupt: None,
            chosen_test: 0,
        })
    }
}

/// Reads a size such as `4096`, `256M` or `2 GiB`. Each unit is 1024 times the one before.
fn parse_size(text: &str) -> Option<usize> {
    const UNITS: [&str; 5] = ["", "K", "M", "G", "T"];
    let text = text.trim().to_ascii_uppercase();
    let (digits, unit) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    let unit = unit.trim_start().trim_end_matches('B').trim_end_matches('I');
    let power = UNITS.iter().position(|&name| name == unit)?;
    digits.parse::<usize>().ok()?.checked_mul(1024usize.pow(power as u32)).filter(|&size| size > 0)
}
