//! Whether a record says that a version is affected, by the section "Evaluation" of OSV's specification.

use std::cmp::Ordering;

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;

use super::osv::{Affected, or_default};
use super::version::Version;

#[derive(Deserialize)]
#[serde(expecting = "an object with `type` and `events`")]
pub(super) struct Range {
    #[serde(rename = "type")]
    kind: String,
    #[serde(default, deserialize_with = "or_default")]
    events: Vec<Event>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object with `introduced`, `fixed`, `last_affected` or `limit`")]
struct Event {
    introduced: Option<String>,
    fixed: Option<String>,
    last_affected: Option<String>,
    limit: Option<String>,
}

/// What a record says of a version.
#[derive(Debug, PartialEq)]
pub(super) enum Inclusion {
    Affected,
    /// With the reason.
    Uncertain(String),
    Unaffected,
}

type Order = fn(&str, &str) -> Ordering;

fn by_maven(one: &str, other: &str) -> Ordering {
    Version::new(one.trim()).compare(&Version::new(other.trim()))
}

/// Many versions of Maven artifacts are not semantic versions, whatever a range says.
fn by_semver(one: &str, other: &str) -> Ordering {
    match [one, other].map(semver::Version::parse) {
        [Ok(one), Ok(other)] => one.cmp_precedence(&other),
        _ => by_maven(one, other),
    }
}

impl Affected {
    /// Refuses ranges whose meaning is not defined, and says where they are.
    pub(super) fn check(&self) -> Result<()> {
        for (index, range) in self.ranges.iter().enumerate() {
            range.check().with_context(|| format!("ranges[{index}]"))?;
        }
        Ok(())
    }

    pub(super) fn includes(&self, version: Option<&str>) -> Inclusion {
        let Some(version) = version else { return Inclusion::Uncertain("the jar's version is not known".into()) };
        if self.versions.iter().any(|listed| by_maven(listed, version).is_eq()) {
            return Inclusion::Affected;
        }
        if self.versions.is_empty() && self.ranges.iter().all(Range::is_of_commits) {
            return Inclusion::Uncertain("the advisory does not say which versions are affected".into());
        }
        if !self.ranges.iter().any(|range| range.includes(version)) {
            return Inclusion::Unaffected;
        }
        match self.database_specific["last_known_affected_version_range"].as_str() {
            Some(known) if is_beyond(version, known) && self.fix_after(version).is_none() => {
                Inclusion::Uncertain(format!("the advisory has no fix, and knows only versions {known} to be affected"))
            }
            _ => Inclusion::Affected,
        }
    }

    /// The first later version that is said to have a fix.
    pub(super) fn fix_after(&self, version: &str) -> Option<&str> {
        let ranges = self.ranges.iter().filter(|range| range.includes(version));
        let fixes = ranges.flat_map(|range| range.all(|it| &it.fixed));
        fixes.filter(|fix| by_maven(fix, version).is_gt()).min_by(|one, other| by_maven(one, other))
    }
}

/// GitHub leaves a range open if there is no fix, and notes a bound such as `<= 1.4` beside it.
fn is_beyond(version: &str, bound: &str) -> bool {
    match (bound.strip_prefix("<="), bound.strip_prefix('<')) {
        (Some(last), _) => by_maven(version, last).is_gt(),
        (None, Some(first)) => by_maven(version, first).is_ge(),
        (None, None) => false,
    }
}

impl Range {
    fn is_of_commits(&self) -> bool {
        self.kind == "GIT"
    }

    fn all(&self, kind: fn(&Event) -> &Option<String>) -> impl Iterator<Item = &str> {
        self.events.iter().filter_map(move |event| kind(event).as_deref())
    }

    fn check(&self) -> Result<()> {
        let kind = self.kind.as_str();
        ensure!(["ECOSYSTEM", "SEMVER", "GIT"].contains(&kind), "its type is `{kind}`, not ECOSYSTEM, SEMVER or GIT");
        for (index, Event { introduced, fixed, last_affected, limit }) in self.events.iter().enumerate() {
            match Vec::from_iter([introduced, fixed, last_affected, limit].into_iter().flatten())[..] {
                [version] => ensure!(!version.trim().is_empty(), "events[{index}]: its version is empty"),
                _ => bail!("events[{index}]: an event has exactly one of introduced, fixed, last_affected and limit"),
            }
        }
        ensure!(self.all(|it| &it.introduced).next().is_some(), "it has no `introduced` event; 0 stands for the start");
        Ok(())
    }

