//! What the compiler says about faulty programs, and how it prints sound ones.

use whither_compiler::ir::Program;
use whither_compiler::ir::RelationId;
use whither_compiler::plan::{self, DeltaAtom, Statistics};
use whither_syntax::{Diagnostic, NoIncludes, Sources};
use whither_testkit::{generate, seeds};

const DECLARATIONS: &str = ".decl p, q(x: number) .decl s(x: symbol) .decl e(x: number, y: number) .output p\n";

/// The program or nothing, and all messages.
fn compile(text: &str) -> (Option<Program>, String) {
    let mut sources = Sources::default();
    let file = sources.add("a.dl", text);
    let tree = whither_syntax::parse(&mut sources, &[file], &NoIncludes);
    let outcome = tree.and_then(|tree| whither_compiler::compile(tree, &Default::default()));
    let messages: &[Diagnostic] = outcome.as_ref().map_or_else(|errors| errors, |program| &program.warnings);
    let messages = messages.iter().map(|message| message.render(&sources)).collect();
    (outcome.ok(), messages)
}

fn messages(rules: &str) -> String {
    compile(&format!("{DECLARATIONS}{rules}")).1
}

#[test]
fn errors_show_their_source() {
    let faults = [
        "p(x) :- !q(x).",
        "p(x) :- s(x).",
        "p(x) :- e(x, _), !q(x).\nq(x) :- e(x, y), p(y).",
        "p(n) :- n = count : p(_).",
        "p(x) :- ee(x, 1).\np(x) :- e(x).",
        "p(x) :- q(x)\nq(1).\nq(2,).",
        ".type A <: number .type B <: number .decl a(x: A) .decl b(x: B)\na(x) :- b(x).",
        "p(x) :- q(x), forall y : { p(y) => q(y) }.",
        ".input q(demand=\"p\")\np(x) :- e(x, _), !q(x).",
        ".decl any(x: number) inline\nany(_).\np(x) :- any(x).",
    ];
    insta::assert_snapshot!(faults.map(messages).concat());
}

#[test]
fn a_function_returns_only_its_declared_type() {
    let check = |result: &str, value: &str| {
        messages(&format!(
            ".type A <: symbol .type B <: symbol .type Box = [a: A] .decl a(x: A) .output s
             .function f(box: Box): {result}\n@f([x]) = {value}.\ns(@f([x])) :- a(x)."
        ))
    };
    assert!(check("B", "x").contains("`x` is a `A`, but a `B` is needed"), "{}", check("B", "x"));
    assert_eq!([check("A", "x"), check("symbol", "x"), check("B", "as(x, B)")], ["", "", ""]);
}

#[test]
fn hints_and_parameters_are_not_lost() {
    for hint in [".key r(k)", ".limitsize r(n=3)"] {
        let found =
            messages(&format!(".type T = A {{x: number}} | B {{}} .decl r(k: number, t: T) .split r(t) {hint}"));
        assert!(found.contains("`r` is split, so it cannot have"), "{found}");
    }
    let text = ".comp C { .decl d, r(x: number) d(1). .input r(demand=\"d\") .output r } .init c = C";
    let program = compile(text).0.unwrap();
    assert_eq!(program.relations[program.find("c.r").unwrap()].demand, program.find("c.d"));
}

#[test]
fn only_terms_that_can_grow_are_warned_of() {
    let warning = |rule: &str| {
        messages(&format!(
            ".type N = Z {{}} | S {{n: N}} .decl l, m(x: List<number>) .decl n(x: N) .output l, n\n{rule}"
        ))
    };
    let growing = ["l($[1 | rest]) :- l(rest).", "n($S($S(x))) :- n($S(x)).", "l($[x, x | r]) :- l($[x | r])."];
    growing.iter().for_each(|rule| assert!(warning(rule).starts_with("warning: this term may grow"), "{rule}"));
    let bounded = [
        "l(rest) :- l($[_ | rest]).",
        "l($[y, x | r]) :- l($[x, y | r]).",
        "l($[x, y]) :- l($[x | _]), q(y).",
        "l($[x | r]) :- l($[x]), m(r).",
    ];
    bounded.iter().for_each(|rule| assert_eq!(warning(rule), "", "{rule}"));
}

