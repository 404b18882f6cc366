//! Relations that do more on insertion than add the tuple, and the check of declared keys.

use petgraph::unionfind::UnionFind;
use whither_compiler::ir::{self, RelationKind};
use whither_store::{KeyMap, Set, SetOps, Sets};

use super::Relation;
use super::merge::Groups;
use super::ranking::Ranked;

pub(super) enum Constraint {
    None,
    /// The classes of the rows. All rows of a class share one set, so a class of `n` members takes
    /// space for `n` and not for `n²`.
    Equivalence(UnionFind<u32>),
    /// For each choice domain, its columns and the values that are taken.
    Choice(Vec<(Vec<usize>, KeyMap)>),
    Best(Ranked),
}

impl Constraint {
    pub(super) fn of(relation: &ir::Relation) -> Self {
        match &relation.choice_domains[..] {
            _ if relation.kind == RelationKind::Equivalence => Self::Equivalence(UnionFind::new(0)),
            [] => Self::None,
            domains => {
                Self::Choice(domains.iter().map(|columns| (columns.clone(), KeyMap::new(columns.len()))).collect())
            }
        }
    }
}

fn project(tuple: &[u32], columns: &[usize]) -> smallvec::SmallVec<[u32; 8]> {
    columns.iter().map(|&column| tuple[column]).collect()
}

impl Relation {
    pub(super) fn is_constrained(&self) -> bool {
        !matches!(self.constraint, Constraint::None)
    }

    pub(super) fn merge_constrained(&mut self, groups: &Groups, sets: &Sets, ops: &mut SetOps) -> bool {
        if self.ranking().is_some() {
            return self.keep_best(groups, sets);
        }
        let before = self.tuples;
        let mut constraint = std::mem::replace(&mut self.constraint, Constraint::None);
        let mut news = Vec::new();
        for (row, incoming) in (0..groups.len()).map(|index| groups.get(index)) {
            let incoming = ops.union_all(sets, &mut incoming.to_vec());
            news.push((row, ops.difference(sets, incoming, self.table.sets()[row as usize])));
        }
        match &mut constraint {
            Constraint::Equivalence(classes) => self.join_classes(classes, &news, sets, ops),
            Constraint::Choice(domains) => self.choose(domains, &news, sets, ops),
            Constraint::None | Constraint::Best(_) => {}
        }
        self.constraint = constraint;
        self.tuples != before
    }

    fn grow(&mut self, row: u32, new: Set, sets: &Sets) {
        let growth = i64::from(sets.len(new)) - i64::from(sets.len(self.table.sets()[row as usize]));
        self.replace(row, new, growth);
    }

    fn join_classes(&mut self, classes: &mut UnionFind<u32>, news: &[(u32, Set)], sets: &Sets, ops: &mut SetOps) {
        let mut touched = Vec::new();
        for &(row, partners) in news {
            sets.for_each(partners, |partner| {
                let other = self.table.row(&[partner]);
                while classes.len() < self.table.sets().len() {
                    classes.new_set();
                }
                if classes.union(row, other) || row == other {
                    touched.extend([row, other]);
                }
            });
        }
        touched.sort_by_cached_key(|&row| classes.find_mut(row));
        for class in touched.chunk_by(|&a, &b| classes.equiv(a, b)) {
            let members = |&row: &u32| [self.table.sets()[row as usize], sets.single(self.table.keys().key(row)[0])];
            let union = ops.union_all(sets, &mut class.iter().flat_map(members).collect());
            sets.for_each(union, |member| {
                let row = self.table.row(&[member]);
                self.grow(row, union, sets);
            });
        }
    }

    fn choose(&mut self, domains: &mut [(Vec<usize>, KeyMap)], news: &[(u32, Set)], sets: &Sets, ops: &mut SetOps) {
        for &(row, candidates) in news {
            let mut tuple = [self.table.keys().key(row), &[0]].concat();
            let mut chosen = Vec::new();
            sets.for_each(candidates, |value| {
                tuple[self.table.keys().width()] = value;
                if domains.iter().all(|(columns, taken)| taken.find(&project(&tuple, columns)).is_none()) {
                    domains.iter_mut().for_each(|(columns, taken)| _ = taken.intern(&project(&tuple, columns)));
                    chosen.push(value);
                }
            });
            let chosen = ops.of_values(sets, &chosen);
            self.grow(row, ops.union(sets, self.table.sets()[row as usize], chosen), sets);
        }
    }

    /// Two tuples that agree in `columns`, if there are any.
    pub(crate) fn find_clash(&self, columns: &[usize], sets: &Sets) -> Option<[Vec<u32>; 2]> {
        let (mut seen, mut clash) = (KeyMap::new(columns.len()), None);
        self.table.for_each(sets, |tuple| {
            let known = seen.len();
            if clash.is_none() && (seen.intern(&project(tuple, columns)) as usize) < known {
                clash = Some(tuple.to_vec());
            }
        });
        let second = clash?;
        let mut first = None;
        self.table.for_each(sets, |tuple| {
            if first.is_none() && project(tuple, columns) == project(&second, columns) {
                first = Some(tuple.to_vec());
            }
        });
        Some([first?, second])
    }
}
