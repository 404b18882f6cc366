//! What is said about a missing tuple is true in the reference evaluator's world, and is the deepest failure.

use std::collections::BTreeMap;
use std::time::Instant;

use whither_compiler::ir::{DirectiveKind, Literal, RelationId, RelationKind};
use whither_engine::Native;
use whither_runtime::{Attempt, Database, Evaluator, Fact, Obstacle, Options, Pattern, Prover};
use whither_store::Repr;
use whither_store::text::Style;
use whither_testkit::reference::{self, Relations};
use whither_testkit::{generate, programs, seeds};

fn run(text: &str) -> Database {
    let mut database = Database::new(programs::compile(text, None), Options { keep_all: true, ..Options::default() });
    Native::default().run(&mut database, &mut ()).unwrap();
    database
}

/// Whether the reference has a tuple that fits, or `None` if it does not know the relation, which is a generated one.
fn reference_has(reference: &Relations, database: &Database, pattern: &Pattern) -> Option<bool> {
    let relation = &database.program().relations[pattern.relation];
    let show = |(value, repr): (&Option<u32>, Repr)| {
        let style = if matches!(repr, Repr::Term(_)) { Style::Quoted } else { Style::Plain };
        value.map(|value| database.values().show(repr, value, style))
    };
    let wanted: Vec<Option<String>> = pattern.values.iter().zip(relation.reprs()).map(show).collect();
    let fits =
        |tuple: &Vec<String>| tuple.iter().zip(&wanted).all(|(it, wanted)| wanted.as_ref().is_none_or(|w| w == it));
    Some(reference.get(&relation.name)?.iter().any(fits))
}

fn exactly(fact: &Fact) -> Pattern {
    Pattern { relation: fact.relation, values: fact.tuple.iter().copied().map(Some).collect() }
}

/// A pattern of values that some relation has in a column of the same type.
fn random_pattern(database: &Database, relation: RelationId, rng: &mut fastrand::Rng) -> Pattern {
    let value = |repr: Repr| {
        let mut seen = Vec::new();
        for (id, other) in database.program().relations.iter_enumerated() {
            let Some(column) = other.reprs().iter().position(|&it| it == repr) else { continue };
            database.table(id).for_each(database.sets(), |tuple| seen.push(tuple[column]));
        }
        if rng.u8(..6) == 0 { None } else { rng.choice(seen) }
    };
    Pattern { relation, values: database.program().relations[relation].reprs().into_iter().map(value).collect() }
}

/// Checks all that an attempt claims about relations, and returns the kind of its obstacle.
fn check(
    reference: &Relations,
    database: &Database,
    asked: &Pattern,
    attempt: &Attempt,
) -> Result<&'static str, String> {
    let program = database.program();
    let rule = &program.rules[attempt.rule];
    let expect = |pattern: &Pattern, is_there: bool| match reference_has(reference, database, pattern) {
        Some(found) if found != is_there => Err(format!("the reference disagrees about {}", pattern.text(database))),
        _ => Ok(()),
    };
    let instance_of = |literal: &Literal| {
        let atom = literal.atom()?;
        Some(Pattern {
            relation: atom.relation,
            values: atom.arguments.iter().map(|&it| attempt.bindings[it]).collect(),
        })
    };
    for premise in attempt.premises.iter().map(exactly) {
        expect(&premise, true)?;
        if !rule.body.iter().any(|literal| instance_of(literal).as_ref() == Some(&premise)) {
            return Err(format!("{} is no instance of an atom", premise.text(database)));
        }
    }
    let mut head = rule.head.arguments.iter().zip(&asked.values);
    let has_asked_head = head.all(|(&variable, value)| value.is_none() || attempt.bindings[variable] == *value);
    let is_subsumed = program.rules.iter().any(|other| other.removes && other.head.relation == asked.relation);
    match &attempt.obstacle {
        Obstacle::Head { column } if asked.values[*column].is_some() => Ok("head"),
        _ if !has_asked_head => Err("the bindings are of another tuple".to_owned()),
        Obstacle::Missing { position, pattern } if instance_of(&rule.body[*position]).as_ref() == Some(pattern) => {
            expect(pattern, false).map(|()| "missing")
        }
        Obstacle::Negation { present, .. } if !present.is_empty() => {
            present.iter().try_for_each(|fact| expect(&exactly(fact), true)).map(|()| "negation")
        }
        Obstacle::Counterexample { .. } => Ok("counterexample"),
        Obstacle::Condition { .. } => Ok("condition"),
        Obstacle::Dropped if is_subsumed => Ok("dropped"),
        other => Err(format!("{other:?} cannot be")),
    }
}

