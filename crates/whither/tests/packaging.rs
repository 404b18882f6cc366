//! Jars as people ship them give the classes that the JVM would load.

use whither_testkit::bytecode::zip;
use whither_testkit::java;

use crate::support::small::make_jdk;
use crate::support::{Desk, assert_contains};

/// Compiles a class `name` whose `run` calls a method `mark`, which prints its own name.
fn marked(desk: &Desk, name: &str, mark: &str) -> (String, Vec<u8>) {
    let source = format!(
        "public class {name} {{ public static void run() {{ {mark}(); }} static void {mark}() {{ System.out.println(\"{mark}\"); }} }}"
    );
    java::compile(&java::home(), &[desk.write(&format!("{name}.java"), source)], &desk.path("classes"));
    compiled(desk, name)
}

fn compiled(desk: &Desk, name: &str) -> (String, Vec<u8>) {
    (format!("{name}.class"), std::fs::read(desk.path(&format!("classes/{name}.class"))).unwrap())
}

fn under(directory: &str, (name, bytes): (String, Vec<u8>)) -> (String, Vec<u8>) {
    (format!("{directory}/{name}"), bytes)
}

fn manifest(headers: &str) -> (String, Vec<u8>) {
    ("META-INF/MANIFEST.MF".to_owned(), format!("Manifest-Version: 1.0\r\n{headers}\r\n\r\n").into())
}

/// The names of the reachable methods that are marks.
fn marks(desk: &Desk) -> Vec<String> {
    let methods = desk.answer(&["query", "out", "relation", "ReachableApplication"]);
    let names = methods.iter().filter_map(|it| it.split([' ', '(']).nth(2)).filter(|name| name.starts_with("from"));
    let mut names: Vec<String> = names.map(str::to_owned).collect();
    names.sort();
    names
}

fn printed(desk: &Desk, arguments: &[&str]) -> Vec<String> {
    let output = java::output(java::tool(&java::home(), "java").args(arguments).current_dir(desk.path("")));
    let mut lines: Vec<String> = output.lines().map(str::to_owned).collect();
    lines.sort();
    lines
}

#[test]
fn a_manifest_chooses_the_main_class_the_class_path_and_the_versions() {
    let desk = Desk::new();
    let versions = [
        manifest("Multi-Release: true\r\nClass-Path: ../app.jar deeper.jar"),
        marked(&desk, "Versioned", "fromBase"),
        under("META-INF/versions/9", marked(&desk, "Versioned", "fromNine")),
        under("META-INF/versions/11", marked(&desk, "Versioned", "fromEleven")),
        under("META-INF/versions/99", marked(&desk, "Versioned", "fromTheFuture")),
    ];
    desk.write("my lib/first.jar", zip(&versions));
    desk.write("my lib/deeper.jar", zip(&[marked(&desk, "Twice", "fromDeeper")]));
    let plain = [
        marked(&desk, "Twice", "fromSecond"),
        marked(&desk, "Plain", "fromPlain"),
        under("META-INF/versions/9", marked(&desk, "Plain", "fromUndeclaredVersion")),
    ];
    desk.write("second.jar", zip(&plain));
    desk.compile_main(
        "public class Main { public static void main(String[] args) { Versioned.run(); Twice.run(); Plain.run(); }
            static class Other { public static void main(String[] args) {} } }",
    );
    let headers = manifest("Main-Class: Main\r\nClass-Path: my%20lib/first.jar abse\r\n nt.jar second.jar");
    desk.write("app.jar", zip(&[headers, compiled(&desk, "Main"), compiled(&desk, "Main$Other")]));

    make_jdk(&desk, "java/lang/(Object|String)");
    let warnings = desk.run(&["analyze", "app.jar", "--jdk", "jdk"]).1;
    assert_contains(&warnings, &["second.jar: ignoring 1 of its classes, such as Twice", "absent.jar"]);
    assert_eq!(marks(&desk), printed(&desk, &["-jar", "app.jar"]));
    assert_eq!(marks(&desk).len(), 3);
}

/// The JVM runs the same classes from a flat class path, in the order that the launchers document.
#[test]
fn spring_boot_and_war_layouts_have_classes_and_nested_jars() {
    let desk = Desk::new();
    let library = zip(&[marked(&desk, "Nested", "fromNested"), marked(&desk, "Twice", "fromLibrary")]);
    let own = marked(&desk, "Twice", "fromClasses");
    desk.compile_main("public class Main { public static void main(String[] args) { Nested.run(); Twice.run(); } }");
    desk.write("flat.jar", zip(&[own.clone(), compiled(&desk, "Main")]));
    desk.write("library.jar", &library);
    let expected = printed(&desk, &["-cp", "flat.jar:library.jar", "Main"]);
    make_jdk(&desk, "java/lang/(Object|String)");
    for (name, root) in [("boot.jar", "BOOT-INF"), ("app.war", "WEB-INF")] {
        let files = [
            manifest("Main-Class: org.springframework.boot.loader.JarLauncher\r\nStart-Class: Main"),
            (format!("{root}/lib/library.jar"), library.clone()),
            under(&format!("{root}/classes"), own.clone()),
            under(&format!("{root}/classes"), compiled(&desk, "Main")),
        ];
        desk.write(name, zip(&files));
        desk.run(&["analyze", name, "--jdk", "jdk"]);
        assert_eq!(marks(&desk), expected, "{name}");
    }
}

#[test]
fn a_module_provides_services() {
    let desk = Desk::new();
    let sources = [
        desk.write("module-info.java", "module m { uses p.Main.Tool; provides p.Main.Tool with p.Main.Saw, p.Main.Shop; }"),
        desk.write(
            "p/Main.java",
            r#"package p;
            public class Main {
                public interface Tool { void use(); }
                public static class Saw implements Tool { public void use() { fromSaw(); } }
                public static class Shop { public static Tool provider() { return () -> fromShop(); } }
                public static class Axe implements Tool { public void use() { fromAxe(); } }
                static void fromSaw() { System.out.println("fromSaw"); }
                static void fromShop() { System.out.println("fromShop"); }
                static void fromAxe() { System.out.println("fromAxe"); }
                public static void main(String[] args) { for (Tool tool : java.util.ServiceLoader.load(Tool.class)) tool.use(); }
            }"#,
        ),
    ];
    java::compile(&java::home(), &sources, &desk.path("classes"));
    desk.run(&["analyze", "classes"]);
    assert_eq!(marks(&desk), printed(&desk, &["-p", "classes", "-m", "m/p.Main"]));
    assert_eq!(marks(&desk).len(), 2);
}
