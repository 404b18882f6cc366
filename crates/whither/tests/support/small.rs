//! Java programs that are analysed without the JDK, and whose lines have labels.

use std::collections::BTreeSet;

use super::Desk;

/// A JDK of only `Object` and `String`, so that an analysis has nothing to do but the program.
pub fn desk_with(source: &str) -> Desk {
    with_classes(source, "lang/(Object|String)")
}

/// The same with what it takes to throw an exception.
pub fn desk_with_exceptions(source: &str) -> Desk {
    with_classes(source, "(lang/(Object|String|Throwable|Exception|RuntimeException)|io/Serializable)")
}

fn with_classes(source: &str, pattern: &str) -> Desk {
    let (desk, home) = (Desk::new(), whither_testkit::java::home());
    desk.compile_main(source);
    let tool = |name: &str, words: &[&str]| {
        whither_testkit::java::output(whither_testkit::java::tool(&home, name).args(words).current_dir(desk.path("")));
    };
    let image = home.join("lib/modules");
    tool(
        "jimage",
        &[
            "extract",
            "--dir",
            "all",
            "--include",
            &format!("regex:/java.base/java/{pattern}.class"),
            image.to_str().unwrap(),
        ],
    );
    desk.write("jdk/lib/rt.jar", "");
    tool("jar", &["cf", "jdk/lib/rt.jar", "-C", "all/java.base", "."]);
    desk
}

/// The labels of the lines whose objects a variable may hold. `question` follows `points-to`.
pub fn held(desk: &Desk, question: &[&str]) -> String {
    let source = desk.read("Main.java");
    let label = |site: String| {
        let line = source.lines().nth(site.rsplit_once(':').unwrap().1.parse::<usize>().unwrap() - 1).unwrap();
        line.rsplit_once("// ").unwrap().1.to_owned()
    };
    let sites = desk.answer(&[&["query", "out", "points-to"], question].concat());
    Vec::from_iter(sites.into_iter().map(label).collect::<BTreeSet<_>>()).join(" ")
}

/// The same for each of `variables`, after an analysis.
pub fn labels(desk: &Desk, options: &str, variables: &[&str]) -> Vec<String> {
    desk.run(&format!("analyze classes --jdk jdk -a {options}").split(' ').collect::<Vec<_>>());
    let of_variable = |variable: &&str| {
        let (method, name) = variable.split_once('/').unwrap_or(("Main.main", variable));
        held(desk, &[method, name])
    };
    variables.iter().map(of_variable).collect()
}
