//! Reads advisories from a file, a zip or a folder, and keeps those that may concern the program.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use rayon::prelude::*;
use whither_jvm::Archive;
use whither_store::text::decode;

use super::osv::{self, Affected, Record};

/// The largest file in a zip. It has room for all of OSV's records for Maven in one array.
const MAX_ENTRY_BYTES: u64 = 256 << 20;
const JSON: [&str; 4] = [".json", ".jsonl", ".ndjson", ".json.gz"];
const YAML: [&str; 2] = [".yaml", ".yml"];

/// Whether an entry of a record may be about one of the jars.
type Concerns<'a> = &'a (dyn Fn(&Affected) -> bool + Sync);

/// What has been read.
#[derive(Default)]
pub(super) struct Database {
    /// By their ids. Of their `affected`, only the entries of concern are left.
    records: BTreeMap<String, Kept>,
    /// Files that may be records, in a format that is not read.
    pub(super) unread: Vec<String>,
}

struct Kept {
    record: Record,
    is_for_maven: bool,
}

impl Database {
    pub(super) fn read(paths: &[impl AsRef<Path>], concerns: Concerns) -> Result<Self> {
        let mut all = Self::default();
        for path in paths.iter().map(AsRef::as_ref) {
            let read = if path.is_dir() { folder(path, concerns) } else { file(path, concerns) }?;
            if read.records.is_empty() {
                bail!("{}: there are no advisories in it; they are .json files in the OSV format", path.display());
            }
            all.extend(read);
        }
        Ok(all)
    }

    /// Those that stand, in the order of their ids.
    pub(super) fn for_maven(&self) -> impl Iterator<Item = &Record> {
        self.records.values().filter(|it| it.is_for_maven && it.record.withdrawn.is_none()).map(|it| &it.record)
    }

    /// Of two records with one id, the later version counts. If neither is later, both do.
    fn add(&mut self, new: Kept) {
        match self.records.get_mut(&new.record.id) {
            Some(old) if old.record.modified > new.record.modified => {}
            Some(old) if old.record.modified == new.record.modified => {
                old.is_for_maven |= new.is_for_maven;
                old.record.affected.extend(new.record.affected);
                old.record.withdrawn = old.record.withdrawn.take().and(new.record.withdrawn);
            }
            _ => _ = self.records.insert(new.record.id.clone(), new),
        }
    }

    fn extend(&mut self, other: Self) {
        other.records.into_values().for_each(|kept| self.add(kept));
        self.unread.extend(other.unread);
    }

    /// Reads the files of a folder or zip that may be records. The first fault in their order is the one to report.
    fn of_files<T: Sync>(files: &[(String, T)], read: impl Fn(&str, &T) -> Result<Self> + Sync) -> Result<Self> {
        let mut all = Self::default();
        for part in Vec::from_par_iter(files.par_iter().map(|(name, file)| read(name, file))) {
            all.extend(part?);
        }
        Ok(all)
    }

    fn of_unread(name: String) -> Self {
        Self { unread: vec![name], ..Self::default() }
    }
}

fn ends_with_any(name: &str, endings: &[&str]) -> bool {
    let name = name.to_ascii_lowercase();
    endings.iter().any(|ending| name.ends_with(ending))
}

/// Such as `.git`, and the `._` files of macOS.
fn is_hidden(name: &str) -> bool {
    name.starts_with('.') && name != "." && name != ".."
}

fn folder(root: &Path, concerns: Concerns) -> Result<Database> {
    let is_shown = |entry: &walkdir::DirEntry| entry.depth() == 0 || !is_hidden(&entry.file_name().to_string_lossy());
    let mut files = Vec::new();
    for entry in walkdir::WalkDir::new(root).follow_links(true).sort_by_file_name().into_iter().filter_entry(is_shown) {
        match entry {
            Ok(entry) if entry.file_type().is_file() => files.push((entry.path().display().to_string(), entry)),
            Err(error) if error.loop_ancestor().is_none() => bail!("{}: cannot read it all: {error}", root.display()),
            _ => {}
        }
    }
    Database::of_files(&files, |name, entry| match name {
        _ if ends_with_any(name, &JSON) || ends_with_any(name, &[".zip"]) => file(entry.path(), concerns),
        _ if ends_with_any(name, &YAML) => Ok(Database::of_unread(name.to_owned())),
        _ => Ok(Database::default()),
    })
}

fn file(path: &Path, concerns: Concerns) -> Result<Database> {
    let name = path.display().to_string();
    let bytes = std::fs::read(path).map_err(|cause| anyhow!("{name}: cannot read this file: {cause}"))?;
    if bytes.starts_with(b"PK") {
        drop(bytes);
        return zip(path, concerns);
    }
    records(bytes, concerns).context(name)
}

fn zip(path: &Path, concerns: Concerns) -> Result<Database> {
    let (archive, mut listing) = Archive::open(path)?;
    listing.retain(|(name, _)| !name.split(['/', '\\']).any(is_hidden));
    Database::of_files(&listing, |name, &place| {
        let name = format!("{}!/{name}", path.display());
        if !ends_with_any(&name, &JSON) {
            let is_unread = ends_with_any(&name, &YAML) || ends_with_any(&name, &[".zip"]);
            return Ok(if is_unread { Database::of_unread(name) } else { Database::default() });
        }
        ensure!(
            place.size() <= MAX_ENTRY_BYTES,
            "{name}: it is larger than the limit of {} MiB",
            MAX_ENTRY_BYTES >> 20
        );
        let bytes = archive.read(place).map_err(anyhow::Error::msg);
        bytes.and_then(|bytes| records(bytes, concerns)).context(name)
    })
}

fn records(bytes: Vec<u8>, concerns: Concerns) -> Result<Database> {
    let mut database = Database::default();
    for mut record in osv::parse(&decode(bytes).map_err(anyhow::Error::msg)?)? {
        let is_for_maven = record.affected.iter().any(|entry| entry.artifact().is_some());
        for (index, entry) in record.affected.iter().enumerate() {
            if record.withdrawn.is_none() && concerns(entry) {
                entry.check().with_context(|| format!("{}: affected[{index}]", record.id))?;
            }
        }
        record.affected.retain(concerns);
        if record.affected.is_empty() {
            record.affected.shrink_to_fit();
            record.database_specific.take();
        }
        database.add(Kept { record, is_for_maven });
    }
    Ok(database)
}
