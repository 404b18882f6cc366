//! The steps that `why` gives are those that a reader of `Ways.java` would.

use serde_json::Value;

use super::{analysed, assert_in_users_terms};
use crate::support::{Desk, assert_contains, words};

/// A question, and the line and text of each step of its first answer.
const WAYS: &[(&str, &[&str])] = &[
    (
        "points-to Ways.main got",
        &[
            "18 new Ways$Apple",
            "20 added to the list made at Ways.java:19 by List.add",
            "21 taken from the list made at Ways.java:19 by List.get",
            "21 held by `got`",
        ],
    ),
    (
        "points-to Ways.main next",
        &[
            "18 new Ways$Apple",
            "20 added to the list made at Ways.java:19 by List.add",
            "22 passed from the list made at Ways.java:19 to the iterator made at Ways.java:22 by List.iterator",
            "23 taken from the iterator made at Ways.java:22 by Iterator.next",
            "23 held by `next`",
        ],
    ),
    (
        "points-to Ways.eat eaten --object Apple",
        &[
            "18 new Ways$Apple",
            "20 added to the list made at Ways.java:19 by List.add",
            "24 taken from the list made at Ways.java:19 by Iterable.forEach",
            "24 passed to Ways$$Lambda.accept as `arg0`, called back by Iterable.forEach",
            "24 passed to Ways.eat as `eaten`",
            "10 held by `eaten`",
        ],
    ),
    (
        "points-to Ways.main element",
        &[
            "18 new Ways$Apple",
            "32 put in the array made at Ways.java:31 by Arrays.fill",
            "33 read from an element",
            "33 held by `element`",
        ],
    ),
    (
        "points-to Ways.main other",
        &["18 new Ways$Apple", "34 returned by Objects.requireNonNullElse", "34 held by `other`"],
    ),
    ("points-to Ways.main narrowed", &["35 java.util.List made by List.of", "35 held by `narrowed`"]),
    (
        "points-to Worker.run self",
        &[
            "38 new Ways$Worker",
            "38 passed to Ways$Worker.run as `this`, called back by Thread.start",
            "8 held by `self`",
        ],
    ),
    ("reachable Worker.run", &["18 the program starts here", "38 Ways$Worker.run is called back by Thread.start"]),
    (
        "calls Ways.main Apple.toString",
        &["18 the program starts here", "37 Ways$Apple.toString is called back by PrintStream.println"],
    ),
    ("reachable ArrayList.get", &["18 the program starts here", "21 calls ArrayList.get"]),
];

fn chains(desk: &Desk, question: &str) -> Vec<Vec<String>> {
    let answer = desk.run(&words(&format!("why out {question} --format json"))).0;
    assert_in_users_terms(&answer);
    let step = |step: &Value| {
        assert!(step["file"] == "Ways.java" && step["line"].is_number(), "{question}: {step}");
        format!("{} {}", step["line"], step["text"].as_str().unwrap())
    };
    let chains: Vec<Value> = serde_json::from_str(&answer).unwrap();
    chains.iter().map(|chain| chain["steps"].as_array().unwrap().iter().map(step).collect()).collect()
}

#[test]
fn steps_through_summaries_are_told_as_calls_of_the_jdk() {
    let (desk, _) = analysed("Ways");
    for (question, steps) in WAYS {
        assert_eq!(chains(&desk, question)[0], *steps, "{question}");
    }
    for (question, steps) in [
        (
            "points-to Ways.main mapped",
            &["26 returned by Ways$$Lambda.apply, called back by Stream.map", "28 taken from the Optional"][..],
        ),
        ("points-to Ways.main computed", &["30 returned by Ways$$Lambda.apply, called back by Map.computeIfAbsent"]),
        (
            "points-to Ways.main out",
            &["36 java.io.PrintStream from java.lang.System.out, given by the field System.out"],
        ),
        (
            "points-to Ways.main current --object Worker",
            &["38 kept by Thread.start", "39 handed back by Thread.currentThread"],
        ),
        (
            "points-to Ways.main cause --object Failure",
            &["14 thrown", "44 taken from the ExecutionException made at Ways.java:42"],
        ),
        ("points-to Ways.eat eaten --object java.util.Map$Entry", &["46 java.util.Map$Entry made by TreeMap.entrySet"]),
        ("points-to Ways$1.put headers", &["47 java.util.Map from the JDK, made for a method that is called back by"]),
        ("calls Ways.main Worker.run", &["38 called back by Thread.start, which then runs Ways$Worker.run"]),
    ] {
        assert_contains(&chains(&desk, question).concat().join("\n"), steps);
    }
}

/// The statements of the summaries are stored, so the files of models are not needed again.
#[test]
fn a_step_of_the_users_own_model_is_explained() {
    let (desk, _) = analysed("Ways");
    desk.write(
        "wide.models",
        "java.util.Objects.requireNonNullElse @seen -> result\njava.util.Map.entrySet this -> @seen\n",
    );
    desk.run(&words("analyze classes -a sharp --no-default-models --models wide.models"));
    std::fs::remove_file(desk.path("wide.models")).unwrap();
    let steps = [
        "46 new java.util.TreeMap",
        "46 kept by TreeMap.entrySet",
        "34 handed back by Objects.requireNonNullElse",
        "34 held by `other`",
    ];
    assert_eq!(chains(&desk, "points-to Ways.main other --object TreeMap"), [steps]);
}
