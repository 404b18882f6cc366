//! Answers questions from stored results, reading only the relations that each needs.

mod access;
mod alias;
mod contexts;
mod methods;
mod paths;
mod relation;
mod summarised;
mod unresolved;

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Result, anyhow, bail};
use rustc_hash::FxHashSet;
use serde_json::{Value, json};
use whither_jvm::ClassPath;
use whither_store::results::{Reader, StoredRelation, Texts};

pub(crate) use self::methods::Method;
pub(crate) use self::relation::for_each_tuple;
use crate::java::fingerprint;
use crate::java::signature::unplaced;
use crate::message::indented;

/// One line of an answer, and the same as JSON.
pub(crate) type Line = (String, Value);

/// Stored results, and their directory as the user has given it.
pub(crate) struct Store<'a>(pub(crate) &'a Reader, pub(crate) &'a Path);

impl<'a> Store<'a> {
    pub(crate) fn directory(&self) -> &'a Path {
        self.1
    }

    /// The JDK that the results were made with, without the application.
    pub(crate) fn jdk(&self) -> Result<ClassPath> {
        Ok(ClassPath::open(&[], &fingerprint::jdk(self.0.about(), Path::new(""))?)?)
    }

    pub(crate) fn relation(&self, name: &str) -> Result<StoredRelation<'a>> {
        if self.0.has_diagram(name) {
            bail!("`{name}` is stored as a decision diagram, and is too large to list; ask `points-to --path`");
        }
        self.0.relation(name)?.ok_or_else(|| {
            let names: BTreeSet<&str> = self.0.names().collect();
            anyhow!("no relation `{name}` is stored; there are:{}", indented(names))
        })
    }

    pub(crate) fn texts(&self, relation: &StoredRelation<'_>, column: usize) -> Result<Texts<'a>> {
        Ok(self.0.texts(&relation.columns()[column])?)
    }

    /// The values of a relation that has one column.
    pub(crate) fn members(&self, name: &str) -> Result<FxHashSet<u32>> {
        Ok(self.relation(name)?.lasts(&[]).collect())
    }

    /// The texts of its [members](Self::members).
    pub(crate) fn member_texts(&self, name: &str) -> Result<FxHashSet<String>> {
        let relation = self.relation(name)?;
        let texts = self.texts(&relation, 0)?;
        Ok(relation.lasts(&[]).map(|value| texts.get(value)).collect())
    }

    /// The sorted names of some methods.
    fn named(&self, methods: impl Iterator<Item = u32>) -> Result<Vec<Line>> {
        let texts = self.texts(&self.relation("Reachable")?, 0)?;
        let names: BTreeSet<String> = methods.map(|method| texts.get(method)).collect();
        Ok(names.into_iter().map(|name| (name.clone(), name.into())).collect())
    }

    pub(crate) fn reachable(&self) -> Result<Vec<Line>> {
        self.note_summaries("which methods the JDK's own code calls");
        self.named(self.relation("Reachable")?.lasts(&[]))
    }

    pub(crate) fn callees(&self, method: &str) -> Result<Vec<Line>> {
        self.named(self.relation("CallGraph")?.lasts(&[self.method_with_code(method)?.id]))
    }

    pub(crate) fn callers(&self, method: &str) -> Result<Vec<Line>> {
        let (graph, Method { id: callee, name, is_summarised, .. }) =
            (self.relation("CallGraph")?, self.method(method)?);
        if is_summarised {
            self.note_summaries(&format!("whether the JDK's own code calls {name}"));
        }
        self.named(graph.rows(&[]).filter(|&row| graph.last(row).contains(&callee)).flat_map(|row| graph.key(row)))
    }

    /// The SSA versions of a variable, or those that it has at the method's line.
    fn versions(&self, method: &Method, variable: &str) -> Result<Vec<u32>> {
        let names = self.relation("VariableName")?;
        let texts = self.texts(&names, 1)?;
        let known: Vec<(String, u32)> =
            names.select(&[method.id]).map(|tuple| (texts.get(tuple[1]), tuple[2])).collect();
        if method.is_reachable && known.iter().all(|(name, _)| name != variable) {
            let names: BTreeSet<&str> = known.iter().map(|(name, _)| name.as_str()).collect();
            let is_numbered =
                |name: &&str| name.trim_end_matches(|c: char| c.is_ascii_digit()) == "local" || *name == "arg0";
            let advice = if names.iter().any(is_numbered) { "\nfor source names, compile with `javac -g`" } else { "" };
            let list = if names.is_empty() { " none".to_owned() } else { format!(":{}", indented(names)) };
            bail!("{} has no reference variable `{variable}`; it has{list}{advice}", method.name);
        }
        let (Some(line), Some(at_line)) = (method.line, &method.versions) else {
            return Ok(known.into_iter().filter(|(name, _)| name == variable).map(|(_, version)| version).collect());
        };
        let texts = self.texts(&names, 2)?;
        let is_at_line = |&version: &u32| at_line.contains(&(variable.to_owned(), texts.get(version)));
        let versions: Vec<u32> = known.into_iter().map(|(_, version)| version).filter(is_at_line).collect();
        if versions.is_empty() {
            bail!("in {}, `{variable}` has no value after line {line}", method.name);
        }
        Ok(versions)
    }

    /// What the must-analyses are certain of, where they are stored, and else all that the variable may hold.
    fn objects(&self, method: &Method, variable: &str) -> Result<BTreeSet<u32>> {
        let (versions, points_to) = (self.versions(method, variable)?, self.relation("VarPointsTo")?);
        let mut objects = BTreeSet::new();
        for version in versions {
            let certain = self.must("MustNarrow", &[version])?;
            objects.extend(if certain.is_empty() { points_to.lasts(&[version]).collect() } else { certain });
        }
        Ok(objects)
    }

    /// A function that says where an object is allocated.
    fn describer(&self) -> Result<impl Fn(u32) -> Line> {
        let (types, sites) = (self.relation("HeapType")?, self.relation("HeapSite")?);
        let (names, type_names, files) = (self.texts(&types, 0)?, self.texts(&types, 1)?, self.texts(&sites, 1)?);
        Ok(move |object: u32| {
            let (name, ty) =
                (names.get(object), types.select(&[object]).next().map(|it| type_names.get(it[1])).unwrap_or_default());
            let Some(site) = sites.select(&[object]).next() else {
                return (unplaced(&name, &ty), json!({"object": name, "type": ty}));
            };
            let (file, line) = (files.get(site[1]), Some(site[2]).filter(|&line| line != 0));
            let text = format!("{ty} at {file}{}", line.map(|line| format!(":{line}")).unwrap_or_default());
            (text, json!({"object": name, "type": ty, "file": file, "line": line}))
        })
    }

    pub(crate) fn points_to(&self, method: &Method, variable: &str) -> Result<Vec<Line>> {
        self.described(self.objects(method, variable)?)
    }

    fn described(&self, objects: BTreeSet<u32>) -> Result<Vec<Line>> {
        let mut lines: Vec<Line> = objects.into_iter().map(self.describer()?).collect();
        lines.sort_by_cached_key(|(text, json)| (text.clone(), json["object"].to_string()));
        Ok(lines)
    }
}
