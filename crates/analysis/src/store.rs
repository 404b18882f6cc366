//! Stored results, and their relations by type.

use std::collections::BTreeSet;
use std::marker::PhantomData;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use anyhow::{Context, Result, anyhow, bail};
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;
use whither_datalog::message::indented;
use whither_datalog::protect::RELATIONS_FILE;
use whither_datalog::{Monitor, WarningKind};
use whither_jvm::ClassPath;
use whither_store::results::{ColumnKind, Reader, StoredRelation, Texts};

use crate::fingerprint;
use crate::relations::{Kind, Tuple};
use crate::rules::Rules;

/// The results of an analysis. Each question reads only the relations that it needs. A clone shares the open file.
#[derive(Clone)]
pub struct Store {
    opened: Arc<Opened>,
    /// Who hears of warnings and progress.
    pub monitor: Monitor,
    /// Where the rules of checks and explanations come from.
    pub rules: Rules,
}

pub(crate) struct Opened {
    reader: Reader,
    directory: PathBuf,
    about: Value,
    /// What many questions need, kept for a program that asks many.
    pub(crate) methods: OnceLock<FxHashMap<String, u32>>,
    pub(crate) doubt: OnceLock<Option<String>>,
}

impl Opened {
    fn new(reader: Reader, directory: &Path, about: Value) -> Arc<Self> {
        let directory = directory.to_owned();
        Arc::new(Self { reader, directory, about, methods: OnceLock::new(), doubt: OnceLock::new() })
    }
}

/// A stored relation that is known to have the columns of `R`.
pub struct Rows<'a, R> {
    relation: StoredRelation<'a>,
    reader: &'a Reader,
    columns: PhantomData<fn() -> R>,
}

impl<'a, R> std::ops::Deref for Rows<'a, R> {
    type Target = StoredRelation<'a>;

    fn deref(&self) -> &Self::Target {
        &self.relation
    }
}

impl<'a, R: Tuple<Cell = u32>> Rows<'a, R> {
    /// The tuples whose first columns are `prefix`, which leaves at least one column open.
    pub fn select(&self, prefix: &[u32]) -> impl Iterator<Item = R> + use<'_, 'a, R> {
        self.relation.select(prefix).map(R::from_cells)
    }

    /// The texts of the column that `choose` picks, as in `sites.texts(|it| it.file)`.
    pub fn texts(&self, choose: impl FnOnce(R::With<usize>) -> usize) -> Result<Texts<'a>> {
        Ok(self.reader.texts(&self.relation.columns()[choose(Tuple::from_cells(0..))])?)
    }
}

impl Store {
    /// Opens the results in `directory`, and warns if their inputs have changed since.
    pub fn open(directory: &Path, monitor: &Monitor) -> Result<Self> {
        let store = Self::open_fresh(directory, monitor)?;
        if fingerprint::is_stale(store.about(), directory) {
            let message =
                format!("the results in {} are of earlier inputs: {}", directory.display(), fingerprint::CHANGED);
            monitor.warn(WarningKind::Stale, message);
        }
        Ok(store)
    }

    /// Opens results without a look at their inputs.
    pub fn open_fresh(directory: &Path, monitor: &Monitor) -> Result<Self> {
        let path = directory.join(RELATIONS_FILE);
        if !path.exists() {
            bail!("{}: there are no results here; make them with `whither analyze INPUT -o {0}`", directory.display());
        }
        let reader = Reader::open(&path)?;
        let about = reader.about().clone();
        Ok(Self { opened: Opened::new(reader, directory, about), monitor: monitor.clone(), rules: Rules::default() })
    }

    /// These results, with the relations of a run in `directory` that has entered the dependencies.
    pub(crate) fn with_relations_of(&self, directory: &Path) -> Result<Self> {
        let (reader, mut about) = (Reader::open(&directory.join(RELATIONS_FILE))?, self.about().clone());
        about["dependencies_summarised"] = false.into();
        Ok(Self { opened: Opened::new(reader, self.directory(), about), ..self.clone() })
    }

