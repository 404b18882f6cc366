//! Results do not depend on the threads, on whether code can be generated, or on the order in which values are added.

mod support;

use support::{Way, compile, outputs, run};
use whither_compiler::ir::Aggregator;
use whither_engine::{Native, Options};
use whither_runtime::{Accumulator, Database, Error, Evaluator};
use whither_store::Repr;
use whither_testkit::{generate, seeds};

/// The schedule goes by each rule's work, so any difference in that would change the results of some program.
fn work(database: &Database) -> Vec<u64> {
    database.profile().rules.iter().map(|rule| rule.work).collect()
}

#[test]
fn races_end_the_same_for_any_threads() {
    for seed in seeds(18) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (options, nodes) =
            if rng.u8(..3) == 0 { (Options::default(), 3000) } else { (Way::random(&mut rng).options, 400) };
        let text = generate::race(seed, nodes);
        let program = compile(&text);
        let alone = Way { threads: 1, options: options.clone() }.evaluate(program.clone());
        assert!(outputs(&alone)["won"].len() > 3, "seed {seed}:\n{text}");
        for threads in [2, 4] {
            let shared = Way { threads, options: options.clone() }.evaluate(program.clone());
            assert!(outputs(&shared) == outputs(&alone), "seed {seed} on {threads} threads with {options:?}:\n{text}");
            assert_eq!(work(&shared), work(&alone), "seed {seed} on {threads} threads with {options:?}:\n{text}");
        }
    }
}

#[test]
fn without_memory_for_code_the_interpreter_does_the_same() {
    for seed in seeds(6) {
        let program = compile(&generate::race(seed, 400));
        let with = |code_bytes| {
            let options = Options { compile_work: 100, code_bytes, ..Options::default() };
            Way { threads: 1, options }.evaluate(program.clone())
        };
        let compiled =
            |database: &Database| database.profile().rules.iter().map(|rule| rule.compiled_plans).sum::<u64>();
        let whole = with(None);
        assert!(whole.profile().codegen_fault.is_none());
        for cramped in [with(Some(0)), with(Some(4096))] {
            assert!(cramped.profile().codegen_fault.is_some() && compiled(&cramped) < compiled(&whole), "seed {seed}");
            assert!(outputs(&cramped) == outputs(&whole), "seed {seed}");
            assert_eq!(work(&cramped), work(&whole), "seed {seed}");
        }
    }
}

#[test]
fn only_what_shows_the_order_holds_threads_back() {
    let declarations = ".decl n, r(x: number)\n.decl f, g(x: float)\n.decl s(x: symbol)\n.output r, g\n";
    for (rules, matters) in [
        ("g(x) :- x = sum y : f(y).\ng(x) :- x = mean y : n(y).\ng(x) :- x = max y : f(y).", false),
        ("r(as(x, number)) :- f(x).", false),
        (".decl unused(x: number) choice-domain x", false),
        ("r(ord(x)) :- s(x).", true),
        ("r(as(x, number)) :- s(x).", true),
        ("r(autoinc()) :- n(_).", true),
        (".limitsize r(n=3)", true),
        (".function id(x: symbol): number\n@id(x) = ord(x).\nr(@id(x)) :- s(x).", true),
    ] {
        let database = Database::new(compile(&format!("{declarations}{rules}")), Default::default());
        assert_eq!(database.order_matters(), matters, "{rules}");
    }
}

fn aggregate(aggregator: Aggregator, values: &[f32]) -> f32 {
    let bits: Vec<u32> = values.iter().map(|value| value.to_bits()).collect();
    f32::from_bits(Accumulator::total_of(aggregator, Some(Repr::Float), bits).unwrap())
}

