//! The marks of the methods and fields of the user's own classes.

use super::containers::{Marker, decapitalized};
use super::program::{is_concrete, names_method};
use crate::classfile::descriptor::{self, java_name};
use crate::classfile::{Annotation, Class, Declaration, Flags, OBJECT};
use crate::classpath::expressions;
use crate::containers::{Mark, MarkSet, Marks};
use crate::facts::{Cell, Relation};
use crate::models::fits;

/// The annotations of a member and of each of its parameters.
#[derive(Default)]
struct Annotations<'a> {
    own: Vec<Annotation<'a>>,
    parameters: Vec<Vec<Annotation<'a>>>,
}

impl<'a> Annotations<'a> {
    fn add(&mut self, class: &'a Class, member: &Declaration) {
        self.own.extend(class.annotation_values(Some(member)));
        for (position, annotations) in class.parameter_annotations(member).into_iter().enumerate() {
            self.parameters.resize_with(self.parameters.len().max(position + 1), Vec::new);
            self.parameters[position].extend(annotations);
        }
    }

    /// Each with its position, which is -1 for the member.
    fn all(&self) -> impl Iterator<Item = (i32, &Annotation<'a>)> {
        let lists = (-1..).zip([&self.own].into_iter().chain(&self.parameters));
        lists.flat_map(|(position, list)| list.iter().map(move |annotation| (position, annotation)))
    }
}

fn is_virtual(method: &Declaration) -> bool {
    !method.flags.has(Flags::STATIC | Flags::PRIVATE) && !method.name.starts_with('<')
}

