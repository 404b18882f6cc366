//! Every fact has a proof, and the reference evaluator finds each step to be an instance of its rule.

use std::collections::{BTreeMap, VecDeque};

use whither_compiler::ir::{DirectiveKind, RelationId};
use whither_engine::{Native, Options};
use whither_runtime::{Database, Error, Evaluator, Fact, Host, Inference, Prover, Reason, Supply};
use whither_store::text::Style;
use whither_syntax::{NoIncludes, Sources};
use whither_testkit::reference::{Claim, Ground, Judge};
use whither_testkit::{generate, programs, seeds};

fn run(text: &str, options: Options) -> Database {
    let mut database =
        Database::new(programs::compile(text, None), whither_runtime::Options { proofs: true, ..Default::default() });
    Native::new(options).run(&mut database, &mut ()).unwrap();
    database
}

fn outputs(database: &Database) -> Vec<Fact> {
    let mut facts = Vec::new();
    for relation in
        database.program().relations.keys().filter(|&it| database.program().relations[it].has(DirectiveKind::Output))
    {
        database.table(relation).for_each(database.sets(), |tuple| facts.push(Fact { relation, tuple: tuple.into() }));
    }
    facts
}

fn claims(database: &Database, sources: &Sources, steps: &[Inference]) -> Vec<Claim> {
    let claim = |step: &Inference| {
        let relation = &database.program().relations[step.fact.relation];
        let values = step.fact.tuple.iter().zip(relation.reprs());
        Claim {
            relation: relation.name.clone(),
            tuple: values.map(|(&value, repr)| database.values().show(repr, value, Style::Quoted)).collect(),
            ground: match step.reason {
                Reason::Input => Ground::Input,
                Reason::Rule(rule) => Ground::Rule(sources.place(database.program().rules[rule].span)),
                Reason::Reflexivity => Ground::Reflexivity,
                Reason::Symmetry => Ground::Symmetry,
                Reason::Transitivity => Ground::Transitivity,
            },
            premises: step.premises.clone(),
        }
    };
    steps.iter().map(claim).collect()
}

