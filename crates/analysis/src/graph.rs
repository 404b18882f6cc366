//! The stored call graph, with its methods numbered in the order of their names.

use anyhow::Result;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Method;
use crate::names::signature::Signature;
use crate::relations::stored::{Application, CallEdge, CallGraph, CallSite, FirstLine, Reachable, Root, SourceFile};
use crate::store::{Store, known_line};

/// A method of the graph.
pub struct Node {
    /// Its id in the stored relations.
    pub id: u32,
    /// Its signature.
    pub name: String,
    /// `None` if it is not reachable.
    pub file: Option<String>,
    /// Its first line.
    pub line: Option<u32>,
    /// It is not the JDK's.
    pub is_application: bool,
    /// It may run.
    pub is_reachable: bool,
    /// The program starts there.
    pub is_root: bool,
}

impl Node {
    /// `<a.B: void m(int)>` as `a.B` and `void m(int)`.
    pub fn class_and_member(&self) -> (&str, &str) {
        Signature::parse(&self.name).map_or(("", &self.name), |it| (it.class, it.member))
    }
}

/// The calls from one line to one method. Methods are indexes into [`Graph::methods`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Call {
    /// The method that has the line.
    pub caller: u32,
    /// `None` in a native method, or a class without lines.
    pub line: Option<u32>,
    /// The target.
    pub callee: u32,
}

/// A call graph.
pub struct Graph {
    /// The reachable methods and those of the application, sorted by name.
    pub methods: Vec<Node>,
    /// Sorted.
    pub calls: Vec<Call>,
}

impl Graph {
    /// Reads the whole graph.
    pub fn read(store: &Store) -> Result<Self> {
        let methods = methods(store)?;
        let indexes: FxHashMap<u32, u32> = methods.iter().map(|it| it.id).zip(0..).collect();
        let (sites, edges, pairs) =
            (store.relation::<CallSite>()?, store.relation::<CallEdge>()?, store.relation::<CallGraph>()?);
        let mut calls = Vec::new();
        for (caller, method) in (0..).zip(&methods) {
            let mut placed: Vec<(Option<u32>, u32)> = Vec::new();
            for site in sites.select(&[method.id]) {
                let targets = edges.lasts(&[site.call]);
                placed.extend(targets.map(|target| (known_line(site.line), target)));
            }
            // A native method that calls back has no call site.
            let seen: FxHashSet<u32> = placed.iter().map(|it| it.1).collect();
            let targets = pairs.lasts(&[method.id]);
            placed.extend(targets.filter(|target| !seen.contains(target)).map(|target| (None, target)));
            calls.extend(
                placed.iter().filter_map(|&(line, id)| Some(Call { caller, line, callee: *indexes.get(&id)? })),
            );
        }
        calls.sort_unstable();
        calls.dedup();
        Ok(Self { methods, calls })
    }

    /// The index of the method with this signature.
    pub fn find(&self, name: &str) -> Option<u32> {
        self.methods.binary_search_by(|it| it.name.as_str().cmp(name)).ok().map(|index| index as u32)
    }

    /// The method with this index.
    pub fn method(&self, index: u32) -> &Node {
        &self.methods[index as usize]
    }

    /// The calls that a method makes.
    pub fn calls_from(&self, caller: u32) -> &[Call] {
        let start = self.calls.partition_point(|it| it.caller < caller);
        &self.calls[start..self.calls.partition_point(|it| it.caller <= caller)]
    }

    /// The part that at most `depth` calls lead to from `starts`, following only the calls of methods that `opens`.
    pub fn part(&self, starts: Vec<u32>, depth: usize, opens: impl Fn(&Node) -> bool) -> Part<'_> {
        let (mut seen, mut level): (FxHashSet<u32>, _) = (FxHashSet::default(), starts);
        level.retain(|&start| seen.insert(start));
        let mut calls = Vec::new();
        for _ in 0..depth.min(self.methods.len()) {
            let known = calls.len();
            calls.extend(level.iter().filter(|&&it| opens(self.method(it))).flat_map(|&it| self.calls_from(it)));
            level = calls[known..].iter().map(|call: &Call| call.callee).filter(|&it| seen.insert(it)).collect();
        }
        let mut methods = Vec::from_iter(seen);
        methods.sort_unstable();
        calls.sort_unstable();
        Part { graph: self, methods, calls }
    }
}

/// Some methods of a graph and some calls between them, both sorted.
pub struct Part<'a> {
    /// The whole graph.
    pub graph: &'a Graph,
    /// Indexes of its methods.
    pub methods: Vec<u32>,
    /// Some of its calls.
    pub calls: Vec<Call>,
}

fn methods(store: &Store) -> Result<Vec<Node>> {
    let (reachable, application, roots) =
        (store.members::<Reachable>()?, store.members::<Application>()?, store.members::<Root>()?);
    let (files, lines) = (store.relation::<SourceFile>()?, store.relation::<FirstLine>()?);
    let (file_names, mut methods) = (files.texts(|it| it.file)?, Vec::new());
    files.texts(|it| it.method)?.for_each(|id, name| {
        let (is_reachable, is_application) = (reachable.contains(&id), application.contains(&id));
        if is_reachable || is_application {
            methods.push(Node {
                id,
                name: name.to_owned(),
                file: files.select(&[id]).next().map(|it| file_names.get(it.file)),
                line: lines.lasts(&[id]).find_map(known_line),
                is_application,
                is_reachable,
                is_root: roots.contains(&id),
            });
        }
    });
    methods.sort_unstable_by(|a, b| a.name.cmp(&b.name));
    Ok(methods)
}

/// One line's calls of one method.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edge {
    /// The method that has the line.
    pub caller: Method,
    /// The target.
    pub callee: Method,
    /// The caller's source file.
    pub file: Option<String>,
    /// `None` in a native method, or a class without lines.
    pub line: Option<u32>,
}

impl Store {
    /// Every edge of the call graph, in the order of callers and lines.
    pub fn call_graph(&self) -> Result<Vec<Edge>> {
        self.note_summaries(&format!("the calls that {} own code makes", self.summarised_owner()));
        let graph = Graph::read(self)?;
        let edge = |call: &Call| {
            let (caller, callee) = (graph.method(call.caller), graph.method(call.callee));
            Edge {
                caller: Method(caller.name.clone()),
                callee: Method(callee.name.clone()),
                file: caller.file.clone(),
                line: call.line,
            }
        };
        Ok(graph.calls.iter().map(edge).collect())
    }
}
