//! Which of the jars in a Boot jar, a war or an ear are the user's own.

use whither_testkit::bytecode::{self, zip};

use super::kit::*;
use crate::support::{Desk, assert_contains, words};

fn empty_class(name: &str) -> File {
    file(&format!("{name}.class"), bytecode::ClassFile::new(name, "java/lang/Object").bytes())
}

fn pom(group: &str, artifact: &str) -> File {
    let text = format!("groupId={group}\nartifactId={artifact}\nversion=1.0\n");
    file(&format!("META-INF/maven/{group}/{artifact}/pom.properties"), text)
}

fn nested(name: &str, files: &[File]) -> File {
    file(&format!("BOOT-INF/lib/{name}.jar"), zip(files))
}

/// The classes other than `Main` that count as the user's own, and the messages.
fn own_classes(desk: &Desk, arguments: &str) -> (String, String) {
    let messages = analyze(desk, arguments).1;
    desk.run(&words(&format!("facts {arguments} --jdk jdk -o facts")));
    let classes = desk.lines("facts/InputClass.facts");
    let simple = classes.iter().map(|it| it.rsplit('.').next().unwrap()).filter(|it| *it != "Main");
    let mut simple = Vec::from_iter(simple);
    simple.sort_unstable();
    (simple.join(" "), messages)
}

#[test]
fn packages_groups_and_layers_show_the_modules_of_a_boot_jar() {
    let layers = "- \"dependencies\":\r\n  - \"BOOT-INF/lib/other.jar\"\r\n- \"application\":\r\n  - \"BOOT-INF/lib/layered.jar\"\r\n";
    let boot = zip(&[
        manifest("Main-Class: org.springframework.boot.loader.JarLauncher\r\nStart-Class: Main"),
        pom("org.apache.shop", "shop"),
        file("BOOT-INF/layers.idx", layers),
        empty_class("org/springframework/boot/loader/Launcher"),
        under("BOOT-INF/classes", class("Main")),
        under("BOOT-INF/classes", empty_class("com/acme/shop/Web")),
        nested("mail", &[empty_class("com/acme/mail/Packaged")]),
        nested("legacy", &[pom("org.apache.shop.legacy", "legacy"), empty_class("legacy/Grouped")]),
        nested("layered", &[empty_class("net/elsewhere/Layered")]),
        nested("other", &[pom("org.apache.commons", "other"), empty_class("org/apache/commons/Other")]),
        nested("boot", &[empty_class("org/springframework/boot/Boot")]),
    ]);
    let desk = desk_with(&[file("app.jar", boot)]);
    let (own, messages) = own_classes(&desk, "app.jar");
    assert_eq!(own, "Grouped Launcher Layered Packaged Web");
    assert_contains(&messages, &["note: app.jar: ", "3 of 5", "mail.jar (its packages are com.acme.*)", "--own"]);
    assert_eq!(desk.summary()["own_modules"][1]["jar"], "app.jar!/BOOT-INF/lib/legacy.jar");
    assert_eq!(desk.summary()["dependencies"].as_array().unwrap().len(), 2);

    assert_eq!(
        own_classes(&desk, "app.jar --dependency l* --own org.apache.commons:*").0,
        "Launcher Other Packaged Web"
    );
    let (own, messages) = own_classes(&desk, "app.jar --dependency * --own mail.jar --own mial");
    assert_eq!(own, "Launcher Packaged Web");
    assert_contains(&messages, &["--own mial: this fits no jar"]);
}

#[test]
fn the_libraries_of_an_ear_go_by_its_modules() {
    let descriptor = "<application><module><web><web-uri>web.war</web-uri></web></module></application>";
    let war = zip(&[
        under("WEB-INF/classes", class("Main")),
        under("WEB-INF/classes", empty_class("uk/co/acme/Web")),
        file("WEB-INF/lib/inner.jar", zip(&[empty_class("uk/co/acme/forms/Inner")])),
    ]);
    let ear = zip(&[
        file("META-INF/application.xml", descriptor),
        file("beside.jar", zip(&[empty_class("uk/co/vendor/Beside")])),
        file("lib/shared.jar", zip(&[empty_class("uk/co/acme/shared/Shared")])),
        file("web.war", war),
    ]);
    assert_eq!(own_classes(&desk_with(&[file("app.ear", ear)]), "app.ear").0, "Inner Shared Web");
}
