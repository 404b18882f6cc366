//! Where classes lie in archives and folders, and where they lie in a JDK.

use whither_testkit::bytecode::zip;

use super::kit::*;
use crate::support::{assert_contains, words};

#[test]
fn a_misplaced_class_hides_nothing() {
    let desk = desk_with(&[
        file("within.jar", app("", &[under("Backup", lib("Lost")), lib("Good")])),
        file("before.jar", app("", &[file("Copy.class", lib("Lost").1)])),
        file("lib.jar", lib_jar("Good")),
        under("classes", class("Main")),
        under("classes/Backup", lib("Lost")),
    ]);
    assert_contains(&assert_jar(&desk, "within.jar", "Good"), &["Backup/Lib.class", "not where their names say"]);
    assert_both(&desk, "-cp before.jar:lib.jar Main", "before.jar lib.jar", "Good");
    assert_both(&desk, "-cp classes:lib.jar Main", "classes lib.jar", "Good");
}

#[test]
fn a_misplaced_class_is_used_only_if_the_user_names_it_or_what_it_is_in() {
    let desk = desk_with(&[
        under("build/main", class("Main")),
        under("build/lib", lib("Good")),
        file("Renamed.class", lib("Solo").1),
        file("lib.jar", lib_jar("Lost")),
        file("app.jar", app("Class-Path: build/", &[])),
    ]);
    assert_both(&desk, "-cp build/main:build/lib Main", "build", "Good");
    assert_eq!(analyze(&desk, "build/main/Main.class Renamed.class lib.jar").0, "Solo");
    assert_contains(&analyze(&desk, "build/main/Main.class build/main --main Main").1, &["ignoring 1"]);
    assert_eq!(analyze(&desk, "app.jar").0, "");
    assert!(desk.answer(&words("query out relation MissingClass")).contains(&"Lib".to_owned()));
}

#[cfg(unix)]
#[test]
fn a_folder_may_have_links_that_lead_nowhere_or_back() {
    let desk = desk_with(&[under("classes", class("Main")), under("elsewhere", lib("Good"))]);
    for (target, link) in
        [("gone", "dangling"), (".", "loop"), ("self", "self"), ("../elsewhere/Lib.class", "Lib.class")]
    {
        std::os::unix::fs::symlink(target, desk.path("classes").join(link)).unwrap();
    }
    assert_both(&desk, "-cp classes Main", "classes", "Good");
}

/// The order is that of Spring Boot's `ExecutableArchiveLauncher`, which is not run here.
#[test]
fn spring_boots_index_orders_the_jars_of_a_folder() {
    let files = |index: &str| {
        vec![
            manifest("Start-Class: Main"),
            under("BOOT-INF/classes", class("Main")),
            file("BOOT-INF/lib/a.jar", lib_jar("Aaaa")),
            file("BOOT-INF/lib/z.jar", lib_jar("Zzzz")),
            file("BOOT-INF/classpath.idx", index),
        ]
    };
    let both = "- \"BOOT-INF/lib/z.jar\"\r\n- \"BOOT-INF/lib/a.jar\"\r\n";
    for (index, mark, warning) in [
        (both, "Zzzz", ""),
        ("- \"z.jar\"\n- \"gone.jar\"\n- \"a.jar\"", "Zzzz", "gone.jar, which is not there"),
        ("- \"BOOT-INF/lib/a.jar\"\n", "Zzzz", ""),
        ("\nz.jar\n", "Aaaa", "classpath.idx: line 2"),
    ] {
        let desk = desk_with(&Vec::from_iter(files(index).into_iter().map(|file| under("app", file))));
        let (reached, messages) = analyze(&desk, "app");
        assert_eq!(reached, mark, "{index}");
        assert_contains(&messages, &[warning]);
    }
    let (reached, messages) = analyze(&desk_with(&[file("app.jar", zip(&files(both)))]), "app.jar");
    assert_eq!(reached, "Aaaa");
    assert_contains(&messages, &["another order"]);
}

#[test]
fn an_ear_has_modules_and_libraries() {
    let descriptor = |text: &str| file("META-INF/application.xml", format!("<application>{text}</application>"));
    let tool = zip(&[manifest("Main-Class: Tool"), class("Tool"), lib("Good")]);
    let war = zip(&[under("WEB-INF/classes", class("Main")), file("WEB-INF/lib/a.jar", lib_jar("Good"))]);
    let moved = descriptor("<library-directory>jars</library-directory>");
    let desk = desk_with(&[
        file("client.ear", zip(&[file("lib/tool.jar", &*tool), file("client.jar", app("", &[]))])),
        file("moved.ear", zip(&[moved, file("jars/tool.jar", tool), file("main.jar", zip(&[class("Main")]))])),
        file("web.ear", zip(&[file("lib/b.jar", lib_jar("Lost")), file("web.war", &*war)])),
        under("unpacked", descriptor("")),
        file("unpacked/web.war", war),
    ]);
    for ear in ["client.ear", "moved.ear", "web.ear", "unpacked"] {
        assert_eq!(analyze(&desk, ear).0, "Good", "{ear}");
    }
}

#[test]
fn a_jdk_is_found_below_the_directories_that_installers_make() {
    let desk = desk_with(&[file("app.jar", app("", &[lib("Good")]))]);
    let runtime = std::fs::read(desk.path("jdk/lib/rt.jar")).unwrap();
    for (home, below) in [("macos", "Contents/Home/jre"), ("conda", "lib/jvm"), ("windows", "Library/jre")] {
        desk.write(&format!("{home}/{below}/lib/rt.jar"), &runtime);
        desk.write(&format!("{home}/bin/java{}", std::env::consts::EXE_SUFFIX), "");
        let mut command = desk.command(&words("analyze app.jar"));
        let output = command.env_remove("JAVA_HOME").env("PATH", desk.path(home).join("bin")).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        assert!(desk.summary()["jdk"].as_str().unwrap().ends_with(home));
    }
}

#[test]
fn classes_that_are_newer_than_the_jdk_get_a_warning() {
    let newer = |(name, mut bytes): File| {
        bytes[7] += 1;
        (name, bytes)
    };
    let desk = desk_with(&[
        file("new.jar", app("", &[newer(lib("Good"))])),
        file("hidden.jar", app("", &[lib("Good"), under("META-INF/versions/99", newer(lib("Lost")))])),
    ]);
    let needed = format!("new.jar: Lib is for Java {}", lib("Good").1[7] + 1 - 44);
    assert_contains(&analyze(&desk, "new.jar").1, &[&needed, "newer than the JDK", "--jdk"]);
    assert!(!analyze(&desk, "hidden.jar").1.contains("newer"));
}
