//! What the flavours and representations of contexts tell apart, and the algebra beneath them.

use std::collections::{BTreeMap, BTreeSet};

use whither_testkit::seeds;

use crate::support::small::{desk_with, labels};
use crate::support::{Desk, assert_contains};

/// A transformer: its exits, whether it has a gap, and its entries.
type Transformer = (String, bool, String);
/// For each string over `a` and `b` of up to six letters, the set of those that it can become.
type Meaning = Vec<u128>;

fn strings(length: usize) -> Vec<String> {
    let of_length =
        |n: usize| (0..1 << n).map(move |bits| (0..n).map(|it| ['a', 'b'][bits >> it & 1]).collect::<String>());
    (0..=length).flat_map(of_length).collect()
}

fn meaning((exits, has_gap, entries): &Transformer, strings: &[String]) -> Meaning {
    let relates = |from: &str, to: &str| {
        from.strip_prefix(exits).zip(to.strip_prefix(entries)).is_some_and(|(rest, other)| *has_gap || rest == other)
    };
    strings
        .iter()
        .map(|from| (0..).zip(strings).filter(|it| relates(from, it.1)).fold(0, |set, it| set | 1 << it.0))
        .collect()
}

/// Reads `$T($[a, b], $Any, $[])`.
fn parse(text: &str) -> Transformer {
    let letters = |list: &str| list.split_once(']').unwrap().0.replace([',', ' '], "");
    let lists: Vec<String> = text.split('[').skip(1).map(letters).collect();
    (lists[0].clone(), text.contains("Any"), lists[1].clone())
}

