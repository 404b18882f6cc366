//! Runs rules on stored results, as checks and explanations do.
//!
//! Their inputs are stored relations, copied a set at a time. Rules that want facts which are not stored derive
//! `Reached` or `Inspected`, as an analysis does, and the analysed program is read again. Storing those facts for
//! every method would slow down every analysis.

use std::collections::hash_map::Entry;

use anyhow::{Context, Result, bail, ensure};
use rustc_hash::{FxHashMap, FxHashSet};
use whither_compiler::ir::{self, DirectiveKind, RelationId};
use whither_datalog::{Input, Runner, Watch};
use whither_jvm::{ClassPath, Start};
use whither_runtime::Database;
use whither_store::results::{ColumnKind, USER_PREFIX};
use whither_store::{Repr, Set, SetOps};

use crate::relations::Declaration;
use crate::relations::stored::{self, Application};
use crate::supplier::{self, Supplier};
use crate::{Store, fingerprint};

/// For a stored table of texts and a domain, the id there of each text.
type Ids = FxHashMap<(usize, u32), Vec<u32>>;

/// Gives the rules the stored relations that they need.
pub(crate) fn load(database: &mut Database, store: &Store) -> Result<()> {
    let (program, rereads) = (database.program(), supplier::is_demanding(database.program()));
    let is_among = |name: &str, group: &[&Declaration]| group.iter().any(|it| it.name == name);
    let mut inputs = Vec::new();
    for (id, relation) in program.relations.iter_enumerated() {
        if !database.needs(id) || !relation.has(DirectiveKind::Input) {
            continue;
        }
        if !stored_name(relation, store).is_ok_and(|name| store.has(&name)) {
            let name = written(&relation.name);
            if is_among(name, stored::MUST) && !supplier::supplies(name) {
                bail!(
                    "this check reads `{name}`, which these results lack; analyse again with `whither analyze --must`"
                );
            }
            let is_optional = [stored::SHARP, stored::DEPENDENCIES].iter().any(|group| is_among(&relation.name, group));
            if is_optional || rereads && supplier::supplies(&relation.name) {
                continue;
            }
            if supplier::supplies(&relation.name) {
                bail!(
                    "no relation `{name}` is stored; it is read from the analysed classes if the check asks for some, as \
                     in `Reached(m) :- Shown(m).` or `Inspected(c) :- ApplicationClass(c).`"
                );
            }
        }
        inputs.push(id);
    }
    let mut ids = Ids::default();
    inputs.into_iter().try_for_each(|id| copy(database, id, store, &mut ids))
}

/// Runs rules that have been [loaded](load).
pub(crate) fn run(database: &mut Database, input: &Input, mut runner: Runner, store: &Store) -> Result<()> {
    let watch = Watch::new(input, &store.monitor);
    if !supplier::is_demanding(database.program()) {
        return runner.run(database, &mut (), watch).map(drop);
    }
    let path = reopen(store).context("the analysed classes are read again for this")?;
    // With this start, no main class is looked for.
    let start = Start { is_library: true, ..Start::default() };
    let mut supplier = Supplier::start(&path, &start, database, None)?;
    runner.run(database, &mut supplier, watch).map(drop)
}

/// The analysed program.
pub(crate) fn reopen(store: &Store) -> Result<ClassPath> {
    let mut path = fingerprint::reopen(store.about(), store.directory())?;
    // Results without a fingerprint can tell only whether the same methods are there.
    if store.about()["fingerprint"].is_null() {
        let then = store.member_texts::<Application>()?;
        let now = path.application().flat_map(|class| class.methods().iter().map(|method| class.signature(method)));
        let now: FxHashSet<&str> = now.collect();
        let is_same = now.len() == then.len() && now.iter().all(|&method| then.contains(method));
        ensure!(is_same, fingerprint::CHANGED);
    }
    // The analysis needed none of them, but a check may read dead code that does.
    path.forget_damaged_classes();
    Ok(path)
}

/// The name of a relation as its file has it.
pub(crate) fn written(name: &str) -> &str {
    name.strip_prefix(USER_PREFIX).unwrap_or(name)
}

/// What an input is stored as. One that the user declares is read from the user's stored relation, if there is one.
fn stored_name(input: &ir::Relation, store: &Store) -> Result<String> {
    if input.span.is_built_in() { Ok(input.name.clone()) } else { store.stored_name(written(&input.name)) }
}

fn copy(database: &mut Database, id: RelationId, store: &Store, ids: &mut Ids) -> Result<()> {
    let declared = &database.program().relations[id];
    let (name, reprs) = (written(&declared.name), declared.reprs());
    let stored = store.named(&stored_name(declared, store)?)?;
    if stored.columns().len() != reprs.len() {
        bail!("the stored `{name}` has {} columns, not {}", stored.columns().len(), reprs.len());
    }
    let mut keys = Vec::new();
    for (column, repr) in stored.columns().iter().zip(reprs) {
        keys.push(match (column.kind, repr) {
            (ColumnKind::Text(table), Repr::Symbol(domain)) => {
                if let Entry::Vacant(vacant) = ids.entry((table, domain)) {
                    let mut interned = Vec::new();
                    store
                        .reader()
                        .texts(column)?
                        .for_each(|_, text| interned.push(database.values().intern(domain, text)));
                    vacant.insert(interned);
                }
                Some((table, domain))
            }
            (ColumnKind::Number, Repr::Number)
            | (ColumnKind::Unsigned, Repr::Unsigned)
            | (ColumnKind::Float, Repr::Float) => None,
            _ => bail!("the stored `{name}` has another type in column `{}`", column.name),
        });
    }
    let maps: Vec<Option<&Vec<u32>>> = keys.iter().map(|key| key.map(|key| &ids[&key])).collect();
    let convert = |column: usize, value: u32| match maps.get(column) {
        Some(Some(ids)) => ids.get(value as usize).copied().unwrap_or_default(),
        _ => value,
    };
    let (mut ops, mut known) = (SetOps::default(), FxHashMap::<u32, Set>::default());
    for row in stored.rows(&[]) {
        let key: Vec<u32> = stored.key(row).enumerate().map(|(column, value)| convert(column, value)).collect();
        let set = *known.entry(stored.reference(row)).or_insert_with(|| {
            ops.of_values(
                database.sets(),
                &stored.last(row).into_iter().map(|it| convert(key.len(), it)).collect::<Vec<_>>(),
            )
        });
        database.insert_row(id, &key, set);
    }
    Ok(())
}
