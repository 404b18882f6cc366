//! Finds a JDK and the files that hold its classes.

use std::path::{Path, PathBuf};

use crate::Error;

const ADVICE: &str = "give the directory of a JDK with --jdk";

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
            return Self::at(home.as_ref())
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
        found.ok_or_else(|| Error(format!("found no JDK around {}; {ADVICE}", java.display())))
    }

    fn at(home: &Path) -> Result<Self, &'static str> {
        if !home.is_dir() {
            return Err("there is no JDK here: this is not a directory");
        }
        let library = [home, &home.join("jre"), &home.join("Contents/Home")].into_iter().find_map(|root| {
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

fn files(directory: &Path, extension: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(directory).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut files: Vec<PathBuf> =
        entries.filter(|path| path.is_file() && path.extension().is_some_and(|it| it == extension)).collect();
    files.sort();
    files
}
