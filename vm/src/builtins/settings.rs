//! What the host lets scripts reach.

use std::path::PathBuf;

/// What [`open`](super::open) needs to know. The default is the sandbox.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub access: Access,
    /// The folder of the main script, where `require` looks first.
    pub script_folder: Option<PathBuf>,
}

/// The parts of the libraries that reach outside the VM. What is not allowed is not there at all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Access {
    /// `io.open`, `io.input`, `io.output`, `io.lines`, `io.tmpfile`, `loadfile`, `dofile`,
    /// `os.remove`, `os.rename` and `os.tmpname`.
    pub files: bool,
    /// `io.read`, `io.lines` without a file name, `io.stdin`, `io.stderr` and warnings.
    pub console: bool,
    /// `os.execute` and `io.popen`.
    pub processes: bool,
    /// `os.getenv`.
    pub environment: bool,
    /// `os.exit`.
    pub exit: bool,
    /// The `debug` library.
    pub debug: bool,
    /// `require` along `package.path`, and `package.searchpath`.
    pub disk_modules: bool,
}

impl Access {
    pub const ALL: Access = Access {
        files: true,
        console: true,
        processes: true,
        environment: true,
        exit: true,
        debug: true,
        disk_modules: true,
    };
}
