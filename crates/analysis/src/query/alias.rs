//! Whether two access paths hold the same object. Each is followed through what the rules found to hold at a point.

use std::collections::BTreeSet;

use anyhow::{Result, bail};
use whither_datalog::WarningKind;

use super::Focus;
use super::access::{Path, Root};
use crate::Store;
use crate::relations::Tuple;
use crate::relations::stored::{
    MustBeOnly, MustDoubtField, MustDoubtObject, MustDoubtVar, MustHold, MustLine, MustOrigin, MustSite, MustWitness,
    SteadyField, VarPointsTo,
};

/// Whether two access paths hold the same object. It prints as `must`, `may` or `no`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alias {
    /// They do on every run. Only the must-analyses can tell.
    Must,
    /// They may.
    May,
    /// They never do.
    No,
}

impl std::fmt::Display for Alias {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.pad(match self {
            Self::Must => "must",
            Self::May => "may",
            Self::No => "no",
        })
    }
}

/// The answer for two of the paths that were asked about.
pub struct AliasPair<'a> {
    /// The two paths.
    pub paths: [&'a str; 2],
    /// The answer.
    pub answer: Alias,
}

/// The line that stands for the returns.
const EXIT_LINE: u32 = u32::MAX;

/// What is known of the value of a path, or of the start of one.
#[derive(Default)]
struct Known {
    /// Whatever else has one of these is the same.
    origins: BTreeSet<u32>,
    /// The objects that it may be, as far as the may-analysis knows.
    objects: BTreeSet<u32>,
    /// It may be another one.
    is_doubtful: bool,
}

