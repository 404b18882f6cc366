//! What must be asked about each jar and advisory, and what the answers come to.

use std::cell::OnceCell;
use std::collections::BTreeSet;

use anyhow::Result;
use rustc_hash::FxHashMap;
use whither_jvm::classfile::Class;
use whither_jvm::{ClassPath, Coordinates, Jar};

use super::matching::{self, Match};
use super::osv::Record;
use super::{Dependency, Reached, symbols};
use crate::{Confidence, Reach, Store, Target, Verdict};

/// A jar with its classes.
pub(super) struct Opened<'a> {
    pub(super) jar: &'a Jar,
    path: &'a ClassPath,
    /// Its index among the dependencies, or `None` for the user's own code.
    index: Option<usize>,
    classes: OnceCell<Vec<&'a Class>>,
}

/// A line of the answer, before anything is known to be reached.
pub(super) struct Question {
    dependency: Dependency,
    targets: Vec<Target>,
    /// Why it would be wrong to say "not reached", even if no target is.
    blind_spots: Vec<String>,
    /// Whether the target is a whole jar, of which only a part is meant.
    is_about_part: bool,
}

impl<'a> Opened<'a> {
    /// The dependencies, and then the user's own jars and folders, into which libraries may have been merged.
    pub(super) fn all(path: &'a ClassPath) -> Vec<Self> {
        let dependencies = path.jars().iter().enumerate().map(|(index, jar)| (Some(index), jar));
        let all = dependencies.chain(path.own_jars().iter().map(|jar| (None, jar)));
        all.map(|(index, jar)| Self { jar, path, index, classes: OnceCell::new() }).collect()
    }

    pub(super) fn is_own(&self) -> bool {
        self.index.is_none()
    }

    /// They are read only for a jar that an advisory may be about.
    fn classes(&self) -> &[&'a Class] {
        self.classes.get_or_init(|| self.path.classes_of(self.index).collect())
    }

    /// The earlier jar of the same artifact and version that has all the classes of this one.
    fn original(&self) -> Option<&'a Jar> {
        let own = &self.jar.coordinates;
        if self.jar.hidden == 0 || own.version.is_none() || self.path.classes_of(self.index).next().is_some() {
            return None;
        }
        let is_same = |other: &Coordinates| {
            let groups_agree = other.group == own.group || other.group.is_none() || own.group.is_none();
            groups_agree && (&other.artifact, &other.version) == (&own.artifact, &own.version)
        };
        self.path.jars()[..self.index?].iter().find(|earlier| is_same(&earlier.coordinates))
    }

    fn question(&self, coordinates: Coordinates) -> Question {
        let dependency = Dependency {
            jar: self.jar.place.clone(),
            coordinates,
            advisory: None,
            reached: Reached::No,
            calls: Vec::new(),
            cuts: Vec::new(),
            notes: Vec::new(),
            is_unidentified: false,
        };
        let mut blind_spots = Vec::new();
        if self.jar.hidden > 0 && self.original().is_none() {
            let count = self.jar.hidden;
            blind_spots.push(format!("an earlier jar hides {count} of its classes, which run if the order is another"));
        }
        Question { dependency, targets: Vec::new(), blind_spots, is_about_part: false }
    }

    fn has_no_code(&self) -> bool {
        self.jar.hidden == 0 && self.path.classes_of(self.index).next().is_none()
    }

    /// The jar's own line. It is looked up if advisories are given.
    pub(super) fn about_jar(&self, is_looked_up: bool) -> Question {
        let mut question = self.question(self.jar.coordinates.clone());
        let Dependency { coordinates, notes, is_unidentified, .. } = &mut question.dependency;
        if let Some(original) = self.original() {
            notes.push(format!("it is a copy of {}", original.place));
            question.targets.push(Target::Jar(original.place.clone()));
        } else if self.has_no_code() {
            notes.push("it has no classes".to_owned());
        } else {
            question.targets.push(Target::Jar(self.jar.place.clone()));
        }
        if is_looked_up && (coordinates.artifact.is_none() || coordinates.version.is_none()) {
            *is_unidentified = true;
            let remedy = "name a library ARTIFACT-VERSION.jar, and give your own code as an input";
            notes.push(format!("advisories may have been missed; {remedy}"));
        }
        question
    }

    /// A line for each artifact in the jar that the record is about.
    pub(super) fn about_record(&self, record: &Record) -> Vec<Question> {
        let own = &self.jar.coordinates;
        let is_concerned = |artifact| record.affected.iter().any(|entry| matching::concerns(entry, artifact));
        if !matching::artifacts(own).any(is_concerned) || self.original().is_some() {
            return Vec::new();
        }
        let classes = self.classes();
        let mut found = matching::of(record, own, classes);
        for alias in &own.aliases {
            if found.is_none() {
                found = matching::of(record, alias, classes).map(|it| as_alias(it, own));
            }
        }
        // The user's `server.jar` is not somebody else's artifact `server`.
        found.take_if(|it| self.is_own() && it.is_by_name_alone);
        let bundled = own.bundled.iter().filter_map(|artifact| Some((matching::of(record, artifact, classes)?, true)));
        let matches = found.map(|it| (it, false)).into_iter().chain(bundled);
        matches.map(|(found, is_bundled)| self.about_match(found, is_bundled)).collect()
    }

    fn about_match(&self, found: Match, is_bundled: bool) -> Question {
        let Match { advisory, coordinates, notes, .. } = found;
        let mut question = self.question(coordinates);
        let Question { dependency, targets, blind_spots, is_about_part } = &mut question;
        dependency.notes = notes;
        if is_bundled {
            dependency.notes.push("this artifact has been merged into the jar".to_owned());
        }
        for name in &advisory.methods {
            let methods = symbols::find(name, self.classes(), self.path);
            if methods.is_empty() {
                blind_spots.push(format!("{name} was not found in the jar, where it may have another name"));
            }
            targets.extend(methods.into_iter().map(|method| Target::Method(method.to_owned())));
        }
        if advisory.id.starts_with("MAL-") {
            blind_spots.push("a malicious package need not be called to do harm".to_owned());
        }
        if advisory.methods.is_empty() {
            if self.is_own() {
                blind_spots.push("it was analysed as your own code; see --classpath and --dependency".to_owned());
            } else if self.has_no_code() {
                blind_spots.push("the jar has no classes, so calls do not show whether it is used".to_owned());
            } else {
                targets.push(Target::Jar(self.jar.place.clone()));
                *is_about_part = is_bundled;
            }
        }
        dependency.advisory = Some(advisory);
        question
    }
}

