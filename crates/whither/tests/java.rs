//! The programs in `java/` state what the analysis must find, beside the line concerned:
//!
//! ```text
//! Object a = new Object();  /*a*/           a label for what this line allocates
//! //: points-to Fields.main x = a b         exactly these, among the program's own objects
//! //: points-to Fields.main x > a           at least these
//! //: callees Fields.main = A.run B.run     exactly these, among the program's own methods
//! //: unreachable A.run
//! ```
//!
//! They are analysed together, against each JDK of the machine. The JVM runs them too: every
//! method of theirs that it runs must be reachable, and each call that `Ran.here` reports must be found.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use whither_testkit::bytecode::{ClassFile, instruction};
use whither_testkit::java;

use crate::support::{Desk, files, qualified, repository, words};

/// The programs, and their results under `ci` with the default JDK.
static INSENSITIVE: LazyLock<Desk> = LazyLock::new(|| {
    let desk = Desk::lasting("insensitive");
    compile(&desk, &java::home());
    desk.run(&["analyze", "classes", "--main", "All", "-j", "3"]);
    desk
});

/// A new desk with those classes.
fn compiled() -> Desk {
    let desk = Desk::new();
    for file in walkdir::WalkDir::new(INSENSITIVE.path("classes")).into_iter().map(Result::unwrap) {
        let name = file.path().strip_prefix(INSENSITIVE.path("")).unwrap().to_str().unwrap();
        file.file_type().is_file().then(|| desk.write(name, std::fs::read(file.path()).unwrap()));
    }
    desk
}

/// `<a.B$C: void m(int)>` as `C.m`.
fn short(signature: &str) -> String {
    let (class, member) = signature.split_once(": ").unwrap();
    let name = member.split(['(', ' ']).nth(1).unwrap();
    format!("{}.{name}", class.rsplit(['<', '.', '$']).next().unwrap())
}

/// The programs that a JDK can compile.
fn programs(home: &Path) -> Vec<PathBuf> {
    let mut sources = files(&repository("crates/whither/tests/java"), "java");
    if java::version(home) >= Some(21) {
        sources.extend(files(&repository("crates/whither/tests/java/since21"), "java"));
    }
    sources
}

/// Compiles the programs, with a class `All` that runs each.
fn compile(desk: &Desk, home: &Path) {
    compile_all(desk, home, programs(home));
}

fn compile_all(desk: &Desk, home: &Path, mut sources: Vec<PathBuf>) {
    let calls: String = sources.iter().map(|it| format!("{}.main(args);", it.file_stem().unwrap().display())).collect();
    let all = format!(
        "class All {{ public static void main(String[] args) throws Throwable {{ Linked.main(args); {calls} }} }}"
    );
    sources.push(desk.write("All.java", all));
    sources.extend(files(&repository("crates/whither/tests/java/other"), "java"));
    desk.write("classes/Linked.class", linked());
    for file in ["factory.properties", "META-INF/services/Resources$Greeter"] {
        let text = std::fs::read(repository("crates/whither/tests/java/resources").join(file)).unwrap();
        desk.write(&format!("classes/{file}"), text);
    }
    java::compile(home, &sources, &desk.path("classes"));
}

/// A dynamic call and a dynamic constant with the bootstrap methods of `other.Linker`, as other languages have them.
fn linked() -> Vec<u8> {
    let mut class = ClassFile::new("Linked", "java/lang/Object");
    let start = "(Ljava/lang/invoke/MethodHandles$Lookup;Ljava/lang/String;";
    let link = format!("{start}Ljava/lang/invoke/MethodType;)Ljava/lang/invoke/CallSite;");
    let link = class.reference("other/Linker", "link", &link);
    let make = class.reference("other/Linker", "make", &format!("{start}Ljava/lang/Class;)Lother/Linker;"));
    let constant = class.dynamic(make, &[], "_", "Lother/Linker;");
    let call = class.dynamic(link, &[], "consume", "(Lother/Linker;)V");
    class.main(&[instruction(0x13, constant), instruction(0xBA, call)].concat());
    class.bytes()
}

/// What `Ran.here` prints: methods, each with its caller if that is a method of the programs.
fn observed(desk: &Desk, home: &Path) -> BTreeSet<(String, Option<String>)> {
    let log = java::output(java::tool(home, "java").arg("-cp").arg(desk.path("classes")).arg("All"));
    let is_own = |method: &&str| {
        method
            .rsplit_once('.')
            .is_some_and(|it| desk.path(&format!("classes/{}.class", it.0.replace('.', "/"))).exists())
    };
    let calls = log.lines().filter_map(|line| line.strip_prefix("ran ")?.split_once(" from "));
    // A class is initialised at no call.
    let caller = |callee: &str, caller| Some(caller).filter(is_own).filter(|_| !callee.ends_with("<clinit>"));
    let calls: BTreeSet<_> = calls.map(|it| (it.0.to_owned(), caller(it.0, it.1).map(str::to_owned))).collect();
    assert!(calls.len() > 50, "{log}");
    calls
}

