//! Questions about the stored results of an analysis. Each gives the pair of a value and its warnings.

use std::path::PathBuf;

use pyo3::prelude::*;
use whither::Answer;
use whither::java::{self, Check, Comparison};

use crate::answers::{Convert, Converted, Converter};
use crate::job::{Job, Settings};
use crate::relation::Relation;
use crate::source::Source;

#[pyclass(frozen, module = "whither._native")]
pub struct Results(java::Results);

/// Results, and the warnings of analysing or opening.
pub type Opened<'py> = (Results, Bound<'py, PyAny>);

/// `whither._results.CheckOptions`, whose types have been checked.
#[derive(FromPyObject)]
struct CheckOptions {
    name: String,
    all: bool,
    method: Vec<String>,
    site: Vec<String>,
    spec: Vec<PathBuf>,
    no_defaults: bool,
}

impl CheckOptions {
    fn into_check(self) -> Check {
        let mut check = Check::new(self.name);
        check = self.method.into_iter().fold(check, Check::method);
        check = self.site.into_iter().fold(check, Check::site);
        check = self.spec.into_iter().fold(check, Check::spec);
        if self.all {
            check = check.all();
        }
        if self.no_defaults {
            check = check.no_defaults();
        }
        check
    }
}

#[pyfunction]
pub fn open<'py>(settings: Settings<'py>, directory: PathBuf, rules_from: Option<PathBuf>) -> PyResult<Opened<'py>> {
    let py = settings.py();
    let answer = Job::new(settings).run(|_| with_rules_from(java::Results::open(directory)?, rules_from))?;
    Results::opened(py, answer)
}

/// Takes checks and explanations from a copy of the built-in rules, if there is one.
fn with_rules_from(
    mut answer: Answer<java::Results>,
    copy: Option<PathBuf>,
) -> Result<Answer<java::Results>, whither::Error> {
    if let Some(copy) = copy {
        answer.value = answer.with_rules_from(copy)?;
    }
    Ok(answer)
}

impl Results {
    pub fn opened(py: Python<'_>, answer: Answer<java::Results>) -> PyResult<Opened<'_>> {
        Ok((Self(answer.value), Converter::new(py)?.convert(&answer.warnings)?))
    }

    fn ask<'py, T: Convert + Send + 'static>(
        &self,
        settings: Settings<'py>,
        question: impl FnOnce(java::Results) -> Result<T, whither::Error> + Send + 'static,
    ) -> Converted<'py> {
        let (py, results) = (settings.py(), self.0.clone());
        let answer = Job::new(settings).run(move |control| question(results.with_control(control)))?;
        Converter::new(py)?.convert(&answer)
    }
}

#[pymethods]
impl Results {
    fn relations(&self) -> Vec<String> {
        self.0.relations()
    }

    fn relation(&self, settings: Settings<'_>, name: String) -> PyResult<Relation> {
        let results = self.0.clone();
        let table = Job::new(settings).run(move |control| results.with_control(control).relation(&name))?;
        Ok(Relation::new(table.columns(), table.size(), Source::Stored(table)))
    }

    fn summary<'py>(&self, settings: Settings<'py>) -> Converted<'py> {
        self.ask(settings, |results| results.summary())
    }

    fn reachable<'py>(&self, settings: Settings<'py>) -> Converted<'py> {
        self.ask(settings, |results| results.reachable())
    }

    fn callees<'py>(&self, settings: Settings<'py>, method: String) -> Converted<'py> {
        self.ask(settings, |results| results.callees(method))
    }

    fn callers<'py>(&self, settings: Settings<'py>, method: String) -> Converted<'py> {
        self.ask(settings, |results| results.callers(method))
    }

    fn call_graph<'py>(&self, settings: Settings<'py>) -> Converted<'py> {
        self.ask(settings, |results| results.call_graph())
    }

    fn points_to<'py>(
        &self,
        settings: Settings<'py>,
        method: String,
        variable: String,
        line: Option<u16>,
    ) -> Converted<'py> {
        self.ask(settings, move |results| match line {
            Some(line) => results.points_to_at(method, &variable, line),
            None => results.points_to(method, &variable),
        })
    }

    fn points_to_in_contexts<'py>(
        &self,
        settings: Settings<'py>,
        method: String,
        variable: String,
        line: Option<u16>,
    ) -> Converted<'py> {
        self.ask(settings, move |results| results.points_to_in_contexts(method, &variable, line))
    }

    fn points_to_on_path<'py>(
        &self,
        settings: Settings<'py>,
        callers: Vec<String>,
        method: String,
        variable: String,
        line: Option<u16>,
    ) -> Converted<'py> {
        self.ask(settings, move |results| {
            let callers = Vec::from_iter(callers.iter().map(String::as_str));
            results.points_to_on_path(&callers, method, &variable, line)
        })
    }

    fn alias<'py>(
        &self,
        settings: Settings<'py>,
        method: String,
        one: String,
        other: String,
        line: Option<u16>,
    ) -> Converted<'py> {
        self.ask(settings, move |results| results.alias(method, &one, &other, line))
    }

    fn unresolved<'py>(&self, settings: Settings<'py>) -> Converted<'py> {
        self.ask(settings, |results| results.unresolved())
    }

    fn check<'py>(&self, settings: Settings<'py>, options: CheckOptions) -> Converted<'py> {
        self.ask(settings, |results| results.check(options.into_check()))
    }

    fn dependencies<'py>(&self, settings: Settings<'py>, advisories: Vec<PathBuf>) -> Converted<'py> {
        self.ask(settings, move |results| results.dependencies(&advisories))
    }

    fn why_points_to<'py>(
        &self,
        settings: Settings<'py>,
        method: String,
        variable: String,
        object: Option<String>,
        limit: usize,
    ) -> Converted<'py> {
        self.ask(settings, move |results| results.why_points_to(method, &variable, object.as_deref(), limit))
    }

    fn why_reachable<'py>(&self, settings: Settings<'py>, method: String) -> Converted<'py> {
        self.ask(settings, |results| results.why_reachable(method))
    }

    fn why_calls<'py>(&self, settings: Settings<'py>, caller: String, callee: String) -> Converted<'py> {
        self.ask(settings, |results| results.why_calls(caller, callee))
    }

    fn why_not_reachable<'py>(&self, settings: Settings<'py>, method: String) -> Converted<'py> {
        self.ask(settings, |results| results.why_not_reachable(method))
    }

    fn why_empty<'py>(&self, settings: Settings<'py>, method: String, variable: String) -> Converted<'py> {
        self.ask(settings, move |results| results.why_empty(method, &variable))
    }

    fn diff<'py>(
        &self,
        settings: Settings<'py>,
        second: &Self,
        all: bool,
        checks: Option<Vec<String>>,
    ) -> Converted<'py> {
        let (second, mut comparison) = (second.0.clone(), Comparison::default());
        comparison.all = all;
        comparison.checks = checks.unwrap_or(comparison.checks);
        self.ask(settings, move |results| results.diff(&second, &comparison))
    }
}
