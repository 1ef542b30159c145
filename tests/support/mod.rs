//! Runs the real binary, under a cap on time.

#![allow(dead_code, reason = "each test binary uses a part")]

pub mod captured;
pub mod case;
pub mod client;
pub mod grammar;
pub mod ifjcode;
pub mod random;
pub mod terminal;

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{Read, Seek, Write};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

pub const SYMJIT: &str = env!("CARGO_BIN_EXE_symjit");

/// The limit on processor time. It only turns a hang into a failure, so it is far above what any test needs.
const MOST_SECONDS: u64 = 120;

/// A way to run a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    Interp,
    Jit,
    Build,
}

pub const ENGINES: [Engine; 3] = [Engine::Interp, Engine::Jit, Engine::Build];

/// How a run ended, and what it wrote.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Ran {
    /// A process that a signal ended has no status.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    #[track_caller]
    pub fn prints(&self, expected: &str) {
        assert_eq!((self.status, &*self.stdout), (Some(0), expected), "{}", self.stderr);
    }

    #[track_caller]
    pub fn output(self) -> String {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self.stdout
    }

    #[track_caller]
    pub fn fails(&self, status: i32, message: &str) {
        let start = &self.stderr[..self.stderr.floor_char_boundary(1000)];
        assert_eq!(self.status, Some(status), "{start}");
        assert!(self.stderr.contains(message), "no `{message}` in: {start}");
    }
}

pub fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// Every file under a folder of the project, in order.
pub fn files_in(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(project().join(folder)).unwrap().map(|it| it.unwrap().path()).collect();
    paths.sort();
    paths.into_iter().flat_map(|path| if path.is_dir() { files_in(path) } else { vec![path] }).collect()
}

/// A folder to work in, and the conditions of the processes that run there.
pub struct Sandbox {
    folder: tempfile::TempDir,
    pub input: Vec<u8>,
    /// What `run` passes to a program.
    pub arguments: Vec<String>,
    /// What `run` passes to the compiler.
    flags: Vec<String>,
    pub environment: Vec<(&'static str, String)>,
    pub limits: Vec<(libc::__rlimit_resource_t, u64)>,
}

impl Sandbox {
    pub fn new() -> Sandbox {
        let limits = vec![(libc::RLIMIT_CPU, MOST_SECONDS), (libc::RLIMIT_AS, 6 << 30), (libc::RLIMIT_FSIZE, 1 << 30)];
        Sandbox {
            folder: tempfile::tempdir().unwrap(),
            input: Vec::new(),
            arguments: Vec::new(),
            flags: Vec::new(),
            environment: Vec::new(),
            limits,
        }
    }

    pub fn with(name: &str, contents: impl AsRef<[u8]>) -> Sandbox {
        let sandbox = Sandbox::new();
        sandbox.write(name, contents);
        sandbox
    }

    pub fn given(self, input: impl Into<Vec<u8>>) -> Sandbox {
        Sandbox { input: input.into(), ..self }
    }

    pub fn flagged(self, flags: &[&str]) -> Sandbox {
        Sandbox { flags: flags.iter().map(|&flag| flag.to_owned()).collect(), ..self }
    }

    pub fn set(mut self, name: &'static str, value: &str) -> Sandbox {
        self.environment.push((name, value.to_owned()));
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let (mut command, limits) = (Command::new(program), self.limits.clone());
        command.current_dir(&self.folder).env("HOME", self.folder.path()).env_remove("XDG_STATE_HOME");
        for name in ["SYMJIT_GC_STRESS", "SYMJIT_MAX_HEAP", "SYMJIT_CHECKED", "SYMJIT_TINY_LIMITS"] {
            command.env_remove(name);
        }
        command.envs(self.environment.clone());
        // SAFETY: `setrlimit` is safe to call between fork and exec.
        unsafe {
            command.pre_exec(move || {
                for &(resource, most) in &limits {
                    libc::setrlimit(resource, &libc::rlimit { rlim_cur: most, rlim_max: most });
                }
                Ok(())
            })
        };
        command
    }

    pub fn finish(&self, command: &mut Command) -> Ran {
        let [mut input, stdout, stderr] = [(); 3].map(|()| tempfile::tempfile().unwrap());
        input.write_all(&self.input).and_then(|()| input.rewind()).unwrap();
        command.stdin(input).stdout(stdout.try_clone().unwrap()).stderr(stderr.try_clone().unwrap());
        let status = command.status().unwrap().code();
        let text = |mut file: File| {
            let mut bytes = Vec::new();
            file.rewind().and_then(|()| file.read_to_end(&mut bytes)).unwrap();
            String::from_utf8_lossy(&bytes).into_owned()
        };
        Ran { status, stdout: text(stdout), stderr: text(stderr) }
    }

    pub fn symjit(&self, words: &[&str]) -> Ran {
        self.finish(self.command(SYMJIT).args(words))
    }

    fn build(&self, file: &str) -> Ran {
        self.finish(self.command(SYMJIT).args(["build", file, "-o", "program"]).args(&self.flags))
    }

    pub fn run(&self, engine: Engine, file: &str) -> Ran {
        let finish = |mut command: Command| self.finish(command.args(&self.arguments));
        match engine {
            Engine::Interp | Engine::Jit => finish(self.launcher(engine, file)),
            Engine::Build => match self.build(file) {
                Ran { status: Some(0), stderr: warnings, .. } => {
                    let ran = finish(self.command(self.path("program")));
                    Ran { stderr: warnings + &ran.stderr, ..ran }
                }
                failed => failed,
            },
        }
    }

    /// The command that runs a program, for a test that sets up its streams or arguments.
    pub fn launcher(&self, engine: Engine, file: &str) -> Command {
        let words: &[&str] = match engine {
            Engine::Interp => &["run", "--engine", "interp"],
            Engine::Jit => &["run"],
            Engine::Build => {
                self.build(file).prints("");
                return self.command(self.path("program"));
            }
        };
        let mut command = self.command(SYMJIT);
        command.args(words).args(&self.flags).arg(file);
        command
    }

    /// What all three engines give, which must be the same.
    #[track_caller]
    pub fn run_everywhere(&self, file: &str) -> Ran {
        let [interp, jit, build] = ENGINES.map(|engine| self.run(engine, file));
        assert_eq!(interp, jit, "the interpreter and the JIT differ on {file}");
        assert_eq!(interp, build, "the interpreter and the executable differ on {file}");
        interp
    }
}

pub fn wait_until(is_ready: impl Fn() -> bool) {
    let started = std::time::Instant::now();
    while !is_ready() {
        assert!(started.elapsed() < terminal::PATIENCE, "the program never got there");
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
}

/// A number from the environment, which makes a test run longer or on other seeds.
pub fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

/// Copies a file of the project into a sandbox, so that messages name no folder. Also gives its name and text.
pub fn alone(path: &Path) -> (Sandbox, &str, String) {
    let (name, source) =
        (path.file_name().unwrap().to_str().unwrap(), fs::read_to_string(project().join(path)).unwrap());
    (Sandbox::with(name, &source), name, source)
}
