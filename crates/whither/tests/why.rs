//! `whither why` and `whither run --why`. The reference evaluator checks each step of every proof.

use serde_json::Value;
use whither_syntax::ast::{DirectiveKind, Item, Program};
use whither_syntax::{Loader, Sources};
use whither_testkit::reference::{Claim, Ground, Judge, Relations};

use crate::support::{Desk, assert_contains, repository, small, words};

const SOURCE: &str = include_str!("why/Main.java");

/// The files of `rules`, under the names that they have in the binary.
struct Rules;

impl Loader for Rules {
    fn load(&self, _: &str, path: &str) -> Result<(String, String), String> {
        Ok((format!("<rules>/{path}"), std::fs::read_to_string(repository(&format!("rules/{path}"))).unwrap()))
    }
}

fn parse(name: &str, text: &str) -> (Program, Sources) {
    let mut sources = Sources::default();
    let file = sources.add(name, text);
    (whither_syntax::parse(&mut sources, &[file], &Rules).unwrap(), sources)
}

fn json(desk: &Desk, words: &[&str]) -> Vec<Value> {
    serde_json::from_str(&desk.run(&[words, &["--format", "json"]].concat()).0).unwrap()
}

fn claims(proof: &[Value]) -> Vec<Claim> {
    let claim = |step: &Value| Claim {
        relation: step["relation"].as_str().unwrap().to_owned(),
        tuple: serde_json::from_value(step["tuple"].clone()).unwrap(),
        ground: step["place"].as_str().map_or(Ground::Input, |place| Ground::Rule(place.to_owned())),
        premises: serde_json::from_value(step["premises"].clone()).unwrap(),
    };
    proof.iter().map(claim).collect()
}

/// The small JDK, with what exceptions and `arraycopy` need.
fn desk() -> Desk {
    small::with_classes(SOURCE, "lang/(Object|String|Throwable|Exception|RuntimeException|System)")
}

/// Checks every step of the proofs behind `chains` against the rules and the stored results.
fn check_proofs(desk: &Desk, chains: &[Value]) {
    let (program, sources) = parse("why", "#include \"why/objects.dl\"\n#include \"why/calls.dl\"\n");
    let proofs: Vec<Vec<Claim>> = chains.iter().map(|chain| claims(chain["proof"].as_array().unwrap())).collect();
    let is_stored = |name: &str| {
        let is_input = |it: &Item| matches!(it, Item::Directive(it) if it.kind == DirectiveKind::Input && it.relation.text == name);
        program.items.iter().any(is_input)
    };
    let (mut inputs, given) = (Relations::new(), proofs.iter().flatten().filter(|claim| claim.ground == Ground::Input));
    let negated = ["Catch", "Accepts", "VirtualEntry", "Formal", "Supertype", "Reachable"];
    for name in given.clone().map(|claim| &*claim.relation).chain(negated).filter(|name| is_stored(name)) {
        let stored = || serde_json::from_value(json(desk, &["query", "out", "relation", name]).into()).unwrap();
        inputs.entry(name.to_owned()).or_insert_with(stored);
    }
    for asked in given.filter(|claim| !is_stored(&claim.relation)) {
        assert!(
            ["AskedName", "AskedVar", "AskedCaller", "Unmatched", "Trusted", "ByType"].contains(&&*asked.relation),
            "{asked:?}"
        );
        inputs.entry(asked.relation.clone()).or_default().insert(asked.tuple.clone());
    }
    // The program has no reflection.
    inputs.extend(["Guess", "GuessedUse"].map(|name| (name.to_owned(), Default::default())));
    let judge = Judge::with_inputs(&program, &sources, &inputs);
    for mut proof in proofs {
        judge.check(&proof).unwrap();
        proof[0].premises.pop();
        assert!(judge.check(&proof).is_err());
    }
}

/// Each step as its kind and the label of its line, or `?` if it has no line.
fn way(chain: &Value) -> String {
    let step = |step: &Value| {
        let line = step["line"].as_u64().map(|line| SOURCE.lines().nth(line as usize - 1).unwrap());
        let label = line.map(|line| line.split_once("// ").map_or("-", |it| it.1.split(' ').next().unwrap()));
        format!("{}:{}", step["kind"].as_str().unwrap(), label.unwrap_or("?"))
    };
    let steps = chain["steps"].as_array().unwrap().iter().filter(|step| step["kind"] != "held");
    steps.map(step).collect::<Vec<_>>().join(" ")
}