/// A second name is as good as the first, but a second version puts both in doubt.
fn as_alias(mut found: Match, own: &Coordinates) -> Match {
    found.notes.push(format!("that is by its {}; by its {} it is {own}", found.coordinates.evidence, own.evidence));
    found.advisory.is_certain &= found.coordinates.version == own.version;
    found
}

/// Asks about all targets at once.
pub(super) fn answer(store: &Store, questions: Vec<Question>) -> Result<Vec<Dependency>> {
    let (mut targets, mut numbers) = (Vec::new(), FxHashMap::default());
    let mut number = |target: &Target| {
        let (Target::Jar(text) | Target::Method(text)) = target;
        *numbers.entry(text.clone()).or_insert_with(|| {
            targets.push(target.clone());
            targets.len() - 1
        })
    };
    let asked = Vec::from_iter(questions.iter().map(|it| BTreeSet::from_iter(it.targets.iter().map(&mut number))));
    let reaches = if targets.is_empty() { Vec::new() } else { store.reach(&targets)? };
    let answers = |numbers: BTreeSet<usize>| Vec::from_iter(numbers.into_iter().map(|number| &reaches[number]));
    Ok(questions.into_iter().zip(asked).map(|(question, numbers)| question.conclude(&answers(numbers))).collect())
}

fn reached(reach: &Reach) -> Reached {
    match reach.verdict {
        Verdict::Reached(Confidence::High) => Reached::High,
        Verdict::Reached(Confidence::Low) => Reached::Low,
        Verdict::Unknown | Verdict::Absent => Reached::Unknown,
        Verdict::NotReached => Reached::No,
    }
}

impl Question {
    fn conclude(self, reaches: &[&Reach]) -> Dependency {
        let mut answer = self.dependency;
        answer.reached = reaches.iter().map(|it| reached(it)).min().unwrap_or(Reached::No);
        if self.is_about_part && answer.reached < Reached::Unknown {
            answer.reached = Reached::Unknown;
            answer.notes.push("the jar is reached, but it does not say which classes are this artifact's".to_owned());
            return answer;
        }
        let deciding = reaches.iter().filter(|it| reached(it) == answer.reached);
        let mut calls = Vec::from_iter(deciding.clone().flat_map(|reach| &reach.findings));
        calls.sort_by_key(|&call| (call.confidence(), call.flow.len(), &call.place));
        let (mut places, mut cuts) = (BTreeSet::new(), BTreeSet::new());
        answer.cuts = deciding.flat_map(|reach| &reach.cuts).filter(|&cut| cuts.insert(cut)).cloned().collect();
        answer.calls = calls.into_iter().filter(|call| places.insert(&call.place)).cloned().collect();
        if answer.reached >= Reached::Unknown && !self.blind_spots.is_empty() {
            answer.reached = Reached::Unknown;
            answer.notes.extend(self.blind_spots);
        }
        answer
    }
}
