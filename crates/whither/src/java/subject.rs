//! The program to analyse, as the command line gives it.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result};
use serde_json::Value;
use whither_jvm::{ClassPath, Inputs, Jdk, Logged, Start};

use super::fingerprint::Fingerprint;
use super::naming;

/// The Java program to analyse.
#[derive(clap::Args)]
pub(crate) struct Subject {
    /// Jars, wars, ears, jmods, class files, and directories of classes or of jars; also a.jar:b.jar, 'lib/*' and @file, as for java
    #[arg(required = true, value_name = "INPUT")]
    pub(crate) inputs: Vec<PathBuf>,
    /// The main class [default: the manifest's, or the only class that has a main method]
    #[arg(long, value_name = "CLASS")]
    main: Option<String>,
    /// Start from this method, with stand-ins for its receiver and arguments; may be repeated
    #[arg(long, value_name = "METHOD")]
    entry: Vec<String>,
    /// Start from every public and protected method of the inputs' public classes
    #[arg(long)]
    library: bool,
    /// Follow the reflective calls in this TamiFlex log too
    #[arg(long, value_name = "FILE")]
    reflection_log: Option<PathBuf>,
    /// The JDK to analyse against [default: JAVA_HOME, or that of java on PATH]
    #[arg(long, value_name = "HOME")]
    jdk: Option<PathBuf>,
    /// Of the inputs as they were last read. With `--watch` they are read many times.
    #[arg(skip)]
    fingerprint: Mutex<Option<Fingerprint>>,
}

impl Subject {
    /// Finds the JDK, reads the inputs, and says where they start.
    pub(crate) fn open(&self) -> Result<(Jdk, ClassPath, Start)> {
        let log = self.reflection_log.as_deref().map(Logged::read).transpose()?.unwrap_or_default();
        let jdk = Jdk::find(self.jdk.as_deref())?;
        let mut path = ClassPath::open(&self.inputs, &jdk)?;
        *self.fingerprint.lock().unwrap_or_else(PoisonError::into_inner) = Some(Fingerprint::of(&path));
        let methods = |visit: &mut dyn FnMut((), &str)| {
            for class in path.application() {
                class.methods().iter().for_each(|method| visit((), class.signature(method)));
            }
        };
        let find = |asked: &String| naming::find(asked, "not a method of the application", methods).map(|it| it.1);
        let entries = self.entry.iter().map(find).collect::<Result<_>>().context("--entry")?;
        let start = Start { main: self.main.clone(), entries, is_library: self.library, log, models: None };
        path.check_main_class(&start)?;
        path.warn_of_agents(&start);
        Ok((jdk, path, start))
    }

    /// The options that were given, as words of a command line.
    fn options(&self) -> Vec<String> {
        let text = |path: &PathBuf| path.to_string_lossy().into_owned();
        let mut words = Vec::new();
        words.extend(self.main.iter().flat_map(|class| ["--main".to_owned(), class.clone()]));
        words.extend(self.entry.iter().flat_map(|method| ["--entry".to_owned(), method.clone()]));
        words.extend(self.library.then(|| "--library".to_owned()));
        words.extend(self.reflection_log.iter().flat_map(|log| ["--reflection-log".to_owned(), text(log)]));
        words.extend(self.jdk.iter().flat_map(|home| ["--jdk".to_owned(), text(home)]));
        words
    }

    /// Adds the options, and the fingerprint of what was read, to the summary of the results in `output`.
    pub(crate) fn describe(&self, about: &mut Value, output: &Path) {
        about["start_options"] = self.options().into();
        if let Some(fingerprint) = &*self.fingerprint.lock().unwrap_or_else(PoisonError::into_inner) {
            fingerprint.describe(about, output);
        }
    }

    /// The files and folders that the inputs stand for now.
    pub(crate) fn paths(&self) -> Vec<PathBuf> {
        Inputs::expand(&self.inputs, Path::new("")).map_or_else(|_| self.inputs.clone(), |inputs| inputs.paths())
    }
}
