//! Generated programs give the same relations on the engine and on the reference evaluator.

mod support;

use support::{Way, compile, outputs, run};
use whither_engine::{Native, Options};
use whither_runtime::{Database, Evaluator};
use whither_testkit::{generate, programs, reference, seeds};

#[test]
fn any_threads_and_options_agree_with_the_reference() {
    let (mut texts, mut derived, mut empty) = (String::new(), 0, 0);
    let (mut skewed, mut without_code) = (0, 0);
    for seed in seeds(200) {
        let text = generate::any(seed);
        let (expected, program) = (reference::evaluate(&text), compile(&text));
        let mut rng = fastrand::Rng::with_seed(seed);
        let usual = Way { threads: rng.usize(1..=4), options: Options::default() };
        for way in [Way::plain(), usual, Way::random(&mut rng), Way::random(&mut rng)] {
            let database = way.evaluate(program.clone());
            skewed += database.profile().rules.iter().map(|rule| rule.skewed_plans).sum::<u64>();
            let fault = &database.profile().codegen_fault;
            assert!(fault.is_none() || way.options.code_bytes.is_some(), "seed {seed}: {fault:?}");
            without_code += u64::from(fault.is_some());
            for (name, tuples) in outputs(&database) {
                if tuples != expected[&name] {
                    let both =
                        |text: &str| [run(compile(text), &way).remove(&name), reference::evaluate(text).remove(&name)];
                    let small =
                        generate::shrink(&text, |text| matches!(both(text), [found, wanted] if found != wanted));
                    panic!("{small}\n`{name}` with seed {seed} and {way:?}, found and wanted: {:?}", both(&small));
                }
                *if tuples.is_empty() { &mut empty } else { &mut derived } += 1;
            }
        }
        texts += text.split_once(".decl r0").unwrap().1;
    }
    assert!(derived > 2 * empty, "{empty} relations are empty and only {derived} are not");
    assert!(skewed >= 3 && without_code >= 3, "{skewed} plans allowed for skew, and {without_code} runs lacked code");
    let constructs = "forall|count :|sum v|min v|max v|mean v|range(|eqrel|inline|) <= r| ; |!r|.plan|.index|.split|.pack|\
                      overlap(|@length|@first|@widen|$[|$Label|nil|match(|contains(|substr(|as(|bshru|unsigned|float|\
                      (v1, v1)|(0, v|c9: number";
    for construct in constructs.split('|') {
        assert!(texts.matches(construct).count() >= 3, "few programs use `{construct}`");
    }
}

/// The reference evaluator is slow on these, so only one seed in 50 is used.
#[test]
fn heavy_joins_are_compiled_and_agree_with_the_reference() {
    let (mut programs, mut compiled) = (0, 0);
    for seed in seeds(200).step_by(50) {
        let text = generate::joins(seed, generate::Size::Heavy);
        let database = Way { threads: 1 + seed as usize % 4, options: Options::default() }.evaluate(compile(&text));
        assert!(outputs(&database) == reference::evaluate(&text), "seed {seed}:\n{text}");
        programs += 1;
        compiled += usize::from(database.profile().rules.iter().any(|rule| rule.compiled_plans > 0));
    }
    println!("{compiled} of {programs} programs were compiled");
    assert!(compiled > 0 && 4 * compiled >= programs, "only {compiled} of {programs} programs were compiled");
}

#[test]
fn components_mean_what_their_contents_mean() {
    for seed in seeds(60) {
        let program = generate::program(seed);
        let (expected, mut found) =
            (reference::evaluate(&program.text), run(compile(&program.in_components), &Way::plain()));
        assert_eq!(found.remove("it.chosen"), Some(Default::default()), "the overridden rule ran, with seed {seed}");
        assert!(!found.is_empty());
        for (name, tuples) in found {
            assert_eq!(tuples, expected[&name["it.".len()..]], "`{name}` with seed {seed}:\n{}", program.in_components);
        }
    }
}

/// Which tuples a choice keeps is free, but no two clash, and each that is left out clashes with one.
#[test]
fn choice_keeps_a_maximal_part() {
    for seed in seeds(60) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let edges: String = (0..40).map(|_| format!("edge({}, {}).\n", rng.u8(..12), rng.u8(..12))).collect();
        let (domains, columns) = [("y", &[1][..]), ("x, y", &[0, 1])][rng.usize(..2)];
        let text = format!(
            ".decl edge(x: number, y: number)\n.decl tree(x: number, y: number) choice-domain {domains}\n\
             .decl offered(x: number, y: number)\n{edges}tree(-1, 0).\n\
             tree(x, y), offered(x, y) :- tree(_, x), edge(x, y).\n.output tree, offered"
        );
        let found = run(compile(&text), &Way::random(&mut rng));
        let clashes =
            |a: &Vec<String>| found["tree"].iter().filter(|b| columns.iter().any(|&it| a[it] == b[it])).count();
        assert!(found["tree"].iter().all(|it| clashes(it) == 1 && (it[0] == "-1" || found["offered"].contains(it))));
        assert!(found["offered"].iter().all(|tuple| clashes(tuple) > 0), "seed {seed}");
    }
}