#[test]
fn chains_follow_the_source_and_their_steps_are_instances_of_rules() {
    let desk = desk();
    let variables = "Main.fields got,Main.fields again,Main.arrays copied,Main.arrays row,Main.statics global,Main.statics text,\
                     Main.exceptions failure,Main.lambdas made,Main.reflection plugin,Main.reflection output,\
                     Main.proxies back,Mortal.finalize dying,Named.equals compared";
    for analysis in ["ci", "sharp", "2-obj+H --selective", "cloning", "cloning-types"] {
        desk.run(&words(&format!("analyze classes --jdk jdk -a {analysis}")));
        let mut chains = Vec::new();
        let mut ask = |question: &str| {
            let answer = json(&desk, &words(&format!("why out --proof {question}")));
            chains.extend(answer.clone());
            answer.iter().map(way).collect::<Vec<_>>()
        };
        for variable in variables.split(',') {
            let name = variable.split_once(' ').unwrap().1;
            let declares = |line: &&str| [" =", ")"].iter().any(|end| line.contains(&format!(" {name}{end}")));
            let wanted = SOURCE.lines().filter(declares).find_map(|line| line.split_once(" way ")).unwrap().1;
            let found = ask(&format!("points-to {variable} --limit 99"));
            assert!(found.iter().any(|it| it == wanted), "{variable} with {analysis}: {found:?}");
        }
        // The call in `dispatch` runs `Shape.self` too, but not on a circle.
        assert_eq!(
            ask("points-to Shape.self this --object Circle"),
            ["allocation:circle argument:self argument:super"]
        );
        assert_eq!(ask("reachable Box.put"), ["entry:main call:main call:putting"]);
        assert_eq!(ask("reachable Lazy.helper"), ["entry:main use:? initializer:clinit call:clinit"]);
        assert_eq!(ask("reachable Mortal.finalize"), ["entry:main finalizer:mortal"]);
        assert_eq!(ask("reachable Named.equals"), ["entry:main call:equals"]);
        assert_eq!(ask("reachable Plugin.run"), ["entry:main call:reflection call:invoke"]);
        assert_eq!(
            ask("calls Main.dispatch Circle.self"),
            ["entry:main call:dispatch call:self", "allocation:circle dispatch:self"]
        );
        assert_eq!(
            ask("calls Main.lambdas Main.lambda$lambdas$0"),
            ["entry:main call:lambdas call:make call:lambda", "allocation:lambda dispatch:make"]
        );
        // Only `ci` mixes the two calls of `echo`, and the chain says so.
        if analysis == "ci" {
            assert_eq!(
                ask("points-to Main.mixing left"),
                ["allocation:left argument:left return:left", "allocation:right argument:right return:left"]
            );
            let notes = chains
                .iter()
                .rev()
                .take(2)
                .map(|chain| chain["note"].as_str().is_some_and(|it| it.contains("another call")));
            assert_eq!(Vec::from_iter(notes), [true, false]);
        } else if analysis == "cloning" {
            assert_eq!(ask("points-to Main.leftovers stray --object Main$Failure"), ["allocation:second catch:stray"]);
            assert_contains(&chains[chains.len() - 1]["note"].to_string(), &["first pass"]);
        } else if analysis == "cloning-types" {
            assert_eq!(ask("points-to Main.leftovers typed --object Main$Circle"), ["allocation:kin"; 2]);
            assert_contains(&chains[chains.len() - 2]["note"].to_string(), &["objects of a type"]);
        }
        check_proofs(&desk, &chains);
    }

    let (text, _) = desk.run(&["why", "out", "points-to", "Main.statics", "global"]);
    assert_contains(
        &text,
        &["reaches `global` in <Main: void statics()>:\n", "  Main.statics  stored in static field Main.shared\n"],
    );
    // Without the classes, the stored results leave a choice of lines.
    std::fs::remove_dir_all(desk.path("classes")).unwrap();
    let (text, note) = desk.run(&["why", "out", "points-to", "Main.fields", "early"]);
    assert_contains(&(text + &note), &["read from field Main$Box.item (or on line ", "cannot be read again"]);
    let refusals = [
        ("reachable Main.unused", "not reachable"),
        ("calls Main.fields Main.arrays", "does not call"),
        ("points-to Main.fields nothing", "no reference variable `nothing`"),
        (
            "points-to Main.fields got --object Main.java:1",
            "does not hold `Main.java:1`; it may hold:\n  java.lang.Object at",
        ),
    ];
    for (question, message) in refusals {
        assert_contains(&desk.refusal(&words(&format!("why out {question}"))), &[message]);
    }
}

