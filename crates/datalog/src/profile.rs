//! `--profile` and `--explain`: where the time went, and the plans that ran.

use std::fmt::Write;

use rayon::prelude::*;
use whither_compiler::cost::{Assumptions, Cost, Symbols};
use whither_compiler::ids::{IdVec, id_vec};
use whither_compiler::ir::{Program, RelationId, Rule, RuleId};
use whither_compiler::plan::{self, DeltaAtom, Shortcuts, Statistics};
use whither_runtime::{Database, Options};
use whither_syntax::Sources;

use crate::cost::{amount, counts};
use crate::message::grouped;
use crate::{Input, Monitor, Runner};

/// What to report on a run.
#[derive(Clone, Copy, Default)]
pub struct Reports {
    /// The time, work, firings and bound of each rule, and the size of each relation.
    pub profile: bool,
    /// The join plan that each rule ended up with.
    pub explain: bool,
}

impl Reports {
    /// What the database must keep for them.
    pub fn options(&self) -> Options {
        Options { profile: self.profile || self.explain, keep_all: self.profile, proofs: false }
    }

    /// Plans every version of every rule, as if all relations had one size.
    pub(crate) fn dry_run(&self, program: &Program, sources: &Sources) -> String {
        let sizes = |relation: RelationId| {
            let distinct = vec![1e3; program.relations[relation].columns.len().max(1)];
            Statistics {
                rows: 1e3f64.powi(distinct.len() as i32 - 1).min(1e4),
                tuples: 2e4,
                distinct,
                ..Statistics::default()
            }
        };
        let stratum_of = program.stratum_of_each();
        let of_rule = |rule: &Rule| {
            if rule.is_fact() {
                return Vec::new();
            }
            let plan = |version: Option<usize>, delta: Option<DeltaAtom>| {
                let plan = plan::plan(program, rule, delta, version.unwrap_or(0), &sizes, Shortcuts::ALL);
                Version {
                    number: version,
                    plan: if self.explain { plan.explain(program, rule) } else { String::new() },
                }
            };
            let mut versions = vec![plan(None, None)];
            let recursive =
                rule.atoms().filter(|(_, atom)| stratum_of[atom.relation] == stratum_of[rule.head.relation]);
            for (version, (position, _)) in recursive.enumerate() {
                versions.push(plan(Some(version), Some(DeltaAtom { position, changes: 1e4, index_price: 1.0 })));
            }
            versions
        };
        let all: IdVec<RuleId, Vec<Version>> = program.rules.raw.par_iter().map(of_rule).collect::<Vec<_>>().into();
        let text = if self.explain { plans(program, |rule| all[rule].clone(), sources) } else { String::new() };
        let [rules, count] = [all.iter().filter(|it| !it.is_empty()).count(), all.iter().map(Vec::len).sum()];
        format!("{text}{rules} rules in {} strata have {count} plans\n", program.strata.len())
    }

    /// Reports on a run that has ended well, or at a limit.
    pub(crate) fn give(&self, database: &Database, runner: &Runner, input: &Input, monitor: &Monitor) {
        let (program, sources) = (database.program(), &input.sources);
        if self.explain {
            let versions = |rule: RuleId| {
                let ran = database.profile().rules[rule].plans.iter();
                ran.map(|it| Version { number: it.version, plan: it.text.clone() }).collect()
            };
            let native = || plans(program, versions, sources);
            monitor.observer().report(&runner.explain(program, input).unwrap_or_else(native));
        }
        if self.profile {
            monitor.observer().report(&profile(database, sources, monitor.is_at_limit()));
        }
    }
}

/// The plan of one version of a rule. The first run has no number.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Version {
    number: Option<usize>,
    plan: String,
}

fn plans(program: &Program, of_rule: impl Fn(RuleId) -> Vec<Version>, sources: &Sources) -> String {
    let mut text = String::new();
    for index in
        program.strata.iter().flat_map(|stratum| &stratum.rules).copied().filter(|&rule| !program.rules[rule].is_fact())
    {
        let rule = &program.rules[index];
        let _ = writeln!(text, "{}: {}", sources.place(rule.span), rule.display(program));
        let mut plans = of_rule(index);
        plans.sort();
        if plans.is_empty() {
            text += "  never ran: one of its atoms has no tuples\n";
        }
        for Version { number: version, plan } in plans {
            let _ = writeln!(
                text,
                "  {}",
                version.map_or_else(|| "first run".to_owned(), |version| format!("version {version}"))
            );
            plan.lines().for_each(|line| _ = writeln!(text, "    {line}"));
        }
        text.push('\n');
    }
    text
}

fn profile(database: &Database, sources: &Sources, was_stopped: bool) -> String {
    let (program, profile, mut text) = (database.program(), database.profile(), String::new());
    let assumptions = Assumptions::of(program).unwrap_or_default();
    let (cost, counts) = (Cost::new(program, &Symbols::new(program, &assumptions, &[])), counts(database, true));
    let mut bounds: IdVec<RuleId, f64> = id_vec![f64::INFINITY; program.rules.len()];
    // Measuring takes time and memory, of which a run that was stopped has none.
    if !was_stopped {
        let estimate = cost.estimate(&counts);
        for decomposed in &cost.rules {
            for &rule in &decomposed.rules {
                bounds[rule] = estimate.time(&decomposed.steps);
            }
        }
    }
    let mut rules: Vec<_> =
        program.rules.iter().zip(&profile.rules).zip(bounds).filter(|((_, measured), _)| measured.runs > 0).collect();
    rules.sort_by_key(|((_, measured), _)| std::cmp::Reverse(measured.time));
    let _ = writeln!(text, "{:>8} {:>7} {:>13} {:>15} {:>19}  rule", "seconds", "runs", "work", "firings", "bound");
    for ((rule, it), bound) in &rules {
        let (seconds, place) = (it.time.as_secs_f64(), sources.place(rule.span));
        let _ = writeln!(
            text,
            "{seconds:8.3} {:>7} {:>13} {:>15} {:>19}  {place}: {}",
            grouped(it.runs),
            grouped(it.work),
            grouped(it.firings),
            amount(*bound),
            rule.display(program)
        );
    }
    let phases = [
        ("planning", profile.planning),
        ("generating code", profile.compiling),
        ("supplying facts", profile.supplying),
        ("freeing sets, within the rules", profile.collecting),
    ];
    phases.iter().for_each(|(name, time)| _ = writeln!(text, "{:8.3}  {name}", time.as_secs_f64()));

    let _ = writeln!(text, "\n{:>8} {:>15}  relation", "seconds", "tuples");
    let mut relations = Vec::from_iter(program.needed());
    relations.sort_by_key(|&relation| std::cmp::Reverse(database.size(relation)));
    for relation in relations {
        let time: std::time::Duration =
            rules.iter().filter(|((rule, _), _)| rule.head.relation == relation).map(|((_, it), _)| it.time).sum();
        let _ = writeln!(
            text,
            "{:8.3} {:>15}  {}",
            time.as_secs_f64(),
            grouped(database.size(relation)),
            program.relations[relation].name
        );
    }
    text
}
