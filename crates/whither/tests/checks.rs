//! `whither check`: the programs of `checks/` state the findings and the near misses, beside their lines.

use serde_json::{Value, json};
use whither_testkit::java;

use crate::support::expect::{assert_exactly, check, failures, findings, flow_lines, line_of};
use crate::support::small::make_jdk;
use crate::support::{Desk, assert_contains, repository, words};

const CHECKS: [&str; 5] = ["leak", "secret-from-string", "refine-types", "mod-ref", "escape"];

/// The part of the JDK that the programs need.
const JDK: &str = "java/lang/(Object|String|StringLatin1|StringUTF16|System|Thread|Runnable|Enum|Comparable|Iterable|Runtime)\
    |java/util/(Arrays|Objects|(Abstract)?Collection|(Abstract|AbstractSequential|Array|Linked)?List)\
    |javax/crypto/spec/PBEKeySpec";

/// A desk with the classes of a program, and its source.
fn compiled(name: &str) -> (Desk, String) {
    let (desk, path) = (Desk::new(), repository(&format!("crates/whither/tests/checks/{name}.java")));
    let source = std::fs::read_to_string(&path).unwrap();
    java::compile(&java::home(), &[path], &desk.path("classes"));
    make_jdk(&desk, JDK);
    (desk, source)
}

#[test]
fn checks_find_what_the_program_expects_after_sharp_cloning_and_ci() {
    let (desk, source) = compiled("Audit");
    for options in [&["-a", "sharp"][..], &["-a", "cloning", "--jdk", "jdk"], &[]] {
        desk.run(&[&["analyze", "classes"], options].concat());
        let found = CHECKS.map(|check| findings(&desk, &[check])).concat();
        assert!(found.iter().all(|it| it["file"] == "Audit.java"), "a finding is not about the application");
        assert_eq!(failures(&found, &source).join("\n"), "", "after {options:?}");
    }

    let lines =
        desk.answer(&["check", "out", "leak", "--exit-zero", "--site", "Audit.java:25", "--method", "Leaks.run"]);
    assert_eq!(lines.len(), 5, "{lines:?}");
    assert_eq!(lines[1], "Audit.java:27: stored: <Leaks: java.lang.Object entry> gets: int[] at Audit.java:25");
    let with_the_jdk = findings(&desk, &["leak", "--site", "Audit.java:25", "--all"]);
    assert!(with_the_jdk.iter().any(|it| it["file"] == "ArrayList.java" && it["kind"] == "stored"));

    desk.write("mine.dl", "Finding(\"lock\", m, line, \"here\", \"\") :- Locks(m, line, _).");
    assert_eq!(desk.answer(&["check", "out", "mine.dl", "--exit-zero"]).len(), source.matches("synchronized").count());

    let refusal = |line: &str| desk.refusal(&words(line));
    assert_contains(&refusal("check out leaks"), &["no check `leaks`", "mod-ref"]);
    assert_contains(&refusal("check nowhere leak"), &["nowhere", "no results"]);
    assert_contains(&refusal("check out leak --site Audit.java:27"), &["nearest line is 26"]);
    assert_contains(&refusal("check out leak --site Audit"), &["Cache.java:57"]);
    assert_contains(&refusal("check out mod-ref --method Effects.gro"), &["--method", "grow"]);
}

#[test]
fn casts_dead_code_and_reaches() {
    let (desk, source) = compiled("Depot");
    std::fs::remove_file(desk.path("classes/depot/Absent.class")).unwrap();
    desk.run(&["analyze", "classes", "-a", "sharp"]);
    let direct = ["reaches", "--method", "Parser.lookup", "--method", "depot.Absent.send"];
    let found = [&["casts"][..], &["dead-code"], &direct].map(|it| findings(&desk, it)).concat();
    assert_exactly(&found, &source.replace("//: reaches JDK", ""));

    for analysis in ["1-obj", "ci"] {
        desk.run(&["analyze", "classes", "--jdk", "jdk", "-a", analysis]);
        let reaches =
            ["reaches", "--method", "Parser.lookup", "--method", "depot.Absent.send", "--method", "Arrays.copyOf"];
        assert_exactly(&[&["casts"][..], &["dead-code"], &reaches].map(|it| findings(&desk, it)).concat(), &source);
    }

    let reaches = |method: &str| findings(&desk, &["reaches", "--method", method]);
    let found = reaches("<depot.Parser: void lookup(int)>");
    let expected = ["Types.run(args", "later.run()", "Runnable later =", "{ lookup(1)", "void lookup(int"];
    assert_eq!(Vec::from_iter(found.iter().map(flow_lines)), [expected.map(|text| line_of(&source, text))]);
    let in_an_initialiser = &reaches("Absent.send")[1]["flow"];
    assert_contains(
        &in_an_initialiser.to_string(),
        &["the program starts at", "run(int)> initialises depot.Types$Size"],
    );
    let through_the_jdk = &reaches("java.util.Arrays.copyOf(java.lang.Object[],int)")[0]["flow"];
    assert_contains(&through_the_jdk.to_string(), &["ArrayList.java", "grow(", "it reaches <java.util.Arrays: "]);
    assert_eq!(reaches("depot.Parser.*").len(), 2, "calls within the class are no findings");
    for unreached in ["Parser.unused", "java.lang.Runtime.exec", "Runtime.halt"] {
        assert!(reaches(unreached).is_empty(), "{unreached}");
    }
    assert_contains(
        &desk.refusal(&["check", "out", "reaches", "--method", "Parser.lokup"]),
        &["neither", "lookup(int)"],
    );
    assert_contains(&desk.refusal(&["check", "out", "reaches", "--method", "Runtime.exek"]), &["neither"]);
    assert_contains(&desk.refusal(&["check", "out", "reaches"]), &["--method"]);

    let elsewhere = desk.command(&["check", "../out", "casts"]).current_dir(desk.path("all")).output().unwrap();
    assert_eq!(String::from_utf8(elsewhere.stdout).unwrap(), check(&desk, &["casts"]).1);
    formats_and_statuses(&desk, &source);
    std::fs::remove_file(desk.path("classes/depot/Parser.class")).unwrap();
    assert_contains(&desk.refusal(&["check", "out", "dead-code"]), &["have changed", "analyze"]);
}

