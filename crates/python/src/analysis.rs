//! Analyses a Java program.

use std::path::PathBuf;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use whither::java::{Analysis, Cloned, Contexts, Engine, Must};

use crate::job::{Job, Settings};
use crate::results::{Opened, Results};

/// `whither._analyze.Options`, whose types have been checked.
#[derive(FromPyObject)]
pub struct Options {
    inputs: Vec<PathBuf>,
    classpath: Vec<PathBuf>,
    own: Vec<String>,
    dependency: Vec<String>,
    enter_dependencies: bool,
    analysis: String,
    main: Option<String>,
    entry: Vec<String>,
    library: bool,
    reflection_log: Option<PathBuf>,
    jdk: Option<PathBuf>,
    contexts: String,
    selective: bool,
    clone: Option<String>,
    context_bits: Option<u16>,
    must: bool,
    must_length: Option<u8>,
    must_depth: Option<u8>,
    must_root: Vec<String>,
    rules: Vec<PathBuf>,
    rules_from: Option<PathBuf>,
    models: Vec<PathBuf>,
    no_default_models: bool,
    engine: String,
}

const CONTEXTS: &[(&str, Contexts)] = &[("explicit", Contexts::Explicit), ("transformer", Contexts::Transformer)];
const CLONED: &[(&str, Cloned)] = &[("app", Cloned::App), ("all", Cloned::All)];
const ENGINES: &[(&str, Engine)] = &[("native", Engine::Native), ("bdd", Engine::Bdd), ("dataflow", Engine::Dataflow)];

fn choose<T: Copy>(option: &str, given: &str, choices: &[(&str, T)]) -> PyResult<T> {
    let Some(&(_, choice)) = choices.iter().find(|(name, _)| *name == given) else {
        let names = Vec::from_iter(choices.iter().map(|(name, _)| format!("'{name}'"))).join(", ");
        return Err(PyValueError::new_err(format!("`{option}` is one of {names}, not '{given}'")));
    };
    Ok(choice)
}

impl Options {
    fn into_analysis(self) -> PyResult<Analysis> {
        let mut analysis = Analysis::new(self.inputs)
            .named(self.analysis)
            .contexts(choose("contexts", &self.contexts, CONTEXTS)?)
            .engine(choose("engine", &self.engine, ENGINES)?);
        analysis = self.classpath.into_iter().fold(analysis, Analysis::classpath);
        analysis = self.own.into_iter().fold(analysis, Analysis::own);
        analysis = self.dependency.into_iter().fold(analysis, Analysis::dependency);
        analysis = self.entry.into_iter().fold(analysis, Analysis::entry);
        analysis = self.rules.into_iter().fold(analysis, Analysis::rules);
        analysis = self.models.into_iter().fold(analysis, Analysis::models);
        if self.enter_dependencies {
            analysis = analysis.enter_dependencies();
        }
        if let Some(class) = self.main {
            analysis = analysis.main_class(class);
        }
        if self.library {
            analysis = analysis.library();
        }
        if let Some(file) = self.reflection_log {
            analysis = analysis.reflection_log(file);
        }
        if let Some(home) = self.jdk {
            analysis = analysis.jdk(home);
        }
        if self.selective {
            analysis = analysis.selective();
        }
        if let Some(methods) = self.clone {
            analysis = analysis.cloned(choose("clone", &methods, CLONED)?);
        }
        if let Some(bits) = self.context_bits {
            analysis = analysis.context_bits(bits);
        }
        if self.must {
            let mut must = Must::default();
            must.length = self.must_length.unwrap_or(must.length);
            must.depth = self.must_depth.unwrap_or(must.depth);
            must.roots = self.must_root;
            analysis = analysis.must(must);
        }
        if let Some(directory) = self.rules_from {
            analysis = analysis.rules_from(directory);
        }
        if self.no_default_models {
            analysis = analysis.no_default_models();
        }
        Ok(analysis)
    }
}

#[pyfunction]
pub fn analyze(settings: Settings<'_>, options: Options, output: PathBuf) -> PyResult<Opened<'_>> {
    let (py, analysis) = (settings.py(), options.into_analysis()?);
    let work = |control| analysis.control(control).run(output);
    let answer = Job::new(settings).writing().run(work)?;
    Results::opened(py, answer)
}
