//! What a jar's file name and manifest say that it is. Neither gives its group.

use super::{Coordinates, Manifest, is_spelt_out, is_version};

/// What may follow the version in a file's name, and is no part of it.
const CLASSIFIERS: [&str; 15] = [
    "all",
    "jakarta",
    "jar-with-dependencies",
    "linux",
    "macos",
    "native",
    "natives",
    "no_aop",
    "osx",
    "plain",
    "shaded",
    "standalone",
    "tests",
    "uber",
    "windows",
];

/// The best comes first.
pub(super) fn candidates(file_name: Option<&str>, manifest: &Manifest) -> Vec<Coordinates> {
    let version =
        |key| manifest.name(key).map(unquoted).and_then(|it| it.split(' ').next()).filter(|it| is_version(it));
    let declared = version("Implementation-Version").or(version("Bundle-Version"));
    // Most titles are prose, such as `Apache Tomcat`.
    let is_artifact = |title: &&str| is_spelt_out(title) && !title.contains(char::is_uppercase);
    let titles = ["Implementation-Title", "Bundle-Name", "Extension-Name"].map(|key| manifest.name(key).map(unquoted));
    let titled = titles.into_iter().flatten().filter(is_artifact);
    let mut all = Vec::from_iter(titled.map(|title| Coordinates::new(None, title, declared, "manifest")));

    let stem = file_name.map(|name| name.rsplit_once('.').map_or(name, |(stem, _)| stem));
    match stem.map(|stem| split(stem, declared)) {
        Some((artifact, Some(version))) => all.insert(0, Coordinates::new(None, artifact, Some(version), "file name")),
        Some((artifact, None)) => {
            let evidence = if declared.is_some() { "file name and manifest" } else { "file name" };
            // A title such as `org.hibernate.core` is a package, and the file's name is the better guess.
            let at = all.iter().take_while(|it| it.artifact.as_ref().is_some_and(|name| !name.contains('.'))).count();
            all.insert(at, Coordinates::new(None, artifact, declared, evidence));
        }
        None => {}
    }
    let mut distinct: Vec<Coordinates> = Vec::new();
    for candidate in all {
        let adds_nothing = |known: &Coordinates| {
            known.artifact == candidate.artifact && (candidate.version.is_none() || known.version == candidate.version)
        };
        if !distinct.iter().any(adds_nothing) {
            distinct.push(candidate);
        }
    }
    distinct
}

fn unquoted(text: &str) -> &str {
    text.trim_matches('"')
}

/// `log4j-1.2-api-2.19.0` as an artifact and a version. `declared` is the version of the manifest.
fn split<'a>(stem: &'a str, declared: Option<&str>) -> (&'a str, Option<&'a str>) {
    let at_hyphens = stem.match_indices('-').map(|(at, _)| (&stem[..at], without_classifier(&stem[at + 1..])));
    let splits = Vec::from_iter(at_hyphens.filter(|(_, rest)| rest.starts_with(|c: char| c.is_ascii_digit())));
    let after_number = |rest: &str| rest.trim_start_matches(|c: char| c.is_ascii_digit()).chars().next();
    // The `20240131.120000` of a snapshot is not the start of its version.
    let is_dotted = |rest: &str| after_number(rest) == Some('.') && rest.find('.') < Some(8);
    let best = (splits.iter().find(|(_, rest)| Some(*rest) == declared))
        .or_else(|| splits.iter().rfind(|(_, rest)| is_dotted(rest)))
        .or_else(|| splits.iter().find(|(_, rest)| matches!(after_number(rest), None | Some('.' | '-'))));
    match best {
        Some(&(artifact, version)) => (artifact, is_version(version).then_some(version)),
        None => (stem, None),
    }
}

fn without_classifier(version: &str) -> &str {
    let starts_classifier = |rest: &str| {
        CLASSIFIERS
            .iter()
            .any(|it| rest.strip_prefix(it).is_some_and(|after| after.is_empty() || after.starts_with('-')))
    };
    let mut hyphens = version.match_indices('-').map(|(at, _)| at);
    &version[..hyphens.find(|at| starts_classifier(&version[at + 1..])).unwrap_or(version.len())]
}

#[cfg(test)]
mod tests {
    /// The names are those of jars in Maven Central, but for the last three.
    #[test]
    fn a_file_name_splits_before_its_version() {
        let cases = [
            ("spring-web-5.3.20", "spring-web", Some("5.3.20")),
            ("spring-web-4.3.30.RELEASE", "spring-web", Some("4.3.30.RELEASE")),
            ("log4j-1.2-api-2.19.0", "log4j-1.2-api", Some("2.19.0")),
            ("log4j-core-2.0-beta9", "log4j-core", Some("2.0-beta9")),
            ("guava-31.1-jre", "guava", Some("31.1-jre")),
            ("akka-actor_2.13-2.6.20", "akka-actor_2.13", Some("2.6.20")),
            ("javax.inject-1", "javax.inject", Some("1")),
            ("json-20231013", "json", Some("20231013")),
            ("jackrabbit-api-2.0-alpha-1", "jackrabbit-api", Some("2.0-alpha-1")),
            (
                "netty-transport-native-epoll-4.1.9.Final-linux-x86_64",
                "netty-transport-native-epoll",
                Some("4.1.9.Final"),
            ),
            ("shop-1.0-20240131.120000-7", "shop", Some("1.0-20240131.120000-7")),
            ("spring3-web-3.x", "spring3-web", None),
            ("shop-3d", "shop-3d", None),
        ];
        for (stem, artifact, version) in cases {
            assert_eq!(super::split(stem, None), (artifact, version));
        }
    }
}
