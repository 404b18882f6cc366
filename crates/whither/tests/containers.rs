//! What containers run. The programs of `containers/` state it as the frameworks' documentation does: a method that the
//! container comes to call has `runs()`, and one that it does not has `never()`.

use std::path::PathBuf;

use whither_testkit::java;

use crate::support::expect::{assert_exactly, check, findings};
use crate::support::{Desk, assert_contains, qualified, repository, small, words};

const EXPECT: &str = "package app; public class Expect { static void runs() {} static void never() {} }";

fn program(name: &str) -> PathBuf {
    repository("crates/whither/tests/containers").join(name)
}

/// Compiles a program into `classes`, and the frameworks' types that it needs into `lib`.
fn compiled(name: &str) -> (Desk, String) {
    let (desk, path) = (Desk::new(), program(&format!("{name}.java")));
    let source = std::fs::read_to_string(&path).unwrap();
    let mut files = vec![path, desk.write("src/Expect.java", EXPECT)];
    let stubs = std::fs::read_to_string(program("frameworks.txt")).unwrap();
    for (name, declaration) in stubs.lines().filter(|it| !it.starts_with('#')).filter_map(|it| it.split_once(' ')) {
        let (package, simple) = name.rsplit_once('.').unwrap();
        let kept = "@java.lang.annotation.Retention(java.lang.annotation.RetentionPolicy.RUNTIME) @interface";
        let declaration = declaration.trim().replacen("@interface", kept, 1).replace('%', simple);
        files.push(
            desk.write(&format!("src/{package}/{simple}.java"), format!("package {package}; public {declaration}")),
        );
    }
    java::compile(&java::home(), &files, &desk.path("lib"));
    std::fs::create_dir(desk.path("classes")).unwrap();
    std::fs::rename(desk.path("lib/app"), desk.path("classes/app")).unwrap();
    (desk, source)
}

fn web_application() -> (Desk, String) {
    let (desk, source) = compiled("Jakarta");
    for file in ["web.xml", "beans.xml", "tags.tld"] {
        desk.write(&format!("classes/WEB-INF/{file}"), std::fs::read(program(file)).unwrap());
    }
    (desk, source)
}

/// Exactly the methods with `runs()` are reached. It returns the warnings.
#[track_caller]
fn assert_runs(desk: &Desk, source: &str, options: &str) -> String {
    let (_, warnings) = desk.run(&words(&format!("analyze classes {options}")));
    let reachable = desk.answer(&words("query out reachable"));
    if reachable.iter().any(|it| it.contains("app.Expect: void never()")) {
        panic!("{options}: these are reached: {:?}", desk.answer(&words("query out callers Expect.never")));
    }
    let reached = desk.answer(&words("query out callers Expect.runs"));
    assert_eq!(reached.len(), source.matches("runs();").count(), "{options}: {}", check(desk, &["dead-code"]).1);
    warnings
}

fn points_to(desk: &Desk, method: &str, variable: &str) -> Vec<String> {
    desk.answer(&["query", "out", "points-to", method, variable])
}

#[test]
fn spring_runs_its_beans_with_and_without_its_jars() {
    let (desk, source) = compiled("Boot");
    desk.write("classes/META-INF/spring/a.AutoConfiguration.imports", "# Ours.\r\napp.Listed\r\n");
    desk.write("classes/templates/order.html", "<p th:text=\"${order.total(2)}\">");
    // The last has the framework among the inputs.
    for options in ["-a sharp --classpath lib", "lib -a sharp", "-a sharp"] {
        assert_runs(&desk, &source, options);
        assert_exactly(&findings(&desk, &["taint"]), &source);
        assert_eq!(findings(&desk, &["casts"]), [""; 0], "{options}");
        let roots = desk.answer(&words("query out relation Root"));
        assert_eq!(Vec::from_iter(roots.iter().filter(|it| it.starts_with("<org.springframework."))), [""; 0]);
    }
    let bean = |class: &str| format!("app.{class} from the container");
    assert_eq!(points_to(&desk, "Wired.<init>", "usual"), [bean("Card")]);
    assert_eq!(points_to(&desk, "Wired.<init>", "asked"), [bean("Cash")]);
    assert_eq!(points_to(&desk, "Wired.<init>", "printer"), [bean("Printer")]);
    // A bean with a profile may be absent, so it hides no other.
    assert_eq!(points_to(&desk, "Wired.<init>", "clock"), [bean("FixedClock"), bean("WallClock")]);
}

