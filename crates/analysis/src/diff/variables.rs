//! The variables that hold other objects in two results.
//!
//! Most variables share their set with others. So each pair of sets is compared once, and the outcome is shared too.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::Side;
use crate::relations::stored::{VarPointsTo, VariableName};
use crate::store::Rows;
use crate::{Method, Object};

/// Some objects of one result, in the order of how they print.
#[derive(Clone)]
struct Selection {
    all: Arc<[Object]>,
    /// Ascending indexes into `all`.
    chosen: Arc<[u32]>,
}

/// A variable that holds other objects in the second result than in the first.
#[derive(Clone)]
pub struct VariableChange {
    /// Its method.
    pub method: Method,
    /// Its name in the source.
    pub name: String,
    removed: Selection,
    added: Selection,
}

impl Selection {
    fn iter(&self) -> impl ExactSizeIterator<Item = &Object> {
        self.chosen.iter().map(|&index| &self.all[index as usize])
    }
}

impl VariableChange {
    /// The objects that it holds only in the first.
    pub fn removed(&self) -> impl ExactSizeIterator<Item = &Object> {
        self.removed.iter()
    }

    /// The objects that it holds only in the second.
    pub fn added(&self) -> impl ExactSizeIterator<Item = &Object> {
        self.added.iter()
    }
}

impl PartialEq for VariableChange {
    fn eq(&self, other: &Self) -> bool {
        (&self.method, &self.name) == (&other.method, &other.name)
            && self.removed().eq(other.removed())
            && self.added().eq(other.added())
    }
}

impl Eq for VariableChange {}

impl std::fmt::Debug for VariableChange {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (removed, added) = (Vec::from_iter(self.removed()), Vec::from_iter(self.added()));
        write!(
            out,
            "VariableChange {{ method: {:?}, name: {:?}, removed: {removed:?}, added: {added:?} }}",
            self.method, self.name
        )
    }
}

/// A number that objects of both results share if they count as the same.
type Identity = u32;

/// The sets of a variable's SSA versions, each as one row that has it.
type Versions = Vec<usize>;

/// The objects and the variables of one result.
struct Holdings<'a> {
    objects: Arc<[Object]>,
    /// By an object's stored id, its index in `objects` and its identity.
    known: FxHashMap<u32, (u32, Identity)>,
    names: Rows<'a, VariableName>,
    name_texts: whither_store::results::Texts<'a>,
    points_to: Rows<'a, VarPointsTo>,
    /// By the reference of a set.
    row_with: FxHashMap<u32, usize>,
}

impl<'a> Holdings<'a> {
    fn read(side: &Side<'a>, mut identify: impl FnMut(&Object) -> Identity) -> Result<Self> {
        let all = side.store.objects()?;
        let mut objects = Vec::from_iter(all.ids().map(|id| (id, all.get(id))));
        objects.sort_by_cached_key(|(_, object)| (object.to_string(), object.name.clone()));
        let known = objects.iter().zip(0..).map(|((id, object), index)| (*id, (index, identify(object)))).collect();
        let names = side.store.relation::<VariableName>()?;
        Ok(Self {
            objects: objects.into_iter().map(|(_, object)| object).collect(),
            known,
            name_texts: names.texts(|it| it.name)?,
            names,
            points_to: side.store.relation()?,
            row_with: FxHashMap::default(),
        })
    }

    /// The variables of a method, by their names.
    fn variables(&mut self, method: u32) -> BTreeMap<String, Versions> {
        let mut variables = BTreeMap::<String, Versions>::new();
        for VariableName { name, var, .. } in self.names.select(&[method]) {
            let versions = variables.entry(self.name_texts.get(name)).or_default();
            for row in self.points_to.rows(&[var]) {
                versions.push(*self.row_with.entry(self.points_to.reference(row)).or_insert(row));
            }
            versions.sort_unstable();
            versions.dedup();
        }
        variables
    }

    /// For each identity that the versions hold, the index of an object that has it.
    fn held(&self, versions: &Versions) -> FxHashMap<Identity, u32> {
        let ids = versions.iter().flat_map(|&row| self.points_to.last(row));
        ids.filter_map(|id| self.known.get(&id)).map(|&(index, identity)| (identity, index)).collect()
    }

    fn only(&self, own: &FxHashMap<Identity, u32>, other: &FxHashMap<Identity, u32>) -> Selection {
        let mut chosen = Vec::from_iter(own.iter().filter(|(it, _)| !other.contains_key(it)).map(|(_, &index)| index));
        chosen.sort_unstable();
        Selection { all: self.objects.clone(), chosen: chosen.into() }
    }
}

pub(super) fn compare(first: &Side<'_>, second: &Side<'_>, is_same_program: bool) -> Result<Vec<VariableChange>> {
    let mut identities = FxHashMap::<String, Identity>::default();
    let mut identify = |object: &Object| {
        // An object that has a site is named after its method, and then after the offset of an instruction.
        let name = match object.name.split_once(">/") {
            Some((method, _)) if !is_same_program => format!("{method} {}", object.class),
            _ => object.name.clone(),
        };
        let next = identities.len() as Identity;
        *identities.entry(name).or_insert(next)
    };
    let (mut before, mut after) = (Holdings::read(first, &mut identify)?, Holdings::read(second, &mut identify)?);

    let (mut changes, mut compared) = (Vec::new(), FxHashMap::default());
    for (_, method) in first.nodes() {
        first.store.monitor.check()?;
        let other = second.graph.find(&method.name).map(|index| second.graph.method(index));
        let Some(other) = other.filter(|it| it.is_reachable) else { continue };
        let mut others = after.variables(other.id);
        for (name, versions) in before.variables(method.id) {
            let Some(other_versions) = others.remove(&name) else { continue };
            let (removed, added) = compared.entry((versions, other_versions)).or_insert_with_key(|(then, now)| {
                let (then, now) = (before.held(then), after.held(now));
                (before.only(&then, &now), after.only(&now, &then))
            });
            if !removed.chosen.is_empty() || !added.chosen.is_empty() {
                let method = Method(method.name.clone());
                changes.push(VariableChange { method, name, removed: removed.clone(), added: added.clone() });
            }
        }
    }
    Ok(changes)
}
