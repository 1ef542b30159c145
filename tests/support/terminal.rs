//! Runs the binary on a pseudo-terminal.

use super::{SYMJIT, Sandbox};
use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::FromRawFd;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};
use std::ptr::{null, null_mut};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

/// It only turns a hang into a failure.
pub const PATIENCE: Duration = Duration::from_secs(120);

/// The keyboard of a new pseudo-terminal, and the terminal itself.
pub fn pseudo_terminal() -> [File; 2] {
    let (mut keyboard, mut terminal) = (0, 0);
    let size = libc::winsize { ws_row: 40, ws_col: 120, ws_xpixel: 0, ws_ypixel: 0 };
    // SAFETY: the pointers are valid or null, and each new descriptor gets one owner.
    unsafe {
        assert_eq!(libc::openpty(&mut keyboard, &mut terminal, null_mut(), null(), &size), 0);
        // A copy is closed on exec, so that no other test's child keeps it.
        [keyboard, terminal].map(|descriptor| File::from_raw_fd(descriptor).try_clone().unwrap())
    }
}

/// A running program on a pseudo-terminal.
pub struct Terminal {
    child: Child,
    keyboard: File,
    screen: Receiver<u8>,
}

impl Terminal {
    pub fn open(sandbox: &Sandbox, words: &[&str]) -> Terminal {
        let mut command = sandbox.command(SYMJIT);
        command.args(words);
        Terminal::start(sandbox, command)
    }

    pub fn start(sandbox: &Sandbox, mut command: Command) -> Terminal {
        let [keyboard, tty] = pseudo_terminal();
        command.env("TERM", "xterm").env_remove("NO_COLOR").envs(sandbox.environment.clone());
        command.stdin(tty.try_clone().unwrap()).stdout(tty.try_clone().unwrap()).stderr(tty);
        // SAFETY: both calls are safe between fork and exec. They make Ctrl-C send its signal.
        unsafe {
            command.pre_exec(|| {
                libc::setsid();
                libc::ioctl(0, libc::TIOCSCTTY, 0);
                Ok(())
            })
        };
        let ((shown, screen), output) = (channel(), std::io::BufReader::new(keyboard.try_clone().unwrap()));
        std::thread::spawn(move || output.bytes().map_while(Result::ok).try_for_each(|byte| shown.send(byte)));
        Terminal { child: command.spawn().unwrap(), keyboard, screen }
    }

    pub fn press(&mut self, keys: &str) -> &mut Terminal {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Gives what is shown up to and with `text`.
    #[track_caller]
    pub fn until(&mut self, text: &str) -> String {
        let mut shown = Vec::new();
        while !shown.ends_with(text.as_bytes()) {
            let Ok(byte) = self.screen.recv_timeout(PATIENCE) else {
                panic!("no {text:?} in {:?}", String::from_utf8_lossy(&shown))
            };
            shown.push(byte);
        }
        String::from_utf8_lossy(&shown).into_owned()
    }

    pub fn status(&mut self) -> Option<i32> {
        self.child.wait().unwrap().code()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
    }
}
