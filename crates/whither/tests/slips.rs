//! Mistakes in a user's rules are caught, and correct rules get no such warning. Checks have outputs and proofs.

use crate::support::small::with_classes;
use crate::support::{Desk, assert_contains, repository, words};

const SOURCE: &str = "
public class Main {
    static class Base { void close() {} }
    static class Door extends Base { Object key; }
    static native Object make();
    static void shut(Base it) { it.close(); }
    public static void main(String[] args) { shut(new Door()); make(); }
}";
const CLOSE: &str = r#"Finding("close", m, line, "calls close", "") :- CallSite(m, i, line), CallName(i, _, "close")"#;

fn desk() -> Desk {
    with_classes(SOURCE, "lang/(Object|String)")
}

/// The warnings of a command that are about rules, and not about the small JDK or the native method.
fn warnings(desk: &Desk, command: &str) -> String {
    let (_, said) = desk.run(&words(command));
    let is_usual = |it: &&str| {
        ["missing classes", "methods and fields", "this may be wrong"].iter().any(|usual| it.starts_with(usual))
    };
    said.split("warning: ").skip(1).filter(|it| !is_usual(it)).collect()
}

#[test]
fn a_flavour_must_answer_for_every_call_and_object() {
    let desk = desk();
    let whole = std::fs::read_to_string(repository("rules/flavours/obj.dl")).unwrap();
    let command = "analyze classes --jdk jdk -a 1-mine.dl";
    desk.write("mine.dl", &whole);
    assert_eq!(warnings(&desk, command), "");
    assert_eq!(warnings(&desk, &format!("{command}+H --selective")), "");
    for name in ["Label", "Merge", "MergeStatic"] {
        let (start, named) = (format!("{name}("), format!("`{name}`"));
        let (own, others): (Vec<&str>, Vec<&str>) = whole.lines().partition(|line| line.starts_with(&start));
        desk.write("mine.dl", others.join("\n"));
        assert_contains(&desk.refusal(&words(command)), &[&format!("mine.dl: this flavour has no clause for {named}")]);

        desk.write(
            "mine.dl",
            format!("{}\n{} :- Main(\"Other\", _).", others.join("\n"), own[0].trim_end_matches('.')),
        );
        assert_contains(&warnings(&desk, command), &[&format!("the flavour's {named} has no solution")]);
    }
}