impl Store {
    /// The answer for each pair of paths, at the method's normal exit or at the moment after one `line`.
    pub fn aliases<'a>(&self, method: &str, texts: &[&'a str], line: Option<u16>) -> Result<Vec<AliasPair<'a>>> {
        let mut method = self.method_with_code(method)?;
        let has_must = !self.must::<MustLine>(&[method.id])?.is_empty();
        if has_must {
            method.line = line;
        } else if let Err(cause) = self.move_to(line, &mut method) {
            self.monitor.check()?;
            self.monitor.note(WarningKind::Approximate, format!("the answer is for the whole method: {cause:#}"));
        }
        let paths = texts.iter().map(|text| self.path(&method, text)).collect::<Result<Vec<_>>>()?;
        let follow_all = |point| {
            let known = paths.iter().map(|path| self.follow(&method, path, point)).collect::<Result<Vec<_>>>()?;
            Ok((point, known))
        };
        let at_points = self.points(&method)?.into_iter().map(follow_all).collect::<Result<Vec<_>>>()?;

        let mut answers = Vec::new();
        for pair in (0..paths.len()).flat_map(|one| (one + 1..paths.len()).map(move |other| [one, other])) {
            let mut each = Vec::new();
            for (point, known) in &at_points {
                each.push(self.compare(pair.map(|it| &paths[it]), pair.map(|it| &known[it][..]), *point)?);
            }
            each.dedup();
            let answer = if let [same] = each[..] { same } else { Alias::May };
            answers.push(AliasPair { paths: pair.map(|it| texts[it]), answer });
        }
        // The must-analyses know which values a gap can touch. Without them, any `no` may rest on one.
        if answers.iter().any(|pair| pair.answer == Alias::No) && self.optional::<MustLine>()?.is_none() {
            self.note_doubt()?;
        }
        Ok(answers)
    }

    /// The last values of the tuples that start so, of a relation that only `--must` stores.
    pub(super) fn must<R: Tuple<Cell = u32>>(&self, key: &[u32]) -> Result<Vec<u32>> {
        let relation = self.optional::<R>()?;
        Ok(relation.iter().flat_map(|it| it.lasts(key)).collect())
    }

    /// The points that the question is about. `None` stands for any.
    fn points(&self, method: &Focus) -> Result<Vec<Option<u32>>> {
        let (all, line) = (self.optional::<MustLine>()?, method.line);
        let lines: Vec<u32> = all.iter().flat_map(|it| it.select(&[method.id])).map(|it| it.line).collect();
        let points = self.must::<MustLine>(&[method.id, line.map_or(EXIT_LINE, u32::from)])?;
        let note_whole = |cause: &str| {
            self.monitor.note(WarningKind::Approximate, format!("the answer is for the whole method, which {cause}"));
        };
        let nearest = |line: u16| {
            lines.iter().filter(|&&it| it != 0 && it != EXIT_LINE).min_by_key(|it| it.abs_diff(line.into()))
        };
        match line {
            _ if !points.is_empty() => return Ok(points.into_iter().map(Some).collect()),
            _ if all.is_none() || !method.is_reachable => {}
            _ if lines.is_empty() && method.versions.is_some() => {}
            _ if lines.is_empty() => note_whole("--must did not take as a root"),
            None => note_whole("never returns"),
            Some(line) => match nearest(line) {
                Some(nearest) => bail!("{} has no code at line {line}; the nearest line is {nearest}", method.name),
                None => bail!("{} has no line numbers; compile it with `javac -g`", method.name),
            },
        }
        Ok(vec![None])
    }

    fn origin(&self, role: &str) -> Result<BTreeSet<u32>> {
        let Some(origins) = self.optional::<MustOrigin>()? else { return Ok(BTreeSet::new()) };
        let roles = origins.texts(|it| it.role)?;
        Ok(origins.select(&[]).filter(|it| roles.get(it.role) == role).map(|it| it.origin).collect())
    }

    fn compare(&self, paths: [&Path; 2], [left, right]: [&[Known]; 2], point: Option<u32>) -> Result<Alias> {
        // The same steady fields of the same object are the same.
        for back in 0..left.len().min(right.len()) {
            let (one, other) = (&left[left.len() - 1 - back], &right[right.len() - 1 - back]);
            let is_root = back + 1 == left.len() && back + 1 == right.len();
            let is_same_root =
                matches!((&paths[0].root, &paths[1].root), (Root::Local(a), Root::Local(b)) if is_root && a == b);
            if point.is_some() && (is_same_root || !one.origins.is_disjoint(&other.origins)) {
                return Ok(Alias::Must);
            }
            let [Some(one), Some(other)] = paths.map(|it| it.steps.iter().rev().nth(back)) else { break };
            let is_steady = |&field: &u32| self.must::<SteadyField>(&[field]).is_ok_and(|it| !it.is_empty());
            if one.name != other.name || !one.fields.union(&other.fields).all(is_steady) {
                break;
            }
        }
        let (left, right, null) = (&left[left.len() - 1], &right[right.len() - 1], self.origin("null")?);
        for (path, one, other) in [(paths[0], left, right), (paths[1], right, left)] {
            if matches!(path.root, Root::Null) || !one.origins.is_disjoint(&null) {
                let is_object = |&origin: &u32| self.must::<MustSite>(&[origin]).is_ok_and(|it| !it.is_empty());
                return Ok(if other.origins.iter().any(is_object) { Alias::No } else { Alias::May });
            }
        }
        // No objects at all may mean that the analysis has missed them.
        let is_unknown = |known: &Known| known.is_doubtful || known.objects.is_empty();
        let may_be_same = is_unknown(left) || is_unknown(right) || self.overlap(&left.objects, &right.objects)?;
        Ok(if may_be_same { Alias::May } else { Alias::No })
    }

    /// What is known of the root, and after each step.
    fn follow(&self, method: &Focus, path: &Path, point: Option<u32>) -> Result<Vec<Known>> {
        let variables = BTreeSet::from_iter(self.must::<MustDoubtVar>(&[])?);
        let fields = BTreeSet::from_iter(self.must::<MustDoubtField>(&[])?);
        let exposed = BTreeSet::from_iter(self.must::<MustDoubtObject>(&[])?);
        let mut known = vec![match &path.root {
            Root::Null => Known { origins: self.origin("null")?, ..Known::default() },
            Root::Statics => Known { origins: self.origin("statics")?, ..Known::default() },
            Root::Local(name) => {
                let origins = self.read(point, &self.origin("locals")?, &self.local(method, name)?)?;
                let is_doubtful = self.versions(method, name)?.iter().any(|it| variables.contains(it));
                self.narrowed(Known { origins, objects: path.objects[0].clone(), is_doubtful }, &variables)?
            }
        }];
        for (index, step) in path.steps.iter().enumerate() {
            let base = &known[index];
            let mut bases = base.origins.clone();
            if let (&[only], false) = (&Vec::from_iter(&base.objects)[..], base.is_doubtful) {
                bases.extend(self.must::<MustBeOnly>(&[*only])?);
            }
            let is_narrowed = base.objects != path.objects[index];
            let next = Known {
                origins: self.read(point, &bases, &step.fields)?,
                objects: if is_narrowed {
                    self.held(Some(&base.objects), step)?
                } else {
                    path.objects[index + 1].clone()
                },
                is_doubtful: base.is_doubtful
                    || step.is_summarised
                    || !base.objects.is_disjoint(&exposed)
                    || !step.fields.is_disjoint(&fields),
            };
            known.push(self.narrowed(next, &variables)?);
        }
        Ok(known)
    }

    /// The field that stands for a local variable, if it has one.
    fn local(&self, method: &Focus, name: &str) -> Result<BTreeSet<u32>> {
        let (wanted, mut found) = (format!("{}/{name}", method.name), BTreeSet::new());
        if let Some(holds) = self.optional::<MustHold>()? {
            holds.texts(|it| it.field)?.for_each(|id, text| {
                if text == wanted {
                    found.insert(id);
                }
            });
        }
        Ok(found)
    }

    fn read(&self, point: Option<u32>, bases: &BTreeSet<u32>, fields: &BTreeSet<u32>) -> Result<BTreeSet<u32>> {
        let keys = point.iter().flat_map(|&point| {
            bases.iter().flat_map(move |&base| fields.iter().map(move |&field| [point, base, field]))
        });
        Ok(keys.map(|key| self.must::<MustHold>(&key)).collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }

    /// A variable that has held the value may allow fewer objects.
    fn narrowed(&self, mut known: Known, doubted: &BTreeSet<u32>) -> Result<Known> {
        let points_to = self.relation::<VarPointsTo>()?;
        for &origin in &known.origins {
            for witness in self.must::<MustWitness>(&[origin])?.into_iter().filter(|it| !doubted.contains(it)) {
                let objects: BTreeSet<u32> = points_to.lasts(&[witness]).collect();
                if !objects.is_empty() && (known.is_doubtful || objects.len() < known.objects.len()) {
                    (known.objects, known.is_doubtful) = (objects, false);
                }
            }
        }
        Ok(known)
    }
}
