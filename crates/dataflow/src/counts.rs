//! Adds up sets that each come with a count, which may be negative.

use std::collections::BTreeMap;

use whither_store::Set;

use crate::bundles::Bundles;

impl Bundles {
    /// The elements whose counts add up to each number but 0, among those of `within`.
    fn by_count(&mut self, parts: &[(Set, isize)], within: Set) -> Vec<(Set, isize)> {
        let mut counts = Vec::with_capacity(self.sets.len(within) as usize);
        self.sets.for_each(within, |it| counts.push((it, 0)));
        for &(part, count) in parts {
            let (part, mut at) = (self.both(part, within), 0);
            self.sets.for_each(part, |element| {
                if counts[at].0 != element {
                    at += counts[at..].partition_point(|it| it.0 < element);
                }
                counts[at].1 += count;
                at += 1;
            });
        }
        let mut classes = BTreeMap::<isize, Vec<u32>>::new();
        for (it, count) in counts.into_iter().filter(|it| it.1 != 0) {
            classes.entry(count).or_default().push(it);
        }
        classes.into_iter().map(|(count, class)| (self.operations.of_values(&self.sets, &class), count)).collect()
    }

    /// The same counts from parts whose counts are above 0. An element whose total is below 0 is left out.
    pub(crate) fn positive(&mut self, parts: &[(Set, isize)]) -> Vec<(Set, isize)> {
        let removed = self.union(parts.iter().filter(|it| it.1 < 0).map(|it| it.0));
        let mut all = if removed.is_empty() { Vec::new() } else { self.by_count(parts, removed) };
        all.extend(parts.iter().filter(|it| it.1 > 0).map(|&(set, count)| (self.without(set, removed), count)));
        all.retain(|it| it.1 > 0 && !it.0.is_empty());
        all
    }

    /// The elements whose counts add up to more than 0.
    pub(crate) fn present(&mut self, parts: &[(Set, isize)]) -> Set {
        if parts.iter().all(|it| it.1 > 0) {
            return self.union(parts.iter().map(|it| it.0));
        }
        let parts = self.positive(parts);
        self.union(parts.into_iter().map(|it| it.0))
    }
}
