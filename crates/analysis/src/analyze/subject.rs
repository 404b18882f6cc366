//! The program to analyse.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use whither_datalog::{Monitor, WarningKind};
use whither_jvm::{ClassPath, Inputs, Jdk, Logged, Start};

use crate::fingerprint::Fingerprint;
use crate::names::naming;

/// The Java program to analyse.
#[derive(Clone, Default)]
pub struct Subject {
    /// Jars, directories and the like, as the user has given them.
    pub inputs: Vec<PathBuf>,
    /// The main class.
    pub main: Option<String>,
    /// Further methods to start from.
    pub entries: Vec<String>,
    /// Whether every public and protected method is a start.
    pub is_library: bool,
    /// A TamiFlex log.
    pub reflection_log: Option<PathBuf>,
    /// The home of the JDK.
    pub jdk: Option<PathBuf>,
}

/// A program that has been read.
pub(super) struct Opened {
    pub(super) path: ClassPath,
    pub(super) start: Start,
    pub(super) provenance: Provenance,
}

/// What a program was read from.
pub(super) struct Provenance {
    pub(super) jdk: PathBuf,
    pub(super) fingerprint: Fingerprint,
}

impl Opened {
    pub(super) fn warn(&self, monitor: &Monitor) {
        for warning in self.path.warnings() {
            monitor.warn(WarningKind::Inputs, warning);
        }
    }
}

impl Subject {
    /// Finds the JDK, reads the inputs, and says where they start.
    pub(super) fn open(&self) -> Result<Opened> {
        ensure!(!self.inputs.is_empty(), "there is nothing to analyse; give a jar or a directory of classes");
        let log = self.reflection_log.as_deref().map(Logged::read).transpose()?.unwrap_or_default();
        let jdk = Jdk::find(self.jdk.as_deref())?;
        let mut path = ClassPath::open(&self.inputs, &jdk)?;
        let provenance = Provenance { jdk: jdk.home().to_owned(), fingerprint: Fingerprint::of(&path) };
        let methods = |visit: &mut dyn FnMut((), &str)| {
            for class in path.application() {
                class.methods().iter().for_each(|method| visit((), class.signature(method)));
            }
        };
        let find =
            |asked: &String| naming::find(asked, "not a method of the application", methods).map(|((), name)| name);
        let entries = self.entries.iter().map(find).collect::<Result<_>>().context("--entry")?;
        let start = Start { main: self.main.clone(), entries, is_library: self.is_library, log, models: None };
        path.check_main_class(&start)?;
        path.warn_of_agents(&start);
        Ok(Opened { path, start, provenance })
    }

    /// The options that were given, as words of a command line.
    pub(super) fn options(&self) -> Vec<String> {
        let text = |path: &PathBuf| path.to_string_lossy().into_owned();
        let mut words = Vec::new();
        words.extend(self.main.iter().flat_map(|class| ["--main".to_owned(), class.clone()]));
        words.extend(self.entries.iter().flat_map(|method| ["--entry".to_owned(), method.clone()]));
        if self.is_library {
            words.push("--library".to_owned());
        }
        words.extend(self.reflection_log.iter().flat_map(|log| ["--reflection-log".to_owned(), text(log)]));
        words.extend(self.jdk.iter().flat_map(|home| ["--jdk".to_owned(), text(home)]));
        words
    }

    /// The files and folders that the inputs stand for now.
    pub(super) fn paths(&self) -> Vec<PathBuf> {
        Inputs::expand(&self.inputs, Path::new("")).map_or_else(|_| self.inputs.clone(), |inputs| inputs.paths())
    }
}
