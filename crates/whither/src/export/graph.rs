//! The stored call graph, with its methods numbered in the order of their names.

use anyhow::Result;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::java::signature::Signature;
use crate::query::Store;

pub(crate) struct Method {
    /// Its id in the stored relations.
    pub(crate) id: u32,
    pub(crate) name: String,
    /// `None` if it is not reachable.
    pub(crate) file: Option<String>,
    pub(crate) line: Option<u32>,
    pub(crate) is_application: bool,
    pub(crate) is_reachable: bool,
    /// The program starts there.
    pub(crate) is_root: bool,
}

impl Method {
    /// `<a.B: void m(int)>` as `a.B` and `void m(int)`.
    pub(crate) fn class_and_member(&self) -> (&str, &str) {
        Signature::parse(&self.name).map_or(("", &self.name), |it| (it.class, it.member))
    }
}

/// The calls from one line to one method. Methods are indexes into [`Graph::methods`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Call {
    pub(crate) caller: u32,
    /// `None` in a native method, or a class without lines.
    pub(crate) line: Option<u32>,
    pub(crate) callee: u32,
}

pub(crate) struct Graph {
    /// The reachable methods and those of the application, sorted by name.
    pub(crate) methods: Vec<Method>,
    /// Sorted.
    pub(crate) calls: Vec<Call>,
}

impl Graph {
    pub(crate) fn read(store: &Store<'_>) -> Result<Self> {
        let methods = methods(store)?;
        let indexes: FxHashMap<u32, u32> = methods.iter().map(|it| it.id).zip(0..).collect();
        let (sites, edges, pairs) =
            (store.relation("CallSite")?, store.relation("CallEdge")?, store.relation("CallGraph")?);
        let mut calls = Vec::new();
        for (caller, method) in (0..).zip(&methods) {
            let mut placed: Vec<(Option<u32>, u32)> = Vec::new();
            for site in sites.select(&[method.id]) {
                let targets = edges.lasts(&[site[1]]);
                placed.extend(targets.map(|target| (Some(site[2]).filter(|&line| line != 0), target)));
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
    pub(crate) fn find(&self, name: &str) -> Option<u32> {
        self.methods.binary_search_by(|it| it.name.as_str().cmp(name)).ok().map(|index| index as u32)
    }

    pub(crate) fn method(&self, index: u32) -> &Method {
        &self.methods[index as usize]
    }

    pub(crate) fn calls_from(&self, caller: u32) -> &[Call] {
        let start = self.calls.partition_point(|it| it.caller < caller);
        &self.calls[start..self.calls.partition_point(|it| it.caller <= caller)]
    }

    /// The part that at most `depth` calls lead to from `starts`, following only the calls of methods that `opens`.
    pub(crate) fn part(&self, starts: Vec<u32>, depth: usize, opens: impl Fn(&Method) -> bool) -> Part<'_> {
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
pub(crate) struct Part<'a> {
    pub(super) graph: &'a Graph,
    pub(crate) methods: Vec<u32>,
    pub(crate) calls: Vec<Call>,
}

fn methods(store: &Store<'_>) -> Result<Vec<Method>> {
    let (reachable, application, roots) =
        (store.members("Reachable")?, store.members("Application")?, store.members("Root")?);
    let (files, lines) = (store.relation("SourceFile")?, store.relation("FirstLine")?);
    let (file_names, mut methods) = (store.texts(&files, 1)?, Vec::new());
    store.texts(&files, 0)?.for_each(|id, name| {
        let (is_reachable, is_application) = (reachable.contains(&id), application.contains(&id));
        if is_reachable || is_application {
            methods.push(Method {
                id,
                name: name.to_owned(),
                file: files.select(&[id]).next().map(|it| file_names.get(it[1])),
                line: lines.select(&[id]).map(|it| it[1]).find(|&line| line != 0),
                is_application,
                is_reachable,
                is_root: roots.contains(&id),
            });
        }
    });
    methods.sort_unstable_by(|a, b| a.name.cmp(&b.name));
    Ok(methods)
}
