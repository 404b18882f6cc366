//! Extracts facts: those of the start, then those of each method as it is asked for.
//!
//! The facts of a method come with those of the types that it instantiates and the classes that it
//! initialises, each only once.

mod batch;
mod body;
mod calls;
mod definitions;
mod dynamic;
mod flow;
mod lambda;
mod members;
mod missing;
mod numbers;
mod objects;
mod outcomes;
mod pages;
mod points;
mod references;
mod refine;
mod regions;
mod schema;
mod shapes;
mod signatures;
mod source;
mod spelling;
mod start;
mod summary;
mod tables;
mod types;
mod varargs;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use self::batch::Wanted;
pub use self::batch::{Cell, Facts};
pub use self::schema::Relation;
use self::summary::Library;
use crate::classfile::{Class, Declaration, Malformed, descriptor};
use crate::models::Models;
use crate::{ClassPath, Error, Start};

/// A source of facts about one program.
pub struct Extractor<'a> {
    path: &'a ClassPath,
    wanted: Wanted,
    instantiated: FxHashSet<String>,
    initialized: FxHashSet<String>,
    mentioned: FxHashSet<String>,
    tested: FxHashSet<String>,
    /// The application's classes, as Java names them.
    class_names: Vec<String>,
    /// The types that have objects, and their ancestors.
    ancestors: FxHashSet<String>,
    /// The classes that [`Self::remaining`] has done.
    extracted: FxHashSet<&'a str>,
    /// The JDK, if it is summarised.
    library: Option<Library<'a>>,
    /// The facts behind each way out of a branch that has not been taken.
    held: FxHashMap<[String; 2], Facts>,
}

/// How many methods go in one batch.
const BATCH: usize = 32;

impl<'a> Extractor<'a> {
    /// An extractor of the relations that are `wanted`.
    pub fn new(path: &'a ClassPath, wanted: impl Fn(Relation) -> bool) -> Self {
        Self::with_models(path, None, wanted)
    }

    /// With `models`, it can summarise the JDK, and it gives bodies in which branches count.
    pub fn with_models(path: &'a ClassPath, models: Option<&'a Models>, wanted: impl Fn(Relation) -> bool) -> Self {
        let is_offered = |relation: Relation| models.is_some() || !relation.needs_models();
        let wanted = std::array::from_fn(|index| is_offered(Relation::ALL[index]) && wanted(Relation::ALL[index]));
        Self {
            library: models.map(|models| Library { path, models }),
            held: FxHashMap::default(),
            path,
            wanted,
            instantiated: FxHashSet::default(),
            initialized: FxHashSet::default(),
            mentioned: FxHashSet::default(),
            tested: FxHashSet::default(),
            class_names: path.application().map(|class| class.name.replace('/', ".")).collect(),
            ancestors: FxHashSet::default(),
            extracted: FxHashSet::default(),
        }
    }

    /// The facts that are known before any method is reached.
    pub fn start(&mut self, start: &Start) -> Result<Vec<Facts>, Error> {
        let mut facts = Facts::new(self.wanted);
        start::extract(self.path, start, &mut facts)?;
        self.complete(vec![facts])
    }

    /// The facts that reflection needs of these classes and arrays, which are named as in Java. A name with the suffix
    /// `/objects` asks only for what objects of the type need, such as its supertypes and what calls on it run.
    pub fn classes(&mut self, names: &[&str]) -> Result<Vec<Facts>, Error> {
        let (mut inspected, mut of_objects) = (Vec::new(), Facts::new(self.wanted));
        for name in names {
            match name.strip_suffix(members::FOR_OBJECTS) {
                Some(name) => members::for_objects(self.path, &descriptor::from_java(name), &mut of_objects),
                None => inspected.push(descriptor::from_java(name)),
            }
        }
        let mut batches = self.inspect(&inspected);
        batches.push(of_objects);
        self.complete(batches)
    }

    fn inspect(&self, names: &[impl AsRef<str> + Sync]) -> Vec<Facts> {
        let batches = names.par_chunks(BATCH / 4).map(|names| {
            let mut facts = Facts::new(self.wanted);
            names.iter().for_each(|name| members::extract(self.path, name.as_ref(), &mut facts));
            facts
        });
        batches.collect()
    }

    /// The facts of the methods with these signatures. One that does not exist has none. One with the suffix
    /// `/references` asks only for what the method refers to.
    pub fn methods(&mut self, signatures: &[&str]) -> Result<Vec<Facts>, Error> {
        let skimmed = Vec::from_iter(signatures.iter().filter_map(|it| it.strip_suffix(references::SUFFIX)));
        if skimmed.is_empty() {
            return self.extract(&self.find(signatures));
        }
        let whole = Vec::from_iter(signatures.iter().copied().filter(|it| !it.ends_with(references::SUFFIX)));
        let mut batches = self.bodies(&self.find(&skimmed), self.wanted, references::extract)?;
        batches.extend(self.extract(&self.find(&whole))?);
        Ok(batches)
    }

    /// The facts of the templates with these names. Each starts with the signature of a member of the JDK.
    pub fn summaries(&mut self, names: &[&str]) -> Result<Vec<Facts>, Error> {
        let Some(library) = self.library else { return Ok(Vec::new()) };
        let batches = names.par_chunks(BATCH / 4).map(|names| {
            let mut facts = Facts::new(self.wanted);
            names.iter().for_each(|name| summary::extract(library, name, &mut facts));
            facts
        });
        let batches = batches.collect();
        self.complete(batches)
    }

