//! Java programs that are analysed without the JDK, and whose lines have labels.

use std::collections::BTreeSet;

use whither_testkit::java;

use super::{Desk, words};

/// A JDK of only `Object` and `String`, so that an analysis has nothing to do but the program.
pub fn desk_with(source: &str) -> Desk {
    with_classes(source, "lang/(Object|String)")
}

/// The same with what it takes to throw an exception.
pub fn desk_with_exceptions(source: &str) -> Desk {
    with_classes(source, "(lang/(Object|String|Throwable|Exception|RuntimeException)|io/Serializable)")
}

/// Compiles `Main`, for a JDK of the classes below `java/` that fit a regular expression.
pub fn with_classes(source: &str, pattern: &str) -> Desk {
    let desk = Desk::new();
    desk.compile_main(source);
    make_jdk(&desk, &format!("java/{pattern}"));
    desk
}

/// Makes `jdk`, with only the classes of `java.base` that fit a regular expression, which is quick to analyse.
pub fn make_jdk(desk: &Desk, classes: &str) {
    let home = java::home();
    let tool = |name: &str| java::tool(&home, name);
    let include = format!("regex:/java.base/({classes}).class");
    let image = home.join("lib/modules");
    java::output(tool("jimage").args(["extract", "--include", &include, "--dir"]).arg(desk.path("all")).arg(image));
    let jar = desk.write("jdk/lib/rt.jar", "");
    java::output(tool("jar").arg("cf").arg(jar).arg("-C").arg(desk.path("all/java.base")).arg("."));
}

/// The labels of the lines whose objects a variable may hold. `question` follows `points-to`.
pub fn held(desk: &Desk, question: &[&str]) -> String {
    let source = desk.read("Main.java");
    let label = |site: String| {
        let (_, number) =
            site.rsplit_once(':').unwrap_or_else(|| panic!("{question:?} holds {site}, which has no line"));
        let line = source.lines().nth(number.parse::<usize>().unwrap() - 1).unwrap();
        line.rsplit_once("// ").unwrap().1.to_owned()
    };
    let sites = desk.answer(&[&["query", "out", "points-to"], question].concat());
    Vec::from_iter(sites.into_iter().map(label).collect::<BTreeSet<_>>()).join(" ")
}

/// The same for each of `variables`, after an analysis.
pub fn labels(desk: &Desk, options: &str, variables: &[&str]) -> Vec<String> {
    desk.run(&words(&format!("analyze classes --jdk jdk -a {options}")));
    let of_variable = |variable: &&str| {
        let (method, name) = variable.split_once('/').unwrap_or(("Main.main", variable));
        held(desk, &[method, name])
    };
    variables.iter().map(of_variable).collect()
}
