//! Tuple files: a tuple a line, as numbers with spaces between. `*` is every element and `3-7` a range.

use std::io::{self, Write};
use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use whither_runtime::Database;
use whither_store::text::{Style, read_lines};
use whither_store::{SortedRows, Staging};

use super::{Domain, Relation, Translation, identifier};
use crate::protect;

/// The most tuples that one line may stand for.
const MAX_EXPANDED: u128 = 1 << 26;

impl Domain {
    fn range(&self, field: &str) -> Result<RangeInclusive<u32>> {
        let number = |text: &str| {
            let number: u32 =
                text.parse().map_err(|_| anyhow!("`{field}` is not a number of 32 bits, a range or `*`"))?;
            let is_inside = u128::from(number) < self.size;
            is_inside
                .then_some(number)
                .ok_or_else(|| anyhow!("`{}` has only {} elements, and no {number}", self.name, self.size))
        };
        match field.split_once('-') {
            _ if field == "*" => Ok(0..=u32::try_from(self.size - 1).unwrap_or(u32::MAX)),
            Some((first, last)) => Ok(number(first)?..=number(last)?),
            None => number(field).map(|only| only..=only),
        }
    }
}

fn expand(ranges: &[RangeInclusive<u32>], tuple: &mut Vec<u32>, insert: &mut impl FnMut(&[u32])) {
    let Some(range) = ranges.get(tuple.len()) else { return insert(tuple) };
    for value in range.clone() {
        tuple.push(value);
        expand(ranges, tuple, insert);
        tuple.pop();
    }
}

impl Translation {
    /// Reads each input that is needed.
    pub(crate) fn read(&self, database: &mut Database) -> Result<()> {
        for relation in self.relations.iter().filter(|relation| relation.is_input) {
            let Some(id) = database.program().find(&identifier(&relation.name)).filter(|&id| database.needs(id)) else {
                continue;
            };
            let [path, diagram] = ["tuples", "bdd"].map(|it| self.directory.join(format!("{}.{it}", relation.name)));
            if !path.exists() && diagram.exists() {
                bail!("{}: only tuple files are read; have bddbddb write one with `outputtuples`", diagram.display());
            }
            let (_, mut insert) = database.inserter(id);
            for (number, line) in (1..).zip(read_lines(&path)?.lines()) {
                let ranges =
                    self.parse(relation, line).with_context(|| format!("{}: line {number}", path.display()))?;
                ranges.iter().for_each(|ranges| expand(ranges, &mut Vec::new(), &mut insert));
            }
        }
        Ok(())
    }

    /// The files that [`Self::read`] may read.
    pub(crate) fn input_files(&self) -> Vec<std::path::PathBuf> {
        let inputs = self.relations.iter().filter(|relation| relation.is_input);
        inputs.map(|relation| self.directory.join(format!("{}.tuples", relation.name))).collect()
    }

    /// The values of each column, unless the line is empty or a comment.
    fn parse(&self, relation: &Relation, line: &str) -> Result<Option<Vec<RangeInclusive<u32>>>> {
        let fields: Vec<&str> = line.split('#').next().unwrap_or_default().split_whitespace().collect();
        if fields.is_empty() {
            return Ok(None);
        }
        if fields.len() != relation.columns.len() {
            bail!("expected {} numbers, but there are {} fields", relation.columns.len(), fields.len());
        }
        let ranges = fields.iter().zip(&relation.columns).map(|(field, column)| self.domains[column.1].range(field));
        let ranges = ranges.collect::<Result<Vec<_>>>()?;
        let len = |range: &RangeInclusive<u32>| (u128::from(*range.end()) + 1).saturating_sub((*range.start()).into());
        match ranges.iter().map(len).fold(1, u128::saturating_mul) {
            0 => bail!("a range ends before it starts"),
            1..=MAX_EXPANDED => Ok(Some(ranges)),
            _ => bail!("this stands for more than the limit of {MAX_EXPANDED} tuples"),
        }
    }

    /// Writes the outputs beside the inputs, or to `directory`, which is `-` to list them on `stream` with their names.
    pub(crate) fn write(&self, database: &Database, directory: Option<&Path>, stream: &mut dyn Write) -> Result<()> {
        let (mut staging, mut stream) = (Staging::default(), io::BufWriter::new(stream));
        let is_printed = directory == Some(Path::new("-"));
        for relation in &self.relations {
            let Some(id) = database.program().find(&identifier(&relation.name)) else { continue };
            let reprs = database.program().relations[id].reprs();
            let tuples = || {
                SortedRows::new(database.table(id), &reprs, database.sets(), database.values(), Style::Plain)
                    .into_tuples()
            };
            let columns = || relation.columns.iter().map(|(_, domain, copy)| (&self.domains[*domain], copy));
            if relation.prints_size {
                writeln!(stream, "{}\t{}", relation.name, database.size(id))?;
            }
            for tuple in (relation.prints_tuples || relation.is_output && is_printed).then(tuples).into_iter().flatten()
            {
                let name = |(&it, (domain, _)): (&u32, (&Domain, _))| {
                    domain.elements.get(it as usize).cloned().unwrap_or(it.to_string())
                };
                writeln!(
                    stream,
                    "{}({})",
                    relation.name,
                    tuple.iter().zip(columns()).map(name).collect::<Vec<_>>().join(", ")
                )?;
            }
            if relation.is_output && !is_printed {
                let path = directory.unwrap_or(&self.directory).join(format!("{}.tuples", relation.name));
                let others = self.relations.iter().filter(|it| it.is_input && it.name != relation.name);
                protect::named(&path, others.map(|it| self.directory.join(format!("{}.tuples", it.name))))?;
                staging.write(&path, |file| {
                    let header = columns().map(|(domain, copy)| {
                        format!(" {}{copy}:{}", domain.name, (domain.size - 1).max(1).ilog2() + 1)
                    });
                    writeln!(file, "#{}", header.collect::<String>())?;
                    tuples().try_for_each(|it| {
                        writeln!(file, "{}", it.iter().map(u32::to_string).collect::<Vec<_>>().join(" "))
                    })
                })?;
            }
        }
        staging.commit()?;
        Ok(stream.flush()?)
    }
}