/// Those of the calls that are not in the results.
fn missed(desk: &Desk, calls: &BTreeSet<(String, Option<String>)>) -> Vec<(String, Option<String>)> {
    let (methods, edges) =
        (desk.answer(&["query", "out", "reachable"]), desk.answer(&["query", "out", "relation", "CallGraph"]));
    let edges = edges.iter().filter_map(|it| it.split_once('\t')).map(|it| (qualified(it.1), Some(qualified(it.0))));
    calls.difference(&methods.iter().map(|it| (qualified(it), None)).chain(edges).collect()).cloned().collect()
}

/// The expectations that the results in `out` do not meet.
fn failures(desk: &Desk, home: &Path) -> Vec<String> {
    let application: BTreeSet<String> = desk.answer(&["query", "out", "relation", "Application"]).into_iter().collect();
    let mut failures = Vec::new();
    for path in programs(home) {
        let (text, file) = (std::fs::read_to_string(&path).unwrap(), path.file_name().unwrap().to_str().unwrap());
        let label = |site: &str| {
            let line: usize = site.split_once(&format!(" at {file}:"))?.1.parse().unwrap();
            let label = text.lines().nth(line - 1)?.split_once("/*").and_then(|it| it.1.split_once("*/"));
            Some(label.map_or(format!("line {line}"), |it| it.0.to_owned()))
        };
        let expectations =
            (1..).zip(text.lines()).filter_map(|(number, line)| Some((number, line.split_once("//: ")?.1)));
        assert!(expectations.clone().count() > 0, "{file} expects nothing");
        for (number, expectation) in expectations {
            let words: Vec<&str> = expectation.split_whitespace().collect();
            let (question, wanted) = words.split_at(words.iter().position(|it| ["=", ">"].contains(it)).unwrap_or(2));
            let found: BTreeSet<String> = match question {
                ["points-to", ..] => {
                    desk.answer(&[&["query", "out"], question].concat()).iter().filter_map(|it| label(it)).collect()
                }
                ["callees", method] => {
                    let callees = desk.answer(&["query", "out", "callees", method]);
                    callees.iter().filter(|it| application.contains(*it)).map(|it| short(it)).collect()
                }
                ["unreachable", method] => {
                    let note = desk.run(&["query", "out", "callers", method]).1;
                    (!note.contains("is not reachable")).then(|| method.to_string()).into_iter().collect()
                }
                _ => panic!("{file}:{number}: unknown expectation"),
            };
            let listed: BTreeSet<String> = wanted.iter().skip(1).map(|it| it.to_string()).collect();
            if if wanted.first() == Some(&">") { !found.is_superset(&listed) } else { found != listed } {
                failures.push(format!("{file}:{number}: {expectation}, but found {found:?}"));
            }
        }
    }
    failures
}

/// The programs' methods that a JVM runs, as `C.m`.
fn executed(desk: &Desk, home: &Path) -> BTreeSet<String> {
    let tracer = repository("crates/whither/tests/tracer/Tracer.java");
    let log = java::output(java::tool(home, "java").arg(tracer).args(["classes", "All"]).current_dir(desk.path("")));
    let short = |(class, name): (&str, &str)| format!("{}.{name}", class.rsplit(['.', '$']).next().unwrap());
    let executed: BTreeSet<String> = log.lines().filter_map(|line| line.rsplit_once('.')).map(short).collect();
    assert!(executed.len() > 60, "the JVM ran only {executed:?}");
    executed
}

#[test]
fn programs_get_what_they_expect_on_every_jdk() {
    for home in java::homes() {
        let other = (home != java::home()).then(Desk::new).inspect(|desk| {
            compile(desk, &home);
            desk.run(&["analyze", "classes", "--main", "All", "--jdk", home.to_str().unwrap()]);
        });
        let desk = other.as_ref().unwrap_or_else(|| &INSENSITIVE);
        assert_eq!(failures(desk, &home).join("\n"), "", "on {}", home.display());
        assert_eq!(missed(desk, &observed(desk, &home)), [], "on {}", home.display());
        let reachable = desk.answer(&["query", "out", "reachable"]).iter().map(|it| short(it)).collect();
        let executed = executed(desk, &home);
        assert_eq!(executed.difference(&reachable).collect::<Vec<_>>(), [""; 0], "these ran but are not reachable");
        let callees = desk.answer(&["query", "out", "callees", "Startup.main"]);
        assert!(callees.contains(&"<java.io.PrintStream: void println(java.lang.String)>".to_owned()), "{callees:?}");
    }
}

#[test]
fn programs_get_what_they_expect_from_sharp_on_every_jdk() {
    for home in java::homes() {
        let desk = Desk::new();
        // `ci` misses some of what those of `sharp/` run.
        let more = files(&repository("crates/whither/tests/java/sharp"), "java");
        compile_all(&desk, &home, [programs(&home), more].concat());
        desk.run(&["analyze", "classes", "--main", "All", "-a", "sharp", "--jdk", home.to_str().unwrap()]);
        assert_eq!(failures(&desk, &home).join("\n"), "", "on {}", home.display());
        assert_eq!(missed(&desk, &observed(&desk, &home)), [], "on {}", home.display());
        let reachable = desk.answer(&["query", "out", "reachable"]).iter().map(|it| short(it)).collect();
        let executed = executed(&desk, &home);
        assert_eq!(executed.difference(&reachable).collect::<Vec<_>>(), [""; 0], "these ran but are not reachable");
    }
}

