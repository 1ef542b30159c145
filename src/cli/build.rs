//! `symjit build`.

use super::shell::{self, MISUSE, Outcome};
use super::source::{self, SourceOptions, is_standard_input};
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use symjit_frontend::{IFJ21, Input};
use symjit_jit::LINK_FLAGS;
use symjit_runtime::files::Purpose;

static RUNTIME: &[u8] = include_bytes!(env!("SYMJIT_RUNTIME_ARCHIVE"));
const RUNTIME_NAME: &str = "libsymjit_runtime.a";

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Emit {
    /// An executable
    Exe,
    /// An object file, and the runtime library beside it
    Obj,
    /// IFJcode21, from an IFJ21 program
    Ifjcode,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Cpu {
    /// Any CPU of this architecture
    Baseline,
    /// Only CPUs with all the features of this one
    Native,
}

const EXAMPLES: &str = "\
Examples:
  symjit build prog.sym && ./prog
  symjit build prog.sym -o fast --cpu native
  symjit build --emit ifjcode - < prog.tl > prog.code

Linking needs `cc`, or the C compiler that CC names.";

/// Compile a program to a stand-alone executable
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Build {
    /// The program (`-` for standard input)
    file: PathBuf,
    /// Where to write it [default: the program's name without its extension, or standard output for IFJcode21]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// What to write
    #[arg(long, value_enum, default_value = "exe")]
    emit: Emit,
    /// Where it has to run
    #[arg(long, value_enum, default_value = "baseline")]
    cpu: Cpu,
    #[command(flatten)]
    source: SourceOptions,
}

impl Build {
    pub fn perform(self) -> Outcome {
        if self.emit == Emit::Ifjcode {
            return self.write_ifjcode();
        }
        let program = self.source.compile(&self.file)?;
        let output = self.output()?;
        let library = output.with_file_name(RUNTIME_NAME);
        let sources = program.tables.sources.files().map(|file| Path::new(&file.name));
        for source in sources.chain([&*self.file]) {
            keep_apart(source, &output)?;
            if self.emit == Emit::Obj {
                keep_apart(source, &library)?;
            }
        }
        refuse_folder(&output)?;
        let cpu = match self.cpu {
            Cpu::Baseline => symjit_jit::Cpu::Baseline,
            Cpu::Native => symjit_jit::Cpu::Native,
        };
        let object = symjit_jit::object_file(program, cpu)?;
        if self.emit == Emit::Exe {
            return shell::save(&output, &symjit_jit::link(&object, RUNTIME)?, Purpose::Executable);
        }
        shell::save(&library, RUNTIME, Purpose::Object)?;
        shell::save(&output, &object, Purpose::Object)?;
        let executable = output.with_extension(if output.extension().is_some() { "" } else { "out" });
        let [output, library, executable] = [&output, &library, &executable].map(|path| quoted(path));
        shell::print(format!("Link it with:\n  cc {output} {library} {} -o {executable}\n", LINK_FLAGS.join(" ")))
    }

    /// A source that names no language is IFJ21 here, as it is to a student's compiler.
    fn write_ifjcode(&self) -> Outcome {
        let input = self.source.read(&self.file)?;
        if let Some(other) = input.stated_language().filter(|&language| *language != IFJ21) {
            let message =
                format_args!("`{}` is {}, and only ifj21 becomes IFJcode21", input.path.display(), other.name);
            return Err(shell::stop(MISUSE, message));
        }
        source::warn_of_idle_flags(input.dialect, &IFJ21);
        let code = shell::report(Input { language: Some(&IFJ21), ..input }.to_ifjcode())?;
        let Some(output) = self.output.as_deref().filter(|&path| path != "-") else { return shell::print(code) };
        keep_apart(&self.file, output)?;
        refuse_folder(output)?;
        shell::save(output, code.as_bytes(), Purpose::Object)
    }

    fn output(&self) -> Outcome<PathBuf> {
        let stem = self.file.file_stem().filter(|_| !is_standard_input(&self.file));
        let default =
            stem.map(|stem| Path::new(stem).with_added_extension(if self.emit == Emit::Obj { "o" } else { "" }));
        self.output.clone().or(default).ok_or_else(|| shell::stop(MISUSE, "name the output with -o"))
    }
}

fn keep_apart(source: &Path, output: &Path) -> Outcome {
    let message = format_args!("that would overwrite `{}`; name another output with -o", source.display());
    if is_same_file(source, output) { Err(shell::stop(MISUSE, message)) } else { Ok(()) }
}

fn refuse_folder(output: &Path) -> Outcome {
    let message = format_args!("cannot write `{}`: it is a folder; name another output with -o", output.display());
    if output.is_dir() { Err(shell::stop(MISUSE, message)) } else { Ok(()) }
}

fn is_same_file(left: &Path, right: &Path) -> bool {
    let identity = |path| fs::metadata(path).ok().map(|file| (file.dev(), file.ino()));
    identity(left).is_some_and(|left| Some(left) == identity(right))
}

/// Quotes a path so that a shell passes it to `cc` as a file name.
fn quoted(path: &Path) -> String {
    let text = path.to_string_lossy();
    let text = if text.starts_with(['-', '@']) { format!("./{text}") } else { text.into_owned() };
    let is_plain = text.chars().all(|letter| letter.is_alphanumeric() || "./_-".contains(letter));
    if is_plain { text } else { format!("'{}'", text.replace('\'', r"'\''")) }
}
