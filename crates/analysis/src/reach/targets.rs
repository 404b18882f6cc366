//! What `reaches --method` means: every overload of a name, which need not be reachable and may have a `*`.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use rustc_hash::FxHashSet;
use whither_jvm::ClassPath;

use super::Target;
use crate::Store;
use crate::names::asked::Asked;
use crate::relations::Fact;
use crate::relations::checks::{AskedJar, AskedName, AskedTarget, Caveat, Unanalysed};
use crate::relations::stored::{Application, NamedCall, Reachable};

/// What a target means in some results.
pub(super) struct Meaning {
    /// What the rules call it.
    pub(super) asked: String,
    pub(super) is_jar: bool,
    /// Its methods in the application, and those of the JDK whether or not they are reachable.
    pub(super) methods: Vec<String>,
    /// Whether it may mean methods of the JDK.
    pub(super) is_of_jdk: bool,
    /// The facts of `checks/reaches.dl`.
    pub(super) facts: Vec<Fact>,
}

impl Meaning {
    pub(super) fn is_absent(&self) -> bool {
        self.facts.is_empty() && !self.is_of_jdk
    }
}

/// The methods of some results and those that their calls name, by their simple names. Thousands may be asked about.
pub(super) struct Index<'a> {
    store: &'a Store,
    application: FxHashSet<String>,
    methods: BTreeMap<String, Vec<String>>,
    /// The classes for which a call has the name.
    called: BTreeMap<String, BTreeSet<String>>,
    jdk: OnceCell<ClassPath>,
}

impl<'a> Index<'a> {
    pub(super) fn of(store: &'a Store) -> Result<Self> {
        let (reachable, application) = (store.member_texts::<Reachable>()?, store.member_texts::<Application>()?);
        let mut methods = BTreeMap::<String, Vec<String>>::new();
        for method in reachable.union(&application) {
            let before_parameters = method.rsplit_once('(').map_or(&**method, |it| it.0);
            let name = before_parameters.rsplit([' ', '$']).next().unwrap_or_default();
            methods.entry(name.to_owned()).or_default().push(method.clone());
        }
        let calls = store.relation::<NamedCall>()?;
        let (classes, names) = (calls.texts(|it| it.class)?, calls.texts(|it| it.name)?);
        let mut called = BTreeMap::<String, BTreeSet<String>>::new();
        for (class, name) in FxHashSet::from_iter(calls.select(&[]).map(|call| (call.class, call.name))) {
            called.entry(names.get(name)).or_default().insert(classes.get(class));
        }
        Ok(Self { store, application, methods, called, jdk: OnceCell::new() })
    }

    pub(super) fn meaning(&self, target: &Target) -> Result<Meaning> {
        match target {
            Target::Method(text) => self.of_name(text.trim()),
            Target::Jar(jar) => {
                let jars = self.store.reader().about()["dependencies"].as_array();
                let is_listed = jars.into_iter().flatten().any(|it| it["jar"] == **jar);
                let jar = as_in_facts(jar);
                let facts = Vec::from_iter(is_listed.then(|| AskedJar { asked: &jar, jar: &jar }.into()));
                Ok(Meaning { asked: jar, is_jar: true, methods: Vec::new(), is_of_jdk: false, facts })
            }
        }
    }

    /// A method of the JDK that is not reachable is no target.
    fn of_name(&self, text: &str) -> Result<Meaning> {
        let asked = Asked::new(text);
        let namesakes = self.methods.iter().filter(|(name, _)| asked.may_end_with(name)).flat_map(|it| it.1);
        let mut methods = Vec::from_iter(namesakes.filter(|method| asked.means(method)).cloned());
        let mut facts = Vec::from_iter(methods.iter().map(|method| AskedTarget { asked: text, method }.into()));
        for (name, classes) in self.called.iter().filter(|(name, _)| asked.may_end_with(name)) {
            for class in classes.iter().filter(|class| asked.names(&format!("{class}.{name}").replace('$', "."))) {
                facts.push(AskedName { asked: text, class: &**class, name, parameters: &asked.parameters }.into());
            }
        }
        let mut is_of_jdk = methods.iter().any(|it| !self.application.contains(it));
        let is_summarised = self.store.is_summarised();
        if is_summarised || methods.is_empty() {
            let of_jdk = asked.methods_in(self.jdk()?);
            is_of_jdk |= !of_jdk.is_empty() || is_summarised && asked.spans_jdk_classes(self.jdk()?);
            methods.extend(of_jdk);
        }
        if is_summarised && is_of_jdk {
            let caveat = self.store.not_analysed(&format!("whether the JDK's own code calls {text}"));
            facts.extend([Unanalysed { asked: text }.into(), Caveat { text: caveat }.into()]);
        }
        Ok(Meaning { asked: text.to_owned(), is_jar: false, methods, is_of_jdk, facts })
    }

    fn jdk(&self) -> Result<&ClassPath> {
        if let Some(jdk) = self.jdk.get() {
            return Ok(jdk);
        }
        let jdk = self.store.jdk()?;
        Ok(self.jdk.get_or_init(|| jdk))
    }
}

/// The path of a jar as `JarClass` has it.
pub(super) fn as_in_facts(jar: &str) -> String {
    jar.replace(char::is_control, "?")
}
