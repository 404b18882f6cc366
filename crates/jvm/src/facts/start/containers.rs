//! Compares the user's own classes and files with the models of containers. The facts say only which entries fit what:
//! `rules/containers` has their meaning.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::program::{Program, is_concrete, names_method};
use crate::ClassPath;
use crate::classfile::descriptor::{self, java_name};
use crate::classfile::generics::{ClassSignature, Type};
use crate::classfile::{Annotation, Class, Flags, Member};
use crate::containers::{Containers, Mark, MarkSet, Marking, Marks};
use crate::facts::members::shapes;
use crate::facts::{Cell, Facts, Relation};
use crate::resolve::Found;

/// Writes the facts. The files beside this one have its other methods.
pub(super) struct Marker<'a> {
    pub(super) program: &'a Program<'a>,
    pub(super) facts: &'a mut Facts,
    /// The class of each bean that has a name.
    pub(super) named_beans: BTreeMap<String, String>,
    /// The classes that are injected somewhere.
    pub(super) injected: BTreeSet<String>,
    /// The entries about calls of each class.
    call_entries: FxHashMap<String, Vec<&'a Marking>>,
    /// The classes that have been compared with the wrappers.
    given: BTreeSet<String>,
}

pub(super) fn extract(path: &ClassPath, models: &Containers, facts: &mut Facts) {
    if !facts.wants(Relation::UserClass) || models.marks.is_empty() {
        return;
    }
    let program = Program::new(path, models);
    let (named_beans, injected, call_entries, given) = Default::default();
    let mut marker = Marker { program: &program, facts, named_beans, injected, call_entries, given };
    for class in program.own.values() {
        marker.class(class);
    }
    marker.descriptors();
    marker.expressions();
    marker.libraries();
}

impl<'a> Marker<'a> {
    /// Adds a fact whose columns are all texts.
    pub(super) fn add<const N: usize>(&mut self, relation: Relation, texts: [&str; N]) {
        let cells = texts.map(|text| self.text(text));
        self.facts.add(relation, cells);
    }

    /// Texts of annotations and files may have tabs and line ends, which no fact has.
    pub(super) fn text(&mut self, text: &str) -> Cell {
        if text.contains(char::is_control) {
            return self.facts.symbol(&text.replace(char::is_control, "?"));
        }
        self.facts.symbol(text)
    }

    pub(super) fn mark_class(&mut self, name: &str, mark: Mark) {
        self.mark_class_as(name, mark.word());
    }

    fn mark_class_as(&mut self, name: &str, word: &str) {
        self.add(Relation::ClassMark, [&java_name(name), word]);
    }

    fn class(&mut self, class: &'a Class) {
        let (program, this) = (self.program, java_name(&class.name));
        let kind = match () {
            () if class.is_interface() => "interface",
            () if is_concrete(class) => "concrete",
            () => "abstract",
        };
        self.add(Relation::UserClass, [&this, kind]);
        for ancestor in program.ancestry(&class.name).iter() {
            self.add(Relation::UserAncestor, [&this, &java_name(ancestor)]);
        }
        let marks = program.class_marks(&class.name);
        for mark in [Mark::Deployed, Mark::Extension, Mark::Entity, Mark::Filled, Mark::Builder] {
            if marks.has(mark) {
                self.mark_class(&class.name, mark);
            }
        }
        if marks.has(Mark::Component) {
            self.component(class);
        }
        if marks.has(Mark::Repository) && class.is_interface() {
            self.repository(class);
        }
        let annotations = class.annotation_values(None);
        self.class_values(&annotations);
        let describes_data = |it: &Annotation<'_>| program.annotation_marks([it]).has(Mark::Accessor);
        if annotations.iter().any(|it| self.is_active(it) && !describes_data(it)) {
            self.mark_class_as(&class.name, "annotated");
        }
        self.members(class, marks.has(Mark::Component));
        self.overrides(class);
        self.references(class);
    }

    /// The container makes an object of the class, which others can have injected.
    pub(super) fn component(&mut self, class: &'a Class) {
        if is_concrete(class) {
            self.mark_class(&class.name, Mark::Component);
            self.class_bean(class);
        }
    }

    fn class_bean(&mut self, class: &'a Class) {
        let simple = class.name.rsplit('/').next().unwrap_or_default().replace('$', ".");
        self.bean(&java_name(&class.name), &class.name, &decapitalized(&simple), &class.annotation_values(None));
    }

