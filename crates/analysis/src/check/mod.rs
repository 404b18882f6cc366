//! Checks: rules that read the stored results of an analysis, and report findings.

mod findings;
mod flows;
mod scope;
mod spec;
mod targets;

use std::path::Path;

use anyhow::{Result, bail};
use whither_datalog::{Input, Kept, Reports, Runner};
use whither_runtime::Database;
use whither_store::results::USER_PREFIX;

pub use self::findings::{Finding, FlowStep, Place};
pub use self::scope::Scope;
use crate::relations::checks::{self, Caveat, FindingKind, Tally};
use crate::relations::{name, running};
use crate::rules::Rules;
use crate::{Store, rerun};

/// A check, and how to run it.
#[derive(Clone, Default)]
pub struct Check {
    /// The name of a built-in check, or the path of a `.dl` file.
    pub name: String,
    /// What it is about.
    pub scope: Scope,
    /// What to report on the run.
    pub reports: Reports,
    /// Whether the process is about to end, so that nothing need be freed.
    pub is_last: bool,
}

/// A check that has run.
pub struct Checked {
    database: Kept<Database>,
    /// What may make the findings wrong or incomplete.
    pub caveats: Vec<String>,
    /// What the check has counted.
    pub tallies: Vec<(String, i32)>,
    /// The kinds of finding that it describes.
    pub kinds: Vec<FindingKind<String>>,
}

impl Checked {
    /// The findings, in the order of their places. Each is made as it is asked for.
    pub fn findings(&self) -> Result<impl Iterator<Item = Finding>> {
        findings::of(&self.database)
    }
}

impl Store {
    /// Runs a check. The current threads need the engine's stack.
    pub fn check(&self, check: &Check) -> Result<Checked> {
        let mut input = program(&self.rules, &check.name)?;
        let program = input.compile(&Default::default())?;
        input.warn(&program, &self.monitor);
        if program.find(&format!("{USER_PREFIX}{}", name::<checks::Finding>())).is_some() {
            bail!("this check declares a `Finding` of its own, which would not be reported; remove that declaration");
        }
        let mut database = Kept::new(Database::new(program, check.reports.options()), check.is_last);
        check.scope.read_specs(&mut database, self)?;
        rerun::load(&mut database, self)?;
        check.scope.ask(&mut database, self)?;
        rerun::run(&mut database, &input, Runner::native(check.reports), self)?;

        let tally = |it: Tally<String>| Ok((it.what, it.number.parse()?));
        let tallies = running::tuples::<Tally>(&database)?.map(tally).collect::<Result<_>>()?;
        let caveats = running::tuples::<Caveat>(&database)?.map(|it| it.text).collect();
        let kinds = running::tuples::<FindingKind>(&database)?.collect();
        Ok(Checked { database, caveats, tallies, kinds })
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
    let mut input = rules.program("check", "#include \"checks/stored.dl\"\n");
    input.add_file(Path::new(name))?;
    Ok(input)
}
