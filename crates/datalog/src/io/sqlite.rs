//! Relations in SQLite: a table or view of the relation's name, with its columns in order.

use std::path::Path;

use anyhow::{Result, anyhow};
use rusqlite::types::{Value as Sql, ValueRef};
use rusqlite::{Connection, OpenFlags, OptionalExtension};
use rustc_hash::FxHashMap;
use whither_compiler::ir::Relation;
use whither_runtime::Value;
use whither_store::{Repr, SortedRows, Staging, Values};

/// `name` as an identifier.
pub fn quote(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// Makes names differ in more than their case, which SQLite ignores: `a`, `A` become `a`, `A:2`.
#[derive(Default)]
pub struct DistinctNames(FxHashMap<String, usize>);

impl DistinctNames {
    /// Whether `name` is taken.
    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(&name.to_ascii_lowercase())
    }

    /// Takes `name`, or one like it.
    pub fn add(&mut self, name: &str) -> String {
        let count = self.0.entry(name.to_ascii_lowercase()).or_default();
        *count += 1;
        if *count == 1 { name.to_owned() } else { format!("{name}:{count}") }
    }
}

/// SQLite would store NaN as NULL, so that becomes a text.
pub fn real(value: f32) -> Sql {
    if value.is_nan() { Sql::Text("nan".to_owned()) } else { Sql::Real(value.into()) }
}

pub(super) fn read(
    path: &Path,
    table: &str,
    relation: &Relation,
    values: &Values,
    mut insert: impl FnMut(&[u32]),
) -> Result<(), String> {
    let failed = |cause: rusqlite::Error| cause.to_string();
    let database = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY).map_err(failed)?;
    let mut query = database.prepare(&format!("SELECT * FROM {}", quote(table))).map_err(failed)?;
    if query.column_count() < relation.columns.len() {
        return Err(format!("table `{}` has {} columns, not {}", table, query.column_count(), relation.columns.len()));
    }
    let (mut rows, mut number) = (query.query([]).map_err(failed)?, 0);
    while let Some(row) = rows.next().map_err(failed)? {
        number += 1;
        let field = |(column, (name, repr)): (usize, &(String, Repr))| {
            let text = match row.get_ref(column).map_err(failed)? {
                ValueRef::Null if matches!(repr, Repr::Symbol(_)) => Ok(String::new()),
                ValueRef::Null => Err("it is NULL".to_owned()),
                ValueRef::Integer(value) => Ok(value.to_string()),
                ValueRef::Real(value) => Ok(value.to_string()),
                ValueRef::Text(bytes) | ValueRef::Blob(bytes) => {
                    String::from_utf8(bytes.to_vec()).map_err(|_| "it is not UTF-8".to_owned())
                }
            };
            text.and_then(|text| values.parse(*repr, &text))
                .map_err(|cause| format!("table `{}`, row {number}, `{name}`: {cause}", table))
        };
        insert(&relation.columns.iter().enumerate().map(field).collect::<Result<Vec<_>, _>>()?);
    }
    Ok(())
}

/// Replaces the relation's table in a staged copy of the database, whose other tables stay.
pub(super) fn write(
    staging: &mut Staging,
    path: &Path,
    table: &str,
    relation: &Relation,
    rows: SortedRows<'_>,
    values: &Values,
) -> Result<()> {
    let staged = staging.path(path)?;
    let fill = || {
        if path.exists() && !staged.exists() {
            let original = Connection::open(path)?;
            original.execute("VACUUM INTO ?1", [staged.to_string_lossy()])?;
        }
        let mut database = Connection::open(&staged)?;
        let (transaction, name) = (database.transaction()?, quote(table));
        let query = "SELECT type FROM sqlite_master WHERE name = ?1 COLLATE NOCASE AND type IN ('table', 'view')";
        if let Some(kind) = transaction.query_row(query, [table], |row| row.get::<_, String>(0)).optional()? {
            transaction.execute(&format!("DROP {kind} {name}"), [])?;
        }
        let mut names = DistinctNames::default();
        let declare = |(column, repr): &(String, Repr)| {
            let ty = match repr {
                Repr::Number | Repr::Unsigned => "INTEGER",
                Repr::Float => "REAL",
                _ => "TEXT",
            };
            format!("{} {ty}", quote(&names.add(column)))
        };
        // A table needs a column, so a relation that has none gets one that is always NULL.
        let columns = if relation.columns.is_empty() {
            vec!["holds".to_owned()]
        } else {
            relation.columns.iter().map(declare).collect()
        };
        transaction.execute(&format!("CREATE TABLE {name} ({})", columns.join(", ")), [])?;
        let mut insert =
            transaction.prepare(&format!("INSERT INTO {name} VALUES ({})", vec!["?"; columns.len()].join(", ")))?;
        for tuple in rows.into_tuples() {
            let fields = tuple.iter().zip(&relation.columns).map(|(&bits, column)| {
                match Value::decode(values, column.1, bits) {
                    Value::Number(value) => Sql::Integer(value.into()),
                    Value::Float(value) => real(value),
                    Value::Symbol(text) | Value::Term(text) => Sql::Text(text),
                    _ => Sql::Integer(bits.into()),
                }
            });
            insert.execute(rusqlite::params_from_iter(fields.chain([Sql::Null]).take(columns.len())))?;
        }
        drop(insert);
        transaction.commit()
    };
    fill().map_err(|cause| anyhow!("{}: cannot write table `{}`: {cause}", path.display(), table))
}
