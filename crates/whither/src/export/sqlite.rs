//! Stored relations as views of an SQLite database.
//!
//! A billion points-to facts are a few thousand sets of long names. So the tables behind the views keep
//! what the results file keeps: each text once, and each set once where many rows share it.
//!
//! ```text
//! texts:0          (id, text)
//! VarPointsTo:rows (c0, c1)      the id of a variable, and the id of a set
//! VarPointsTo:sets (id, member)  the id of a set, and the id of an object
//! ```

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result};
use rusqlite::types::Value;
use rusqlite::{Connection, params, params_from_iter};
use rustc_hash::{FxHashMap, FxHashSet};
use whither_store::results::{Column, ColumnKind, StoredRelation, Texts, USER_PREFIX};

use whither_analysis::Store;
use whither_datalog::WarningKind;
use whither_datalog::io::sqlite::{DistinctNames, quote, real};

/// Sets get a table of their own if that makes the relation this many times smaller.
const SAVING: u64 = 2;

/// For each stored table of texts, the ids that the relations use.
type Used<'a> = BTreeMap<usize, (Texts<'a>, FxHashSet<u32>)>;

/// Writes a new database at `path`.
pub(crate) fn write(path: &Path, store: &Store, names: &[&str]) -> Result<()> {
    let (database, mut used) = (Connection::open(path)?, Used::new());
    // The file is staged, so nobody sees it half written.
    database.execute_batch("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -65536; BEGIN")?;
    for (stored, name) in view_names(store, names) {
        let relation = store.named(stored)?;
        for column in relation.columns() {
            if let ColumnKind::Text(table) = column.kind {
                used.entry(table).or_insert((store.reader().texts(column)?, FxHashSet::default()));
            }
        }
        add_relation(&database, &name, &relation, &mut used).with_context(|| format!("cannot write `{name}`"))?;
    }
    for (table, (texts, ids)) in used {
        add_texts(&database, table, texts, &ids)?;
    }
    // The planner needs to know which side of a join is small.
    Ok(database.execute_batch("PRAGMA analysis_limit = 1000; ANALYZE; COMMIT")?)
}

/// Each of the stored `names`, and the name of its view. SQLite ignores case and keeps `sqlite_` for itself. Where
/// names clash for it, the user's relations are served first.
fn view_names<'a>(store: &Store, names: &[&'a str]) -> Vec<(&'a str, String)> {
    let (users, built_in): (Vec<&str>, Vec<&str>) = names.iter().partition(|name| name.starts_with(USER_PREFIX));
    let (mut taken, mut views) = (DistinctNames::default(), Vec::new());
    for stored in users.into_iter().chain(built_in) {
        let wanted = store.shown_name(stored);
        let is_reserved = wanted.to_ascii_lowercase().starts_with("sqlite_");
        let name = match stored.starts_with(USER_PREFIX) {
            _ if is_reserved => taken.add(&format!("{USER_PREFIX}{wanted}")),
            false if taken.has(&wanted) && names.iter().any(|it| it.starts_with(USER_PREFIX)) => {
                taken.add(&format!("builtin.{wanted}"))
            }
            _ => taken.add(&wanted),
        };
        if name != wanted {
            let cause = if is_reserved { "reserves its name" } else { "ignores the case of names" };
            store
                .monitor
                .warn(WarningKind::Output, format!("`{wanted}` is the view \"{name}\", because SQLite {cause}"));
        }
        views.push((stored, name));
    }
    views
}

