//! The user's own classes, as the models of containers see them.
//!
//! Ancestors and annotations are only peeked at, so that one which is absent or damaged is no fault until code needs it.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::ClassPath;
use crate::classfile::{Annotation, Class, Declaration, Flags, OBJECT, descriptor};
use crate::containers::{Containers, Mark, MarkSet, Marking, Marks};
use crate::models::fits;

/// A program with more classes than this is large.
const MOST_PLAIN_CLASSES: usize = 2000;

/// Classes are named with slashes here, and as in Java in the models.
pub(super) struct Program<'a> {
    pub(super) path: &'a ClassPath,
    pub(super) models: &'a Containers,
    /// The classes of the inputs, but for those of frameworks.
    pub(super) own: BTreeMap<&'a str, &'a Class>,
    /// The entries by the first two parts of the names that they fit. Those that fit several such parts are under "".
    entries: FxHashMap<&'a str, Vec<&'a Marking>>,
    fitting: RefCell<FxHashMap<String, Rc<[&'a Marking]>>>,
    ancestries: RefCell<FxHashMap<String, Rc<[String]>>>,
    implied: RefCell<FxHashMap<String, Rc<[String]>>>,
}

/// `a.b` of `a.b.c.D`.
fn domain(name: &str) -> &str {
    name.match_indices('.').nth(1).map_or("", |(end, _)| &name[..end])
}

fn cached<T: ?Sized>(cache: &RefCell<FxHashMap<String, Rc<T>>>, key: &str, find: impl FnOnce() -> Rc<T>) -> Rc<T> {
    if let Some(found) = cache.borrow().get(key) {
        return Rc::clone(found);
    }
    let found = find();
    cache.borrow_mut().insert(key.to_owned(), Rc::clone(&found));
    found
}

/// `start`, and all that `next` leads to from it.
fn closure(start: &str, next: impl Fn(&str) -> Vec<String>) -> Rc<[String]> {
    let (mut all, mut done) = (vec![start.to_owned()], 0);
    while done < all.len() {
        for name in next(&all[done]) {
            if !all.contains(&name) {
                all.push(name);
            }
        }
        done += 1;
    }
    all.into()
}

pub(super) fn is_concrete(class: &Class) -> bool {
    !class.flags.has(Flags::INTERFACE | Flags::ABSTRACT)
}

impl<'a> Program<'a> {
    pub(super) fn new(path: &'a ClassPath, models: &'a Containers) -> Self {
        let mut entries = FxHashMap::<&str, Vec<&Marking>>::default();
        for entry in &models.marks {
            let fixed = entry.pattern.class.split('*').next().unwrap_or_default();
            entries.entry(domain(fixed)).or_default().push(entry);
        }
        let (fitting, ancestries, implied) = Default::default();
        let mut program = Self { path, models, own: BTreeMap::new(), entries, fitting, ancestries, implied };
        let inputs = path.loaded().filter(|(_, source)| source.is_input()).map(|(class, _)| (&*class.name, class));
        let (frameworks, own): (BTreeMap<_, _>, _) = inputs.partition(|(name, _)| program.is_of_framework(name));
        // Someone who gives nothing but a framework means to analyse that.
        program.own = if own.is_empty() { frameworks } else { own };
        if program.is_large_and_plain() {
            program.entries.values_mut().for_each(|entries| entries.retain(|entry| entry.mark == Mark::Passive));
            program.fitting.take();
        }
        program
    }

    /// Whether it is no service, and has its libraries among the inputs. Their code is analysed then, and the models would
    /// take all their classes for the user's data.
    fn is_large_and_plain(&self) -> bool {
        let is_of_service = |name: &&str| {
            let marks = self.class_marks(name);
            [Mark::Component, Mark::Deployed, Mark::Entity].into_iter().any(|mark| marks.has(mark))
        };
        self.own.len() > MOST_PLAIN_CLASSES && !self.path.has_dependencies() && !self.own.keys().any(is_of_service)
    }

    /// The entries whose class fits this name.
    pub(super) fn entries(&self, name: &str) -> Rc<[&'a Marking]> {
        cached(&self.fitting, name, || {
            let name = descriptor::java_name(name);
            let domains = if domain(&name).is_empty() { vec![""] } else { vec!["", domain(&name)] };
            let candidates = domains.into_iter().filter_map(|it| self.entries.get(it)).flatten();
            candidates.copied().filter(|entry| fits(&entry.pattern.class, &name)).collect()
        })
    }