const PATHS: &str = r#".decl edge, path(from: symbol, to: symbol)
.decl closed(node: symbol)
.input edge, closed
edge("c", "d").
path(x, y) :- edge(x, y).
path(x, z) :- path(x, y), edge(y, z), !closed(y), x != z.
.type Tag = Hub {degree: number} | Leaf {}
.decl tagged(node: symbol, tag: Tag)
.split tagged(tag)
tagged(x, $Hub(n + 1)) :- edge(x, _), n = count : path(x, _).
.decl loop(node: symbol) inline
loop(x) :- edge(x, y), edge(y, x).
.decl safe(node: symbol)
safe(x) :- closed(x), forall y : { edge(x, y) => closed(y) }.
.output path
"#;

#[test]
fn a_fact_of_any_program_has_a_tree() {
    let desk = Desk::new();
    desk.write("p.dl", PATHS);
    desk.write("edge.facts", "a\tb\nb\ta\nb\tc\nx\ty\n\u{1b}[2J\tq\n");
    desk.write("closed.facts", "x\ny\n");
    let trees = [
        r#"path("a", "d")  [rule at p.dl:6]
├─ path("a", "c")  [rule at p.dl:6]
│  ├─ path("a", "b")  [rule at p.dl:5]
│  │  └─ edge("a", "b")  [input]
│  ├─ edge("b", "c")  [input]
│  ├─ !closed("b")
│  └─ "a" != "c"
├─ edge("c", "d")  [fact at p.dl:4]
├─ !closed("c")
└─ "a" != "d"
"#,
        r#"tagged("c", $Hub(2))  [rule at p.dl:10]
├─ edge("c", "d")  [fact at p.dl:4]
├─ 2 = (1 + 1)
└─ 1 = count : { path("c", _) }
"#,
        "loop(\"a\")  [inline at p.dl:11]\n├─ edge(\"a\", \"b\")  [input]\n└─ edge(\"b\", \"a\")  [input]\n",
        r#"safe("x")  [rule at p.dl:14]
├─ closed("x")  [input]
├─ edge("x", "y")  [input]
├─ closed("y")  [input]
└─ forall, with cases: 1
"#,
    ];
    for tree in trees {
        assert_eq!(desk.run(&["run", "p.dl", "--why", tree.split_once("  [").unwrap().0]).0, tree);
    }
    assert!(!desk.path("path.csv").exists());
    assert_eq!(desk.answer(&["run", "p.dl", "--why", "edge(_, \"q\")"]), [r#"edge("\u{1b}[2J", "q")  [input]"#]);
    let (first, note) = desk.run(&["run", "p.dl", "--why", "path(\"a\", X)."]);
    assert_contains(&(note + &first), &["3 facts match", "path(\"a\", \"b\")  [rule"]);

    let (program, sources) = parse("p.dl", PATHS);
    let rows = |name: &str| {
        desk.lines(&format!("{name}.facts")).iter().map(|it| it.split('\t').map(str::to_owned).collect()).collect()
    };
    let inputs: Relations = ["edge", "closed"].map(|name| (name.to_owned(), rows(name))).into();
    let proof = claims(&json(&desk, &["run", "p.dl", "--why", "path(\"a\", \"d\")"]));
    assert_eq!((proof.len(), Judge::with_inputs(&program, &sources, &inputs).check(&proof)), (6, Ok(())));

    let refusals = [
        ("path(\"d\", \"a\")", "path(\"d\", \"a\") does not hold"),
        ("path(\"a\"", "--why:1"),
        ("paht(\"a\", \"b\")", "did you mean `path`?"),
        ("path(\"a\")", "has 2 columns"),
        ("path(\"a\", 1)", "--why:1"),
        ("path(x, y) :- edge(x, y)", "--why takes one fact"),
        ("", "--why"),
    ];
    refusals
        .into_iter()
        .for_each(|(fact, message)| assert_contains(&desk.refusal(&["run", "p.dl", "--why", fact]), &[message]));
}

#[test]
fn a_deep_proof_with_shared_steps_is_printed_once_in_paragraphs() {
    let desk = Desk::new();
    desk.write("p.dl", ".decl f(n: number)\nf(0). f(1).\nf(n + 2) :- f(n + 1), f(n), n < 200.\n");
    let (text, _) = desk.run(&["run", "p.dl", "--why", "f(200)"]);
    assert!(text.lines().all(|line| line.chars().count() < 100), "{text}");
    for n in 2..=200 {
        assert_eq!(text.matches(&format!("f({n})  [rule")).count(), 1, "f({n}) in {text}");
    }
}