/// Every transformer of up to two exits and two entries is applied to all short strings.
#[test]
fn composition_inversion_and_truncation_agree_with_their_meaning() {
    let (desk, all, short) = (Desk::new(), strings(6), strings(4).len());
    let list = |text: &str| text.chars().map(|letter| format!("\"{letter}\"")).collect::<Vec<_>>().join(", ");
    let mut text = "#include \"contexts/strings.dl\"
        .decl A(t: Transformer) .split A(t)
        .decl Both(a: Transformer, b: Transformer, c: Transformer) .decl Back, Short(a: Transformer, b: Transformer)
        .output Both, Back, Short
        Both(a, b, c) :- A(a), A(b), Compose(a, b, c).
        Back(a, b) :- A(a), Invert(a, b).
        Short(a, b) :- A(a), (g = $Any() ; g = $Exact()), Truncate($[\"_\"], $[\"_\"], g, a, b).\n"
        .to_owned();
    let mut transformers = Vec::new();
    for (exits, entries) in strings(2).iter().flat_map(|exits| strings(2).into_iter().map(move |it| (exits, it))) {
        for (has_gap, gap) in [(false, "Exact"), (true, "Any")] {
            text += &format!("A($T($[{}], ${gap}(), $[{}])).\n", list(exits), list(&entries));
            transformers.push((exits.clone(), has_gap, entries.clone()));
        }
    }
    desk.write("algebra.dl", text);
    desk.run(&["run", "algebra.dl"]);
    let rows =
        |name: &str| desk.lines(name).iter().map(|line| line.split('\t').map(parse).collect()).collect::<Vec<Vec<_>>>();
    let mut meanings: BTreeMap<Transformer, Meaning> = BTreeMap::new();
    for transformer in transformers.iter().cloned().chain(rows("Both.csv").concat()) {
        meanings.entry(transformer).or_insert_with_key(|it| meaning(it, &all));
    }
    let restrict = |meaning: &[u128]| meaning[..short].iter().map(|set| set & ((1 << short) - 1)).collect::<Meaning>();

    let composed: BTreeMap<_, _> =
        rows("Both.csv").into_iter().map(|row| ((row[0].clone(), row[1].clone()), row[2].clone())).collect();
    assert_eq!(composed.len(), desk.lines("Both.csv").len(), "composition is a function");
    for (a, b) in transformers.iter().flat_map(|a| transformers.iter().map(move |b| (a, b))) {
        let image =
            |set: &u128| (0..all.len()).filter(|it| set >> it & 1 == 1).fold(0, |image, it| image | meanings[b][it]);
        let expected = restrict(&meanings[a][..short].iter().map(image).collect::<Meaning>());
        let found = composed.get(&(a.clone(), b.clone())).map_or(vec![0; short], |both| restrict(&meanings[both]));
        assert_eq!(found, expected, "{a:?} then {b:?}");
    }
    assert_eq!(rows("Back.csv").len(), transformers.len());
    for row in rows("Back.csv") {
        let [forward, backward] = [0, 1].map(|it| &meanings[&row[it]]);
        assert!(
            (0..all.len()).all(|from| (0..all.len()).all(|to| forward[from] >> to & 1 == backward[to] >> from & 1)),
            "{row:?}"
        );
    }
    assert!(rows("Short.csv").len() > transformers.len());
    for row in rows("Short.csv") {
        let covers = meanings[&row[0]].iter().zip(&meanings[&row[1]]).all(|(long, short)| long & !short == 0);
        assert!(covers && row[1].0.len() <= 1 && row[1].2.len() <= 1, "{row:?}");
    }
}

/// The facts of a small program with all kinds of statement, in which every name starts with the seed.
fn generate(seed: u64, facts: &mut BTreeMap<&'static str, String>) {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut add = |relation, fields: String| {
        let name =
            |field: &str| if field.parse::<u8>().is_ok() { field.to_owned() } else { format!("p{seed}.{field}") };
        *facts.entry(relation).or_default() += &(fields.split(' ').map(name).collect::<Vec<_>>().join("\t") + "\n");
    };
    let methods = ["A.main", "A.s", "B.t", "A.f", "A.g", "B.f", "B.g"];
    add("Main", "A A.main".to_owned());
    for (index, method) in methods.into_iter().enumerate() {
        let (class, name) = method.split_once('.').unwrap();
        add("DeclaringClass", format!("{method} {class}"));
        add("Supertype", format!("{class} {class}"));
        add("Formal", format!("{method} 0 {method}/v1"));
        add("MethodScope", format!("{method} {method}/out"));
        if index > 2 {
            add("This", format!("{method} {method}/v0"));
            add("Dispatch", format!("{class} {name} {method}"));
        }
        for statement in 0..rng.usize(if index == 0 { 10..20 } else { 3..9 }) {
            let [a, b, c] = [(); 3].map(|()| format!("{method}/v{}", rng.u8(..5)));
            let (here, class, field) =
                (format!("{method}/s{statement}"), ["A", "B"][rng.usize(..2)], ["x", "y"][rng.usize(..2)]);
            // Every method makes something, and most return something.
            match [1, 12].get(statement).copied().unwrap_or_else(|| rng.u8(..22)) {
                kind @ 0..=5 => {
                    add("Alloc", format!("{method} {a} {here}"));
                    add("HeapType", format!("{here} {class}"));
                    if kind == 0 { add("Shared", here) } else { add("HeapSite", format!("{here} file 1")) }
                }
                6 | 7 => add("Load", format!("{a} {b} {field}")),
                8 | 9 => add("Store", format!("{a} {field} {b}")),
                10 => add("Cast", format!("{a} {b} {class}")),
                11 if rng.bool() => add("StaticLoad", format!("{method} {a} global")),
                11 => add("StaticStore", format!("global {a}")),
                12..=14 => add("Return", format!("{method} {a}")),
                15 if rng.bool() => add("Throw", format!("{a} {method}/out")),
                15 => add("Catch", format!("{method} {method}/try {class} {a} {method}/out")),
                kind => {
                    add("CallSite", format!("{method} {here} 1"));
                    add("CallScope", format!("{here} {method}/{}", ["out", "try"][rng.usize(..2)]));
                    add("Actual", format!("{here} 0 {a}"));
                    add("Result", format!("{here} {b}"));
                    if kind < 18 {
                        add("StaticCall", format!("{here} {}", methods[rng.usize(1..3)]));
                    } else {
                        add("VirtualCall", format!("{here} {}", ["f", "g"][rng.usize(..2)]));
                        add("Receiver", format!("{here} {c}"));
                    }
                }
            }
        }
    }
}

/// Theorem 4.1.1: with call sites or objects, transformer strings are at least as precise as explicit
/// ones. And contexts never add to what `ci` finds.
#[test]
fn generated_programs_keep_the_order_of_precision() {
    let desk = Desk::new();
    let mut facts = whither_jvm::Relation::ALL.iter().map(|relation| (relation.name(), String::new())).collect();
    seeds(800).for_each(|seed| generate(seed, &mut facts));
    facts.iter().for_each(|(name, lines)| _ = desk.write(&format!("{name}.facts"), lines));
    let results = |words: &[&str]| -> BTreeSet<String> {
        desk.write("analysis.dl", desk.run(&[&["rules"], words].concat()).0);
        desk.run(&["run", "analysis.dl"]);
        let lines = |name: &str| {
            desk.lines(&format!("{name}.csv")).into_iter().map(|line| format!("{name} {line}")).collect::<Vec<_>>()
        };
        ["VarPointsTo", "FieldPointsTo", "CallEdge", "Reachable"].into_iter().flat_map(lines).collect()
    };
    let assert_within = |small: &BTreeSet<String>, large: &BTreeSet<String>, what: &str| {
        assert_eq!(small.difference(large).take(5).collect::<Vec<_>>(), [""; 0], "{what}");
    };
    let (insensitive, mut gains) = (results(&["ci"]), 0);
    for analysis in ["1-call", "1-call+H", "2-call+H", "1-obj", "2-obj+H", "3-obj+2H", "2-type+H"] {
        let [explicit, transformer] = ["explicit", "transformer"].map(|it| results(&[analysis, "--contexts", it]));
        let selective = results(&[analysis, "--selective"]);
        assert!(explicit.len() < insensitive.len() && selective.len() < insensitive.len(), "{analysis} gains nothing");
        [&explicit, &transformer, &selective].iter().for_each(|it| assert_within(it, &insensitive, analysis));
        if !analysis.contains("type") {
            assert_within(&transformer, &explicit, analysis);
        }
        gains += explicit.difference(&transformer).count();
    }
    assert!(gains > 0, "transformer strings are never more precise");
}

/// The thesis's Figure 2.1.
const RELAYS: &str = "
public class Main {
    Object slot;
    Object echo(Object it) { return it; }
    Object relay(Object it) { return echo(it); }
    Main spawn() { return new Main(); } // child
    public static void main(String[] args) {
        Object red = new Object(); // red
        Object blue = new Object(); // blue
        Main shared = new Main(); // shared
        Object echoed = shared.echo(red);
        shared.echo(blue);
        Main left = new Main(); // left
        Main right = new Main(); // right
        Object relayed = left.relay(red);
        right.relay(blue);
        left.spawn().slot = red;
        Object leaked = right.spawn().slot;
    }
}";

#[test]
fn call_sites_objects_types_and_heap_contexts_each_separate_something() {
    let (desk, both) = (desk_with(RELAYS), "blue red");
    let expected = [
        ("ci", [both, both, "red"]),
        ("1-call", ["red", both, "red"]),
        ("2-call", ["red", "red", "red"]),
        ("1-call+H", ["red", both, ""]),
        ("1-obj", [both, "red", "red"]),
        ("2-obj+H", [both, "red", ""]),
        ("2-obj+H --selective", [both, "red", ""]),
        ("2-type+H", [both, both, "red"]),
    ];
    for (analysis, answers) in expected {
        for contexts in ["explicit", "transformer"] {
            let options = format!("{analysis} --contexts {contexts}");
            assert_eq!(labels(&desk, &options, &["echoed", "relayed", "leaked"]), answers, "{options}");
        }
    }
}

/// Objects for virtual calls and sites too: it separates what either does.
#[test]
fn a_user_adds_a_flavour_in_a_file() {
    let desk = desk_with(RELAYS);
    desk.write(
        "both.dl",
        "Label(_, $[]).
        Merge(i, $At(g, e), $Object(h, _, _), $T(e, $Any(), $[as(i, Element), as(h, Element)])).
        MergeStatic(_, c, $T(c, $Exact(), c)).",
    );
    assert_eq!(labels(&desk, "2-both.dl", &["echoed", "relayed"]), ["red", "red"]);
    assert_contains(&desk.refusal(&["analyze", "classes", "-a", "2-thing+H"]), &["`2-thing+H`", "`obj`"]);
}

/// Figure 4.1: four facts against one, and two objects that only transformer strings keep apart.
#[test]
fn transformer_strings_say_once_what_holds_in_every_context() {
    let desk = desk_with(
        "
public class Main {
    Object slot;
    static Main echo(Main it) { return it; }
    static Main make() {
        Main made = new Main(); // made
        Main back = echo(made);
        return back;
    }
    public static void main(String[] args) {
        Main first = make(), second = make();
        first.slot = new Object(); // mark
        Object leaked = second.slot;
    }
}",
    );
    let facts = || desk.answer(&["query", "out", "points-to", "Main.make", "back", "--contexts"]);
    assert_eq!(labels(&desk, "1-call+H --contexts explicit", &["leaked"]), ["mark"]);
    assert_eq!(facts().len(), 4);
    assert_contains(&facts()[0], &["Main at Main.java:6, made in [<Main: void main(", "held in [<Main: void main("]);
    assert_eq!(labels(&desk, "1-call+H --contexts transformer", &["leaked"]), [""]);
    assert_eq!(facts(), ["Main at Main.java:6, made and held in the same context"]);
    assert_contains(
        &desk.refusal(&["query", "out", "points-to", "Object.<init>", "this", "--contexts"]),
        &["application"],
    );
}

/// Theorem 4.1.1 again. `last` has lost track of where its boxes were made, but each copies only its own field.
#[test]
fn a_receiver_from_a_static_field_enters_only_its_own_context() {
    let desk = desk_with(
        "
class Box { Object in, out; void copy() { out = in; } }
class Left { Box make() { return new Maker().make(); } }
class Maker { Box make() { return Main.last = new Box(); } }
public class Main {
    static Box last;
    public static void main(String[] args) {
        Box one = new Left().make(), two = new Maker().make();
        one.in = new Object(); // red
        two.in = new Object(); // blue
        last.copy();
        Object first = one.out, second = two.out;
    }
}",
    );
    for analysis in ["2-obj+H", "2-type+H"] {
        for contexts in ["explicit", "transformer"] {
            let options = format!("{analysis} --contexts {contexts}");
            assert_eq!(labels(&desk, &options, &["first", "second"]), ["red", "blue"], "{options}");
        }
    }
}

/// Figures 4.2 and 4.3: two sites of one class look like one context, whatever came before them.
#[test]
fn transformer_strings_lose_precision_with_types() {
    let desk = desk_with(
        "
class Far { void start() { new Near().first(); } }
class Near {
    void start() { new Near().second(); }
    Object echo(Object it) { return it; }
    void first() {
        Near own = new Near(); // one
        Object back = own.echo(own);
    }
    void second() {
        Near own = new Near(); // two
        Object back = own.echo(own);
    }
}
public class Main { public static void main(String[] args) { new Far().start(); new Near().start(); } }",
    );
    let variables = ["Near.first/back", "Near.second/back"];
    assert_eq!(labels(&desk, "2-type+H --contexts explicit", &variables), ["one", "two"]);
    assert_eq!(labels(&desk, "2-type+H --contexts transformer", &variables), ["one two", "one two"]);
    assert_eq!(labels(&desk, "2-obj+H --contexts transformer", &variables), ["one", "two"]);
}

#[test]
fn a_limit_names_what_grew_and_keeps_earlier_results() {
    let desk = desk_with(RELAYS);
    labels(&desk, "ci", &[]);
    let before = desk.read("out/summary.json");
    for (flag, limit) in [("--timeout", "4s"), ("--max-memory", "250M")] {
        let message = desk.refusal(&["analyze", "classes", "-a", "3-obj+2H", flag, limit]);
        assert_contains(
            &message,
            &[
                flag,
                "methods with the most contexts",
                "<java.",
                "objects with the most",
                "/new ",
                "-a 3-obj+2H --selective",
            ],
        );
    }
    assert_eq!(desk.read("out/summary.json"), before);
}
