//! Why a method is not reachable, or a variable holds no object. `rules/why/trail.dl` follows the trails.

use anyhow::{Result, bail};
use whither_datalog::WarningKind;

use crate::check::Check;
use crate::relations::Fact;
use crate::relations::stored::Application;
use crate::relations::why::{AskedEmpty, AskedUnreached};
use crate::{Finding, Store};

impl Store {
    /// The places where the trails end that lead from an application's method towards whatever would call it. The
    /// flow of each is its trail, and the shortest come first.
    pub fn why_not_reachable(&self, method: &str) -> Result<Vec<Finding>> {
        let method = self.quiet_method(method)?;
        if method.is_reachable {
            bail!("{} is reachable; `whither why DIR reachable` shows how", method.name);
        }
        self.trails(AskedUnreached { method: method.name }.into())
    }

    /// The same, from a variable of the application that holds no object towards whatever would give it one.
    pub fn why_empty(&self, method: &str, name: &str) -> Result<Vec<Finding>> {
        let method = self.method_with_code(method)?;
        if !method.is_reachable {
            return self.trails(AskedUnreached { method: method.name }.into());
        }
        if !self.held_by(&method, name)?.is_empty() {
            bail!("`{name}` in {} holds objects; `whither why DIR points-to` shows how they get there", method.name);
        }
        if !self.contains::<Application>(method.id)? {
            bail!("{}: trails are followed only within the application", method.name);
        }
        self.trails(AskedEmpty { method: &*method.name, name }.into())
    }

    fn trails(&self, asked: Fact) -> Result<Vec<Finding>> {
        let checked = self.run_check(super::program(&self.rules, "trail"), &Check::default(), vec![asked])?;
        for caveat in &checked.caveats {
            self.monitor.note(WarningKind::NotFollowed, caveat);
        }
        let mut ends = Vec::from_iter(checked.findings()?);
        ends.sort_by_key(|end| end.flow.len());
        Ok(ends)
    }
}