    /// Whether an entry gives the mark to this very name.
    pub(super) fn is_named(&self, name: &str, mark: Mark) -> bool {
        self.entries(name).iter().any(|entry| entry.mark == mark)
    }

    pub(super) fn is_of_framework(&self, name: &str) -> bool {
        self.is_named(name, Mark::Framework)
    }

    /// The class, and all that it is known to inherit from, nearest first. Object is left out.
    pub(super) fn ancestry(&self, name: &str) -> Rc<[String]> {
        let parents = |name: &str| {
            let parents = self.path.peek(name).into_iter().flat_map(Class::parents);
            parents.filter(|&parent| parent != OBJECT).map(str::to_owned).collect()
        };
        cached(&self.ancestries, name, || closure(name, parents))
    }

    /// The class and its ancestors, as far as they are the user's own.
    pub(super) fn own_lineage(&self, name: &str) -> Vec<&'a Class> {
        self.ancestry(name).iter().filter_map(|it| self.own.get(it.as_str()).copied()).collect()
    }

    /// An annotation, and those that it has itself, to any depth.
    pub(super) fn implied(&self, annotation: &str) -> Rc<[String]> {
        let above = |name: &str| {
            let annotations = self.path.peek(name).into_iter().flat_map(|class| class.annotation_values(None));
            annotations.map(|it| it.class.into_owned()).filter(|it| !it.starts_with("java/")).collect()
        };
        cached(&self.implied, annotation, || closure(annotation, above))
    }

    /// The entries about an annotation, or about one that it implies.
    fn annotation_entries(&self, annotation: &Annotation<'_>) -> Vec<&'a Marking> {
        let implied = self.implied(&annotation.class);
        implied.iter().flat_map(|it| self.entries(it).to_vec()).filter(|entry| entry.pattern.name == "@").collect()
    }

    pub(super) fn annotation_marks<'b>(&self, annotations: impl IntoIterator<Item = &'b Annotation<'b>>) -> MarkSet {
        annotations.into_iter().flat_map(|it| self.annotation_entries(it)).map(|entry| entry.mark).collect()
    }

    /// The marks that a class has by its name, its supertypes, and its annotations.
    pub(super) fn class_marks(&self, name: &str) -> MarkSet {
        let mut marks = MarkSet::default();
        for ancestor in self.ancestry(name).iter() {
            let entries = self.entries(ancestor);
            let by_name = entries.iter().filter(|it| it.pattern.name.is_empty() && it.mark.marks() == Marks::Classes);
            marks.extend(by_name.map(|entry| entry.mark));
            let class = self.path.peek(ancestor).filter(|_| !ancestor.starts_with("java/"));
            for annotation in class.into_iter().flat_map(|class| class.annotation_values(None)) {
                let entries = self.annotation_entries(&annotation).into_iter();
                marks.extend(entries.filter(|it| it.is_inherited || ancestor == name).map(|entry| entry.mark));
            }
        }
        marks
    }

    /// The entries of this kind that name methods of the class or of an ancestor.
    pub(super) fn method_entries(&self, class: &str, kind: Marks) -> Vec<&'a Marking> {
        let ancestry = self.ancestry(class);
        let entries = ancestry.iter().flat_map(|it| self.entries(it).to_vec());
        entries.filter(|it| it.mark.marks() == kind && it.pattern.name != "@").collect()
    }

    /// The methods with this name that the class has of the user's own code.
    pub(super) fn methods_called(&self, class: &str, name: &str) -> Vec<(&'a Class, &'a Declaration)> {
        let depth = if name == "<init>" { 1 } else { usize::MAX };
        let lineage = self.own_lineage(class).into_iter().take(depth);
        let methods = lineage.flat_map(|class| class.methods.iter().map(move |method| (class, method)));
        methods.filter(|(_, it)| *it.name == *name && !it.flags.has(Flags::ABSTRACT) && !it.is_bridge()).collect()
    }
}

/// Whether a method has the name and the parameters of a pattern. No wildcard stands for a constructor.
pub(super) fn names_method(pattern: &crate::models::Pattern, name: &str, method_descriptor: &str) -> bool {
    if !fits(&pattern.name, name) || (name.starts_with('<') && pattern.name != name) {
        return false;
    }
    let mut parameters = String::new();
    descriptor::push_parameters(&descriptor::method(method_descriptor).unwrap_or_default().0, &mut parameters);
    fits(&pattern.parameters, parameters.trim_matches(['(', ')']))
}
