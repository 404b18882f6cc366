//! Relations that do more on insertion than add the tuple.

use petgraph::unionfind::UnionFind;
use whither_compiler::ir::{self, Ranking, RelationKind};
use whither_runtime::{Groups, Tuple};
use whither_store::{KeyMap, Set, SetOps, Sets, Table};

use super::Relation;
use super::merge::Writer;
use super::ranking::Ranked;

pub(super) enum Constraint {
    /// The classes of the rows of an `eqrel`. All rows of a class share one set, so a class of `n` members takes
    /// space for `n` and not for `n²`.
    Equivalence(UnionFind<u32>),
    Choice(Vec<ChoiceDomain>),
    Best(Ranked),
}

pub(super) struct ChoiceDomain {
    columns: Vec<usize>,
    /// The values of those columns that some tuple has.
    taken: KeyMap,
}

impl ChoiceDomain {
    fn project(&self, tuple: &[u32]) -> Tuple {
        self.columns.iter().map(|&column| tuple[column]).collect()
    }
}

impl Constraint {
    pub(super) fn of(relation: &ir::Relation) -> Option<Self> {
        if relation.kind == RelationKind::Equivalence {
            return Some(Self::Equivalence(UnionFind::new(0)));
        }
        if relation.choice_domains.is_empty() {
            return None;
        }
        let domain =
            |columns: &Vec<usize>| ChoiceDomain { columns: columns.clone(), taken: KeyMap::new(columns.len()) };
        Some(Self::Choice(relation.choice_domains.iter().map(domain).collect()))
    }

    /// Adds what the constraint allows or implies of `groups`. Returns whether readers have anything new to see.
    pub(super) fn merge(&mut self, groups: &Groups, writer: &mut Writer<'_>, sets: &Sets, ops: &mut SetOps) -> bool {
        let size_before = writer.contents.size;
        match self {
            Self::Best(ranked) => return ranked.merge(groups, writer.contents, sets),
            Self::Equivalence(classes) => {
                let additions = additions(groups, writer, sets, ops);
                join_classes(classes, &additions, writer, sets, ops);
            }
            Self::Choice(domains) => {
                let additions = additions(groups, writer, sets, ops);
                choose(domains, &additions, writer, sets, ops);
            }
        }
        writer.contents.size != size_before
    }
}

impl Relation {
    /// Makes each row hold only its best value, in place of the subsumption rule that says so.
    pub(crate) fn keep_only_best(&mut self, ranking: Ranking) {
        self.constraint = Some(Constraint::Best(Ranked::new(ranking)));
    }

    /// The order of its values, if it keeps only the best.
    pub(crate) fn ranking(&self) -> Option<Ranking> {
        if let Some(Constraint::Best(ranked)) = &self.constraint { Some(ranked.ranking) } else { None }
    }

    /// Logs the best of the changes that have been held back. Returns whether there were any.
    pub(crate) fn release_best(&mut self, table: &Table, sets: &Sets) -> bool {
        let Some(Constraint::Best(ranked)) = &mut self.constraint else { return false };
        ranked.release(table, &mut self.log, sets)
    }
}

/// Each row of `groups`, with the values that it is offered and lacks.
fn additions(groups: &Groups, writer: &Writer<'_>, sets: &Sets, ops: &mut SetOps) -> Vec<(u32, Set)> {
    let mut additions = Vec::new();
    for (row, incoming) in groups.iter() {
        let offered = ops.union_all(sets, &mut incoming.to_vec());
        additions.push((row, ops.difference(sets, offered, writer.get(row))));
    }
    additions
}

fn join_classes(
    classes: &mut UnionFind<u32>,
    additions: &[(u32, Set)],
    writer: &mut Writer<'_>,
    sets: &Sets,
    ops: &mut SetOps,
) {
    let mut touched = Vec::new();
    for &(row, partners) in additions {
        sets.for_each(partners, |partner| {
            let other = writer.contents.table.row(&[partner]);
            while classes.len() < writer.contents.table.sets().len() {
                classes.new_set();
            }
            if classes.union(row, other) || row == other {
                touched.extend([row, other]);
            }
        });
    }
    touched.sort_by_cached_key(|&row| classes.find_mut(row));
    for class in touched.chunk_by(|&a, &b| classes.equiv(a, b)) {
        let members = |&row: &u32| [writer.get(row), sets.single(writer.contents.table.keys().key(row)[0])];
        let union = ops.union_all(sets, &mut class.iter().flat_map(members).collect());
        sets.for_each(union, |member| {
            let row = writer.contents.table.row(&[member]);
            writer.set(row, union, sets);
        });
    }
}

/// Adds each tuple that agrees with no earlier one in any of the `domains`.
fn choose(
    domains: &mut [ChoiceDomain],
    additions: &[(u32, Set)],
    writer: &mut Writer<'_>,
    sets: &Sets,
    ops: &mut SetOps,
) {
    for &(row, candidates) in additions {
        let mut tuple = [writer.contents.table.keys().key(row), &[0]].concat();
        let last = tuple.len() - 1;
        let mut chosen = Vec::new();
        sets.for_each(candidates, |value| {
            tuple[last] = value;
            if domains.iter().all(|domain| domain.taken.find(&domain.project(&tuple)).is_none()) {
                for domain in &mut *domains {
                    domain.taken.intern(&domain.project(&tuple));
                }
                chosen.push(value);
            }
        });
        let chosen = ops.of_values(sets, &chosen);
        writer.set(row, ops.union(sets, writer.get(row), chosen), sets);
    }
}
