//! What `reaches --method` means: every overload of a name, which need not be reachable and may have a `*`.

use std::collections::BTreeSet;

use anyhow::Result;

use crate::Store;
use crate::names::asked::Asked;
use crate::relations::Fact;
use crate::relations::checks::{AskedName, AskedTarget, Caveat, Unanalysed};
use crate::relations::stored::{Application, NamedCall, Reachable};

/// The facts of `checks/reaches.dl`. A method of the JDK that is not reachable is no target.
pub(super) fn find(store: &Store, text: &str) -> Result<Vec<Fact>> {
    let (reachable, application) = (store.member_texts::<Reachable>()?, store.member_texts::<Application>()?);
    let (text, methods) = (text.trim(), BTreeSet::from_iter(reachable.iter().chain(&application)));
    let asked = Asked::new(text);
    let meant = Vec::from_iter(methods.iter().copied().filter(|method| asked.means(method)));
    let mut facts = Vec::from_iter(meant.iter().map(|&method| Fact::from(AskedTarget { asked: text, method })));
    let calls = store.relation::<NamedCall>()?;
    let (classes, names) = (calls.texts(|it| it.class)?, calls.texts(|it| it.name)?);
    let members: BTreeSet<_> = calls.select(&[]).map(|call| (call.class, call.name)).collect();
    for (class, name) in members.into_iter().map(|(class, name)| (classes.get(class), names.get(name))) {
        if asked.names(&format!("{class}.{name}").replace('$', ".")) {
            facts.push(AskedName { asked: text, class: &class, name: &name, parameters: &asked.parameters }.into());
        }
    }
    if store.is_summarised() {
        let jdk = store.jdk()?;
        if meant.iter().any(|&it| !application.contains(it)) || asked.is_in(&jdk) || asked.spans_jdk_classes(&jdk) {
            facts.push(Unanalysed { asked: text }.into());
            facts.push(Caveat { text: store.not_analysed(&format!("whether the JDK's own code calls {text}")) }.into());
        }
    }
    // A misspelt name must not pass for one that is not reached.
    if facts.is_empty() && !asked.is_in(&store.jdk()?) {
        let absent = "in neither the inputs nor the JDK, and no reachable call names it";
        store.find_method(text, absent, |visit| methods.iter().for_each(|method| visit((), method)))?;
    }
    Ok(facts)
}
