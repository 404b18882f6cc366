//! Tells a check what it is asked about.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use whither_runtime::Database;

use super::spec;
use crate::Store;
use crate::relations::checks::{AskedMethod, AskedSite, AskedTarget, Caveat, Everything, KindBit};
use crate::relations::running::{declares, insert};
use crate::relations::stored::HeapSite;

/// What a check is about.
#[derive(Clone, Default)]
pub struct Scope {
    /// Whether it reports on the JDK's code and objects too.
    pub all: bool,
    /// The methods to report on, or for `reaches` those to look for.
    pub methods: Vec<String>,
    /// The places, such as `Cache.java:57`, whose objects are considered.
    pub sites: Vec<String>,
    /// For taint, files of sources, sinks, sanitisers and transfers.
    pub specs: Vec<PathBuf>,
    /// For taint, whether the built-in sources, sinks and sanitisers are left out.
    pub no_defaults: bool,
}

impl Scope {
    /// Gives the entries of spec files to a check that takes them, which is taint or one that includes it.
    pub(super) fn read_specs(&self, database: &mut Database, store: &Store) -> Result<()> {
        if declares::<KindBit>(database)? {
            for fact in spec::read(&self.specs, !self.no_defaults, &store.rules)? {
                insert(database, fact)?;
            }
        } else if !self.specs.is_empty() {
            bail!("--spec is for the check `taint`");
        }
        Ok(())
    }

    /// Gives a check the rest, and the caveats that hold for any check of these results.
    pub(super) fn ask(&self, database: &mut Database, store: &Store) -> Result<()> {
        if let Some(text) = store.doubt()? {
            insert(database, Caveat { text })?;
        }
        if self.all {
            insert(database, Everything)?;
            if store.is_summarised() {
                insert(
                    database,
                    Caveat {
                        text: store.not_analysed(&format!("{} code and its own objects", store.summarised_owner())),
                    },
                )?;
            }
        }
        if !declares::<AskedTarget>(database)? {
            for asked in &self.methods {
                insert(database, AskedMethod { method: store.method_with_code(asked).context("--method")?.name })?;
            }
        }
        for asked in &self.sites {
            for object in objects_at(store, asked).context("--site")? {
                insert(database, AskedSite { object })?;
            }
        }
        Ok(())
    }
}

/// The names of the objects that are allocated at `File.java:12`.
fn objects_at(store: &Store, asked: &str) -> Result<Vec<String>> {
    let Some((file, Ok(line))) = asked.trim().rsplit_once(':').map(|(file, line)| (file, line.parse::<u32>())) else {
        bail!("`{asked}` is not a place such as Cache.java:57");
    };
    let (sites, file) = (store.relation::<HeapSite>()?, file.rsplit(['/', '\\']).next().unwrap_or(file));
    let (names, files) = (sites.texts(|it| it.object)?, sites.texts(|it| it.file)?);
    let mut there =
        Vec::from_iter(sites.select(&[]).filter(|site| files.get(site.file).rsplit('/').next() == Some(file)));
    there.sort_by_key(|site| (site.line.abs_diff(line), site.line));
    match there.first() {
        None if store.is_summarised() => bail!(
            "the application allocates nothing in a file called `{file}`\nif it is {}, this is {}",
            store.summarised_owner(),
            store.not_analysed("what it allocates")
        ),
        None => bail!("no reachable method allocates anything in a file called `{file}`"),
        Some(nearest) if nearest.line != line => {
            bail!("nothing is allocated at {asked}; the nearest line is {}", nearest.line)
        }
        Some(_) => Ok(there.iter().take_while(|site| site.line == line).map(|site| names.get(site.object)).collect()),
    }
}
