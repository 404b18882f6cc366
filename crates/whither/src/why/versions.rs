//! Which SSA versions the variables of a method have at a line.

use anyhow::{Result, bail};

use super::rerun::rerun;
use crate::query::Store;

/// The name and a version of each variable that has a value after the line.
pub(crate) fn versions_at(store: &Store<'_>, method: &str, line: u16) -> Result<Vec<(String, String)>> {
    rerun(store, "versions", &[("AskedMethod", vec![method.to_owned()])], |run| {
        let lines = run.lines("CodeAt", &[None], 0);
        match lines.into_iter().min_by_key(|it| it.abs_diff(line.into())) {
            None => bail!("{method} has no line numbers; compile it with `javac -g`"),
            Some(nearest) if nearest != u32::from(line) => {
                bail!("{method} has no code at line {line}; the nearest line is {nearest}")
            }
            Some(_) => {}
        }
        let versions = run.select("VersionAt", &[Some(&line.to_string()), None, None]);
        Ok(versions.into_iter().map(|tuple| (tuple[1].clone(), tuple[2].clone())).collect())
    })
}
