//! The options of the must-analyses.

use anyhow::{Result, bail, ensure};
use serde_json::{Value, json};
use whither_datalog::Input;
use whither_runtime::Database;

use crate::relations::analysis::MustRootName;
use crate::relations::running;
use crate::relations::stored::MustRoot;
use crate::rules::add_generated;

/// The most that the length and the depth may be.
const LIMIT: u8 = 8;

/// How far the must-analyses go. Start from `Must::default()`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Must {
    /// The most names in an access path that passes a call or a join, from 1 to 8. `a.next.next` has 3, the default.
    pub length: u8,
    /// The most calls that a value is followed out of, up to 8. The default is 2.
    pub depth: u8,
    /// The packages, classes and methods to analyse, as in `com.example.App.main`. None means the application.
    pub roots: Vec<String>,
}

impl Default for Must {
    fn default() -> Self {
        Self { length: 3, depth: 2, roots: Vec::new() }
    }
}

impl Must {
    pub(super) fn check(&self) -> Result<()> {
        ensure!(
            (1..=LIMIT).contains(&self.length),
            "the must-analyses' length is from 1 to {LIMIT}, not {}",
            self.length
        );
        ensure!(self.depth <= LIMIT, "the must-analyses' depth is at most {LIMIT}, not {}", self.depth);
        Ok(())
    }

    pub(crate) fn add_rules(&self, input: &mut Input) {
        let Self { length, depth, .. } = self;
        let text = format!("#define MAX_LENGTH {length}\n#define MAX_DEPTH {depth}\n#include \"must.dl\"\n");
        add_generated(input, "--must", &text);
    }

    pub(super) fn add_facts(&self, database: &mut Database) -> Result<()> {
        self.roots.iter().try_for_each(|name| running::insert(database, MustRootName { name: name.trim() }))
    }

    /// What the summary says. It fails if a root was not found.
    pub(super) fn describe(&self, database: &Database, is_sharp: bool) -> Result<Value> {
        let found = Vec::from_iter(running::tuples::<MustRoot>(database)?);
        if let Some(name) = self.roots.iter().find(|name| found.iter().all(|it| it.name != name.trim())) {
            let remark = if is_sharp { "; the JDK's code is not analysed by `sharp`, but is by `-a ci`" } else { "" };
            bail!("--must-root: `{name}` is not the full name of a package, class or method that is reachable{remark}");
        }
        Ok(json!({"length": self.length, "depth": self.depth, "roots": self.roots}))
    }
}
