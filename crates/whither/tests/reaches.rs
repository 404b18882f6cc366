//! `check reaches` into dependencies. The programs and their library are in `reaches/`.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::sync::LazyLock;

use serde_json::Value;
use whither_testkit::bytecode::zip;
use whither_testkit::java;

use crate::support::expect::line_of;
use crate::support::{Desk, assert_contains, files, repository, words};

const PROGRAMS: &str = include_str!("reaches/Programs.java");

/// The classes of the programs, and a jar of each package.
static BUILT: LazyLock<Desk> = LazyLock::new(|| {
    let desk = Desk::lasting("reaches");
    java::compile(&java::home(), &files(&repository("crates/whither/tests/reaches"), "java"), &desk.path("classes"));
    pack(&desk, "org/codec", "codec-1.4.jar");
    pack(&desk, "org/gadget", "gadget-2.0.jar");
    desk
});

/// Moves a package from `classes` to a jar in `lib`.
fn pack(desk: &Desk, package: &str, jar: &str) {
    let folder = desk.path("classes").join(package);
    let entry = |file: std::path::PathBuf| {
        let name = file.strip_prefix(desk.path("classes")).unwrap().to_str().unwrap().replace('\\', "/");
        (name, std::fs::read(&file).unwrap())
    };
    desk.write(&format!("lib/{jar}"), zip(&Vec::from_iter(files(&folder, "class").into_iter().map(entry))));
    std::fs::remove_dir_all(folder).unwrap();
}

fn analyzed(main: &str, analysis: &str) -> Desk {
    let (desk, [classes, lib]) = (Desk::new(), ["classes", "lib"].map(|it| BUILT.path(it).display().to_string()));
    desk.run(&["analyze", &classes, "--classpath", &lib, "--main", main, "-a", analysis]);
    desk
}

struct Answers {
    findings: Vec<Value>,
    messages: String,
}

impl Answers {
    fn of(desk: &Desk, methods: &[&str]) -> Self {
        let mut command = words("check out reaches --format json --exit-zero");
        command.extend(methods.iter().flat_map(|method| ["--method", method]));
        let (out, messages) = desk.run(&command);
        Self { findings: serde_json::from_str(&out).unwrap(), messages }
    }

    /// The confidence at each line.
    fn lines(&self, method: &str) -> BTreeMap<u64, &str> {
        let findings = self.findings.iter().filter(|it| it["target"] == method);
        findings.map(|it| (it["line"].as_u64().unwrap(), it["confidence"].as_str().unwrap())).collect()
    }

    fn verdict(&self, method: &str) -> &str {
        let is_unknown = self.messages.contains(&format!("unknown: whether the application reaches {method},"));
        let is_unreached = self.messages.contains(&format!("not reached: {method}\n"));
        match (self.lines(method).into_values().min(), is_unknown, is_unreached) {
            (Some(confidence), false, false) => confidence,
            (None, true, false) => "unknown",
            (None, false, true) => "not reached",
            _ => panic!("{method} must have one answer: {}", self.messages),
        }
    }
}

#[test]
fn plain_chains_have_high_confidence_and_guesses_are_marked() {
    for analysis in ["sharp", "ci"] {
        let desk = analyzed("Dangerous", analysis);
        let answers =
            Answers::of(&desk, &["Trim.cut", "Engine.run", "Engine.boot", "Hooks.drain", "Engine.neverCalled"]);
        let plain = BTreeMap::from(["first", "second"].map(|it| (line_of(PROGRAMS, &format!("// {it}")), "high")));
        assert_eq!(answers.lines("Engine.run"), plain, "{analysis}");
        assert_eq!(answers.lines("Engine.boot"), plain, "a class's first use runs its initialiser");
        assert_eq!(answers.lines("Trim.cut"), BTreeMap::from([(line_of(PROGRAMS, "// guessed"), "low")]));
        assert_eq!(answers.verdict("Hooks.drain"), "unknown");
        assert_eq!(Answers::of(&desk, &["Driver.register"]).verdict("Driver.register"), "low");
        assert_eq!(answers.verdict("Engine.neverCalled"), "not reached");
        assert_contains(&answers.messages, &["is not followed at Codec.java:"]);

        let (first, last) = (&answers.findings[0], answers.findings.last().unwrap());
        assert_contains(first["message"].as_str().unwrap(), &["this call leads to", "codec-1.4.jar (version 1.4)"]);
        assert_eq!((&first["file"], &last["confidence"]), (&"Programs.java".into(), &"low".into()));
        assert!(!first["flow"].to_string().contains("guess"));
        assert_contains(&last["flow"].to_string(), &["a guess: this call runs <org.codec.Codec$Trim: void run()>"]);

        assert_contains(
            &desk.run(&words("why out reachable Trim.cut")).0,
            &["(a guess: its receiver is made by reflection)"],
        );
        assert!(!desk.run(&words("why out reachable Engine.run")).0.contains("guess"));
    }
}

