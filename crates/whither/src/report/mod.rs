//! One HTML file in which to browse the results of an analysis. `page/data.js` has the types of its tables.

mod findings;
mod page;
mod sources;
mod variables;

use std::collections::BTreeMap;
use std::io::{self, Write};

use anyhow::Result;
use serde_json::{Value, json};

pub(crate) use self::findings::Checked;
use self::page::Table;
pub(crate) use self::sources::Sources;
use self::variables::Variables;
use crate::export::Json;
use whither_analysis::Store;
use whither_analysis::graph::{Call, Graph};

pub(crate) struct Report {
    tables: Vec<Table>,
    /// How many source files it has.
    pub(crate) sources: usize,
}

impl Report {
    /// `directory` is where the results are, as a word of the commands that the page suggests.
    pub(crate) fn new(store: &Store, directory: &str, checks: &[Checked], sources: &Sources) -> Result<Self> {
        let graph = Graph::read(store)?;
        let (variables, (files, file_of)) = rayon::join(|| Variables::read(store, &graph), || sources.of(&graph));
        let variables = variables?;
        let mut unseen: Vec<Value> = store.unresolved()?.iter().map(Json::json).collect();
        unseen.iter_mut().for_each(|it| it["method"] = json!(it["method"].as_str().and_then(|name| graph.find(name))));

        let mut tables = vec![
            Table::single("about", about(store, directory, &graph, checks, &unseen))?,
            Table::single("names", names(&graph))?,
            Table::single("findings", checks.iter().enumerate().flat_map(|(at, it)| it.rows(at, &graph)).collect())?,
            Table::single("unseen", unseen.into())?,
            methods(&graph, &variables, &file_of)?,
            Table::new("sources", 1, &files, |it| json!({"path": it.path, "text": it.text}))?,
        ];
        tables.extend(variables.tables()?);
        Ok(Self { tables, sources: files.len() })
    }

    pub(crate) fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        page::write(out, &self.tables)
    }
}

fn about(store: &Store, directory: &str, graph: &Graph, checks: &[Checked], unseen: &[Value]) -> Value {
    let mut gaps = BTreeMap::<&str, usize>::new();
    for gap in unseen.iter().filter(|it| it["application"] == true) {
        *gaps.entry(gap["kind"].as_str().unwrap_or_default()).or_default() += 1;
    }
    json!({
        "summary": store.about(),
        "directory": directory,
        "entering_analysis": if store.summarises_dependencies() { Some(store.entering_analysis()) } else { None },
        "full_analysis": if store.is_summarised() { Some(store.full_analysis()) } else { None },
        "roots": Vec::from_iter((0..).zip(&graph.methods).filter(|it| it.1.is_root).map(|it| it.0)),
        "checks": Vec::from_iter(checks.iter().map(Checked::about)),
        "unseen": gaps,
    })
}

fn names(graph: &Graph) -> Value {
    let kinds = graph.methods.iter().map(|it| match (it.is_reachable, it.is_application) {
        (false, _) => 'u',
        (true, true) => 'a',
        (true, false) => 'j',
    });
    json!({"signatures": Vec::from_iter(graph.methods.iter().map(|it| &it.name)), "kinds": String::from_iter(kinds)})
}

fn methods(graph: &Graph, variables: &Variables, sources: &[Option<usize>]) -> io::Result<Table> {
    let mut callers = vec![Vec::new(); graph.methods.len()];
    graph.calls.iter().for_each(|&Call { caller, line, callee }| callers[callee as usize].push((caller, line)));
    callers.iter_mut().for_each(|calls| calls.sort_by_key(|call| !graph.method(call.0).is_application));
    Table::new("methods", 128, &Vec::from_iter(0..graph.methods.len()), |&index| {
        let (method, named) = (&graph.methods[index], &variables.of_method[index]);
        json!({
            "file": method.file,
            "line": method.line,
            "source": sources[index],
            "callers": callers[index],
            "callees": Vec::from_iter(graph.calls_from(index as u32).iter().map(|call| (call.callee, call.line))),
            "variables": Vec::from_iter(named.iter().map(|(name, set)| (name, set, variables.count(*set)))),
        })
    })
}
