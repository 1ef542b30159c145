//! The options that say how to read a program.

use super::shell::{self, Outcome};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use symjit_frontend::{Dialect, Input, LANGUAGES, Language};
use symjit_ir::{Options, Program};

/// The options that every command which compiles a program shares.
#[derive(clap::Args)]
pub struct SourceOptions {
    /// The language, if not the one that the extension stands for
    #[arg(long, value_parser = language_parser(LANGUAGES), ignore_case = true)]
    pub lang: Option<&'static Language>,
    /// A table of Actions commands [default: actions.cfg beside the program]
    #[arg(long, value_name = "FILE")]
    actions: Option<PathBuf>,
    #[command(flatten)]
    sym: SymOptions,
    /// IFJ21: write a whole `number` as an integer, as the course's interpreter does
    #[arg(long)]
    ic21int: bool,
}

/// The part of [`SourceOptions`] that the tools for Sym share too.
#[derive(clap::Args)]
pub struct SymOptions {
    /// Sym: whole numbers have no limit, and turn from Int to Long and back as they need
    #[arg(long)]
    unbounded: bool,
}

impl SymOptions {
    pub fn dialect(&self) -> Dialect {
        Dialect { is_unbounded: self.unbounded, ..Dialect::default() }
    }
}

/// Warns of a flag that does nothing, since it is for another language.
pub fn warn_of_idle_flags(dialect: Dialect, language: &Language) {
    let idle = flags(dialect).filter(|&flag| flags(dialect.for_language(language)).all(|used| used != flag));
    idle.for_each(|flag| shell::warn(format_args!("`{flag}` does nothing in {}", language.name)));
}

fn flags(dialect: Dialect) -> impl Iterator<Item = &'static str> {
    let flags = [(dialect.is_unbounded, "--unbounded"), (dialect.writes_as_ic21int, "--ic21int")];
    flags.into_iter().filter_map(|(is_set, flag)| is_set.then_some(flag))
}

pub fn language_parser(choices: &[&Language]) -> impl TypedValueParser<Value = &'static Language> + use<> {
    let names = PossibleValuesParser::new(choices.iter().map(|language| language.name));
    names.try_map(|name| Language::named(&name).ok_or("there is no such language"))
}

pub fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn read(path: &Path) -> Outcome<Input> {
    let (name, bytes) = match is_standard_input(path) {
        true => (Path::new("<stdin>"), symjit_frontend::read_source(shell::input(), None)),
        false => (path, symjit_frontend::read_file(path)),
    };
    Ok(Input::new(name, bytes.map_err(|error| shell::cannot("read", name, &error))?))
}

impl SourceOptions {
    pub fn read(&self, path: &Path) -> Outcome<Input> {
        let actions = self.actions.as_deref().map(read).transpose()?.map(Box::new);
        let options = Options::from_environment().map_err(|message| shell::stop(shell::MISUSE, message))?;
        Ok(Input { language: self.lang, actions, dialect: self.dialect(), options, ..read(path)? })
    }

    fn dialect(&self) -> Dialect {
        Dialect { writes_as_ic21int: self.ic21int, ..self.sym.dialect() }
    }

    pub fn compile(&self, path: &Path) -> Outcome<Program> {
        let input = self.read(path)?;
        warn_of_idle_flags(input.dialect, input.language());
        shell::report(input.compile())
    }

    /// Spells these options as arguments for another symjit process.
    pub fn words(&self) -> Vec<OsString> {
        let language = self.lang.map(|language| ["--lang".into(), language.name.into()]);
        let actions = self.actions.as_ref().map(|path| ["--actions".into(), path.into()]);
        language.into_iter().chain(actions).flatten().chain(flags(self.dialect()).map(OsString::from)).collect()
    }
}
