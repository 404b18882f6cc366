//! The classes that these tests pack, and the two ways to learn which of them run.

use std::sync::LazyLock;

use whither_testkit::bytecode::zip;
use whither_testkit::java;

use crate::support::small::make_jdk;
use crate::support::{Desk, words};

const SOURCE: &str = r#"
public class Main { public static void main(String[] args) { Lib.run(); } }
class Tool { public static void main(String[] args) { fromTool(); } static void fromTool() { System.out.println("fromTool"); } }
class Lib { static void run() { from____(); } static void from____() { System.out.println("from____"); } }
class Base {}
class Derived extends Base { static Object unused() { return new Base(); } }
class Unused { static void call() { Base base = new Base(); } }
"#;

const AGENT: &str = r#"
import java.lang.instrument.*;

public class Agent implements ClassFileTransformer {
    static boolean hasTransformed;
    public static void premain(String options) { fromIdle(); }
    public static void premain(String options, Instrumentation jvm) { fromPremain(); jvm.addTransformer(new Agent()); }
    public static void agentmain(String options) { fromAgentmain(); }
    public byte[] transform(ClassLoader loader, String name, Class<?> old, java.security.ProtectionDomain domain, byte[] bytes) {
        if (!hasTransformed) { hasTransformed = true; fromTransform(); }
        return null;
    }
    static void fromIdle() { System.out.println("fromIdle"); }
    static void fromPremain() { System.out.println("fromPremain"); }
    static void fromAgentmain() { System.out.println("fromAgentmain"); }
    static void fromTransform() { System.out.println("fromTransform"); }
}"#;

static KIT: LazyLock<Desk> = LazyLock::new(|| {
    let desk = Desk::lasting("class-paths");
    let sources = [desk.write("Main.java", SOURCE), desk.write("Agent.java", AGENT)];
    java::compile(&java::home(), &sources, &desk.path("classes"));
    make_jdk(&desk, "java/lang/(Object|String)");
    let include = "regex:/java.instrument/java/lang/instrument/(Instrumentation|ClassFileTransformer).class";
    let mut jimage = java::tool(&java::home(), "jimage");
    jimage.args(["extract", "--include", include, "--dir", "all"]).arg(java::home().join("lib/modules"));
    java::output(jimage.current_dir(desk.path("")));
    let mut jar = java::tool(&java::home(), "jar");
    java::output(jar.args(words("uf jdk/lib/rt.jar -C all/java.instrument .")).current_dir(desk.path("")));
    desk
});

/// A name in an archive or folder, and its contents.
pub type File = (String, Vec<u8>);

pub fn file(name: &str, contents: impl Into<Vec<u8>>) -> File {
    (name.to_owned(), contents.into())
}

pub fn class(name: &str) -> File {
    (format!("{name}.class"), std::fs::read(KIT.path(&format!("classes/{name}.class"))).unwrap())
}

/// `Lib` with a mark of four letters.
pub fn lib(mark: &str) -> File {
    let (name, mut bytes) = class("Lib");
    while let Some(at) = bytes.windows(8).position(|it| it == b"from____") {
        bytes[at + 4..at + 8].copy_from_slice(mark.as_bytes());
    }
    (name, bytes)
}

pub fn lib_jar(mark: &str) -> Vec<u8> {
    zip(&[lib(mark)])
}

pub fn under(folder: &str, (name, bytes): File) -> File {
    (format!("{folder}/{name}"), bytes)
}

pub fn manifest(headers: &str) -> File {
    file("META-INF/MANIFEST.MF", format!("Manifest-Version: 1.0\r\n{headers}\r\n\r\n"))
}

/// A jar that starts `Main`, with more headers and files.
pub fn app(headers: &str, files: &[File]) -> Vec<u8> {
    zip(&[&[manifest(&format!("Main-Class: Main\r\n{headers}")), class("Main")], files].concat())
}

pub fn desk_with(files: &[File]) -> Desk {
    let desk = Desk::new();
    desk.write("jdk/lib/rt.jar", std::fs::read(KIT.path("jdk/lib/rt.jar")).unwrap());
    for (name, contents) in files {
        desk.write(name, contents);
    }
    desk
}

/// The marks that a JVM prints, sorted and with spaces between them.
pub fn run_on_jvm(desk: &Desk, arguments: &str) -> String {
    let mut command = java::tool(&java::home(), "java");
    let output = java::output(command.args(words(arguments)).env("LC_ALL", "C.UTF-8").current_dir(desk.path("")));
    sorted_marks(output.lines())
}

/// The marks that an analysis reaches, and its messages.
pub fn analyze(desk: &Desk, arguments: &str) -> (String, String) {
    let messages = desk.run(&words(&format!("analyze {arguments} --jdk jdk"))).1;
    let methods = desk.answer(&words("query out relation ReachableApplication"));
    (sorted_marks(methods.iter().filter_map(|method| method.split([' ', '(']).nth(2))), messages)
}

fn sorted_marks<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let mut marks: Vec<&str> = names.filter_map(|name| name.strip_prefix("from")).collect();
    marks.sort_unstable();
    marks.join(" ")
}

/// Asserts that a JVM and the analysis, each with its own arguments, both come to `marks`. Returns the analysis's messages.
#[track_caller]
pub fn assert_both(desk: &Desk, for_java: &str, for_whither: &str, marks: &str) -> String {
    assert_eq!(run_on_jvm(desk, for_java), marks, "java {for_java}");
    let (reached, messages) = analyze(desk, for_whither);
    assert_eq!(reached, marks, "whither analyze {for_whither}\n{messages}");
    messages
}

/// The same for `java -jar`.
#[track_caller]
pub fn assert_jar(desk: &Desk, jar: &str, marks: &str) -> String {
    assert_both(desk, &format!("-jar {jar}"), jar, marks)
}
