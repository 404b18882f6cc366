//! Finds a JDK and the files that hold its classes.

use std::path::{Path, PathBuf};

use crate::Error;

const ADVICE: &str = "give the directory of a JDK with --jdk";

/// Where the run time is below what people call a JDK's directory: in it, or as packed for macOS, by Homebrew, by conda,
/// and by conda for Windows. Java 8 has it in a `jre` below any of these.
const HOMES: [&str; 6] =
    ["", "Contents/Home", "libexec/openjdk.jdk/Contents/Home", "lib/jvm", "Library/lib/jvm", "Library"];

/// On macOS, `/usr/bin/java` is a stub that starts the JDK which this program names.
const MACOS_FINDER: &str = "/usr/libexec/java_home";

/// An installed JDK or JRE.
pub struct Jdk {
    home: PathBuf,
    pub(super) library: Library,
}

pub(super) enum Library {
    Image(PathBuf),
    /// Jmods, or the jars of Java 8 and before.
    Archives(Vec<PathBuf>),
}

impl Jdk {
    /// The JDK at `home`, or else the one that `JAVA_HOME` names, or else that of `java` on `PATH`.
    pub fn find(home: Option<&Path>) -> Result<Self, Error> {
        if let Some(home) = home {
            return Self::at(home).map_err(|cause| Error::at(home.display(), cause));
        }
        if let Some(home) = std::env::var_os("JAVA_HOME").filter(|home| !home.is_empty()) {
            // On Windows the quotes of `set JAVA_HOME="..."` become part of the value.
            let unquoted = home.to_str().map(|home| Path::new(home.trim_matches('"')));
            return Self::at(unquoted.unwrap_or(home.as_ref()))
                .map_err(|cause| Error(format!("JAVA_HOME is {}: {cause}; correct it, or {ADVICE}", home.display())));
        }
        let path = std::env::var_os("PATH").unwrap_or_default();
        let name = format!("java{}", std::env::consts::EXE_SUFFIX);
        let java = std::env::split_paths(&path)
            .filter_map(|directory| directory.join(&name).canonicalize().ok())
            .find(|java| java.is_file());
        let java = java.ok_or_else(|| {
            Error(format!("found no JDK: JAVA_HOME is not set and there is no `java` on PATH; {ADVICE}"))
        })?;
        let found = java.ancestors().nth(2).and_then(|home| Self::at(home).ok());
        let found = found.or_else(|| Self::at(&behind_macos_stub(&java)?).ok());
        found.ok_or_else(|| Error(format!("found no JDK around {}; {ADVICE}", java.display())))
    }

    fn at(home: &Path) -> Result<Self, &'static str> {
        if !home.is_dir() {
            return Err("there is no JDK here: this is not a directory");
        }
        let mut roots = HOMES.iter().flat_map(|below| [home.join(below), home.join(below).join("jre")]);
        let library = roots.find_map(|root| {
            let (image, runtime) = (root.join("lib/modules"), root.join("lib/rt.jar"));
            if image.is_file() {
                Some(Library::Image(image))
            } else if runtime.is_file() {
                let others = ["lib", "lib/ext"].into_iter().flat_map(|directory| files(&root.join(directory), "jar"));
                Some(Library::Archives(
                    [runtime.clone()].into_iter().chain(others.filter(|jar| *jar != runtime)).collect(),
                ))
            } else {
                root.join("jmods/java.base.jmod")
                    .is_file()
                    .then(|| Library::Archives(files(&root.join("jmods"), "jmod")))
            }
        });
        let library = library.ok_or("there is no JDK here: found none of lib/modules, jmods and lib/rt.jar")?;
        Ok(Self { home: home.to_owned(), library })
    }

    /// Its directory.
    pub fn home(&self) -> &Path {
        &self.home
    }
}

fn behind_macos_stub(java: &Path) -> Option<PathBuf> {
    if !cfg!(target_os = "macos") || java != Path::new("/usr/bin/java") {
        return None;
    }
    let output = std::process::Command::new(MACOS_FINDER).output().ok().filter(|it| it.status.success())?;
    Some(String::from_utf8(output.stdout).ok()?.trim_end().into())
}

fn files(directory: &Path, extension: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(directory).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut files: Vec<PathBuf> =
        entries.filter(|path| path.is_file() && path.extension().is_some_and(|it| it == extension)).collect();
    files.sort();
    files
}
