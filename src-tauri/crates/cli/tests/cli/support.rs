//! Runs the real `inlay` in a scratch folder that has a workspace of its own.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

pub struct Sandbox {
    folder: tempfile::TempDir,
}

pub struct Finished {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    pub fn new() -> Self {
        Self { folder: tempfile::tempdir().unwrap() }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_inlay"));
        command
            .args(arguments)
            .current_dir(self.folder.path())
            .env("INLAY_WORKSPACE", self.path("workspace"));
        command
    }

    pub fn inlay(&self, arguments: &[&str]) -> Finished {
        let output = self.command(arguments).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Finished { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    /// The answer of a command that must succeed.
    pub fn json(&self, arguments: &[&str]) -> Value {
        let finished = self.inlay(&[&["--json"], arguments].concat());
        assert_eq!(finished.code, Some(0), "{arguments:?}: {}", finished.stderr);
        serde_json::from_str(&finished.stdout).unwrap()
    }

    /// The message of a command that must fail, which has to hold all of `words`.
    pub fn refusal(&self, arguments: &[&str], words: &[&str]) -> String {
        let Finished { code, stderr, .. } = self.inlay(arguments);
        assert_eq!(code, Some(1), "{arguments:?}: {stderr}");
        let has = |word: &&str| stderr.to_lowercase().contains(&word.to_lowercase());
        assert!(words.iter().all(has), "{arguments:?} should mention {words:?}: {stderr}");
        stderr
    }
}

pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../..").join(path)
}
