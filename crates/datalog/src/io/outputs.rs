//! Writes the relations of a program that has run.

use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::{Result, anyhow};
use num_bigint::BigUint;
use whither_compiler::ir::{Directive, DirectiveKind, Relation, RelationId};
use whither_runtime::Database;
use whither_store::results::USER_PREFIX;
use whither_store::text::{self, Dialect, Style};
use whither_store::{SortedRows, Staging};

use super::json;
use super::options::{Format, Options};
use crate::{Monitor, WarningKind};

/// How many characters of a value a warning quotes.
const EXCERPT: usize = 60;

/// The outputs of a program that has run.
pub struct Outputs<'a> {
    /// Its relations.
    pub database: &'a Database,
    /// Who hears of values that will not be read back as they are, if anybody does.
    pub monitor: Option<&'a Monitor>,
}

impl Outputs<'_> {
    /// Carries out the `.output` and `.printsize` that are `chosen`. Files are replaced only when all
    /// of them are complete. If `directory` is `-`, everything goes to `stream`. `sizes` are those that the database
    /// cannot hold.
    pub fn write(
        &self,
        chosen: impl Fn(&Directive) -> bool,
        sizes: &[(RelationId, BigUint)],
        directory: &Path,
        stream: &mut dyn Write,
    ) -> Result<()> {
        let (mut staging, mut stream) = (Staging::default(), BufWriter::new(stream));
        for id in self.database.program().needed() {
            let relation = &self.database.program().relations[id];
            let directives = |kind| relation.directives(kind).filter(|it| chosen(it));
            if directives(DirectiveKind::PrintSize).next().is_some() {
                let large = sizes.iter().find(|(of, _)| *of == id).map(|(_, size)| size.clone());
                let name = relation.name.strip_prefix(USER_PREFIX).unwrap_or(&relation.name);
                writeln!(stream, "{name}\t{}", large.unwrap_or_else(|| self.database.size(id).into()))?;
            }
            let outputs = directives(DirectiveKind::Output).map(|it| Options::of(relation, it, directory));
            let outputs = outputs.collect::<Result<Vec<_>, _>>().map_err(|cause| anyhow!(cause))?;
            for (index, options) in outputs.iter().enumerate() {
                if !outputs[..index].iter().any(|earlier| earlier.writes_same_file(options)) {
                    self.write_one(id, options, &mut staging, &mut stream)?;
                }
            }
        }
        staging.commit()?;
        Ok(stream.flush()?)
    }

    /// Writes a relation's tuples, one a line with tabs between the fields.
    pub(crate) fn list(&self, id: RelationId, stream: &mut dyn Write) -> Result<()> {
        let (relation, rows) = (&self.database.program().relations[id], self.rows(id, Style::Plain));
        self.warn_if_misread(relation, &rows, &Dialect::default(), None);
        let mut stream = BufWriter::new(stream);
        text::write_delimited(&mut stream, &rows, &Dialect::default(), &relation.columns)?;
        Ok(stream.flush()?)
    }

    fn rows(&self, id: RelationId, style: Style) -> SortedRows<'_> {
        let database = self.database;
        let reprs = database.program().relations[id].reprs();
        SortedRows::new(database.table(id), &reprs, database.sets(), database.values(), style)
    }

    fn write_one(
        &self,
        id: RelationId,
        options: &Options,
        staging: &mut Staging,
        stream: &mut dyn Write,
    ) -> Result<()> {
        let (relation, values) = (&self.database.program().relations[id], self.database.values());
        let is_plain = matches!(&options.format, Format::Delimited(dialect) if !dialect.quoting);
        let rows = self.rows(id, if is_plain { Style::Plain } else { Style::Quoted });
        if let Format::Delimited(dialect) = &options.format {
            self.warn_if_misread(relation, &rows, dialect, options.path.as_deref());
        }
        let fill = |out: &mut dyn Write, rows: SortedRows<'_>| match &options.format {
            Format::Delimited(dialect) => text::write_delimited(out, &rows, dialect, &relation.columns),
            format => json::write(out, rows, &relation.columns, values, *format == Format::Json { as_objects: true }),
        };
        match (&options.format, &options.path) {
            #[cfg(not(feature = "sqlite"))]
            (Format::Sqlite, _) => return Err(crate::lacks("SQLite", "sqlite")),
            #[cfg(feature = "sqlite")]
            (Format::Sqlite, Some(path)) => {
                super::sqlite::write(staging, path, &options.title, relation, rows, values)?
            }
            (_, Some(path)) if options.compress => staging.write(path, |file| {
                let mut out = BufWriter::new(flate2::write::GzEncoder::new(file, flate2::Compression::fast()));
                fill(&mut out, rows)?;
                out.into_inner()?.finish().map(drop)
            })?,
            (_, Some(path)) => staging.write(path, |file| fill(file, rows))?,
            (Format::Delimited(dialect), None) => {
                writeln!(stream, "---------------\n{}", options.title)?;
                if dialect.headers {
                    let names = Vec::from_iter(relation.columns.iter().map(|(name, _)| name.as_str()));
                    writeln!(stream, "{}", names.join(&dialect.delimiter))?;
                }
                writeln!(stream, "===============")?;
                text::write_delimited(
                    stream,
                    &rows,
                    &Dialect { headers: false, ..dialect.clone() },
                    &relation.columns,
                )?;
                writeln!(stream, "===============")?;
            }
            (_, None) => fill(stream, rows)?,
        }
        Ok(())
    }

    fn warn_if_misread(&self, relation: &Relation, rows: &SortedRows<'_>, dialect: &Dialect, path: Option<&Path>) {
        let Some(monitor) = self.monitor else { return };
        let Some((column, text)) = text::misread_value(rows, dialect, &relation.columns, self.database.values()) else {
            return;
        };
        let place = path.map_or_else(|| "standard output".to_owned(), |path| path.display().to_string());
        let ((column, _), excerpt) = (&relation.columns[column], String::from_iter(text.chars().take(EXCERPT)));
        let remedy = if dialect.quoting || text.contains('\0') { "IO=jsonfile" } else { "rfc4180=true or IO=jsonfile" };
        let warning = format!(
            "{place}: the value {excerpt:?} of column `{column}` will not be read back as it is; use an output with {remedy}"
        );
        monitor.warn(WarningKind::Output, warning);
    }
}