#[test]
fn core_rules_and_plans_print() {
    let rules = ".decl pt, fits(x: number, h: number) .decl cast(from: number, to: number, t: number) .output pt\n\
                 pt(to, h) :- pt(from, h), cast(from, to, t), fits(t, h).\n\
                 p(x) :- q(x), forall y : { e(x, y) => p(y) }.\n\
                 p(a) :- e(a, b), e(b, c), e(c, d), e(d, f), (!q(f) ; f > max g : q(g)).";
    let program = compile(&format!("{DECLARATIONS}{rules}")).0.unwrap();
    let sizes = |relation: RelationId| {
        let distinct = vec![1e3; program.relations[relation].columns.len()];
        Statistics {
            rows: 1e3,
            tuples: if program.relations[relation].name == "cast" { 1e3 } else { 1e5 },
            distinct,
            ..Statistics::default()
        }
    };
    let rule = program.rules.first().unwrap();
    let plan = plan::plan(
        &program,
        rule,
        Some(DeltaAtom { position: 0, changes: 1e5, index_price: 1.0 }),
        0,
        &sizes,
        plan::Shortcuts::ALL,
    );
    insta::assert_snapshot!(format!("{program}\n{}", plan.explain(&program, rule)));
}

/// The plan for the changes of the first atom. `sizes` gives the rows, tuples and different values of a relation.
fn changes_plan(rules: &str, index_price: f64, is_unpaid: bool, sizes: fn(&str) -> (f64, f64, &[f64])) -> String {
    let program = compile(&format!("{DECLARATIONS}{rules}")).0.unwrap();
    let sizes = |relation: RelationId| {
        let (rows, tuples, distinct) = sizes(&program.relations[relation].name);
        Statistics { rows, tuples, distinct: distinct.to_vec(), is_unpaid, ..Statistics::default() }
    };
    let (rule, delta) = (program.rules.first().unwrap(), DeltaAtom { position: 0, changes: 1e4, index_price });
    plan::plan(&program, rule, Some(delta), 0, &sizes, plan::Shortcuts::ALL).explain(&program, rule)
}

#[test]
fn a_vast_index_must_be_paid_for_by_work_done() {
    let plan = |is_unpaid| {
        changes_plan("p(y) :- q(x), e(y, x).", 1.0, is_unpaid, |name| match name {
            "e" => (1e8, 1e8, &[1e8, 1e8]),
            _ => (1.0, 1.0, &[1.0]),
        })
    };
    assert!(plan(false).contains(" by x") && !plan(true).contains(" by x"), "{}\n{}", plan(false), plan(true));
}

#[test]
fn a_long_scan_for_each_change_is_not_taken_to_save_an_index() {
    let rules = ".decl wide(x: number, y: number, z: number)\np(z) :- e(x, _), wide(x, _, z).";
    let plan = changes_plan(rules, 1e6, true, |name| match name {
        "wide" => (1e6, 1e6, &[1e5, 1e3, 1e3]),
        _ => (1e4, 1e4, &[1e4, 1e4]),
    });
    assert!(plan.contains(" by x"), "{plan}");
}

/// Runs on a stack like the one that the command compiles on.
fn on_large_stack(job: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(256 << 20).spawn(job).unwrap().join().unwrap();
}

