//! What a variable may hold.

use std::collections::BTreeSet;

use anyhow::{Result, bail};
use whither_datalog::message::indented;
use whither_store::results::Texts;

use super::Focus;
use crate::names::signature::unplaced;
use crate::relations::stored::{HeapSite, HeapType, MustNarrow, VarPointsTo, VariableName};
use crate::store::{Rows, Store, known_line};

/// An abstract object: all that one instruction allocates, a constant, or a stand-in for a whole type.
/// It prints as `a.C at B.java:12`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Object {
    /// Its name in the stored relations.
    pub name: String,
    /// Its class, or the type of an array.
    pub class: String,
    /// The source file that allocates it. Constants and stand-ins have none.
    pub file: Option<String>,
    /// The line there, if the class has lines.
    pub line: Option<u32>,
}

impl std::fmt::Display for Object {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(out, "{} at {file}:{line}", self.class),
            (Some(file), None) => write!(out, "{} at {file}", self.class),
            (None, _) => out.write_str(&unplaced(&self.name, &self.class)),
        }
    }
}

/// Says what the objects of some results are.
pub struct Objects<'a> {
    types: Rows<'a, HeapType>,
    sites: Rows<'a, HeapSite>,
    names: Texts<'a>,
    classes: Texts<'a>,
    files: Texts<'a>,
}

impl Objects<'_> {
    /// The id of every object, in order.
    pub fn ids(&self) -> impl Iterator<Item = u32> {
        self.types.rows(&[]).flat_map(|row| self.types.key(row))
    }

    /// The object with this id.
    pub fn get(&self, id: u32) -> Object {
        let site = self.sites.select(&[id]).next();
        Object {
            name: self.names.get(id),
            class: self.types.lasts(&[id]).next().map(|class| self.classes.get(class)).unwrap_or_default(),
            file: site.map(|site| self.files.get(site.file)),
            line: site.and_then(|site| known_line(site.line)),
        }
    }
}

impl Store {
    /// The objects, by their ids.
    pub fn objects(&self) -> Result<Objects<'_>> {
        let (types, sites) = (self.relation::<HeapType>()?, self.relation::<HeapSite>()?);
        Ok(Objects {
            names: types.texts(|it| it.object)?,
            classes: types.texts(|it| it.r#type)?,
            files: sites.texts(|it| it.file)?,
            types,
            sites,
        })
    }

    /// What a variable may hold anywhere in a method, or at the moment after one `line`.
    pub fn points_to(&self, method: &str, variable: &str, line: Option<u16>) -> Result<Vec<Object>> {
        self.doubted_if_empty(self.described(self.held_by(&self.method_at(method, line)?, variable)?)?)
    }

    /// The objects with these ids, in the order of how they print.
    pub(crate) fn described(&self, ids: BTreeSet<u32>) -> Result<Vec<Object>> {
        let all = self.objects()?;
        let mut objects = Vec::from_iter(ids.into_iter().map(|id| all.get(id)));
        objects.sort_by_cached_key(Object::order);
        Ok(objects)
    }

    /// The SSA versions of a variable, or those that it has at the method's line.
    pub(crate) fn versions(&self, method: &Focus, variable: &str) -> Result<Vec<u32>> {
        let names = self.relation::<VariableName>()?;
        let texts = names.texts(|it| it.name)?;
        let known = Vec::from_iter(names.select(&[method.id]).map(|it| (texts.get(it.name), it.var)));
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
        let texts = names.texts(|it| it.var)?;
        let is_at_line = |&version: &u32| at_line.contains(&(variable.to_owned(), texts.get(version)));
        let versions: Vec<u32> = known.into_iter().map(|(_, version)| version).filter(is_at_line).collect();
        if versions.is_empty() {
            bail!("in {}, `{variable}` has no value after line {line}", method.name);
        }
        Ok(versions)
    }

    /// What the must-analyses are certain of, where they are stored, and else all that the variable may hold.
    pub(crate) fn held_by(&self, method: &Focus, variable: &str) -> Result<BTreeSet<u32>> {
        let (versions, points_to) = (self.versions(method, variable)?, self.relation::<VarPointsTo>()?);
        let mut objects = BTreeSet::new();
        for version in versions {
            let certain = self.must::<MustNarrow>(&[version])?;
            objects.extend(if certain.is_empty() { points_to.lasts(&[version]).collect() } else { certain });
        }
        Ok(objects)
    }
}

impl Object {
    /// Objects that print alike go by their names, in quotes.
    pub(super) fn order(&self) -> (String, String) {
        (self.to_string(), serde_json::Value::from(&*self.name).to_string())
    }
}
