//! Programs that something else calls. A driver plays that part on the JVM, and the analysis does not see it.

use std::collections::BTreeSet;
use std::path::Path;

use whither_testkit::java;

use crate::support::{Desk, assert_contains, qualified, repository};

/// Compiles `entries/<name>.java` into `classes`, and returns what its class `Driver` makes `Ran.here` report.
/// The driver and the frameworks' own types are then taken away.
fn ran(desk: &Desk, name: &str) -> BTreeSet<String> {
    let (home, directory) = (java::home(), repository("crates/whither/tests/java"));
    let mut sources = vec![directory.join(format!("entries/{name}.java")), directory.join("other/Ran.java")];
    for (name, declaration) in FRAMEWORKS {
        let (package, simple) = name.rsplit_once('.').unwrap();
        let text = format!("package {package}; import java.lang.annotation.*; {}", declaration.replace('_', simple));
        sources.push(desk.write(&format!("{simple}.java"), text));
    }
    java::compile(&home, &sources, &desk.path("classes"));
    let ran = run(desk, &home, "Driver");
    std::fs::remove_file(desk.path("classes/Driver.class")).unwrap();
    ["org", "javax", "junit"].iter().for_each(|it| std::fs::remove_dir_all(desk.path("classes").join(it)).unwrap());
    assert!(!ran.is_empty());
    ran
}

const ANNOTATION: &str = "@Retention(RetentionPolicy.RUNTIME) public @interface _ {}";
const FRAMEWORKS: [(&str, &str); 11] = [
    ("javax.servlet.http.HttpServlet", "public class _ {}"),
    ("javax.servlet.http.HttpServletRequest", "public interface _ { String getParameter(String name); }"),
    ("junit.framework.TestCase", "public class _ {}"),
    ("org.junit.Test", ANNOTATION),
    ("org.junit.jupiter.api.BeforeEach", ANNOTATION),
    ("org.springframework.beans.factory.annotation.Autowired", ANNOTATION),
    ("org.springframework.context.annotation.Bean", ANNOTATION),
    ("org.springframework.context.annotation.Configuration", ANNOTATION),
    ("org.springframework.stereotype.Service", ANNOTATION),
    ("org.springframework.web.bind.annotation.GetMapping", ANNOTATION),
    ("org.springframework.web.bind.annotation.RestController", ANNOTATION),
];

fn run(desk: &Desk, home: &Path, main: &str) -> BTreeSet<String> {
    let log = java::output(java::tool(home, "java").arg("-cp").arg(desk.path("classes")).arg(main));
    log.lines().filter_map(|line| Some(line.strip_prefix("ran ")?.split_once(' ')?.0.to_owned())).collect()
}

/// The methods that call `Ran.here` in the results.
fn reached(desk: &Desk) -> BTreeSet<String> {
    desk.answer(&["query", "out", "callers", "Ran.here"]).iter().map(|it| qualified(it)).collect()
}

fn assert_reaches(desk: &Desk, options: &[&str], methods: &BTreeSet<String>) {
    for analysis in ["sharp", "ci"] {
        desk.run(&[&["analyze", "classes", "-a", analysis], options].concat());
        assert_eq!(&reached(desk), methods, "{analysis}");
    }
}

#[test]
fn servlets_tests_and_controllers_start_by_themselves() {
    let desk = Desk::new();
    let ran = ran(&desk, "Containers");
    assert_reaches(&desk, &[], &ran);
}

#[test]
fn a_library_starts_from_its_public_api_or_from_given_methods() {
    let desk = Desk::new();
    let ran = ran(&desk, "Library");
    assert_contains(&desk.refusal(&["analyze", "classes"]), &["no single main class", "--library", "--entry"]);
    assert_reaches(&desk, &["--library"], &ran);

    assert_contains(&desk.refusal(&["analyze", "classes", "--entry", "Library.pars"]), &["--entry", "parse("]);
    desk.run(&["analyze", "classes", "--entry", "Library.parse", "--entry", "Library.hidden"]);
    assert_eq!(Vec::from_iter(reached(&desk)), ["Library$Options.check", "Library.hidden", "Library.parse"]);
}

#[test]
fn an_instance_main_gets_an_object() {
    let desk = Desk::new();
    let source = desk.write(
        "Main.java",
        "class Main { Runnable task = this::work; void work() { other.Ran.here(); } void main() { task.run(); } }",
    );
    let sources = [source, repository("crates/whither/tests/java/other/Ran.java")];
    java::compile(&java::home(), &sources, &desk.path("classes"));
    assert_reaches(&desk, &[], &BTreeSet::from(["Main.work".to_owned()]));
    for home in java::homes().iter().filter(|home| java::version(home) >= Some(25)) {
        assert_eq!(reached(&desk), run(&desk, home, "Main"));
    }
}

#[test]
fn what_cannot_be_followed_is_listed_and_a_log_fills_it_in() {
    let desk = Desk::new();
    let ran = ran(&desk, "Hidden");
    assert_contains(&desk.run(&["analyze", "classes"]).1, &["not followed: ", "query out unresolved"]);
    assert_eq!(reached(&desk), BTreeSet::new());
    let places = [
        "reflection java.lang.Class.forName at Hidden.java:12 in <Hidden: void main(",
        "reflection java.lang.reflect.Method.invoke at Hidden.java:14 in <Hidden: void main(",
        "native method at Hidden.java in <Hidden: void outside()>",
        "missing class junit.framework.TestCase at Hidden.java:16 in <Hidden: void main(",
    ];
    assert_contains(&desk.run(&["query", "out", "unresolved"]).0, &places);

    let log = "\u{feff}Class.forName;Hidden$Plugin;Hidden.main;12;;1\r\n\
               Constructor.newInstance;<Hidden$Plugin: void <init>()>;Hidden.main;13;isAccessible=false;1\r\n\r\n\
               Method.invoke;<Hidden$Plugin: void start()>;Hidden.main;;;\r\n";
    desk.write("refl.log", log);
    assert_reaches(&desk, &["--reflection-log", "refl.log"], &ran);
    desk.write("refl.log", format!("{log}Method.invoke;<Hidden$Plugin: void start()>\n"));
    assert_contains(&desk.refusal(&["analyze", "classes", "--reflection-log", "refl.log"]), &["refl.log:5: expected"]);
}
