//! The Java interface of the library, on a program whose answers are plain from its source.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use whither::java::{Alias, Analysis, Check, Comparison, Method, Must, Results};
use whither::{Cancellation, ColumnKind, Control, Error, ErrorKind, Reason, Value, WarningKind};

use crate::support::small::desk_with;
use crate::support::{Desk, assert_contains, words};

const SOURCE: &str = "
public class Main {
    static class Cat { void speak() {} }
    static class Lion extends Cat { void speak() {} }
    static native void unknown();
    static void idle() {}
    static Object same(Object it) { return it; }
    public static void main(String[] args) {
        Object cat = same(new Cat());
        Object lion = same(new Lion());
        Object copy = cat, nothing = null;
        ((Lion) lion).speak();
        copy = new Main();
        unknown();
    }
}";

fn analysis(desk: &Desk) -> Analysis {
    Analysis::new([desk.path("classes")]).jdk(desk.path("jdk"))
}

fn names(methods: impl IntoIterator<Item = Method>) -> Vec<String> {
    methods.into_iter().map(|it| format!("{}.{}", it.class(), it.name())).collect()
}

#[test]
fn questions_have_typed_answers() -> Result<(), Error> {
    let desk = desk_with(SOURCE);
    let results = analysis(&desk).must(Must::default()).run(desk.path("out"))?;
    assert_eq!(results.summary()?.main.unwrap().name(), "main");
    let callees =
        ["Main$Cat.<init>", "Main$Lion.<init>", "Main$Lion.speak", "Main.same", "Main.<init>", "Main.unknown"];
    assert_eq!(names(results.callees("Main.main")?), callees);
    assert_eq!(names(results.callers("Lion.speak")?), ["Main.main"]);
    assert_eq!(results.reachable()?.len() as u64, results.summary()?.reachable_methods);
    assert!(results.call_graph()?.iter().any(|it| it.callee.name() == "speak" && it.line == Some(12)));

    let lines = |objects: &[whither::java::Object]| Vec::from_iter(objects.iter().map(|it| it.line.unwrap()));
    assert_eq!(lines(&results.points_to("Main.same", "it")?), [9, 10]);
    assert_eq!(lines(&results.points_to_at("Main.main", "copy", 13)?), [13]);
    assert_eq!(*results.alias("Main.main", "cat", "copy", Some(11))?, Alias::Must);
    let native = results.unresolved()?.into_iter().find(|gap| gap.kind == "native").unwrap();
    assert_eq!((native.is_application, native.method.unwrap().name()), (true, "unknown"));

    let chains = results.why_points_to("Main.same", "it", Some("Lion"), 3)?;
    assert_eq!(Vec::from_iter(chains[0].steps.iter().map(|it| it.kind)), ["allocation", "argument", "held"]);
    assert_eq!(chains[0].proof.steps[0].reason, Reason::Rule);
    assert_eq!(results.why_reachable("Lion.speak")?.steps.last().unwrap().lines, [12]);
    assert_eq!(results.why_calls("Main.main", "Lion.speak")?.len(), 2);
    assert_eq!(results.why_not_reachable("Main.idle")?[0].kind, "no-caller");
    assert_eq!(results.why_empty("Main.main", "nothing")?[0].place.line, Some(11));

    let casts = results.check(Check::new("casts").method("Main.main"))?;
    assert_eq!(Vec::from_iter(casts.findings.iter().map(|it| it.place.line)), [Some(12)]);
    assert_eq!(Vec::from_iter(casts.findings[0].details()), ["Main$Cat"]);

    let precise = analysis(&desk).named("1-call").run(desk.path("call"))?;
    assert_eq!(precise.points_to_in_contexts("Main.same", "it", None)?.len(), 2);
    assert_eq!(results.diff(&precise, &Comparison::default())?.findings.removed, casts.findings);
    let cloned = analysis(&desk).named("cloning").run(desk.path("cloned"))?;
    assert_eq!(lines(&cloned.points_to_on_path(&["Main.main:10"], "Main.same", "it", None)?), [10]);
    Ok(())
}