impl<'a> Marker<'a> {
    /// A method has the annotations of those that it overrides too, as handlers do in Spring and JAX-RS.
    fn annotations(&self, class: &'a Class, method: &Declaration, ancestors: &[&'a Class]) -> Annotations<'a> {
        let mut found = Annotations::default();
        found.add(class, method);
        if is_virtual(method) && !ancestors.is_empty() {
            let leads_here = |it: &&Declaration| class.bridged(it).is_some_and(|target| std::ptr::eq(target, method));
            let bridges = class.methods.iter().filter(|it| it.name == method.name).filter(leads_here);
            for form in bridges.chain([method]) {
                for &ancestor in ancestors {
                    if let Some(overridden) = ancestor.method(&form.name, &form.descriptor) {
                        found.add(ancestor, overridden);
                    }
                }
            }
        }
        found
    }

    /// The ancestors whose methods may have a framework's annotations.
    fn annotated_ancestors(&self, class: &Class) -> Vec<&'a Class> {
        let (path, ancestry) = (self.program.path, self.program.ancestry(&class.name));
        ancestry[1..].iter().filter(|it| !it.starts_with("java/")).filter_map(|it| path.peek(it)).collect()
    }

    pub(super) fn mark_method(&mut self, class: &Class, method: &Declaration, mark: &str) {
        self.add(Relation::MethodMark, [&java_name(&class.name), class.signature(method), mark]);
    }

    pub(super) fn members(&mut self, class: &'a Class, is_component: bool) {
        let (program, this) = (self.program, java_name(&class.name));
        let (ancestors, by_name) =
            (self.annotated_ancestors(class), program.method_entries(&class.name, Marks::Members));
        for method in class.methods.iter().filter(|it| !it.flags.has(Flags::ABSTRACT) && !it.is_bridge()) {
            let annotations = self.annotations(class, method, &ancestors);
            let mut marks = self.member_marks(class, method, &annotations);
            let named = by_name.iter().filter(|it| names_method(&it.pattern, &method.name, &method.descriptor));
            marks.extend(named.map(|entry| entry.mark));
            for mark in marks.iter().filter(|it| it.marks() == Marks::Members || *it == Mark::Filled) {
                self.mark_method(class, method, mark.word());
            }
            let is_constructor = &*method.name == "<init>";
            if marks.has(Mark::Inject) || marks.has(Mark::Factory) || (is_component && is_constructor) {
                self.parameter_points(class, method, &annotations, marks);
            }
            if marks.has(Mark::Handler) && !is_constructor {
                self.mark_class(&class.name, Mark::Handler);
            }
            let result = method.descriptor.rsplit(')').next().unwrap_or_default();
            if marks.has(Mark::Factory) && descriptor::is_reference(result) {
                self.bean(class.signature(method), descriptor::class_name(result), &method.name, &annotations.own);
            }
            self.invocations(if marks.has(Mark::Factory) { result } else { &class.name }, &annotations.own);
            self.awaited(class, method);
        }
        for field in &class.fields {
            let annotations = Annotations { own: class.annotation_values(Some(field)), parameters: Vec::new() };
            let (marks, ty) =
                (self.member_marks(class, field, &annotations), descriptor::class_name(&field.descriptor));
            for mark in marks.iter().filter(|it| it.marks() == Marks::Members) {
                self.add(Relation::FieldMark, [&this, class.signature(field), mark.word()]);
            }
            if marks.has(Mark::Factory) && descriptor::is_reference(&field.descriptor) {
                self.bean(class.signature(field), ty, &field.name, &annotations.own);
            }
            if marks.has(Mark::Inject) {
                let qualifiers = self.names(&annotations.own);
                self.point(class.signature(field), -1, ty, &qualifiers, Some(&field.name));
            }
        }
    }

    fn member_marks(&mut self, class: &Class, member: &Declaration, annotations: &Annotations<'_>) -> MarkSet {
        for (position, annotation) in annotations.all() {
            self.class_values(std::slice::from_ref(annotation));
            for implied in self.program.implied(&annotation.class).iter().filter(|it| !it.starts_with("java/")) {
                let cells = [self.text(class.signature(member)), Cell::signed(position), self.facts.type_name(implied)];
                self.facts.add(Relation::AnnotatedWith, cells);
            }
        }
        // A parameter that is injected does not make a handler a method that only injects.
        let mut marks = self.program.annotation_marks(&annotations.own);
        let of_parameters = self.program.annotation_marks(annotations.parameters.iter().flatten());
        let is_handler = marks.has(Mark::Handler);
        let counts = |it: &Mark| it.marks() == Marks::Members && !(is_handler && *it == Mark::Inject);
        marks.extend(of_parameters.iter().filter(counts));
        marks
    }

    fn parameter_points(&mut self, class: &Class, method: &Declaration, annotations: &Annotations<'_>, marks: MarkSet) {
        let (parameters, _) = descriptor::method(&method.descriptor).unwrap_or_default();
        let mut names = class.parameter_names(method);
        // `@Resource` on a setter asks for the bean that has the property's name.
        let property = method.name.strip_prefix("set").filter(|_| parameters.len() == 1).map(decapitalized);
        names.resize(parameters.len(), None);
        for (position, (parameter, name)) in parameters.iter().zip(names).enumerate() {
            let mut qualifiers = self.names(annotations.parameters.get(position).map_or(&[], Vec::as_slice));
            if qualifiers.is_empty() && !marks.has(Mark::Factory) {
                qualifiers = self.names(&annotations.own);
            }
            for name in [name.as_deref(), property.as_deref()] {
                let ty = descriptor::class_name(parameter);
                self.point(class.signature(method), position as i32, ty, &qualifiers, name);
            }
        }
    }

    /// A field or parameter that is injected.
    fn point(&mut self, member: &str, position: i32, class: &str, qualifiers: &[String], name: Option<&str>) {
        self.injected.insert(class.to_owned());
        self.wrapper(class);
        let qualifiers = qualifiers.iter().map(|it| (Relation::PointQualifier, it.as_str()));
        for (relation, name) in qualifiers.chain(name.map(|it| (Relation::PointName, it))) {
            let cells = [self.text(member), Cell::signed(position), self.text(name)];
            self.facts.add(relation, cells);
        }
    }

    /// Marks the methods that annotations name, in the class and in its subclasses.
    fn invocations(&mut self, class: &str, annotations: &[Annotation<'_>]) {
        let (program, class) = (self.program, descriptor::class_name(class));
        for annotation in annotations.iter().filter(|it| !it.texts.is_empty()) {
            let ty = java_name(&annotation.class);
            for (element, name) in &annotation.texts {
                if !program.models.invocations.iter().any(|it| it.1 == **element && fits(&it.0, &ty)) {
                    continue;
                }
                for subclass in program.own.keys().filter(|it| program.ancestry(it).iter().any(|it| it == class)) {
                    for (owner, method) in program.methods_called(subclass, name) {
                        self.mark_method(owner, method, Mark::Called.word());
                    }
                }
            }
        }
    }

    /// Marks the public methods that expressions name, by their own names or as properties.
    pub(super) fn expressions(&mut self) {
        let program = self.program;
        let mut names = program.path.resources.expressions.clone();
        for text in program.own.values().flat_map(|class| class.expression_texts()) {
            expressions::add_names(text, &mut names);
            self.projections(text);
        }
        for class in program.own.values().filter(|_| !names.is_empty()) {
            let is_offered = |it: &&Declaration| it.flags.has(Flags::PUBLIC) && !it.flags.has(Flags::ABSTRACT);
            for method in class.methods.iter().filter(is_offered) {
                let property = ["get", "is", "set"].iter().find_map(|prefix| method.name.strip_prefix(prefix));
                if names.contains(&*method.name) || property.is_some_and(|it| names.contains(&decapitalized(it))) {
                    self.mark_method(class, method, "expression");
                }
            }
        }
    }

    /// A query such as `select new a.Total(o.id, o.sum) from Order o` runs a constructor.
    fn projections(&mut self, text: &str) {
        for rest in text.split("new ").skip(1).chain(text.split("NEW ").skip(1)) {
            let name = rest.split_once('(').map_or("", |parts| parts.0.trim());
            let Some(class) = self.own_class(name).filter(|_| text.to_lowercase().contains("select")) else { continue };
            self.mark_class(&class.name, Mark::Entity);
            for (owner, constructor) in self.program.methods_called(&class.name, "<init>") {
                self.mark_method(owner, constructor, Mark::Creator.word());
            }
        }
    }

    /// Whether an annotation may mean that a library calls what has it. One of the user's does if it implies such a one.
    pub(super) fn is_active(&self, annotation: &Annotation<'_>) -> bool {
        let program = self.program;
        let is_foreign = |name: &String| !name.starts_with("java/") && !program.own.contains_key(name.as_str());
        let first = program.implied(&annotation.class).iter().find(|it| is_foreign(it)).cloned();
        first.is_some_and(|name| !program.is_named(&name, Mark::Passive))
    }

    fn awaited(&mut self, class: &Class, method: &Declaration) {
        for annotation in class.annotation_values(Some(method)) {
            if self.is_active(&annotation) {
                let texts = [&java_name(&class.name), class.signature(method), &java_name(&annotation.class)];
                self.add(Relation::AwaitsCall, texts);
            }
        }
    }

    /// The methods of a concrete class that override those of a library, or could if an ancestor is missing.
    pub(super) fn overrides(&mut self, class: &'a Class) {
        let (program, ancestry) = (self.program, self.program.ancestry(&class.name));
        let is_foreign = |name: &&String| !name.starts_with("java/") && !program.own.contains_key(name.as_str());
        if !is_concrete(class) || !ancestry.iter().any(|it| is_foreign(&it)) {
            return;
        }
        // A library calls what its types inherit from the JDK too.
        let foreign = Vec::from_iter(ancestry.iter().filter(is_foreign).flat_map(|it| program.ancestry(it).to_vec()));
        let present = Vec::from_iter(foreign.iter().filter_map(|it| program.path.peek(it)));
        let lineage = program.own_lineage(&class.name);
        for &owner in &lineage {
            for method in owner.methods.iter().filter(|it| is_virtual(it) && !it.flags.has(Flags::ABSTRACT)) {
                let declares = |it: &&Class| it.method(&method.name, &method.descriptor).is_some_and(is_virtual);
                if present.iter().any(declares) || self.may_override_missing(owner, method, &lineage) {
                    self.add(Relation::OverridesLibrary, [&java_name(&class.name), owner.signature(method)]);
                }
            }
        }
    }

    /// A library's method is public or protected, names no class of the user's, and is none of Object's. One that the
    /// user's own complete types declare is taken to be only theirs.
    fn may_override_missing(&self, owner: &Class, method: &Declaration, lineage: &[&Class]) -> bool {
        let (program, path) = (self.program, self.program.path);
        let is_incomplete = |class: &Class| program.ancestry(&class.name).iter().any(|it| !path.has(it));
        let superclasses = std::iter::successors(Some(owner), |it| path.peek(it.superclass.as_deref()?));
        let lacks_class = || superclasses.filter_map(|it| it.superclass.as_deref()).any(|it| !path.has(it));
        let is_visible = method.flags.has(Flags::PUBLIC) || (method.flags.has(Flags::PROTECTED) && lacks_class());
        let (parameters, result) = descriptor::method(&method.descriptor).unwrap_or_default();
        let is_own = |ty: &str| program.own.contains_key(descriptor::class_name(ty.trim_start_matches('[')));
        let complete = lineage.iter().copied().filter(|it| !is_incomplete(it)).chain(path.peek(OBJECT));
        let mut declared = complete.filter_map(|it| it.method(&method.name, &method.descriptor));
        is_visible && !parameters.into_iter().chain([result]).any(is_own) && declared.next().is_none()
    }
}
