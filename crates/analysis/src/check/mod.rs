//! Checks: rules that read the stored results of an analysis, and report findings.

mod findings;
mod flows;
mod scope;
mod spec;
mod targets;

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use whither_compiler::ir::{Directive, Program};
use whither_datalog::io::{self, Outputs};
use whither_datalog::{Explanation, Goal, Input, Kept, Question, Reports, Runner};
use whither_runtime::{Database, Options};
use whither_store::results::USER_PREFIX;

pub use self::findings::{Finding, FlowStep, Place};
pub use self::scope::Scope;
use crate::relations::checks::{self, Caveat, FindingKind, Tally};
use crate::relations::{Fact, name, running};
use crate::rules::Rules;
use crate::{Store, rerun, slips};

/// A check, and how to run it.
#[derive(Clone, Default)]
pub struct Check {
    /// The name of a built-in check, or the path of a `.dl` file.
    pub name: String,
    /// What it is about.
    pub scope: Scope,
    /// The directory for the user's own outputs, if [they are written](Checked::write_outputs).
    pub outputs: Option<PathBuf>,
    /// What to report on the run.
    pub reports: Reports,
    /// Whether the process is about to end, so that nothing need be freed.
    pub is_last: bool,
}

/// A check that has run.
pub struct Checked {
    database: Kept<Database>,
    outputs: Option<PathBuf>,
    /// What may make the findings wrong or incomplete.
    pub caveats: Vec<String>,
    /// What the check has counted.
    pub tallies: Vec<(String, i32)>,
    /// The kinds of finding that it describes.
    pub kinds: Vec<FindingKind<String>>,
}

fn is_users(directive: &Directive) -> bool {
    !directive.span.is_built_in()
}

impl Checked {
    /// The findings, in the order of their places. Each is made as it is asked for.
    pub fn findings(&self) -> Result<impl Iterator<Item = Finding>> {
        findings::of(&self.database)
    }

    /// Carries out the user's `.output` and `.printsize`, if the check has a directory for them.
    pub fn write_outputs(&self, store: &Store, stream: &mut dyn Write) -> Result<()> {
        let Some(directory) = &self.outputs else { return Ok(()) };
        Outputs { database: &self.database, monitor: Some(&store.monitor) }.write(is_users, &[], directory, stream)
    }
}

/// The current threads need the engine's stack.
impl Store {
    /// Runs a check.
    pub fn check(&self, check: &Check) -> Result<Checked> {
        self.run_check(program(&self.rules, &check.name)?, check, None)
    }

    /// Runs a check for a question about one of its facts, in place of its findings.
    pub fn explain_check(&self, check: &Check, question: &Question) -> Result<Explanation> {
        let mut input = program(&self.rules, &check.name)?;
        let goal = Goal::parse(question, &mut input)?;
        let program = goal.compile(&mut input)?;
        self.vet(&program, &input)?;
        let database = Database::new(program, Options { proofs: true, ..check.reports.options() });
        let database = self.evaluate(database, &input, check, None)?;
        goal.explain(&database, &input, &self.monitor)
    }

    /// Runs the check in `input`. It may be `asked` something beside its scope.
    pub(crate) fn run_check(&self, mut input: Input, check: &Check, asked: Option<Fact>) -> Result<Checked> {
        let mut program = input.compile(&Default::default())?;
        if let Some(directory) = &check.outputs {
            input.reject_any(&io::check(&program))?;
            input.reject_any(&io::check_outputs(&mut program, &input, is_users, Path::new(""), directory))?;
        }
        self.vet(&program, &input)?;
        let database = self.evaluate(Database::new(program, check.reports.options()), &input, check, asked)?;

        let tally = |it: Tally<String>| Ok((it.what, it.number.parse()?));
        let tallies = running::tuples::<Tally>(&database)?.map(tally).collect::<Result<_>>()?;
        let mut caveats = Vec::from_iter(running::tuples::<Caveat>(&database)?.map(|it| it.text));
        caveats.extend(slips::unread_methods(&database, &input, self)?);
        let kinds = running::tuples::<FindingKind>(&database)?.collect();
        Ok(Checked { database, outputs: check.outputs.clone(), caveats, tallies, kinds })
    }

    /// Warns of the slips in a check that show before it runs, or refuses it.
    fn vet(&self, program: &Program, input: &Input) -> Result<()> {
        input.warn(program, &self.monitor);
        if program.find(&format!("{USER_PREFIX}{}", name::<checks::Finding>())).is_some() {
            bail!("this check declares a `Finding` of its own, which would not be reported; remove that declaration");
        }
        slips::warn_of_uninspected(program, input, &self.monitor)?;
        let mut members = slips::members(program);
        if !members.is_empty() {
            let known = self.known_methods()?;
            members.retain(|member| !known.contains_key(member.text));
        }
        // Without the analysed classes, there is no telling.
        if !members.is_empty()
            && let Ok(path) = rerun::reopen(self)
        {
            for member in members {
                member.check(&path, input, &self.monitor);
            }
        }
        Ok(())
    }

    fn evaluate(
        &self,
        database: Database,
        input: &Input,
        check: &Check,
        asked: Option<Fact>,
    ) -> Result<Kept<Database>> {
        let mut database = Kept::new(database, check.is_last);
        check.scope.read_specs(&mut database, self)?;
        rerun::load(&mut database, self)?;
        check.scope.ask(&mut database, self)?;
        if let Some(asked) = asked {
            running::insert(&mut database, asked)?;
        }
        rerun::run(&mut database, input, Runner::native(check.reports), self)?;
        Ok(database)
    }
}

/// The program of a built-in check, or of a file.
pub(crate) fn program(rules: &Rules, name: &str) -> Result<Input> {
    if rules.checks().any(|it| it == name) {
        let (mut input, file) = (rules.input(), rules.required(&format!("checks/{name}.dl"))?);
        input.add_text(&file.name, file.text);
        return Ok(input);
    }
    if !name.ends_with(".dl") {
        bail!("there is no check `{name}`; it can be {} or a .dl file", Vec::from_iter(rules.checks()).join(", "));
    }
    let mut input = rules.program("check", "#include \"checks/shared/own.dl\"\n");
    input.add_file(Path::new(name))?;
    Ok(input)
}
