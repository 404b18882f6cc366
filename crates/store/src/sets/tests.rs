use std::collections::BTreeSet;

use fastrand::Rng;

use super::*;

fn build(sets: &Sets, ops: &mut SetOps, values: &BTreeSet<u32>) -> Set {
    ops.union_all(sets, &mut values.iter().map(|&value| sets.single(value)).collect())
}

fn elements(sets: &Sets, set: Set) -> Vec<u32> {
    let mut values = Vec::new();
    sets.for_each(set, |value| values.push(value));
    values
}

/// Clusters of every density, near the edges of windows and of the value range.
fn random_values(rng: &mut Rng) -> BTreeSet<u32> {
    let mut values = BTreeSet::new();
    for _ in 0..rng.usize(0..4) {
        let start =
            [0, 100, (1 << WINDOW_BITS) - 50, 5 << WINDOW_BITS, Set::INLINE - 20, u32::MAX - 300][rng.usize(..6)];
        let spread = [1, 40, 600, 20_000, 1 << 20, u32::MAX][rng.usize(..6)];
        let count = [1, 3, 12, 100, 700][rng.usize(..5)];
        values.extend((0..count).map(|_| start.wrapping_add(rng.u32(..spread))));
    }
    values
}

#[test]
fn operations_agree_with_ordered_sets_and_give_one_handle_per_set() {
    let mut rng = Rng::with_seed(7);
    let (mut sets, mut ops) = (Sets::default(), SetOps::default());
    let mut known: Vec<(Set, BTreeSet<u32>)> = vec![(Set::EMPTY, BTreeSet::new()); 12];
    for round in 0..6000 {
        let [(a, left), (b, right), (c, third)] = [(); 3].map(|()| &known[rng.usize(..known.len())]);
        assert_eq!(SetOps::overlap(&sets, *a, *b), !left.is_disjoint(right));
        let (set, model) = match rng.u8(..6) {
            0 => (ops.union(&sets, *a, *b), left | right),
            1 => (ops.intersection(&sets, *a, *b), left & right),
            2 => (ops.difference(&sets, *a, *b), left - right),
            3 => (ops.union_all(&sets, &mut vec![*a, *b, *c]), &(left | right) | third),
            _ => {
                let values = random_values(&mut rng);
                (build(&sets, &mut ops, &values), values)
            }
        };
        assert!(elements(&sets, set).iter().eq(&model), "round {round}");
        assert_eq!(sets.len(set) as usize, model.len());
        assert_eq!(build(&sets, &mut ops, &model), set, "round {round}");
        assert!(left.iter().all(|value| sets.contains(set, *value) == model.contains(value)));
        let replaced = rng.usize(..known.len());
        known[replaced] = (set, model);
        if round % 500 == 499 {
            let before = sets.bytes();
            sets.collect(known.iter().map(|(set, _)| *set));
            assert!(sets.bytes() < before);
        }
    }
}

#[test]
fn vector_kernels_agree_with_portable_ones() {
    type Kernel = fn(&mut [u64], &[u64]);
    let pairs: [(Kernel, Kernel); 3] = [
        (kernels::or, kernels::portable::or),
        (kernels::and, kernels::portable::and),
        (kernels::and_not, kernels::portable::and_not),
    ];
    let mut rng = Rng::with_seed(3);
    for len in 0..70 {
        let [left, right] = [(); 2].map(|()| (0..len).map(|_| rng.u64(..)).collect::<Vec<_>>());
        for (chosen, portable) in pairs {
            let (mut a, mut b) = (left.clone(), left.clone());
            chosen(&mut a, &right);
            portable(&mut b, &right);
            assert_eq!(a, b);
            assert_eq!(kernels::count(&a), kernels::portable::count(&b));
            assert_eq!(kernels::overlap(&a, &right), kernels::portable::overlap(&b, &right));
        }
    }
}