#[test]
fn a_goal_gets_the_tuples_that_match_it() {
    let (mut answered, mut demands) = (0, 0);
    for seed in seeds(100) {
        let program = generate::program(seed);
        let way = if seed % 2 == 0 { Way::plain() } else { Way::random(&mut fastrand::Rng::with_seed(seed)) };
        for (name, arguments) in program.goals.iter().rev().take(4) {
            // The reference evaluator answers by one more rule.
            let named =
                arguments.iter().enumerate().map(|(n, it)| if it == "_" { format!("x{n}") } else { it.clone() });
            let named = named.collect::<Vec<_>>().join(", ");
            let expected =
                reference::evaluate(&format!("{}.decl answer() answer({named}) :- {name}({named}).", program.text));
            let goal = format!("{name}({})", arguments.join(", "));
            let compiled = programs::compile(&program.text, Some(&goal));
            demands += compiled.relations.iter().filter(|relation| relation.name.contains("?b")).count();
            let found = run(compiled, &way);
            assert_eq!(
                found[whither_compiler::ANSWER],
                expected["answer"],
                "{goal} with seed {seed}:\n{}",
                program.text
            );
            answered += usize::from(!expected["answer"].is_empty());
        }
    }
    assert!(answered > 100 && demands > 100, "only {answered} goals have answers, with {demands} demands");
}

/// Relations of thousands of tuples, whose sets take every form, and long rules that repeat work.
#[test]
fn large_sets_agree_with_the_reference() {
    for seed in seeds(6) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let spread = [1, 37, -100_003][seed as usize % 3];
        let mut facts = |name: &str, count, from: i32, to: i32| -> String {
            (0..count).map(|_| format!("{name}({}, {}).\n", rng.i32(0..from), spread * rng.i32(0..to))).collect()
        };
        let text = format!(
            ".decl start, edge, hop, allowed, holds, kept, dropped, far(x: number, y: number)\n{}{}{}{}\
             holds(x, y) :- start(x, y).\nholds(to / {spread}, y) :- edge(from, to), holds(from, y).\n\
             kept(x, y) :- allowed(x, y), holds(x, y).\ndropped(x, y) :- allowed(x, y), !holds(x, y), y != x.\n\
             far(a, e) :- hop(a, b), hop(b / {spread}, c), hop(c / {spread}, d), hop(d / {spread}, e).\n\
             .output holds, kept, dropped, far",
            facts("start", 300, 8, 600),
            facts("edge", 10, 8, 8),
            facts("allowed", 500, 8, 600),
            facts("hop", 150, 40, 40),
        );
        let expected = reference::evaluate(&text);
        for (name, tuples) in Way::some(seed).iter().flat_map(|way| run(compile(&text), way)) {
            assert!(tuples.len() > 20 && tuples == expected[&name], "`{name}` with seed {seed}");
        }
    }
}

/// Rows that feed themselves, over values that are small, large and negative, alone and beside other rules.
#[test]
fn closures_of_rows_agree_with_the_reference() {
    for seed in seeds(9) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let spread = [1, 3_000_017, -977][seed as usize % 3];
        let mut facts = |name: &str, count| -> String {
            (0..count).map(|_| format!("{name}({}, {}).\n", spread * rng.i32(0..50), spread * rng.i32(0..50))).collect()
        };
        let text = format!(
            ".decl edge, cut, path, back, mixed, square(x: number, y: number)\n{}{}\
             path(x, y), back(x, y), mixed(x, y), square(x, y) :- edge(x, y).\n\
             path(x, z) :- path(x, y), edge(y, z).\nback(x, z) :- back(x, y), edge(z, y), !cut(x, z), z != x.\n\
             mixed(x, z) :- mixed(x, y), edge(y, z), !cut(y, z).\nmixed(y, x) :- mixed(x, y), cut(x, y).\n\
             square(x, z) :- square(x, y), square(y, z).\n.output path, back, mixed, square",
            facts("edge", 65),
            facts("cut", 200),
        );
        let (expected, program) = (reference::evaluate(&text), compile(&text));
        for (name, tuples) in Way::some(seed).iter().flat_map(|way| run(program.clone(), way)) {
            assert!(tuples.len() > 65 && tuples == expected[&name], "`{name}` with seed {seed}");
        }
        let mut database = Database::new(program, whither_runtime::Options { profile: true, ..Default::default() });
        Native::default().run(&mut database, &mut ()).unwrap();
        assert!(database.profile().rules.iter().flat_map(|rule| &rule.plans).any(|plan| plan.text.contains("close {")));
    }
}

