//! Bad Java input gets one clear message, and loses nothing.

use std::time::Duration;

use whither_testkit::java;

use crate::support::{Desk, assert_contains, refusal};

const MAIN: &str = "
public class Main {
    static class Gone { void run() {} }
    static void twice(int n) {}
    static void twice(String s) {}
    public static void main(String[] args) {
        Object a = new Object(), b = a, c = new Object();
        new Gone().run();
        twice(1);
    }
}";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.compile_main(MAIN);
    let mut jar = java::tool(&java::home(), "jar");
    java::output(jar.args(["cfe", "app.jar", "Main", "-C", "classes", "."]).current_dir(desk.path("")));
    desk
}

#[track_caller]
fn assert_one_error(message: &str, parts: &[&str]) {
    assert!(message.starts_with("error: ") && message.matches("error: ").count() == 1, "{message}");
    assert_contains(message, parts);
}

#[test]
fn damaged_inputs_are_named() {
    let desk = desk();
    let (jar, class) =
        (std::fs::read(desk.path("app.jar")).unwrap(), std::fs::read(desk.path("classes/Main.class")).unwrap());
    let mut flipped = jar.clone();
    flipped[jar.windows(10).position(|it| it == b"Main.class").unwrap() + 60] ^= 0xFF;
    let cases: [(&str, &[u8], &str); 6] = [
        ("cut.jar", &jar[..jar.len() / 2], "truncated"),
        ("empty.jar", b"", "empty"),
        ("page.jar", b"<html>404</html>", "not a jar"),
        ("flipped.jar", &flipped, "!/Main.class: this entry of the archive is damaged"),
        ("Cut.class", &class[..class.len() / 2], "corrupt"),
        ("Text.class", b"class Text {}", "CA FE BA BE"),
    ];
    for (name, bytes, cause) in cases {
        desk.write(name, bytes);
        assert_one_error(&desk.refusal(&["analyze", name]), &[name, cause]);
    }
    assert_one_error(&desk.refusal(&["analyze", "absent.jar"]), &["absent.jar"]);
    assert!(!desk.path("out").exists());
}

#[test]
fn a_wrong_main_class_lists_the_right_ones() {
    let desk = desk();
    assert_one_error(&desk.refusal(&["analyze", "app.jar", "--main", "Mian"]), &["`Mian`", "\n  Main"]);
    assert_one_error(&desk.refusal(&["analyze", "app.jar", "--main", "Main$Gone"]), &["has no", "\n  Main"]);
}

#[test]
fn a_missing_jdk_says_how_to_give_one() {
    let desk = desk();
    assert_one_error(&desk.refusal(&["analyze", "app.jar", "--jdk", "classes"]), &["classes", "no JDK"]);
    let mut command = desk.command(&["analyze", "app.jar"]);
    assert_one_error(&refusal(command.env("JAVA_HOME", "nowhere")), &["JAVA_HOME", "nowhere", "--jdk"]);
    assert_one_error(&refusal(command.env_remove("JAVA_HOME").env("PATH", "")), &["found no JDK", "--jdk"]);
}

#[test]
fn a_missing_class_and_a_future_version_are_survived_and_queries_explain_themselves() {
    let desk = desk();
    std::fs::remove_file(desk.path("classes/Main$Gone.class")).unwrap();
    let mut class = std::fs::read(desk.path("classes/Main.class")).unwrap();
    class[7] = 80;
    desk.write("classes/Main.class", class);
    assert_contains(&desk.run(&["analyze", "classes"]).1, &["Java 36", "missing classes: 1", "Main$Gone", "next: "]);
    assert_eq!(desk.summary()["missing_classes"], 1);

    assert_eq!(desk.answer(&["query", "out", "points-to", "Main.main", "b"]), ["java.lang.Object at Main.java:7"]);
    assert_eq!(desk.answer(&["query", "out", "alias", "Main.main", "a", "b"]), ["may"]);
    assert_eq!(desk.answer(&["query", "out", "alias", "Main.main", "a", "c"]), ["no"]);
    let callers = desk.run(&["query", "out", "callers", "Main.twice(int)", "--format", "json"]).0;
    assert_eq!(serde_json::from_str::<Vec<String>>(&callers).unwrap(), ["<Main: void main(java.lang.String[])>"]);
    assert_one_error(&desk.refusal(&["query", "out", "callers", "Main.twice"]), &["ambiguous", "twice(int)"]);
    assert_one_error(&desk.refusal(&["query", "out", "callers", "Main.mian"]), &["<Main: void main("]);
    assert_one_error(&desk.refusal(&["query", "out", "points-to", "Main.main", "z"]), &["`z`", "\n  args"]);
    assert_one_error(&desk.refusal(&["query", "out", "relation", "Nope"]), &["VarPointsTo"]);
    assert_one_error(&desk.refusal(&["query", "classes", "reachable"]), &["no results"]);

    let stored = std::fs::read(desk.path("out/relations.bin")).unwrap();
    desk.write("out/relations.bin", &stored[..stored.len() / 2]);
    assert_one_error(&desk.refusal(&["query", "out", "reachable"]), &["relations.bin"]);
}

/// One run is killed in the middle of its analysis, and one as soon as it starts to write.
#[test]
fn an_interrupted_run_leaves_the_previous_results_whole() {
    let desk = desk();
    desk.run(&["analyze", "app.jar"]);
    let stored = || ["out/relations.bin", "out/summary.json"].map(|name| std::fs::read(desk.path(name)).unwrap());
    let before = stored();
    desk.compile_main("public class Main { public static void main(String[] args) {} }");
    let is_writing = || desk.path("out/.whither-staging/0").exists();
    for waits_for_writing in [false, true] {
        let mut child = desk.command(&["analyze", "classes"]).spawn().unwrap();
        std::thread::sleep(Duration::from_millis(100));
        while waits_for_writing && !is_writing() && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(1));
        }
        child.kill().unwrap();
        child.wait().unwrap();
        // On a busy machine the run may get to its end first.
        let is_replaced = waits_for_writing && !is_writing();
        assert!(is_replaced || stored() == before);
        assert!(desk.answer(&["query", "out", "reachable"]).len() > 1000);
    }
}

/// The same classes as a run-time image, as jmods and as the `rt.jar` of Java 8.
#[test]
fn every_layout_of_a_jdk_gives_the_same_facts() {
    let (desk, home) = (desk(), java::home());
    let tool = |name: &str, words: &str| {
        java::output(java::tool(&home, name).args(words.split(' ')).current_dir(desk.path("")))
    };
    ["image/lib", "modular/jmods", "old/jre/lib"].iter().for_each(|it| std::fs::create_dir_all(desk.path(it)).unwrap());
    std::fs::copy(home.join("lib/modules"), desk.path("image/lib/modules")).unwrap();
    tool("jimage", "extract --dir all --include regex:/java.base/.* image/lib/modules");
    tool("jmod", "create --class-path all/java.base modular/jmods/java.base.jmod");
    std::fs::remove_file(desk.path("all/java.base/module-info.class")).unwrap();
    tool("jar", "cf0 old/jre/lib/rt.jar -C all/java.base .");
    let [image, modular, old] = ["image", "modular", "old"].map(|jdk| {
        desk.run(&["analyze", "app.jar", "--jdk", jdk]);
        desk.answer(&["query", "out", "relation", "CallEdge"])
    });
    assert!(image.len() > 1000 && image == modular && image == old);
}
