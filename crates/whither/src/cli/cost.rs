//! `whither cost`

use std::fmt::Write;
use std::path::PathBuf;

use anyhow::Result;
use whither_compiler::cost::{Assumptions, Cost, Counts, Polynomial, Step, Symbols};
use whither_compiler::ir::Program;
use whither_engine::{Engine, Options};
use whither_syntax::Sources;

use super::run::{Source, read_inputs};

#[derive(clap::Args)]
#[command(
    after_help = "#r is the size of r, and #r.2,3/1 is the most values that its columns 2 and 3 have for one of column 1."
)]
pub(super) struct Arguments {
    #[command(flatten)]
    source: Source,
    /// Evaluate the bounds for the input files in this directory, without running the rules
    #[arg(short = 'F', long, value_name = "DIR")]
    fact_dir: Option<PathBuf>,
    #[command(flatten)]
    pub(super) resources: super::Resources,
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    let (mut input, translation) = arguments.source.input(arguments.fact_dir.as_deref())?;
    let program = input.compile(&whither_compiler::Options { keep_all: true, goal: None })?;
    let assumptions = Assumptions::of(&program).map_err(|errors| input.reject(&errors))?;
    arguments.source.warn(&program, &input);
    let facts = arguments.fact_dir.as_ref().map(|directory| {
        let mut only_facts = program.clone();
        for stratum in &mut only_facts.strata {
            stratum.rules.retain(|&rule| program.rules[rule].is_fact());
        }
        let mut engine = Engine::new(only_facts, Options { keep_all: true, ..Options::default() });
        read_inputs(&mut engine, directory, translation.as_ref())?;
        engine.run(&mut ()).map(|()| engine).map_err(anyhow::Error::from)
    });
    let facts = facts.transpose()?;
    super::print(&report(&program, &assumptions, facts.as_ref().map(|it| counts(it, false)), &input.sources))
}

pub(super) fn counts(engine: &Engine, has_run: bool) -> Counts<'_> {
    let tables = (0..engine.program().relations.len()).map(|relation| engine.table(relation)).collect();
    Counts::new(engine.program(), tables, engine.sets(), has_run)
}

/// `1,234`, `5.6e20` or `unbounded`
pub(super) fn amount(bound: f64) -> String {
    match bound {
        f64::INFINITY => "unbounded".to_owned(),
        ..1e15 => super::grouped(bound as u64),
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

    let summary = |steps: &[&Step], text: &mut String| {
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