#[test]
fn explanations_are_true_of_generated_programs() {
    let mut kinds = BTreeMap::<&str, usize>::new();
    for seed in seeds(150) {
        let text = generate::program(seed).text;
        let (reference, database) = (reference::evaluate(&text), run(&text));
        let mut prover = Prover::new(&database, Prover::EFFORT);
        let mut rng = fastrand::Rng::with_seed(seed);
        for (id, relation) in database.program().relations.iter_enumerated() {
            if !relation.has(DirectiveKind::Output) || relation.kind == RelationKind::Inline {
                continue;
            }
            for _ in 0..6 {
                let asked = random_pattern(&database, id, &mut rng);
                let context = || format!("{text}\nwhy not {} with seed {seed}", asked.text(&database));
                let absence = prover.why_not(&asked);
                assert_eq!(Some(absence.is_none()), reference_has(&reference, &database, &asked), "{}", context());
                for attempt in absence.iter().flat_map(|it| &it.attempts) {
                    let kind = check(&reference, &database, &asked, attempt);
                    *kinds
                        .entry(kind.unwrap_or_else(|fault| panic!("{}: {fault}\n{attempt:?}", context())))
                        .or_default() += 1;
                }
            }
        }
    }
    for kind in ["head", "missing", "negation", "counterexample", "condition"] {
        assert!(
            kinds.get(kind).is_some_and(|&count| count >= 5),
            "too few obstacles are of the kind {kind}: {kinds:?}"
        );
    }
}

/// The reference evaluator tells how far each start gets, by one more rule for each prefix of the body.
#[test]
fn the_failure_is_after_the_longest_prefix_that_holds() {
    const BODY: [&str; 5] = ["a(x, y)", "b(y, z)", "!stop(z)", "c(z, w)", "w < x"];
    let mut depths = [0; BODY.len()];
    for seed in seeds(12) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut text = ".decl a, b, c(x: number, y: number)\n.decl stop, goal(x: number)\n.output goal\n".to_owned();
        for name in ["a", "b", "c"].repeat(22) {
            text += &format!("{name}({}, {}).\n", rng.u8(..20), rng.u8(..20));
        }
        text += &format!("stop(x) :- x = range(0, 20), x % 3 = 0.\ngoal(x) :- {}.\n", BODY.join(", "));
        let database = run(&text);
        for length in 1..=BODY.len() {
            text += &format!(".decl prefix{length}(x: number)\nprefix{length}(x) :- {}.\n", BODY[..length].join(", "));
        }
        let reference = reference::evaluate(&text);
        let mut prover = Prover::new(&database, Prover::EFFORT);
        for start in 0..20 {
            let holds = |length: &usize| reference[&format!("prefix{length}")].contains(&vec![start.to_string()]);
            let depth = (1..=BODY.len()).take_while(holds).count();
            let asked = Pattern { relation: database.program().find("goal").unwrap(), values: vec![Some(start)] };
            let failing = prover.why_not(&asked).map(|absence| match absence.attempts[0].obstacle {
                Obstacle::Missing { position, .. }
                | Obstacle::Negation { position, .. }
                | Obstacle::Condition { position } => position,
                ref other => panic!("{other:?}"),
            });
            assert_eq!(failing.unwrap_or(BODY.len()), depth, "goal({start}) with seed {seed}:\n{text}");
            if let Some(position) = failing {
                depths[position] += 1;
            }
        }
    }
    assert!(depths.iter().all(|&count| count >= 5), "{depths:?}");
}

