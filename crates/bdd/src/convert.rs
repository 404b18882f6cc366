//! From tuples and tables to diagrams, and back. A set that many rows share is converted once.

use std::collections::hash_map::Entry;

use oxidd::{BooleanFunction, Function, HasLevel, InnerNode, Manager as _, Node};
use rustc_hash::FxHashMap;
use whither_store::{Diagram, Level, Set, SetOps, Sets, Table};

use crate::places::Place;
use crate::space::{Bdd, Done, Edge, Manager, Space};

/// Tuples of one width, which may be 0.
#[derive(Default)]
pub(crate) struct Tuples {
    values: Vec<u32>,
    count: usize,
}

impl Tuples {
    pub(crate) fn push(&mut self, tuple: impl IntoIterator<Item = u32>) {
        self.values.extend(tuple);
        self.count += 1;
    }

    fn get(&self, index: usize) -> &[u32] {
        let width = self.values.len() / self.count;
        &self.values[index * width..][..width]
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &[u32]> {
        (0..self.count).map(|index| self.get(index))
    }

    pub(crate) fn end_to_end(&self) -> &[u32] {
        &self.values
    }
}

impl Space {
    /// The bits of `places` from the top, each with its level in the manager.
    fn levels(&self, places: &[Place]) -> Vec<(u32, Level)> {
        let of =
            |(column, &place)| self.bits(place).iter().enumerate().map(move |(bit, &it)| (it, Level { column, bit }));
        let mut levels: Vec<_> = places.iter().enumerate().flat_map(of).collect();
        levels.sort_unstable_by_key(|level| level.0);
        levels
    }

    /// The relation that has `tuples` in `places`.
    pub(crate) fn relation(&mut self, places: &[Place], tuples: Tuples) -> Done {
        self.relation_with(places, tuples, &[])
    }

    /// The same, where each tuple goes with one of `rests`, a diagram of other places.
    pub(crate) fn relation_with(&mut self, places: &[Place], mut tuples: Tuples, rests: &[Bdd]) -> Done {
        for (value, place) in tuples.values.iter_mut().zip(places.iter().cycle()) {
            *value = self.codes[place.domain].encode(*value);
        }
        self.fit(places)?;
        self.build(&self.levels(places), &tuples, &mut (0..tuples.count).collect::<Vec<_>>(), rests)
    }

    /// Parts the tuples with these indexes by the first level's bit, and goes on with each part.
    fn build(&self, levels: &[(u32, Level)], tuples: &Tuples, indexes: &mut [usize], rests: &[Bdd]) -> Done {
        if indexes.is_empty() {
            return Ok(self.none.clone());
        }
        let Some((&(level, Level { column, bit }), below)) = levels.split_first() else {
            let mut found = indexes.iter().map(|&index| rests.get(index).unwrap_or(&self.all));
            let first = found.next().unwrap_or(&self.none).clone();
            return Ok(found.try_fold(first, |sum, rest| sum.or(rest))?);
        };
        let mut zeros = 0;
        for at in 0..indexes.len() {
            if tuples.get(indexes[at])[column] >> bit & 1 == 0 {
                indexes.swap(zeros, at);
                zeros += 1;
            }
        }
        let (low, high) = indexes.split_at_mut(zeros);
        self.node(level, &self.build(below, tuples, low, rests)?, &self.build(below, tuples, high, rests)?)
    }

    /// Whether the last of `places` lies below the others, so that its sets are diagrams of their own.
    fn ends_in_sets(&self, places: &[Place]) -> bool {
        self.levels(places).iter().is_sorted_by_key(|level| level.1.column + 1 == places.len()) && !places.is_empty()
    }

    pub(crate) fn import(&mut self, places: &[Place], table: &Table, sets: &Sets) -> Done {
        let mut tuples = Tuples::default();
        if !self.ends_in_sets(places) {
            table.for_each(sets, |tuple| tuples.push(tuple.iter().copied()));
            return self.relation(places, tuples);
        }
        let (keys, last) = places.split_at(places.len() - 1);
        let (mut known, mut rests) = (FxHashMap::<Set, Bdd>::default(), Vec::new());
        for (row, &set) in (0..).zip(table.sets()).filter(|row| !row.1.is_empty()) {
            if let Entry::Vacant(place) = known.entry(set) {
                let mut values = Tuples::default();
                sets.for_each(set, |value| values.push([value]));
                place.insert(self.relation(last, values)?);
            }
            tuples.push(table.keys().key(row).iter().copied());
            rests.push(known[&set].clone());
        }
        self.relation_with(keys, tuples, &rests)
    }