#[test]
fn an_object_that_rules_make_needs_a_type_and_a_kind() {
    let desk = desk();
    let of = |facts: &str| {
        desk.write("own.dl", format!(r#"Alloc(m, v, "made"), {facts} :- MethodName(m, "make"), Return(m, v)."#));
        warnings(&desk, "analyze classes --jdk jdk --rules own.dl")
    };
    assert_eq!(of(r#"HeapType("made", "Main$Door"), Shared("made")"#), "");
    assert_contains(&of(r#"Shared("made")"#), &["have no `HeapType`", "1, such as made"]);
    assert_contains(&of(r#"HeapType("made", "Main$Door")"#), &["neither `Shared` nor have a `HeapSite`"]);
    assert_contains(&desk.refusal(&words("query out relation Slip")), &["no relation `Slip`"]);
}

#[test]
fn a_signature_must_name_something() {
    let desk = desk();
    desk.run(&words("analyze classes --jdk jdk"));
    let missing = desk.summary()["missing_classes"].clone();
    let cases = [
        ("<Main: java.lang.Object make()>", ""),
        ("<java.lang.String: int length()>", ""),
        ("<Main: Object make()>", r#"did you mean "<Main: java.lang.Object make()>"?"#),
        ("<Main$Door: void close()>", "named by the class that declares it"),
        ("<Mian: void shut(Main$Base)>", "have a class `Mian`"),
        ("Main.make", "a method is written as"),
    ];
    for (text, expected) in cases {
        desk.write("own.dl", format!("Summarized({text:?})."));
        desk.write("check.dl", format!(r#"Finding("call", m, 0, "", "") :- Invocation(m, _, {text:?})."#));
        for command in ["analyze classes --jdk jdk --rules own.dl", "check out check.dl --exit-zero"] {
            let said = warnings(&desk, command);
            assert_eq!(said.contains("names nothing"), !expected.is_empty(), "{command}: {text}: {said}");
            assert_contains(&said, &[expected]);
        }
        assert_eq!(desk.summary()["missing_classes"], missing, "{text}");
    }
    desk.write(
        "own.dl",
        r#".decl Own(var: Var) .output Own  Own(v) :- Load(v, _, "<Main$Door: java.lang.Object kye>")."#,
    );
    assert_contains(&warnings(&desk, "analyze classes --jdk jdk --rules own.dl"), &["java.lang.Object key>\"?"]);
}

#[test]
fn a_check_must_ask_for_the_facts_that_it_reads() {
    let desk = desk();
    desk.run(&words("analyze classes --jdk jdk"));
    let of = |rules: &str| {
        desk.write("check.dl", rules);
        warnings(&desk, "check out check.dl --exit-zero")
    };
    let partly = of(&format!("Reached(m) :- Root(m).\n{CLOSE}."));
    assert_contains(&partly, &["check.dl:2: `CallName` has facts only for the methods in `Reached`"]);
    assert_eq!(of(&format!("Reached(m) :- Root(m).\n{CLOSE}, Reached(m).")), "");
    assert_eq!(of(&format!("Reached(m) :- Shown(m).\n{CLOSE}.")), "");
    assert_eq!(desk.answer(&words("check out check.dl --exit-zero")), ["Main.java:6: close: calls close"]);

    let fields = r#"Reached(m) :- Shown(m).  Finding("field", m, 0, name, "") :- Root(m), FieldOf(_, name, _, _)."#;
    assert_contains(&of(fields), &["`FieldOf` has facts only for the classes in `Inspected`"]);
    assert_eq!(of(&format!("{fields} Inspected(c) :- ApplicationClass(c).")), "");

    desk.write("check.dl", format!("{CLOSE}."));
    assert_contains(&desk.refusal(&words("check out check.dl")), &["`Reached(m) :- Shown(m).`"]);
}

#[test]
fn a_check_has_outputs_and_proofs() {
    let desk = desk();
    desk.run(&words("analyze classes --jdk jdk"));
    let names = ".decl Tally(name: symbol) .output Tally .printsize Tally\nTally(name) :- Root(m), CallSite(m, i, _), CallName(i, _, name).";
    desk.write("check.dl", format!("Reached(m) :- Shown(m).\n{CLOSE}.\n{names}"));
    assert_eq!(desk.answer(&words("check out check.dl --exit-zero")), ["Tally\t3", "Main.java:6: close: calls close"]);
    assert_eq!(desk.lines("Tally.csv"), ["<init>", "make", "shut"]);
    assert!(!desk.path("Placed.csv").exists());

    let (json, said) = desk.run(&words("check out check.dl --exit-zero --format json -D found"));
    assert_eq!(serde_json::from_str::<Vec<serde_json::Value>>(&json).unwrap().len(), 1);
    assert_contains(&said, &["Tally\t3"]);
    assert_eq!(desk.read("found/Tally.csv"), desk.read("Tally.csv"));

    let (proof, _) = desk.run(&["check", "out", "check.dl", "--why", r#"Tally("shut")"#]);
    assert_contains(&proof, &["Tally(\"shut\")  [rule at check.dl:4]", "CallName(", "\"Main\", \"shut\")  [input]"]);
    let (absence, _) = desk.run(&["check", "out", "check.dl", "--why-not", r#"Tally("close")"#]);
    assert_contains(
        &absence,
        &["the rule at check.dl:4", r#"needs Root("<Main: void shut(Main$Base)>"), which is not given"#],
    );

    desk.write("check.dl", ".decl Own(m: Method) .output Own(filename=\"out/summary.json\") Own(m) :- Root(m).");
    assert_contains(&desk.refusal(&words("check out check.dl")), &["holds the results of an analysis"]);
}
