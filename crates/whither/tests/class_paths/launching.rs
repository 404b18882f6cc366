//! What manifests and modules start: agents and main classes.

use whither_testkit::bytecode::zip;
use whither_testkit::java;

use super::kit::*;
use crate::support::{assert_contains, words};

#[test]
fn a_launchers_agent_starts_with_its_main_class() {
    let jar = app("Launcher-Agent-Class: Agent", &[class("Agent"), class("Tool"), lib("Good")]);
    let desk = desk_with(&[file("app.jar", jar), file("broken.jar", app("Launcher-Agent-Class: Gone", &[]))]);
    assert_eq!(run_on_jvm(&desk, "-jar app.jar"), "Agentmain Good");
    // Once there is an agent, every transformer is taken to run.
    assert_eq!(analyze(&desk, "app.jar").0, "Agentmain Good Transform");
    assert_both(&desk, "-cp app.jar Tool", "app.jar --main Tool", "Tool");
    assert_contains(&analyze(&desk, "broken.jar").1, &["broken.jar", "there is no Gone.agentmain"]);
}

#[test]
fn a_jar_that_is_only_an_agent_is_started_if_the_user_names_it() {
    let desk = desk_with(&[
        file("lib/agent.jar", zip(&[manifest("Premain-Class: Agent"), class("Agent")])),
        file("app.jar", app("", &[lib("Good")])),
        file("both.jar", app("Premain-Class: Agent", &[class("Agent"), lib("Good")])),
        file("two.jar", zip(&[class("Main"), class("Tool")])),
    ]);
    assert_both(&desk, "-javaagent:lib/agent.jar -jar app.jar", "app.jar lib/agent.jar", "Good Premain Transform");
    assert_both(&desk, "-cp app.jar:lib/* Main", "app.jar:lib/*", "Good");
    assert_contains(&assert_jar(&desk, "both.jar", "Good"), &["add --entry Agent.premain"]);
    assert_contains(&desk.refusal(&words("analyze two.jar lib/agent.jar --jdk jdk")), &["no single main class"]);
}

#[test]
fn a_module_has_a_main_class() {
    let main = |name: &str| {
        let mark = format!("static void from{name}() {{ System.out.println(\"from{name}\"); }}");
        let source =
            format!("package p; class {name} {{ {mark} public static void main(String[] a) {{ from{name}(); }} }}");
        file(&format!("{name}.java"), source)
    };
    let files = [file("module-info.java", "module m {}"), main("First"), main("Second")];
    let desk = desk_with(&files);
    java::compile(&java::home(), &files.map(|file| desk.path(&file.0)), &desk.path("classes"));
    for (tool, arguments) in [
        ("jmod", "create --class-path classes --main-class p.Second m.jmod"),
        ("jmod", "extract --dir unpacked m.jmod"),
    ] {
        java::output(java::tool(&java::home(), tool).args(words(arguments)).current_dir(desk.path("")));
    }
    assert_both(&desk, "-p unpacked/classes -m m", "m.jmod", "Second");
    assert_eq!(analyze(&desk, "unpacked/classes").0, "Second");
}
