//! Generated programs agree with the reference evaluator after each of a series of random changes, and when several
//! processes share them.

use std::collections::BTreeSet;
use std::net::TcpListener;
use std::time::Duration;

use whither_dataflow::{Cluster, Options, Session, refusals};
use whither_runtime::{Database, Error};
use whither_testkit::reference::{self, Relations};
use whither_testkit::{generate, programs, seeds};

/// A program's rules, and the facts that it stated, each of which can come and go.
struct Case {
    rules: String,
    facts: Vec<String>,
    /// For each fact, the name of its relation and the tuples that it stands for.
    tuples: Vec<(String, BTreeSet<Vec<String>>)>,
}

/// Sets that flow round cycles, and are intersected, subtracted, counted, opened and put in terms.
const SETS: &str = "
.type Pair = [left: number, right: number]
.decl new, copy, fits, holds, both, lacks, size, loop, back, most(x: number, y: number)
.decl load, store, heap(x: number, y: number, z: number)
.decl full, bad, seen(x: number)
.decl wrapped(x: number, pair: Pair)
holds(v, o) :- new(v, o).
holds(to, o) :- copy(to, from), holds(from, o), !bad(o).
holds(to, o) :- load(to, base, f), holds(base, b), heap(b, f, o), fits(f, o).
heap(b, f, o) :- store(base, f, from), holds(base, b), holds(from, o).
fits(f, o) :- fits(f, p), copy(p, o).
both(v, o) :- copy(v, w), holds(v, o), holds(w, o).
lacks(v, o) :- load(v, w, f), holds(w, o), !fits(f, o).
size(v, n) :- new(v, _), n = count : { copy(v, w), holds(w, _) }.
most(v, n) :- copy(v, _), n = max o : holds(v, o).
loop(v, 3) :- holds(v, v), holds(v, 3).
back(o, v) :- new(_, o), holds(v, o), !holds(o, v).
full(v) :- copy(v, w), holds(w, o), !holds(v, o).
seen(v) :- holds(v, _), !both(v, _).
wrapped(v, [o, 1]) :- holds(v, o).
wrapped(v, p) :- copy(w, v), wrapped(w, p).
";

fn flowing_sets(seed: u64) -> String {
    let (mut rng, mut text) = (fastrand::Rng::with_seed(seed), SETS.to_owned());
    for (name, columns, count) in
        [("new", 2, 14), ("copy", 2, 14), ("fits", 2, 9), ("load", 3, 9), ("store", 3, 9), ("bad", 1, 2)]
    {
        // The fields are few, so that loads meet stores.
        let is_field = |column| [("fits", 0), ("load", 2), ("store", 1)].contains(&(name, column));
        for _ in 0..count {
            let values = (0..columns).map(|it| rng.u8(..if is_field(it) { 2 } else { 12 }).to_string());
            text += &format!("{name}({}).\n", values.collect::<Vec<_>>().join(", "));
        }
    }
    let names = "new copy fits holds both lacks size loop back most load store heap full bad seen wrapped";
    text + &String::from_iter(names.split(' ').map(|it| format!(".output {it}\n")))
}

impl Case {
    fn new(seed: u64) -> Self {
        let text = if seed % 8 == 1 { flowing_sets(seed) } else { generate::any(seed) };
        Self::of(&text)
    }

    fn of(text: &str) -> Self {
        let lines = || text.lines().filter(|line| !line.contains(") <= r"));
        let outputs: BTreeSet<&str> = lines().filter_map(|it| it.strip_prefix(".output ")).collect();
        let is_fact =
            |line: &&str| !line.contains(":-") && line.split_once('(').is_some_and(|it| outputs.contains(it.0));
        let (facts, rules): (Vec<&str>, Vec<&str>) = lines().partition(is_fact);
        let inputs: BTreeSet<String> =
            facts.iter().filter_map(|it| Some(format!(".input {}\n", it.split_once('(')?.0))).collect();
        let declarations: String = rules.iter().filter(|it| !it.contains(":-")).flat_map(|it| [it, "\n"]).collect();
        let tuples = |fact: &&str| {
            let name = fact.split('(').next().unwrap();
            (name.to_owned(), reference::evaluate(&format!("{declarations}{fact}")).remove(name).unwrap())
        };
        Self {
            tuples: facts.iter().map(tuples).collect(),
            rules: rules.join("\n") + "\n" + &String::from_iter(inputs),
            facts: facts.into_iter().map(str::to_owned).collect(),
        }
    }

    fn start(
        &self,
        cluster: Option<Cluster>,
        is_incremental: bool,
    ) -> impl FnMut(&[bool]) -> (Relations, Vec<u64>) + use<> {
        let program = programs::compile(&self.rules, None);
        assert_eq!(refusals(&program), []);
        let facts: Vec<_> = self.tuples.iter().map(|(name, it)| (program.find(name).unwrap(), it.clone())).collect();
        let is_shared = cluster.is_some();
        let mut session = Session::new(
            Database::new(program, Default::default()),
            Options { is_incremental, cluster, is_open: false },
        )
        .unwrap();
        move |is_given: &[bool]| {
            let fill = |database: &mut Database| {
                for ((relation, tuples), _) in facts.iter().zip(is_given).filter(|it| *it.1) {
                    for texts in tuples {
                        let columns = texts.iter().zip(database.program().relations[*relation].reprs());
                        let tuple: Vec<u32> =
                            columns.map(|(text, repr)| database.values().parse(repr, text).unwrap()).collect();
                        database.insert(*relation, &tuple);
                    }
                }
                Ok::<(), Error>(())
            };
            session.load(fill).unwrap();
            session.commit(&mut || Ok(())).unwrap();
            let held = session.publish().unwrap();
            if is_shared {
                session.finish();
            }
            (programs::outputs(&session.database()), held)
        }
    }