    /// The facts that were held back behind some ways. Each is given as its branch and the next statement.
    pub fn ways(&mut self, ends: &[&str]) -> Result<Vec<Facts>, Error> {
        Ok(ends.as_chunks::<2>().0.iter().filter_map(|way| self.held.remove(&way.map(str::to_owned))).collect())
    }

    /// The points of the methods with these signatures, for analyses that follow the flow of control.
    pub fn points(&mut self, signatures: &[&str]) -> Result<Vec<Facts>, Error> {
        let is_kept = |it: Relation| self.wanted[it as usize] && (it.is_of_points() || it == Relation::SteadyField);
        self.bodies(&self.find(signatures), std::array::from_fn(|index| is_kept(Relation::ALL[index])), points::extract)
    }

    fn find(&self, signatures: &[&str]) -> Vec<(&'a Class, &'a Declaration)> {
        let path = self.path;
        let find = |signature: &&str| {
            let name = descriptor::from_java(signature.strip_prefix('<')?.split_once(": ")?.0);
            let class = path.find(&name)?;
            let mut candidates = class.methods.iter().filter(|method| signature.contains(&*method.name));
            Some((class, candidates.find(|method| class.signature(method) == *signature)?))
        };
        signatures.par_iter().with_min_len(BATCH).filter_map(find).collect()
    }

    /// The facts of some of the classes that the inputs refer to, directly or not.
    /// It returns nothing once there are no more.
    pub fn remaining(&mut self) -> Result<Vec<Facts>, Error> {
        let mut classes: Vec<&Class> =
            self.path.loaded().map(|(class, _)| class).filter(|class| !self.extracted.contains(&*class.name)).collect();
        classes.truncate(8 * BATCH);
        self.extracted.extend(classes.iter().map(|class| &*class.name));
        let methods: Vec<_> =
            classes.iter().flat_map(|&class| class.methods.iter().map(move |method| (class, method))).collect();
        if classes.is_empty() {
            return Ok(Vec::new());
        }
        let members = self.inspect(&classes.iter().map(|class| &*class.name).collect::<Vec<_>>());
        let mut batches = self.complete(members)?;
        batches.extend(self.extract(&methods)?);
        Ok(batches)
    }

    fn extract(&mut self, methods: &[(&Class, &Declaration)]) -> Result<Vec<Facts>, Error> {
        let mut batches = self.bodies(methods, self.wanted, |path, class, method, facts| {
            body::extract(path, self.library, class, method, facts)
        })?;
        if self.library.is_some() {
            self.held.par_extend(batches.par_iter_mut().flat_map_iter(Facts::split_off_held));
        }
        self.complete(batches)
    }

    fn bodies(
        &self,
        methods: &[(&Class, &Declaration)],
        wanted: Wanted,
        extract: impl Fn(&ClassPath, &Class, &Declaration, &mut Facts) -> Result<(), Malformed> + Sync,
    ) -> Result<Vec<Facts>, Error> {
        let batches = methods.par_chunks(BATCH).map(|methods| {
            let mut facts = Facts::new(wanted);
            for &(class, method) in methods {
                let corrupt = |cause| {
                    self.path.error(class, format!("the code of {} is corrupt: {cause}", class.signature(method)))
                };
                extract(self.path, class, method, &mut facts).map_err(corrupt)?;
            }
            spelling::match_patterns(self.path, &self.class_names, &mut facts);
            Ok(facts)
        });
        batches.collect::<Vec<Result<Facts, Error>>>().into_iter().collect()
    }

    /// Adds the facts of the types and classes that `batches` are the first to mention.
    fn complete(&mut self, mut batches: Vec<Facts>) -> Result<Vec<Facts>, Error> {
        let (mut rest, mut types) = (Facts::new(self.wanted), Vec::new());
        for facts in &mut batches {
            types.extend(
                facts
                    .instantiated
                    .drain(..)
                    .filter(|name| !self.instantiated.contains(name) && self.instantiated.insert(name.clone())),
            );
            for name in facts.tested.drain(..) {
                if !self.tested.contains(&name) {
                    missing::extensible(self.path, &name, &mut rest);
                    self.library.into_iter().for_each(|library| summary::types::tested(library, &name, &mut rest));
                    self.tested.insert(name);
                }
            }
            while let Some(name) = facts.mentioned.pop() {
                if !self.mentioned.contains(&name) {
                    facts.mentioned.extend(types::parents(self.path, &name, Relation::Extends, &mut rest));
                    self.mentioned.insert(name);
                }
            }
            while let Some(name) = facts.initialized.pop() {
                if !self.initialized.contains(&name) {
                    facts.initialized.extend(types::initialization(self.path, &name, &mut rest));
                    self.initialized.insert(name);
                }
            }
        }
        let mut ancestors: Vec<String> = types.iter().filter(|name| !name.starts_with('[')).cloned().collect();
        while let Some(name) = ancestors.pop() {
            if !self.ancestors.contains(&name) {
                ancestors.extend(types::parents(self.path, &name, Relation::Parent, &mut rest));
                self.ancestors.insert(name);
            }
        }
        batches.par_extend(types.par_chunks(BATCH / 4).map(|names| {
            let mut facts = Facts::new(self.wanted);
            for name in names {
                types::instantiated(self.path, name, &mut facts);
                self.library.into_iter().for_each(|library| summary::types::instantiated(library, name, &mut facts));
            }
            facts
        }));
        for name in self.path.take_missing() {
            let name = rest.type_name(&name);
            rest.add(Relation::MissingClass, [name]);
        }
        batches.push(rest);
        self.path.check().map(|()| batches)
    }
}
