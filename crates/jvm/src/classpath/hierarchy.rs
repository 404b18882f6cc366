//! Refuses hierarchies that no JVM would load, or that would take quadratic time.

use petgraph::algo::toposort;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::ClassPath;
use crate::Error;
use crate::classfile::descriptor::java_name;

const MAX_DEPTH: usize = 256;

impl ClassPath {
    pub(super) fn check_hierarchy(&self) -> Result<(), Error> {
        let edges = self.application().flat_map(|class| class.parents().map(|parent| (parent, &*class.name)));
        let graph = DiGraphMap::<&str, (), FxBuildHasher>::from_edges(edges);
        let refuse = |name: &str, problem: &str| {
            let cause = format!("class {} {problem}", java_name(name));
            self.find(name).map_or_else(|| Error(cause.clone()), |class| self.error(class, &cause))
        };
        let order =
            toposort(&graph, None).map_err(|cycle| refuse(cycle.node_id(), "inherits from a cycle of classes"))?;
        let mut depths: FxHashMap<&str, usize> = FxHashMap::default();
        for name in order {
            let parents = graph.neighbors_directed(name, petgraph::Direction::Incoming);
            let depth = parents.map(|parent| depths[parent] + 1).max().unwrap_or(0);
            if depth > MAX_DEPTH {
                return Err(refuse(name, &format!("inherits through more than the limit of {MAX_DEPTH} levels")));
            }
            depths.insert(name, depth);
        }
        Ok(())
    }
}
