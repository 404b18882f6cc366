//! Checks: rules that read the stored results of an analysis, and report findings.

mod findings;
mod flows;
mod scope;
mod spec;

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use whither_compiler::ir::{Directive, Program};
use whither_datalog::io::{self, Outputs};
use whither_datalog::{Explanation, Goal, Input, Kept, Question, Reports, Runner};
use whither_runtime::{Database, Options};
use whither_store::results::USER_PREFIX;

pub use self::findings::{Finding, FlowStep, Place};
pub use self::scope::Scope;
use crate::reach::Search;
use crate::relations::checks::{self, AskedTarget, Caveat, FindingKind, Rated, Tally};
use crate::relations::{Fact, name, running};
use crate::rules::Rules;
use crate::{Store, Target, rerun, slips};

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
    /// The findings, in the order of their places, but those of low confidence last. Each is made as it is asked for.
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
        self.run_check(program(&self.rules, &check.name)?, check, Vec::new())
    }

    /// Runs a check for a question about one of its facts, in place of its findings.
    pub fn explain_check(&self, check: &Check, question: &Question) -> Result<Explanation> {
        let mut input = program(&self.rules, &check.name)?;
        let goal = Goal::parse(question, &mut input)?;
        let program = goal.compile(&mut input)?;
        self.vet(&program, &input)?;
        let database = Database::new(program, Options { proofs: true, ..check.reports.options() });
        let database = match self.seek(&database, &check.scope)? {
            Some(search) => search.store.evaluate(database, &input, check, search.facts())?,
            None => self.evaluate(database, &input, check, Vec::new())?,
        };
        goal.explain(&database, &input, &self.monitor)
    }

    /// Runs the check in `input`. It may be `asked` something in place of the methods of its scope.
    pub(crate) fn run_check(&self, mut input: Input, check: &Check, asked: Vec<Fact>) -> Result<Checked> {
        let mut program = input.compile(&Default::default())?;
        if let Some(directory) = &check.outputs {
            input.reject_any(&io::check(&program))?;
            input.reject_any(&io::check_outputs(&mut program, &input, is_users, Path::new(""), directory))?;
        }
        self.vet(&program, &input)?;
        let database = Database::new(program, check.reports.options());
        let search = if asked.is_empty() { self.seek(&database, &check.scope)? } else { None };
        let database = match &search {
            Some(search) => search.store.evaluate(database, &input, check, search.facts())?,
            None => self.evaluate(database, &input, check, asked)?,
        };

        let tally = |it: Tally<String>| Ok((it.what, it.number.parse()?));
        let tallies = running::tuples::<Tally>(&database)?.map(tally).collect::<Result<_>>()?;
        let mut caveats = Vec::from_iter(running::tuples::<Caveat>(&database)?.map(|it| it.text));
        caveats.extend(slips::unread_methods(&database, &input, self)?);
        if let Some(search) = search {
            let found = running::tuples::<Rated>(&database)?.map(|it| it.asked).collect();
            caveats.extend(search.tell_of_others(&found)?);
        }
        let kinds = running::tuples::<FindingKind>(&database)?.collect();
        Ok(Checked { database, outputs: check.outputs.clone(), caveats, tallies, kinds })
    }

    /// What `--method` means, if the check is one that looks for methods.
    fn seek(&self, database: &Database, scope: &Scope) -> Result<Option<Search>> {
        if !running::declares::<AskedTarget>(database)? {
            return Ok(None);
        }
        ensure!(!scope.methods.is_empty(), "say what to look for, as in `--method java.lang.Runtime.exec`");
        let search = Search::new(self, &Vec::from_iter(scope.methods.iter().cloned().map(Target::Method)))?;
        search.refuse_absent().context("--method")?;
        Ok(Some(search))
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

    fn evaluate(&self, database: Database, input: &Input, check: &Check, asked: Vec<Fact>) -> Result<Kept<Database>> {
        let mut database = Kept::new(database, check.is_last);
        check.scope.read_specs(&mut database, self)?;
        rerun::load(&mut database, self)?;
        check.scope.ask(&mut database, self)?;
        for fact in asked {
            running::insert(&mut database, fact)?;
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
    ensure!(name != "dependencies", "`dependencies` lists jars, and has no findings in the code; ask for it by itself");
    if !name.ends_with(".dl") {
        let names = Vec::from_iter(rules.checks()).join(", ");
        bail!("there is no check `{name}`; it can be {names}, dependencies or a .dl file");
    }
    let mut input = rules.program("check", "#include \"checks/shared/own.dl\"\n");
    input.add_file(Path::new(name))?;
    Ok(input)
}