#[test]
fn the_command_and_the_library_open_the_same_results() -> Result<(), Error> {
    let desk = desk_with(SOURCE);
    analysis(&desk).run(desk.path("own"))?;
    desk.run(&words("analyze classes --jdk jdk"));
    assert!(desk.assert_same_results("own", "out") > 0);

    let results = Results::open(desk.path("out"))?;
    assert!(results.relations().contains(&"FirstLine".to_owned()));
    let table = results.relation("FirstLine")?;
    assert_eq!(Vec::from_iter(table.columns().iter().map(|it| it.kind)), [ColumnKind::Symbol, ColumnKind::Number]);
    let line = |tuple: Vec<Value>| match &tuple[..] {
        [Value::Symbol(method), Value::Number(line)] => format!("{method}\t{line}"),
        other => panic!("{other:?}"),
    };
    assert_eq!(Vec::from_iter(table.tuples().map(line)), desk.answer(&words("query out relation FirstLine")));
    let distinct = [0, 1].map(|column| Vec::from_iter(table.distinct(column)));
    let decoded =
        table.ranks().map(|ranks| vec![distinct[0][ranks[0] as usize].clone(), distinct[1][ranks[1] as usize].clone()]);
    assert!(decoded.eq(table.tuples()));
    Ok(())
}

#[test]
fn warnings_are_values_and_errors_have_kinds() -> Result<(), Error> {
    let desk = desk_with(SOURCE);
    let results = analysis(&desk).run(desk.path("out"))?;
    let kinds = |warnings: &[whither::Warning]| Vec::from_iter(warnings.iter().map(|it| it.kind));
    assert_eq!(kinds(&results.callers("Main.idle")?.warnings), [WarningKind::NotReachable, WarningKind::NotFollowed]);
    assert_eq!(kinds(&results.callers("Main.same")?.warnings), []);
    assert_eq!(kinds(&results.check("casts")?.warnings), [WarningKind::Caveat]);

    let unknown = results.callees("Main.mian").unwrap_err();
    assert_eq!(unknown.kind(), ErrorKind::Other);
    assert_contains(&unknown.to_string(), &["the nearest are", "void main("]);
    let faulty = analysis(&desk).rules(desk.write("own.dl", "Live(m) :- Nothing(m).")).run(desk.path("out"));
    assert_eq!(faulty.err().map(|it| it.kind()), Some(ErrorKind::Program));

    assert_eq!(kinds(&Results::open(desk.path("out"))?.warnings), []);
    desk.compile_main(&SOURCE.replace("unknown();\n    }", "}"));
    assert_eq!(kinds(&Results::open(desk.path("out"))?.warnings), [WarningKind::Stale]);
    Ok(())
}

#[test]
fn a_cancelled_analysis_leaves_earlier_results() -> Result<(), Error> {
    let desk = desk_with(SOURCE);
    analysis(&desk).run(desk.path("out"))?;
    let before = desk.read("out/summary.json");

    let (cancellation, methods) = (Cancellation::new(), Arc::new(AtomicU64::new(0)));
    let (switch, seen) = (cancellation.clone(), methods.clone());
    let control = Control::new().threads(1).cancellation(cancellation).on_progress(move |progress| {
        let (noun, count) = &progress.counts[0];
        assert_eq!(noun, "methods");
        if *count > 0 {
            seen.store(*count, Relaxed);
            switch.cancel();
        }
    });
    let endless = desk.write("own.dl", ".decl n(x: number) .output n  n(0) :- Root(_).  n(x + 1) :- n(x).");
    let cancelled = analysis(&desk).rules(endless).control(control.clone()).run(desk.path("out"));
    assert_eq!(cancelled.err().map(|it| it.kind()), Some(ErrorKind::Cancelled));
    assert!(methods.load(Relaxed) > 0);
    assert_eq!(desk.read("out/summary.json"), before);

    let results = Results::open(desk.path("out"))?;
    assert_eq!(results.with_control(control).check("casts").unwrap_err().kind(), ErrorKind::Cancelled);
    assert_eq!(results.check("casts")?.findings.len(), 1);
    Ok(())
}

#[test]
fn an_input_that_gets_no_facts_has_a_warning() -> Result<(), Error> {
    let mut database = whither::Database::from_text(".decl given, forgotten(x: number) .input given, forgotten")?;
    database.insert("given", &[1.into()])?;
    let results = database.run()?;
    let [warning] = results.warnings() else { panic!("{:?}", results.warnings()) };
    assert_contains(&warning.message, &["`forgotten` has an `.input`"]);
    Ok(())
}
