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
use whither_analysis::Store;
use whither_analysis::graph::Graph;
use whither_analysis::relations::stored::{Alloc, VarPointsTo, VariableName};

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
    pub(super) fn read(store: &Store, graph: &Graph) -> Result<Self> {
        let (names, points_to) = (store.relation::<VariableName>()?, store.relation::<VarPointsTo>()?);
        let texts = names.texts(|it| it.name)?;
        // A variable's set is the union of those of its SSA versions. Each of those is known by one row that has it.
        let (mut row_with, mut unions) =
            (FxHashMap::<u32, usize>::default(), FxHashMap::<Vec<usize>, usize>::default());
        let mut of_method = Vec::new();
        for method in &graph.methods {
            let mut variables = BTreeMap::<String, Vec<usize>>::new();
            for tuple in names.select(&[method.id]) {
                let rows =
                    points_to.rows(&[tuple.var]).map(|row| *row_with.entry(points_to.reference(row)).or_insert(row));
                variables.entry(texts.get(tuple.name)).or_default().extend(rows);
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
fn objects(store: &Store, graph: &Graph) -> Result<Vec<Object>> {
    let (all, allocations) = (store.objects()?, store.relation::<Alloc>()?);
    let mut makers = FxHashMap::default();
    for (index, method) in (0..).zip(&graph.methods) {
        makers.extend(allocations.select(&[method.id]).map(|allocation| (allocation.object, index)));
    }
    let describe = |id: u32| {
        let object = all.get(id);
        let method = object.file.as_ref().and(makers.get(&id).copied());
        let is_foreign = method.is_none_or(|it| !graph.method(it).is_application);
        Object { is_foreign, text: object.to_string(), method, line: object.line, id }
    };
    let mut objects = Vec::from_iter(all.ids().map(describe));
    let key = |it: &Object| (it.is_foreign, it.method.is_some());
    objects.sort_unstable_by(|a, b| (key(a), &a.text, a.method).cmp(&(key(b), &b.text, b.method)));
    Ok(objects)
}
