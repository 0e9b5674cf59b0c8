//! Running the binary.

use std::path::Path;
use std::process::Command;

/// What one run printed, and how it ended.
#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

/// Runs `exactq` in the project's root. `line` is split as a shell would split it.
pub fn exactq(line: &str) -> Run {
    exactq_in(Path::new(env!("CARGO_MANIFEST_DIR")), line)
}

/// Runs `exactq` in `folder`.
pub fn exactq_in(folder: &Path, line: &str) -> Run {
    let arguments = shlex::split(line).expect("balanced quotes");
    let output = Command::new(env!("CARGO_BIN_EXE_exactq"))
        .args(arguments)
        .current_dir(folder)
        .output()
        .unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    let code =
        output.status.code().unwrap_or_else(|| panic!("`{line}` ended by {}", output.status));
    Run { code, stdout: text(output.stdout), stderr: text(output.stderr) }
}

impl Run {
    /// Asserts the exit code.
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "stdout:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        self
    }

    /// Standard output as JSON.
    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|cause| panic!("{cause}: {self:?}"))
    }
}
