//! What the variables of each method point to.
//!
//! A billion facts do not fit a page, but most variables share their set with others. Each distinct set
//! is read once, and the page gets its size and its first objects, the application's before the JDK's.

use std::collections::BTreeMap;
use std::io;

use anyhow::Result;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde_json::json;

use super::page::Table;
use crate::export::Graph;
use crate::java::signature::unplaced;
use crate::query::Store;

/// How many objects of a set the page lists.
const LISTED: usize = 200;

struct Object {
    is_foreign: bool,
    text: String,
    /// The method that allocates it.
    method: Option<u32>,
    line: Option<u32>,
    id: u32,
}

struct Held {
    count: usize,
    /// Indexes of objects, ascending.
    first: Vec<u32>,
}

pub(super) struct Variables {
    /// For each method, the name of each variable and the index of its set.
    pub(super) of_method: Vec<Vec<(String, usize)>>,
    sets: Vec<Held>,
    objects: Vec<Object>,
}

impl Variables {
    pub(super) fn read(store: &Store<'_>, graph: &Graph) -> Result<Self> {
        let (names, points_to) = (store.relation("VariableName")?, store.relation("VarPointsTo")?);
        let texts = store.texts(&names, 1)?;
        // A variable's set is the union of those of its SSA versions. Each of those is known by one row that has it.
        let (mut row_with, mut unions) =
            (FxHashMap::<u32, usize>::default(), FxHashMap::<Vec<usize>, usize>::default());
        let mut of_method = Vec::new();
        for method in &graph.methods {
            let mut variables = BTreeMap::<String, Vec<usize>>::new();
            for tuple in names.select(&[method.id]) {
                let rows =
                    points_to.rows(&[tuple[2]]).map(|row| *row_with.entry(points_to.reference(row)).or_insert(row));
                variables.entry(texts.get(tuple[1])).or_default().extend(rows);
            }
            let number = |(name, mut rows): (String, Vec<usize>)| {
                rows.sort_unstable();
                rows.dedup();
                let next = unions.len();
                (name, *unions.entry(rows).or_insert(next))
            };
            of_method.push(variables.into_iter().map(number).collect());
        }
        let mut unions = Vec::from_iter(unions);
        unions.sort_unstable_by_key(|it| it.1);

        let objects = objects(store, graph)?;
        let mut indexes = vec![None; objects.iter().map(|it| it.id as usize + 1).max().unwrap_or(0)];
        (0..).zip(&objects).for_each(|(index, object)| indexes[object.id as usize] = Some(index));
        let held = |(rows, _): &(Vec<usize>, usize)| {
            let mut members: Vec<u32> = rows.iter().flat_map(|&row| points_to.last(row)).collect();
            if rows.len() > 1 {
                // This sort merges runs that are in order already.
                members.sort();
                members.dedup();
            }
            let mut members: Vec<u32> = members.into_iter().filter_map(|id| *indexes.get(id as usize)?).collect();
            if members.len() > LISTED {
                members.select_nth_unstable(LISTED);
            }
            let mut first = members[..members.len().min(LISTED)].to_vec();
            first.sort_unstable();
            Held { count: members.len(), first }
        };
        Ok(Self { of_method, sets: unions.par_iter().map(held).collect(), objects })
    }

    pub(super) fn count(&self, set: usize) -> usize {
        self.sets[set].count
    }

    pub(super) fn tables(&self) -> io::Result<[Table; 2]> {
        Ok([
            Table::new("sets", 512, &self.sets, |it| json!(it.first))?,
            Table::new("objects", 2048, &self.objects, |it| json!([it.text, it.method, it.line]))?,
        ])
    }
}

/// Every object, in the order in which sets list them, and as `whither query` describes it.
fn objects(store: &Store<'_>, graph: &Graph) -> Result<Vec<Object>> {
    let (types, sites, allocations) =
        (store.relation("HeapType")?, store.relation("HeapSite")?, store.relation("Alloc")?);
    let (names, type_names, files) = (store.texts(&types, 0)?, store.texts(&types, 1)?, store.texts(&sites, 1)?);
    let mut makers = FxHashMap::default();
    for (index, method) in (0..).zip(&graph.methods) {
        makers.extend(allocations.select(&[method.id]).map(|tuple| (tuple[2], index)));
    }
    let describe = |tuple: Vec<u32>| {
        let (id, site) = (tuple[0], sites.select(&[tuple[0]]).next());
        let (method, line) = (site.as_ref().and(makers.get(&id).copied()), site.as_ref().map(|it| it[2]));
        let line = line.filter(|&line| line != 0);
        let text = site.map_or_else(
            || unplaced(&names.get(id), &type_names.get(tuple[1])),
            |site| {
                let number = line.map(|line| format!(":{line}")).unwrap_or_default();
                format!("{} at {}{number}", type_names.get(tuple[1]), files.get(site[1]))
            },
        );
        Object { is_foreign: method.is_none_or(|it| !graph.method(it).is_application), text, method, line, id }
    };
    let mut objects: Vec<Object> = types.select(&[]).map(describe).collect();
    objects.dedup_by_key(|it| it.id);
    let key = |it: &Object| (it.is_foreign, it.method.is_some());
    objects.sort_unstable_by(|a, b| (key(a), &a.text, a.method).cmp(&(key(b), &b.text, b.method)));
    Ok(objects)
}