    fn check(&self, found: &Relations, is_given: &[bool], context: &str) {
        let facts: Vec<&str> = self.facts.iter().zip(is_given).filter(|it| *it.1).map(|it| &**it.0).collect();
        let text = format!("{}{}", self.rules, facts.join("\n"));
        let expected = reference::evaluate(&text);
        found.iter().for_each(|(name, tuples)| assert_eq!(*tuples, expected[name], "`{name}`, {context}:\n{text}"));
    }
}

#[test]
fn a_first_run_agrees_with_the_reference() {
    for seed in seeds(48) {
        let (case, is_incremental) = (Case::new(seed), fastrand::Rng::with_seed(seed).bool());
        let is_given = vec![true; case.facts.len()];
        let (found, _) = case.start(None, is_incremental)(&is_given);
        case.check(&found, &is_given, &format!("seed {seed}"));
    }
}

#[test]
fn each_change_agrees_with_the_reference() {
    let (mut grown, mut shrunk) = (0, 0);
    for seed in seeds(12) {
        let (case, mut rng) = (Case::new(seed), fastrand::Rng::with_seed(seed));
        let (mut update, mut is_given, mut before) = (case.start(None, true), vec![true; case.facts.len()], 0);
        // The reference evaluator is slow on many facts.
        for step in 0..if case.facts.len() > 200 { 2 } else { 4 } {
            let (found, held) = update(&is_given);
            case.check(&found, &is_given, &format!("seed {seed}, step {step}"));
            assert_eq!(case.start(None, false)(&is_given), (found, held.clone()), "seed {seed}, afresh at step {step}");
            (grown, shrunk) = (grown + u32::from(step > 0 && held[0] > before), shrunk + u32::from(held[0] < before));
            before = held[0];
            is_given.iter_mut().for_each(|it| *it ^= rng.u8(..if *it { 6 } else { 2 }) == 0);
        }
    }
    assert!(grown > 0 && shrunk > 0, "{grown} changes added tuples and {shrunk} removed some");
}

/// Each thread has an engine of its own, as a process has.
#[test]
fn several_processes_agree_with_the_reference() {
    for seed in seeds(5) {
        let (case, mut rng) = (&Case::new(seed), fastrand::Rng::with_seed(seed));
        let (count, is_incremental) = (rng.usize(2..=3), rng.bool());
        let listeners: Vec<_> = (0..count).map(|_| TcpListener::bind("127.0.0.1:0").unwrap()).collect();
        let addresses: Vec<String> = listeners.into_iter().map(|it| it.local_addr().unwrap().to_string()).collect();
        let is_given = &vec![true; case.facts.len()];
        let (found, held) = std::thread::scope(|scope| {
            let start = |process| {
                let cluster = Cluster { addresses: addresses.clone(), process, patience: Duration::from_secs(60) };
                scope.spawn(move || case.start(Some(cluster), is_incremental)(is_given))
            };
            let mut processes: Vec<_> = (0..count).map(start).collect();
            processes.remove(0).join().unwrap()
        });
        case.check(&found, is_given, &format!("seed {seed}"));
        let is_spread = held.iter().filter(|&&it| it > 0).count() > 1;
        assert!(is_spread || held.iter().sum::<u64>() < 40, "seed {seed}: {held:?}");
    }
}

/// The expected tuples are worked out by hand.
#[test]
fn an_atom_may_repeat_a_bound_variable() {
    let declarations = ".decl node(a: number)\n.decl loop, edge(a: number, b: number)\n.decl name(s: symbol, a: number)
        .decl wide(a: number, b: number, c: number)\n.decl out(a: number, s: symbol)\n.output out
        node(1). node(2). loop(1, 1). loop(2, 3). edge(1, 2). edge(2, 7). name(\"a\", 1). name(\"b\", 2).
        wide(1, 1, 5). wide(2, 1, 6).\n";
    for (rule, expected) in [
        ("out(y, \"\") :- node(x), loop(x, x), edge(x, y).", ["2", ""]),
        ("out(x, s) :- node(x), loop(x, x), name(s, x).", ["1", "a"]),
        ("out(z, s) :- node(x), wide(x, x, z), name(s, x).", ["5", "a"]),
        ("out(y, s) :- node(x), !loop(x, x), edge(x, y), name(s, x).", ["7", "b"]),
        ("out(n, s) :- name(s, x), node(y), x = y, n = sum z : { loop(x, y), edge(y, z) }, n > 0.", ["2", "a"]),
    ] {
        let (found, _) = Case::of(&format!("{declarations}{rule}")).start(None, false)(&[]);
        assert_eq!(Vec::from_iter(&found["out"]), [&expected], "{rule}");
    }
}
