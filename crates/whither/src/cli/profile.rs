//! `--profile` and `--explain`: where the time went, and the plans that ran.

use std::fmt::Write;

use whither_engine::Engine;
use whither_syntax::Sources;

use super::grouped;

/// Reports on a run.
#[derive(clap::Args)]
pub(super) struct Reports {
    /// Print the time, work and firings of each rule and the size of each relation
    #[arg(long)]
    profile: bool,
    /// Print the join plan that each rule ended up with
    #[arg(long)]
    explain: bool,
}

impl Reports {
    pub(super) fn engine_options(&self) -> whither_engine::Options {
        whither_engine::Options { profile: self.profile || self.explain, ..Default::default() }
    }

    pub(super) fn print(&self, engine: &Engine, sources: &Sources) {
        if self.explain {
            eprint!("{}", plans(engine, sources));
        }
        if self.profile {
            eprint!("{}", profile(engine, sources));
        }
    }
}

fn plans(engine: &Engine, sources: &Sources) -> String {
    let (program, mut text) = (engine.program(), String::new());
    for index in
        program.strata.iter().flat_map(|stratum| &stratum.rules).copied().filter(|&rule| !program.rules[rule].is_fact())
    {
        let rule = &program.rules[index];
        let _ = writeln!(text, "{}: {}", sources.place(rule.span), rule.display(program));
        let mut plans = engine.profile().rules[index].plans.clone();
        plans.sort();
        if plans.is_empty() {
            text += "  never ran: one of its atoms has no tuples\n";
        }
        for (version, plan) in plans {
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

fn profile(engine: &Engine, sources: &Sources) -> String {
    let (program, profile, mut text) = (engine.program(), engine.profile(), String::new());
    let mut rules: Vec<_> =
        program.rules.iter().zip(&profile.rules).filter(|(_, measured)| measured.runs > 0).collect();
    rules.sort_by_key(|(_, measured)| std::cmp::Reverse(measured.time));
    let _ = writeln!(text, "{:>8} {:>7} {:>13} {:>15}  rule", "seconds", "runs", "work", "firings");
    for (rule, it) in &rules {
        let (seconds, place) = (it.time.as_secs_f64(), sources.place(rule.span));
        let _ = writeln!(
            text,
            "{seconds:8.3} {:>7} {:>13} {:>15}  {place}: {}",
            grouped(it.runs),
            grouped(it.work),
            grouped(it.firings),
            rule.display(program)
        );
    }
    let phases = [
        ("planning", profile.planning),
        ("generating code", profile.compiling),
        ("waiting for facts", profile.supplying),
        ("freeing sets, within the rules", profile.collecting),
    ];
    phases.iter().for_each(|(name, time)| _ = writeln!(text, "{:8.3}  {name}", time.as_secs_f64()));

    let _ = writeln!(text, "\n{:>8} {:>15}  relation", "seconds", "tuples");
    let mut relations: Vec<usize> = program.strata.iter().flat_map(|stratum| &stratum.relations).copied().collect();
    relations.sort_by_key(|&relation| std::cmp::Reverse(engine.size(relation)));
    for relation in relations {
        let time: std::time::Duration =
            rules.iter().filter(|(rule, _)| rule.head.relation == relation).map(|(_, it)| it.time).sum();
        let _ = writeln!(
            text,
            "{:8.3} {:>15}  {}",
            time.as_secs_f64(),
            grouped(engine.size(relation)),
            program.relations[relation].name
        );
    }
    text
}
