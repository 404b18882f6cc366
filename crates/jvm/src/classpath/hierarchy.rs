//! Sets aside the classes that no JVM would load because of their ancestors, and refuses hierarchies that would take
//! quadratic time.

use std::sync::OnceLock;

use petgraph::Direction::Incoming;
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{ClassPath, Source};
use crate::Error;
use crate::classfile::descriptor::java_name;

pub(crate) const MAX_DEPTH: usize = 256;

impl ClassPath {
    pub(super) fn check_hierarchy(&mut self) -> Result<(), Error> {
        let mut graph = DiGraphMap::<usize, (), FxBuildHasher>::default();
        for class in self.application() {
            for parent in class.parents().filter_map(|parent| self.names.get(parent)) {
                graph.add_edge(*parent, self.names[&*class.name], ());
            }
        }
        let mut depths: FxHashMap<usize, usize> = FxHashMap::default();
        // Parents come before their children, and a component of several classes is a cycle.
        for component in kosaraju_scc(&graph).into_iter().rev() {
            let id = component[0];
            if component.len() > 1 || graph.contains_edge(id, id) {
                let error = self.refusal(id, "inherits from a cycle of classes");
                self.warnings.push(format!("{error}; going on without them, unless the program needs one"));
                component.into_iter().for_each(|id| self.set_aside(id, error.clone()));
            } else if let Some(error) = graph.neighbors_directed(id, Incoming).find_map(|it| self.damage.get(&it)) {
                self.set_aside(id, error.clone());
            } else {
                let depth = graph.neighbors_directed(id, Incoming).map(|parent| depths[&parent] + 1).max().unwrap_or(0);
                if depth > MAX_DEPTH {
                    return Err(
                        self.refusal(id, &format!("inherits through more than the limit of {MAX_DEPTH} levels"))
                    );
                }
                depths.insert(id, depth);
            }
        }
        Ok(())
    }

    fn refusal(&self, id: usize, problem: &str) -> Error {
        let name = self.class(id).map(|class| java_name(&class.name)).unwrap_or_default();
        Error::at(self.describe(&self.entries[id].location), format!("class {name} {problem}"))
    }

    fn set_aside(&mut self, id: usize, error: Error) {
        debug_assert!(self.entries[id].source != Source::Jdk);
        self.entries[id].class = OnceLock::new();
        self.damage.insert(id, error);
    }
}
