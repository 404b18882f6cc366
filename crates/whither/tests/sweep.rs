//! The programs of `sweep/` use a wide range of the JDK. Each is run on the JVM and analysed alone, so that the evidence
//! in one cannot help another. Every method that calls `Probe.ran` must be reachable, and the argument of `Probe.saw` must
//! have an object of the class that it had in the run. A comment allows less:
//!
//! ```text
//! //: another       the analysis has some object there, but of another class of the JDK
//! //: listed [m]    the line is listed as not followed, and so the method `m` may be missed
//! ```
//!
//! `WHITHER_JDKS` may give the homes of other JDKs to try, from version 8 on, separated as in `PATH`.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::Value;
use whither_testkit::java;

use crate::support::expect::findings;
use crate::support::{Desk, qualified, repository};

/// What the JVM did and the analysis has neither found nor listed.
fn misses(program: &str, home: &Path, analysis: &str) -> Vec<String> {
    let (desk, folder) = (Desk::new(), repository("crates/whither/tests/sweep"));
    let source = folder.join(format!("{program}.java"));
    desk.write("classes/logging.properties", std::fs::read(folder.join("logging.properties")).unwrap());
    java::compile(home, &[source.clone(), folder.join("Probe.java")], &desk.path("classes"));
    let log = java::output(java::tool(home, "java").args(["-cp", "classes", program]).current_dir(desk.path("")));
    assert!(log.lines().count() > 3, "{program} printed only:\n{log}");

    desk.run(&["analyze", "classes", "--main", program, "--jdk", home.to_str().unwrap(), "-a", analysis]);
    let reachable: BTreeSet<String> =
        desk.answer(&["query", "out", "reachable"]).iter().map(|it| qualified(it)).collect();
    let seen = findings(&desk, &[folder.join("seen.dl").to_str().unwrap()]);
    let gaps: Vec<Value> =
        serde_json::from_str(&desk.run(&["query", "out", "unresolved", "--format", "json"]).0).unwrap();

    let text = std::fs::read_to_string(source).unwrap();
    let comments: Vec<&str> = text.lines().map(|line| line.split_once("//: ").map_or("", |it| it.1)).collect();
    let is_listed = |line: usize| gaps.iter().any(|gap| gap["application"] == true && gap["line"] == line);
    let is_found = |observation: &str| match observation.split(' ').collect::<Vec<_>>()[..] {
        ["ran", method] => {
            let excuse = format!("listed {}", method.rsplit('.').next().unwrap());
            reachable.contains(method) || (1..).zip(&comments).any(|(line, &it)| it == excuse && is_listed(line))
        }
        ["saw", line, class] => {
            let line: usize = line.parse().unwrap();
            let mut classes =
                seen.iter().filter(|it| it["line"] == line).flat_map(|it| it["details"].as_array().unwrap());
            match comments[line - 1] {
                "another" => classes.next().is_some(),
                "listed" if is_listed(line) => true,
                _ => classes.any(|it| it == class),
            }
        }
        _ => panic!("{program} printed `{observation}`"),
    };
    log.lines().filter(|it| !is_found(it)).map(str::to_owned).collect()
}

fn sweep(program: &str, since: u32) {
    let others = std::env::var_os("WHITHER_JDKS");
    for home in [java::home()].into_iter().chain(others.iter().flat_map(std::env::split_paths)) {
        // Some builds of Java 8 have no file that gives their version.
        if java::version(&home).unwrap_or(8).max(8) >= since {
            assert_eq!(misses(program, &home, "ci"), [""; 0], "on {}", home.display());
        } else {
            eprintln!("{program} needs Java {since}, so it is not tried on {}", home.display());
        }
    }
}

macro_rules! programs {
    ($($test:ident: $program:literal $since:literal,)*) => {
        $(#[test]
        fn $test() {
            sweep($program, $since);
        })*
    };
}

programs! {
    factories: "Factories" 8,
    failures: "Failures" 8,
    hooks: "Hooks" 8,
    mirrors: "Mirrors" 8,
    modules: "Modules" 8,
    secrets: "Secrets" 8,
    streams: "Streams" 8,
    tasks: "Tasks" 8,
    since_11: "Since11" 11,
    since_17: "Since17" 17,
    since_21: "Since21" 21,
}
