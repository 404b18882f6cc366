//! Which advisories are about a jar.

use std::collections::BTreeSet;

use whither_jvm::Coordinates;
use whither_jvm::classfile::Class;

use super::Advisory;
use super::osv::{Affected, Record};
use super::ranges::Inclusion;
use super::symbols;

/// An advisory that is, or may be, about an artifact in a jar.
pub(super) struct Match {
    pub(super) advisory: Advisory,
    /// Those of the artifact. A group that the jar lacks is the advisory's.
    pub(super) coordinates: Coordinates,
    /// What is uncertain about the match.
    pub(super) notes: Vec<String>,
    /// Whether the jar has neither the advisory's group nor any package of it.
    pub(super) is_by_name_alone: bool,
}

/// All that a jar may be or hold.
pub(super) fn artifacts(jar: &Coordinates) -> impl Iterator<Item = &Coordinates> {
    [jar].into_iter().chain(&jar.aliases).chain(&jar.bundled)
}

/// Whether an entry may be about an artifact, in whatever version.
pub(super) fn concerns(entry: &Affected, coordinates: &Coordinates) -> bool {
    let (Some((group, artifact)), Some(own)) = (entry.artifact(), &coordinates.artifact) else { return false };
    match (group, &coordinates.group) {
        (Some(group), Some(own_group)) => artifact.eq_ignore_ascii_case(own) && group.eq_ignore_ascii_case(own_group),
        // Quarkus and sbt put the group before the name of the file.
        (Some(group), None) if own.strip_prefix(group).and_then(|it| it.strip_prefix('.')) == Some(artifact) => true,
        _ => artifact.eq_ignore_ascii_case(own),
    }
}

/// The match of a record with an artifact, in a jar that has these `classes`.
pub(super) fn of(record: &Record, coordinates: &Coordinates, classes: &[&Class]) -> Option<Match> {
    let version = coordinates.version.as_deref();
    let concerned = record.affected.iter().filter(|entry| concerns(entry, coordinates));
    let mut entries = Vec::from_iter(concerned.map(|entry| (entry, entry.includes(version))));
    entries.retain(|(_, inclusion)| *inclusion != Inclusion::Unaffected);
    let fits = |entry: &Affected| entry.artifact().and_then(|it| it.0).is_some_and(|group| has_group(classes, group));
    let (best, inclusion) = entries.iter().min_by_key(|(entry, it)| (!fits(entry), *it != Inclusion::Affected))?;

    let (mut notes, mut is_certain) = (Vec::new(), true);
    if let Inclusion::Uncertain(reason) = inclusion {
        notes.push(reason.clone());
        is_certain = false;
    }
    let mut matched = coordinates.without_others();
    match (best.artifact()?, &coordinates.group) {
        ((Some(group), artifact), None) => {
            let packages = if fits(best) { "and its packages fit" } else { "but its packages do not fit" };
            notes.push(format!("the jar does not state its group: its name matches, {packages} {group}"));
            is_certain &= fits(best);
            (matched.group, matched.artifact) = (Some(group.to_owned()), Some(artifact.to_owned()));
        }
        ((None, _), _) => {
            notes.push("the advisory does not state a group, so only the name matches".to_owned());
            is_certain = false;
        }
        _ => {}
    }
    let advisory = Advisory {
        id: record.id.clone(),
        aliases: Vec::from_iter(BTreeSet::from_iter(record.aliases.iter().cloned())),
        summary: record.summary.clone(),
        severity: record.database_specific["severity"].as_str().map(str::to_lowercase),
        fixed: entries.iter().find_map(|(entry, _)| entry.fix_after(version?)).map(str::to_owned),
        methods: methods(record, entries.iter().map(|(entry, _)| *entry)),
        is_certain,
    };
    let is_by_name_alone = coordinates.group.is_none() && !fits(best);
    Some(Match { advisory, coordinates: matched, notes, is_by_name_alone })
}

/// Whether some class is in a package of the group's organisation, as `org.apache.catalina` is for `org.apache.tomcat`.
/// Old groups are a single name, which is then part of the package: `commons-io` has `org.apache.commons.io`.
fn has_group(classes: &[&Class], group: &str) -> bool {
    let organisation = String::from_iter(group.split(['.', '-']).take(2).flat_map(|part| [part, "/"]));
    classes.iter().any(|class| class.name().contains(&organisation))
}

/// An entry that names no method is about the whole artifact, whatever the others name.
fn methods<'a>(record: &Record, entries: impl Iterator<Item = &'a Affected>) -> Vec<String> {
    let mut all = BTreeSet::new();
    for entry in entries {
        let mut names = BTreeSet::new();
        symbols::collect(&entry.ecosystem_specific, &mut names);
        symbols::collect(&entry.database_specific, &mut names);
        if names.is_empty() {
            symbols::collect(&record.database_specific, &mut names);
        }
        if names.is_empty() {
            return Vec::new();
        }
        all.extend(names);
    }
    Vec::from_iter(all)
}
