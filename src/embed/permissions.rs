//! What a script may reach outside itself.

use std::fmt;
use symjit_runtime::{self as runtime, Permission};

/// What a script may reach outside itself. By default it may use files and the environment, but may neither start
/// programs nor call C. Trying what is not allowed is an error that the script can handle.
///
/// ```
/// use symjit::{Compiler, Permissions};
///
/// let compiler = Compiler::new().permissions(Permissions::NONE.environment(true));
/// assert!(compiler.compile(r#"env("HOME")"#)?.runner().run().is_ok());
/// assert!(compiler.compile(r#"file_exists("/")"#)?.runner().run().is_err());
/// # Ok::<(), symjit::Error>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[must_use = "permissions apply only once they are given to a compiler or a runner"]
pub struct Permissions(pub(super) runtime::Permissions);

impl Permissions {
    /// Leaves a script only its streams, its arguments, the clock and the host's functions.
    pub const NONE: Permissions = Permissions(runtime::Permissions::NONE);

    /// Covers reading, writing and looking for files. The compiler needs it to include or import one.
    pub const fn files(self, is_allowed: bool) -> Permissions {
        Permissions(self.0.with(Permission::Files, is_allowed))
    }

    /// Covers `env`, and the local time zone.
    pub const fn environment(self, is_allowed: bool) -> Permissions {
        Permissions(self.0.with(Permission::Environment, is_allowed))
    }

    /// Covers the `process` module. The programs that it starts are bound by no permissions.
    pub const fn processes(self, is_allowed: bool) -> Permissions {
        Permissions(self.0.with(Permission::Processes, is_allowed))
    }

    /// Covers `%/` blocks.
    ///
    /// # Safety
    /// A script that may call C can do anything to the process. If you allow that, you vouch that its prototypes
    /// are true and its calls are sound.
    pub const unsafe fn c(self, is_allowed: bool) -> Permissions {
        Permissions(self.0.with(Permission::C, is_allowed))
    }
}

impl fmt::Debug for Permissions {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let all = [Permission::Files, Permission::Environment, Permission::Processes, Permission::C];
        f.debug_set().entries(all.into_iter().filter(|&permission| self.0.allow(permission))).finish()
    }
}
