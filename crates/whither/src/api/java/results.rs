//! Questions about stored results.

use std::path::{Path, PathBuf};

use whither_analysis::{Rules, Store};
use whither_datalog::{Monitor, WarningKind};

use super::{
    Alias, Chain, Check, Checked, Comparison, Dependency, Difference, Edge, Finding, Gap, Method, Object,
    ObjectInContext, Summary, Table,
};
use crate::{Answer, Control, Error};

type Answered<T> = Result<Answer<T>, Error>;

/// The stored results of an analysis. A question reads only what it needs. Clones share the open file, and any number
/// of threads may ask at once.
#[derive(Clone)]
pub struct Results {
    store: Store,
    control: Control,
}

impl Results {
    pub(super) fn new(store: Store) -> Self {
        Self { store, control: Control::new() }
    }

    /// Opens the results in `directory`, which any release may have written. It warns if their program has changed since.
    pub fn open(directory: impl AsRef<Path>) -> Answered<Self> {
        Control::new().read(|monitor| Store::open(directory.as_ref(), monitor).map(Self::new))
    }

    /// The same results, with `control` over their checks, explanations and other questions that run rules.
    #[must_use]
    pub fn with_control(&self, control: Control) -> Self {
        Self { store: self.store.clone(), control }
    }

    /// The same results, with checks and explanations from a changed copy of the built-in rules.
    pub fn with_rules_from(&self, directory: impl AsRef<Path>) -> Result<Self, Error> {
        let mut results = self.clone();
        results.store.rules = Rules::read(directory.as_ref()).map_err(Error::new)?;
        Ok(results)
    }

    fn store(&self, monitor: &Monitor) -> Store {
        let mut store = self.store.clone();
        store.monitor = monitor.clone();
        store
    }

    /// Answers from the stored relations alone.
    fn read<T>(&self, question: impl FnOnce(&Store) -> anyhow::Result<T>) -> Answered<T> {
        self.control.read(|monitor| question(&self.store(monitor)))
    }

    /// Answers by running rules.
    fn run<T: Send>(&self, question: impl FnOnce(&Store) -> anyhow::Result<T> + Send) -> Answered<T> {
        self.control.run(|monitor| question(&self.store(monitor)))
    }

    /// Only a question about a line runs rules.
    fn at<T: Send>(&self, line: Option<u16>, question: impl FnOnce(&Store) -> anyhow::Result<T> + Send) -> Answered<T> {
        if line.is_some() { self.run(question) } else { self.read(question) }
    }

    /// Where the results are.
    pub fn directory(&self) -> &Path {
        self.store.directory()
    }

    /// What was analysed, and how much was found.
    pub fn summary(&self) -> Result<Summary, Error> {
        self.store.summary().map_err(Error::new)
    }

    /// Every method that may run, in order.
    pub fn reachable(&self) -> Answered<Vec<Method>> {
        self.read(Store::reachable)
    }

    /// The methods that `method` may call, in order.
    pub fn callees(&self, method: impl AsRef<str>) -> Answered<Vec<Method>> {
        self.read(|store| store.callees(method.as_ref()))
    }

    /// The methods that may call `method`, in order.
    pub fn callers(&self, method: impl AsRef<str>) -> Answered<Vec<Method>> {
        self.read(|store| store.callers(method.as_ref()))
    }

    /// Every edge of the call graph, in the order of callers and lines.
    pub fn call_graph(&self) -> Answered<Vec<Edge>> {
        self.read(Store::call_graph)
    }

    /// The objects that a variable may hold anywhere in a method.
    pub fn points_to(&self, method: impl AsRef<str>, variable: &str) -> Answered<Vec<Object>> {
        self.read(|store| store.points_to(method.as_ref(), variable, None))
    }

    /// The objects that a variable may hold at the moment after a line.
    pub fn points_to_at(&self, method: impl AsRef<str>, variable: &str, line: u16) -> Answered<Vec<Object>> {
        let method = method.as_ref();
        self.run(|store| store.points_to(method, variable, Some(line)))
    }

    /// The objects that a variable of the application may hold, with the contexts in which each is made and held.
    pub fn points_to_in_contexts(
        &self,
        method: impl AsRef<str>,
        variable: &str,
        line: Option<u16>,
    ) -> Answered<Vec<ObjectInContext>> {
        let method = method.as_ref();
        self.at(line, |store| store.points_to_with_contexts(method, variable, line))
    }