fn add_relation(database: &Connection, name: &str, relation: &StoredRelation<'_>, used: &mut Used<'_>) -> Result<()> {
    let columns = relation.columns();
    let Some(last) = columns.last() else {
        // A view needs a column, so a relation that has none gets one that is always NULL.
        let view = format!("CREATE VIEW {} AS SELECT NULL AS holds WHERE {}", quote(name), relation.tuples());
        return Ok(database.execute_batch(&view)?);
    };
    let mut cell = |column: &Column, bits: u32| match column.kind {
        ColumnKind::Number => Value::Integer((bits as i32).into()),
        ColumnKind::Unsigned => Value::Integer(bits.into()),
        ColumnKind::Float => real(f32::from_bits(bits)),
        ColumnKind::Text(table) => {
            used.entry(table).and_modify(|it| _ = it.1.insert(bits));
            Value::Integer(bits.into())
        }
    };
    // Each distinct set, and a row that has it.
    let sets: FxHashMap<u32, usize> = relation.rows(&[]).map(|row| (relation.reference(row), row)).collect();
    let members: usize = sets.values().map(|&row| relation.last(row).len()).sum();
    let is_shared = SAVING * ((members + relation.rows(&[]).len()) as u64) < relation.tuples();

    let keys: Vec<String> = (0..columns.len()).map(|index| format!("c{index}")).collect();
    let mut insert = create(database, &format!("{name}:rows"), &keys, columns)?;
    for row in relation.rows(&[]) {
        let key: Vec<Value> = columns.iter().zip(relation.key(row)).map(|(it, bits)| cell(it, bits)).collect();
        let values = match is_shared {
            true => vec![Value::Integer(relation.reference(row).into())],
            false => relation.last(row).into_iter().map(|bits| cell(last, bits)).collect(),
        };
        values.iter().try_for_each(|value| insert.execute(params_from_iter(key.iter().chain([value]))).map(drop))?;
    }
    if is_shared {
        let mut insert = create(database, &format!("{name}:sets"), &["id", "member"].map(str::to_owned), columns)?;
        for (id, row) in BTreeMap::from_iter(sets) {
            relation.last(row).into_iter().try_for_each(|it| insert.execute(params![id, cell(last, it)]).map(drop))?;
        }
    }
    Ok(database.execute_batch(&view(name, columns, is_shared))?)
}

/// Makes a table, and the statement that adds a row to it.
fn create<'a>(
    database: &'a Connection,
    name: &str,
    keys: &[String],
    columns: &[Column],
) -> rusqlite::Result<rusqlite::Statement<'a>> {
    // A column of integers would turn a whole float into one.
    let has_floats = columns.iter().any(|it| it.kind == ColumnKind::Float);
    let declared: Vec<String> = keys.iter().map(|it| format!("{it} {}", if has_floats { "" } else { "INT" })).collect();
    let end = if has_floats { ")".to_owned() } else { format!(", PRIMARY KEY ({})) WITHOUT ROWID", keys.join(", ")) };
    database.execute_batch(&format!("CREATE TABLE {} ({}{end}", quote(name), declared.join(", ")))?;
    database.prepare(&format!("INSERT INTO {} VALUES ({})", quote(name), vec!["?"; keys.len()].join(", ")))
}

fn view(name: &str, columns: &[Column], is_shared: bool) -> String {
    let (mut fields, mut tables) = (Vec::new(), format!("{} r", quote(&format!("{name}:rows"))));
    let mut names = DistinctNames::default();
    for (index, column) in columns.iter().enumerate() {
        let mut value = format!("r.c{index}");
        if is_shared && index + 1 == columns.len() {
            tables += &format!(" JOIN {} s ON s.id = {value}", quote(&format!("{name}:sets")));
            value = "s.member".to_owned();
        }
        if let ColumnKind::Text(table) = column.kind {
            tables += &format!(" JOIN \"texts:{table}\" t{index} ON t{index}.id = {value}");
            value = format!("t{index}.text");
        }
        fields.push(format!("{value} AS {}", quote(&names.add(&column.name))));
    }
    format!("CREATE VIEW {} AS SELECT {} FROM {tables}", quote(name), fields.join(", "))
}

fn add_texts(database: &Connection, table: usize, texts: Texts<'_>, ids: &FxHashSet<u32>) -> rusqlite::Result<()> {
    let name = format!("texts:{table}");
    database.execute_batch(&format!("CREATE TABLE \"{name}\" (id INTEGER PRIMARY KEY, text TEXT NOT NULL)"))?;
    let (mut insert, mut outcome) = (database.prepare(&format!("INSERT INTO \"{name}\" VALUES (?, ?)"))?, Ok(0));
    texts.for_each(|id, text| {
        if outcome.is_ok() && ids.contains(&id) {
            outcome = insert.execute(params![id, text]);
        }
    });
    outcome?;
    database.execute_batch(&format!("CREATE INDEX \"{name}:index\" ON \"{name}\" (text)"))
}