#[test]
fn a_harmless_use_reaches_nothing_else() {
    let unused = ["Engine.run", "Unused.apply", "Trim.cut", "Hooks.drain", "Gadget.fire"];
    let answers = Answers::of(&analyzed("Harmless", "sharp"), &[&unused[..], &["Quote.apply"]].concat());
    assert_eq!(answers.verdict("Quote.apply"), "high");
    assert_eq!(unused.map(|method| answers.verdict(method)), ["not reached"; 5]);
}

#[test]
fn what_a_summary_calls_back_still_runs_when_the_dependency_is_entered() {
    let answers = Answers::of(&analyzed("Listening", "sharp"), &["Codec.audit"]);
    assert_eq!(answers.lines("Codec.audit"), BTreeMap::from([(line_of(PROGRAMS, "// listener"), "high")]));
}

#[test]
fn behind_own_reflection_and_streams_all_is_unknown() {
    for (main, place) in [("Computing", "// computed"), ("Reading", "// stream")] {
        let answers = Answers::of(&analyzed(main, "sharp"), &["Gadget.fire"]);
        assert_eq!(answers.verdict("Gadget.fire"), "unknown", "{main}");
        assert_contains(&answers.messages, &[&format!("at Programs.java:{}", line_of(PROGRAMS, place))]);
    }
}

#[test]
fn the_entered_run_is_kept_until_the_results_are_replaced() {
    const NOTE: &str = "analysing the code of the dependencies";
    let desk = Desk::new();
    desk.write("lib/codec.jar", std::fs::read(BUILT.path("lib/codec-1.4.jar")).unwrap());
    let classes = BUILT.path("classes").display().to_string();
    let analyze = |main: &str| desk.run(&["analyze", &classes, "--classpath", "lib", "--main", main, "-a", "sharp"]);
    let ask = || Answers::of(&desk, &["Engine.run"]);

    analyze("Dangerous");
    assert_eq!([ask(), ask()].map(|it| it.messages.contains(NOTE)), [true, false]);
    analyze("Harmless");
    assert_eq!(ask().verdict("Engine.run"), "not reached");

    std::fs::remove_dir_all(desk.path("lib")).unwrap();
    assert_eq!(ask().verdict("Engine.run"), "unknown");
    std::fs::remove_dir_all(desk.path("out/entered")).unwrap();
    assert_contains(
        &desk.refusal(&words("check out reaches --method Engine.run")),
        &["the dependencies are read again"],
    );
}

/// The library has 20,000 methods, on a chain of 800.
#[test]
fn what_lies_too_deep_in_large_dependencies_is_unknown() {
    let (desk, mut source) = (Desk::new(), "package org.deep; public class Deep {".to_owned());
    for class in 0..20 {
        write!(source, "public static class C{class} {{").unwrap();
        for link in 0..40 {
            let leaves = Vec::from_iter((0..24).map(|leaf| format!("leaf{link}_{leaf}()")));
            let next = if link < 39 { format!("m{}()", link + 1) } else { format!("C{}.m0()", class + 1) };
            write!(source, "public static void m{link}() {{ {}; {next}; }}", leaves.join(";")).unwrap();
            source.extend(leaves.iter().map(|leaf| format!("static void {leaf} {{}}")));
        }
        source += "}";
    }
    source += "static class C20 { static void m0() {} static void spare() {} } }";
    let main = "public class Main { public static void main(String[] args) { org.deep.Deep.C0.m0(); } }";
    java::compile(
        &java::home(),
        &[desk.write("Deep.java", source), desk.write("Main.java", main)],
        &desk.path("classes"),
    );
    pack(&desk, "org/deep", "deep.jar");
    desk.run(&words("analyze classes --classpath lib -a sharp"));

    let answers = Answers::of(&desk, &["C0.m2", "C20.m0", "C20.spare"]);
    assert_eq!(["C0.m2", "C20.m0", "C20.spare"].map(|it| answers.verdict(it)), ["high", "unknown", "not reached"]);
    assert_contains(&answers.messages, &["too large"]);
}

/// Stubs with log4j's names, which find a converter as it does: by an index that no code shows.
#[test]
fn plugins_of_log4j_are_entered() {
    let desk = Desk::new();
    let parser = "package org.apache.logging.log4j.core.pattern;
        @java.lang.annotation.Retention(java.lang.annotation.RetentionPolicy.RUNTIME) @interface ConverterKeys {}
        interface Converter { void format(); }
        @ConverterKeys class Message implements Converter {
            public static Message newInstance() { return new Message(); }
            public void format() {}
        }
        public class PatternParser {
            public static void log(String indexed) throws Exception {
                ((Converter) Class.forName(indexed).getDeclaredMethods()[0].invoke(null)).format();
            }
        }";
    let main = "public class Main { public static void main(String[] args) throws Exception {
        org.apache.logging.log4j.core.pattern.PatternParser.log(args[0]); } }";
    let sources = [desk.write("PatternParser.java", parser), desk.write("Main.java", main)];
    java::compile(&java::home(), &sources, &desk.path("classes"));
    pack(&desk, "org/apache/logging/log4j/core/pattern", "log4j-core.jar");
    desk.run(&words("analyze classes --classpath lib -a sharp"));
    assert_eq!(Answers::of(&desk, &["Message.format"]).verdict("Message.format"), "low");
}
