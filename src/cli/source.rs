//! The options that say how to read a program.

use super::shell::{self, Outcome};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use symjit_frontend::{Input, LANGUAGES, Language};
use symjit_ir::{Options, Program};

/// The options that every command which compiles a program shares.
#[derive(clap::Args)]
pub struct SourceOptions {
    /// The language, if not the one that the extension stands for
    #[arg(long, value_parser = language_parser(LANGUAGES), ignore_case = true)]
    pub lang: Option<&'static Language>,
    /// A table that respells Actions [default: actions.cfg beside the program]
    #[arg(long, value_name = "FILE")]
    actions: Option<PathBuf>,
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
        Ok(Input { language: self.lang, actions, options, ..read(path)? })
    }

    pub fn compile(&self, path: &Path) -> Outcome<Program> {
        shell::report(self.read(path)?.compile())
    }

    /// Spells these options as arguments for another symjit process.
    pub fn words(&self) -> Vec<OsString> {
        let language = self.lang.map(|language| ["--lang".into(), language.name.into()]);
        let actions = self.actions.as_ref().map(|path| ["--actions".into(), path.into()]);
        language.into_iter().chain(actions).flatten().collect()
    }
}
