//! Queries, the report and the exports.

use std::collections::BTreeSet;

use serde_json::Value;

use super::{analysed, assert_in_users_terms};
use crate::support::expect::line_of;
use crate::support::{Desk, assert_contains, refusal, small, words};

const COMMAND: &str = "whither analyze classes -a ci -o out-ci";

#[test]
fn a_question_about_the_code_of_the_jdk_is_not_answered_with_no() {
    let (desk, _) = analysed("Ways");
    // The application calls `ArrayList.get`, and `grow` runs within `add`.
    for method in ["java.util.ArrayList.get", "java.util.ArrayList.grow", "ArrayList.grow", "DelayedWorkQueue.grow"] {
        for question in [
            "query out callees M",
            "query out callees M --format json",
            "query out points-to M this",
            "query out points-to M this --line 427",
            "query out alias M this null",
            "why out points-to M this",
            "why out calls M Ways.eat",
            "check out mod-ref --method M",
            "export out --from M",
        ] {
            let message = desk.refusal(&words(&question.replace(" M", &format!(" {method}"))));
            assert_contains(&message, &["not analysed: ", COMMAND]);
            assert!(!message.contains("not reachable"), "{message}");
        }
    }
    for question in [
        "query out callers ArrayList.grow",
        "why out reachable ArrayList.grow",
        "check out leak --site ArrayList.java:239",
    ] {
        assert_contains(&desk.refusal(&words(question)), &["not analysed: ", COMMAND]);
    }
    assert_contains(&desk.refusal(&words("query out callees Ways.mian")), &["nearest", "Ways: void main"]);

    // These have the application's part of the answer.
    for question in ["query out callers ArrayList.get", "query out reachable", "export out"] {
        let (out, error) = desk.run(&words(question));
        assert_contains(&out, &["main"]);
        assert_contains(&error, &["note: not analysed: ", COMMAND]);
    }
    assert_eq!(desk.run(&words("query out callers Ways.eat")).1, "");
}

#[test]
fn the_suggested_command_answers_the_question() {
    let source = "public class Main { public static void start(Object any) { any.toString(); } }";
    let desk = small::desk_with(source);
    desk.run(&["analyze", "classes", "--jdk", "jdk", "-a", "sharp", "--entry", "Main.start", "-o", "my results/"]);
    let question = |results: &str| desk.command(&["query", results, "callees", "java.lang.Object.toString"]);
    let message = refusal(question("../my results").current_dir(desk.path("classes")));
    let command = message.trim().split_once("run: ").unwrap().1;
    assert_contains(command, &["cd ", "--entry Main.start", "--jdk jdk"]);
    if cfg!(unix) {
        let command = command.replace("whither analyze", &format!("'{}' analyze", env!("CARGO_BIN_EXE_whither")));
        let status = std::process::Command::new("sh").args(["-c", &command]).current_dir(desk.path("classes")).output();
        assert!(status.unwrap().status.success(), "{command}");
        assert_contains(&desk.run(&["query", "my results-ci", "callees", "Object.toString"]).0, &["hashCode"]);
    }
}

#[test]
fn lines_exports_and_the_report_have_the_application() {
    let (desk, source) = analysed("Ways");
    let apple = format!("Ways$Apple at Ways.java:{}", line_of(&source, "new Apple()"));
    let line = line_of(&source, "list.get(0)");
    assert_eq!(desk.answer(&words(&format!("query out points-to Ways.main got --line {line}"))), [apple]);
    assert_eq!(desk.answer(&words("query out points-to Ways$1.put headers")), ["java.util.Map from the JDK"]);

    let each = format!(r#"void eat(java.lang.Object)>","Ways.java",{}"#, line_of(&source, "list.forEach"));
    assert_contains(&desk.run(&words("export out --format csv")).0, &[&each]);
    for format in ["dot", "csv", "json"] {
        assert_in_users_terms(&desk.run(&["export", "out", "--format", format]).0);
    }
    assert_contains(&desk.run(&words("export out -o all.db")).1, &["relations: "]);
    assert_contains(&desk.run(&words("report out --check casts")).1, &["findings of casts: 1"]);
    assert_contains(&desk.run(&words("rules sharp")).1, &["only `whither analyze` supplies"]);

    desk.run(&words("analyze classes -a sharp --engine bdd -o diagrams"));
    for relation in ["VarPointsTo", "CallEdge", "SharpAsync"] {
        let [native, diagrams] = ["out", "diagrams"].map(|it| desk.answer(&["query", it, "relation", relation]));
        assert_eq!(native, diagrams, "{relation}");
    }
}

fn summary_keys(desk: &Desk) -> BTreeSet<String> {
    let Value::Object(summary) = desk.summary() else { panic!("the summary is no object") };
    summary.into_iter().map(|it| it.0).collect()
}

#[test]
fn only_the_default_analysis_suggests_sharp() {
    let desk = small::desk_with("public class Main { public static void main(String[] args) {} }");
    let (out, error) = desk.run(&words("analyze classes --jdk jdk"));
    assert_eq!((&*out, &desk.summary()["analysis"]), ("", &"ci".into()));
    assert_contains(error.lines().last().unwrap(), &["-a sharp"]);
    let keys = summary_keys(&desk);
    for analysis in ["ci", "sharp"] {
        assert!(!desk.run(&["analyze", "classes", "--jdk", "jdk", "-a", analysis]).1.contains("sharp"));
        assert_eq!(summary_keys(&desk), keys);
    }
}
