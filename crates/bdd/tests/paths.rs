//! The numbers of paths: the paper's example, and generated graphs against a listing of their paths.

mod support;

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigUint;
use support::{run, small};
use whither_bdd::Options;
use whither_testkit::seeds;

/// `passed` says which edges lie on the path of each number, so it is the same for two numbers only if
/// they are one path.
fn program(edges: &[(usize, String, usize)], settings: &str) -> String {
    let facts: String = edges.iter().map(|(from, label, to)| format!("graph({from}, \"{label}\", {to}).\n")).collect();
    format!(
        ".type Label <: symbol .type Path <: unsigned
         .decl graph(from: number, label: Label, to: number)\n{facts}
         .decl clone(node: number, path: Path) .decl step(label: Label, to: number, before: Path, after: Path)
         .input clone, step (paths=\"graph\", {settings})
         .decl passed, shown(node: number, path: Path, label: Label)
         passed(to, after, label) :- step(label, to, _, after).
         passed(to, after, earlier) :- graph(from, label, to), step(label, to, before, after), passed(from, before, earlier).
         shown(node, path, label) :- passed(node, path, label), clone(node, path).
         .output clone, shown"
    )
}

/// For each node and number, the labels of its path without those in `cyclic`.
fn paths(text: &str, cyclic: &[&str]) -> BTreeMap<(usize, u32), BTreeSet<String>> {
    let relations = run(text, small()).0;
    let key = |tuple: &Vec<String>| (tuple[0].parse().unwrap(), tuple[1].parse().unwrap());
    let mut paths: BTreeMap<_, BTreeSet<String>> =
        relations["clone"].iter().map(|it| (key(it), BTreeSet::new())).collect();
    for tuple in relations["shown"].iter().filter(|tuple| !cyclic.contains(&&*tuple[2])) {
        paths.get_mut(&key(tuple)).unwrap().insert(tuple[2].clone());
    }
    paths
}

/// Whaley and Lam's Figures 1 and 2, and Example 2.
#[test]
fn the_sixth_method_has_six_contexts() {
    let edges = [(1, 2), (1, 3), (2, 3), (3, 2), (2, 4), (3, 4), (3, 5), (4, 6), (5, 6)];
    let edges: Vec<_> = edges.into_iter().zip('a'..).map(|((from, to), label)| (from, label.to_string(), to)).collect();
    for numbering in ["dense", "prefix"] {
        let paths = paths(&program(&edges, &format!("numbering=\"{numbering}\"")), &["c", "d"]);
        let of =
            |node| paths.iter().filter(move |it| it.0.0 == node).map(|it| (it.0.1, String::from_iter(it.1.clone())));
        assert_eq!((1..=6).map(|node| of(node).count()).collect::<Vec<_>>(), [1, 2, 2, 4, 2, 6]);
        assert_eq!(of(6).map(|it| it.1).collect::<Vec<_>>(), ["aeh", "beh", "afh", "bfh", "agi", "bgi"]);
        assert!(numbering == "prefix" || of(6).map(|it| it.0).eq(1..=6));
    }
}

#[test]
fn every_path_has_a_number_of_its_own() {
    for seed in seeds(40) {
        let mut rng = fastrand::Rng::with_seed(seed);
        // Nodes 2k and 2k + 1 are a cycle if k is odd, and other edges lead to a higher k.
        let mut edges: Vec<_> = (0..14).map(|it| (rng.usize(..8), format!("e{it}"), 0)).collect();
        edges.iter_mut().for_each(|edge| edge.2 = rng.usize(edge.0 / 2 * 2 + 2..10));
        let component = |node: usize| if node / 2 % 2 == 1 { node / 2 * 2 } else { node };
        let mut listed: Vec<Vec<BTreeSet<String>>> = Vec::new();
        for node in 0..10 {
            let incoming = edges.iter().filter(|edge| component(edge.2) == component(node));
            let extended =
                incoming.flat_map(|(from, label, _)| listed[*from].iter().map(|path| path | &[label.clone()].into()));
            let paths: Vec<_> = extended.collect();
            listed.push(if paths.is_empty() { vec![BTreeSet::new()] } else { paths });
        }
        edges.extend([2, 3, 6, 7].map(|node| (node, format!("back{node}"), node ^ 1)));
        for numbering in ["dense", "prefix"] {
            let found =
                paths(&program(&edges, &format!("numbering=\"{numbering}\"")), &["back2", "back3", "back6", "back7"]);
            for node in edges.iter().flat_map(|edge| [edge.0, edge.2]) {
                let mut own: Vec<_> = found.iter().filter(|it| it.0.0 == node).map(|it| it.1.clone()).collect();
                own.sort();
                listed[node].sort();
                assert_eq!(own, listed[node], "node {node}, {numbering}, with seed {seed}");
            }
        }
    }
}

/// A chain of `length` links of three edges each.
fn chain(length: usize) -> Vec<(usize, String, usize)> {
    (0..3 * length).map(|it| (it / 3, format!("e{it}"), it / 3 + 1)).collect()
}

#[test]
fn counts_pass_64_bits() {
    for numbering in ["dense", "prefix"] {
        let text =
            program(&chain(50), &format!("numbering=\"{numbering}\"")).replace(".output clone, shown", ".output clone");
        let (_, outcome) = run(&text, Options { keeps_diagrams: true, ..small() });
        let expected = (BigUint::from(3u8).pow(51) - 1u8) / 2u8;
        assert_eq!((outcome.diagrams[0].1.count(), outcome.merged), (expected, 0));
    }
}

#[test]
fn a_cap_merges_paths_but_loses_none() {
    for (numbering, bits) in ["dense", "prefix"].into_iter().flat_map(|it| [0, 1, 4].map(|bits| (it, bits))) {
        let text = program(&chain(6), &format!("numbering=\"{numbering}\", bits={bits}"));
        let (paths, merged) = (paths(&text, &[]), run(&text, small()).1.merged);
        let last: Vec<_> = paths.iter().filter(|it| it.0.0 == 6).collect();
        assert!(merged > 0 && last.len() <= 1 << bits, "{numbering} in {bits} bits");
        assert_eq!(last.iter().flat_map(|it| it.1).collect::<BTreeSet<_>>().len(), 18, "{numbering} in {bits} bits");
    }
}

/// Counting within a filter, against the size of the join.
#[test]
fn a_count_within_a_filter_is_that_of_the_join() {
    for order in ["Label graph.from Path", "graph.from Path Label", "Path*graph.from*Label"] {
        let text = program(&chain(7), "numbering=\"prefix\"") + ", passed";
        let (_, outcome) = run(&text, Options { keeps_diagrams: true, order: Some(order.to_owned()), ..small() });
        let diagram = |name| {
            let id = whither_testkit::programs::database(&text).program().find(name).unwrap();
            &outcome.diagrams.iter().find(|it| it.0 == id).unwrap().1
        };
        let expected: u32 = (1..=7).map(|length| length * 3u32.pow(length)).sum();
        assert_eq!(diagram("shown").count(), expected.into());
        assert_eq!(diagram("passed").count_within(diagram("clone")), Some(expected.into()), "{order}");
        assert!(diagram("passed").count() > expected.into());
    }
}
