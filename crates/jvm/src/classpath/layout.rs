//! Where an archive or folder keeps its classes and its jars, and in which order they are loaded.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::{File, pages, resources};

pub(super) const EAR_DESCRIPTOR: &str = "META-INF/application.xml";
const VERSIONS: &str = "META-INF/versions/";
const BOOT_CLASSES: &str = "BOOT-INF/classes/";
const WEB_CLASSES: &str = "WEB-INF/classes/";
const LIBRARIES: [&str; 3] = ["BOOT-INF/lib/", "WEB-INF/lib/", "WEB-INF/lib-provided/"];

/// Who loads the classes of an archive or folder.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layout {
    /// `java` alone, for which packages start at the top.
    Plain,
    Jmod,
    /// `java`, Spring Boot's launcher or a servlet container.
    Application,
    /// An application server: an ear, or a resource adapter in one.
    Enterprise,
}

impl Layout {
    pub(super) fn of(name: &str, files: &[File]) -> Self {
        if has_extension(name, &["ear", "rar"]) || files.iter().any(|file| file.name == EAR_DESCRIPTOR) {
            Self::Enterprise
        } else if has_extension(name, &["jmod"]) {
            Self::Jmod
        } else {
            Self::Application
        }
    }

    /// Where packages start, in the order of the search. A launcher's own classes come before those that it loads.
    pub(super) fn roots(self, has_launcher: bool) -> &'static [&'static str] {
        match self {
            Self::Plain => &[""],
            Self::Jmod => &["classes/", ""],
            Self::Application if has_launcher => &["", BOOT_CLASSES, WEB_CLASSES],
            Self::Application => &[BOOT_CLASSES, WEB_CLASSES, ""],
            Self::Enterprise => &["", "APP-INF/classes/", WEB_CLASSES],
        }
    }

    /// Whether the file is an archive whose classes are loaded too.
    pub(super) fn nests(self, file: &str) -> bool {
        match self {
            Self::Plain | Self::Jmod => false,
            Self::Application => has_extension(file, &["jar"]) && LIBRARIES.iter().any(|it| file.starts_with(it)),
            Self::Enterprise => has_extension(file, &["jar", "war", "rar"]),
        }
    }
}

pub(super) fn has_extension(file: &str, extensions: &[&str]) -> bool {
    file.rsplit_once('.').is_some_and(|(_, own)| extensions.iter().any(|it| own.eq_ignore_ascii_case(it)))
}

pub(super) fn is_archive(file: &str) -> bool {
    has_extension(file, &["jar", "war", "ear", "jmod"])
}

pub(super) fn is_class(file: &str) -> bool {
    file.ends_with(".class")
}

pub(super) fn is_manifest(file: &str) -> bool {
    file.eq_ignore_ascii_case("META-INF/MANIFEST.MF")
}

/// Whether it is Spring Boot's index of layers.
pub(super) fn is_layers(file: &str) -> bool {
    matches!(file, "BOOT-INF/layers.idx" | "WEB-INF/layers.idx")
}

/// Whether it is a class, a resource that may name classes, or a file that describes the layout.
pub(super) fn is_read(file: &str) -> bool {
    let is_descriptor =
        is_manifest(file) || file == EAR_DESCRIPTOR || file.ends_with("classpath.idx") || is_layers(file);
    is_class(file) || is_descriptor || resources::is_resource(file)
}

/// `._` files are what macOS keeps beside files.
pub(super) fn is_stray(file: &str) -> bool {
    file.contains("/._") || file.starts_with("._")
}

/// Whether any layout could have a use for the file.
pub(super) fn may_matter(file: &str) -> bool {
    is_read(file) || is_archive(file) || pages::is_page(file) || has_extension(file, &["rar", "idx"])
}

/// Keeps, of each file, the newest version that is for `release` or before, under the name of its base version.
/// Without a `release` the archive is not multi-release, and only base versions are kept.
pub(super) fn versions(files: Vec<File>, roots: &[&str], release: Option<u16>) -> Vec<File> {
    let (mut versioned, mut base) = (Vec::new(), Vec::new());
    for file in files {
        let Some((root, rest)) = file.name.split_once(VERSIONS) else {
            base.push(file);
            continue;
        };
        let Some((digits, name)) = rest.split_once('/') else { continue };
        let Some(version) = digits.parse::<u16>().ok().filter(|version| version.to_string() == digits) else {
            continue;
        };
        let suits = release.is_some_and(|release| (oldest_version(release)..=release).contains(&version));
        if suits && roots.contains(&root) && !name.starts_with("META-INF/") {
            versioned.push((version, File { name: format!("{root}{name}"), location: file.location }));
        }
    }
    if versioned.is_empty() {
        return base;
    }
    versioned.sort_by_key(|(version, _)| Reverse(*version));
    let mut taken = FxHashSet::default();
    let newest_first = versioned.into_iter().map(|(_, file)| file).chain(base);
    newest_first.filter(|file| taken.insert(file.name.clone())).collect()
}

/// The specification starts at version 9, but since Java 15 the JDK looks in a folder for 8 too.
fn oldest_version(release: u16) -> u16 {
    if release >= 15 { 8 } else { 9 }
}

/// The jars that Spring Boot's `classpath.idx` lists. Each line is `- "BOOT-INF/lib/a.jar"`.
pub(super) fn index(text: &str) -> Result<Vec<&str>, String> {
    let mut jars = Vec::new();
    for (number, line) in (1..).zip(text.lines().map(str::trim)) {
        if line.is_empty() || line.starts_with('#') {
            continue;
        }
        let jar = line.strip_prefix('-').map(|rest| rest.trim_start().trim_matches(['"', '\'']));
        jars.push(jar.ok_or_else(|| format!("line {number}: expected a line such as - \"BOOT-INF/lib/a.jar\""))?);
    }
    Ok(jars)
}

/// Where a jar is in such an index. The first indexes that Spring Boot wrote had only the names of files.
pub(super) fn position(index: &[&str], jar: &str) -> Option<usize> {
    let name = jar.rsplit('/').next().unwrap_or(jar);
    index.iter().position(|&listed| listed == jar || listed == name)
}

/// Whether an archive in an ear is a library, and not one of the application's own modules.
pub(super) fn is_ear_library(file: &str, descriptor: &str) -> bool {
    let declared = descriptor.split_once("<library-directory>").and_then(|(_, rest)| rest.split_once('<'));
    let folder = declared.map_or("lib", |(folder, _)| folder.trim().trim_matches('/'));
    // A descriptor that lists modules lists them all. Older ears have their libraries beside those.
    let is_unlisted = descriptor.contains("<module") && has_extension(file, &["jar"]) && !descriptor.contains(file);
    is_unlisted || file.contains("-INF/lib/") || file.strip_prefix(folder).is_some_and(|rest| rest.starts_with('/'))
}