    /// The two orders differ on `1.0.0-jre`, so a version is in a `SEMVER` range if either says so.
    fn includes(&self, version: &str) -> bool {
        !self.is_of_commits()
            && (self.includes_by(by_maven, version) || self.kind == "SEMVER" && self.includes_by(by_semver, version))
    }

    /// Events may come in any order. The version is affected if some `introduced` before it has no end between them.
    fn includes_by(&self, order: Order, version: &str) -> bool {
        let mut limits = self.all(|it| &it.limit).peekable();
        if limits.peek().is_some() && !limits.any(|limit| limit.contains('*') || order(version, limit).is_lt()) {
            return false;
        }
        let from = |start: &str, other: &str| if start == "0" { Ordering::Less } else { order(start, other) };
        let is_open = |start: &str| {
            // A fix at the start ends an earlier stretch, if there is one, and else this one is empty.
            let is_first = || self.all(|it| &it.introduced).all(|other| from(other, start).is_ge());
            let follows = |fix: &str| from(start, fix).is_lt() || from(start, fix).is_eq() && is_first();
            !self.all(|it| &it.fixed).any(|fix| follows(fix) && order(fix, version).is_le())
                && !self
                    .all(|it| &it.last_affected)
                    .any(|last| from(start, last).is_le() && order(last, version).is_lt())
        };
        self.all(|it| &it.introduced).any(|start| from(start, version).is_le() && is_open(start))
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::{Affected, Inclusion};

    /// `events` is as in `introduced=0 fixed=2`.
    fn check(kind: &str, events: &str, affected: &str, unaffected: &str) {
        let event = |text: &str| text.split_once('=').map(|(key, version)| json!({key: version})).unwrap();
        let mut events = Vec::from_iter(events.split(' ').map(event));
        for _ in 0..2 {
            let entry = entry(json!({"ranges": [{"type": kind, "events": events}]}));
            for (versions, expected) in [(affected, Inclusion::Affected), (unaffected, Inclusion::Unaffected)] {
                for version in versions.split_whitespace() {
                    assert_eq!(entry.includes(Some(version)), expected, "{version} in {events:?}");
                }
            }
            events.reverse();
        }
    }

    fn entry(json: Value) -> Affected {
        serde_json::from_value(json).unwrap()
    }

    #[test]
    fn events_are_a_timeline_in_any_order() {
        check("ECOSYSTEM", "introduced=0", "0-alpha 0 99", "");
        check("ECOSYSTEM", "introduced=2.0-beta9 fixed=2.15.0", "2.0-beta10 2.9.1 2.15.0-rc2", "2.0-beta8 2.15 2.100");
        check("ECOSYSTEM", "introduced=1 fixed=1.0.2 introduced=3 fixed=3.2.5", "1.0.1 3.0.0", "0.9 1.0.2 2 3.2.5");
        check("ECOSYSTEM", "introduced=1 fixed=2 introduced=2 fixed=3", "1 2 2.5", "3");
        check("ECOSYSTEM", "introduced=2 fixed=2", "", "1 2 3");
        check("ECOSYSTEM", "introduced=0 last_affected=5.3.20", "5.3.20 5.3.20.RELEASE", "5.3.20.1");
        check("ECOSYSTEM", "introduced=2 last_affected=2", "2.0", "1 2.1");
        check("ECOSYSTEM", "introduced=1 limit=2 limit=3", "2.5", "3");
        check("ECOSYSTEM", "introduced=1 limit=*", "99", "0.1");
        check("ECOSYSTEM", "introduced=0 fixed=1.0.0", "", "1.0.0-jre");
        check("SEMVER", "introduced=0 fixed=1.0.0", "1.0.0-jre 0.9.RELEASE", "1.0.0 1.0.0.RELEASE");
    }

    #[test]
    fn what_cannot_be_compared_is_uncertain() {
        let is_uncertain = |json, version| matches!(entry(json).includes(version), Inclusion::Uncertain(_));
        let commits = json!([{"type": "GIT", "events": [{"introduced": "0"}, {"fixed": "0a1b"}]}]);
        assert!(is_uncertain(json!({"ranges": commits}), Some("1")));
        assert!(!is_uncertain(json!({"ranges": commits, "versions": ["2"]}), Some("1")));
        assert!(is_uncertain(json!({"versions": ["2"]}), None));
        let open = json!({
            "ranges": [{"type": "ECOSYSTEM", "events": [{"introduced": "0"}]}],
            "database_specific": {"last_known_affected_version_range": "<= 1.4"},
        });
        assert!(is_uncertain(open.clone(), Some("1.5")) && !is_uncertain(open, Some("1.4")));
    }
}
