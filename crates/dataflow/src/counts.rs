//! Adds up sets that each come with a count, which may be negative.

use std::collections::BTreeMap;

use whither_store::Set;

use crate::packs::Packs;

impl Packs {
    fn union(&mut self, parts: impl Iterator<Item = Set>) -> Set {
        self.operations.union_all(&self.sets, &mut parts.collect())
    }

    /// The elements whose counts add up to each number but 0, among those of `within`.
    fn by_count(&mut self, parts: &[(Set, isize)], within: Set) -> Vec<(Set, isize)> {
        let mut counts = Vec::with_capacity(self.sets.len(within) as usize);
        self.sets.for_each(within, |it| counts.push((it, 0)));
        for &(part, count) in parts {
            let (part, mut at) = (self.operations.intersection(&self.sets, part, within), 0);
            self.sets.for_each(part, |element| {
                if counts[at].0 != element {
                    at += counts[at..].partition_point(|it| it.0 < element);
                }
                counts[at].1 += count;
                at += 1;
            });
        }
        let mut classes = BTreeMap::<isize, Vec<u32>>::new();
        counts.into_iter().filter(|it| it.1 != 0).for_each(|(it, count)| classes.entry(count).or_default().push(it));
        classes.into_iter().map(|(count, class)| (self.operations.of_values(&self.sets, &class), count)).collect()
    }

    /// The elements that no part takes away, and the counts of the others.
    fn tally(&mut self, parts: &[(Set, isize)]) -> (Set, Vec<(Set, isize)>) {
        let [added, removed] = [1, -1].map(|sign| self.union(parts.iter().filter(|it| it.1 * sign > 0).map(|it| it.0)));
        if removed.is_empty() {
            return (added, Vec::new());
        }
        (self.operations.difference(&self.sets, added, removed), self.by_count(parts, removed))
    }

    /// The elements whose counts add up to more than 0.
    pub(crate) fn present(&mut self, parts: &[(Set, isize)]) -> Set {
        let (sure, counted) = self.tally(parts);
        self.union(counted.into_iter().filter(|it| it.1 > 0).map(|it| it.0).chain([sure]))
    }

    fn total(&self, parts: &[(Set, isize)]) -> isize {
        parts.iter().map(|&(set, count)| self.sets.len(set) as isize * count).sum()
    }

    /// What to add to `parts` so that they have each element of `wanted` once, and no other.
    pub(crate) fn corrections(&mut self, mut parts: Vec<(Set, isize)>, wanted: Set) -> Vec<(Set, isize)> {
        let (sure, mut counted) = self.tally(&parts);
        counted.push((sure, 1));
        // The totals agree unless an element of `sure` is there twice.
        if counted.iter().all(|it| it.1 == 1) && self.total(&counted) == self.total(&parts) {
            let all = self.union(counted.into_iter().map(|it| it.0));
            let mut without = |a, b| self.operations.difference(&self.sets, a, b);
            return vec![(without(wanted, all), 1), (without(all, wanted), -1)];
        }
        parts.iter_mut().for_each(|it| it.1 = -it.1);
        parts.push((wanted, 1));
        let all = self.union(parts.iter().map(|it| it.0));
        self.by_count(&parts, all)
    }
}
