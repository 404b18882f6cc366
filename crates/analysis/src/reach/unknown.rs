//! Tells "unknown" from "not reached", by the rules of `checks/reaches/unknown.dl`.

use anyhow::Result;
use rustc_hash::FxHashMap;
use whither_datalog::Input;

use super::targets::Meaning;
use crate::relations::Fact;
use crate::relations::checks::{Hosted, Sought, SoughtJar};
use crate::relations::stored::Root;
use crate::{Check, FlowStep, Place, Rules, Store, Subject, fingerprint};

pub(crate) fn program(rules: &Rules) -> Input {
    rules.program("unknown", "#include \"checks/reaches/unknown.dl\"\n")
}

/// For each target that may lie behind calls that were not followed, the places of such calls.
pub(super) fn cuts(store: &Store, targets: &[&Meaning]) -> Result<FxHashMap<String, Vec<FlowStep>>> {
    let mut facts = Vec::<Fact>::new();
    for Meaning { asked, is_jar, methods, .. } in targets {
        facts.extend(is_jar.then(|| SoughtJar { asked, jar: asked }.into()));
        facts.extend(methods.iter().map(|method| Sought { asked, method }.into()));
    }
    if facts.is_empty() {
        return Ok(FxHashMap::default());
    }
    let (about, directory) = (store.about(), store.directory());
    if fingerprint::base(about, directory).is_err() || fingerprint::is_stale(about, directory) {
        return without_inputs(store, targets);
    }
    let how = if about["main"].is_null() { "alone" } else { "beside main" };
    facts.extend(is_hosted(store)?.then(|| Hosted { how }.into()));
    let mut cuts = FxHashMap::<String, Vec<FlowStep>>::default();
    for cut in store.run_check(program(&store.rules), &Check::default(), facts)?.findings()? {
        cuts.entry(cut.kind).or_default().push(FlowStep { place: cut.place, text: cut.message });
    }
    Ok(cuts)
}

/// Whether something starts the program that is neither the launcher nor named by the user.
fn is_hosted(store: &Store) -> Result<bool> {
    let Subject { is_library, entries, .. } = Subject::stored(store.about(), Default::default());
    let main = store.about()["main"].as_str();
    Ok(!is_library && entries.is_empty() && store.member_texts::<Root>()?.iter().any(|root| Some(&**root) != main))
}

/// Only a program without dependencies and gaps is known well enough.
fn without_inputs(store: &Store, targets: &[&Meaning]) -> Result<FxHashMap<String, Vec<FlowStep>>> {
    if !store.has_jars() && store.doubt()?.is_none() {
        return Ok(FxHashMap::default());
    }
    let text = "the inputs have changed or are gone, so what lies behind unfollowed calls cannot be read".to_owned();
    let cut = FlowStep { place: Place::new(String::new(), 0, String::new()), text };
    Ok(targets.iter().map(|it| (it.asked.clone(), vec![cut.clone()])).collect())
}