/// For Java 8, `javac` reaches private members through accessors and joins strings with builders.
#[test]
fn calls_that_ran_are_found_as_java_8() {
    let (desk, home) = (compiled(), java::home());
    let mut sources = files(&repository("crates/whither/tests/java"), "java");
    sources.retain(|path| !path.ends_with("Language.java"));
    let mut javac = java::tool(&home, "javac");
    javac
        .args(["-g", "-source", "8", "-target", "8", "-encoding", "UTF-8", "-cp", "classes", "-d", "classes"])
        .args(sources);
    java::output(javac.current_dir(desk.path("")));
    let calls = observed(&desk, &home);
    for analysis in ["sharp", "ci"] {
        desk.run(&["analyze", "classes", "--main", "All", "-a", analysis]);
        assert_eq!(missed(&desk, &calls), [], "{analysis}");
    }
}

/// Every feature of Java works from the same rules under each flavour and representation.
#[test]
fn programs_get_what_they_expect_with_contexts() {
    let (desk, home) = (compiled(), java::home());
    let call_edges = |desk: &Desk| BTreeSet::from_iter(desk.answer(&["query", "out", "relation", "CallEdge"]));
    let (insensitive, executed) = (call_edges(&INSENSITIVE), executed(&desk, &home));
    let calls = observed(&desk, &home);
    for options in ["1-call --contexts transformer", "1-obj", "2-type+H --selective"] {
        desk.run(&words(&format!("analyze classes --main All -a {options}")));
        let edges = call_edges(&desk);
        assert!(edges.is_subset(&insensitive) && edges.len() < insensitive.len(), "{options}");
        assert_eq!(failures(&desk, &home).join("\n"), "", "{options}");
        assert_eq!(missed(&desk, &calls), [], "{options}");
        let reachable = desk.answer(&["query", "out", "reachable"]).iter().map(|it| short(it)).collect();
        assert!(executed.is_subset(&reachable), "{options}");
    }
}

/// Cloning sees each feature of Java only as the statements that `ci` has made of it. With one context for
/// all paths it must therefore find just what `ci` does.
#[test]
fn programs_get_what_they_expect_from_cloning() {
    let (desk, home) = (compiled(), java::home());
    let facts = |desk: &Desk| {
        (desk.summary()["var_points_to"].as_u64(), desk.answer(&["query", "out", "relation", "StaticPointsTo"]))
    };
    let analyze = |options: &str| {
        desk.run(&words(&format!("analyze classes --main All -a {options}")));
        facts(&desk)
    };
    let (insensitive, merged) = (facts(&INSENSITIVE), analyze("cloning --context-bits 0"));
    assert!(merged == insensitive, "{:?} facts against {:?}", merged.0, insensitive.0);
    assert!(analyze("cloning").0 < insensitive.0);
    assert_eq!(failures(&desk, &home).join("\n"), "");
}

/// The exported rules on the exported facts, with nothing on demand, give what `analyze` gives, and
/// so does any number of threads.
#[test]
fn exported_rules_and_facts_give_the_same_results() {
    let desk = compiled();
    desk.run(&["analyze", "classes", "--main", "All", "-j", "1"]);
    desk.run(&["facts", "classes", "--main", "All", "--reachable", "-o", "facts"]);
    let rules = desk
        .run(&["rules", "ci"])
        .0
        .replace(".output VarPointsTo", ".printsize VarPointsTo")
        .replace(".output FieldPointsTo", "");
    desk.write("ci.dl", rules);
    let sizes = desk.run(&["run", "ci.dl", "-F", "facts", "-D", "plain"]).0;
    assert_eq!(sizes, format!("VarPointsTo\t{}\n", desk.summary()["var_points_to"]));
    for relation in ["Reachable", "CallEdge", "StaticPointsTo", "MayFailCast"] {
        let [mut stored, mut serial] =
            [&*INSENSITIVE, &desk].map(|it| it.answer(&["query", "out", "relation", relation]));
        assert!(stored.len() > 100 && stored == serial, "{relation} depends on the number of threads");
        stored.sort();
        serial = desk.lines(&format!("plain/{relation}.csv"));
        assert!(stored == serial, "{relation} differs");
    }
}

/// As `java.lang.invoke.LambdaMetafactory` specifies: unboxing, and then a widening.
#[test]
fn a_method_reference_unboxes_a_character_to_pass_an_int() {
    let desk = crate::support::small::with_classes(
        "public class Main { interface Sink<T> { void accept(T it); } static void take(int code) {}
            public static void main(String[] args) { Sink<Character> sink = Main::take; sink.accept(new Character('a')); } }",
        "lang/(Object|String|Character|Number)",
    );
    desk.run(&words("analyze classes --jdk jdk"));
    assert!(
        desk.answer(&["query", "out", "reachable"]).contains(&"<java.lang.Character: char charValue()>".to_owned())
    );
}
