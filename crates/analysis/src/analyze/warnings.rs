//! Warns of the gaps that most likely come from how the analysis was run, or from the user's rules.

use std::collections::BTreeMap;

use anyhow::Result;
use whither_datalog::message::{grouped, printable};
use whither_datalog::{Monitor, WarningKind};
use whither_runtime::Database;

use super::summary::Group;
use crate::relations::analysis::{LogLine, MissingMember, NeededClass, Slip, UnmatchedLogLine};
use crate::relations::{Relation, running};

/// How many missing classes a warning names.
const EXAMPLES: usize = 3;
const PRECOMPILE: &str = "compile the pages with `java org.apache.jasper.JspC -webapp FOLDER -d PAGES -compile -smap`, \
    and add PAGES to the inputs";

pub(super) fn of_gaps(database: &Database, monitor: &Monitor) -> Result<()> {
    let count = |relation| running::size(database, relation).map(grouped);
    let warn = |message: String| monitor.warn(WarningKind::NotFollowed, message);
    of_unstarted(database, monitor)?;
    let classes = Vec::from_iter(running::tuples::<NeededClass>(database)?.take(EXAMPLES).map(|it| it.class));
    if !classes.is_empty() {
        let (count, examples) = (count(<NeededClass>::DECLARATION)?, classes.join(", "));
        warn(format!("missing classes: {count}, such as {examples}; their own code is not followed"));
    }
    if let Some(MissingMember { signature }) = running::tuples::<MissingMember>(database)?.next() {
        warn(format!(
            "methods and fields that their classes lack: {}, such as {}; was the program built against another version \
             of a jar or of the JDK?",
            count(<MissingMember>::DECLARATION)?,
            printable(&signature)
        ));
    }
    if let Some(example) = running::tuples::<UnmatchedLogLine>(database)?.next() {
        let UnmatchedLogLine { class, method, line, kind, target } = example;
        warn(format!(
            "--reflection-log: {} of its {} calls match no reachable call, or name a target that does not exist, such \
             as {}; they are not followed",
            count(<UnmatchedLogLine>::DECLARATION)?,
            count(<LogLine>::DECLARATION)?,
            printable(&format!("{kind};{target};{class}.{method};{line}"))
        ));
    }
    of_slips(database, monitor)
}

/// Warns of what a container would run, and the analysis has not.
pub(super) fn of_unstarted(database: &Database, monitor: &Monitor) -> Result<()> {
    for group in Group::of_run(database)? {
        let advice = if group.kind == "JSP" { PRECOMPILE } else { "see `whither query DIR unresolved`" };
        monitor.warn(WarningKind::NotFollowed, format!("{group}; {advice}"));
    }
    Ok(())
}

fn of_slips(database: &Database, monitor: &Monitor) -> Result<()> {
    if !running::declares::<Slip>(database)? {
        return Ok(());
    }
    let mut slips = BTreeMap::<String, (String, u64)>::new();
    for Slip { text, example } in running::tuples::<Slip>(database)? {
        let (_, count) = slips.entry(text).or_insert((example, 0));
        *count += 1;
    }
    for (text, (example, count)) in slips {
        monitor.warn(WarningKind::Rules, format!("{text}: {}, such as {}", grouped(count), printable(&example)));
    }
    Ok(())
}