/// With the check that the manual gives.
fn formats_and_statuses(desk: &Desk, source: &str) {
    let manual = std::fs::read_to_string(repository("docs/checks.md")).unwrap();
    desk.write("exit.dl", manual.split("```").find(|block| block.contains(".init flow = Flow<Method>")).unwrap());
    let [main, exit] = ["Types.run(args", "System.exit"].map(|text| line_of(source, text));
    let (start, stop) = ("<depot.Depot: void main(java.lang.String[])>", "<depot.Depot: void stop()>");
    let text = format!(
        "Depot.java:{exit}: exit: this ends the JVM\n    Depot.java:{main}: in {start}\n    Depot.java:{exit}: in {stop}\n"
    );
    let (status, out, error) = check(desk, &["exit.dl"]);
    assert_eq!((status, &out), (3, &text));
    let [gaps, count] = error.lines().collect::<Vec<_>>()[..] else { panic!("{error}") };
    assert_contains(gaps, &["warning:", "missing class depot.Absent at Depot.java:12"]);
    assert_eq!(count, "findings: 1");
    assert_eq!(desk.run(&["check", "out", "exit.dl", "--exit-zero"]).0, text);
    assert_eq!(check(desk, &["exit.dl", "--format", "xml"]).0, 2);

    let sarif = |words: &[&str]| -> Value {
        let log: Value = serde_json::from_str(&check(desk, &[words, &["--format", "sarif"]].concat()).1).unwrap();
        assert_eq!(log["version"], "2.1.0");
        log["runs"][0].clone()
    };
    desk.write("my src/depot/Depot.java", source);
    let run = sarif(&["exit.dl", "--sources", "all", "--sources", "./my src"]);
    let file = json!({"uri": "my%20src/depot/Depot.java", "uriBaseId": "SRCROOT"});
    let place = |line: u64| json!({"artifactLocation": file, "region": {"startLine": line}});
    let (result, rule) = (&run["results"][0], &run["tool"]["driver"]["rules"][0]);
    assert_eq!([&result["ruleId"], &rule["id"], &result["level"]], ["exit", "exit", "warning"]);
    assert_eq!(result["locations"][0]["physicalLocation"], place(exit));
    let steps = result["codeFlows"][0]["threadFlows"][0]["locations"].as_array().unwrap();
    assert_eq!(
        Vec::from_iter(steps.iter().map(|it| it["location"]["physicalLocation"].clone())),
        [place(main), place(exit)]
    );
    assert_eq!(sarif(&["secret-from-string"])["results"], json!([]));

    desk.write("odd.dl", "Finding(\"odd\", m, 0, \"{0} [a](b) \u{1b}[2J\", \"\") :- Root(m).");
    assert_eq!(check(desk, &["odd.dl"]).1, "Depot.java: odd: {0} [a](b) \\u{1b}[2J\n");
    let result = &sarif(&["odd.dl"])["results"][0];
    assert_eq!(result["message"]["text"], "{{0}} [a] (b) \u{1b}[2J");
    let without_a_line = json!({"artifactLocation": {"uri": "depot/Depot.java", "uriBaseId": "SRCROOT"}});
    assert_eq!(result["locations"][0]["physicalLocation"], without_a_line);

    desk.write("must.dl", ".decl MustRoot(name: symbol, m: Method)\n.input MustRoot\nFinding(\"a\", m, 1, \"b\", \"\") :- MustRoot(_, m).");
    assert_contains(&desk.refusal(&["check", "out", "must.dl"]), &["`MustRoot`", "--must"]);
    assert_contains(&desk.refusal(&["check", "out", "casts", "--sources", "nowhere"]), &["nowhere", "not a directory"]);
}
