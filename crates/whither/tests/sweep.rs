//! The programs of `sweep/` use a wide range of the JDK. Each is run on the JVM and analysed alone, so that the evidence
//! in one cannot help another. Every method that calls `Probe.ran` must be reachable, and the argument of `Probe.saw` must
//! have an object of the class that it had in the run. A comment allows less:
//!
//! ```text
//! //: another       the analysis has some object there, but of another class of the JDK
//! //: listed [m]    the line is listed as not followed, and so the method `m` may be missed
//! ```
//!
//! Under `sharp` an object of the JDK has the class that a signature declares, so any object may stand for it. In return,
//! no call of `Probe.never` is reachable, and a line with `//: exactly` has only the classes of the run.
//!
//! `WHITHER_JDKS` may give the homes of other JDKs to try, from version 8 on, separated as in `PATH`.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::Value;
use whither_testkit::java;

use crate::support::expect::findings;
use crate::support::{Desk, qualified, repository};

const FOLDER: &str = "crates/whither/tests/sweep";

/// A program, and what it printed.
struct Run<'a> {
    desk: Desk,
    home: &'a Path,
    main: String,
    source: String,
    log: String,
}

impl<'a> Run<'a> {
    /// `main` is the class that has the name of the file, or one within it.
    fn new(main: &str, home: &'a Path) -> Self {
        let (desk, folder) = (Desk::new(), repository(FOLDER));
        let file = folder.join(format!("{}.java", main.split('$').next().unwrap()));
        desk.write("classes/logging.properties", std::fs::read(folder.join("logging.properties")).unwrap());
        java::compile(home, &[file.clone(), folder.join("Probe.java")], &desk.path("classes"));
        let source = std::fs::read_to_string(file).unwrap();
        let mut run = Self { desk, home, main: String::new(), source, log: String::new() };
        run.start(main);
        run
    }

    fn start(&mut self, main: &str) {
        let mut java = java::tool(self.home, "java");
        self.log = java::output(java.args(["-cp", "classes", main]).current_dir(self.desk.path("")));
        self.main = main.to_owned();
        assert!(self.log.lines().count() > if main.contains('$') { 0 } else { 3 }, "{main} printed:\n{}", self.log);
    }

    fn is_own(&self, class: &str) -> bool {
        let class = class.split("$$Lambda").next().unwrap();
        self.desk.path(&format!("classes/{}.class", class.trim_end_matches("[]"))).exists()
    }

    /// What the JVM did and the analysis has neither found nor listed, and what the analysis must not have found.
    fn faults(&self, analysis: &str) -> Vec<String> {
        let (desk, is_sharp) = (&self.desk, analysis == "sharp");
        desk.run(&["analyze", "classes", "--main", &self.main, "--jdk", self.home.to_str().unwrap(), "-a", analysis]);
        let reachable: BTreeSet<String> =
            desk.answer(&["query", "out", "reachable"]).iter().map(|it| qualified(it)).collect();
        let seen = findings(desk, &[repository(FOLDER).join("seen.dl").to_str().unwrap()]);
        let gaps: Vec<Value> =
            serde_json::from_str(&desk.run(&["query", "out", "unresolved", "--format", "json"]).0).unwrap();

        let comments = Vec::from_iter(self.source.lines().map(|line| line.split_once("//: ").map_or("", |it| it.1)));
        let is_listed = |line: usize| gaps.iter().any(|gap| gap["application"] == true && gap["line"] == line);
        let classes = |line: usize| {
            let details = seen.iter().filter(|it| it["line"] == line).flat_map(|it| it["details"].as_array().unwrap());
            Vec::from_iter(details.map(|it| it.as_str().unwrap()))
        };
        let is_found = |observation: &str| match observation.split(' ').collect::<Vec<_>>()[..] {
            ["ran", method] => {
                let excuse = format!("listed {}", method.rsplit('.').next().unwrap());
                reachable.contains(method) || (1..).zip(&comments).any(|(line, &it)| it == excuse && is_listed(line))
            }
            ["saw", line, class] => {
                let line: usize = line.parse().unwrap();
                match comments[line - 1] {
                    "another" => !classes(line).is_empty(),
                    "listed" if is_listed(line) => true,
                    "" | "listed" if is_sharp && !self.is_own(class) => !classes(line).is_empty(),
                    _ => classes(line).contains(&class),
                }
            }
            _ => panic!("{} printed `{observation}`", self.main),
        };
        let mut faults = Vec::from_iter(self.log.lines().filter(|it| !is_found(it)).map(|it| format!("missed: {it}")));
        if is_sharp {
            let exact = (1..).zip(&comments).filter(|it| *it.1 == "exactly").map(|it| it.0);
            let allowed = exact.flat_map(|line| classes(line).into_iter().map(move |it| format!("saw {line} {it}")));
            faults
                .extend(allowed.filter(|it| !self.log.lines().any(|line| line == it)).map(|it| format!("extra: {it}")));
            let ill_typed = findings(desk, &[repository(FOLDER).join("typed.dl").to_str().unwrap()]);
            faults.extend(ill_typed.iter().map(|it| format!("ill-typed: {it}")));
            faults.extend(reachable.get("Probe.never").map(|it| format!("extra: {it}")));
        }
        faults
    }

    fn assert_agrees_with(&self, analysis: &str) {
        assert_eq!(self.faults(analysis), [""; 0], "{} under {analysis}, on {}", self.main, self.home.display());
    }
}

/// `sharp` is quick enough to try on every JDK of the machine.
fn sweep(program: &str, since: u32, analyses: &[&str]) {
    let others = std::env::var_os("WHITHER_JDKS");
    let chosen = Vec::from_iter([java::home()].into_iter().chain(others.iter().flat_map(std::env::split_paths)));
    for home in BTreeSet::from_iter(chosen.iter().cloned().chain(java::homes())) {
        // Some builds of Java 8 have no file that gives their version.
        if java::version(&home).unwrap_or(8).max(8) < since {
            eprintln!("{program} needs Java {since}, so it is not tried on {}", home.display());
            continue;
        }
        let run = Run::new(program, &home);
        for analysis in analyses.iter().filter(|&&it| it == "sharp" || chosen.contains(&home)) {
            run.assert_agrees_with(analysis);
        }
    }
}

macro_rules! programs {
    ($analyses:expr; $($test:ident: $program:literal $since:literal,)*) => {
        $(#[test]
        fn $test() {
            sweep($program, $since, &$analyses);
        })*
    };
}

programs! {
    ["sharp", "ci"];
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

programs! {
    ["sharp"];
    sharp_constants: "Constants" 17,
    sharp_overrides: "Overrides" 17,
    sharp_passages: "Passages" 17,
    sharp_tests: "Tests" 17,
}

#[test]
fn sharp_settings() {
    let home = java::home();
    let mut run = Run::new("Settings$ByField", &home);
    let names = run.source.lines().filter_map(|line| line.strip_prefix("    static class ")?.split(' ').next());
    let mains = Vec::from_iter(names.map(|name| format!("Settings${name}")));
    assert!(mains.len() > 5);
    for main in &mains {
        run.start(main);
        run.assert_agrees_with("sharp");
    }
}