#[test]
fn float_aggregates_are_exact_in_any_order() {
    use Aggregator::{Max, Mean, Min, Sum};
    let (tiny, big) = (f32::from_bits(1), 16_777_216.0);
    let (nan, other_nan) = (f32::from_bits(0x7FC0_0001), f32::from_bits(0xFFC0_0000));
    let cases: [(Aggregator, &[f32], f32); 15] = [
        (Sum, &[1e30, 1.0, -1e30], 1.0),
        (Sum, &[f32::MAX, f32::MAX, tiny, -f32::MAX, -f32::MAX], tiny),
        (Sum, &[-f32::MAX, -f32::MAX, 5.0], f32::NEG_INFINITY),
        // Floats are two apart here. A tie goes to the even one, and the least bit more breaks it.
        (Sum, &[big, 1.0], big),
        (Sum, &[big, 1.0, tiny], big + 2.0),
        (Sum, &[-big, -3.0, tiny], -big - 2.0),
        (Sum, &[-0.0, -0.0], -0.0),
        (Sum, &[-0.0, 2.0, -2.0], 0.0),
        (Sum, &[f32::INFINITY, -f32::MAX, -f32::MAX], f32::INFINITY),
        (Sum, &[1.0, other_nan, nan], nan),
        (Mean, &[1e30, 3.0, -1e30, 5.0], 2.0),
        (Mean, &[f32::MAX, f32::MAX], f32::MAX),
        (Min, &[0.0, -0.0, 1.0], -0.0),
        (Max, &[0.0, -0.0, -1.0], 0.0),
        (Max, &[1.0, other_nan, nan], nan),
    ];
    let mut rng = fastrand::Rng::with_seed(0);
    for (aggregator, values, expected) in cases {
        let mut values = values.to_vec();
        for _ in 0..20 {
            rng.shuffle(&mut values);
            assert_eq!(aggregate(aggregator, &values).to_bits(), expected.to_bits(), "{aggregator:?} of {values:?}");
        }
    }
    assert!(aggregate(Sum, &[f32::INFINITY, 1.0, f32::NEG_INFINITY]).is_nan());
}

/// Whole numbers below 2¹²⁰ add exactly as 128-bit integers, and Rust rounds those to floats correctly.
#[test]
fn float_sums_are_those_of_wide_integers() {
    for seed in seeds(2000) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let terms: Vec<i128> = (0..rng.usize(1..40)).map(|_| rng.i128(-(1 << 24)..1 << 24) << rng.u8(..96)).collect();
        let scale = f32::from_bits(rng.u32(1..=127) << 23);
        let values: Vec<f32> = terms.iter().map(|&term| term as f32 * scale).collect();
        assert_eq!(aggregate(Aggregator::Sum, &values), terms.iter().sum::<i128>() as f32 * scale, "seed {seed}");
    }
}

#[test]
fn generated_code_and_the_interpreter_aggregate_floats_alike() {
    let text = ".decl f(x: float)\n.decl n(x: number)\n.decl out(name: symbol, x: float)\n.output out
        f(10.0 ^ 30.0). f(0.0 - 10.0 ^ 30.0). f(1.0). f(-0.0). f(0.0). n(2147483647). n(2147483645). n(-2147483644).
        out(\"sum\", s) :- s = sum x : f(x).
        out(\"mean\", s * 5.0) :- s = mean x : f(x).
        out(\"min\", s) :- s = min x : { f(x), x > -1.0 }.
        out(\"max\", s) :- s = max x : { f(x), x < 1.0 }.
        out(\"nan\", s) :- s = min x / x : f(x).
        out(\"nested\", s) :- s = sum y : { f(x), x = 1.0, y = sum z + x : { f(z), z >= 0.0, z <= x } }.
        out(\"none\", s) :- s = mean x : { n(x), x = 0 }.
        out(\"whole\", s) :- s = mean x : { n(x), x < 2147483647 }.";
    for way in Way::some(0) {
        let found = Vec::from_iter(run(compile(text), &way)["out"].iter().map(|tuple| tuple.join(" ")));
        assert_eq!(found, ["max 0", "mean 1", "min -0", "nan nan", "nested 4", "sum 1", "whole 0.5"], "{way:?}");
    }
}

/// Each of these would run for years.
#[test]
fn an_interruption_stops_a_rule_that_derives_nothing() {
    for body in
        ["a = range(0, 2000000000), b = range(0, 2000000000)", "n(a), n(b), n(c), n(d), n(e), a + b + c + d + e < 0"]
    {
        for way in [Way::plain(), Way::compiled()] {
            let text =
                format!(".decl n, o(x: number)\n.output o\nn(x) :- x = range(0, 9000).\no(a) :- {body}, a < -b.");
            let mut database = Database::new(compile(&text), Default::default());
            let activity = database.activity().clone();
            let running = std::thread::spawn(move || Native::new(way.options).run(&mut database, &mut ()));
            while activity.rule().is_none_or(|rule| !rule.to_string().contains("`o`")) {
                std::thread::yield_now();
            }
            std::thread::sleep(std::time::Duration::from_millis(30));
            activity.interrupt("enough");
            assert!(matches!(running.join().unwrap(), Err(Error::Interrupted(reason)) if reason == "enough"));
        }
    }
}
