//! What to analyse, and how.

use std::path::{Path, PathBuf};

use whither_analysis::{Rules, Store, Subject};

use super::{Cloned, Contexts, Engine, Must, Results};
use crate::{Answer, Control, Error};

/// An analysis of a Java program. Each method stands for an option of `whither analyze`, and has its default.
#[derive(Clone)]
#[must_use = "nothing is analysed until `run`"]
pub struct Analysis {
    analysis: whither_analysis::Analysis,
    rules_from: Option<PathBuf>,
    control: Control,
}

impl Analysis {
    /// The analysis `ci` of these jars, wars, class files or directories.
    pub fn new(inputs: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        let subject = Subject { inputs: inputs.into_iter().map(Into::into).collect(), ..Subject::default() };
        Self { analysis: whither_analysis::Analysis::new(subject), rules_from: None, control: Control::new() }
    }

    /// Chooses the analysis: `sharp`, `ci`, contexts such as `2-obj+H`, `cloning` or `cloning-types`.
    pub fn named(mut self, name: impl Into<String>) -> Self {
        self.analysis.name = name.into();
        self
    }

    /// Adds dependencies, which give no entry points and no findings: a jar, `a.jar:b.jar`, `lib/*`, a folder or `@file`.
    pub fn classpath(mut self, path: impl Into<PathBuf>) -> Self {
        self.analysis.subject.class_path.push(path.into());
        self
    }

    /// Takes the jars that fit a pattern, such as `shop-*` or `com.acme:*`, for the user's own code wherever they lie.
    pub fn own(mut self, pattern: impl Into<String>) -> Self {
        self.analysis.subject.own.push(pattern.into());
        self
    }

    /// Takes the jars that fit a pattern for dependencies, although they look like the user's own.
    pub fn dependency(mut self, pattern: impl Into<String>) -> Self {
        self.analysis.subject.dependencies.push(pattern.into());
        self
    }

    /// For `sharp`, analyses the code of the dependencies in place of summarising it.
    pub fn enter_dependencies(mut self) -> Self {
        self.analysis.subject.enters_dependencies = true;
        self
    }

    /// Starts from this class. By default it is the manifest's, or the only class that has a main method.
    pub fn main_class(mut self, class: impl Into<String>) -> Self {
        self.analysis.subject.main = Some(class.into());
        self
    }

    /// Starts from this method too, with stand-ins for its receiver and arguments.
    pub fn entry(mut self, method: impl Into<String>) -> Self {
        self.analysis.subject.entries.push(method.into());
        self
    }

    /// Starts from every public and protected method of the inputs' public classes.
    pub fn library(mut self) -> Self {
        self.analysis.subject.is_library = true;
        self
    }

    /// Follows the reflective calls in this TamiFlex log too.
    pub fn reflection_log(mut self, file: impl Into<PathBuf>) -> Self {
        self.analysis.subject.reflection_log = Some(file.into());
        self
    }

    /// Analyses against this JDK. By default it is that of `JAVA_HOME`, or of `java` on the path.
    pub fn jdk(mut self, home: impl Into<PathBuf>) -> Self {
        self.analysis.subject.jdk = Some(home.into());
        self
    }

    /// Gives contexts only to the methods and objects that a first pass without contexts picks.
    pub fn selective(mut self) -> Self {
        self.analysis.variant.selective = true;
        self
    }

    /// Chooses how contexts are represented.
    pub fn contexts(mut self, contexts: Contexts) -> Self {
        self.analysis.variant.contexts = contexts;
        self
    }

    /// With cloning, chooses the methods that get a context for each call path.
    pub fn cloned(mut self, methods: Cloned) -> Self {
        self.analysis.variant.clone = Some(methods);
        self
    }

    /// With cloning, sets the most bits of a context.
    pub fn context_bits(mut self, bits: u16) -> Self {
        self.analysis.variant.context_bits = Some(bits);
        self
    }

    /// Also finds what is certainly the same object at each line.
    pub fn must(mut self, must: Must) -> Self {
        self.analysis.must = Some(must);
        self
    }

    /// Adds a file of rules, which can read and extend the analysis's relations. Its outputs are stored too.
    pub fn rules(mut self, file: impl Into<PathBuf>) -> Self {
        self.analysis.extra_rules.push(file.into());
        self
    }

    /// Runs a changed copy of the built-in rules, as `whither rules -o` writes one. The results take their checks and
    /// explanations from it too.
    pub fn rules_from(mut self, directory: impl Into<PathBuf>) -> Self {
        self.rules_from = Some(directory.into());
        self
    }

    /// Adds a file of models: of containers, or for `sharp` of what libraries do.
    pub fn models(mut self, file: impl Into<PathBuf>) -> Self {
        self.analysis.models.files.push(file.into());
        self
    }

    /// For `sharp`, leaves out the built-in models of libraries.
    pub fn no_default_models(mut self) -> Self {
        self.analysis.models.no_defaults = true;
        self
    }

    /// Chooses the engine.
    pub fn engine(mut self, engine: Engine) -> Self {
        self.analysis.execution.engine = engine;
        self
    }

    /// Sets the threads, the progress and the cancellation of the run. Its results have their [own](Results::with_control).
    pub fn control(mut self, control: Control) -> Self {
        self.control = control;
        self
    }

    /// Analyses the program, and stores the results in `directory`. Earlier results there are replaced only once the
    /// new ones are complete.
    pub fn run(&self, directory: impl AsRef<Path>) -> Result<Answer<Results>, Error> {
        let (directory, mut analysis) = (directory.as_ref(), self.analysis.clone());
        self.control.run(|monitor| {
            if let Some(copy) = &self.rules_from {
                analysis.rules = Rules::read(copy)?;
            }
            analysis.run(directory, monitor, &mut |_| {})?;
            let mut store = Store::open_fresh(directory, monitor)?;
            store.rules = analysis.rules;
            Ok(Results::new(store))
        })
    }
}
