//! Which SSA versions the variables of a method have at a line.

use anyhow::{Result, bail};

use super::rerun::rerun;
use crate::Store;
use crate::relations::any;
use crate::relations::why::{AskedMethod, CodeAt, VersionAt};

/// The name and a version of each variable that has a value after the line.
pub(crate) fn versions_at(store: &Store, method: &str, line: u16) -> Result<Vec<(String, String)>> {
    rerun(store, "versions", &[AskedMethod { method }.into()], |run| {
        let lines = run.lines(CodeAt { line: None }, |it| it.line);
        match lines.into_iter().min_by_key(|it| it.abs_diff(line.into())) {
            None => bail!("{method} has no line numbers; compile it with `javac -g`"),
            Some(nearest) if nearest != u32::from(line) => {
                bail!("{method} has no code at line {line}; the nearest line is {nearest}")
            }
            Some(_) => {}
        }
        let versions = run.select(VersionAt { line: Some(&*line.to_string()), ..any() });
        Ok(versions.into_iter().map(|it| (it.name, it.version)).collect())
    })
}