/// Proves about `count` facts of a program, by search and by times, and has each proof checked.
fn prove_all(text: &str, options: Options, count: usize, mut visit: impl FnMut(&Judge<'_>, &[Inference], Vec<Claim>)) {
    let mut sources = Sources::default();
    let file = sources.add("program", text);
    let tree = whither_syntax::parse(&mut sources, &[file], &NoIncludes).unwrap();
    let (judge, database) = (Judge::new(&tree, &sources), run(text, options));
    let facts = outputs(&database);
    for effort in [Prover::EFFORT, 5, 0] {
        let mut prover = Prover::new(&database, effort);
        for fact in facts.iter().rev().step_by(facts.len() / count + 1) {
            let shown = || format!("{text}\n{} with effort {effort}", fact.text(&database));
            let steps = prover.prove(fact).unwrap_or_else(|| panic!("{} has no proof", shown()));
            assert_eq!(steps[0].fact, *fact);
            let claims = claims(&database, &sources, &steps);
            judge.check(&claims).unwrap_or_else(|fault| panic!("{}: {fault}", shown()));
            visit(&judge, &steps, claims);
        }
    }
}

#[test]
fn every_step_of_a_generated_program_is_an_instance_of_its_rule() {
    let (mut seen, mut caught, mut spoiled) = (BTreeMap::<&str, usize>::new(), 0, 0);
    for seed in seeds(130) {
        let eager = Options { wave_work: 20, collect_bytes: 0, compile_work: 300, ranks: false, ..Options::default() };
        let options = [Options::default(), Options::breadth_first(), eager][seed as usize % 3].clone();
        prove_all(&generate::program(seed).text, options, 15, |judge, steps, mut claims| {
            let shown = format!("{steps:?}");
            for part in ["Reflexivity", "Symmetry", "Transitivity", "\"!r", "count :", "sum ", "max ", "forall", " < "]
            {
                *seen.entry(part).or_default() += usize::from(shown.contains(part));
            }
            // The judge must notice a premise that is missing.
            if claims[0].premises.pop().is_some() {
                (caught, spoiled) = (caught + usize::from(judge.check(&claims).is_err()), spoiled + 1);
            }
        });
    }
    assert!(seen.values().all(|&count| count >= 10), "few proofs have some of {seen:?}");
    assert!(4 * caught > 3 * spoiled, "only {caught} of {spoiled} spoiled proofs were refused");
}

fn edges(seed: u64, nodes: u32, count: usize) -> (Vec<(u32, u32)>, String) {
    let mut rng = fastrand::Rng::with_seed(seed);
    let edges: Vec<_> = (0..count).map(|_| (rng.u32(..nodes), rng.u32(..nodes))).collect();
    let text = edges.iter().map(|(from, to)| format!("edge({from}, {to}).\n")).collect();
    (edges, text)
}

/// A closure derives a whole row at one time, and an equivalence a whole class.
#[test]
fn facts_that_arrive_together_have_proofs() {
    for seed in seeds(2) {
        let text = format!(
            ".decl edge, path, square, odd(x: number, y: number)\n.decl same(x: number, y: number) eqrel\n{}\
             path(x, y), square(x, y), odd(x, y) :- edge(x, y).\npath(x, z) :- path(x, y), edge(y, z).\n\
             square(x, z) :- square(x, y), square(y, z).\nodd(x, w) :- odd(x, y), edge(y, z), odd(z, w).\n\
             same(0, 1).\nsame(a, b) :- same(x, y), edge(x, a), edge(y, b).\n.output path, square, odd, same",
            edges(seed, 20, 30).1
        );
        prove_all(&text, Options::default(), 30, |_, _, _| {});
    }
}

#[test]
fn a_premise_that_subsumption_has_removed_is_marked() {
    let text = ".decl best(key: number, cost: number) btree_delete\nbest(0, 9).\nbest(1, 5) :- best(0, 9).\n\
                best(0, 2) :- best(1, 5).\nbest(k, a) <= best(k, b) :- b < a.\n.output best";
    for ranks in [true, false] {
        prove_all(text, Options { ranks, ..Options::default() }, 9, |_, steps, claims| {
            let removed = steps.iter().zip(claims).filter(|it| it.0.is_subsumed).map(|it| it.1.tuple.join(" "));
            assert_eq!(Vec::from_iter(removed), ["0 9"]);
        });
    }
}

#[test]
fn a_proof_of_a_path_follows_a_shortest_one() {
    for seed in seeds(4) {
        let (edges, facts) = edges(seed, 60, 130);
        let text = format!(
            ".decl edge, path(x: number, y: number)\n{facts}path(x, y) :- edge(x, y).\n\
             path(x, z) :- path(x, y), edge(y, z).\n.output path"
        );
        let (start, mut distances) = (edges[0].0, BTreeMap::new());
        let mut queue = VecDeque::from([(start, 0)]);
        while let Some((node, distance)) = queue.pop_front() {
            for &(_, to) in edges.iter().filter(|edge| edge.0 == node) {
                distances.entry(to).or_insert_with(|| queue.push_back_mut((to, distance + 1)).1);
            }
        }
        for (options, effort) in [(Options::default(), Prover::EFFORT), (Options::breadth_first(), 0)] {
            let database = run(&text, options);
            let (mut prover, relation) = (Prover::new(&database, effort), database.program().find("path").unwrap());
            for end in 0..60 {
                let proof = prover.prove(&Fact { relation, tuple: [start, end][..].into() });
                assert_eq!(proof.map(|steps| steps.len()), distances.get(&end).map(|it| 2 * it), "seed {seed}");
            }
        }
    }
}

/// The reference evaluator knows neither choice, counters nor limits, so these proofs are known by their sizes.
#[test]
fn long_chains_choices_counters_and_limits_have_proofs() {
    let cases = [
        (".decl r(x: number)\nr(0).\nr(x + 1) :- r(x), x < 20000.", 20001),
        (".decl r(x: number)\n.limitsize r(n=50)\nr(0).\nr(x + 1) :- r(x).", 50),
        (".decl r(x: number, y: number) choice-domain y\nr(0, 0).\nr(y, (y + 1) % 9) :- r(_, y).", 9),
        (".decl r(x: number, y: number) eqrel\nr(300, 300).\nr(x, x - 1) :- r(300, x), x > 0.", 600),
        (".decl r, s(x: number)\ns(x) :- x = range(90, 0, -7).\nr(2 * autoinc()) :- s(_).", 2),
    ];
    for ((text, size), effort) in cases.into_iter().flat_map(|case| [(case, Prover::EFFORT), (case, 0)]) {
        let database = run(&format!("{text}\n.output r"), Options::default());
        let last =
            outputs(&database).into_iter().max_by_key(|it| (it.tuple[0], !it.tuple[it.tuple.len() - 1])).unwrap();
        assert_eq!(Prover::new(&database, effort).prove(&last).map(|steps| steps.len()), Some(size), "{text}");
    }
}

/// Supplies `next(x, x + 2)` and `label(x)` for each even `x` below 6 that is reached.
struct Evens;

impl Host for Evens {
    fn supply(&mut self, _: RelationId, tuples: &[u32], supply: &mut Supply<'_>) -> Result<(), Error> {
        let [next, label] = ["next", "label"].map(|name| supply.program().find(name).unwrap());
        for &number in tuples.iter().filter(|&&number| number < 6 && number % 2 == 0) {
            supply.insert(next, &[number, number + 2]);
            supply.insert(label, &[number]);
        }
        Ok(())
    }
}

/// `next` is in the stratum of the demand and `label` in a later one. Both have rules too.
#[test]
fn facts_on_demand_are_inputs() {
    let text = ".decl reached, label, out(x: number)\n.decl next(x: number, y: number)\n.output out
        .input next(demand=\"reached\")\n.input label(demand=\"reached\")
        reached(0).\nreached(y) :- reached(x), next(x, y).\nnext(x, 7) :- reached(x), x = 6.
        label(x + 1) :- label(x), x = 4.\nout(x) :- reached(x), label(x - 2).";
    for options in [Options::default(), Options { collect_bytes: 0, ..Options::breadth_first() }] {
        let kept = whither_runtime::Options { proofs: true, ..Default::default() };
        let mut database = Database::new(programs::compile(text, None), kept);
        Native::new(options).run(&mut database, &mut Evens).unwrap();
        let goal = Fact { relation: database.program().find("out").unwrap(), tuple: [7][..].into() };
        for effort in [Prover::EFFORT, 0] {
            let proof = Prover::new(&database, effort).prove(&goal).unwrap();
            let inputs = proof.iter().filter(|step| step.reason == Reason::Input);
            let mut inputs: Vec<String> = inputs.map(|step| step.fact.text(&database)).collect();
            inputs.sort();
            assert_eq!(inputs, ["label(4)", "next(0, 2)", "next(2, 4)", "next(4, 6)"]);
        }
    }
}
