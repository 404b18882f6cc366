//! What two stored results differ in: methods, calls, objects and findings.
//!
//! They may be of two analyses of one program, or of two versions of a program. In the second case lines and the
//! offsets of instructions have moved, so objects and findings are compared without them.

mod variables;

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use whither_datalog::WarningKind;

pub use self::variables::VariableChange;
use crate::graph::Graph;
use crate::{Check, Finding, Method, Scope, Store};

/// What to compare. Start from `Comparison::default()`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Comparison {
    /// Whether the JDK's methods count too, with their calls, variables and findings. By default they do not.
    pub all: bool,
    /// The checks whose findings are compared, by name or as `.dl` files. By default they are `casts` and `taint`.
    pub checks: Vec<String>,
}

impl Default for Comparison {
    fn default() -> Self {
        Self { all: false, checks: vec!["casts".to_owned(), "taint".to_owned()] }
    }
}

/// What only one of two results has.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Changes<T> {
    /// What only the first has.
    pub removed: Vec<T>,
    /// What only the second has.
    pub added: Vec<T>,
}

/// What two results differ in.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// The reachable methods.
    pub methods: Changes<Method>,
    /// The call graph, as pairs of a caller and a callee.
    pub calls: Changes<(Method, Method)>,
    /// The variables that hold other objects, in the methods that both reach.
    pub variables: Vec<VariableChange>,
    /// The findings of the checks.
    pub findings: Changes<Finding>,
    /// The checks that could be run on both. There is a warning for each of the others.
    pub checks: Vec<String>,
}

impl<T> Changes<T> {
    /// Compares by `key`. Where one side has more items with a key than the other, its last ones are changes.
    fn by<K: Ord>(first: Vec<T>, second: Vec<T>, key: impl Fn(&T) -> K) -> Self {
        let count = |items: &[T]| {
            let mut counts = BTreeMap::<K, usize>::new();
            for item in items {
                *counts.entry(key(item)).or_default() += 1;
            }
            counts
        };
        let unmatched = |mut items: Vec<T>, mut others: BTreeMap<K, usize>| {
            items.retain(|item| match others.get_mut(&key(item)) {
                Some(left) if *left > 0 => {
                    *left -= 1;
                    false
                }
                _ => true,
            });
            items
        };
        let (in_first, in_second) = (count(&first), count(&second));
        Self { removed: unmatched(first, in_second), added: unmatched(second, in_first) }
    }
}

/// One of the two results.
struct Side<'a> {
    store: &'a Store,
    graph: Graph,
    all: bool,
}

impl Side<'_> {
    /// The reachable methods that count, in order.
    fn nodes(&self) -> impl Iterator<Item = (u32, &crate::graph::Node)> {
        (0..).zip(&self.graph.methods).filter(|(_, it)| it.is_reachable && (it.is_application || self.all))
    }

    fn methods(&self) -> Vec<&str> {
        self.nodes().map(|(_, node)| node.name.as_str()).collect()
    }

    fn calls(&self) -> Vec<(&str, &str)> {
        let mut calls = Vec::new();
        for (index, caller) in self.nodes() {
            let callees = BTreeSet::from_iter(self.graph.calls_from(index).iter().map(|call| call.callee));
            calls.extend(callees.into_iter().map(|callee| (&*caller.name, &*self.graph.method(callee).name)));
        }
        calls
    }

    fn findings(&self, name: &str) -> Result<Vec<Finding>> {
        let check =
            Check { name: name.to_owned(), scope: Scope { all: self.all, ..Scope::default() }, ..Check::default() };
        Ok(self.store.check(&check)?.findings()?.collect())
    }
}

impl Store {
    /// What `second` differs in from these results. The current threads need the engine's stack.
    pub fn diff(&self, second: &Self, comparison: &Comparison) -> Result<Difference> {
        let side = |store| Ok::<_, anyhow::Error>(Side { store, graph: Graph::read(store)?, all: comparison.all });
        let (first, second) = (side(self)?, side(second)?);
        let fingerprints = [&first, &second].map(|side| &side.store.about()["fingerprint"]);
        let is_same_program = !fingerprints[0].is_null() && fingerprints[0] == fingerprints[1];
        if first.store.is_summarised() != second.store.is_summarised() {
            let note = "only one of these summarises the JDK, so what the JDK makes are different objects in the two";
            self.monitor.note(WarningKind::NotAnalysed, note);
        }

        let method = |name: &str| Method(name.to_owned());
        let Changes { removed, added } = Changes::by(first.methods(), second.methods(), |&name| name);
        let [removed, added] = [removed, added].map(|names| names.into_iter().map(method).collect());
        let methods = Changes { removed, added };
        let Changes { removed, added } = Changes::by(first.calls(), second.calls(), |&pair| pair);
        let call = |(caller, callee)| (method(caller), method(callee));
        let [removed, added] = [removed, added].map(|pairs| pairs.into_iter().map(call).collect());
        let calls = Changes { removed, added };

        let (mut checks, mut before, mut after) = (Vec::new(), Vec::new(), Vec::new());
        for name in &comparison.checks {
            // A check that does not exist or compile is the user's mistake, and not one of these results.
            crate::check::program(&self.rules, name)?.compile(&Default::default())?;
            match first.findings(name).and_then(|found| Ok((found, second.findings(name)?))) {
                Ok((in_first, in_second)) => {
                    checks.push(name.clone());
                    before.extend(in_first);
                    after.extend(in_second);
                }
                Err(cause) => {
                    self.monitor.check()?;
                    self.monitor.warn(
                        WarningKind::Approximate,
                        format!("the findings of `{name}` are not compared: {cause:#}"),
                    );
                }
            }
        }
        let findings = Changes::by(before, after, |finding| {
            let line = if is_same_program { finding.place.line } else { None };
            let message = if is_same_program { finding.message.clone() } else { without_lines(&finding.message) };
            (finding.place.method.clone(), line, finding.kind.clone(), message)
        });
        Ok(Difference {
            methods,
            calls,
            variables: variables::compare(&first, &second, is_same_program)?,
            findings,
            checks,
        })
    }
}

/// `a key from A.java:12` as `a key from A.java:`.
fn without_lines(message: &str) -> String {
    let mut parts = message.split(':');
    let start = parts.next().unwrap_or_default().to_owned();
    parts.fold(start, |text, part| text + ":" + part.trim_start_matches(|c: char| c.is_ascii_digit()))
}
