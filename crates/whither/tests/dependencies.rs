//! Own code and dependencies. `dependencies/App.java` uses the library beside it, and a JVM says which of its methods run.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use whither_testkit::java;

use crate::support::expect::{check, findings, line_of};
use crate::support::small::{make_jdk, with_classes};
use crate::support::{Desk, assert_contains, repository, words};

const APP: &str = include_str!("dependencies/App.java");

/// It has `classes`, the library in `lib`, and a small `jdk`.
static BUILT: LazyLock<Desk> = LazyLock::new(|| {
    let desk = Desk::lasting("dependencies");
    let sources = ["App", "Kit"].map(|name| repository(&format!("crates/whither/tests/dependencies/{name}.java")));
    java::compile(&java::home(), &sources, &desk.path("classes"));
    std::fs::create_dir(desk.path("lib")).unwrap();
    std::fs::rename(desk.path("classes/org"), desk.path("lib/org")).unwrap();
    make_jdk(&desk, "java/lang/(Object|String|Runnable)");
    desk
});

/// Analyses the program. `LIB` and `JDK` among the options stand for their paths.
fn analysed(options: &str) -> Desk {
    let path = |name: &str| BUILT.path(&name.to_lowercase()).to_str().unwrap().to_owned();
    let word = |it: &str| if ["CLASSES", "LIB", "JDK"].contains(&it) { path(it) } else { it.to_owned() };
    let desk = Desk::new();
    desk.run(&Vec::from_iter(format!("analyze CLASSES {options}").split_whitespace().map(word)));
    desk
}

/// The marks that a JVM prints. Each is the name of a method that starts with `from`.
static RUN: LazyLock<BTreeSet<String>> = LazyLock::new(|| {
    let path = std::env::join_paths([BUILT.path("classes"), BUILT.path("lib")]).unwrap();
    let printed = java::output(java::tool(&java::home(), "java").arg("-cp").arg(path).arg("App"));
    printed.lines().map(str::to_owned).collect()
});

fn marks(desk: &Desk) -> BTreeSet<String> {
    let methods = desk.answer(&words("query out relation ReachableApplication"));
    let names = methods.iter().filter_map(|it| it.split([' ', '(']).nth(2));
    names.filter(|name| name.starts_with("from")).map(str::to_owned).collect()
}

fn held(desk: &Desk, variable: &str) -> Vec<String> {
    desk.answer(&["query", "out", "points-to", "App.main", variable])
}

fn lines_of_casts(desk: &Desk) -> Vec<u64> {
    findings(desk, &["casts"]).iter().map(|it| it["line"].as_u64().unwrap()).collect()
}

#[test]
fn summaries_of_a_dependency_run_what_a_jvm_runs() {
    let desk = analysed("--classpath LIB -a sharp");
    assert_eq!((marks(&desk), RUN.len()), (RUN.clone(), 13));
    for (variable, class) in [("boxed", "Apple"), ("answer", "Pear")] {
        let line = line_of(APP, &format!(" {variable} = "));
        assert_eq!(held(&desk, variable), [format!("App${class} at App.java:{line}")]);
    }
    assert_eq!(held(&desk, "text"), ["java.lang.String from a dependency"]);
    assert_eq!(held(&desk, "failure"), ["org.kit.Kit$Failure from a dependency"]);

    assert_eq!(lines_of_casts(&desk), [line_of(APP, "may fail")]);
    for method in ["org.kit.Kit.run", "org.kit.Kit.unused"] {
        let message = desk.refusal(&["query", "out", "callees", method]);
        assert_contains(&message, &["not analysed", "the dependencies", "--classpath", "--enter-dependencies"]);
    }
}

#[test]
fn a_missing_class_calls_what_it_is_handed() {
    for options in ["-a sharp", "--jdk JDK", "-a 1-obj --jdk JDK", "-a 2-obj+H --selective --jdk JDK"] {
        let desk = analysed(options);
        assert_eq!(marks(&desk), *RUN, "{options}");
        let answer = format!("App$Pear at App.java:{}", line_of(APP, " answer = "));
        assert!(held(&desk, "answer").contains(&answer), "{options}");
        assert_eq!(lines_of_casts(&desk), [line_of(APP, "may fail")], "{options}");
        let chain = desk.run(&words("why out reachable App.fromTemplate")).0;
        assert_contains(&chain, &[&format!("App.java:{}", line_of(APP, "new Once")), "filterOnce is called back by"]);
    }
}

#[test]
fn a_stand_in_runs_the_lambda_that_it_is_given() {
    let desk = with_classes(
        "public class Main {
            public interface Pool { void execute(Runnable task); }
            public static void start(Pool pool) { pool.execute(() -> fromTask()); }
            private static void fromTask() {}
        }",
        "lang/(Object|String|Runnable)",
    );
    for start in ["--entry Main.start", "--library"] {
        desk.run(&words(&format!("analyze classes --jdk jdk {start}")));
        assert_eq!(Vec::from_iter(marks(&desk)), ["fromTask"], "{start}");
    }
}

#[test]
fn a_dependency_has_findings_only_on_request() {
    let desk = analysed("--classpath LIB --jdk JDK");
    for name in ["casts", "dead-code", "refine-types", "leak", "escape", "mod-ref"] {
        let files =
            |words: &[&str]| BTreeSet::from_iter(findings(&desk, words).iter().map(|it| it["file"].to_string()));
        assert!(!files(&[name]).contains("\"Kit.java\""), "{name}");
        assert!(files(&[name, "--all"]).contains("\"Kit.java\""), "{name}");
    }
    assert_contains(&check(&desk, &["casts"]).1, &["App.java"]);
}