/// A line for each rule of `r`, and for those of a `forall` that fails.
fn explain(database: &Database, asked: &Pattern) -> Vec<String> {
    let absence = Prover::new(database, Prover::EFFORT).why_not(asked).unwrap();
    let line = |attempt: &Attempt| {
        let obstacle = match &attempt.obstacle {
            Obstacle::Head { column } => format!("column {column}"),
            Obstacle::Missing { pattern, .. } => format!("no {}", pattern.text(database)),
            Obstacle::Negation { present, .. } => format!("there is {}", present[0].text(database)),
            Obstacle::Counterexample { case, .. } => format!("a case: {}", explain(database, case).join(" / ")),
            Obstacle::Condition { position } => format!("not {}", attempt.literal_text(database, *position)),
            other => format!("{other:?}"),
        };
        let values = attempt.named_values(database).into_iter().map(|(name, value)| format!("{name}={value} "));
        values.collect::<String>() + &obstacle
    };
    absence.attempts.iter().map(line).collect()
}

#[test]
fn each_kind_of_obstacle_is_named() {
    let cases = [
        ("r(x, x) :- n(x).", "x=1 column 1"),
        ("r(x, 7) :- n(x), x > 5.", "x=1 column 1"),
        ("r(x, z) :- e(x, y), e(y, z).", "x=1 z=2 y=3 no e(3, 2)"),
        ("r(x, y) :- e(y, _), n(x).", "x=1 y=2 no e(2, _)"),
        ("r(x, y) :- n(x), n(y), !e(x, _).", "x=1 y=2 there is e(1, 3)"),
        ("r(x, y) :- n(x), n(y), y < x.", "x=1 y=2 not 2 < 1"),
        ("r(x, x * 3) :- n(x).", "x=1 not 2 = (1 * 3)"),
        ("r(x, y) :- n(x), n(y), forall z : { e(x, z) => n(z) }.", "x=1 y=2 a case: x=1 z=3 no n(3)"),
        ("r(x, y) :- n(x), n(y).\nr(x, a) <= r(x, b) :- b < a.", "x=1 y=2 Dropped"),
    ];
    for (rule, expected) in cases {
        let database = run(&format!(
            ".decl n(x: number)\n.decl e, r(x: number, y: number)\n.output r\nn(1). n(2). e(1, 3).\n{rule}"
        ));
        let asked = Pattern { relation: database.program().find("r").unwrap(), values: vec![Some(1), Some(2)] };
        assert_eq!(explain(&database, &asked), [expected], "{rule}");
    }
}

/// Trying all matches in the written order would take 10¹⁵ steps.
#[test]
fn the_effort_bounds_the_search() {
    let database = run(".decl n, r, none(x: number)\n.output r\nn(x) :- x = range(0, 100000).\n\
         r(0) :- n(a), n(b), n(c), none(d), a + b + c = d.\n\
         r(x) :- none(x), 0 = count : { n(a), n(b), a + b < x }.");
    let start = Instant::now();
    let asked = Pattern { relation: database.program().find("r").unwrap(), values: vec![Some(0)] };
    let absence = Prover::new(&database, 10_000).why_not(&asked).unwrap();
    let [joined, counted] = &absence.attempts[..] else { panic!("{absence:?}") };
    assert!(matches!(joined.obstacle, Obstacle::Missing { .. }) && joined.premises.len() == 3 && !joined.is_exhaustive);
    assert!(counted.obstacle == Obstacle::Undecided && !counted.is_exhaustive);
    assert!(start.elapsed().as_secs() < 20);
}