    /// After cloning, the objects that a variable may hold on the call paths that end with `callers`. Those are given
    /// from the outermost, each as `METHOD` or `METHOD:LINE`.
    pub fn points_to_on_path(
        &self,
        callers: &[&str],
        method: impl AsRef<str>,
        variable: &str,
        line: Option<u16>,
    ) -> Answered<Vec<Object>> {
        let method = method.as_ref();
        self.at(line, |store| store.points_to_on(callers, method, variable, line))
    }

    /// Whether two access paths hold the same object at the method's normal exit, or at the moment after a line. A path
    /// is `null`, or a variable or static field and then any fields, as in `a.next.next`.
    pub fn alias(&self, method: impl AsRef<str>, one: &str, other: &str, line: Option<u16>) -> Answered<Alias> {
        let method = method.as_ref();
        self.at(line, |store| Ok(store.aliases(method, &[one, other], line)?[0].answer))
    }

    /// What the analysis could not follow. The gaps in the application come first.
    pub fn unresolved(&self) -> Answered<Vec<Gap>> {
        self.read(Store::unresolved)
    }

    /// The names of the stored relations, in order.
    pub fn relations(&self) -> Vec<String> {
        self.store.shown_names().into_iter().collect()
    }

    /// A stored relation.
    pub fn relation(&self, name: &str) -> Result<Table, Error> {
        Ok(self.read(|store| store.sorted(&store.stored_name(name)?).map(Table::new))?.value)
    }

    /// Runs a check. Its caveats are among the warnings, and its own `.output` and `.printsize` are not acted on.
    pub fn check(&self, check: impl Into<Check>) -> Answered<Checked> {
        let Check(check) = check.into();
        self.run(|store| {
            let checked = store.check(&check)?;
            for caveat in &checked.caveats {
                store.monitor.warn(WarningKind::Caveat, caveat);
            }
            let findings = checked.findings()?.collect();
            Ok(Checked { findings, tallies: checked.tallies })
        })
    }

    /// Each jar that the program depends on, and then each of the `advisories` that is about one, with whether it is
    /// reached. They are files, zips or folders in the OSV format, and there may be none.
    pub fn dependencies(&self, advisories: &[PathBuf]) -> Answered<Vec<Dependency>> {
        self.run(|store| {
            let audit = store.audit(advisories)?;
            for caveat in &audit.caveats {
                store.monitor.warn(WarningKind::Caveat, caveat);
            }
            Ok(audit.dependencies)
        })
    }

    /// How at most `limit` objects get from their allocations to a variable, the application's first. `object` chooses
    /// some: by their [name](Object::name), by how they print, by their place, as in `Cache.java:57`, or by their class.
    pub fn why_points_to(
        &self,
        method: impl AsRef<str>,
        variable: &str,
        object: Option<&str>,
        limit: usize,
    ) -> Answered<Vec<Chain>> {
        let method = method.as_ref();
        self.run(|store| store.why_points_to(method, variable, object, limit))
    }

    /// How a method is reached from an entry point.
    pub fn why_reachable(&self, method: impl AsRef<str>) -> Answered<Chain> {
        let method = method.as_ref();
        self.run(|store| store.why_reachable(method))
    }

    /// How a call is reached, and then how each receiver that makes it run `callee` gets there.
    pub fn why_calls(&self, caller: impl AsRef<str>, callee: impl AsRef<str>) -> Answered<Vec<Chain>> {
        let (caller, callee) = (caller.as_ref(), callee.as_ref());
        self.run(|store| store.why_calls(caller, callee))
    }

    /// Why a method of the application is not reachable. Each finding is a place where a trail ends, and its flow is the
    /// trail from the method to there. The nearest come first.
    pub fn why_not_reachable(&self, method: impl AsRef<str>) -> Answered<Vec<Finding>> {
        let method = method.as_ref();
        self.run(|store| store.why_not_reachable(method))
    }

    /// Why a variable of the application holds no object, in the same form.
    pub fn why_empty(&self, method: impl AsRef<str>, variable: &str) -> Answered<Vec<Finding>> {
        let method = method.as_ref();
        self.run(|store| store.why_empty(method, variable))
    }

    /// What `second` differs in from these results.
    pub fn diff(&self, second: &Self, comparison: &Comparison) -> Answered<Difference> {
        self.run(|store| store.diff(&second.store(&store.monitor), comparison))
    }
}