    /// The types, names and marks of a bean. It goes by its class, or by the member that produces it.
    pub(super) fn bean(&mut self, bean: &str, class: &str, default_name: &str, annotations: &[Annotation<'_>]) {
        for ancestor in self.program.ancestry(class).iter() {
            self.add(Relation::BeanIs, [bean, &java_name(ancestor)]);
        }
        let marks = self.program.annotation_marks(annotations);
        let mut names = self.names(annotations);
        if marks.has(Mark::Named) {
            names.push(default_name.to_owned());
        }
        for name in names {
            self.name_bean(bean, class, &name);
        }
        for mark in [Mark::Primary, Mark::Conditional].into_iter().filter(|&it| marks.has(it)) {
            self.add(Relation::BeanMark, [bean, mark.word()]);
        }
    }

    pub(super) fn name_bean(&mut self, bean: &str, class: &str, name: &str) {
        self.add(Relation::BeanName, [bean, name]);
        self.named_beans.insert(name.to_owned(), class.to_owned());
    }

    /// The names that annotations give to a bean, or ask of one. A qualifier's is its type.
    pub(super) fn names(&self, annotations: &[Annotation<'_>]) -> Vec<String> {
        let mut names = Vec::new();
        for annotation in annotations {
            let marks = self.program.annotation_marks([annotation]);
            if marks.has(Mark::Qualifier) && !self.program.is_named(&annotation.class, Mark::Named) {
                names.push(format!("@{}", java_name(&annotation.class)));
            } else if marks.has(Mark::Named) {
                let texts = annotation.texts.iter().filter(|it| matches!(&*it.0, "value" | "name" | "beanName"));
                names.extend(texts.filter(|it| !it.1.is_empty()).map(|it| it.1.to_string()));
            }
        }
        names
    }

    /// The user's classes that annotations have as values.
    pub(super) fn class_values(&mut self, annotations: &[Annotation<'_>]) {
        let program = self.program;
        for annotation in annotations.iter().filter(|it| !it.classes.is_empty()) {
            let imports = program.annotation_marks([annotation]).has(Mark::Imports);
            for &class in annotation.classes.iter().filter_map(|it| program.own.get(&**it)) {
                let place = format!("@{}", java_name(&annotation.class));
                self.add(Relation::Mentioned, [&java_name(&class.name), &place]);
                if imports {
                    self.component(class);
                }
            }
        }
    }

    /// One with type parameters is only a base for others.
    fn repository(&mut self, class: &'a Class) {
        let signature = |class: &Class| ClassSignature::parse(&class.generic_signature(None)?);
        if signature(class).is_some_and(|it| !it.variables.is_empty()) {
            return;
        }
        let (this, lineage) = (java_name(&class.name), self.program.own_lineage(&class.name));
        let parents = lineage.iter().filter_map(|class| signature(class)).flat_map(|it| it.parents);
        let mut first_arguments = parents.filter_map(|parent| match parent {
            Type::Class(name, arguments) if self.program.class_marks(&name).has(Mark::Repository) => {
                arguments.into_iter().next()
            }
            _ => None,
        });
        let entity = first_arguments.find(|it| it.ty().is_some_and(|ty| !ty.has_variables()));
        let arguments = shapes::arguments(self.program.path, class, entity.as_slice(), self.facts);
        self.add(Relation::RepositoryOf, [&this, &arguments]);
        self.class_bean(class);
        for class in lineage {
            for member in class.methods.iter().filter(|it| !it.flags.has(Flags::STATIC | Flags::PRIVATE)) {
                self.add(Relation::RepositoryDeclares, [&this, Found { class, member }.selector()]);
            }
        }
    }

    /// The marks of the methods that the class calls, of their results, of the classes that it constructs, and of the
    /// interfaces of its lambdas.
    fn references(&mut self, class: &'a Class) {
        let program = self.program;
        for call in class.referenced_methods() {
            self.call(&call);
            if call.name == "<init>" && program.own.contains_key(&*call.class) {
                self.mark_class_as(&call.class, "constructed");
            }
            self.wrapper(descriptor::class_name(call.descriptor.rsplit(')').next().unwrap_or_default()));
        }
        for interface in class.dynamic_results().filter(|it| !it.starts_with("java/")) {
            let marks = program.class_marks(&interface);
            if marks.has(Mark::Extension) || marks.has(Mark::Deployed) {
                self.mark_class(&interface, Mark::Extension);
            }
        }
    }

    fn call(&mut self, Member { class, name, descriptor }: &Member<'_>) {
        let program = self.program;
        if !self.call_entries.contains_key(&**class) {
            self.call_entries.insert(class.to_string(), program.method_entries(class, Marks::Calls));
        }
        let entries = self.call_entries[&**class].iter().filter(|it| names_method(&it.pattern, name, descriptor));
        let marks = MarkSet::from_iter(entries.map(|entry| entry.mark));
        if marks == MarkSet::default() {
            return;
        }
        // A call goes by the class that declares its method, if that is there.
        let declares = |it: &&String| program.path.peek(it).is_some_and(|it| it.method(name, descriptor).is_some());
        let ancestry = program.ancestry(class);
        let declaring = Vec::from_iter(ancestry.iter().filter(declares));
        for owner in if declaring.is_empty() { vec![&ancestry[0]] } else { declaring } {
            for mark in marks.iter() {
                self.add(Relation::CallMark, [&java_name(owner), name, mark.word()]);
            }
        }
    }

    /// Marks a class that a call gives or that is injected, if it is a wrapper.
    pub(super) fn wrapper(&mut self, class: &str) {
        if !self.given.contains(class) {
            self.given.insert(class.to_owned());
            if self.program.is_named(class, Mark::Wrapper) {
                self.mark_class(class, Mark::Wrapper);
            }
        }
    }
}

/// As `java.beans.Introspector.decapitalize`: `FooBah` becomes `fooBah`, but `URL` stays.
pub(super) fn decapitalized(name: &str) -> String {
    let mut rest = name.chars();
    match (rest.next(), rest.clone().next()) {
        (Some(first), second) if !second.is_some_and(char::is_uppercase) => first.to_lowercase().chain(rest).collect(),
        _ => name.to_owned(),
    }
}
