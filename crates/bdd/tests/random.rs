//! Generated programs give the same relations on diagrams and on the reference evaluator, under any order.

mod support;

use support::{run, small};
use whither_bdd::{Evaluation, Options, Refusal};
use whither_runtime::Evaluator;
use whither_testkit::programs::database;
use whither_testkit::{generate, reference, seeds};

/// An order of the program's own places that nobody would choose.
fn shuffled(order: &str, seed: u64) -> String {
    let (mut rng, mut places) = (fastrand::Rng::with_seed(seed), order.split([' ', '*']).collect::<Vec<_>>());
    rng.shuffle(&mut places);
    places.iter().map(|place| format!("{}{place}", if rng.u8(..3) == 0 { "*" } else { " " })).collect::<String>()[1..]
        .to_owned()
}

#[test]
fn any_order_agrees_with_the_reference() {
    let (mut derived, mut empty) = (0, 0);
    for seed in seeds(40) {
        let text = generate::any(seed);
        let text: String = text.lines().filter(|line| !line.contains(") <= r")).flat_map(|line| [line, "\n"]).collect();
        let expected = reference::evaluate(&text);
        let (usual, outcome) = run(&text, small());
        let mut rng = fastrand::Rng::with_seed(seed);
        let options = Options {
            order: if rng.u8(..4) == 0 { None } else { Some(shuffled(&outcome.order, seed)) },
            clusters: rng.bool(),
            threads: rng.usize(1..=3),
            collect_nodes: if rng.bool() { 0 } else { 1 << 16 },
            ..small()
        };
        let (other, _) = run(&text, options.clone());
        for (name, tuples) in &usual {
            if *tuples != expected[name] {
                let both = |text: &str| [run(text, small()).0.remove(name), reference::evaluate(text).remove(name)];
                let small = generate::shrink(&text, |text| matches!(both(text), [found, wanted] if found != wanted));
                panic!("{small}\n`{name}` with seed {seed}, found and wanted: {:?}", both(&small));
            }
            assert_eq!(other[name], *tuples, "`{name}` with seed {seed} and {options:?}:\n{text}");
            *if tuples.is_empty() { &mut empty } else { &mut derived } += 1;
        }
    }
    assert!(derived > 2 * empty, "{empty} relations are empty and only {derived} are not");
}

/// Sets that are large enough to be clustered, and symbols that outgrow their bits within a recursion.
#[test]
fn large_sets_and_growing_domains_agree_with_the_reference() {
    for seed in seeds(4) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut facts = |name: &str, count, to: &str, values: u32| -> String {
            (0..count).map(|_| format!("{name}(\"v{}\", \"{to}{}\").\n", rng.u8(..12), rng.u32(..values))).collect()
        };
        let text = format!(
            ".type V <: symbol .type H <: symbol\n.decl new, holds, lacks(v: V, h: H)\n.decl copy(v: V, w: V)\n{}{}\
             holds(v, h) :- new(v, h).\nholds(v, h) :- copy(v, w), holds(w, h).\n\
             holds(v, as(cat(h, \"x\"), H)) :- copy(v, _), holds(v, h), strlen(h) < 12.\n\
             lacks(v, h) :- new(v, _), new(_, h), !holds(v, h).\n.output holds, lacks",
            facts("new", 150, "h", 60),
            facts("copy", 8, "v", 12),
        );
        let expected = reference::evaluate(&text);
        for (name, tuples) in
            [true, false].into_iter().flat_map(|clusters| run(&text, Options { clusters, ..small() }).0)
        {
            assert!(tuples.len() > 100 && tuples == expected[&name], "`{name}` with seed {seed}");
        }
    }
}

/// Listing these would take minutes.
#[test]
fn ranges_and_sums_are_not_listed() {
    let text = ".decl big, moved, both(x: number) .decl pair(x: number, y: number) .printsize both, pair
        big(x) :- x = range(-1000000000, 1000000000).
        moved(x + 1500000000) :- big(x).
        both(x) :- big(x), moved(x), x != 600000000.
        pair(x, y) :- big(x), big(y), x < y, y <= -999000000.";
    let mut database = database(text);
    Evaluation::new(&database, small()).unwrap().run(&mut database, &mut ()).unwrap();
    let size = |name| database.size(database.program().find(name).unwrap());
    // `moved` starts at 500 million, and what wraps past 2^31 ends below -1.7 billion.
    assert_eq!([size("both"), size("pair")], [499_999_999, 1_000_001 * 1_000_000 / 2]);
}

#[test]
fn what_depends_on_the_order_of_tuples_is_refused_by_name() {
    let cases = [
        (".decl r(x: number) choice-domain x\nr(1).", "`choice-domain`"),
        (".decl r(x: number) btree_delete\nr(1).\nr(x) <= r(y) :- x < y.", "subsumption"),
        (".decl r(x: number)\nr(1).\nr(x + 1) :- r(x).\n.limitsize r(n=4)", "`.limitsize`"),
        (".decl r, s(x: number)\ns(1).\nr(autoinc()) :- s(_).", "`autoinc`"),
        (".decl r(x: number) .decl s(x: symbol)\ns(\"a\").\nr(ord(x)) :- s(x).", "`ord`"),
        (".decl r(x: number)\n.function f(x: symbol): number\n@f(x) = ord(x).\nr(@f(\"a\")).", "`ord`"),
    ];
    for (text, name) in cases {
        let Err(Refusal::Program(faults)) = Evaluation::new(&database(&format!("{text}\n.output r")), small()) else {
            panic!("{text} is not refused");
        };
        assert!(format!("{faults:?}").contains(&format!("cannot run {name}")), "{faults:?}");
    }
}
