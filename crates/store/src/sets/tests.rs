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

/// Threads build the same sets at once, while a collection between rounds frees space for reuse.
#[test]
fn threads_that_intern_equal_sets_get_equal_handles() {
    const THREADS: u64 = 4;
    let mut sets = Sets::default();
    let mut rng = Rng::with_seed(11);
    for _ in 0..8 {
        let models: Vec<BTreeSet<u32>> = (0..300).map(|_| random_values(&mut rng)).collect();
        let start = std::sync::Barrier::new(THREADS as usize);
        let intern_all = |thread: u64| {
            let mut ops = SetOps::default();
            let mut order: Vec<usize> = (0..models.len()).collect();
            // Two threads keep the same order, so that they race for the same set.
            if thread >= 2 {
                Rng::with_seed(thread).shuffle(&mut order);
            }
            let mut handles = vec![Set::EMPTY; models.len()];
            start.wait();
            for index in order {
                handles[index] = build(&sets, &mut ops, &models[index]);
                assert!(elements(&sets, handles[index]).iter().eq(&models[index]));
            }
            handles
        };
        let found: Vec<Vec<Set>> = std::thread::scope(|scope| {
            let threads: Vec<_> = (0..THREADS).map(|thread| scope.spawn(move || intern_all(thread))).collect();
            threads.into_iter().map(|thread| thread.join().unwrap()).collect()
        });
        assert!(found.iter().all(|handles| *handles == found[0]));
        sets.collect(found[0].iter().copied().step_by(3));
    }
}

fn is_refused(sets: &Sets, set: Set) -> bool {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| sets.contains(set, 0))).is_err()
}

#[test]
fn forged_stale_and_foreign_handles_are_refused() {
    let (mut sets, mut ops) = (Sets::default(), SetOps::default());
    let kept = ops.of_values(&sets, &[1, 2, 3, 4, 500, 600, 700]);
    let stale = ops.of_values(&sets, &[10, 20]);
    assert!(!is_refused(&sets, kept) && !is_refused(&sets, stale));
    // These are in a chunk's bitmap, in the payload of a set, and in chunks that do not exist.
    for forged in [1, kept.bits() + 1, 1 << 20, Set::INLINE - 1] {
        assert!(is_refused(&sets, Set::from_bits(forged)), "{forged}");
    }
    assert!(is_refused(&Sets::default(), kept));
    sets.collect([kept].into_iter());
    assert!(is_refused(&sets, stale));
    assert_eq!(elements(&sets, kept), [1, 2, 3, 4, 500, 600, 700]);
}

/// Each chunk of the arena begins with its bitmap, which no set may be stored over, before or after a collection.
#[test]
fn sets_in_many_chunks_survive_a_collection() {
    let (mut sets, mut ops) = (Sets::default(), SetOps::default());
    let values = |number: u32| Vec::from_iter((0..40).map(|it| 10_000 * it + number));
    let mut known = Vec::new();
    for round in 0..3 {
        known.extend((20_000 * round..20_000 * (round + 1)).map(|it| (ops.of_values(&sets, &values(it)), it)));
        assert!(known.iter().all(|&(set, number)| elements(&sets, set) == values(number)));
        known.retain(|(_, number)| number % 5 == 0);
        sets.collect(known.iter().map(|&(set, _)| set));
    }
}
