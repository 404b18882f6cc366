//! Keeps commands from replacing files that they were not meant to.
//!
//! A file that the user names as an output may be replaced, unless it holds results or is one of the command's inputs.
//! A file whose name the command chooses may be replaced only if it is an earlier output of the same kind.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Result, bail};
use whither_store::destination;
use whither_store::results::MAGIC;

/// The file of a directory of results that has the relations.
pub const RELATIONS_FILE: &str = "relations.bin";
/// The file beside it that says what was run.
pub const SUMMARY_FILE: &str = "summary.json";

/// How much of a file it takes to tell what it is.
const START_BYTES: u64 = 1 << 20;
/// The files that are read from an input which is a directory.
const CODE: [&str; 3] = ["class", "jar", "java"];

/// The start of the plain file at `path`. It is `None` if there is none, or if it cannot be read.
fn start(path: &Path, length: u64) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(destination(path)?).ok()?.take(length).read_to_end(&mut bytes).ok()?;
    Some(bytes)
}

/// Whether `file`, a [`destination`], is one of the files of a directory of results.
pub(crate) fn is_of_results(file: &Path) -> bool {
    let has_relations = |path: &Path| start(path, MAGIC.len() as u64).is_some_and(|bytes| bytes == MAGIC);
    has_relations(file) || file.ends_with(SUMMARY_FILE) && has_relations(&file.with_file_name(RELATIONS_FILE))
}

/// Checks an output whose name the command has chosen. `is_ours` tells from the start of a file whether it is `what`
/// the command writes there.
pub fn chosen(output: &Path, what: &str, is_ours: impl FnOnce(&[u8]) -> bool) -> Result<()> {
    let has_contents =
        destination(output).and_then(|it| it.metadata().ok()).is_some_and(|it| it.is_file() && it.len() > 0);
    if has_contents && !start(output, START_BYTES).is_some_and(|bytes| is_ours(&bytes)) {
        return Err(foreign(output, what));
    }
    Ok(())
}

/// The error for a file that is in the way of an output, and is not `what` belongs there.
pub fn foreign(path: &Path, what: &str) -> anyhow::Error {
    let path = path.display();
    anyhow::anyhow!("{path}: this is not {what} that Whither wrote, so it is not replaced; move it, or write elsewhere")
}

/// Checks an output that the user has named. `inputs` are the files and directories that the command reads.
pub fn named(output: &Path, inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<()> {
    let Some(file) = destination(output).filter(|file| file.is_file()) else { return Ok(()) };
    if is_of_results(&file) {
        bail!(
            "{}: this holds the results of an analysis, so it is not replaced; write to another file",
            output.display()
        );
    }
    let is_code = file.extension().is_some_and(|it| CODE.iter().any(|code| it == *code));
    let mut inputs = inputs.into_iter().filter_map(|input| input.as_ref().canonicalize().ok());
    if inputs.any(|input| input == file || is_code && file.starts_with(input)) {
        bail!("{}: this is one of the inputs, so it is not replaced; write to another file", output.display());
    }
    Ok(())
}

/// Whether `text` occurs in `bytes`.
pub fn mentions(bytes: &[u8], text: &str) -> bool {
    bytes.windows(text.len()).any(|window| window == text.as_bytes())
}