    /// A copy of `relation` that does not need the manager. It has no values for its codes yet.
    pub(crate) fn diagram(&self, relation: &Bdd, places: &[Place]) -> Diagram {
        let levels = self.levels(places);
        let positions = levels.iter().map(|level| level.0).zip(0..).collect();
        let terminals = vec![[levels.len() as u32, 0, 0], [levels.len() as u32, 1, 1]];
        let mut copier = Copier { positions, nodes: terminals, known: FxHashMap::default() };
        let root = relation.with_manager_shared(|manager, edge| {
            copier.known.extend([(&self.none, 0), (&self.all, 1)].map(|it| (it.0.as_edge(manager).node_id(), it.1)));
            copier.copy(manager, edge)
        });
        Diagram {
            levels: levels.into_iter().map(|level| level.1).collect(),
            nodes: copier.nodes,
            root,
            values: Vec::new(),
        }
    }

    fn decode<'a>(&'a self, places: &'a [Place], codes: &'a [u32]) -> impl Iterator<Item = u32> {
        places.iter().zip(codes).map(|(place, &code)| self.codes[place.domain].decode(code))
    }

    /// The tuples of a relation that has only `places`.
    pub(crate) fn tuples(&self, relation: &Bdd, places: &[Place]) -> Tuples {
        let (diagram, mut tuples) = (self.diagram(relation, places), Tuples::default());
        let visit = &mut |codes: &[u32], _| tuples.push(self.decode(places, codes));
        diagram.walk(0..diagram.levels.len(), diagram.root, &mut vec![0; places.len()], visit);
        tuples
    }

    /// The table of a diagram of `places`.
    pub(crate) fn export(&self, diagram: &Diagram, places: &[Place], sets: &Sets) -> Table {
        let (mut table, mut ops, end) = (Table::new(places.len()), SetOps::default(), diagram.levels.len());
        let (keys, last) = places.split_at(places.len().saturating_sub(1));
        let set_start = if self.ends_in_sets(places) { end - self.bits(last[0]).len() } else { end };
        let (mut known, mut loose) = (FxHashMap::<u32, Set>::default(), Vec::<Vec<u32>>::new());
        diagram.walk(0..set_start, diagram.root, &mut vec![0; places.len()], &mut |codes, node| {
            let row = table.row(&self.decode(keys, codes).collect::<Vec<_>>()) as usize;
            let last_value = |codes: &[u32]| self.decode(last, &codes[keys.len()..]).next().unwrap_or(0);
            if set_start == end {
                loose.resize_with(table.sets().len(), Vec::new);
                return loose[row].push(last_value(codes));
            }
            table.sets_mut()[row] = *known.entry(node).or_insert_with(|| {
                let mut values = Vec::new();
                diagram.walk(set_start..end, node, &mut codes.to_vec(), &mut |codes, _| values.push(last_value(codes)));
                ops.of_values(sets, &values)
            });
        });
        for (set, values) in table.sets_mut().iter_mut().zip(loose) {
            *set = ops.of_values(sets, &values);
        }
        table
    }
}

struct Copier {
    /// For each level of the manager, that of the copy.
    positions: FxHashMap<u32, u32>,
    nodes: Vec<[u32; 3]>,
    known: FxHashMap<oxidd::NodeID, u32>,
}

impl Copier {
    fn copy<'id>(&mut self, manager: &Manager<'id>, edge: Edge<'_, 'id>) -> u32 {
        if let Some(&known) = self.known.get(&edge.node_id()) {
            return known;
        }
        let Node::Inner(inner) = manager.get_node(edge) else { unreachable!("the terminals are known") };
        let node =
            [self.positions[&inner.level()], self.copy(manager, inner.child(1)), self.copy(manager, inner.child(0))];
        self.nodes.push(node);
        *self.known.entry(edge.node_id()).or_insert(self.nodes.len() as u32 - 1)
    }
}
