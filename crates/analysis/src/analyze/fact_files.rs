//! Writes facts as tab-separated `.facts` files.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use rustc_hash::{FxHashMap, FxHashSet};
use whither_datalog::message::printable;
use whither_datalog::{Monitor, protect};
use whither_jvm::{Cell, Extractor, Facts, Relation};
use whither_store::Staging;

use super::{Analysis, Job, Subject};

/// The relations in which several methods may state the same fact.
const REPEATING: [Relation; 13] = [
    Relation::ArgumentShape,
    Relation::VariableShape,
    Relation::StringConstant,
    Relation::ClassConstant,
    Relation::HandleConstant,
    Relation::NamesClass,
    Relation::Shared,
    Relation::HeapType,
    Relation::HeapElement,
    Relation::StandIn,
    Relation::Superclass,
    Relation::MissingClass,
    Relation::SteadyField,
];

/// Writes the facts of a program to `directory`, and returns their number. They are those of the methods that `ci`
/// reaches if `is_reachable_only`, and else of every class that the inputs refer to.
pub fn write_facts(subject: &Subject, directory: &Path, is_reachable_only: bool, monitor: &Monitor) -> Result<u64> {
    let opened = Analysis::new(subject.clone()).open(monitor)?;
    opened.warn(monitor);
    let mut files = FactFiles::create(directory)?;
    if is_reachable_only {
        Job::plain(&opened, "", Some(&mut files), monitor)?;
        return files.commit();
    }
    let mut extractor = Extractor::new(&opened.path, |_| true);
    let mut batches = extractor.start(&opened.start)?;
    while !batches.is_empty() {
        monitor.check()?;
        let (written, next) = rayon::join(|| files.write(&batches), || extractor.remaining());
        written?;
        batches = next?;
    }
    files.commit()
}

pub(crate) struct FactFiles {
    directory: PathBuf,
    staging: Staging,
    files: Vec<BufWriter<File>>,
    seen: FxHashSet<(usize, String)>,
    count: u64,
}

impl FactFiles {
    fn create(directory: &Path) -> Result<Self> {
        let relations =
            Relation::ALL.iter().filter(|it| !it.is_of_points() && !it.is_of_references() && !it.needs_models());
        let paths = Vec::from_iter(relations.map(|it| directory.join(format!("{}.facts", it.name()))));
        let mut staging = Staging::default();
        staging.prepare(directory)?;
        check_earlier(&paths)?;
        let create = |path: &PathBuf| {
            let file = File::create(staging.path(path)?);
            Ok(BufWriter::with_capacity(1 << 16, file.with_context(|| cannot_write(directory))?))
        };
        let files = paths.iter().map(create).collect::<Result<_>>()?;
        Ok(Self { directory: directory.to_owned(), staging, files, seen: FxHashSet::default(), count: 0 })
    }

    pub(crate) fn write(&mut self, batches: &[Facts]) -> Result<()> {
        let mut line = String::new();
        for facts in batches {
            let mut in_batch = FxHashSet::default();
            for (relation, cells) in facts.iter() {
                line.clear();
                for &cell in cells {
                    match cell {
                        Cell::Symbol(symbol) => push_field(facts.text(symbol), &mut line),
                        Cell::Number(number) => line.push_str(&number.cast_signed().to_string()),
                    }
                    line.push('\t');
                }
                line.pop();
                let seen = if REPEATING.contains(&relation) { &mut self.seen } else { &mut in_batch };
                if seen.insert((relation as usize, line.clone())) {
                    self.count += 1;
                    writeln!(self.files[relation as usize], "{line}").with_context(|| cannot_write(&self.directory))?;
                }
            }
        }
        Ok(())
    }

    /// Puts the files in place, and returns the number of facts.
    fn commit(mut self) -> Result<u64> {
        self.files.iter_mut().try_for_each(Write::flush).with_context(|| cannot_write(&self.directory))?;
        drop(self.files);
        self.staging.commit()?;
        Ok(self.count)
    }
}

/// Fails unless the files at `paths` are absent or an earlier output. A file of facts does not say who wrote it, but
/// every release writes most of these, and a directory of other facts has only a few of their names.
fn check_earlier(paths: &[PathBuf]) -> Result<()> {
    let present = Vec::from_iter(paths.iter().filter(|path| path.is_file()));
    if let Some(path) = present.first().filter(|_| 2 * present.len() < paths.len()) {
        return Err(protect::foreign(path, "part of a set of facts"));
    }
    let mut files = FxHashMap::default();
    for path in paths {
        protect::named(path, None::<&Path>)?;
        if let Some(other) = whither_store::destination(path).and_then(|file| files.insert(file, path)) {
            bail!("{} and {} are the same file", other.display(), path.display());
        }
    }
    Ok(())
}

/// Names from class files have escapes already, but those from other files may have a tab or a line end.
fn push_field(text: &str, line: &mut String) {
    let is_plain = text.bytes().fold(true, |all, byte| all & (byte >= b' '));
    line.push_str(&if is_plain { text.into() } else { printable(text) });
}

fn cannot_write(directory: &Path) -> String {
    format!("{}: cannot write to this directory", directory.display())
}
