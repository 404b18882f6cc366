//! The program to analyse.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use whither_datalog::message::shell_word;
use whither_datalog::{Monitor, WarningKind};
use whither_jvm::{ClassPath, Inputs, Jdk, Logged, Start};

use crate::dependencies;
use crate::fingerprint::Fingerprint;
use crate::names::naming;

/// The Java program to analyse.
#[derive(Clone, Default)]
pub struct Subject {
    /// Jars, directories and the like, as the user has given them.
    pub inputs: Vec<PathBuf>,
    /// The dependencies, in the same forms.
    pub class_path: Vec<PathBuf>,
    /// Patterns of the jars that are the user's own, wherever they lie.
    pub own: Vec<String>,
    /// Patterns of the jars that are dependencies, wherever they lie.
    pub dependencies: Vec<String>,
    /// Whether `sharp` analyses the code of the dependencies, in place of summarising it.
    pub enters_dependencies: bool,
    /// Where relative paths start. It is empty for the current directory.
    pub base: PathBuf,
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
    /// What the summary says of the jars.
    pub(super) jars: Value,
    /// What it says of those that are taken for the user's own.
    pub(super) own_modules: Value,
}

impl Opened {
    pub(super) fn warn(&self, monitor: &Monitor) {
        for warning in self.path.warnings() {
            monitor.warn(WarningKind::Inputs, warning);
        }
        for note in self.path.notes() {
            monitor.note(WarningKind::Inputs, note);
        }
    }
}

impl Subject {
    /// Finds the JDK, reads the inputs, and says where they start.
    pub(super) fn open(&self) -> Result<Opened> {
        self.read(false)
    }

    /// The same for `sharp`, which summarises the dependencies unless it is told to enter them.
    pub(super) fn open_for_summaries(&self) -> Result<Opened> {
        self.read(!self.enters_dependencies)
    }

    fn read(&self, summarises_dependencies: bool) -> Result<Opened> {
        ensure!(!self.inputs.is_empty(), "there is nothing to analyse; give a jar or a directory of classes");
        let located = |path: &Option<PathBuf>| path.as_ref().map(|path| self.base.join(path));
        let log = located(&self.reflection_log).as_deref().map(Logged::read).transpose()?.unwrap_or_default();
        let jdk = Jdk::find(located(&self.jdk).as_deref())?;
        let mut path = ClassPath::new(&self.expand()?, &jdk, summarises_dependencies)?;
        let (fingerprint, jars) = (Fingerprint::of(&path), dependencies::describe(&path));
        let own_modules = path.own_modules().iter().map(|it| json!({"jar": it.place, "reason": it.reason})).collect();
        let provenance = Provenance { jdk: jdk.home().to_owned(), fingerprint, jars, own_modules };
        let methods = |visit: &mut dyn FnMut((), &str)| {
            for class in path.application() {
                class.methods().iter().for_each(|method| visit((), class.signature(method)));
            }
        };
        let find =
            |asked: &String| naming::find(asked, "not a method of the application", methods).map(|((), name)| name);
        let entries = self.entries.iter().map(find).collect::<Result<_>>().context("--entry")?;
        let start = Start { main: self.main.clone(), entries, is_library: self.is_library, log, ..Start::default() };
        path.check_main_class(&start)?;
        if let Some((class, jar)) = self.main.as_ref().and_then(|it| Some((it, path.jar_of(&it.replace('.', "/"))?))) {
            ensure!(
                !summarises_dependencies || !path.is_dependency(&class.replace('.', "/")),
                "the main class `{class}` is in the dependency {}, whose code `sharp` does not analyse; add --own {}, or \
                 --enter-dependencies",
                jar.place,
                shell_word(jar.place.rsplit(['/', '\\']).next().unwrap_or_default()),
            );
        }
        path.warn_of_agents(&start);
        Ok(Opened { path, start, provenance })
    }

    pub(crate) fn expand(&self) -> Result<Inputs> {
        let inputs = Inputs::expand(&self.inputs, &self.base)?.with_dependencies(&self.class_path, &self.base)?;
        Ok(inputs.with_owners(&self.own, &self.dependencies))
    }

    /// The program that stored results are of, as their summary says. Its relative paths start at `base`.
    pub(crate) fn stored(about: &Value, base: PathBuf) -> Self {
        let words = |key: &str| about[key].as_array().into_iter().flatten().filter_map(Value::as_str);
        let mut subject = Self { inputs: words("inputs").map(PathBuf::from).collect(), base, ..Self::default() };
        let mut options = words("start_options");
        while let Some(option) = options.next() {
            match option {
                "--classpath" => subject.class_path.extend(options.next().map(PathBuf::from)),
                "--own" => subject.own.extend(options.next().map(str::to_owned)),
                "--dependency" => subject.dependencies.extend(options.next().map(str::to_owned)),
                "--main" => subject.main = options.next().map(str::to_owned),
                "--entry" => subject.entries.extend(options.next().map(str::to_owned)),
                "--library" => subject.is_library = true,
                "--reflection-log" => subject.reflection_log = options.next().map(PathBuf::from),
                "--jdk" => subject.jdk = options.next().map(PathBuf::from),
                _ => {}
            }
        }
        subject
    }

    /// The options that were given, as words of a command line.
    pub(super) fn options(&self) -> Vec<String> {
        let text = |path: &PathBuf| path.to_string_lossy().into_owned();
        let mut words = Vec::new();
        words.extend(self.class_path.iter().flat_map(|path| ["--classpath".to_owned(), text(path)]));
        words.extend(self.own.iter().flat_map(|pattern| ["--own".to_owned(), pattern.clone()]));
        words.extend(self.dependencies.iter().flat_map(|pattern| ["--dependency".to_owned(), pattern.clone()]));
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
        self.expand().map_or_else(|_| self.inputs.clone(), |inputs| inputs.paths())
    }
}