    /// The directory, as the user has given it.
    pub fn directory(&self) -> &Path {
        &self.opened.directory
    }

    /// The summary, without the times.
    pub fn about(&self) -> &Value {
        &self.opened.about
    }

    /// The file of relations.
    pub fn reader(&self) -> &Reader {
        &self.opened.reader
    }

    pub(crate) fn cache(&self) -> &Opened {
        &self.opened
    }

    /// The JDK that the results were made with, without the application.
    pub(crate) fn jdk(&self) -> Result<ClassPath> {
        Ok(ClassPath::open(&[], &fingerprint::jdk(self.about(), Path::new(""))?)?)
    }

    /// Where the analysed program may be. Its paths are stored as they were typed, most likely here or in a directory
    /// above the results.
    pub fn analysed_files(&self) -> Vec<PathBuf> {
        let written = self.about()["inputs"].as_array().into_iter().flatten().filter_map(Value::as_str);
        let directory = self.directory().canonicalize().unwrap_or_default();
        let bases = || [Path::new("")].into_iter().chain(directory.ancestors());
        written.filter_map(|input| bases().map(|base| base.join(input)).find(|path| path.exists())).collect()
    }

    /// The relation that is stored as `name`, whatever its columns are.
    pub fn named(&self, name: &str) -> Result<StoredRelation<'_>> {
        if self.reader().has_diagram(name) {
            bail!("`{name}` is stored as a decision diagram, and is too large to list; ask `points-to --path`");
        }
        self.reader().relation(name)?.ok_or_else(|| {
            let names: BTreeSet<&str> = self.reader().names().collect();
            anyhow!("no relation `{name}` is stored; there are:{}", indented(names))
        })
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.reader().names().any(|it| it == name) || self.reader().has_diagram(name)
    }

    /// A relation that these results must have.
    pub fn relation<R: Tuple<Cell = u32>>(&self) -> Result<Rows<'_, R>> {
        let relation = self.named(R::NAME)?;
        let kind = |kind| match kind {
            ColumnKind::Text(_) => Kind::Symbol,
            ColumnKind::Number => Kind::Number,
            ColumnKind::Unsigned => Kind::Unsigned,
            ColumnKind::Float => Kind::Any,
        };
        let columns = relation.columns().iter().map(|column| (column.name.as_str(), kind(column.kind)));
        R::DECLARATION.compare(columns).with_context(|| self.directory().display().to_string())?;
        Ok(Rows { relation, reader: self.reader(), columns: PhantomData })
    }

    /// A relation that only some analyses store.
    pub(crate) fn optional<R: Tuple<Cell = u32>>(&self) -> Result<Option<Rows<'_, R>>> {
        if self.has(R::NAME) { self.relation().map(Some) } else { Ok(None) }
    }

    /// The values of a relation that has one column.
    pub(crate) fn members<R: Tuple<Cell = u32>>(&self) -> Result<FxHashSet<u32>> {
        Ok(self.relation::<R>()?.lasts(&[]).collect())
    }

    /// Whether a relation that has one column has this value.
    pub(crate) fn contains<R: Tuple<Cell = u32>>(&self, value: u32) -> Result<bool> {
        Ok(self.relation::<R>()?.lasts(&[]).any(|it| it == value))
    }

    /// The texts of its [members](Self::members).
    pub(crate) fn member_texts<R: Tuple<Cell = u32>>(&self) -> Result<FxHashSet<String>> {
        let relation = self.relation::<R>()?;
        let texts = relation.texts(|_| 0)?;
        Ok(relation.lasts(&[]).map(|value| texts.get(value)).collect())
    }
}

/// A stored line, which is 0 if the class has none.
pub(crate) fn known_line(line: u32) -> Option<u32> {
    if line == 0 { None } else { Some(line) }
}
