//! The part of Sym's library that is written in Sym: the standard modules, and the *prelude* of builtins.
//!
//! This code is compiled with the program that uses it, so it is specialised and inlined like the
//! program's own. It differs in these ways:
//!
//! - A failure in it is blamed on the program's call, and its calls do not count as recursion.
//! - It may declare a parameter to be a `Function`.
//! - It may call a row of the runtime's table of builtins directly, as in `_ParseJson(model, text)`.
//!
//! The comments at the top of a module and above its public functions are its page in the manual.

use symjit_ir::Builtin;

/// A module that symjit carries.
pub struct StandardModule {
    pub name: &'static str,
    pub text: &'static str,
}

macro_rules! carried {
    ($name:literal) => {
        StandardModule { name: $name, text: include_str!(concat!($name, ".sym")) }
    };
}

/// The modules that a program can import by name.
pub static MODULES: [StandardModule; 7] = [
    carried!("files"),
    carried!("json"),
    carried!("csv"),
    carried!("regex"),
    carried!("time"),
    carried!("process"),
    carried!("flags"),
];

pub(super) static PRELUDE: StandardModule = carried!("prelude");

pub(super) fn find(name: &str) -> Option<&'static StandardModule> {
    MODULES.iter().find(|module| module.name == name)
}

/// Finds the standard module that does the job of another language's module, for use in hints.
pub(super) fn counterpart(name: &str) -> Option<&'static str> {
    Some(match name {
        "os" | "fs" | "glob" | "shutil" => "files",
        "JSON" => "json",
        "re" | "RegExp" => "regex",
        "datetime" | "Date" => "time",
        "subprocess" | "child_process" => "process",
        "argparse" | "getopt" => "flags",
        _ => find(name)?.name,
    })
}

/// A function that only this code can call.
#[derive(Clone, Copy)]
pub enum Intrinsic {
    Builtin(Builtin),
    /// `_ScriptName()` gives the name of the main file, without its folder and extension.
    ScriptName,
}

impl Intrinsic {
    pub(super) fn named(name: &str) -> Option<Intrinsic> {
        let is_named = |builtin: &&Builtin| builtin.declaration().symbol.strip_prefix("symjit") == Some(name);
        match name {
            "_ScriptName" => Some(Intrinsic::ScriptName),
            _ => Builtin::ALL.iter().find(is_named).copied().map(Intrinsic::Builtin),
        }
    }
}
