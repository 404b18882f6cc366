//! Which methods run, and which call which.

use anyhow::Result;

use crate::relations::stored::{CallGraph, Reachable};
use crate::{Method, Store};

impl Store {
    /// The methods with these ids, in order.
    fn methods(&self, ids: impl Iterator<Item = u32>) -> Result<Vec<Method>> {
        let texts = self.relation::<Reachable>()?.texts(|it| it.method)?;
        let mut methods = Vec::from_iter(ids.map(|id| Method(texts.get(id))));
        methods.sort_unstable();
        methods.dedup();
        Ok(methods)
    }

    /// Every method that may run.
    pub fn reachable(&self) -> Result<Vec<Method>> {
        self.note_summaries(&format!("which methods {} own code calls", self.summarised_owner()));
        self.methods(self.relation::<Reachable>()?.lasts(&[]))
    }

    /// The methods that `method` may call.
    pub fn callees(&self, method: &str) -> Result<Vec<Method>> {
        self.doubted_if_empty(self.callees_of(self.method_with_code(method)?.id)?)
    }

    /// The methods that may call `method`.
    pub fn callers(&self, method: &str) -> Result<Vec<Method>> {
        let callee = self.method(method)?;
        if callee.is_summarised {
            self.note_summaries(&format!("whether {} own code calls {}", self.summarised_owner(), callee.name));
        }
        self.doubted_if_empty(self.callers_of(callee.id)?)
    }

    pub(crate) fn callees_of(&self, caller: u32) -> Result<Vec<Method>> {
        self.methods(self.relation::<CallGraph>()?.lasts(&[caller]))
    }

    pub(crate) fn callers_of(&self, callee: u32) -> Result<Vec<Method>> {
        let graph = self.relation::<CallGraph>()?;
        self.methods(graph.rows(&[]).filter(|&row| graph.last(row).contains(&callee)).flat_map(|row| graph.key(row)))
    }
}
