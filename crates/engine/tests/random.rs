//! Generated programs give the same relations on the engine and on the reference evaluator.

use whither_compiler::ir::{DirectiveKind, Program};
use whither_engine::{Engine, Options};
use whither_store::text::Style;
use whither_syntax::{NoIncludes, Sources};
use whither_testkit::reference::{self, Relations};
use whither_testkit::{generate, seeds};

fn compile(text: &str) -> Program {
    let mut sources = Sources::default();
    let file = sources.add("program", text);
    let tree = whither_syntax::parse(&mut sources, &[file], &NoIncludes);
    tree.and_then(|tree| whither_compiler::compile(tree, &Default::default()))
        .unwrap_or_else(|errors| panic!("{text}\n{}", errors[0].render(&sources)))
}

/// With several threads, even the least work is shared, merged and collected.
fn run(program: Program, threads: usize) -> Relations {
    let eager = Options { parallel_work: 1, wave_work: 200, collect_bytes: 0, ..Options::default() };
    let mut engine = Engine::new(program, if threads > 1 { eager } else { Options::default() });
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    pool.install(|| engine.run(&mut ())).unwrap();
    let mut relations = Relations::new();
    for (id, relation) in engine.program().relations.iter().enumerate().filter(|it| it.1.has(DirectiveKind::Output)) {
        let tuples = relations.entry(relation.name.clone()).or_default();
        engine.table(id).for_each(engine.sets(), |tuple| {
            let show = |(&value, repr)| {
                let style = if matches!(repr, whither_store::Repr::Term(_)) { Style::Quoted } else { Style::Plain };
                engine.values().show(repr, value, style)
            };
            tuples.insert(tuple.iter().zip(relation.reprs()).map(show).collect());
        });
    }
    relations
}

#[test]
fn any_number_of_threads_agrees_with_the_reference() {
    let (mut texts, mut derived, mut empty) = (String::new(), 0, 0);
    for seed in seeds(400) {
        let text = generate::program(seed, true).text;
        let (expected, program) = (reference::evaluate(&text), compile(&text));
        for threads in [1, 3] {
            for (name, tuples) in run(program.clone(), threads) {
                if tuples != expected[&name] {
                    let both = |text: &str| {
                        [run(compile(text), threads).remove(&name), reference::evaluate(text).remove(&name)]
                    };
                    let small =
                        generate::shrink(&text, |text| matches!(both(text), [found, wanted] if found != wanted));
                    panic!(
                        "{small}\n`{name}` with seed {seed} and {threads} threads, found and wanted: {:?}",
                        both(&small)
                    );
                }
                *if tuples.is_empty() { &mut empty } else { &mut derived } += 1;
            }
        }
        texts += text.split_once(".decl r0").unwrap().1;
    }
    assert!(derived > 2 * empty, "{empty} relations are empty and only {derived} are not");
    let constructs = "forall,count :,sum v,min v,max v,mean v,range(,eqrel,inline,) <= r, ; ,!r,.plan,.index,overlap(,\
                      @length,@first,@widen,$[,$Label,nil,match(,contains(,substr(,as(,bshru,unsigned,float";
    for construct in constructs.split(',') {
        assert!(texts.matches(construct).count() >= 3, "few programs use `{construct}`");
    }
}

#[test]
fn components_mean_what_their_contents_mean() {
    for seed in seeds(60) {
        let program = generate::program(seed, true);
        let (expected, mut found) = (reference::evaluate(&program.text), run(compile(&program.in_components), 1));
        assert_eq!(found.remove("it.chosen"), Some(Default::default()), "the overridden rule ran, with seed {seed}");
        assert!(!found.is_empty());
        for (name, tuples) in found {
            assert_eq!(tuples, expected[&name["it.".len()..]], "`{name}` with seed {seed}:\n{}", program.in_components);
        }
    }
}

/// Which tuples a choice keeps is free, but no two clash, and each that is left out clashes with one.
#[test]
fn choice_keeps_a_maximal_part_and_the_same_for_any_threads() {
    for seed in seeds(60) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let edges: String = (0..40).map(|_| format!("edge({}, {}).\n", rng.u8(..12), rng.u8(..12))).collect();
        let (domains, columns) = [("y", &[1][..]), ("x, y", &[0, 1])][rng.usize(..2)];
        let text = format!(
            ".decl edge(x: number, y: number)\n.decl tree(x: number, y: number) choice-domain {domains}\n\
             .decl offered(x: number, y: number)\n{edges}tree(-1, 0).\n\
             tree(x, y), offered(x, y) :- tree(_, x), edge(x, y).\n.output tree, offered"
        );
        let found = run(compile(&text), 1);
        assert_eq!(found, run(compile(&text), 3));
        let clashes =
            |a: &Vec<String>| found["tree"].iter().filter(|b| columns.iter().any(|&it| a[it] == b[it])).count();
        assert!(found["tree"].iter().all(|it| clashes(it) == 1 && (it[0] == "-1" || found["offered"].contains(it))));
        assert!(found["offered"].iter().all(|tuple| clashes(tuple) > 0), "seed {seed}");
    }
}
