//! `.early`: a relation that is negated within its own recursion.

use std::collections::BTreeSet;

use whither_testkit::seeds;

use crate::support::small::{desk_with, labels};
use crate::support::{Desk, assert_contains, words};

/// A search that does not go on from a wall. It learns of one only some steps after it has come there.
const MAZE: &str = "
    .decl next(x: number, y: number) .decl brick, open, felt, wall(x: number)
    .input next, brick .output open .early wall
    open(0).
    open(y) :- open(x), next(x, y), !wall(x).
    felt(x) :- open(x), brick(x).
    wall(x) :- felt(x).
";

fn maze(more: &str) -> Desk {
    let desk = Desk::new();
    desk.write("maze.dl", format!("{MAZE}{more}"));
    desk.write("next.facts", "0\t1\n1\t2\n2\t3\n0\t4\n");
    desk.write("brick.facts", "2\n");
    desk
}

#[test]
fn a_search_stops_at_the_walls_that_it_finds() {
    let desk = maze("");
    for seed in seeds(12) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let next = Vec::from_iter((0..600).map(|edge| (edge / 2, rng.u32(..300))));
        let bricks = Vec::from_iter((0..60).map(|_| rng.u32(1..300)));
        desk.write("next.facts", String::from_iter(next.iter().map(|(x, y)| format!("{x}\t{y}\n"))));
        desk.write("brick.facts", String::from_iter(bricks.iter().map(|x| format!("{x}\n"))));
        let (mut open, mut pending) = (BTreeSet::new(), vec![0]);
        while let Some(here) = pending.pop() {
            if open.insert(here.to_string()) && !bricks.contains(&here) {
                pending.extend(next.iter().filter(|edge| edge.0 == here).map(|edge| edge.1));
            }
        }
        desk.run(&["run", "maze.dl", ["-j1", "-j3"][seed as usize % 2]]);
        assert_eq!(desk.lines("open.csv"), Vec::from_iter(open), "seed {seed}");
    }
}

#[test]
fn queries_and_proofs_see_the_rule_as_written() {
    let desk = maze("");
    assert_eq!(desk.answer(&["run", "maze.dl", "--query", "open(2)"]).len(), 1);
    assert_eq!(desk.answer(&["run", "maze.dl", "--query", "open(3)"]).len(), 0);
    let (proof, _) = desk.run(&["run", "maze.dl", "--why", "open(2)"]);
    assert_contains(&proof, &["open(1)", "next(1, 2)", "!wall(1)"]);
    assert!(!proof.contains('?'), "{proof}");
    desk.run(&["cost", "maze.dl"]);
}

#[test]
fn a_late_tuple_fails_the_run() {
    let late = ["`.early wall` does not hold", "wall(1) was derived after"];
    let desk = maze("wall(1) :- open(2).");
    assert_contains(&desk.refusal(&["run", "maze.dl"]), &late);
    assert_contains(&desk.refusal(&["run", "maze.dl", "--query", "open(4)"]), &late);
    assert!(!desk.path("open.csv").exists());

    // Either alone would be an answer, and the order of the rules must not pick one.
    desk.write("tie.dl", ".decl p, q() .early p .early q .output p, q  p() :- !q().  q() :- !p().");
    assert_contains(&desk.refusal(&["run", "tie.dl"]), &["does not hold"]);
}

#[test]
fn a_late_tuple_is_harmless_if_nothing_relied_on_its_absence() {
    let desk = maze("wall(3) :- open(2).");
    desk.run(&["run", "maze.dl"]);
    assert_eq!(desk.lines("open.csv"), ["0", "1", "2", "4"]);

    // `b(1, 7)` is late, but `a(1)` had stopped the rule.
    let two = ".decl n, a, r(x: number) .decl b(x: number, y: number) .early a .early b .output r
        n(1). n(2). a(1). a(x + 9) :- r(x). b(1, 7) :- r(2). r(x) :- n(x), !a(x), !b(x, _).";
    desk.write("two.dl", two);
    desk.run(&["run", "two.dl"]);
    assert_eq!(desk.lines("r.csv"), ["2"]);
    desk.write("two.dl", two.replace("b(1, 7)", "b(2, 7)"));
    assert_contains(&desk.refusal(&["run", "two.dl"]), &["b(2, 7) was derived after"]);
}

#[test]
fn what_cannot_be_checked_is_refused() {
    for more in [
        ".limitsize open(n=3)",
        "wall(x) <= wall(y) :- x < y.",
        "open(n) :- n = count : wall(_).",
        "open(9) :- !felt(9).",
    ] {
        assert_contains(&maze(more).refusal(&["run", "maze.dl"]), &["which cannot be complete"]);
    }
    let inline = maze(".decl near(x: number) inline .early near");
    assert_contains(&inline.refusal(&["run", "maze.dl"]), &["`near` is inline or split"]);
    assert_contains(&maze(".early door").refusal(&["run", "maze.dl"]), &["`door`"]);
}

#[test]
fn the_other_engines_refuse_only_a_cycle() {
    let desk = maze("");
    desk.write("plain.dl", MAZE.replace("open(x), brick(x)", "brick(x)"));
    for engine in ["bdd", "dataflow"] {
        let message = desk.refusal(&["run", "maze.dl", "--engine", engine]);
        assert_contains(&message, &["cannot run a negation within its own recursion"]);
        desk.run(&["run", "plain.dl", "--engine", engine]);
        assert_eq!(desk.lines("open.csv"), ["0", "1", "2", "4"]);
    }
}

const ECHOES: &str = "
public class Main {
    static Object echo(Object it) { return it; }
    static Main make() { return new Main(); }
    Object again(Object it) { return it; }
    public static void main(String[] args) {
        Object red = new Object(); // red
        Object blue = new Object(); // blue
        Object first = echo(red), second = echo(blue);
        Main maker = make();
        Object third = maker.again(red), fourth = maker.again(blue);
    }
}";

/// The local flows of Cut-Shortcut. `again` is reached only once `make` is known to have no summary.
#[test]
fn a_user_summarizes_methods_from_their_own_facts() {
    let (desk, variables) = (desk_with(ECHOES), ["first", "second", "third", "fourth"]);
    desk.write(
        "cut.dl",
        ".decl Echo(m: Method, n: number)
        Echo(m, n) :- Return(m, v), Formal(m, n, v).
        Summarized(m) :- Echo(m, _).
        Assign(a, r) :- Calls(i, m), Echo(m, n), Actual(i, n, a), Result(i, r).",
    );
    assert_eq!(labels(&desk, "ci", &variables), ["blue red"; 4]);
    for analysis in ["ci", "1-obj", "2-obj+H --selective", "cloning --context-bits 0"] {
        let options = format!("{analysis} --rules cut.dl");
        assert_eq!(labels(&desk, &options, &variables), ["red", "blue", "red", "blue"], "{options}");
    }

    desk.write("late.dl", "Summarized(m) :- Calls(i, m), Result(i, v), PointsTo(v, _, _).");
    let message = desk.refusal(&words("analyze classes --jdk jdk --rules late.dl"));
    assert_contains(&message, &["`.early Summarized` does not hold", "<Main: "]);
}
