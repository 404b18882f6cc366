//! Carries out `.input`, `.output` and `.printsize`.

mod clashes;
mod json;
mod options;
pub(crate) mod protect;
mod sqlite;

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use num_bigint::BigUint;
use whither_compiler::ir::{DirectiveKind, Relation, RelationId};
use whither_engine::Engine;
use whither_store::text::{self, Style};
use whither_store::{SortedRows, Staging, Values};

pub(crate) use self::clashes::check_outputs;
pub(crate) use self::options::check;
use self::options::{Format, Options};
pub(crate) use self::sqlite::{DistinctNames, quote, real};

/// Reads the inputs of `relation`.
pub(crate) fn read(engine: &mut Engine, id: RelationId, directory: &Path) -> Result<()> {
    let relation = engine.program().relations[id].clone();
    for directive in relation.directives(DirectiveKind::Input).filter(|it| it.get("paths").is_none()) {
        let options = Options::of(&relation, directive, directory).map_err(|cause| anyhow!(cause))?;
        if options.is_optional && options.path.as_ref().is_some_and(|path| !path.exists()) {
            continue;
        }
        let (values, insert) = engine.inserter(id);
        let place =
            options.path.as_ref().map_or_else(|| "standard input".to_owned(), |path| path.display().to_string());
        let outcome = match (&options.format, &options.path) {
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
pub(crate) fn input_files(relation: &Relation, directory: &Path) -> Vec<PathBuf> {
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

/// Writes all outputs and sizes. Files are replaced only when all of them are complete.
/// `directory` may be `-`, for standard output. `sizes` are those that the engine cannot hold.
pub(crate) fn write_all(engine: &Engine, sizes: &[(RelationId, BigUint)], directory: &Path, warns: bool) -> Result<()> {
    let (mut staging, mut stdout) = (Staging::default(), io::BufWriter::new(io::stdout()));
    for &id in engine.program().strata.iter().flat_map(|stratum| &stratum.relations) {
        let relation = &engine.program().relations[id];
        if relation.has(DirectiveKind::PrintSize) {
            let size = sizes.iter().find(|it| it.0 == id).map_or_else(|| engine.size(id).into(), |it| it.1.clone());
            writeln!(stdout, "{}\t{size}", relation.name)?;
        }
        let outputs = relation.directives(DirectiveKind::Output).map(|it| Options::of(relation, it, directory));
        let outputs = outputs.collect::<Result<Vec<_>, _>>().map_err(|cause| anyhow!(cause))?;
        for (index, options) in outputs.iter().enumerate() {
            if outputs[..index].iter().any(|earlier| earlier.writes_same_file(options)) {
                continue;
            }
            let is_quoted = !matches!(&options.format, Format::Delimited(dialect) if !dialect.quoting);
            let rows = SortedRows::new(
                engine.table(id),
                &relation.reprs(),
                engine.sets(),
                engine.values(),
                if is_quoted { Style::Quoted } else { Style::Plain },
            );
            if warns && let Format::Delimited(dialect) = &options.format {
                warn_if_misread(relation, &rows, dialect, options.path.as_deref(), engine.values());
            }
            let fill = |out: &mut dyn Write, rows: SortedRows<'_>| match &options.format {
                Format::Delimited(dialect) => text::write_delimited(out, &rows, dialect, &relation.columns),
                format => json::write(
                    out,
                    rows,
                    &relation.columns,
                    engine.values(),
                    matches!(format, Format::Json { as_objects: true }),
                ),
            };
            match (&options.format, &options.path) {
                (Format::Sqlite, Some(path)) => {
                    sqlite::write(&mut staging, path, &options.title, relation, rows, engine.values())?
                }
                (_, Some(path)) if options.compress => staging.write(path, |file| {
                    let mut out = io::BufWriter::new(flate2::write::GzEncoder::new(file, flate2::Compression::fast()));
                    fill(&mut out, rows)?;
                    out.into_inner()?.finish().map(drop)
                })?,
                (_, Some(path)) => staging.write(path, |file| fill(file, rows))?,
                (Format::Delimited(dialect), None) => {
                    let names: Vec<&str> = relation.columns.iter().map(|column| column.0.as_str()).collect();
                    let headers =
                        if dialect.headers { format!("\n{}", names.join(&dialect.delimiter)) } else { String::new() };
                    writeln!(stdout, "---------------\n{}{headers}\n===============", options.title)?;
                    text::write_delimited(
                        &mut stdout,
                        &rows,
                        &text::Dialect { headers: false, ..dialect.clone() },
                        &relation.columns,
                    )?;
                    writeln!(stdout, "===============")?;
                }
                (_, None) => fill(&mut stdout, rows)?,
            }
        }
    }
    staging.commit()?;
    Ok(stdout.flush()?)
}

fn warn_if_misread(
    relation: &Relation,
    rows: &SortedRows<'_>,
    dialect: &text::Dialect,
    path: Option<&Path>,
    values: &Values,
) {
    let Some((column, text)) = text::misread_value(rows, dialect, &relation.columns, values) else { return };
    let place = path.map_or_else(|| "standard output".to_owned(), |path| path.display().to_string());
    let (column, excerpt) = (&relation.columns[column].0, String::from_iter(text.chars().take(60)));
    let remedy = if dialect.quoting || text.contains('\0') { "IO=jsonfile" } else { "rfc4180=true or IO=jsonfile" };
    tell!(
        "warning: {place}: the value {excerpt:?} of column `{column}` will not be read back as it is; \
         use an output with {remedy}"
    );
}

/// Prints a relation's tuples, one a line with tabs between the fields.
pub(crate) fn print(engine: &Engine, id: RelationId, warns: bool) -> Result<()> {
    let (relation, mut stdout) = (&engine.program().relations[id], io::BufWriter::new(io::stdout()));
    let rows = SortedRows::new(engine.table(id), &relation.reprs(), engine.sets(), engine.values(), Style::Plain);
    if warns {
        warn_if_misread(relation, &rows, &text::Dialect::default(), None, engine.values());
    }
    text::write_delimited(&mut stdout, &rows, &text::Dialect::default(), &relation.columns)?;
    Ok(stdout.flush()?)
}
