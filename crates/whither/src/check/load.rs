//! Gives a check its inputs: stored relations, a set at a time, and what the command line asks about.

use std::collections::hash_map::Entry;

use anyhow::{Context, Result, bail};
use rustc_hash::FxHashMap;
use whither_compiler::ir::{self, DirectiveKind, RelationId};
use whither_engine::Engine;
use whither_jvm::Relation;
use whither_store::results::{ColumnKind, USER_PREFIX};
use whither_store::{Repr, Set, SetOps};

use super::{Scope, spec, targets};
use crate::query::Store;

/// How the names of the relations of `summarised.dl` start. Only `sharp` stores them.
const ABOUT_SUMMARIES: &str = "Sharp";

/// A relation, and the texts of a tuple.
pub(super) type Fact = (&'static str, Vec<String>);

/// For a stored table of texts and a domain, the id there of each text.
type Ids = FxHashMap<(usize, u32), Vec<u32>>;

/// If the check `rereads` the inputs, it may use the front end's relations that are not stored.
pub(super) fn load(engine: &mut Engine, store: &Store<'_>, scope: &Scope, rereads: bool) -> Result<()> {
    if engine.program().find(&format!("{USER_PREFIX}Finding")).is_some() {
        bail!("this check declares a `Finding` of its own, which would not be reported; remove that declaration");
    }
    if engine.program().find("KindBit").is_some() {
        spec::read(&scope.spec, !scope.no_defaults)?.iter().for_each(|(name, texts)| ask(engine, name, texts));
    } else if !scope.spec.is_empty() {
        bail!("--spec is for the check `taint`");
    }
    let mut ids = Ids::default();
    let relations = &engine.program().relations;
    let is_stored = |name: &str| store.0.names().any(|it| it == name);
    let is_reread = |name: &str| rereads && !is_stored(name) && Relation::ALL.iter().any(|it| it.name() == name);
    let is_input = |&id: &RelationId| engine.needs(id) && relations[id].has(DirectiveKind::Input);
    let is_absent = |name: &str| is_reread(name) || name.starts_with(ABOUT_SUMMARIES) && !is_stored(name);
    let inputs = Vec::from_iter((0..relations.len()).filter(is_input).filter(|&id| !is_absent(&relations[id].name)));
    let mut lacking =
        inputs.iter().map(|&id| &relations[id]).filter(|it| !stored_name(it, store).is_ok_and(|it| is_stored(&it)));
    if let Some(name) = lacking.find_map(|it| Some(written(&it.name)).filter(|name| name.starts_with("Must"))) {
        bail!("this check reads `{name}`, which these results lack; analyse again with `whither analyze --must`");
    }
    inputs.into_iter().try_for_each(|id| copy(engine, id, store, &mut ids))?;
    if engine.program().find("Caveat").is_some()
        && let Some(doubt) = store.doubt()?
    {
        ask(engine, "Caveat", &[doubt]);
    }
    if scope.all {
        ask(engine, "Everything", &[]);
        if store.is_summarised() {
            ask(engine, "Caveat", &[store.not_analysed("the JDK's code and its own objects")]);
        }
    }
    let seeks = engine.program().find("AskedTarget").is_some();
    if seeks && scope.method.is_empty() {
        bail!("say what to look for, as in `--method java.lang.Runtime.exec`");
    }
    for asked in &scope.method {
        if seeks {
            targets::find(store, asked).context("--method")?.iter().for_each(|(name, texts)| ask(engine, name, texts));
        } else {
            ask(engine, "AskedMethod", &[store.method_with_code(asked).context("--method")?.name]);
        }
    }
    for asked in &scope.site {
        objects_at(store, asked).context("--site")?.into_iter().for_each(|object| ask(engine, "AskedSite", &[object]));
    }
    Ok(())
}

/// The name of a relation as its file has it.
fn written(name: &str) -> &str {
    name.strip_prefix(USER_PREFIX).unwrap_or(name)
}

/// What an input is stored as. One that the user declares is read from the user's stored relation, if there is one.
fn stored_name(input: &ir::Relation, store: &Store<'_>) -> Result<String> {
    if input.span.is_built_in() { Ok(input.name.clone()) } else { store.stored_name(written(&input.name)) }
}

/// Adds a fact to a relation, if the check has it.
fn ask(engine: &mut Engine, name: &str, texts: &[String]) {
    let Some(id) = engine.program().find(name) else { return };
    let reprs = engine.program().relations[id].reprs();
    let tuple: Vec<u32> =
        texts.iter().zip(&reprs).filter_map(|(text, &repr)| engine.values().parse(repr, text).ok()).collect();
    if tuple.len() == reprs.len() {
        engine.insert(id, &tuple);
    }
}

/// The names of the objects that are allocated at `File.java:12`.
fn objects_at(store: &Store<'_>, asked: &str) -> Result<Vec<String>> {
    let Some((file, Ok(line))) = asked.trim().rsplit_once(':').map(|(file, line)| (file, line.parse::<u32>())) else {
        bail!("`{asked}` is not a place such as Cache.java:57");
    };
    let (sites, file) = (store.relation("HeapSite")?, file.rsplit(['/', '\\']).next().unwrap_or(file));
    let (names, files) = (store.texts(&sites, 0)?, store.texts(&sites, 1)?);
    let mut there: Vec<Vec<u32>> = sites.select(&[]).filter(|site| files.get(site[1]) == file).collect();
    there.sort_by_key(|site| (site[2].abs_diff(line), site[2]));
    match there.first() {
        None if store.is_summarised() => bail!(
            "the application allocates nothing in a file called `{file}`\nif it is the JDK's, this is {}",
            store.not_analysed("what it allocates")
        ),
        None => bail!("no reachable method allocates anything in a file called `{file}`"),
        Some(nearest) if nearest[2] != line => {
            bail!("nothing is allocated at {asked}; the nearest line is {}", nearest[2])
        }
        Some(_) => Ok(there.iter().take_while(|site| site[2] == line).map(|site| names.get(site[0])).collect()),
    }
}

fn copy(engine: &mut Engine, id: RelationId, store: &Store<'_>, ids: &mut Ids) -> Result<()> {
    let declared = &engine.program().relations[id];
    let (name, reprs) = (written(&declared.name), declared.reprs());
    let stored = store.relation(&stored_name(declared, store)?)?;
    if stored.columns().len() != reprs.len() {
        bail!("the stored `{name}` has {} columns, not {}", stored.columns().len(), reprs.len());
    }
    let mut keys = Vec::new();
    for (index, (column, repr)) in stored.columns().iter().zip(reprs).enumerate() {
        keys.push(match (column.kind, repr) {
            (ColumnKind::Text(table), Repr::Symbol(domain)) => {
                if let Entry::Vacant(vacant) = ids.entry((table, domain)) {
                    let mut interned = Vec::new();
                    store
                        .texts(&stored, index)?
                        .for_each(|_, text| interned.push(engine.values().intern(domain, text)));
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
                engine.sets(),
                &stored.last(row).into_iter().map(|it| convert(key.len(), it)).collect::<Vec<_>>(),
            )
        });
        engine.insert_row(id, &key, set);
    }
    Ok(())
}
