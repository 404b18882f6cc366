//! The JDKs of this machine, and their tools.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The JDK of `JAVA_HOME`, or else of `javac` on `PATH`.
pub fn home() -> PathBuf {
    let on_path = || {
        let path = std::env::var_os("PATH")?;
        let javac = std::env::split_paths(&path).find_map(|directory| directory.join("javac").canonicalize().ok())?;
        Some(javac.parent()?.parent()?.to_owned())
    };
    let from_variable = std::env::var_os("JAVA_HOME").and_then(|home| Path::new(&home).canonicalize().ok());
    from_variable.or_else(on_path).expect("the tests need a JDK, version 17 or later")
}

/// That JDK, and the others beside it of version 17 or later.
pub fn homes() -> BTreeSet<PathBuf> {
    let home = home();
    let beside = home.parent().and_then(|parent| parent.read_dir().ok()).into_iter().flatten().flatten();
    let others = beside.filter_map(|entry| entry.path().canonicalize().ok());
    others.filter(|it| it.join("bin/javac").exists() && version(it) >= Some(17)).chain([home.clone()]).collect()
}

/// The major version of a JDK.
pub fn version(home: &Path) -> Option<u32> {
    let release = std::fs::read_to_string(home.join("release")).ok()?;
    release.split_once("JAVA_VERSION=\"")?.1.split(['.', '"', '-']).next()?.parse().ok()
}

/// A command that runs a tool of a JDK, on a JVM that is set for short runs.
pub fn tool(home: &Path, name: &str) -> Command {
    let (mut command, prefix) = (Command::new(home.join("bin").join(name)), if name == "java" { "" } else { "-J" });
    command.args(["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"].map(|it| format!("{prefix}{it}")));
    command
}

/// Runs a command that must succeed, and returns its standard output.
pub fn output(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|cause| panic!("cannot run {command:?}: {cause}"));
    assert!(output.status.success(), "{command:?} failed:\n{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// Compiles `sources`, with the names of their variables, into `classes`, which is their class path too.
pub fn compile(home: &Path, sources: &[PathBuf], classes: &Path) {
    let mut javac = tool(home, "javac");
    output(
        javac.args(["-g", "-nowarn", "-encoding", "UTF-8", "-d"]).arg(classes).arg("-cp").arg(classes).args(sources),
    );
}
