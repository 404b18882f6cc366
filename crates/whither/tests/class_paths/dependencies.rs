//! `--classpath`.

use whither_testkit::bytecode::zip;

use super::kit::*;
use crate::support::expect::check;
use crate::support::{Desk, assert_contains, words};

/// The places of the jars that are not the user's own.
fn listed(desk: &Desk) -> Vec<String> {
    let summary = desk.summary();
    summary["dependencies"].as_array().unwrap().iter().map(|it| it["jar"].as_str().unwrap().to_owned()).collect()
}

fn is_dependency(desk: &Desk) -> bool {
    desk.answer(&words("query out relation DependencyClass")).contains(&"Lib".to_owned())
}

#[cfg(unix)]
#[test]
fn dependencies_are_written_as_java_takes_them() {
    let desk = desk_with(&[
        under("classes", class("Main")),
        file("lib/a.jar", zip(&[class("Tool"), lib("Good")])),
        file("lib/b.jar", lib_jar("Lost")),
        under("unpacked", lib("Good")),
        file("path.txt", "lib/a.jar:lib/b.jar\r\n"),
    ]);
    assert_eq!(run_on_jvm(&desk, "-cp classes:lib/a.jar:lib/b.jar Main"), "Good");
    let forms = ["lib/a.jar:lib/b.jar", "lib/*", "lib", "@path.txt", "lib/a.jar --classpath lib/b.jar", "unpacked:lib"];
    for form in forms {
        let (reached, messages) = analyze(&desk, &format!("classes --classpath {form}"));
        assert_eq!(reached, "Good", "{form}");
        assert!(is_dependency(&desk) && listed(&desk).ends_with(&["lib/a.jar".into(), "lib/b.jar".into()]), "{form}");
        assert_eq!(messages.matches("hides").count(), 1, "{form}: {messages}");
    }
    assert_eq!(analyze(&desk, "classes --classpath lib/a.jar -a sharp").0, "", "its code is summarised");
    assert_eq!(analyze(&desk, "classes --classpath lib/a.jar -a sharp --enter-dependencies").0, "Good");
    desk.run(&["facts", "classes", "--classpath", "", "--classpath", "lib", "--jdk", "jdk", "-o", "facts"]);
    assert_eq!(desk.lines("facts/DependencyClass.facts"), ["Lib", "Tool"]);
    assert_eq!(desk.lines("facts/InputClass.facts"), ["Main"]);
}

#[test]
fn a_slip_in_the_class_path_is_reported() {
    let desk =
        desk_with(&[under("classes", class("Main")), under("build/lib", lib("Good")), file("text.jar", "hello")]);
    let refusal = |path: &str| desk.refusal(&["analyze", "classes", "--classpath", path, "--jdk", "jdk"]);
    assert_contains(&refusal("gone.jar"), &["--classpath", "gone.jar"]);
    assert_contains(&refusal("lib/*.jar"), &["--classpath", "as in lib/*"]);
    assert_contains(&refusal("text.jar"), &["text.jar", "not a jar"]);
    assert_contains(
        &analyze(&desk, "classes --classpath build").1,
        &["Lib.class", "the folder where its packages start"],
    );
    let message = desk.refusal(&words("analyze build/lib --classpath classes --main Main -a sharp --jdk jdk"));
    assert_contains(&message, &["`Main` is in the dependency classes", "--own classes"]);
}

#[test]
fn a_jar_is_a_dependency_unless_an_input_is_it_or_names_it() {
    let desk = desk_with(&[
        file("plain.jar", app("", &[])),
        file("naming.jar", app("Class-Path: lib/lib.jar", &[])),
        file("lib/lib.jar", lib_jar("Good")),
        file("facade.jar", zip(&[manifest("Class-Path: lib/lib.jar optional.jar")])),
    ]);
    for (arguments, expected) in [
        ("plain.jar lib/lib.jar --classpath lib", false),
        ("naming.jar", false),
        ("naming.jar --classpath facade.jar", false),
        ("naming.jar --classpath lib", true),
        ("plain.jar --classpath facade.jar", true),
        ("plain.jar --classpath lib --own lib", false),
    ] {
        let (reached, messages) = analyze(&desk, arguments);
        assert_eq!((&*reached, is_dependency(&desk)), ("Good", expected), "{arguments}");
        assert!(!messages.contains("optional.jar"), "{messages}");
    }
}

#[test]
fn a_damaged_class_of_a_dependency_is_an_error_only_if_it_is_needed() {
    let cut = |(name, bytes): File| (name, bytes[..40].to_vec());
    let desk = desk_with(&[
        under("classes", class("Main")),
        under("classes", class("Unused")),
        file("spare.jar", zip(&[lib("Good"), cut(class("Base"))])),
        file("needed.jar", zip(&[cut(lib("Good"))])),
    ]);
    for analysis in ["ci", "sharp"] {
        analyze(&desk, &format!("classes --classpath spare.jar -a {analysis}"));
        assert_contains(&check(&desk, &["dead-code"]).1, &["Unused: void call()"]);
        let message = desk.refusal(&words(&format!("analyze classes --classpath needed.jar -a {analysis} --jdk jdk")));
        assert_contains(&message, &["needed.jar!/Lib.class", "corrupt"]);
    }
}

#[test]
fn results_notice_a_changed_dependency_and_move_with_their_project() {
    let desk = desk_with(&[under("old/classes", class("Main")), file("old/lib/a.jar", lib_jar("Good"))]);
    let jdk = desk.path("jdk");
    let fingerprints = ["ci", "sharp"].map(|analysis| {
        let arguments = ["analyze", "classes", "--classpath", "lib/*", "-a", analysis, "--jdk", jdk.to_str().unwrap()];
        assert!(desk.command(&arguments).current_dir(desk.path("old")).output().unwrap().status.success());
        serde_json::from_str::<serde_json::Value>(&desk.read("old/out/summary.json")).unwrap()["fingerprint"].clone()
    });
    assert_eq!(fingerprints[0], fingerprints[1]);

    std::fs::rename(desk.path("old"), desk.path("new")).unwrap();
    let is_stale = || desk.run(&words("query new/out relation Root")).1.contains("earlier inputs");
    desk.write("new/lib/a.jar", zip(&[file("README", "packed again"), lib("Good")]));
    assert!(!is_stale());
    let found = desk.command(&words("check new/out reaches --method Lib.fromGood")).output().unwrap();
    assert_contains(&String::from_utf8_lossy(&found.stdout), &["Main.java", "fromGood"]);
    let descriptor = desk.write("new/classes/beans.xml", "<beans/>");
    assert!(is_stale(), "a descriptor may start more code");
    std::fs::remove_file(descriptor).unwrap();
    assert!(!is_stale());
    desk.write("new/lib/a.jar", lib_jar("Else"));
    assert!(is_stale());
}
