//! What a jar's place in a repository of Maven or a cache of Gradle says that it is.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::{Coordinates, is_version};

const EVIDENCE: &str = "repository";
/// How groups start, beside the two letters of a country.
const DOMAINS: [&str; 8] = ["com", "dev", "edu", "info", "jakarta", "javax", "net", "org"];

/// The best comes first. Debian's repository is only links to the jars, and is searched if `searches_debian`.
pub(super) fn candidates(jar: &Path, searches_debian: bool) -> Vec<Coordinates> {
    let (Ok(given), Ok(real)) = (std::path::absolute(jar), jar.canonicalize()) else { return Vec::new() };
    let linked = jar.read_link().ok().map(|target| given.with_file_name(target));
    if let Some(found) = [Some(&given), linked.as_ref(), Some(&real)].into_iter().flatten().find_map(|it| placed(it)) {
        return vec![found];
    }
    let links = if searches_debian { debian_links(&real) } else { Vec::new() };
    links.iter().filter_map(|link| placed(link)).collect()
}

/// Gradle has `files-2.1/GROUP/ARTIFACT/VERSION/HASH/FILE`, and Maven has `G/R/O/U/P/ARTIFACT/VERSION/FILE`.
fn placed(jar: &Path) -> Option<Coordinates> {
    let parts = Vec::from_iter(jar.iter().filter_map(|part| part.to_str()));
    if let [.., "files-2.1", group, artifact, version, _, _] = parts[..] {
        return Some(Coordinates::new(Some(group), artifact, is_version(version).then_some(version), EVIDENCE));
    }
    let [above @ .., artifact, version, file] = &parts[..] else { return None };
    // A snapshot's file may have a time in place of that word.
    let start = format!("{artifact}-{}", version.trim_end_matches("SNAPSHOT"));
    if !is_version(version) || !file.starts_with(&start) {
        return None;
    }
    let pom = std::fs::read(jar.with_file_name(format!("{artifact}-{version}.pom"))).unwrap_or_default();
    let group = group(above, &String::from_utf8_lossy(&pom))?;
    Some(Coordinates::new(Some(&group), artifact, Some(version), EVIDENCE))
}

/// Nothing marks the root of a repository. The group is the last `folders` that the jar's pom names as one, or else
/// those below a folder that looks like a root.
fn group(folders: &[&str], pom: &str) -> Option<String> {
    let from = |start: usize| folders[start..].join(".");
    let is_named = |start: &usize| pom.contains(&format!("<groupId>{}</groupId>", from(*start)));
    let is_below_usual_root =
        |start: &usize| matches!(folders[..*start], [.., ".m2", "repository"] | [.., "maven-repo"]);
    let is_below_likely_root = |start: &usize| {
        let (root, first) = (folders[start - 1].to_lowercase(), folders[*start]);
        let is_domain = DOMAINS.contains(&first) || first.len() == 2;
        ["repo", "m2", "maven"].iter().any(|it| root.contains(it)) && (is_domain || start + 1 == folders.len())
    };
    let starts = || 1..folders.len();
    let start = (starts().find(is_named))
        .or_else(|| starts().find(is_below_usual_root))
        .or_else(|| starts().rfind(is_below_likely_root));
    start.map(from)
}

/// The links in `share/maven-repo` that lead to a jar in `share/java`.
fn debian_links(jar: &Path) -> Vec<PathBuf> {
    /// The links of each repository with the sizes of their jars, so that it is walked once and not for each jar.
    static LINKS: Mutex<BTreeMap<PathBuf, Vec<(u64, PathBuf)>>> = Mutex::new(BTreeMap::new());

    let size = |path: &Path| Some(path.metadata().ok()?.len());
    let Some(java) = jar.ancestors().find(|folder| folder.ends_with("share/java")) else { return Vec::new() };
    let mut known = LINKS.lock().unwrap_or_else(PoisonError::into_inner);
    let links = known.entry(java.with_file_name("maven-repo")).or_insert_with_key(|root| {
        let entries = walkdir::WalkDir::new(root).sort_by_file_name().into_iter().flatten();
        let links = entries.filter(walkdir::DirEntry::path_is_symlink).map(walkdir::DirEntry::into_path);
        links.filter_map(|link| Some((size(&link)?, link))).collect()
    });
    let wanted = size(jar);
    let of_that_size = links.iter().filter(|(size, _)| Some(*size) == wanted).map(|(_, link)| link);
    of_that_size.filter(|link| link.canonicalize().is_ok_and(|real| real == jar)).cloned().collect()
}
