//! Carries out `.input`, `.output` and `.printsize`.

mod clashes;
mod json;
mod options;
mod outputs;
#[cfg(feature = "sqlite")]
pub mod sqlite;

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use whither_compiler::ir::{DirectiveKind, Relation, RelationId};
use whither_runtime::Database;
use whither_store::text;

pub use self::clashes::check_outputs;
pub use self::options::check;
use self::options::{Format, Options};
pub use self::outputs::Outputs;

/// Reads the inputs of `relation`.
pub fn read(database: &mut Database, id: RelationId, directory: &Path) -> Result<()> {
    let relation = database.program().relations[id].clone();
    for directive in relation.directives(DirectiveKind::Input).filter(|it| it.get("paths").is_none()) {
        let options = Options::of(&relation, directive, directory).map_err(|cause| anyhow!(cause))?;
        if options.is_optional && options.path.as_ref().is_some_and(|path| !path.exists()) {
            continue;
        }
        let (values, insert) = database.inserter(id);
        let place =
            options.path.as_ref().map_or_else(|| "standard input".to_owned(), |path| path.display().to_string());
        let outcome = match (&options.format, &options.path) {
            #[cfg(not(feature = "sqlite"))]
            (Format::Sqlite, _) => return Err(crate::lacks("SQLite", "sqlite")),
            #[cfg(feature = "sqlite")]
            (Format::Sqlite, path) => {
                sqlite::read(&path.clone().unwrap_or_default(), &options.title, &relation, values, insert)
            }
            (Format::Delimited(dialect), path) => {
                text::read_delimited(&contents(path.as_deref())?, dialect, &relation.columns, values, insert)
            }
            (Format::Json { .. }, path) => json::read(&contents(path.as_deref())?, &relation.columns, values, insert),
        };
        outcome.map_err(|cause| anyhow!("{place}: {cause}"))?;
    }
    Ok(())
}

/// The files that the inputs of a relation are read from.
pub fn input_files(relation: &Relation, directory: &Path) -> Vec<PathBuf> {
    relation.directives(DirectiveKind::Input).filter_map(|it| Options::of(relation, it, directory).ok()?.path).collect()
}

fn contents(path: Option<&Path>) -> Result<String> {
    let Some(path) = path else {
        let mut bytes = Vec::new();
        io::stdin().read_to_end(&mut bytes).context("cannot read standard input")?;
        return text::decode(bytes).map_err(|cause| anyhow!("standard input: {cause}"));
    };
    Ok(text::read_file(path)?)
}
