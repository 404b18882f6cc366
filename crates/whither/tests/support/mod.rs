//! Runs the `whither` command as a user does.

pub mod expect;
pub mod small;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

/// A path in the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

/// The files of a directory that have an extension, in order.
pub fn files(directory: &Path, extension: &str) -> Vec<PathBuf> {
    let mut files: Vec<PathBuf> = directory.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    files.retain(|path| path.extension().is_some_and(|it| it == extension));
    files.sort();
    assert!(!files.is_empty(), "no .{extension} files in {}", directory.display());
    files
}

pub fn words(command: &str) -> Vec<&str> {
    command.split_whitespace().collect()
}

/// A directory to work in, which is removed afterwards.
pub struct Desk(tempfile::TempDir);

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// One for a static, which is never dropped. It is removed by the next run.
    pub fn lasting(name: &str) -> Self {
        let parent = Path::new(env!("CARGO_TARGET_TMPDIR"));
        _ = std::fs::remove_dir_all(parent.join(name));
        Self(tempfile::Builder::new().prefix(name).rand_bytes(0).tempdir_in(parent).unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, contents).unwrap();
        path
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|cause| panic!("{name}: {cause}"))
    }

    /// The sorted lines of a file.
    pub fn lines(&self, name: &str) -> Vec<String> {
        let mut lines: Vec<String> = self.read(name).lines().map(str::to_owned).collect();
        lines.sort();
        lines
    }

    pub fn command(&self, arguments: &[impl AsRef<OsStr>]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_whither"));
        command.args(arguments).current_dir(self.0.path());
        command
    }

    /// The standard output and error of a run that must succeed.
    pub fn run(&self, arguments: &[impl AsRef<OsStr>]) -> (String, String) {
        let output = self.command(arguments).output().unwrap();
        let [out, error] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(output.status.success(), "{:?} failed:\n{error}", self.command(arguments));
        (out, error)
    }

    /// The lines that a run prints.
    pub fn answer(&self, arguments: &[&str]) -> Vec<String> {
        self.run(arguments).0.lines().map(str::to_owned).collect()
    }

    /// The message of a run that must be refused.
    pub fn refusal(&self, arguments: &[impl AsRef<OsStr>]) -> String {
        refusal(&mut self.command(arguments))
    }

    /// Of the results in `out`.
    pub fn summary(&self) -> serde_json::Value {
        serde_json::from_str(&self.read("out/summary.json")).unwrap()
    }

    /// Asserts that two directories of results have the same relations, and returns the number of their tuples.
    pub fn assert_same_results(&self, one: &str, other: &str) -> usize {
        let names = self.refusal(&["query", one, "relation", "?"]);
        assert_eq!(names, self.refusal(&["query", other, "relation", "?"]));
        let size = |name: &str| {
            let [one, other] = [one, other].map(|it| self.answer(&["query", it, "relation", name]));
            assert_eq!(one, other, "{name}");
            one.len()
        };
        names.lines().skip(1).map(str::trim).map(size).sum()
    }

    /// Compiles a class called `Main` into `classes`.
    pub fn compile_main(&self, source: &str) {
        let source = self.write("Main.java", source);
        whither_testkit::java::compile(&whither_testkit::java::home(), &[source], &self.path("classes"));
    }
}

pub fn refusal(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(1), "{command:?} was not refused:\n{message}");
    message
}

#[track_caller]
pub fn assert_contains(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "`{part}` is not in:\n{text}");
    }
}

/// `<a.B: void m(int)>` as `a.B.m`.
pub fn qualified(signature: &str) -> String {
    let (class, member) = signature.split_once(": ").unwrap();
    format!("{}.{}", &class[1..], member.split(['(', ' ']).nth(1).unwrap())
}
