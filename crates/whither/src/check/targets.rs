//! What `reaches --method` means: every overload of a name, which need not be reachable and may have a `*`.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::Result;
use whither_jvm::ClassPath;

use super::inputs;
use super::load::Fact;
use crate::java::naming;
use crate::java::signature::{Signature, ends_with_parts, split_parameters};
use crate::query::Store;

struct Asked {
    /// The class and the name, with dots for the `$` of nested classes.
    path: String,
    /// With their parentheses, or empty for any.
    parameters: String,
}

/// The facts of `checks/reaches.dl`. There are none for a method of the JDK that is not reachable.
pub(super) fn find(store: &Store<'_>, text: &str) -> Result<Vec<Fact>> {
    let methods = [store.member_texts("Reachable")?, store.member_texts("Application")?];
    let (text, methods) = (text.trim(), BTreeSet::from_iter(methods.into_iter().flatten()));
    let asked = Asked::new(text);
    let meant = methods.iter().filter(|method| asked.means(method));
    let mut facts = Vec::from_iter(meant.map(|method| ("AskedTarget", vec![text.to_owned(), method.clone()])));
    let calls = store.relation("NamedCall")?;
    let (classes, names) = (store.texts(&calls, 1)?, store.texts(&calls, 2)?);
    let members: BTreeSet<_> = calls.select(&[]).map(|call| (call[1], call[2])).collect();
    for (class, name) in members.into_iter().map(|(class, name)| (classes.get(class), names.get(name))) {
        if asked.names(&format!("{class}.{name}").replace('$', ".")) {
            facts.push(("AskedName", vec![text.to_owned(), class, name, asked.parameters.clone()]));
        }
    }
    // A misspelt name must not pass for one that is not reached.
    if facts.is_empty() && !asked.is_in(&ClassPath::open(&[], &inputs::jdk(store, Path::new(""))?)?) {
        let absent = "in neither the inputs nor the JDK, and no reachable call names it";
        naming::find(text, absent, |visit| methods.iter().for_each(|method| visit((), method)))?;
    }
    Ok(facts)
}

impl Asked {
    /// From a signature, or a name with or without parameters.
    fn new(text: &str) -> Self {
        let short = Signature::parse(text).map(|it| it.path() + it.parameters);
        let (path, parameters) = split_parameters(short.as_deref().unwrap_or(text));
        Self { path: path.replace('$', "."), parameters: parameters.replace(' ', "") }
    }

    fn means(&self, signature: &str) -> bool {
        let other = Self::new(signature);
        self.names(&other.path) && (self.parameters.is_empty() || self.parameters == other.parameters)
    }

    /// The package may be left out, unless there is a `*`.
    fn names(&self, path: &str) -> bool {
        match self.path.split_once('*') {
            Some((before, after)) => path.strip_prefix(before).is_some_and(|rest| rest.ends_with(after)),
            None => ends_with_parts(path, &self.path),
        }
    }

    fn is_in(&self, jdk: &ClassPath) -> bool {
        let mut class = self.path.rsplit_once('.').map_or("", |it| it.0).replace('.', "/");
        loop {
            let found = jdk.get(&class).or_else(|| jdk.get(&format!("java/lang/{class}")));
            if let Some(class) = found {
                return class.methods().iter().any(|method| self.means(class.signature(method)));
            }
            let Some(slash) = class.rfind('/') else { return false };
            class.replace_range(slash..=slash, "$");
        }
    }
}