/// Shortest and longest paths in a graph without cycles, against a sweep over its nodes in order.
#[test]
fn subsumption_keeps_the_best_number() {
    const NODES: usize = 700;
    let kinds = [("number", "b < a", 0), ("number", "a >= b", -6), ("number", "a < b", -6), ("unsigned", "b >= a", 0)];
    for seed in seeds(8) {
        let (mut rng, (ty, test, least)) = (fastrand::Rng::with_seed(seed), kinds[seed as usize % 4]);
        let pick = if seed % 4 < 2 { i32::min } else { i32::max };
        let (mut best, mut facts) = (vec![0; NODES], String::new());
        for to in 1..NODES {
            let roads = [0, rng.usize(..to), rng.usize(..to)].map(|from| (from, rng.i32(least..20)));
            best[to] = roads.iter().map(|&(from, length)| best[from] + length).reduce(pick).unwrap();
            facts.extend(roads.map(|(from, length)| format!("road({from}, {to}, {length}).\n")));
        }
        let program = compile(&format!(
            ".decl road(x: number, y: number, length: {ty})\n.decl far(x: number, length: {ty}) btree_delete\n{facts}\
             far(0, 0).\nfar(y, d + length) :- far(x, d), road(x, y, length).\n\
             far(x, a) <= far(x, b) :- {test}.\n.output far"
        ));
        let expected = best.iter().enumerate().map(|(node, it)| vec![node.to_string(), it.to_string()]).collect();
        for way in Way::some(seed) {
            assert!(run(program.clone(), &way)["far"] == expected, "seed {seed} and {way:?}");
        }
    }
}

/// A negation or aggregate that knows only a part of a key runs for each tuple outside it, so it gets an index.
#[test]
fn nested_bodies_look_up_parts_of_keys() {
    const COUNT: u64 = 3000;
    let program = compile(&format!(
        ".decl node, lone(x: number)\n.decl edge(x: number, y: number, z: number)\n.decl degree(x: number, n: number)\n\
         node(x) :- x = range(0, {COUNT}).\nedge(2 * x, x, x) :- node(x).\nlone(x) :- node(x), !edge(x, _, _).\n\
         degree(x, n) :- node(x), n = count : edge(x, _, _).\n.output lone, degree"
    ));
    let mut database = Database::new(program, Default::default());
    Native::default().run(&mut database, &mut ()).unwrap();
    assert_eq!(database.size(database.program().find("lone").unwrap()), COUNT / 2);
    let work: u64 = database.profile().rules.iter().map(|rule| rule.work).sum();
    assert!(work < 30 * COUNT, "{work} loop iterations");
}

/// All nodes share one tag, so a join through the tags is far longer than averages promise.
#[test]
fn a_skewed_rule_is_planned_again_and_derives_the_same() {
    const NODES: u64 = 1000;
    const STEPS: u64 = 12;
    let program = compile(&format!(
        ".decl tag(node: number, tag: number)\n.decl at(step: number, node: number)\n\
         tag(x, 0), tag(x, x) :- x = range(0, {NODES}).\nat(0, x) :- x = range(0, {NODES}).\n\
         at(n + 1, y) :- at(n, x), n < {STEPS}, tag(x, t), tag(y, t), (x + y) % {NODES} = 1.\n.output at"
    ));
    let expected = (0..=STEPS).flat_map(|step| (0..NODES).map(move |node| vec![step.to_string(), node.to_string()]));
    for skews in [true, false] {
        let database = Way { threads: 1, options: Options { skews, ..Options::default() } }.evaluate(program.clone());
        assert!(outputs(&database)["at"] == expected.clone().collect());
        assert_eq!(database.profile().rules.iter().any(|rule| rule.skewed_plans > 0), skews);
    }
}

#[test]
fn a_test_without_a_value_is_neither_true_nor_false() {
    let text = ".decl n, big, small, absent, either(x: number) .decl chosen(x: number, y: number)
        .output big, small, absent, either, chosen
        .function f(x: number): number
        @f(x) = if 6 / x > 3 then 1 else 2.
        @f(_) = 3.
        n(0). n(1). n(2).
        big(x) :- n(x), 6 / x > 3.
        small(x) :- n(x), !(6 / x > 3).
        absent(x) :- n(x), !n(4 / x).
        either(x) :- n(x), !(6 / x > 3, x = 1).
        chosen(x, @f(x)) :- n(x).";
    let wanted = [("big", "1"), ("small", "2"), ("absent", "1"), ("either", "0, 2"), ("chosen", "0 3, 1 1, 2 2")];
    for relations in
        [reference::evaluate(text), run(compile(text), &Way::plain()), run(compile(text), &Way::compiled())]
    {
        for (name, tuples) in wanted {
            assert_eq!(Vec::from_iter(relations[name].iter().map(|it| it.join(" "))).join(", "), tuples, "{name}");
        }
    }
}
