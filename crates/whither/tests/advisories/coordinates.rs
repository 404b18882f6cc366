//! Jars are known by what Maven, Gradle and Debian leave in and around them.

use whither_testkit::bytecode::zip;

use super::{Entry, Outcome, SHOP, classes, pom};
use crate::support::{Desk, assert_contains, words};

fn manifest(headers: &str) -> Entry {
    ("META-INF/MANIFEST.MF".to_owned(), format!("Manifest-Version: 1.0\r\n{headers}\r\n\r\n").into())
}

#[test]
fn each_kind_of_evidence_names_a_jar() {
    let titled = manifest("Implementation-Title: spring-web\r\nImplementation-Version: 4.3.30.RELEASE");
    let prose = manifest("Implementation-Title: Apache Tomcat\r\nImplementation-Version: 9.0.1");
    let mut jars = vec![
        ("renamed.jar", vec![pom("a.b:c:1")], "a.b:c:1 pom.properties"),
        ("shaded-2.jar", vec![pom("a.b:inner:7"), pom("a.b:shaded:2")], "a.b:shaded:2 pom.properties"),
        ("xalan-2.7.2.jar", vec![pom("org.apache.bcel:bcel:6.4.1")], "?:xalan:2.7.2 file name"),
        ("built-3.jar", vec![pom("a.b:built:${revision}")], "a.b:built:3 pom.properties"),
        ("spring3-web.jar", vec![titled], "?:spring-web:4.3.30.RELEASE manifest"),
        ("catalina.jar", vec![prose], "?:catalina:9.0.1 file name and manifest"),
        ("nameless.jar", vec![], "?:nameless:? file name"),
        (".m2/repository/software/x/y/1.0/y-1.0-tests.jar", vec![], "software.x:y:1.0 repository"),
        ("cache/org/x/z/1-SNAPSHOT/z-1-20240131.120000-7.jar", vec![], "org.x:z:1-SNAPSHOT repository"),
        ("local-repo/org/x/net/w/1/w-1.jar", vec![], "org.x.net:w:1 repository"),
        ("files-2.1/org.x/g/2.0/0a1b/g-2.0.jar", vec![], "org.x:g:2.0 repository"),
    ];
    let desk = Desk::new();
    desk.write("cache/org/x/z/1-SNAPSHOT/z-1-SNAPSHOT.pom", "<project><groupId>org.x</groupId></project>");
    #[cfg(unix)]
    {
        jars.push(("usr/share/java/lib3.jar", vec![], "org.x:lib:3.1 repository"));
        for version in ["3.1", "3.x", "debian"] {
            let pom = desk.write(&format!("usr/share/maven-repo/org/x/lib/{version}/lib-{version}.pom"), "");
            std::os::unix::fs::symlink("../../../../../java/lib3.jar", pom.with_extension("jar")).unwrap();
        }
    }
    let mut command = "analyze app.jar -a sharp".to_owned();
    for (jar, entries, _) in &jars {
        desk.write(jar, zip(&[entries.clone(), vec![("readme".to_owned(), Vec::new())]].concat()));
        command += &format!(" --classpath {jar}");
    }
    let nested = ("BOOT-INF/lib/idle-5.3.20.jar".to_owned(), zip(&classes(&SHOP, "org/idle")));
    desk.write("app.jar", zip(&[classes(&SHOP, ""), vec![nested]].concat()));
    jars.push(("app.jar!/BOOT-INF/lib/idle-5.3.20.jar", vec![], "?:idle:5.3.20 file name"));
    desk.run(&words(&command));

    let mut expected = Vec::from_iter(jars.iter().map(|(jar, _, coordinates)| format!("{jar} {coordinates}")));
    expected.sort();
    assert_eq!(Outcome::of(&desk, &desk, "--format json").rows(false, "jar coordinates evidence"), expected);
    assert_contains(
        &Outcome::of(&desk, &desk, "").out,
        &["it holds a.b:inner:7", "it holds org.apache.bcel:bcel:6.4.1"],
    );
}
