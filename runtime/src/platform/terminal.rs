//! The size and the modes of the terminal.

/// The columns and rows of the terminal on standard output.
pub(crate) fn terminal_size() -> Option<(usize, usize)> {
    let mut size = libc::winsize { ws_row: 0, ws_col: 0, ws_xpixel: 0, ws_ypixel: 0 };
    // SAFETY: `TIOCGWINSZ` writes one `winsize`.
    unsafe { libc::ioctl(libc::STDOUT_FILENO, libc::TIOCGWINSZ, &mut size) };
    (size.ws_col > 0 && size.ws_row > 0).then(|| (size.ws_col.into(), size.ws_row.into()))
}

/// Runs `body` with the terminal on standard input in raw mode, which passes each key on at once
/// and echoes none. `body` is told whether there is such a terminal.
pub(crate) fn with_raw_keys<T>(body: impl FnOnce(bool) -> T) -> T {
    // SAFETY: `termios` is plain data, and both calls only read or fill the one passed to them.
    unsafe {
        let mut saved: libc::termios = std::mem::zeroed();
        if libc::tcgetattr(libc::STDIN_FILENO, &mut saved) != 0 {
            return body(false);
        }
        let mut raw = saved;
        raw.c_lflag &= !(libc::ICANON | libc::ECHO | libc::ISIG);
        (raw.c_cc[libc::VMIN], raw.c_cc[libc::VTIME]) = (1, 0);
        libc::tcsetattr(libc::STDIN_FILENO, libc::TCSANOW, &raw);
        let result = body(true);
        libc::tcsetattr(libc::STDIN_FILENO, libc::TCSANOW, &saved);
        result
    }
}