#[test]
fn jakarta_runs_its_components_with_and_without_its_jars() {
    let (desk, source) = web_application();
    for options in ["-a sharp --classpath lib", "-a sharp"] {
        let warnings = assert_runs(&desk, &source, options);
        assert_contains(
            &warnings,
            &["app.Gone in WEB-INF/web.xml", "void tick()> with @org.unknown.Every", "app.Stranger"],
        );
        assert_exactly(&findings(&desk, &["taint"]), &source);
    }
}

#[test]
fn each_analysis_and_engine_runs_the_same_components() {
    let (desk, source) = web_application();
    small::make_jdk(
        &desk,
        "java/(lang/(Object|String|Iterable)|util/(List|Collection|ArrayList|Abstract(List|Collection)|Objects))",
    );
    for options in ["-a ci --classpath lib", "-a 2-obj+H", "-a cloning", "--must", "--engine dataflow"] {
        assert_runs(&desk, &source, &format!("--jdk jdk {options}"));
    }
}

#[test]
fn a_main_starts_only_what_it_registers_or_hands_over() {
    let (desk, source) = compiled("Embedded");
    for options in ["--main app.Embedded -a sharp --classpath lib", "--main app.Embedded -a sharp"] {
        assert_contains(&assert_runs(&desk, &source, options), &["not analysed", "app.Forgotten"]);
    }
}

#[test]
fn a_library_bean_is_a_real_object_where_its_code_is_analysed() {
    let (desk, _) = compiled("Boot");
    desk.run(&words("analyze classes -a sharp --classpath lib --enter-dependencies"));
    assert_eq!(points_to(&desk, "Orders.<init>", "mailer"), ["org.library.Mailer from the container"]);
    let callees = desk.answer(&words("query out callees Mailer.send"));
    assert_eq!(Vec::from_iter(callees.iter().map(|it| qualified(it))), ["org.library.Wire.write"]);
}

#[test]
fn a_users_models_start_another_framework() {
    let (desk, _) = compiled("Jakarta");
    let is_reached = |options: &str| {
        desk.run(&words(&format!("analyze classes -a sharp {options}")));
        desk.answer(&words("query out reachable")).iter().any(|it| it.contains("void tick()"))
    };
    desk.write("own.models", "\u{feff}# Ours.\r\ncomponent app.Unknown\r\ncalled @org.unknown.{Every, Once}\r\n");
    assert!(!is_reached("") && is_reached("--models own.models"));

    let faults = [
        ("handler", "expected methods or annotations"),
        ("primary a.B", "expected annotations"),
        ("serializes @a.B", "expected methods"),
        ("holder a.*", "expected `holder TYPES METHOD`"),
        ("handler @a.B+", "only the annotation of a class"),
        ("compnent a.B", "starts no entry about a container"),
    ];
    for (line, cause) in faults {
        desk.write("own.models", format!("\n{line}\n"));
        assert_contains(&desk.refusal(&words("analyze classes --models own.models")), &["own.models:2", cause]);
    }
}

#[test]
fn a_descriptor_is_read_however_it_is_saved_or_else_reported() {
    let (desk, _) = compiled("Jakarta");
    let text = std::fs::read_to_string(program("beans.xml")).unwrap();
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    desk.write("classes/beans.xml", Vec::from_iter(windows.encode_utf16().flat_map(u16::to_le_bytes)));
    desk.write("classes/deep.xml", "<beans>".repeat(200_000) + &"</beans>".repeat(200_000));
    desk.write("classes/WEB-INF/web.xml", "<web-app>\n<servlet></web-app>");
    let (_, warnings) = desk.run(&words("analyze classes -a sharp"));
    assert_contains(&warnings, &["2 unreadable descriptors", "WEB-INF/web.xml", "2:"]);
    assert_eq!(points_to(&desk, "Depot.setSpare", "spare"), ["app.Van from the container"]);
}