#[test]
fn what_would_explode_is_refused() {
    let chain = |link: fn(usize) -> String| (1..40).map(link).collect::<String>();
    let cases = [
        (format!("p({}1{}).", "(".repeat(100_000), ")".repeat(100_000)), "nests more than"),
        (format!("p(1{}).", " + 1".repeat(100_000)), "nests more than"),
        (format!("p(1) :- {}q(1).", "!".repeat(100_000)), "nests more than"),
        (format!("p(1) :- {}q(1).", "(q(1); q(2)), ".repeat(40)), "cases"),
        (format!("#if {}1\n#endif", "(".repeat(100_000)), "deep"),
        (chain(|n| format!("#define M{n} M{0} M{0}\n", n - 1)) + "M39", "expand"),
        (
            chain(|n| format!(".comp C{n} {{ .init a = C{0} .init b = C{0} }}\n", n - 1)) + ".comp C0 {} .init c = C39",
            "expand",
        ),
        (".comp C { .init c = C } .init c = C".to_owned(), "nest more than"),
        (
            chain(|n| format!(".decl i{n}(x: number) inline i{n}(x) :- i{0}(x), i{0}(x + 1).\n", n - 1))
                + ".decl i0(x: number) inline i0(x) :- q(x); p(x). p(x) :- i39(x).",
            "inlining makes more",
        ),
        (".type T<A> = L {} | N {n: T<List<A>>} .decl t(x: T<number>)".to_owned(), "without end"),
    ];
    on_large_stack(move || {
        for (rules, cause) in cases {
            let found = messages(&rules);
            assert!(found.contains(cause), "{}", &found[..found.len().min(300)]);
        }
    });
}

/// Sound programs, damaged at random, are refused or compiled and planned, and never panic.
#[test]
fn damaged_programs_never_panic() {
    const PIECES: &str = "#define ¦#if ¦#else\n¦#endif\n¦#elif ¦#undef ¦#include ¦defined(¦##¦#¦\\\n¦\n¦/*¦*/¦//¦\"¦\\¦'¦(¦)¦[¦]¦{¦}¦,¦;¦.¦:¦:-¦!¦$¦@¦_¦=¦<=¦=>¦|¦<¦>¦\
                          F(1, 2)¦F(¦G¦...¦__VA_ARGS__¦__LINE__¦0x¦1e99¦99999999999999999999¦é¦\0¦nil¦count : ¦min ¦forall x : ¦ inline¦ eqrel¦\
                          .comp ¦.init ¦.type ¦.decl ¦.plan 0:¦.lattice ¦as(¦range(¦autoinc()¦v1¦r0¦number¦ choice-domain c0";
    const MACROS: &str =
        "#define F(a, b) a##b + #a\n#define G(x, ...) F(x, __VA_ARGS__) G\n#if defined(F) && 1 << 2 > 3\n#endif\n";
    on_large_stack(|| {
        let (pieces, mut accepted) = (PIECES.split('¦').collect::<Vec<_>>(), 0);
        for seed in seeds(6000) {
            let (mut rng, program) = (fastrand::Rng::with_seed(seed), generate::program(seed / 20));
            let mut text = [MACROS, if rng.bool() { &program.text } else { &program.in_components }].concat();
            for _ in 0..rng.usize(1..4) {
                let [at, other] =
                    [rng.usize(..text.len()); 2].map(|it| if rng.u8(..5) == 0 { it % MACROS.len() } else { it });
                let [at, other] = [at, other / 2].map(|it| text.floor_char_boundary(it));
                let [end, other_end] = [at, other].map(|it| text.floor_char_boundary(it + rng.usize(..8)));
                let piece =
                    if rng.bool() { pieces[rng.usize(..pieces.len())] } else { &text[other..other_end] }.to_owned();
                text.replace_range(at..if rng.bool() { at } else { end }, &piece);
            }
            let outcome = std::panic::catch_unwind(|| {
                let (program, messages) = compile(&text);
                assert!(program.is_some() || messages.starts_with("error"));
                let Some(program) = program else { return false };
                let sizes = |it: RelationId| Statistics {
                    rows: 9.0,
                    tuples: 9.0,
                    distinct: vec![3.0; program.relations[it].columns.len() + 1],
                    ..Statistics::default()
                };
                program.rules.iter().for_each(|rule| {
                    _ = plan::plan(&program, rule, None, 0, &sizes, plan::Shortcuts::ALL).explain(&program, rule)
                });
                let assumptions = Default::default();
                let symbols = whither_compiler::cost::Symbols::new(&program, &assumptions, &[]);
                whither_compiler::cost::Cost::new(&program, &symbols).estimate(&symbols);
                true
            });
            accepted += usize::from(outcome.unwrap_or_else(|_| panic!("seed {seed}:\n{text}")));
        }
        assert!(accepted > 100, "only {accepted} programs got past the checks");
    });
}
