//! What each rule of a program can cost, without running it.

use std::fmt::Write;
use std::path::Path;

use anyhow::Result;
use whither_compiler::cost::{Assumptions, Cost, Counts, Join, Polynomial, Symbols};
use whither_compiler::ir::Program;
use whither_runtime::{Database, Options};
use whither_syntax::Sources;

use crate::message::grouped;
use crate::run::read_inputs;
use crate::{Input, Monitor, Reports, Runner, Source, Watch};

impl Source {
    /// The bounds of the program's rules as text. With `facts`, they are evaluated for the input files there.
    pub fn cost(&self, mut input: Input, facts: Option<&Path>, monitor: &Monitor) -> Result<String> {
        let translation = self.read(&mut input, facts, monitor)?;
        let program = input.compile(&whither_compiler::Options { keep_all: true, goal: None })?;
        let assumptions = Assumptions::of(&program).map_err(|errors| input.reject(&errors))?;
        self.warn(&program, &input, monitor);
        let Some(directory) = facts else { return Ok(report(&program, &assumptions, None, &input.sources)) };

        let mut only_facts = program.clone();
        for stratum in &mut only_facts.strata {
            stratum.rules.retain(|&rule| program.rules[rule].is_fact());
        }
        let mut database = Database::new(only_facts, Options { keep_all: true, ..Options::default() });
        read_inputs(&mut database, directory, translation.as_ref())?;
        Runner::native(Reports::default()).run(&mut database, &mut (), Watch::new(&input, monitor))?;
        Ok(report(&program, &assumptions, Some(counts(&database, false)), &input.sources))
    }
}

pub(crate) fn counts(database: &Database, has_run: bool) -> Counts<'_> {
    let tables = database.program().relations.keys().map(|relation| database.table(relation)).collect();
    Counts::new(database.program(), tables, database.sets(), has_run)
}

/// `1,234`, `5.6e20` or `unbounded`
pub(crate) fn amount(bound: f64) -> String {
    match bound {
        f64::INFINITY => "unbounded".to_owned(),
        ..1e15 => grouped(bound as u64),
        _ => format!("{bound:.1e}"),
    }
}

fn report(program: &Program, assumptions: &Assumptions, counts: Option<Counts<'_>>, sources: &Sources) -> String {
    let symbols = Symbols::new(program, assumptions, &[]);
    let cost = Cost::new(program, &symbols);
    let (worst, numbers) = (cost.estimate(&symbols), counts.as_ref().map(|counts| cost.estimate(counts)));
    // The conditions are taken on one after another.
    let names: Vec<&str> = assumptions.conditions.iter().map(|condition| condition.0.as_str()).collect();
    let models: Vec<Symbols<'_>> =
        (1..=names.len()).map(|count| Symbols::new(program, assumptions, &names[..count])).collect();
    let estimates: Vec<_> = models.iter().map(|model| cost.estimate(model)).collect();

    let summary = |steps: &[&Join], text: &mut String| {
        let steps = || steps.iter().copied();
        let times = [&worst].into_iter().chain(&estimates).map(|it| it.time(steps())).collect::<Vec<_>>();
        let spaces = [&worst].into_iter().chain(&estimates).map(|it| it.space(steps())).collect::<Vec<_>>();
        let counted = numbers.as_ref().map(|it| [it.time(steps()), it.space(steps())]);
        for (index, (title, bounds)) in [("time ", times), ("space", spaces)].into_iter().enumerate() {
            let _ = write!(text, "  {title}  {}", symbols.show(&bounds[0]));
            for (count, pair) in
                (1..).zip(bounds.windows(2)).filter(|(_, pair): &(_, &[Polynomial])| pair[0] != pair[1])
            {
                let _ = write!(text, ";  {} if {}", symbols.show(&pair[1]), names[..count].join(", "));
            }
            let _ = match counted.map(|both| both[index]) {
                Some(f64::INFINITY) => writeln!(text, ";  these facts give no bound"),
                Some(bound) => writeln!(text, ";  at most {} {}", amount(bound), ["firings", "tuples"][index]),
                None => writeln!(text),
            };
        }
    };
    let mut text = String::new();
    for rule in &cost.rules {
        let _ = writeln!(text, "{}: {}", sources.place(program.rules[rule.rules[0]].span), rule.text);
        for (number, step) in (1..).zip(&rule.steps) {
            let _ = match rule.steps.len() {
                1 => writeln!(text, "  fires  {}", cost.formula(step)),
                _ => writeln!(text, "  {:<5}  {}\n           {}", format!("({number})"), step.text, cost.formula(step)),
            };
        }
        summary(&rule.steps.iter().collect::<Vec<_>>(), &mut text);
        text.push('\n');
    }
    text += "the whole program\n";
    summary(&cost.rules.iter().flat_map(|rule| &rule.steps).collect::<Vec<_>>(), &mut text);
    let dearest = numbers.iter().flat_map(|it| cost.rules.iter().rev().map(|rule| (it.time(&rule.steps), rule)));
    if let Some((_, rule)) = dearest.max_by(|a, b| a.0.total_cmp(&b.0)) {
        let _ = writeln!(text, "  the largest bound is that of {}", sources.place(program.rules[rule.rules[0]].span));
    }
    assumptions.conditions.iter().for_each(|(name, condition)| _ = writeln!(text, "  {name:<5}  {condition}"));
    text
}
